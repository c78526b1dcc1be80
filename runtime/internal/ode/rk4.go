package ode

// RK4 is the classic fourth-order method at a fixed step, with cubic Hermite
// dense output. Its third-order error estimate only warns of a coarse step.
var RK4 = &Method{
	c: []float64{0, 1. / 2, 1. / 2, 1, 1},
	a: [][]float64{{}, {1. / 2}, {0, 1. / 2}, {0, 0, 1}, {1. / 6, 1. / 3, 1. / 3, 1. / 6}},
	e: []float64{0, 0, 0, 1. / 6, -1. / 6},
	dense: [][4]float64{
		{1, -3. / 2, 2. / 3},
		{0, 1, -2. / 3},
		{0, 1, -2. / 3},
		{0, 1. / 2, -1. / 3},
		{0, -1, 1},
	},
}
