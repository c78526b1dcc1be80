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
type switches struct{ *graph.Pieces }

func findSwitches(g *graph.Graph, rhs []graph.Node) *switches {
	tests := slices.DeleteFunc(g.Needed(rhs...), func(n graph.Node) bool {
		return !g.At(n).Op.IsPiecewise() || !g.Reads(n, graph.Time) || g.Reads(n, graph.State)
	})
	return &switches{g.Pieces(tests...)}
}

// next returns the neighbouring floats between which the first switch after
// from falls. If there is none, both are stop.
func (s *switches) next(params []float64, from, stop float64) (before, after float64, ok bool) {
	if s.Len() == 0 {
		return stop, stop, true
	}
	values := make([]graph.Interval, s.Len())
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
	return s.OnePiece(func(kind graph.Kind, index int) graph.Interval {
		if kind == graph.Param {
			return graph.Exactly(params[index])
		}
		return time
	}, values)
}
