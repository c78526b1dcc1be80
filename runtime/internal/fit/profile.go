package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"epirun/internal/graph"
	"epirun/internal/model"
	"epirun/runtime/internal/indices"
)

// quantity is a function of the shares, with its slopes.
type quantity func(shares []float64) (value float64, slopes []float64)

// intervals is what the profiles found.
type intervals struct {
	estimates []Estimate
	r0        *Estimate
	better    *point   // than the best so far
	unsure    []string // the names whose interval may be too narrow
}

// end is one end of an interval.
type end struct {
	value  float64
	isSure bool
	better *point
	shares []float64 // where it was found
}

// cut is how far the log-likelihood falls at the ends of a 95% interval. With an
// estimated sd it comes from the F test, as chi-square is too narrow for a few points.
func (p *Problem) cut() float64 {
	const chiSquare = 3.841458820694124
	n, free := float64(len(p.data)), float64(len(p.data)-len(p.Unknowns))
	if free < 1 || !slices.ContainsFunc(p.Series, func(o model.Observed) bool {
		return o.HasOwnSD() || o.Noise == model.Normal && slices.ContainsFunc(p.Unknowns, func(u model.Unknown) bool {
			return u.Kind == graph.Param && slices.Contains(o.Spread.Graph.Inputs(graph.Param, o.Spread.Node), u.Index)
		})
	}) {
		return chiSquare / 2
	}
	t := distuv.StudentsT{Sigma: 1, Nu: free}.Quantile(0.975)
	return n / 2 * math.Log1p(t*t/free)
}

// covariance inverts the curvature, with as much added as a flat range has.
func (p *point) covariance() *mat.SymDense {
	k := len(p.shares)
	curvature, inverse := mat.NewSymDense(k, slices.Clone(p.curvature)), mat.NewSymDense(k, nil)
	for i := range k {
		curvature.SetSym(i, i, (1+1e-12)*curvature.At(i, i)+12)
	}
	if factor := new(mat.Cholesky); factor.Factorize(curvature) {
		_ = factor.InverseTo(inverse) // it is only a guide to the scale
	}
	return inverse
}

func deviation(covariance *mat.SymDense, slopes []float64) float64 {
	v := mat.NewVecDense(len(slopes), slopes)
	return math.Sqrt(max(0, mat.Inner(v, covariance, v)))
}

// logR0 is the logarithm of R0 plus a shift, which keeps it finite where R0 is 0.
func (p *Problem) logR0(shift float64) quantity {
	at := func(shares []float64) float64 { return math.Log(p.r0(p.values(shares)) + shift) }
	return func(shares []float64) (float64, []float64) {
		value, slopes := at(shares), make([]float64, len(shares))
		for k, share := range shares {
			moved := slices.Clone(shares)
			moved[k] += math.Copysign(1e-7, 0.5-share)
			slopes[k] = (at(moved) - value) / (moved[k] - share)
		}
		return value, slopes
	}
}

func (p *Problem) profile(optima []*point) *intervals {
	best, found := optima[0], &intervals{}
	var quantities []quantity
	for k := range p.Unknowns {
		slopes := make([]float64, len(p.Unknowns))
		slopes[k] = 1
		quantities = append(quantities, func(shares []float64) (float64, []float64) { return shares[k], slopes })
	}
	r0 := p.r0(p.values(best.shares))
	shift := max(r0/100, 1e-6)
	if !math.IsNaN(r0) {
		quantities = append(quantities, p.logR0(shift))
	}
	ends := make([]end, 2*len(quantities))
	p.each(len(ends), func() *descent { return p.descentAt(best.tolerance()) }, func(d *descent, i int) {
		i = len(ends) - 1 - i // R0 takes longest
		d.plain = best
		ends[i] = d.profileEnd(optima, quantities[i/2], float64(2*(i%2)-1))
		ends[i].shares = d.plain.shares
	})
	for k := range quantities {
		low, high, name := ends[2*k], ends[2*k+1], "R0"
		if k < len(p.Unknowns) {
			s := p.scales[k]
			name = p.Unknowns[k].Name
			e := indices.Estimate{Value: s.value(snapped(best.shares[k])), Lower: s.value(snapped(low.value)), Upper: s.value(snapped(high.value))}
			found.estimates = append(found.estimates, Estimate{Name: name, Estimate: e, OpenBelow: e.Lower == s.Low, OpenAbove: e.Upper == s.High, LimitedBy: p.limitOf(k, low, high)})
		} else {
			found.r0 = &Estimate{Name: name, LimitedBy: p.limitOf(k, low, high)}
			found.r0.Estimate = indices.Estimate{Value: r0, Lower: min(max(math.Exp(low.value)-shift, 0), r0), Upper: max(math.Exp(high.value)-shift, r0)}
		}
		if !low.isSure || !high.isSure {
			found.unsure = append(found.unsure, name)
		}
	}
	for _, e := range ends {
		if e.better != nil && (found.better == nil || e.better.cost < found.better.cost) {
			found.better = e.better
		}
	}
	return found
}

