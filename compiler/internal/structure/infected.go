package structure

import (
	"slices"

	"epirun/internal/digraph"
	"epirun/internal/graph"
	"epirun/internal/model"
)

// cause is a flow with the states, other than its sources, that make it run.
type cause struct {
	model.Flow
	drivers    []int
	contagious bool // it moves nobody unless a driver is present, as S -> I needs I
}

func (d *deriver) findInfected() {
	if d.Infected = d.model.Infected; !d.model.ListedAt.Given() {
		if causes, ok := d.causes(); ok {
			d.infer(causes)
		} else {
			d.Ambiguous = digraph.Members(slices.Repeat([]bool{true}, len(d.model.States)))
		}
	}
	d.IsInfected = digraph.Set(len(d.model.States), d.Infected)
	if d.model.ListedAt.Given() {
		d.findUnlisted()
	}
}

// causes reports false if that would take too long, as when each of many flows reads every state.
func (d *deriver) causes() ([]cause, bool) {
	const mostWork = 20_000_000
	causes, work := make([]cause, len(d.Flows)), 0
	for i, f := range d.Flows {
		d.probe.zero(func(state int) bool { return !contains(f.From, state) })
		c := cause{Flow: f, drivers: d.probe.drivers(f.Rate)}
		c.contagious = len(c.drivers) > 0 && len(f.From) > 0 && d.probe.vanishes(f.Rate) || f.New
		if causes[i], work = c, work+len(d.probe.values); work > mostWork {
			return nil, false
		}
	}
	d.findConsumedDrivers(causes)
	return causes, true
}

// findConsumedDrivers reads T + V -> I as T -> I driven by V, the source that I
// leads back to soonest: a virus is used up as it infects.
func (d *deriver) findConsumedDrivers(causes []cause) {
	var influence digraph.Graph
	for i, c := range causes {
		if len(c.From) < 2 || len(c.To) == 0 || len(c.drivers) > 0 {
			continue
		}
		if influence == nil {
			influence = d.influence(causes, make([]bool, len(d.model.States)))
		}
		for queue := []int{c.To[0].State}; ; {
			if k := slices.IndexFunc(c.From, func(s model.Share) bool { return slices.Contains(queue, s.State) }); k >= 0 {
				causes[i].drivers, causes[i].From, causes[i].contagious = []int{c.From[k].State}, slices.Delete(slices.Clone(c.From), k, k+1), true
				break
			}
			reached := len(queue)
			for _, state := range queue {
				queue = append(queue, influence[state]...)
			}
			if queue = slices.Compact(slices.Sorted(slices.Values(queue))); len(queue) == reached {
				break
			}
		}
	}
}

func contains(shares []model.Share, state int) bool {
	return slices.ContainsFunc(shares, func(s model.Share) bool { return s.State == state })
}

// influence has an edge from x to y when x alone can make y grow. The source of
// a contagious flow cannot, but its drivers count as if the source were full.
func (d *deriver) influence(causes []cause, skip []bool) digraph.Graph {
	g := make(digraph.Graph, len(d.model.States))
	for _, c := range causes {
		var from []int
		if c.contagious || len(c.From) == 0 {
			from = c.drivers
		} else {
			for _, share := range c.From {
				from = append(from, share.State)
			}
		}
		for _, x := range from {
			for _, y := range c.To {
				if !skip[x] && !skip[y.State] {
					g.Add(x, y.State)
				}
			}
		}
	}
	return g
}

