package sparse

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestSolutionsMatchDenseOnes(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 10))
		n, c := 1+rng.IntN(40), 1e4*rng.Float64()
		var positions []Position
		var entries []float64
		dense := mat.NewDense(n, n, nil)
		for i := range n {
			dense.Set(i, i, 1)
		}
		for range rng.IntN(4 * n) { // flows, so entries may repeat
			from, to, rate := rng.IntN(n), rng.IntN(n), rng.Float64()
			positions, entries = append(positions, Position{from, from}, Position{to, from}), append(entries, -rate, rate)
			dense.Set(from, from, dense.At(from, from)+c*rate)
			dense.Set(to, from, dense.At(to, from)-c*rate)
		}
		b := make([]float64, n)
		for i := range b {
			b[i] = rng.NormFloat64()
		}
		var want mat.VecDense
		if err := want.SolveVec(dense, mat.NewVecDense(n, b)); err != nil {
			t.Fatal(err)
		}
		lu := Analyse(n, positions).NewLU()
		if !lu.Factor(c, entries) {
			t.Fatalf("seed %d: a zero pivot", seed)
		}
		if lu.Solve(b); !floats.EqualApprox(b, want.RawVector().Data, 1e-9) {
			t.Errorf("seed %d: got %v, want %v", seed, b, want.RawVector().Data)
		}
	}
}

func TestAHubIsEliminatedLastAndMakesNoFill(t *testing.T) {
	const n = 500
	var positions []Position
	for spoke := 1; spoke < n; spoke++ {
		positions = append(positions, Position{0, spoke}, Position{spoke, 0})
	}
	if got := Analyse(n, positions).Entries(); got != 3*n-2 {
		t.Errorf("the factors have %d entries", got)
	}
}
