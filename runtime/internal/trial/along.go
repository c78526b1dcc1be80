package trial

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"epirun/internal/diag"
	"epirun/internal/graph"
	"epirun/internal/kernel"
	"epirun/internal/model"
	"epirun/runtime/internal/course"
)

// gauge reads one expression at many times of a run.
type gauge struct {
	*evaluation
	at       diag.Text
	machine  *kernel.Machine
	local    []int // the calls that are read anew at each time
	rebinds  bool  // it reads a parameter that changes
	showsAll bool  // NaN and infinity are values like any other
}

type gaugeKey struct {
	node    graph.Node
	backend kernel.Backend
}

func (e *evaluation) gauge(n graph.Node, at diag.Text) *gauge {
	m := e.measure
	shape := kernel.Shape{States: len(e.Model.States), Extras: len(m.Calls)}
	key := gaugeKey{n, e.Backend}
	program := model.Cached(&m.Cache, key, func() *kernel.Program { return kernel.Compile(m.Graph, shape, []graph.Node{n}, e.Backend) })
	g := &gauge{e, at, program.Machine(e.Params), nil, slices.ContainsFunc(m.Graph.Inputs(graph.Param, n), e.changes), false}
	for _, index := range m.Graph.Inputs(graph.Extra, n) {
		if m.Calls[index].Kind.IsLocal() {
			g.local = append(g.local, index)
		} else {
			g.machine.Extras[index] = e.result(index)
		}
	}
	return g
}

// read puts the state at a time of the run's last stretch in states, and returns the expression there.
func (g *gauge) read(r *course.Run, time float64, states []float64) float64 {
	r.At(time, states)
	return g.reread(r.Params, time, states)
}

func (g *gauge) reread(params func(time float64) []float64, time float64, states []float64) float64 {
	if g.rebinds {
		g.machine.Bind(params(time))
	}
	for _, index := range g.local {
		if call := g.measure.Calls[index]; call.Kind == model.Rt {
			g.machine.Extras[index] = g.rt(call, time, &moment{states, params(time)})
		} else {
			g.machine.Extras[index] = g.carried(call, time)
		}
	}
	v := g.machine.At(time, states)[0]
	if !graph.IsFinite(v) && !g.showsAll {
		g.checkFinite(v, g.at, fmt.Sprintf(" at t = %.6g", time))
	}
	return v
}

func (t *Trial) gauges(columns []*model.Measure) ([]*gauge, error) {
	gauges := make([]*gauge, len(columns))
	for i, column := range columns {
		e := t.evaluation(column)
		if gauges[i] = e.gauge(column.Node, column.At); e.err != nil {
			return nil, e.err
		}
	}
	return gauges, nil
}

// Reading is a column to be read once, with the width for an incidence that has none.
type Reading struct {
	Column int
	Width  float64
	Into   *float64
}

// Read runs the model, and takes the readings that are due at each time.
func (t *Trial) Read(times []float64, columns []*model.Measure, due [][]Reading) error {
	gauges, err := t.gauges(columns)
	if err != nil {
		return err
	}
	return t.visitTimes(times, func(k int, states []float64, params func(float64) []float64) error {
		for _, r := range due[k] {
			g := gauges[r.Column]
			g.width = r.Width
			if *r.Into = g.reread(params, times[k], states); g.err != nil {
				return g.err
			}
		}
		return nil
	})
}

// Sample runs the model, and writes a row for each time: the states, or the
// columns if there are any. An incidence without a width has the given one, or
// for 0, the time since the row before.
func (t *Trial) Sample(times []float64, columns []*model.Measure, rows [][]float64, width float64) error {
	gauges, err := t.gauges(columns)
	if err != nil {
		return err
	}
	return t.visitTimes(times, func(k int, states []float64, params func(float64) []float64) error {
		if len(columns) == 0 {
			copy(rows[k], states)
		}
		for i, g := range gauges {
			g.width, g.showsAll = cmp.Or(width, times[k]-times[max(k-1, 0)]), t.Model.IEEE && !t.IsStochastic()
			if rows[k][i] = g.reread(params, times[k], states); g.err != nil {
				return g.err
			}
		}
		return nil
	})
}

// visitTimes runs the model, and calls visit at each of some times in order.
func (t *Trial) visitTimes(times []float64, visit func(k int, states []float64, params func(time float64) []float64) error) (failed error) {
	next := 0
	if t.IsStochastic() {
		var m moment
		for params := func(float64) []float64 { return m.params }; next < len(times) && failed == nil; next++ {
			if m, failed = t.drawnAt(times[next]); failed == nil {
				failed = visit(next, m.states[:len(t.Initial)], params)
			}
		}
		return failed
	}
	states := make([]float64, len(t.Initial))
	err := t.walk(func(s *course.Run) bool {
		for ; next < len(times) && times[next] <= s.To && failed == nil; next++ {
			s.At(times[next], states)
			failed = visit(next, states, s.Params)
		}
		return failed == nil
	})
	return cmp.Or(failed, err)
}

