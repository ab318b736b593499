package fit

import "math"

// logLik is the one likelihood of the package: the sum of ln f over failures,
// ln (S(from) - S(to)) over those in a span and ln S over survivors, less that of
// ln S over the ages at entry. It is -Inf where it cannot be computed.
func (a ages) logLik(c curve) float64 {
	var sum compensatedSum
	for _, f := range a.failed {
		sum.add(f.n * c.lnDensity(f))
	}
	for _, s := range a.survived {
		sum.add(s.n * c.lnSurvival(s))
	}
	for _, b := range a.before {
		sum.add(b.n * lnComplement(c.lnSurvival(b)))
	}
	for _, b := range a.between {
		sum.add(b.to.n * c.lnChance(b))
	}
	for _, e := range a.entered {
		sum.add(-e.n * c.lnSurvival(e))
	}
	// Far from the data, the terms of late entries are huge and cancel. Taking
	// off the rounding they may carry keeps a search from chasing it.
	if total := sum.total + sum.lost - 0x1p-52*sum.size; total < math.Inf(1) {
		return total
	}
	return math.Inf(-1)
}

// lnChance is that of failing within a span.
func (c curve) lnChance(s span) float64 {
	// In a narrow span the difference would be mostly rounding, and the midpoint rule is as good as exact.
	if width := s.to.x - s.from.x; width < 1e-6*s.to.x {
		return c.lnDensity(age{x: s.to.x - width/2, lnX: (s.from.lnX + s.to.lnX) / 2}) + math.Log(width)
	}
	from := c.lnSurvival(s.from)
	return from + lnComplement(c.lnSurvival(s.to)-from)
}

// lnComplement is ln (1 - p), from ln p.
func lnComplement(lnP float64) float64 {
	if lnP < -1 {
		return math.Log1p(-math.Exp(lnP))
	}
	return math.Log(-math.Expm1(lnP))
}

// compensatedSum keeps what rounding loses (Knuth's two-sum), and the size of its terms.
type compensatedSum struct{ total, lost, size float64 }

func (s *compensatedSum) add(x float64) {
	next := s.total + x
	part := next - s.total
	s.lost += (s.total - (next - part)) + (x - part)
	s.total, s.size = next, s.size+math.Abs(x)
}
