package model

// Working is what a report shows beyond an analysis in numbers.
type Working struct {
	Values
	Overrides []Override // that gave the values
	Formulas
	Proofs      *Proofs // nil for a large model
	Assumptions []Assumption
}

// Formulas holds closed forms that have been checked against numbers. Each No
// field says why a formula is missing.
type Formulas struct {
	Conditions []string // on parameters, under which they hold
	Local      bool     // at some parameter values, other compartments are empty without infection

	Rates       []string // these hold without the conditions
	Jacobian    [][]string
	DiseaseFree []string
	Infected    []int // the rows and columns of F and V
	F, V        [][]string
	R0          string
	R0Working   string // over dfe(S), if that reads better
	Endemic     []EndemicFormula

	NoDiseaseFree, NoR0, NoEndemic string
}

// EndemicFormula is the equilibrium that lacks the given states.
type EndemicFormula struct {
	Solution
	Absent []int
}

// Assumption is a condition of the next-generation method, and whether it holds.
type Assumption struct {
	Statement string
	Holds     bool
	Detail    string
}

// SealedWorking carries a Working through the public API without exposing its fields.
type SealedWorking struct{ working *Working }

// SealWorking wraps w.
func SealWorking(w *Working) *SealedWorking { return &SealedWorking{w} }

// Open returns the Working inside.
func (s *SealedWorking) Open() *Working { return s.working }
