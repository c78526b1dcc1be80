package ode

// Method is an explicit Runge–Kutta method whose last stage is taken at the new
// state, and so is the first stage of the next step.
type Method struct {
	adaptive bool
	c        []float64
	a        [][]float64 // the last row holds the weights of the solution
	e        []float64   // the weights of the error estimate
	// dense[i] holds the coefficients of θ, θ², θ³ and θ⁴ in the weight of stage
	// i for the solution at a fraction θ of the step.
	dense [][4]float64
}