// infer takes as infected the states on a cycle of influence that passes through
// a contagious flow: I drives S -> E, E becomes I, and with relapse so does R.
func (d *deriver) infer(causes []cause) {
	// The susceptibles can lie on such a cycle too, through births or importation.
	// First only those that are born are kept off it, and then all of them.
	for _, onlyBorn := range []bool{true, false} {
		if d.inferWithout(causes, d.susceptibles(causes, onlyBorn)); len(d.Infected)+len(d.Ambiguous) > 0 {
			return
		}
	}
	// In (beta*I + imports)*S, contagion is only a part of the flow.
	widened := slices.Clone(causes)
	for i, c := range widened {
		widened[i].contagious = len(c.From) > 0 && len(c.drivers) > 0
	}
	if d.inferWithout(widened, d.susceptibles(widened, false)); len(d.Infected)+len(d.Ambiguous) == 0 {
		d.inferWithout(d.withImpliedSusceptibles(causes), make([]bool, len(d.model.States)))
		if !d.leadsEverywhere(causes) {
			d.Infected, d.Ambiguous = nil, nil
		}
	}
}

// leadsEverywhere reports whether every other state is one that the infected move
// on to. If not, what looked like infection is a population with limited growth.
func (d *deriver) leadsEverywhere(causes []cause) bool {
	onward := make(digraph.Graph, len(d.model.States))
	for _, c := range causes {
		if len(c.From) == 1 && len(c.To) > 0 && len(c.drivers) == 0 {
			onward.Add(c.From[0].State, c.To[0].State)
		}
	}
	reached := onward.Reach(digraph.Set(len(onward), d.Infected))
	return !slices.ContainsFunc(d.g.Inputs(graph.State, d.model.RHS...), func(state int) bool { return !reached[state] })
}

// withImpliedSusceptibles counts -> I: beta*I*(1 - I) as contagious. It needs a
// way out of I, which tells an SIS model from logistic growth.
func (d *deriver) withImpliedSusceptibles(causes []cause) []cause {
	implied, x := slices.Clone(causes), newExpander(d.g, true)
	d.probe.zero(func(int) bool { return true })
	for i, c := range causes {
		implied[i].contagious = len(c.From) == 0 && len(c.To) == 1 && d.probe.vanishes(c.Rate) &&
			slices.ContainsFunc(x.expand(c.Rate), func(t term) bool { return t.hasComplement }) &&
			slices.ContainsFunc(causes, func(exit cause) bool { return contains(exit.From, c.To[0].State) && len(exit.drivers) == 0 })
	}
	return implied
}

func (d *deriver) susceptibles(causes []cause, onlyBorn bool) []bool {
	n := len(d.model.States)
	source, target, born := make([]bool, n), make([]bool, n), make([]bool, n)
	for _, c := range causes {
		for _, share := range c.From {
			source[share.State] = source[share.State] || c.contagious
		}
		for _, share := range c.To {
			target[share.State] = target[share.State] || c.contagious
			born[share.State] = born[share.State] || len(c.From) == 0
		}
	}
	for state := range source {
		source[state] = source[state] && !target[state] && (born[state] || !onlyBorn)
	}
	return source
}

func (d *deriver) inferWithout(causes []cause, skip []bool) {
	var infected []int
	components, componentOf := d.influence(causes, skip).Components(), make([]int, len(skip))
	for k, component := range components {
		for _, state := range component {
			componentOf[state] = k
		}
	}
	entries := make([][]cause, len(components)) // for each cycle, the contagious flows that enter it
	for _, c := range causes {
		for _, to := range c.To {
			k := componentOf[to.State]
			comesFromWithin := len(c.From) > 0 && !slices.ContainsFunc(c.From, func(s model.Share) bool { return componentOf[s.State] != k })
			if c.contagious && !comesFromWithin && slices.ContainsFunc(c.drivers, func(driver int) bool { return componentOf[driver] == k }) {
				entries[k] = append(entries[k], c)
			}
		}
	}
	for state, k := range componentOf {
		if entries[k] != nil {
			infected = append(infected, state)
		}
	}
	// If one cycle feeds only on another, as in a rumour model, either could be the disease.
	for _, entering := range entries {
		if entering != nil && !slices.ContainsFunc(entering, func(c cause) bool {
			return len(c.From) == 0 || slices.ContainsFunc(c.From, func(s model.Share) bool { return entries[componentOf[s.State]] == nil })
		}) {
			d.Ambiguous = infected
			return
		}
	}
	d.Infected = infected
}
