// Package trial is a model at one setting: it runs it, analyses it, and answers
// measures about it, doing each piece of work only when asked and only once.
package trial

import (
	"cmp"
	"context"
	"slices"

	"epirun/internal/diag"
	"epirun/internal/graph"
	"epirun/internal/kernel"
	"epirun/internal/model"
	"epirun/runtime/internal/ode"
	"epirun/runtime/internal/steady"
)

// Setting is all that a result depends on besides the model.
type Setting struct {
	model.Values
	Overrides         []model.Override // that gave the values
	Time              model.Time
	Solver            model.Solver
	Backend           kernel.Backend
	FiniteDifferences bool
}

// Trial is for one goroutine.
type Trial struct {
	Setting
	Model    *model.Model
	Warnings diag.List

	ctx        context.Context
	problem    *steady.Problem
	problemErr error
	finals     map[bool][]float64 // without and with the totals of named flows
}

// New returns a trial. It does no work yet.
func New(ctx context.Context, m *model.Model, s Setting) *Trial {
	return &Trial{Setting: s, Model: m, ctx: ctx}
}

// At returns a trial of the same model at another setting.
func (t *Trial) At(s Setting) *Trial { return New(t.ctx, t.Model, s) }

// Steady returns the trial's equilibrium problem.
func (t *Trial) Steady() (*steady.Problem, error) {
	if t.problem == nil && t.problemErr == nil {
		t.problem, t.problemErr = steady.New(t.ctx, t.Model, t.Values, steady.Options{
			Time: t.Time.Start, Backend: t.Backend, FiniteDifferences: t.FiniteDifferences,
		})
	}
	return t.problem, t.problemErr
}

type kernelKey struct {
	method     *ode.Method
	backend    kernel.Backend
	withTotals bool
}

func (t *Trial) method() *ode.Method {
	if t.Solver.Method == "rk4" {
		return ode.RK4
	}
	return ode.DormandPrince
}

// rates returns the right-hand side, with the named flows as further states if asked.
func (t *Trial) rates(withTotals bool) []graph.Node {
	rates := slices.Clip(t.Model.RHS)
	if withTotals {
		for _, named := range t.Model.Named {
			rates = append(rates, named.Rate)
		}
	}
	return rates
}

func (t *Trial) kernel(withTotals bool) *ode.Kernel {
	m := t.Model
	return model.Cached(&m.Cache, kernelKey{t.method(), t.Backend, withTotals}, func() *ode.Kernel {
		return ode.Compile(ode.System{Graph: m.Graph, RHS: t.rates(withTotals), IEEE: m.IEEE}, t.method(), t.Backend)
	})
}

// BackendInUse returns the back end that runs the model on this machine.
func (t *Trial) BackendInUse() kernel.Backend { return t.kernel(false).Backend() }

// rtol returns the relative tolerance in force.
func (t *Trial) rtol() float64 { return cmp.Or(t.Solver.RTol, ode.DefaultRTol) }

// walk runs the model. It calls visit at the start and after each step, until
// visit returns false. Nothing is stored, so any run takes the same memory.
func (t *Trial) walk(withTotals bool, visit func(*ode.Solver) bool) error {
	s := t.kernel(withTotals).Start(t.Params, t.Initial, ode.Options{
		Start: t.Time.Start, Stop: t.Time.Stop, RTol: t.Solver.RTol, ATol: t.Solver.ATol, Dt: t.Solver.Dt,
		Stiffness: map[string]ode.Stiffness{"": ode.StiffWhenNeeded, "auto": ode.StiffWhenNeeded, "stiff": ode.AlwaysStiff}[t.Solver.Method],
	})
	signs := t.watchSigns(s)
	for steps := 0; visit(s) && !s.Done(); steps++ {
		if steps%64 == 0 && t.ctx.Err() != nil {
			return t.ctx.Err()
		}
		if failure := s.Step(); failure != nil {
			return t.explain(failure, withTotals)
		}
		if s.Lowest() < signs.floor {
			signs.report(s)
		}
	}
	t.warnOfCoarseStep(s)
	return nil
}

// stateAt returns the state at a time within the run.
func (t *Trial) stateAt(time float64, withTotals bool) ([]float64, error) {
	if state := t.finals[withTotals]; state != nil && time == t.Time.Stop {
		return state, nil
	}
	state := make([]float64, len(t.rates(withTotals)))
	err := t.walk(withTotals, func(s *ode.Solver) bool {
		if s.To >= time {
			s.At(time, state)
		}
		return s.To < time
	})
	if err == nil && time == t.Time.Stop {
		if t.finals == nil {
			t.finals = map[bool][]float64{}
		}
		t.finals[withTotals] = state
	}
	return state, err
}
