package steady

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"epirun/internal/digraph"
)

// absences lists the sets of uninfected states that can be missing for good, as a
// predator or an immune response can. The first is the empty set.
func (p *Problem) absences() [][]int {
	const mostOptional = 4
	var optional []int
	for _, i := range p.whole.free {
		inTotal := slices.ContainsFunc(p.whole.totals, func(t total) bool { return t.weights[i] != 0 })
		if p.n <= mostSwept && !p.structure.IsInfected[i] && !inTotal && !p.nonzero(p.rhs.values, p.n, complement(digraph.Set(p.n, []int{i})))[i] {
			optional = append(optional, i)
		}
	}
	sets := [][]int{nil}
	for _, i := range optional[:min(len(optional), mostOptional)] {
		for _, set := range sets {
			sets = append(sets, append(slices.Clone(set), i))
		}
	}
	return sets
}

// OtherFree returns the isolated equilibria without infection that the model does
// not settle in from its start, such as the one in which the hosts have died out.
func (p *Problem) OtherFree() []*Equilibrium {
	const starts = 10
	s, random := p.newSearch(), rand.New(rand.NewPCG(7, 8))
	if !p.hasInfection() || p.n > mostSwept || s.free != nil && s.free.onContinuum() || p.leak() != nil {
		return nil
	}
	s.withoutInfection = true
	faces := [][]bool{p.closure(make([]bool, p.n), p.structure.IsInfected)}
	for _, absent := range p.absences() {
		faces = append(faces, complement(digraph.Set(p.n, slices.Concat(absent, p.structure.Infected))))
	}
	for _, present := range faces {
		f, origin := p.newFace(present, nil), p.startOn(present)
		if len(f.totals) != len(p.whole.totals) {
			continue
		}
		solver := p.newSolver(f, origin)
		for k := range min(starts, 1+starts*len(f.free)) {
			x := make([]float64, p.n)
			for _, i := range f.free {
				x[i] = p.scale * math.Pow(10, 1-0.4*float64(k)-0.5*random.Float64())
			}
			if len(f.free) == 0 || solver.newton(x, false) {
				s.keep(x, f, origin, 0)
			}
		}
	}
	return slices.DeleteFunc(s.found, (*Equilibrium).onContinuum)
}

// isSmooth reports whether the Jacobian at x is also that close by. It is not
// where a whole population is zero, and a share such as I/N is 0/0.
func (p *Problem) isSmooth(x []float64, jacobian *mat.Dense) bool {
	near := p.generic(make([]float64, p.n), slices.Repeat([]bool{true}, p.n), 1e-12)
	for i := range near {
		near[i] += x[i]
	}
	p.rhs.jacobian(near, p.jacobian)
	p.jacobian.Sub(p.jacobian, jacobian)
	return mat.Norm(p.jacobian, 1) <= 1e-4*mat.Norm(jacobian, 1)+1e-300
}
