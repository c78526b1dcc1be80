package model

import "epirun/internal/diag"

// Fit says what is observed and what is estimated.
type Fit struct {
	At       diag.Text
	Series   []Observed
	Unknowns []Unknown
	// Load reads and checks the observations: those in the spec's file, if path is "".
	Load func(path string, span Time) (*Data, error)
}

// Estimated returns how many values the data must settle: the unknowns, and each sd that the residuals give.
func (f *Fit) Estimated() int {
	count := len(f.Unknowns)
	for _, series := range f.Series {
		if series.HasOwnSD() {
			count++
		}
	}
	return count
}

// Observed is a column of the data, and what it is in the model.
type Observed struct {
	Column diag.Text
	Noise  Noise
	Mean   *Measure
	Spread *Measure // the sd or the dispersion; nil for Poisson noise, and for an sd that the residuals give
}

// Noise is how observations scatter about their mean.
type Noise string

// The kinds of Noise.
const (
	Normal           Noise = "normal"
	Poisson          Noise = "poisson"
	NegativeBinomial Noise = "negbinom"
)

// HasOwnSD reports whether the series is fitted by plain least squares.
func (o Observed) HasOwnSD() bool { return o.Noise == Normal && o.Spread == nil }

// IsPerInterval reports whether the mean depends on the time since the observation before.
func (o Observed) IsPerInterval() bool { return o.Mean.Has(Call.IsPerInterval) }

// Unknown is one parameter or initial value to estimate. Its override has no formula.
type Unknown struct {
	Override
	Range
	Name     string
	LogPrior func(float64) float64 // up to a constant; nil for a flat one
}

// Data is the observations of all series, each series in the order of time.
type Data struct {
	Points   []Observation
	Warnings diag.List
}

// Observation is one cell of the data.
type Observation struct {
	Series      int
	Time, Value float64
	Width       float64 // of an incidence that has none of its own
	At          diag.Place
}
