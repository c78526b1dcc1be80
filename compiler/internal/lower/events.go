package lower

import (
	"epirun/internal/calendar"
	"epirun/internal/diag"
	"epirun/internal/graph"
	"epirun/internal/lazy"
	"epirun/internal/model"
	"epirun/internal/tree"
)

func (l *lowerer) declareCalendar(s *tree.Spec) {
	start := s.Time.Start
	if !calendar.LooksLikeDate(start.String(), false) {
		return
	}
	epoch, fault := calendar.Parse(start.String())
	if fault != "" {
		l.fail(start, diag.BadValue, fault, dateRemedy)
	}
	if l.model.Calendar = calendar.New(epoch, s.Time.Unit.String()); l.model.Calendar == nil {
		l.fail(s.Time.Unit, diag.BadValue, "dates cannot be counted in "+s.Time.Unit.String(), diag.Choose(s.Time.Unit.String(), "units", calendar.Units))
		l.model.Calendar = calendar.New(epoch, "")
	}
}

const dateRemedy = `write dates like 2020-03-31, and sums with them like date("2020-03-31") + 7`

var (
	isoDate     = lazy.Regexp(`^\d{4}-\d\d-\d\d$`)
	slashedDate = lazy.Regexp(`^(\d\d?[-/]\d\d?[-/](19|20)\d\d|(19|20)\d\d/\d\d?/\d\d?|([02-9]|\d\d)[-/]\d\d?[-/]\d\d)$`) // but 1/14/24 is a rate
)

// refuseBareDate reports a date inside an expression, where 2020-03-01 would be 2016.
func (l *lowerer) refuseBareDate(at diag.Text) bool {
	switch text := at.String(); {
	case len(text) > len("2020-03-01"):
		return false
	case isoDate().MatchString(text):
		l.fail(at, diag.BadExpression, "this looks like a date, but would be taken for a subtraction", `write date("`+text+`")`)
	case l.model.Calendar != nil && slashedDate().MatchString(text):
		l.fail(at, diag.BadExpression, "this looks like a date, but would be taken for arithmetic", `write a date like date("2020-03-31"); for arithmetic, put spaces between the numbers`)
	default:
		return false
	}
	return true
}

func (l *lowerer) date(at diag.Text, text string) graph.Node {
	date, fault := calendar.Parse(text)
	switch {
	case fault != "":
		return l.fail(at, diag.BadValue, fault, dateRemedy)
	case l.model.Calendar == nil:
		return l.fail(at, diag.BadValue, "this is a date, but the spec counts time in plain numbers", "give it a start date, as in `time: {start: 2020-03-01}`")
	}
	return l.g.Const(l.model.Calendar.Time(date))
}

// moment lowers a time, which may be a date.
func (l *lowerer) moment(at diag.Text, c context) graph.Node {
	if calendar.LooksLikeDate(at.String(), l.model.Calendar != nil) {
		return l.date(at, at.String())
	}
	return l.text(at, c)
}

func (l *lowerer) events(written []tree.Event) (events []model.Event) {
	timing := func(at diag.Text) *model.Formula {
		if !at.Given() {
			return nil
		}
		return &model.Formula{Graph: l.g, Node: l.moment(at, context{allowed: graph.Param, what: "the time of an event"}), At: at}
	}
	for _, w := range written {
		e := model.Event{At: w.When, Doc: w.Doc.OneLine(), Every: timing(w.Every), From: timing(w.From), Until: timing(w.Until), AtStart: w.AtStart, Snapshot: w.Snapshot, Persistent: w.Persistent}
		for _, at := range w.At {
			e.At, e.Times = w.At[0], append(e.Times, *timing(at))
		}
		if w.Every.Given() {
			e.At = w.Every
		}
		if w.When.Given() {
			e.When = l.trigger(w.When)
		}
		for _, a := range w.Set {
			l.assign(a, graph.Param|graph.State, func(s stratum, value cell, bound *binding) {
				e.Set = append(e.Set, model.Override{Kind: s.symbol.kind, Index: s.symbol.first + s.flat, Formula: l.value(value, rateContext(bound))})
			})
		}
		for _, move := range w.Moves {
			l.eachFlow(move, func(f model.Flow) { e.Moves = append(e.Moves, f) })
		}
		events = append(events, e)
	}
	return events
}

func (l *lowerer) trigger(at diag.Text) *model.Formula {
	f := l.formula(at, rateContext(nil))
	e := l.parse(at)
	if e != nil && !isStatement(e) && !l.g.At(f.Node).Op.IsComparison() && l.g.At(f.Node).Op != graph.Select {
		l.fail(at, diag.BadExpression, "this is a number, not a condition", "compare it with something, as in I > 100; for a time, write `at`")
	}
	if l.g.At(f.Node).Op == graph.Equal && l.g.Reads(f.Node, graph.State) && e.Name == "==" && !l.model.IEEE {
		l.fail(at, diag.BadExpression, "a compartment passes a value without ever being exactly equal to it", "write >= or <=")
	}
	return &f
}
