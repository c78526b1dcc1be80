package structure

import (
	"math"
	"slices"

	"epirun/internal/diag"
	"epirun/internal/digraph"
	"epirun/internal/graph"
	"epirun/internal/model"
)

// entry is a term in one state's equation. Its coefficient is not negative at
// the spec's values; size is its value there.
type entry struct {
	term
	state int
	at    diag.Text
	size  float64
	used  bool
}

// matchEquations reads equations as flows: a term that leaves one equation and
// enters another runs between the two, and what is left over runs to or from
// the outside. The right-hand side itself stays as it was written.
func (d *deriver) matchEquations() []model.Flow {
	m := d.model
	values := d.g.Evaluator(graph.Point{Params: m.Base.Params, Time: m.Time.Start}.Input)
	matcher := &matcher{deriver: d, x: newExpander(d.g, true), full: newExpander(d.g, false), values: values}
	var entries []*entry
	for _, equation := range m.Equations {
		for _, t := range matcher.x.expand(equation.Node) {
			entries = append(entries, matcher.newEntry(t, equation.Index, equation.At))
		}
	}
	for _, group := range matcher.byMonomial(matcher.openComplements(entries)) {
		matcher.match(group)
	}
	return matcher.flows
}

type matcher struct {
	*deriver
	x, full *expander
	values  *graph.Evaluator
	flows   []model.Flow
	isRead  []bool // by state
}

func (m *matcher) newEntry(t term, state int, at diag.Text) *entry {
	size := m.values.Value(t.coefficient)
	if size < 0 || size == 0 && m.isNegated(t.coefficient) {
		t.negative, t.coefficient = !t.negative, m.g.Op(graph.Neg, t.coefficient)
	}
	return &entry{term: t, state: state, at: at, size: math.Abs(size)}
}

// isNegated gives the sign of a coefficient such as -beta*k when beta is 0.
func (m *matcher) isNegated(n graph.Node) bool {
	switch in := m.g.At(n); in.Op {
	case graph.Neg:
		return !m.isNegated(in.Args[0])
	case graph.Mul, graph.Div, graph.DivZero:
		return m.isNegated(in.Args[0]) != m.isNegated(in.Args[1])
	case graph.Select:
		return m.isNegated(in.Args[1]) || m.isNegated(in.Args[2])
	}
	return m.values.Value(n) < 0
}

