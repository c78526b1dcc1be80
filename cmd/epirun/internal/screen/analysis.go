package screen

import (
	"fmt"
	"math"
	"strings"

	"epirun/cmd/epirun/internal/study"
	"epirun/cmd/epirun/internal/term"
)

// Larger matrices and longer lists are left to the JSON.
const (
	largestMatrix = 12
	longestList   = 40
)

var indent = term.Plain.Of("  ")

// Analysis writes R0 and each equilibrium, with the working.
func Analysis(p *term.Page, s *study.Study) {
	header(p, s)
	p.Paragraph(term.Plain.Of(s.Explanation()))
	notes(p, s)
	totals(p, s)
	if r := s.R0; r != nil && len(r.Infected) > 0 {
		section(p, "Next-generation matrix")
		p.Wrap(indent, term.Plain.Of("R0 is the spectral radius of F V⁻¹ at the disease-free state. F holds the rates of new infections, and V all other movement."))
		matrix(p, "F", r.Infected, r.F)
		matrix(p, "V", r.Infected, r.V)
	}
	for i := range s.Equilibria {
		equilibrium(p, s, i)
	}
	if s.NoSearch == nil {
		p.Line()
		p.Paragraph(term.Faint.Of("Equilibria were searched for by Newton's method from many starts. That does not prove that there are no more."))
	}
}

func section(p *term.Page, title string) {
	p.Line()
	p.Line(term.Bold.Of(title))
}

func totals(p *term.Page, s *study.Study) {
	if len(s.Totals) > 0 {
		section(p, "Conserved totals")
	}
	for k, total := range s.Totals {
		if k == longestList {
			more(p, len(s.Totals)-k)
			break
		}
		sum := ""
		for i, weight := range total.Weights {
			sign, factor := " + ", study.Number(math.Abs(weight))+"*"
			if weight < 0 {
				sign = " - "
			}
			if factor == "1*" {
				factor = ""
			}
			if weight != 0 {
				sum += sign + factor + s.Model.States[i].Name
			}
		}
		p.Wrap(indent, term.Plain.Of(term.Shorten(strings.TrimPrefix(sum, " + "), 4*p.Width)+" = "+study.Number(total.Value)))
	}
}

func more(p *term.Page, count int) {
	p.Line(indent, term.Faint.Of(fmt.Sprintf("and %d more, which --json gives", count)))
}

func matrix(p *term.Page, name string, labels []string, values [][]float64) {
	p.Line()
	if len(values) > largestMatrix {
		p.Line(indent, term.Faint.Of(fmt.Sprintf("%s has %d rows; --json gives it.", name, len(values))))
		return
	}
	rows := [][]term.Span{append(styled(term.Bold, name), styled(term.Faint, labels...)...)}
	for i, label := range labels {
		row := styled(term.Faint, label)
		for _, v := range values[i] {
			row = append(row, term.Plain.Of(study.Number(v)))
		}
		rows = append(rows, row)
	}
	p.Table("lr", rows)
}

func equilibrium(p *term.Page, s *study.Study, index int) {
	e, name := s.Equilibria[index], s.EquilibriumName(index)
	title := strings.ToUpper(name[:1]) + name[1:]
	if e.Stability != "" {
		title += ": " + e.Stability + " " + e.Type
	}
	if !e.Feasible {
		title += ", not feasible (a compartment is negative)"
	}
	section(p, title)
	var rows [][]term.Span
	for _, g := range s.Rows(longestList) {
		rows = append(rows, styled(term.Plain, g.Name, study.Digits(g.Sum(e.State), 8)))
	}
	p.Table("lr", rows)
	if e.NoStability != nil {
		return
	}
	matrix(p, "Jacobian", s.Compiled.States(), e.Jacobian)
	p.Line()
	p.Line(indent, term.Bold.Of("Eigenvalues"))
	for k, v := range e.Eigenvalues {
		if k == longestList {
			more(p, len(e.Eigenvalues)-k)
			break
		}
		p.Line(indent, term.Plain.Of(study.Complex(v)))
	}
	if left := len(e.State) - len(e.Eigenvalues); left > 0 {
		p.Wrap(indent, term.Faint.Of(fmt.Sprintf("Left out: %d for conserved totals, compartments that no rate reads, or directions along a continuum.", left)))
	}
}
