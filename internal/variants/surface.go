package variants

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// surface is a polynomial over the unit cube, fitted by least squares.
type surface struct {
	powers       [][]int
	coefficients *mat.VecDense
	misfit       float64 // the standard deviation of the residuals
}

// fitSurface fits the values on the grid of the unit cube: a quartic in one
// dimension, and otherwise a cubic. A parabola would misplace a lopsided optimum.
func fitSurface(grid [][]float64, values []float64) (*surface, bool) {
	degree := 3
	if len(grid[0]) == 1 {
		degree = 4
	}
	s := &surface{powers: monomials(len(grid[0]), degree), coefficients: new(mat.VecDense)}
	design := mat.NewDense(len(grid), len(s.powers), nil)
	for i, v := range grid {
		design.SetRow(i, s.terms(v))
	}
	if err := s.coefficients.SolveVec(design, mat.NewVecDense(len(values), values)); err != nil {
		return nil, false
	}
	for i, v := range grid {
		s.misfit = math.Hypot(s.misfit, values[i]-s.at(v))
	}
	s.misfit /= math.Sqrt(float64(len(grid) - len(s.powers)))
	return s, !math.IsNaN(s.misfit) && !math.IsInf(s.misfit, 0)
}

// monomials lists the powers of each variable in every term up to a total degree.
func monomials(variables, degree int) [][]int {
	if variables == 0 {
		return [][]int{nil}
	}
	var all [][]int
	for power := range degree + 1 {
		for _, rest := range monomials(variables-1, degree-power) {
			all = append(all, append(rest, power))
		}
	}
	return all
}

func (s *surface) terms(v []float64) []float64 {
	terms := make([]float64, len(s.powers))
	for k, powers := range s.powers {
		terms[k] = 1
		for i, power := range powers {
			for range power {
				terms[k] *= 2*v[i] - 1
			}
		}
	}
	return terms
}

func (s *surface) at(v []float64) float64 {
	return mat.Dot(s.coefficients, mat.NewVecDense(len(s.powers), s.terms(v)))
}