// limitOf names an unknown, other than the k-th, that is held by its range at one of some ends.
func (p *Problem) limitOf(k int, ends ...end) string {
	for _, e := range ends {
		for other, share := range e.shares {
			if bound := math.Round(share); other != k && math.Abs(share-bound) < 1e-4 && !p.isNatural(other, bound) {
				return p.Unknowns[other].Name
			}
		}
	}
	return ""
}

// isNatural reports whether an end of a range, 0 or 1 as a share, is one that cannot be moved.
func (p *Problem) isNatural(k int, share float64) bool {
	u, v := p.Unknowns[k], p.scales[k].value(share)
	own := p.trial.Model.Quantity(u.Kind, u.Index).Range
	return v == 0 || own != nil && (v == own.Low || v == own.High)
}

// snapped puts on a bound what a descent could only bring near it.
func snapped(share float64) float64 {
	if bound := math.Round(share); math.Abs(share-bound) < 1e-7 {
		return bound
	}
	return share
}

// profileEnd finds how far a quantity can go, up or down by sign, before the fit is too poor.
//
// A spring pulls the quantity towards a target. Wherever the descent comes to rest is exactly on the
// profile, and the spring's force is the slope there. So Newton's method can place the next target.
func (d *descent) profileEnd(optima []*point, q quantity, sign float64) end {
	least, cut := optima[0].cost, d.cut()
	signed := func(p *point) float64 {
		v, _ := q(p.shares)
		return sign * v
	}
	inside, low, high := optima[0], signed(optima[0]), math.Inf(1)
	for _, rival := range optima[1:] {
		if v := signed(rival); rival.cost < least+cut && v > low {
			inside, low = rival, v
		}
	}
	_, slopes := q(inside.shares)
	scale := deviation(inside.covariance(), slopes)
	if !(scale > 1e-12*floats.Norm(slopes, 2)) {
		return end{value: sign * low, isSure: scale >= 0}
	}
	stiffness, stride := 30/(scale*scale), math.Sqrt(2*cut)*scale
	wanted, force, target := low+stride, stride/(scale*scale), 0.0
	d.tolerance, d.penalty = 1e-6, func(p *point) {
		v, slopes := q(p.shares)
		p.pull(stiffness, v-sign*target, slopes)
	}
	for round := 0; round < 60 && d.ctx.Err() == nil; round++ {
		target = wanted + force/stiffness
		p := d.polish(inside.shares)
		v, excess := signed(p), p.cost-least
		force = stiffness * (target - v)
		switch {
		case excess < -1e-3:
			return end{value: sign * v, better: p}
		case math.Abs(excess-cut) < 1e-3:
			return end{value: sign * newtonStep(v, excess, cut, force, 0.1*scale), isSure: p.isSettled}
		case excess < cut && v < low+1e-5*scale && math.IsInf(high, 1): // the ranges allow no more
			return end{value: sign * max(v, low), isSure: p.isSettled}
		case excess < cut:
			inside, low = p, max(low, v)
		default:
			high = min(high, v)
		}
		if high-low < 1e-5*scale { // the profile jumps
			return end{value: sign * high, isSure: p.isSettled}
		}
		stride *= 2
		if wanted = newtonStep(v, excess, cut, force, stride); !(low < wanted && wanted < high) || round > 8 {
			wanted = min((low+high)/2, low+stride)
		}
		if force = max(0, min(force, 10*cut/scale)); round > 4 && !math.IsInf(high, 1) {
			stiffness *= 4
		}
	}
	return end{value: sign * low}
}

// newtonStep works on the root of the excess, which for a parabola is a straight line.
func newtonStep(v, excess, cut, slope, longest float64) float64 {
	step := 2 * (math.Sqrt(cut*excess) - excess) / slope
	if !(slope > 0 && excess > 1e-6) {
		step = math.Copysign(longest, cut-excess) * graph.Truth(math.Abs(excess-cut) >= 1e-3)
	}
	return v + min(max(step, -longest), longest)
}
