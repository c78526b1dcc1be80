package structure

import (
	"slices"

	"epirun/internal/graph"
)

// term is ± coefficient × monomial. The coefficient reads no state.
type term struct {
	negative              bool
	coefficient, monomial graph.Node
	hasComplement         bool
}

func (t term) signedCoefficient(g *graph.Graph) graph.Node {
	if t.negative {
		return g.Sub(graph.Zero, t.coefficient)
	}
	return t.coefficient
}

// maxTerms bounds one expansion. A larger expression stays whole.
const maxTerms = 20_000

// expander multiplies out over states only: (1 - p) stays one coefficient.
type expander struct {
	fingerprints
	// keepComplements leaves a factor such as (N - I - R) whole. It stands for
	// the susceptibles, so its negative terms are no flows of their own.
	keepComplements bool
	done            map[graph.Node][]term
}

func newExpander(g *graph.Graph, keepComplements bool) *expander {
	return &expander{fingerprints{g: g}, keepComplements, map[graph.Node][]term{}}
}

func (x *expander) expand(n graph.Node) []term {
	terms, ok := x.done[n]
	if !ok {
		if terms, ok = x.expandNew(n); !ok {
			terms = []term{{coefficient: graph.One, monomial: n}}
		}
		x.done[n] = terms
	}
	return terms
}

func (x *expander) expandNew(n graph.Node) ([]term, bool) {
	g, in := x.g, x.g.At(n)
	a, b := in.Args[0], in.Args[1]
	switch {
	case n == graph.Zero:
		return nil, true
	case !g.Reads(n, graph.State):
		return []term{{coefficient: n, monomial: graph.One}}, true
	case in.Op == graph.Add || in.Op == graph.Sub || in.Op == graph.Neg:
		terms := x.appendSum(nil, n, false)
		return terms, len(terms) <= maxTerms
	case in.Op == graph.Mul:
		return x.product(a, b)
	case in.Op == graph.Div || in.Op == graph.DivZero:
		terms := slices.Clone(x.expand(a))
		scale, denominator := b, graph.One
		if g.Reads(b, graph.State) {
			if scale, denominator = graph.One, b; len(x.expand(b)) == 1 {
				scale, denominator = x.expand(b)[0].signedCoefficient(g), x.expand(b)[0].monomial
			}
		}
		for i, t := range terms {
			terms[i].coefficient, terms[i].monomial = g.Op(in.Op, t.coefficient, scale), g.Op(in.Op, t.monomial, denominator)
		}
		return terms, true
	case in.Op == graph.Select && !g.Reads(a, graph.State):
		yes, no := slices.Clone(x.expand(b)), slices.Clone(x.expand(in.Args[2]))
		for i := range yes {
			yes[i].coefficient = g.Op(graph.Select, a, yes[i].coefficient, graph.Zero)
		}
		for i := range no {
			no[i].coefficient = g.Op(graph.Select, a, graph.Zero, no[i].coefficient)
		}
		return append(yes, no...), len(yes)+len(no) <= maxTerms
	}
	return nil, false
}

// appendSum flattens a sum without keeping its partial sums, which for a long
// one would take quadratic room.
func (x *expander) appendSum(terms []term, n graph.Node, negative bool) []term {
	switch in := x.g.At(n); {
	case len(terms) > maxTerms:
		return terms
	case !x.g.Reads(n, graph.State):
	case in.Op == graph.Neg:
		return x.appendSum(terms, in.Args[0], !negative)
	case in.Op == graph.Add || in.Op == graph.Sub:
		return x.appendSum(x.appendSum(terms, in.Args[0], negative), in.Args[1], negative != (in.Op == graph.Sub))
	}
	for _, t := range x.expand(n) {
		t.negative = t.negative != negative
		terms = append(terms, t)
	}
	return terms
}

func (x *expander) product(a, b graph.Node) ([]term, bool) {
	left, right := x.factor(a, b), x.factor(b, a)
	if len(left)*len(right) > maxTerms {
		return nil, false
	}
	terms := make([]term, 0, len(left)*len(right))
	for _, p := range left {
		for _, q := range right {
			terms = append(terms, term{
				negative: p.negative != q.negative, hasComplement: p.hasComplement || q.hasComplement,
				coefficient: x.g.Mul(p.coefficient, q.coefficient), monomial: x.g.Mul(p.monomial, q.monomial),
			})
		}
	}
	return terms, true
}

// factor expands n, which is about to be multiplied by other.
func (x *expander) factor(n, other graph.Node) []term {
	terms := x.expand(n)
	if !x.keepComplements || !x.g.Reads(other, graph.State) || !isComplement(terms) {
		return terms
	}
	// Take out what multiplies the bracket, so that p*beta*(1 - V) and beta*(1 - V) match.
	switch in := x.g.At(n); in.Op {
	case graph.Neg:
		t := x.factor(in.Args[0], other)[0]
		t.negative = !t.negative
		return []term{t}
	case graph.Mul, graph.Div, graph.DivZero:
		bracket, scale := in.Args[0], in.Args[1]
		if in.Op == graph.Mul && x.g.Reads(scale, graph.State) {
			bracket, scale = scale, bracket
		}
		if !x.g.Reads(scale, graph.State) {
			t := x.factor(bracket, other)[0]
			t.coefficient = x.g.Op(in.Op, t.coefficient, scale)
			return []term{t}
		}
	}
	return []term{{coefficient: graph.One, monomial: n, hasComplement: true}}
}

// isComplement reports whether terms are a constant less some states, or its negative.
func isComplement(terms []term) bool {
	constant := slices.IndexFunc(terms, func(t term) bool { return t.monomial == graph.One })
	return constant == 0 && len(terms) > 1 && !slices.ContainsFunc(terms[1:], func(t term) bool {
		return t.monomial == graph.One || t.negative == terms[0].negative
	})
}
