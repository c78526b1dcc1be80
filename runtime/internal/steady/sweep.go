package steady

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"epirun/internal/graph"
	"epirun/runtime/internal/ode"
)

// mostSwept is the most free states for which a sweep is worth its factorisations.
const mostSwept = 100

// rung is the model held at one amount of infection, by forcing new infections
// at a rate that may be negative. Where no forcing is needed, there is an equilibrium.
type rung struct {
	state           []float64
	amount, forcing float64
}

// excess is the forcing per head. Unlike the forcing, it is not 0 without infection.
func (r rung) excess() float64 { return r.forcing / r.amount }

type sweeper struct {
	*solver
	push     []float64 // what one unit of forcing does to each state
	bordered blas64.General
	pivots   []int
	step     []float64
}

// sweep goes from next to no infection to the most that the population can hold.
// It returns the states on both sides of each place where the forcing changes
// sign or comes near to it, so that a close pair of equilibria is not missed.
// Swept is false if the model could not be held at many amounts.
func (s *search) sweep(solver *solver) (starts [][]float64, swept bool) {
	m := len(solver.free) + 1
	w := &sweeper{solver, make([]float64, s.n), blas64.General{Rows: m, Cols: m, Stride: m, Data: make([]float64, m*m)}, make([]int, m), make([]float64, m)}
	start := make([]float64, s.n)
	s.guess(start, solver.face, 0.1)
	rates := s.flowRates().At(s.options.Time, start)
	for k, f := range s.structure.Flows {
		for i, share := range slices.Concat(f.From, f.To) {
			if f.New {
				w.push[share.State] += math.Copysign(share.Amount, float64(i-len(f.From))) * rates[k]
			}
		}
	}
	s.guess(start, solver.face, 1e-9)
	rungs := w.refine(w.climb(start))
	excess := func(k int) float64 { return rungs[k].excess() }
	for k := 1; k < len(rungs); k++ {
		switch here := math.Abs(excess(k)); {
		case (excess(k) > 0) != (excess(k-1) > 0):
			starts = append(starts, rungs[k-1].state, rungs[k].state)
		case k+1 < len(rungs) && excess(k)*excess(k+1) > 0 && here < 0.99*max(math.Abs(excess(k-1)), math.Abs(excess(k+1))) && here <= min(math.Abs(excess(k-1)), math.Abs(excess(k+1))):
			starts = append(starts, rungs[k-1].state, rungs[k+1].state)
		}
	}
	for k, state := range starts {
		starts[k] = slices.Clone(state)
		for _, i := range solver.free {
			starts[k][i] = math.Abs(state[i])
		}
	}
	return starts, len(rungs) > 10
}

// climb returns rungs in order: by factors up to the top, and evenly near it.
func (w *sweeper) climb(start []float64) []rung {
	const factor, halvings, evenParts = 4, 3, 5
	last, rungs := rung{state: start}, make([]rung, 0, 32)
	reach := func(amount float64) bool {
		next, ok := w.hold(last, amount)
		if !ok || slices.ContainsFunc(w.free, func(i int) bool { return !w.structure.IsInfected[i] && next.state[i] < -1e-6*w.scale }) {
			return false
		}
		last, rungs = next, append(rungs, next)
		return true
	}
	top := 1e-9 * w.scale
	for top < 1e6*w.scale && reach(top) {
		top *= factor
	}
	if len(rungs) == 0 {
		return nil
	}
	for range halvings {
		if middle := (last.amount + top) / 2; !reach(middle) {
			top = middle
		}
	}
	for part, highest := evenParts-1.0, last.amount; part > 0; part-- {
		reach(highest * part / evenParts)
	}
	slices.SortFunc(rungs, func(a, b rung) int { return cmp.Compare(a.amount, b.amount) })
	return rungs
}

// refine halves each gap in which the excess is small beside its changes nearby,
// as it may then cross 0 there more often than the two ends show.
func (w *sweeper) refine(rungs []rung) []rung {
	const rounds, narrowest = 4, 1.15
	for round, before := 0, 0; round < rounds && len(rungs) > before; round++ {
		finer := make([]rung, 0, len(rungs)+8)
		for k, r := range rungs {
			if finer = append(finer, r); k+1 == len(rungs) || rungs[k+1].amount < narrowest*r.amount {
				continue
			}
			change := 0.0
			for j := max(k, 1); j < min(k+3, len(rungs)); j++ {
				change = max(change, math.Abs(rungs[j].excess()-rungs[j-1].excess()))
			}
			if min(math.Abs(r.excess()), math.Abs(rungs[k+1].excess())) < change {
				if middle, ok := w.hold(r, math.Sqrt(r.amount*rungs[k+1].amount)); ok {
					finer = append(finer, middle)
				}
			}
		}
		before, rungs = len(rungs), finer
	}
	return rungs
}

// hold finds the rung at an amount by Newton's method, from a neighbour.
func (w *sweeper) hold(from rung, amount float64) (rung, bool) {
	r, m := rung{state: slices.Clone(from.state), amount: amount}, len(w.free)
	x := r.state
	for range 8 {
		w.rhs.jacobian(x, w.jacobian)
		w.imbalance(x)
		w.step[m], w.bordered.Data[m*(m+1)+m] = amount, 0
		for k, i := range w.free {
			row, source := w.bordered.Data[k*(m+1):], w.jacobian.RawRowView(i)
			for l, j := range w.free {
				row[l] = -source[j]
			}
			counts := graph.Truth(w.structure.IsInfected[i])
			row[m], w.step[k] = -w.push[i], w.rates[k]
			w.bordered.Data[m*(m+1)+k], w.step[m] = counts, w.step[m]-counts*x[i]
		}
		for b, t := range w.totals {
			k := w.row[t.pivot]
			for l, j := range w.free {
				w.bordered.Data[k*(m+1)+l] = t.weights[j]
			}
			w.bordered.Data[k*(m+1)+m], w.step[k] = 0, w.levels[b]-floats.Dot(t.weights, x)
		}
		if !ode.Factor(w.bordered, w.pivots) || !substitute(w.bordered, w.pivots, w.step) {
			break
		}
		moved := 0.0
		for k, i := range w.free {
			x[i] += w.step[k]
			moved = max(moved, math.Abs(w.step[k])/(math.Abs(x[i])+1e-3*amount))
		}
		if r.forcing = w.step[m]; moved < 0.02 {
			return r, true
		}
	}
	return r, false
}
