package piecewise

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// collocation is the equations of one panel: at each node, the solution is a
// known part plus a weighted sum of its values within the panel.
type collocation struct {
	known              *[order]Value
	coordinates, parts []float64      // of the samples
	ends               [order + 1]int // of each node's samples
	own                [order]Value   // the sum with the guess, and the error of the part within
	sums               vector
	lu                 [order * order]float64
	pivots             [order]int
}

func (r *renewal) ownPart(guess *Func, times *[order]Time, known *[order]Value) *collocation {
	e, p := &collocation{known: known}, &guess.panels[0]
	rule := &r.rule
	rule.watched, rule.coordinates, rule.parts = p, rule.coordinates[:0], rule.parts[:0]
	for i := range order {
		e.own[i].V = known[i].V
		for _, a := range r.cycle.Atoms {
			if s := times[i].Sub(a.At); s.minus(p.from) >= 0 {
				v := p.at(s).Times(a.Mass)
				e.own[i] = e.own[i].Plus(v)
				rule.coordinates, rule.parts = append(rule.coordinates, p.coordinate(p.side*s.Since(p.origin))), append(rule.parts, v.V)
			}
		}
		e.own[i] = r.apply(Measure{Density: guess}, r.cycle.Density, times[i], After(Forever), e.own[i])
		e.ends[i+1] = len(rule.parts)
	}
	e.coordinates, e.parts, rule.watched = rule.coordinates, rule.parts, nil
	return e
}

// newton corrects the logarithms that the samples were taken with, and returns
// by how much at most.
func (e *collocation) newton(c Calculus, logs *vector) (change float64, ok bool) {
	var correction, atNodes vector // as Chebyshev coefficients, and as values
	step, factors := math.Inf(1), make([]float64, len(e.parts))
	for round := range 20 {
		fresh := step > 0.02 // otherwise the old Jacobian serves
		if round > 0 {
			power := inPowers(&correction)
			for j, x := range e.coordinates {
				factors[j] = polynomial(&power, x)
			}
		}
		kernel.Exps(factors, 1, 0, 1, 0)
		var residual vector
		for i := range order {
			var row vector
			sum := e.known[i].V
			for j := e.ends[i]; j < e.ends[i+1]; j++ {
				w := e.parts[j] * factors[j]
				if sum += w; fresh && w > 1e-7*e.known[i].V {
					addChebyshev(&row, e.coordinates[j], w)
				}
			}
			e.sums[i], residual[i] = sum, math.Log(sum)-logs[i]-atNodes[i]
			for k := 0; fresh && k < order; k++ {
				e.lu[i*order+k] = chebyshev[i][k] - row[k]/sum
			}
		}
		c.Work(3000 + (10+20*oneIf(fresh))*float64(len(e.parts)))
		if fresh && !(gonum.Implementation{}).Dgetf2(order, order, e.lu[:], order, e.pivots[:]) {
			return 0, false
		}
		values := e.solve(&residual)
		before := step
		step, change = 0, 0
		for i := range order {
			correction[i] += residual[i]
			atNodes[i] += values[i]
			step, change = max(step, math.Abs(values[i])), max(change, math.Abs(atNodes[i]))
		}
		if !(change < 100) {
			return 0, false
		}
		// The steps shrink at least geometrically, until they meet rounding.
		if step < 1e-13 || round > 0 && (step*step < 1e-13*before || step < 1e-9 && step > before/2) {
			for i := range logs {
				logs[i] += atNodes[i]
			}
			return change, true
		}
	}
	return 0, false
}

// addChebyshev adds w times each Chebyshev polynomial at x.
func addChebyshev(row *vector, x, w float64) {
	// The even and the odd ones each follow T(k+2) = 2 T(2) T(k) - T(k-2).
	twice := 4*x*x - 2
	even, odd, lastEven, lastOdd := w, w*x, w*twice/2, w*x
	for k := 0; k < order; k += 2 {
		row[k] += even
		row[k+1] += odd
		even, lastEven, odd, lastOdd = twice*even-lastEven, even, twice*odd-lastOdd, odd
	}
}

// solve turns residuals into the coefficients of a correction, and returns its values at the nodes.
func (e *collocation) solve(residual *vector) (values vector) {
	gonum.Implementation{}.Dgetrs(blas.NoTrans, order, 1, e.lu[:], order, e.pivots[:], residual[:], 1)
	for i := range values {
		for k, v := range residual {
			values[i] += v * chebyshev[i][k]
		}
	}
	return values
}

// errors returns the relative errors that the data leave at the nodes, and how
// many times over an error within the panel comes back.
func (e *collocation) errors() (errs vector, echo float64) {
	var data, shares vector
	for i, sum := range e.sums {
		// The own part was integrated with the guess, so its error is taken as a share of that sum.
		shares[i] = 1 - e.known[i].V/sum
		data[i] = e.known[i].Err/sum + e.own[i].Err/e.own[i].V + 1e-15
	}
	errs, shares = e.solve(&data), e.solve(&shares)
	for i := range errs {
		errs[i], echo = math.Abs(errs[i])+2e-13, max(echo, math.Abs(shares[i]))
	}
	return errs, echo
}
