package screen

import (
	"fmt"

	"epirun/cmd/epirun/internal/study"
	"epirun/cmd/epirun/internal/term"
	"epirun/internal/diag"
	"epirun/runtime"
)

// Checked is what checking one spec found.
type Checked struct {
	Path     string
	Results  []runtime.CheckResult
	Warnings int
	Broken   bool // it could not be compiled or run
	Failed   bool
}

// CheckedSpec writes a line for the spec, then its failures and errata.
func CheckedSpec(p *term.Page, c Checked, verbose bool) {
	label, summary := term.Green.Of("ok    "), study.Tally(c.Results)
	if c.Failed {
		label = term.Red.Of("FAIL  ")
	}
	if c.Broken {
		summary = "it has errors"
	}
	if c.Warnings > 0 {
		summary += ", " + diag.Count(c.Warnings, "warning")
	}
	p.Line(label, term.Bold.Of(c.Path), term.Plain.Of(": "+summary))
	reason := ""
	for _, r := range c.Results {
		if verbose || !r.Passed || r.Erratum != "" {
			claim(p, r, &reason)
		}
	}
}

// CheckTotals sums up several specs.
func CheckTotals(p *term.Page, specs, failed int) {
	switch {
	case specs < 2:
	case failed == 0:
		p.Line(term.Green.Of(fmt.Sprintf("All %d specs pass.", specs)))
	default:
		p.Line(term.Red.Of(fmt.Sprintf("%d of %d specs failed.", failed, specs)))
	}
}
