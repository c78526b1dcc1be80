package ode

import (
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"epirun/internal/graph"
	"epirun/internal/kernel"
	"epirun/runtime/internal/sparse"
)

// implicit is what a stiff method needs. It is compiled only when a run turns stiff.
type implicit struct {
	rates, jacobian *kernel.Program
	positions       []sparse.Position
	pattern         func() *sparse.Pattern // nil for a small system
}

const largestDense = 16

func compileImplicit(system System, backend kernel.Backend) *implicit {
	g := system.Graph.Fork()
	if system.Loops != nil {
		from, rhs := system.WrittenOut()
		if rhs == nil {
			return nil
		}
		system.RHS = make([]graph.Node, len(rhs))
		for i, rate := range system.laidOut(g, from, rhs) {
			system.RHS[system.Loops.Place[i]] = rate
		}
	}
	if g.IsTooCoupled(system.RHS) {
		return nil
	}
	n := len(system.RHS)
	states := make([]int, n)
	for i := range states {
		states[i] = i
	}
	c := &implicit{}
	var values []graph.Node
	for _, e := range g.Jacobian(system.RHS, states) {
		c.positions, values = append(c.positions, sparse.Position{Row: e.Row, Column: e.Column}), append(values, e.Value)
	}
	// The rates stay as written: a flow then leaves one state and enters another
	// with the same rounding, which a long step would otherwise magnify.
	c.rates = kernel.Compile(g, kernel.Shape{States: n}, g.Fuse(system.RHS), backend)
	c.jacobian = kernel.Compile(g, kernel.Shape{States: n}, values, backend)
	if n > largestDense {
		c.pattern = sync.OnceValue(func() *sparse.Pattern { return sparse.Analyse(n, c.positions) })
	}
	return c
}

// factors solves systems in I - c J.
type factors interface {
	Factor(c float64, entries []float64) bool
	Solve(b []float64)
	// KeepAll stops leaving weak entries out, and reports whether any were.
	KeepAll() bool
}

func (c *implicit) newFactors(n int) factors {
	if c.pattern != nil {
		return sparse.NewThinned(n, c.positions, c.pattern)
	}
	return &denseLU{c.positions, blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}, make([]int, n)}
}

type denseLU struct {
	positions []sparse.Position
	matrix    blas64.General
	pivots    []int
}

func (f *denseLU) Factor(c float64, entries []float64) bool {
	n := len(f.pivots)
	clear(f.matrix.Data)
	for i := range n {
		f.matrix.Data[i*n+i] = 1
	}
	for k, at := range f.positions {
		f.matrix.Data[at.Row*n+at.Column] -= c * entries[k]
	}
	return lapack64.Getrf(f.matrix, f.pivots)
}

func (f *denseLU) KeepAll() bool { return false }

func (f *denseLU) Solve(b []float64) { Substitute(f.matrix, f.pivots, b) }

// Substitute solves for v in place with the factors of Getrf. For one vector of
// a small system, Getrs takes over twice as long.
func Substitute(lu blas64.General, pivots []int, v []float64) {
	for i, pivot := range pivots {
		v[i], v[pivot] = v[pivot], v[i]
	}
	vector := blas64.Vector{N: len(v), Inc: 1, Data: v}
	blas64.Trsv(blas.NoTrans, blas64.Triangular{Uplo: blas.Lower, Diag: blas.Unit, N: len(v), Stride: lu.Stride, Data: lu.Data}, vector)
	blas64.Trsv(blas.NoTrans, blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: len(v), Stride: lu.Stride, Data: lu.Data}, vector)
}