// byMonomial groups entries, in the order in which their monomials first appear.
func (m *matcher) byMonomial(entries []*entry) (groups [][]*entry) {
	numbers := map[fingerprint]int{}
	for _, e := range entries {
		number, seen := numbers[m.x.print(e.monomial)]
		if !seen {
			number, numbers[m.x.print(e.monomial)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[number] = append(groups[number], e)
	}
	return groups
}

// openComplements multiplies out a bracket after all when another equation has
// one of its inner terms, as when S*(r - beta*I) meets beta*S*I.
func (m *matcher) openComplements(entries []*entry) (result []*entry) {
	plain := map[fingerprint][]*entry{}
	for _, e := range entries {
		if !e.hasComplement {
			plain[m.x.print(e.monomial)] = append(plain[m.x.print(e.monomial)], e)
		}
	}
	for _, e := range entries {
		var pieces []*entry
		matched := false
		if e.hasComplement {
			for _, t := range m.full.expand(m.g.Mul(e.signedCoefficient(m.g), e.monomial)) {
				piece := m.newEntry(t, e.state, e.at)
				pieces = append(pieces, piece)
				isInner := len(pieces) > 1 || m.g.At(piece.monomial).Op != graph.Input
				matched = matched || isInner && slices.ContainsFunc(plain[m.x.print(piece.monomial)], func(other *entry) bool {
					return other.state != e.state && other.negative != piece.negative
				})
			}
		}
		if matched {
			result = append(result, pieces...)
		} else {
			result = append(result, e)
		}
	}
	return result
}

// match turns the entries of one monomial into flows.
func (m *matcher) match(group []*entry) {
	var outflows, inflows []*entry
	for _, e := range group {
		if e.negative {
			outflows = append(outflows, e)
		} else {
			inflows = append(inflows, e)
		}
	}
	// A counter of cases repeats a real inflow, which must get the outflow first.
	if len(inflows) > 1 {
		if m.isRead == nil {
			m.isRead = digraph.Set(len(m.model.States), m.g.Inputs(graph.State, m.model.RHS...))
		}
		isCounter := func(e *entry) int { return int(graph.Truth(!m.isRead[e.state])) }
		slices.SortStableFunc(inflows, func(a, b *entry) int { return isCounter(a) - isCounter(b) })
	}
	for _, in := range inflows {
		m.matchExactly(in, outflows)
	}
	for _, in := range inflows {
		if !in.used {
			m.matchInPart(in, outflows)
		}
	}
	for _, out := range outflows {
		if !out.used && m.x.print(out.coefficient) != 0 {
			m.addFlow(out, []int{out.state}, nil)
		}
	}
}

// matchExactly pairs an inflow with an equal outflow. In a reaction such as
// A + B -> C, with the term k*A*B, both outflows are its sources.
func (m *matcher) matchExactly(in *entry, outflows []*entry) {
	var from []int
	reads := m.g.Inputs(graph.State, in.monomial)
	for _, out := range outflows {
		if out.used || out.state == in.state || m.x.print(out.coefficient) != m.x.print(in.coefficient) || slices.Contains(from, out.state) {
			continue
		}
		if len(from) == 0 || slices.Contains(reads, out.state) && slices.Contains(reads, from[0]) {
			from, out.used, in.used = append(from, out.state), true, true
		}
	}
	if in.used {
		m.addFlow(in, from, []int{in.state})
	}
}

// matchInPart takes an inflow out of the outflow that it most resembles.
func (m *matcher) matchInPart(in *entry, outflows []*entry) {
	var best *entry
	bestScore := 0
	for _, out := range outflows {
		if score := m.resemblance(in, out); !out.used && out.state != in.state && score > bestScore {
			best, bestScore = out, score
		}
	}
	if best == nil {
		m.addFlow(in, nil, []int{in.state})
		return
	}
	best.coefficient, best.size = m.g.Sub(best.coefficient, in.coefficient), best.size-in.size
	m.addFlow(in, []int{best.state}, []int{in.state})
}

// resemblance is 0 if in cannot be part of out. Unrelated processes often share
// a monomial that is one state, as shedding and recovery do, so there the
// coefficients must be related too.
func (m *matcher) resemblance(in, out *entry) int {
	inParams, outParams := m.parameters(in.coefficient), m.parameters(out.coefficient)
	score := 0
	for _, p := range inParams {
		if slices.Contains(outParams, p) {
			score += 2
		}
	}
	fits := in.size <= out.size*(1+1e-12)
	isProduct := m.g.At(in.monomial).Op.Arity() > 0
	if isProduct || in.size == out.size || fits && (len(inParams) == 0 || len(outParams) == 0) && in.monomial != graph.One {
		score++
	}
	if in.monomial == graph.One && !fits {
		return 0
	}
	return score
}

// parameters lists those that n reads, directly or through derived ones.
func (m *matcher) parameters(n graph.Node) []int {
	found := m.g.Inputs(graph.Param, n)
	for i := 0; i < len(found); i++ {
		for _, p := range m.g.Inputs(graph.Param, m.model.Params[found[i]].Node) {
			if !slices.Contains(found, p) {
				found = append(found, p)
			}
		}
	}
	return found
}

func (m *matcher) addFlow(e *entry, from, to []int) {
	shares := func(states []int) (list []model.Share) {
		for _, state := range states {
			list = append(list, model.Share{State: state, Amount: 1})
		}
		return list
	}
	m.flows = append(m.flows, model.Flow{From: shares(from), To: shares(to), Rate: m.g.Mul(e.coefficient, e.monomial), At: e.at})
}
