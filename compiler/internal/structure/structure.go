// Package structure derives what analysis needs from a lowered model: its
// flows, its infected states, F and V, the Jacobian, and the terms that decide
// which totals are conserved.
package structure

import (
	"slices"

	"epirun/internal/graph"
	"epirun/internal/model"
)

type deriver struct {
	*model.Structure
	model *model.Model
	g     *graph.Graph
	probe *probe
}

// Derive works on a fork of the model's graph, and leaves the model as it is.
func Derive(m *model.Model) *model.Structure {
	g := m.Graph.Fork()
	d := &deriver{&model.Structure{Graph: g}, m, g, &probe{g: g}}
	d.Flows = slices.Concat(m.Flows, d.matchEquations())
	d.findInfected()
	d.splitInfections()
	if len(m.States) <= model.MostDense {
		d.differentiate()
		d.collectMonomials()
	}
	d.findComplements()
	return d.Structure
}

func (d *deriver) involves(shares []model.Share, infected bool) bool {
	return slices.ContainsFunc(shares, func(s model.Share) bool { return d.IsInfected[s.State] == infected })
}

// markNewInfections settles Flow.New for every flow.
func (d *deriver) markNewInfections() {
	fromUninfected := func(f model.Flow) bool {
		return d.involves(f.From, false) && d.involves(f.To, true) && (f.New || !f.NewIsDecided)
	}
	anyFromUninfected := slices.ContainsFunc(d.Flows, fromUninfected)
	for i, f := range d.Flows {
		fromOutside := len(f.From) == 0 && d.involves(f.To, true)
		if !f.NewIsDecided {
			d.Flows[i].New = fromUninfected(f) || fromOutside && !anyFromUninfected
		}
	}
}

// splitInfections builds 𝓕 and 𝓥, and their forms per head.
func (d *deriver) splitInfections() {
	d.markNewInfections()
	count := len(d.Infected)
	d.Infections, d.Transitions = make([]graph.Node, count), make([]graph.Node, count)
	d.probe.zero(func(state int) bool { return d.IsInfected[state] })
	for _, f := range d.Flows {
		if !d.involves(f.From, true) && !d.involves(f.To, true) {
			continue
		}
		var perHead []part
		if len(d.model.States) <= model.MostPerHead {
			perHead = d.perHead(f)
		}
		add := func(share model.Share, sign float64, vector []graph.Node, matrix *[]graph.Entry) {
			row, infected := slices.BinarySearch(d.Infected, share.State)
			if !infected {
				return
			}
			vector[row] = d.g.AddScaled(vector[row], sign*share.Amount, f.Rate)
			for _, part := range perHead {
				column, _ := slices.BinarySearch(d.Infected, part.state)
				*matrix = append(*matrix, graph.Entry{Row: row, Column: column, Value: d.g.AddScaled(graph.Zero, sign*share.Amount, part.coefficient)})
			}
		}
		for _, share := range f.From {
			add(share, 1, d.Transitions, &d.PerHeadV)
		}
		for _, share := range f.To {
			if f.New {
				add(share, 1, d.Infections, &d.PerHeadF)
			} else {
				add(share, -1, d.Transitions, &d.PerHeadV)
			}
		}
	}
}

func (d *deriver) differentiate() {
	all := make([]int, len(d.model.States))
	for i := range all {
		all[i] = i
	}
	d.Jacobian = d.g.Jacobian(d.model.RHS, all)
	d.F, d.V = d.g.Jacobian(d.Infections, d.Infected), d.g.Jacobian(d.Transitions, d.Infected)
	for _, entries := range [][]graph.Entry{d.F, d.V} {
		for i := range entries {
			entries[i].Column, _ = slices.BinarySearch(d.Infected, entries[i].Column)
		}
	}
}

func (d *deriver) collectMonomials() {
	x := newExpander(d.g, false)
	numbers := map[fingerprint]int{}
	for state, rate := range d.model.RHS {
		for _, t := range x.expand(rate) {
			number, seen := numbers[x.print(t.monomial)]
			if !seen {
				number, numbers[x.print(t.monomial)] = len(d.Monomials), len(d.Monomials)
				d.Monomials = append(d.Monomials, model.Monomial{Value: t.monomial, Reads: d.g.Inputs(graph.State, t.monomial)})
			}
			monomial := &d.Monomials[number]
			monomial.Terms = append(monomial.Terms, model.Term{State: state, Coefficient: t.signedCoefficient(d.g)})
		}
	}
}

func (d *deriver) findComplements() {
	d.HasComplement = make([]bool, len(d.model.Params))
	for _, n := range d.g.Needed(d.model.RHS...) {
		if in := d.g.At(n); in.Op == graph.Sub && in.Args[0] == graph.One && d.g.At(in.Args[1]).Op == graph.Input && !d.g.Reads(n, ^graph.Param) {
			_, param := d.g.At(in.Args[1]).Input()
			d.HasComplement[param] = true
		}
	}
}
