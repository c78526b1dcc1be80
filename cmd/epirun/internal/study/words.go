package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"epirun/internal/diag"
	"epirun/internal/graph"
	"epirun/runtime"
	"epirun/spec"
)

// Outlook is what the analysis says will become of the disease.
type Outlook struct {
	Brief   string // for a table
	Meaning string // follows "R0 = 2: "
	Why     string
	Grows   bool
}

// Outlook judges by R0 and the equilibria together, as R0 alone can mislead.
func (c Case) Outlook() Outlook {
	endemic := slices.DeleteFunc(slices.Clone(c.Equilibria), func(e runtime.Equilibrium) bool { return e.Kind != "endemic" || !e.Feasible })
	persists := slices.ContainsFunc(endemic, func(e runtime.Equilibrium) bool { return e.Stability == "stable" })
	if c.R0 == nil {
		if persists {
			return Outlook{"stays", "the disease can stay", "There is a stable endemic equilibrium.", true}
		}
		return Outlook{}
	}
	above, below := c.R0.Value > 1+1e-10, c.R0.Value < 1-1e-10
	switch {
	case !above && persists:
		return Outlook{"can stay", "a few cases do not spread, but a large outbreak can stay",
			"There is a stable endemic equilibrium although R0 is not above 1, so bringing R0 below 1 is not enough.", true}
	case !above && !below:
		return Outlook{"threshold", "the disease is at its threshold", "Each case just replaces itself, and the smallest change tips the balance.", false}
	case below && (len(endemic) > 0 || c.NoSearch != nil):
		return Outlook{"few cases die out", "a few cases die out", "Each case causes less than one more. That says nothing of a large outbreak.", false}
	case below:
		return Outlook{"dies out", "the disease dies out", "Each case causes less than one more, and no endemic equilibrium was found.", false}
	case persists:
		return Outlook{"stays", "the disease spreads and stays", "Each case causes more than one more, and there is a stable endemic equilibrium.", true}
	case slices.ContainsFunc(c.Equilibria, func(e runtime.Equilibrium) bool { return e.Stability == "stable" && e.Feasible }):
		return Outlook{"spreads, may vanish", "the disease spreads, but may then vanish", "No endemic equilibrium that was found is stable, but another state without infection is, as when the hosts die out.", true}
	case len(endemic) > 0 && !slices.ContainsFunc(endemic, func(e runtime.Equilibrium) bool { return e.Stability != "unstable" }):
		return Outlook{"does not settle", "the disease spreads and does not settle", "No endemic equilibrium that was found is stable, so expect waves that keep coming, or growth without bound.", true}
	case len(endemic) == 0 && c.NoSearch == nil && c.Equilibria[0].Continuum && !c.renewed:
		return Outlook{"burns out", "an outbreak grows, then burns out", "Each case causes more than one more until too few susceptibles are left. No endemic equilibrium was found.", true}
	}
	return Outlook{"spreads", "the disease spreads", "Each case causes more than one more.", true}
}

// Headline gives R0 with its meaning, or says that there is none.
func (s *Study) Headline() string {
	meaning := s.Outlook().Meaning
	switch {
	case s.R0 != nil && s.HeldAt != nil:
		return fmt.Sprintf("R0 = %s %s: if nothing changes, %s.", Beside(s.R0.Value, 1), s.At(*s.HeldAt), meaning)
	case s.R0 != nil:
		return fmt.Sprintf("R0 = %s: %s.", Beside(s.R0.Value, 1), meaning)
	case meaning != "":
		return "There is no R0, but " + meaning + "."
	case s.NoR0.Code.Numerical():
		return "R0 could not be computed."
	}
	return "There is no R0."
}

// Explanation follows the headline.
func (s *Study) Explanation() string {
	if s.R0 == nil {
		return s.Sentences(s.NoR0)
	}
	return s.Outlook().Why
}

// Sentences turns the reason why something is missing into prose.
func (s *Study) Sentences(d *spec.Diagnostic) string {
	text := d.Message
	if d.Line > 0 {
		text += fmt.Sprintf(" (line %d)", d.Line)
	}
	return s.capitalized(text) + ". " + s.capitalized(d.Remedy) + "."
}

