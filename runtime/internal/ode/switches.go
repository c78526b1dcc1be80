package ode

import (
	"math"
	"slices"

	"epirun/internal/graph"
)

const (
	maxSwitches   = 200_000
	maxBisections = 20_000 // in the search for one switch
)

// switches finds the times at which a rate jumps or has a kink because of a
// test on t. Interval arithmetic proves stretches of time free of them, so no
// pulse is too short to be seen.
type switches struct {
	g     *graph.Graph
	nodes []graph.Node // the tests on time and all that they need, operands first
}

func findSwitches(g *graph.Graph, rhs []graph.Node) *switches {
	tests := slices.DeleteFunc(g.Needed(rhs...), func(n graph.Node) bool {
		return !g.At(n).Op.IsPiecewise() || !g.Reads(n, graph.Time) || g.Reads(n, graph.State)
	})
	return &switches{g, g.Needed(tests...)}
}

// next returns the neighbouring floats between which the first switch after
// from falls. If there is none, both are stop.
func (s *switches) next(params []float64, from, stop float64) (before, after float64, ok bool) {
	if len(s.nodes) == 0 {
		return stop, stop, true
	}
	values := make([]graph.Interval, len(s.nodes))
	low, ends := from, []float64{stop}
	for range maxBisections {
		high := ends[len(ends)-1]
		switch {
		case s.smooth(params, graph.Interval{Low: low, High: high}, values):
			if low, ends = high, ends[:len(ends)-1]; len(ends) == 0 {
				return stop, stop, true
			}
		case math.Nextafter(low, high) == high:
			return low, high, true
		default:
			ends = append(ends, low+(high-low)/2)
		}
	}
	return from, from, false
}

// smooth reports whether every test has one outcome throughout time.
func (s *switches) smooth(params []float64, time graph.Interval, values []graph.Interval) bool {
	for k, n := range s.nodes {
		in := s.g.At(n)
		if in.Op.Arity() > 0 {
			var operands [3]graph.Interval
			for i, operand := range in.Operands() {
				at, _ := slices.BinarySearch(s.nodes, operand)
				operands[i] = values[at]
			}
			var onePiece bool
			if values[k], onePiece = graph.Enclose(in, operands); !onePiece {
				return false
			}
			continue
		}
		switch kind, index := in.Input(); {
		case in.Op == graph.Const:
			values[k] = graph.Exactly(in.Value())
		case kind == graph.Param:
			values[k] = graph.Exactly(params[index])
		default:
			values[k] = time
		}
	}
	return true
}
