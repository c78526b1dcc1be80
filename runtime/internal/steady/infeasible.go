package steady

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Infeasible returns equilibria in which some state is negative, with infection
// if the model has any, as far as Newton's method finds them from scattered starts of both signs.
func (p *Problem) Infeasible() []*Equilibrium {
	found, _ := p.infeasible.get(func() ([]*Equilibrium, error) { return p.searchInfeasible(), nil })
	return found
}

func (p *Problem) searchInfeasible() []*Equilibrium {
	const mostStates, mostKept, starts = 40, 12, 120
	if p.n > mostStates {
		return nil
	}
	s, random := p.newSearch(), rand.New(rand.NewPCG(3, 4))
	s.infeasible = true
	faces := s.faces()
	for _, present := range faces {
		f, origin := p.newFace(present, nil), p.startOn(present)
		solver, x := p.newSolver(f, origin), make([]float64, p.n)
		for k := 0; k < starts/min(len(faces), 4) && len(f.free) > 0 && len(s.found) < mostKept; k++ {
			// The first starts mirror small epidemics, where the endemic branch goes on below R0 = 1.
			s.guess(x, f, -math.Pow(10, 1-float64(k%8)))
			for _, i := range f.free {
				if k >= 8 {
					x[i] = math.Copysign(p.scale*math.Pow(10, 2-4*random.Float64()), random.Float64()-0.4)
				}
			}
			if solver.roam(x, p.hasInfection()) && floats.Norm(x, math.Inf(1)) < 1e9*p.scale && !solver.isPole(x) {
				s.keep(x, f, origin, 1e-11)
			}
		}
	}
	return slices.DeleteFunc(s.sorted(), (*Equilibrium).onContinuum)
}

// roam is Newton's method without bounds. See newton for deflate.
func (s *solver) roam(x []float64, deflate bool) bool {
	last, moved := math.Inf(1), math.Inf(1)
	for range 50 {
		if s.arrived(x, &last) && moved < 1e-6 {
			return true
		}
		if len(s.free) == 0 {
			return true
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
