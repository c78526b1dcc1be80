package runtime

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"epirun/internal/diag"
	"epirun/internal/graph"
	"epirun/internal/model"
	"epirun/runtime/internal/trial"
)

// draw returns the setting at one random point, which depends only on the seed
// and its number. Derived parameters follow, and those that were set stay.
func draw(m *model.Model, base trial.Setting, seed uint64, number int) (trial.Setting, []Value, error) {
	const tries = 1000
	random := rand.New(rand.NewPCG(seed, uint64(number)))
	isSet := make([]bool, len(m.Params))
	for _, o := range base.Overrides {
		if o.Kind == graph.Param {
			isSet[o.Index] = true
		}
	}
	for range tries {
		s, g := base, graph.New()
		s.Overrides = slices.Clip(s.Overrides)
		var point []Value
		for i, p := range m.Params {
			if value, isNumber := p.Graph.Constant(p.Node); isNumber && !isSet[i] {
				value = drawValue(random, value, p.Range)
				point = append(point, Value{p.Name, value})
				s.Overrides = append(s.Overrides, model.Override{Kind: graph.Param, Index: i, Formula: model.Formula{Graph: g, Node: g.Const(value), At: p.At}})
			}
		}
		var faults diag.List
		s.Values, faults = m.Resolve(s.Time.Start, s.Overrides)
		if len(faults) == 0 && slices.Min(s.Initial) >= min(0, slices.Min(base.Initial)*1e6) {
			return s, point, nil
		}
	}
	return base, nil, diag.Diagnostic{Code: diag.Undetermined, Message: "no random point keeps the derived parameters in range and the initial values positive", Remedy: "narrow the ranges of the parameters that they derive from"}
}

func drawValue(random *rand.Rand, value float64, bounds *model.Range) float64 {
	if bounds != nil && graph.IsFinite(bounds.High-bounds.Low) {
		return bounds.Low + random.Float64()*(bounds.High-bounds.Low)
	}
	value *= math.Exp2(2*random.Float64() - 1)
	if bounds != nil {
		value = min(max(value, bounds.Low), bounds.High)
	}
	return value
}

func listValues(values []Value, link string, digits int) string {
	parts := make([]string, len(values))
	for i, v := range values {
		parts[i] = v.Name + link + strconv.FormatFloat(v.Value, 'g', digits, 64)
	}
	return strings.Join(parts, ", ")
}
