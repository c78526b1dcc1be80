package ode

import (
	"math"
	"slices"

	"epirun/internal/graph"
	"epirun/internal/kernel"
)

// stateTests are the tests, kinks and jumps that depend on a state. Error control
// alone can stride over if(5 < x < 6, …), so a step ends where one of them turns.
type stateTests struct {
	sides  *kernel.Program // of each: a value that is constant on each of its pieces
	jumpIn []int           // for a comparison in the rates, a state whose rate has it; or else -1
}

// findStateTests returns nil if there are none.
func findStateTests(from *graph.Graph, n int, rhs, tests []graph.Node, backend kernel.Backend) *stateTests {
	g := from.Fork()
	needed, owner := g.Needed(slices.Concat(rhs, tests)...), slices.Repeat([]int{-1}, g.Len())
	for state, rate := range rhs {
		owner[rate] = state
	}
	var sides []graph.Node
	var jumpIn []int
	for _, n := range slices.Backward(needed) {
		in, side, state := g.At(n), n, -1
		for _, operand := range in.Operands() {
			owner[operand] = max(owner[operand], owner[n])
		}
		switch {
		case !in.Op.IsPiecewise() || !g.Reads(n, graph.State) || in.Op == graph.Equal || in.Op == graph.NotEqual:
			continue
		case in.Op.IsComparison():
			state = owner[n]
		case in.Op == graph.Mod:
			side = g.Op(graph.Floor, g.Op(graph.Div, in.Args[0], in.Args[1]))
		case in.Op != graph.Floor && in.Op != graph.Ceil: // for Abs, the second operand is zero
			side = g.Op(graph.Less, in.Args[0], in.Args[1])
		}
		sides, jumpIn = append(sides, side), append(jumpIn, state)
	}
	if sides == nil {
		return nil
	}
	return &stateTests{kernel.Compile(g, kernel.Shape{States: n}, sides, backend), jumpIn}
}

// crossings follows the state tests through one run.
type crossings struct {
	sides     *kernel.Machine // nil if they are not followed
	lastSides []float64
	cuts      int
	countedAt float64 // the time at which cuts was last 0
}

// turned returns a test that is on another side at t than at the step's start, or -1.
func (s *Solver) turned(t float64) int {
	s.at(t, s.sides.States)
	s.sides.Run(t)
	for k, side := range s.sides.Out {
		if side != s.lastSides[k] && !math.IsNaN(side-s.lastSides[k]) {
			return k
		}
	}
	return -1
}

// cutAtCrossing ends the last step just beyond the first test that turns in it.
func (s *Solver) cutAtCrossing() *Failure {
	const halvings = 45
	if s.turned(s.To) < 0 {
		return nil
	}
	before, after := s.From, s.To
	for range halvings {
		if middle := before + (after-before)/2; middle > before && s.turned(middle) >= 0 {
			after = middle
		} else {
			before = middle
		}
	}
	if failure := s.count(s.turned(after), after); failure != nil || s.sides == nil {
		return failure
	}
	if share := (after - s.From) / (s.To - s.From); 1e-8 < share && share < 0.9 && after-s.From > 1e3*s.leastStep() {
		return s.retakeUntil(after)
	}
	if after < s.To || s.To < s.until {
		copy(s.State(), s.sides.States)
		s.To, s.until, s.after, s.accepted = after, after, after, false
		s.step.Out[outLowest] = slices.Min(s.State())
		s.switchCount--
	}
	return nil
}

// count notes that a test has turned, and deals with tests that turn too often to follow.
func (s *Solver) count(test int, t float64) *Failure {
	const cutsToJudge, mostCuts = 500, 200_000
	if s.cuts++; s.cuts < cutsToJudge {
		return nil
	}
	isEndless := (t-s.countedAt)*mostCuts < (s.options.Stop-t)*cutsToJudge
	s.cuts, s.countedAt = 0, t
	if state := s.kernel.stateTests.jumpIn[test]; isEndless && state >= 0 {
		return &Failure{Kind: Chatter, Time: t, State: state, At: s.State()}
	} else if isEndless {
		s.sides = nil // steps this short stride over nothing
	}
	return nil
}

// retakeUntil takes a step again to end at a crossing, as most of its stages saw only the far side.
func (s *Solver) retakeUntil(end float64) *Failure {
	s.To, s.until, s.after, s.accepted = s.From, end, end, false
	s.switchCount--
	if s.isStiff {
		copy(s.step.States, s.stiff.previous)
		if failure := s.restart(); failure != nil {
			return failure
		}
		s.beginStiff()
	}
	return s.advance()
}
