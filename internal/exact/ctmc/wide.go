package ctmc

import "math"

// wide is a number m·2^(400e) that is not negative. The probabilities of a long
// chain span far more than the range of a float64.
type wide struct {
	m float64 // 0, or from 2^-200 to 2^200
	e int
}

func widen(x float64) wide { return wide{m: x}.normal().normal().normal() }

func (a wide) normal() wide {
	if a.m > 0x1p200 {
		return wide{a.m * 0x1p-400, a.e + 1}
	}
	if a.m < 0x1p-200 {
		return wide{a.m * 0x1p400, a.e - 1}
	}
	return a
}

func (a wide) times(b wide) wide { return wide{a.m * b.m, a.e + b.e}.normal() }
func (a wide) over(b wide) wide  { return wide{a.m / b.m, a.e - b.e}.normal() }

func (a wide) plus(b wide) wide {
	if a.e == b.e {
		return wide{a.m + b.m, a.e}.normal()
	}
	if a.m == 0 || b.m != 0 && a.e < b.e {
		a, b = b, a
	}
	if a.e == b.e+1 {
		a.m += b.m * 0x1p-400
	}
	return a.normal()
}

func (a wide) float() float64 {
	if a.e == 0 {
		return a.m
	}
	return math.Ldexp(a.m, 400*max(-4, min(4, a.e)))
}

func total(x []wide) (sum wide) {
	for _, a := range x {
		sum = sum.plus(a)
	}
	return sum
}

// shares returns x scaled to add up to 1, or zeros, and the sum of x.
func shares(x []wide) ([]float64, wide) {
	p, sum := make([]float64, len(x)), total(x)
	if sum.m > 0 {
		for i, a := range x {
			p[i] = a.over(sum).float()
		}
	}
	return p, sum
}

func widenAll(x []float64) []wide {
	w := make([]wide, len(x))
	for i, a := range x {
		w[i] = widen(a)
	}
	return w
}
