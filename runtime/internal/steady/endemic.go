package steady

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"epirun/internal/digraph"
	"epirun/internal/graph"
	"epirun/internal/model"
)

// Others returns the feasible equilibria other than the disease-free state: the
// endemic ones, most infection first, or all further ones if there is no infection.
// They come from a search, which does not prove that there are no more.
func (p *Problem) Others() ([]*Equilibrium, error) { return p.others.get(p.search) }

// allEndemic returns the feasible endemic equilibria.
func (p *Problem) allEndemic() ([]*Equilibrium, error) {
	if !p.hasInfection() {
		return nil, nil
	}
	return p.Others()
}

// Endemic returns the stable endemic equilibrium with most infection, or else
// the one with most.
func (p *Problem) Endemic() (*Equilibrium, error) {
	all, err := p.allEndemic()
	switch {
	case err != nil:
		return nil, err
	case len(all) == 0:
		return nil, missing("there is no endemic equilibrium", "ask only where there is one, as in `count(endemic) == 0 or stable(endemic)`")
	case len(all) == 1:
		return all[0], nil
	}
	for _, e := range all {
		if stability, err := e.Stability(); err != nil {
			return nil, err
		} else if stability.Growth() < 0 {
			return e, nil
		}
	}
	return all[0], nil
}

// search gathers equilibria, each once.
type search struct {
	*Problem
	base             []float64 // typical sizes of the uninfected states
	free             *Equilibrium
	found            []*Equilibrium
	withoutInfection bool // further disease-free states are sought
	infeasible       bool // those with a negative state are sought, in place of the others
}

func (p *Problem) search() ([]*Equilibrium, error) {
	if p.isLarge() {
		return nil, undetermined(fmt.Sprintf("with %d states, the model is too large to search for endemic equilibria", p.n), fmt.Sprintf("the limit is %d; simulate it for a long time instead", model.MostDense))
	}
	s := p.newSearch()
	for _, present := range s.faces() {
		s.searchFace(present)
	}
	return s.sorted(), p.ctx.Err()
}

func (p *Problem) newSearch() *search {
	s := &search{Problem: p, base: p.values.Initial}
	if s.free, _ = p.DiseaseFree(); s.free != nil && s.free.Feasible() { // if there is none, DiseaseFree says why
		s.base = s.free.State
	}
	return s
}

func (s *search) sorted() []*Equilibrium {
	slices.SortStableFunc(s.found, func(a, b *Equilibrium) int { return cmp.Compare(s.infection(b.State), s.infection(a.State)) })
	return s.found
}

// faces returns the sets of states that can be present together.
func (s *search) faces() (faces [][]bool) {
	absences := s.absences()
	for _, seeds := range s.seedSets() {
		for _, absent := range absences {
			present := digraph.Set(s.n, seeds)
			for i := range present {
				isOptional := slices.Contains(absences[len(absences)-1], i)
				isThere := s.base[i] != 0 || s.values.Initial[i] != 0 || !s.hasInfection() || isOptional
				present[i] = present[i] || !s.structure.IsInfected[i] && isThere && !slices.Contains(absent, i)
			}
			present = s.closure(present, nil)
			if !slices.ContainsFunc(faces, func(other []bool) bool { return slices.Equal(other, present) }) {
				faces = append(faces, present)
			}
		}
	}
	return faces
}

// seedSets returns the infected states to start with: all that can be reached,
// then each choice of strains, to find the equilibria that lack the others.
func (s *search) seedSets() [][]int {
	const mostForAllChoices, mostForSingles = 5, 24
	reachable := s.structure.Infected
	if generation, err := s.NextGeneration(); err == nil && len(generation.Infected) > 0 {
		reachable = generation.Infected
	}
	sets, strains := [][]int{reachable}, s.strains(reachable)
	switch {
	case len(strains) <= mostForAllChoices:
		for choice := 1; choice < 1<<len(strains); choice++ {
			var seeds []int
			for k, strain := range strains {
				if choice&(1<<k) != 0 {
					seeds = append(seeds, strain...)
				}
			}
			sets = append(sets, seeds)
		}
	case len(strains) <= mostForSingles:
		sets = append(sets, strains...)
	}
	return sets
}

// strains splits the infected states by who can infect whom at these
// parameter values, where a zero can cut a link, such as travel, that the model has.
func (s *search) strains(infected []int) (strains [][]int) {
	links := make(digraph.Graph, s.n)
	for _, seed := range infected {
		present := complement(s.structure.IsInfected)
		present[seed] = true
		for i, fed := range s.nonzero(s.rhs.values, s.n, present) {
			if fed && s.structure.IsInfected[i] {
				links.Add(seed, i)
			}
		}
	}
	for _, component := range links.Components() {
		i := component[0]
		spreads := len(component) > 1 || slices.ContainsFunc(s.structure.PerHeadF, func(e graph.Entry) bool {
			return e.Row == e.Column && s.structure.Infected[e.Row] == i
		})
		if spreads && slices.Contains(infected, i) {
			strains = append(strains, component)
		}
	}
	return strains
}

