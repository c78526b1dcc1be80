package chapter

import (
	"fmt"
	"slices"
	"strings"

	"epirun/cmd/epirun/internal/document"
	"epirun/cmd/epirun/internal/study"
	"epirun/runtime"
)

func (w *writer) simulations() {
	w.section("Simulations")
	if w.Err != nil {
		w.add(prose("The run failed: " + study.Reason(w.Err) + "."))
		return
	}
	w.show(w.Series(nil))
	for k, axes := range w.portraits() {
		f, err := w.Phase(axes)
		if k > 0 {
			f.Name += fmt.Sprint("-3d-", k)
		}
		w.show(f, err)
	}
	if len(w.Scenarios) < 2 {
		return
	}
	w.subsection("Scenarios")
	table := document.Table{Align: "lwrlrrr", Head: headings("Scenario", "Changes", "R0", "Outlook", "Peak", "at t", "End")}
	for _, c := range w.Scenarios {
		row := make([]document.Paragraph, len(table.Head))
		row[0], row[1], row[3] = plain(c.Scenario), w.changes(c.Scenario), plain(c.Outlook().Brief)
		if c.R0 != nil {
			row[2] = w.numeral(study.Beside(c.R0.Value, 1))
		}
		if c.Course != nil {
			copy(row[4:], mapped([]float64{c.Course.Peak, c.Course.PeakTime, c.Course.Final}, func(v float64) document.Paragraph { return w.numeral(study.Digits(v, 4)) }))
		}
		table.Rows = append(table.Rows, row)
	}
	w.add(withoutEmptyColumns(table))
	w.show(w.Overlay(nil))
}

func (w *writer) changes(scenario string) document.Paragraph {
	const most = 8
	number, _ := w.Model.FindScenario(scenario) // it has been run
	set := w.Model.Scenarios[number].Set
	var changes []string
	for _, o := range set[:min(len(set), most)] {
		changes = append(changes, w.Model.Quantity(o.Kind, o.Index).Name+" == "+o.At.OneLine())
	}
	if p := w.names(changes); len(set) <= most {
		return p
	}
	return append(w.names(changes), plain(fmt.Sprintf(", and %d more", len(set)-most))...)
}

func (w *writer) claims() {
	if len(w.Checks) == 0 {
		return
	}
	w.section("Claims and errata")
	w.add(prose("Each claim in the spec was tested against the model as written: " + study.Tally(w.Checks) + "."))
	for _, kind := range []struct {
		title string
		has   func(runtime.CheckResult) bool
	}{
		{"Checks that fail", func(r runtime.CheckResult) bool { return !r.Passed }},
		{"Errata: claims that are false", func(r runtime.CheckResult) bool { return r.Passed && r.Erratum != "" }},
		{"Claims that hold", func(r runtime.CheckResult) bool { return r.Passed && r.Erratum == "" }},
	} {
		table := document.Table{Align: "www", Head: headings("Claim", "What was found", "Note")}
		for _, r := range w.Checks {
			if !kind.has(r) {
				continue
			}
			claim, truth := document.Paragraph{{Style: document.Code, Text: r.Claim}}, study.Truth(r)
			if setting := study.Setting(r); setting != "" {
				claim = append(claim, plain(" ("+setting+")")...)
			}
			if r.ForAll && len(r.Point) == 0 {
				truth = "true at every random point"
			}
			note := strings.Join(slices.DeleteFunc([]string{r.Doc, r.Erratum}, func(text string) bool { return text == "" }), ". ")
			table.Rows = append(table.Rows, []document.Paragraph{claim, plain(truth), plain(strings.ReplaceAll(note, ".. ", ". "))})
		}
		if len(table.Rows) > 0 {
			w.subsection(kind.title)
			w.add(withoutEmptyColumns(table))
		}
	}
}
