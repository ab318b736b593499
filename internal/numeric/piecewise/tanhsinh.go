package piecewise

import "math"

// TanhSinh integrates over a length a function that is not negative and is
// analytic but for the ends. The function gets its distances from both. Known
// is a part of the whole that comes from elsewhere.
//
// The method is that of Takahasi and Mori, "Double exponential formulas for
// numerical integration", 1974. The step is halved only where there is mass.
func (c Calculus) TanhSinh(length, known float64, f func(gone, rest float64) Value) Value {
	type point struct {
		at float64
		Value
	}
	sample := func(w float64) point {
		e := math.Exp(w)
		odds := math.Exp(math.Pi / 2 * (e - 1/e))
		gone, rest := length*(odds/(1+odds)), length/(1+odds)
		if !c.Work(60) || min(gone, rest) < least {
			return point{at: w}
		}
		return point{w, f(gone, rest).Scale(math.Pi / 2 * (e + 1/e) * gone * (rest / length))}
	}
	var points, finer []point
	for w := -6.0; w <= 6; w++ {
		points = append(points, sample(w))
	}
	var sum Value
	for step := 1.0; ; step /= 2 {
		before := sum.V
		sum = Value{}
		for _, p := range points {
			sum = sum.Plus(p.Scale(step))
		}
		// Each halving about squares the error. The power 1.5 leaves a margin.
		change := math.Abs(sum.V - before)
		err := change * math.Sqrt(change/max(sum.V, least))
		if step <= 1.0/8 && err <= c.rule.precision*(known+sum.V) || step < 1e-4 || !c.Work(0) {
			return sum.Plus(Value{Err: err + 1e-12*sum.V})
		}
		faint := 1e-14 * sum.V / step
		if sum.V == 0 && step > 1.0/8 {
			faint = -1
		}
		finer = finer[:0]
		for i, p := range points {
			if finer = append(finer, p); i+1 < len(points) && points[i+1].at-p.at <= step && max(p.V, points[i+1].V) > faint {
				finer = append(finer, sample(p.at+step/2))
			}
		}
		points, finer = finer, points
	}
}
