package formulas

import (
	"math"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"epirun/internal/graph"
	"epirun/internal/model"
	"epirun/runtime/internal/trial"
)

// Solutions returns the states that the endemic formulas give at the trial's
// values, one for each real root. A search can miss one that lies beside a pole.
func Solutions(t *trial.Trial, formulas []model.EndemicFormula) (states [][]float64) {
	for _, f := range formulas {
		roots := []float64{0}
		if measures, err := compile(t, f.Polynomial); err == nil && f.Unknown != "" {
			roots = realRoots(values(t, f.Polynomial, measures, nil))
		}
		for _, root := range roots {
			number, texts := "("+strconv.FormatFloat(root, 'g', -1, 64)+")", slices.Clone(f.Values)
			for i, text := range texts {
				if t.Model.States[i].Name == f.Unknown {
					texts[i] = number
				} else if strings.Contains(f.Unknown, "/") {
					texts[i] = strings.ReplaceAll(text, "("+f.Unknown+")", number)
				}
			}
			// Each value needs only those eliminated after it, so this many rounds settle all.
			state := slices.Repeat([]float64{math.E}, len(texts))
			if measures, err := compile(t, texts); err == nil {
				for range texts {
					for i, measure := range measures {
						state[i], _ = t.EvaluateAt(measure, state) // an early round may divide by zero
					}
				}
				states = append(states, state)
			}
		}
	}
	return states
}

// realRoots takes the eigenvalues of the companion matrix.
func realRoots(coefficients []float64) (roots []float64) {
	for len(coefficients) > 0 && coefficients[0] == 0 {
		coefficients = coefficients[1:]
	}
	degree := len(coefficients) - 1
	if degree < 1 {
		return nil
	}
	companion := mat.NewDense(degree, degree, nil)
	floats.ScaleTo(companion.RawRowView(0), -1/coefficients[0], coefficients[1:])
	for i := 1; i < degree; i++ {
		companion.Set(i, i-1, 1)
	}
	var eigen mat.Eigen
	if !graph.IsFinite(mat.Sum(companion)) || !eigen.Factorize(companion, mat.EigenNone) {
		return nil
	}
	for _, v := range eigen.Values(nil) {
		if math.Abs(imag(v)) <= 1e-9*cmplx.Abs(v) {
			roots = append(roots, real(v))
		}
	}
	return roots
}
