package course

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"epirun/internal/diag"
	"epirun/internal/graph"
	"epirun/internal/kernel"
	"epirun/internal/model"
	"epirun/runtime/internal/chance"
)

const (
	mostFirings   = 2_000_000
	mostAtOneTime = 1000 // for each event, with next to no time between them
)

// timer gives the times of one event, from a list or at a period.
type timer struct {
	times               []float64
	first, period, last float64
	count               float64 // of the periods that have passed
}

func (t *timer) next() float64 {
	if t.period > 0 {
		// Rounding makes the third of every 0.1 fall on the row at 0.3.
		time, _ := strconv.ParseFloat(strconv.FormatFloat(t.first+t.count*t.period, 'g', 15, 64), 64)
		if t.count == 0 {
			time = t.first
		}
		if time <= t.last {
			return time
		}
	}
	if len(t.times) > 0 {
		return t.times[0]
	}
	return math.Inf(1)
}

func (t *timer) advance() {
	if t.count++; len(t.times) > 0 {
		t.times = t.times[1:]
	}
}

type timers struct {
	timers   []timer
	due      []float64 // the next time of each event
	effects  []*kernel.Machine
	firings  int
	crowded  int // firings since time last moved on
	lastTime float64
}

// newTimer reads the times of an event from the parameters at the start.
func newTimer(m *model.Model, e model.Event, params []float64, start, stop float64) (t timer, err error) {
	values := m.Graph.Evaluator(graph.Point{Params: params}.Input)
	value := func(f *model.Formula, otherwise float64) float64 {
		if f == nil {
			return otherwise
		}
		v := values.Value(f.Node)
		if !graph.IsFinite(v) || f == e.Every && (v <= 0 || (stop-start)/v > mostFirings) {
			err = diag.New(f.At, diag.BadValue, fmt.Sprintf("an event cannot have the time or period %g", v), "give a finite time, and a period above 0 that does not repeat millions of times")
		}
		return v
	}
	for _, f := range e.Times {
		if time := value(&f, 0); time >= start {
			t.times = append(t.times, time)
		}
	}
	slices.Sort(t.times)
	t.times = slices.Compact(t.times)
	if t.period = value(e.Every, 0); t.period > 0 && err == nil {
		t.first, t.last = value(e.From, m.Time.Start+t.period), value(e.Until, math.Inf(1))
		if t.count = max(0, math.Ceil((start-t.first)/t.period)-1); t.next() < start {
			t.advance()
		}
		if t.next() < start {
			err = diag.New(e.At, diag.BadValue, "this period is too short to count from so far back", "move `from` nearer to the run")
		}
	}
	return t, err
}

func (r *Run) setTimers(params []float64) error {
	for k, e := range r.events {
		t, err := newTimer(r.model, e, params, r.start, r.stop)
		if err != nil {
			return err
		}
		r.timers.timers, r.due, r.effects = append(r.timers.timers, t), append(r.due, t.next()), append(r.effects, r.code.effects[k].Machine(r.values))
	}
	return nil
}

func (r *Run) nextTimer() float64 {
	next := math.Inf(1)
	for _, time := range r.due {
		next = min(next, time)
	}
	return next
}

// firing is an event that is due, with its results if it has read them already.
type firing struct {
	event   int
	results []float64
}

// enqueue adds the events that have fallen due, and drops those that need a condition which no longer holds.
func (r *Run) enqueue(queue []firing, t float64, events []int) []firing {
	queue = slices.DeleteFunc(queue, func(f firing) bool { return !r.events[f.event].Persistent && !r.holds[slices.Index(r.owners, f.event)] })
	for _, k := range events {
		if queue = append(queue, firing{event: k}); r.events[k].Snapshot {
			queue[len(queue)-1].results = slices.Clone(r.results(k, t))
		}
	}
	return queue
}

// results are an event's amounts to move, and then its values to set.
func (r *Run) results(event int, t float64) []float64 {
	r.effects[event].Bind(r.values)
	return r.effects[event].At(t, r.state)
}

