package steady

import (
	"slices"

	"epirun/internal/digraph"
)

// routes is who can go where, at the present parameter values.
type routes struct {
	*Problem
	healthy        digraph.Graph // flows between uninfected states that run without infection
	upstream       digraph.Graph // every flow, backwards
	susceptible    []bool        // the sources of new infections
	home           []bool        // those that the infected go back to
	afterInfection []bool        // uninfected, but reached only through infection
	fed, drained   []bool        // from and to the outside, without infection
	hasBirths      []bool        // a flow from outside is written, whatever its rate
}

func (p *Problem) routes() *routes {
	s, n := p.structure, p.n
	r := &routes{Problem: p, healthy: make(digraph.Graph, n), upstream: make(digraph.Graph, n)}
	for _, set := range []*[]bool{&r.susceptible, &r.home, &r.afterInfection, &r.fed, &r.drained, &r.hasBirths} {
		*set = make([]bool, n)
	}
	downstream := make(digraph.Graph, n)
	for k, live := range p.liveFlows(complement(s.IsInfected)) {
		f := s.Flows[k]
		for _, to := range f.To {
			r.hasBirths[to.State] = r.hasBirths[to.State] || len(f.From) == 0
			r.fed[to.State] = r.fed[to.State] || len(f.From) == 0 && live
		}
		for _, from := range f.From {
			r.drained[from.State] = r.drained[from.State] || len(f.To) == 0 && live
			r.susceptible[from.State] = r.susceptible[from.State] || f.New && !s.IsInfected[from.State]
			for _, to := range f.To {
				if isCounter := len(f.To) > 1 && p.isSink[to.State]; isCounter {
					continue
				}
				downstream.Add(from.State, to.State)
				r.upstream.Add(to.State, from.State)
				if live && !s.IsInfected[to.State] && !s.IsInfected[from.State] {
					r.healthy.Add(from.State, to.State)
				}
			}
		}
	}
	r.findHomes(downstream.Reach(s.IsInfected))
	return r
}

// findHomes prefers susceptibles who have never been infected, so that with
// reinfection people go back to S and not to R.
func (r *routes) findHomes(reachedFromInfected []bool) {
	s := r.structure
	naive := complement(reachedFromInfected)
	for i, fed := range r.fed {
		naive[i] = naive[i] || fed && !s.IsInfected[i]
	}
	naive = r.healthy.Reach(naive)
	for i := range r.home {
		r.home[i] = r.susceptible[i] && naive[i]
	}
	for _, i := range s.Infected {
		if len(r.nearest(i, r.home)) == 0 {
			for _, source := range r.nearest(i, r.susceptible) {
				naive[source] = true
			}
		}
	}
	naive = r.healthy.Reach(naive)
	for i := range r.home {
		r.home[i] = r.susceptible[i] && naive[i]
		r.afterInfection[i] = !naive[i] && !s.IsInfected[i]
	}
}

// nearest returns the members of set that are fewest flows upstream of a state.
func (r *routes) nearest(state int, set []bool) (found []int) {
	seen := map[int]bool{state: true}
	for level := []int{state}; len(level) > 0 && len(found) == 0; {
		var next []int
		for _, i := range level {
			for _, source := range r.upstream[i] {
				if seen[source] {
					continue
				}
				if seen[source], next = true, append(next, source); set[source] {
					found = append(found, source)
				}
			}
		}
		level = next
	}
	return found
}

// cleared returns the initial state with everyone who is or was infected sent back.
func (r *routes) cleared() []float64 { return r.clearing(r.leaving()) }

func (r *routes) leaving() []bool {
	leaving := slices.Clone(r.afterInfection)
	for _, i := range r.structure.Infected {
		leaving[i] = true
	}
	return leaving
}

// clearing returns the initial state with those in the leaving states back where
// they were infected from, shared in proportion to the sizes of those places.
func (r *routes) clearing(leaving []bool) []float64 {
	initial := r.values.Initial
	x := slices.Clone(initial)
	for i, amount := range initial {
		if amount == 0 || !leaving[i] {
			continue
		}
		x[i] = 0
		homes, size := r.nearest(i, r.home), 0.0
		for _, home := range homes {
			size += initial[home]
		}
		for _, home := range homes {
			if size > 0 {
				x[home] += amount * initial[home] / size
			} else {
				x[home] += amount / float64(len(homes))
			}
		}
	}
	return x
}

// emptied reports whether settling from start to end has used up a group of
// susceptibles that no births renew, and not by making them as susceptible elsewhere.
func (r *routes) emptied(start, end []float64) bool {
	var risk []float64
	for i, home := range r.home {
		if !home || start[i] == 0 || end[i] > 0 || r.isOpen(i) {
			continue
		}
		if risk == nil {
			risk = r.risks()
		}
		if !slices.ContainsFunc(digraph.Members(r.healthy.Reach(digraph.Set(r.n, []int{i}))), func(j int) bool {
			return end[j] > 0 && r.susceptible[j] && risk[j] >= risk[i]*(1-1e-9)
		}) {
			return true
		}
	}
	return false
}

// isOpen reports whether a state is part of a population with births.
func (r *routes) isOpen(state int) bool {
	linked := make(digraph.Graph, r.n)
	for to, sources := range r.upstream {
		for _, from := range sources {
			linked.Add(from, to)
			linked.Add(to, from)
		}
	}
	population := digraph.Members(linked.Reach(digraph.Set(r.n, []int{state})))
	birthsGoElsewhere := r.hasBirths[state] && r.drained[state] && slices.Contains(r.fed, true)
	return birthsGoElsewhere || slices.ContainsFunc(population, func(i int) bool { return r.fed[i] && !r.isSink[i] })
}

// risks returns each state's rate of infection when all states are the same size.
func (r *routes) risks() []float64 {
	risk := make([]float64, r.n)
	rates := r.flowRates().At(r.options.Time, slices.Repeat([]float64{r.scale / float64(r.n)}, r.n))
	for k, f := range r.structure.Flows {
		for _, from := range f.From {
			if f.New {
				risk[from.State] += rates[k]
			}
		}
	}
	return risk
}