// capitalized leaves alone a name of the model, whose case matters.
func (s *Study) capitalized(text string) string {
	word, _, _ := strings.Cut(text, " ")
	if text == "" || slices.Contains(s.Compiled.States(), word) && word != "a" {
		return text
	}
	runes := []rune(text)
	return string(unicode.ToUpper(runes[0])) + string(runes[1:])
}

// Story tells what the infection does in the run.
func (s *Study) Story() string {
	c, span := s.Course, s.Span(s.Scenario)
	if c == nil {
		return ""
	}
	subject := "infection"
	if name := s.InfectedGroup().Name; len(name) <= 30 {
		subject += " (" + name + ")"
	}
	end := Digits(c.Final, 4) + " " + s.At(span.Stop)
	switch near := 1e-4 * math.Abs(c.Peak); {
	case c.Peak == 0 && c.Final == 0:
		return "In this run nobody is infected: give an infected compartment an initial value above 0."
	case c.Peak-c.Start <= near && c.Peak-c.Final <= near:
		return fmt.Sprintf("In this run %s starts at %s and is %s.", subject, Digits(c.Start, 4), end)
	case c.Peak-c.Start <= near:
		return fmt.Sprintf("In this run %s falls from %s to %s.", subject, Digits(c.Start, 4), end)
	case c.Peak-c.Final <= 100*near:
		return fmt.Sprintf("In this run %s rises from %s to %s.", subject, Digits(c.Start, 4), end)
	}
	return fmt.Sprintf("In this run %s rises from %s to a peak of %s %s, and is %s.", subject, Digits(c.Start, 4), Digits(c.Peak, 4), s.At(c.PeakTime), end)
}

var origins = map[string]string{
	"settled":  "The disease-free state is where the model settles without infection.",
	"returned": "Of the many disease-free states, this is the one reached when everyone infected or recovered is made susceptible again.",
	"cleared":  "The disease-free state is the start with everyone infected or recovered made susceptible again, as waiting would leave nobody susceptible.",
	"given":    "The disease-free state is the one that the spec gives under dfe.",
}