// fireAll fires the events that are due in the order listed, and then those that these set off.
func (r *Run) fireAll(t float64) error {
	due := r.newlyTrue(t)
	for k, time := range r.due {
		if time <= t {
			r.timers.timers[k].advance()
			r.due[k], due = r.timers.timers[k].next(), append(due, k)
		}
	}
	slices.Sort(due)
	for queue := r.enqueue(nil, t, due); len(queue) > 0; queue = r.enqueue(queue[1:], t, r.newlyTrue(t)) {
		if r.crowded++; t-r.lastTime > 1e-9*(r.stop-r.start) {
			r.crowded = 0
		}
		if r.firings, r.lastTime = r.firings+1, t; r.crowded > mostAtOneTime*len(r.events) || r.firings > mostFirings {
			return diag.New(r.events[queue[0].event].At, diag.EndlessEvents, fmt.Sprintf("events set each other off without end at t = %.6g", t),
				"leave a gap between the levels that switch a measure on and off, as in I > 100 and I < 50")
		}
		if err := r.fire(queue[0], t); err != nil {
			return err
		}
		r.followSeries(t)
	}
	return nil
}

// fire reads all of an event's right-hand sides before it writes any.
func (r *Run) fire(f firing, t float64) error {
	e, results := r.events[f.event], f.results
	if results == nil {
		results = r.results(f.event, t)
	}
	for k, v := range results {
		var at diag.Text
		isMove := k < len(e.Moves)
		if isMove {
			at = e.Moves[k].At
		} else {
			at = e.Set[k-len(e.Moves)].At
		}
		if !graph.IsFinite(v) && (isMove || !r.model.IEEE || e.Set[k-len(e.Moves)].Kind == graph.State) {
			return diag.New(at, diag.NotFinite, fmt.Sprintf("%s is not a finite number at t = %.6g", at.OneLine(), t), "look for a division by zero, or a root or logarithm of a negative number")
		}
		if r.Chance != nil && !isMove && e.Set[k-len(e.Moves)].Kind == graph.State && (!chance.IsWhole(v) || v < -0.5) {
			return diag.New(at, diag.NotCountable, fmt.Sprintf("a stochastic run counts whole individuals, and this is %.6g at t = %.6g", v, t), "use floor(…), or `move`, which rounds at random")
		}
		if isMove && v < 0 && v < -1e-9*r.Scale() {
			return diag.New(at, diag.BadValue, fmt.Sprintf("the amount to move is %.6g at t = %.6g", v, t), "keep it from going negative, as in max(0, x), or turn the arrow round")
		}
	}
	r.move(e.Moves, results)
	for k, o := range e.Set {
		switch flag, isDerived := r.flags[o.Index]; {
		case o.Kind == graph.State:
			r.state[o.Index] = results[len(e.Moves)+k]
		case isDerived:
			r.values[flag] = 1
			fallthrough
		default:
			r.values[o.Index] = results[len(e.Moves)+k]
		}
	}
	r.current.Bind(r.values)
	for i, v := range r.Params(t) {
		if p := r.model.Params[i]; r.Changes(i) && p.Range != nil && !p.Range.Holds(v) {
			return diag.New(e.At, diag.OutOfRange, fmt.Sprintf("this event makes %s %g at t = %.6g, outside its range of %g to %g", p.Name, v, t, p.Range.Low, p.Range.High), "change the event, or widen the range")
		}
	}
	return nil
}

// move never takes more than a state holds. Moves that together ask for more share what there is.
func (r *Run) move(moves []model.Flow, amounts []float64) {
	if len(moves) == 0 {
		return
	}
	asked, before := make([]float64, len(r.state)), slices.Clone(r.state)
	for k, move := range moves {
		for _, from := range move.From {
			asked[from.State] += from.Amount * max(0, amounts[k])
		}
	}
	for k, move := range moves {
		amount, share := max(0, amounts[k]), 1.0
		for _, from := range move.From {
			if held := max(0, before[from.State]); asked[from.State] > held {
				share = min(share, held/asked[from.State])
			}
		}
		if r.Chance != nil {
			amount, share = r.Chance.Round(amount*share), 1
			for _, from := range move.From {
				amount = min(amount, math.Floor(r.state[from.State]/from.Amount))
			}
		}
		for _, from := range move.From {
			if r.state[from.State] -= from.Amount * amount * share; math.Abs(r.state[from.State]) < 1e-14*before[from.State] {
				r.state[from.State] = 0
			}
		}
		for _, to := range move.To {
			r.state[to.State] += to.Amount * amount * share
		}
	}
}
