package steady

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"epirun/internal/model"
)

// Infeasible returns equilibria in which some state is negative, with infection
// if the model has any, as far as Newton's method finds them from scattered starts of both signs.
func (p *Problem) Infeasible() []*Equilibrium {
	found, _ := p.infeasible.get(func() ([]*Equilibrium, error) { return p.searchInfeasible(), nil })
	return found
}

func (p *Problem) searchInfeasible() []*Equilibrium {
	const mostStates, mostKept, starts = 40, 12, 240
	if p.n > mostStates {
		return nil
	}
	s, random := p.newSearch(), rand.New(rand.NewPCG(3, 4))
	s.infeasible = true
	faces := s.faces()
	for _, present := range faces {
		f, origin := p.newFace(present, nil), p.startOn(present)
		solver, x := p.newSolver(f, origin), make([]float64, p.n)
		for k := 0; k < starts/min(len(faces), 4)/(1+p.n/12) && len(f.free) > 0 && len(s.found) < mostKept; k++ {
			s.wildGuess(x, f, k, random)
			if solver.roam(x, p.hasInfection()) && floats.Norm(x, math.Inf(1)) < 1e9*p.scale && !solver.isPole(x) {
				s.keep(x, f, origin, 1e-11)
			}
		}
	}
	return slices.DeleteFunc(s.sorted(), (*Equilibrium).onContinuum)
}

// Beyond returns the equilibria that lie at the given states, and that neither
// Others nor Infeasible has.
func (p *Problem) Beyond(states [][]float64) []*Equilibrium {
	s := p.newSearch()
	others, _ := p.Others() // if the search failed, all are new
	s.found = slices.Concat(others, p.Infeasible())
	known := len(s.found)
	for _, x := range states {
		present := make([]bool, p.n)
		for i, v := range x {
			present[i] = v != 0 || p.isSink[i]
		}
		f, origin := p.newFace(present, nil), p.startOn(present)
		if solver := p.newSolver(f, origin); solver.roam(x, false) && !solver.isPole(x) {
			s.infeasible = slices.Min(x) < 0
			s.keep(x, f, origin, 1e-11)
		}
	}
	return s.found[known:]
}

// wildGuess writes start number k to x. The first mirror small epidemics, where the
// endemic branch goes on below R0 = 1. The rest take turns: each state at random,
// all strata of a compartment alike, and a known equilibrium shuffled.
func (s *search) wildGuess(x []float64, f *face, k int, random *rand.Rand) {
	const mirrored = 8
	if s.guess(x, f, -math.Pow(10, 1-float64(k%mirrored))); k < mirrored {
		return
	}
	known, _ := s.Others() // without them, the other starts remain
	known = slices.Concat(known, s.found)
	var pattern []float64
	if k%3 == 2 && len(known) > 0 {
		pattern = known[random.IntN(len(known))].State
	}
	states, turn := s.model.States, random.IntN(2)
	for place, i := range f.free {
		switch next := f.free[min(place+1, len(f.free)-1)]; {
		case pattern != nil && turn == 0:
			x[i] = pattern[i] * 2 * random.NormFloat64()
		case pattern != nil: // each stratum takes the next one's value, and the last the first's
			if next == i || states[next].Group != states[i].Group {
				next = slices.IndexFunc(states, func(q model.Quantity) bool { return q.Group == states[i].Group })
			}
			x[i] = pattern[next]
		case k%3 == 1 && place > 0 && states[f.free[place-1]].Group == states[i].Group:
			x[i] = x[f.free[place-1]]
		default:
			x[i] = math.Copysign(s.scale*math.Pow(10, 1.5-3*random.Float64()), random.Float64()-0.4)
		}
	}
}

// roam is Newton's method without bounds. See newton for deflate.
func (s *solver) roam(x []float64, deflate bool) bool {
	last, moved := math.Inf(1), math.Inf(1)
	for range 50 {
		if s.arrived(x, &last) && moved < 1e-6 {
			return true
		}
		if len(s.free) == 0 {
			return false
		}
		s.rhs.jacobian(x, s.jacobian)
		if s.assemble(0); deflate {
			s.deflate(x)
		}
		if !s.solveStep(x) {
			return false
		}
		moved = 0
		for k, i := range s.free {
			x[i] += s.step[k]
			moved = max(moved, math.Abs(s.step[k])/(math.Abs(x[i])+1e-6*s.scale))
		}
	}
	return false
}

// isPole reports whether the rates balance at x only because a quotient is 0/0
// there: unlike at an equilibrium, they are far from balance close by.
func (s *solver) isPole(x []float64) bool {
	near := slices.Clone(x)
	for k, i := range s.free {
		near[i] *= 1 + 1e-9*float64(k%3+1)
	}
	return !(s.imbalance(near) < 1e-4)
}