// Notes lists the choices behind the analysis, and what it could not do.
func (s *Study) Notes() (notes []string) {
	add := func(note string) {
		if note != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if s.Inferred && len(s.Infected) > 0 {
		add("The infected compartments were inferred: " + diag.Join(s.terms(s.Infected, false)) + ". If that is wrong, list them under `infected`.")
	}
	if state := s.bornInfected(); state != "" {
		add("Births into " + state + " count as movement and not as new infections, which changes R0 but not its threshold. To count them, write them under `flows` with `new: true`.")
	}
	if s.HeldAt != nil {
		note := "For R0 and the equilibria, rates that change in time are held at their values " + s.At(*s.HeldAt)
		if len(s.Events(s.Scenario)) > 0 {
			note += ", and events are left out"
		}
		add(note + ".")
	}
	missing := []*spec.Diagnostic{s.NoDiseaseFree, s.NoSearch}
	for i, e := range s.Equilibria {
		if len(s.Infected) > 0 {
			add(origins[e.Origin])
		}
		if e.Moving {
			add("The model does not rest there, so its stability describes the first moments only.")
		}
		if e.Continuum && (e.Kind == "endemic" || len(s.Infected) == 0) {
			add("The " + s.EquilibriumName(i) + " state is one of a continuum: which is reached depends on the start.")
		}
		if slices.ContainsFunc(e.State, math.IsNaN) {
			add("A dash marks a compartment that only fills, and has no resting value.")
		}
		if e.Feasible {
			missing = append(missing, e.NoStability)
		}
	}
	for _, d := range missing {
		if d != nil && (s.NoR0 == nil || d.Message != s.NoR0.Message) {
			add(s.Sentences(d))
		}
	}
	return notes
}

// bornInfected names an infected state that feeds itself from outside, if that is not part of F.
func (s *Study) bornInfected() string {
	if s.R0 == nil {
		return ""
	}
	structure := s.Model.Structure()
	for _, f := range structure.Flows {
		if len(f.From) == 0 && len(f.To) == 1 && !f.New && !f.NewIsDecided && structure.IsInfected[f.To[0].State] &&
			slices.Contains(structure.Graph.Inputs(graph.State, f.Rate), f.To[0].State) {
			return s.Model.States[f.To[0].State].Group
		}
	}
	return ""
}

// EquilibriumName is "endemic", or "endemic 2" if there are several.
func (s *Study) EquilibriumName(index int) string {
	kindOf := func(e runtime.Equilibrium) string {
		switch {
		case !e.Feasible:
			return "infeasible"
		case len(s.Infected) == 0:
			return "equilibrium"
		}
		return e.Kind
	}
	kind, number, count := kindOf(s.Equilibria[index]), 0, 0
	for i, e := range s.Equilibria {
		if kindOf(e) == kind {
			if count++; i == index {
				number = count
			}
		}
	}
	if count > 1 {
		return fmt.Sprint(kind, " ", number)
	}
	return kind
}

// Time writes a time briefly: as a date if the model has a calendar.
func (s *Study) Time(t float64) string {
	if s.Model.Calendar != nil {
		return s.Model.When(t)
	}
	return Number(t)
}

// At writes a time as part of a sentence.
func (s *Study) At(t float64) string {
	if s.Model.Calendar != nil {
		return "on " + s.Time(t)
	}
	return "at t = " + s.Time(t)
}

// Title is the model's name, with its title if it has one.
func (s *Study) Title() string {
	if s.Model.Title == "" {
		return s.Model.Name
	}
	return s.Model.Name + ": " + s.Model.Title
}

// Reason gives an error as a clause.
func Reason(err error) string {
	if list, ok := errors.AsType[spec.Diagnostics](err); ok {
		return list[0].Message
	}
	return err.Error()
}

// Subtitle says what was run.
func (s *Study) Subtitle() string {
	span := s.Span(s.Scenario)
	parts := []string{diag.Count(len(s.Model.States), "state"), strings.TrimSpace(fmt.Sprintf("t from %s to %s %s", Number(span.Start), Number(span.Stop), span.Unit))}
	if s.Model.Calendar != nil {
		parts[1] = s.Time(span.Start) + " to " + s.Time(span.Stop)
	}
	if s.Scenario != "base" {
		parts = append(parts, "scenario "+s.Scenario)
	}
	return strings.Join(slices.Concat(parts, s.Options.Set), ", ")
}

// Truth gives the true values in a claim, or why it has none.
func Truth(r runtime.CheckResult) string {
	if r.Reason != nil {
		return r.Reason.Message
	}
	var parts []string
	for i, v := range r.Values {
		name, value := v.Name, Number(v.Value)
		if len(r.Values) == 2 && r.Erratum != "" {
			value = Beside(v.Value, r.Values[1-i].Value)
		}
		if len(name) > 24 && len(r.Values) == 2 {
			name = []string{"the left side", "the right side"}[i]
		} else if len(name) > 24 {
			name = "its value"
		}
		parts = append(parts, name+" is "+value)
	}
	if len(parts) == 0 && r.Erratum != "" {
		parts = []string{"false"}
	}
	text := strings.Join(parts, " and ")
	if len(r.Point) > 0 {
		text += " at a random point"
	}
	return text
}

// Setting says where a claim is made, if not in the spec as written.
func Setting(r runtime.CheckResult) string {
	var parts []string
	if r.Scenario != "" {
		parts = append(parts, r.Scenario)
	}
	if parts = append(parts, r.Set...); r.ForAll {
		parts = append(parts, "for all")
	}
	return strings.Join(parts, ", ")
}

// Tally counts the checks by outcome.
func Tally(results []runtime.CheckResult) string {
	held, errata, failed := 0, 0, 0
	for _, r := range results {
		switch {
		case !r.Passed:
			failed++
		case r.Erratum != "":
			errata++
		default:
			held++
		}
	}
	var parts []string
	count := func(n int, one, many string) {
		if n == 1 {
			parts = append(parts, "1 "+one)
		} else if n > 1 {
			parts = append(parts, fmt.Sprint(n, " ", many))
		}
	}
	count(failed, "check fails", "checks fail")
	count(held, "claim holds", "claims hold")
	count(errata, "erratum is confirmed", "errata are confirmed")
	if len(parts) == 0 {
		return "no checks"
	}
	return strings.Join(parts, ", ")
}