// searchFace runs Newton's method from the starts that a sweep suggests, from a
// ladder of prevalences and from scattered points. If that finds nothing where
// infection can grow, it follows the model in time.
func (s *search) searchFace(present []bool) {
	f := s.whole
	if slices.Contains(present, false) {
		f = s.newFace(present, nil)
	}
	origin := s.startOn(present)
	if len(f.free) == 0 {
		if len(s.whole.totals) == 0 {
			s.keep(make([]float64, s.n), f, origin, 1e-11)
		}
		return
	}
	solver, x := s.newSolver(f, origin), make([]float64, s.n)
	prevalences, scattered, before := []float64{0.1, 0.9, 1e-3, 10}, 3, len(s.found)
	if len(f.free) > mostSwept {
		prevalences, scattered = []float64{0.1, 0.9, 1e-5}, 0
	} else if s.hasInfection() {
		starts, swept := s.sweep(solver)
		if swept {
			prevalences = []float64{0.9, 10} // what lies beyond the sweep's top
		}
		for _, start := range starts {
			if solver.newton(start, true) {
				s.keep(start, f, origin, 1e-11)
			}
		}
	}
	if !s.hasInfection() {
		scattered = 40
	}
	random := rand.New(rand.NewPCG(1, 2))
	for k := range len(prevalences) + scattered {
		s.guess(x, f, prevalences[k%len(prevalences)])
		for _, i := range f.free {
			if k >= len(prevalences) {
				x[i] = s.scale * math.Pow(10, 1-5*random.Float64())
			}
		}
		if solver.known = s.found; solver.newton(x, s.hasInfection()) {
			s.keep(x, f, origin, 1e-11)
		}
	}
	if len(s.found) == before && s.hasInfection() && !s.diesOut() {
		if s.guess(x, f, 0.01); solver.settle(x, 300) {
			s.keep(x, f, origin, 1e-7)
		}
	}
}

// startOn returns the initial state, with whoever starts in a state that is not
// present counted where they came from. It sets the totals on that face.
func (p *Problem) startOn(present []bool) []float64 {
	for i, v := range p.values.Initial {
		if v != 0 && !present[i] {
			return p.routes().clearing(complement(present))
		}
	}
	return p.values.Initial
}

// diesOut reports whether a little infection is known to vanish.
func (s *search) diesOut() bool {
	generation, err := s.NextGeneration()
	return err == nil && generation.R0 <= 1+1e-9
}

// guess writes to x a state with about the given share of people infected.
func (s *search) guess(x []float64, f *face, prevalence float64) {
	clear(x)
	population := 0.0
	for _, i := range f.free {
		population += s.base[i]
	}
	if population <= 0 {
		population = s.scale
	}
	for _, i := range f.free {
		x[i] = prevalence * population / float64(len(f.free))
		if !s.structure.IsInfected[i] {
			x[i] += (1 - prevalence) * math.Abs(s.base[i])
		}
		if !s.structure.IsInfected[i] && prevalence > 1 { // infection can outnumber the hosts, as a virus does
			x[i] = population / prevalence / prevalence
		}
	}
}

// keep records an equilibrium, unless it is known or has next to no infection.
func (s *search) keep(x []float64, f *face, origin []float64, leastPrevalence float64) {
	if s.hasInfection() && s.infection(x) < leastPrevalence*s.scale {
		return
	}
	known := func(e *Equilibrium) bool {
		return e != nil && !slices.ContainsFunc(s.whole.free, func(i int) bool {
			return math.Abs(x[i]-e.State[i]) > 1e-6*math.Abs(x[i])+10*negligible*s.scale
		})
	}
	if known(s.free) || slices.ContainsFunc(s.found, known) {
		return
	}
	e := &Equilibrium{State: slices.Clone(x), Endemic: s.hasInfection() && !s.withoutInfection, problem: s.Problem}
	e.Unsettled = s.fillSinks(f, e.State, origin)
	if e.Feasible() == s.infeasible || e.onContinuum() && (slices.ContainsFunc(s.found, (*Equilibrium).onContinuum) || !e.Endemic && s.free != nil && s.free.onContinuum()) {
		return
	}
	s.found = append(s.found, e)
}

func (e *Equilibrium) onContinuum() bool {
	stability, err := e.Stability()
	return err == nil && stability.Continuum
}

// CountEndemic returns the number of feasible endemic equilibria.
func (p *Problem) CountEndemic() (float64, error) {
	all, err := p.allEndemic()
	if slices.ContainsFunc(all, (*Equilibrium).onContinuum) {
		return 0, missing("the endemic equilibria form a continuum, so they cannot be counted", "which one is reached depends on the start; use final(…)")
	}
	return float64(len(all)), err
}