// Trace runs the model, and returns some of its states at the solver's own steps,
// which crowd where the path bends.
func (t *Trial) Trace(states []int) (points [][]float64, err error) {
	const mostPoints = 20_000
	stride, steps, all := 1, 0, make([]float64, len(t.Initial))
	err = t.walk(func(s *course.Run) bool {
		if len(points) == mostPoints {
			for k := range mostPoints / 2 {
				points[k] = points[2*k]
			}
			points, stride = points[:mostPoints/2], 2*stride
		}
		if steps%stride == 0 || s.Done() {
			point := make([]float64, len(states))
			s.At(s.To, all)
			for k, i := range states {
				point[k] = all[i]
			}
			points = append(points, point)
		}
		steps++
		return true
	})
	return points, err
}

type sample struct{ time, value float64 }

// highest returns the first maximum, over the whole run, of a call's argument
// times sign. Each step is sampled on its dense output, and every hump among the
// samples that might beat the best so far is climbed.
func (e *evaluation) highest(call model.Call, sign float64) sample {
	g := e.gauge(call.Arg, call.At)
	states := make([]float64, len(e.Initial))
	finest := e.samplesInTime(call.Arg) / (e.Time.Stop - e.Time.Start)
	best := sample{e.Time.Start, math.Inf(-1)}
	if call.Kind == model.Always { // only a hump that might pass 0 matters
		best.value = 0
	}
	var samples []sample
	err := e.walk(func(s *course.Run) bool {
		read := func(time float64) sample {
			now := sample{time, sign * g.read(s, time, states)}
			if now.value > best.value || now.value == best.value && time < best.time {
				best = now
			}
			return now
		}
		if s.Chance != nil && !e.measure.Graph.Reads(call.Arg, graph.Time) { // it changes only at events
			read(s.From)
			return e.err == nil
		}
		if last := len(samples) - 1; last >= 0 && samples[last].time == s.From {
			samples = append(samples[:0], samples[last])
		} else {
			samples = append(samples[:0], read(s.From))
		}
		h, top, bottom := s.To-s.From, samples[0].value, samples[0].value
		for k, parts := 1.0, max(2, math.Ceil(h*finest)); k <= parts; k++ {
			next := read(s.To - h*(parts-k)/parts)
			samples, top, bottom = append(samples, next), max(top, next.value), min(bottom, next.value)
		}
		if top+10*(top-bottom) < best.value {
			return e.err == nil
		}
		// Samples next to the ends show a hump that lies close to one.
		samples = slices.Insert(samples, 1, read(s.From+1e-4*h/float64(len(samples))))
		samples = slices.Insert(samples, len(samples)-1, read(s.To-1e-4*h/float64(len(samples))))
		for k := 1; k+1 < len(samples); k++ {
			left, top, right := samples[k-1], samples[k], samples[k+1]
			rise := top.value - min(left.value, right.value)
			isHump := top.value > left.value && top.value >= right.value && rise > 1e-15*math.Abs(top.value)
			if isHump && top.value+10*rise >= best.value {
				climb(read, left.time, right.time)
			}
		}
		return e.err == nil
	})
	e.ok(err, call.At)
	return best
}

// samplesInTime is the fewest samples for a run. The solver's steps know nothing
// of how an expression itself varies in time, which matters most if it can oscillate.
func (e *evaluation) samplesInTime(n graph.Node) float64 {
	g := e.measure.Graph
	if slices.ContainsFunc(g.Inputs(graph.Extra, n), func(i int) bool { return e.measure.Calls[i].Kind == model.Incidence }) {
		return 1000 // it also reads the past, where the steps were others
	}
	if !g.Reads(n, graph.Time) {
		return 0
	}
	for _, part := range g.Needed(n) {
		in := g.At(part)
		isPlain := in.Op <= graph.Abs || in.Op == graph.Exp || in.Op == graph.Add || in.Op == graph.Sub ||
			in.Op == graph.Mul && g.Reads(in.Args[0], graph.Time) != g.Reads(in.Args[1], graph.Time)
		if g.Reads(part, graph.Time) && !g.Reads(part, graph.State) && !isPlain {
			return 1000
		}
	}
	return 50
}

// climb narrows in on the maximum between two times, by golden sections.
func climb(read func(time float64) sample, low, high float64) {
	const inner = 2 - math.Phi
	left, right := read(low+inner*(high-low)), read(high-inner*(high-low))
	for range 45 {
		if left.value >= right.value {
			high, right = right.time, left
			left = read(low + inner*(high-low))
		} else {
			low, left = left.time, right
			right = read(high - inner*(high-low))
		}
	}
}
