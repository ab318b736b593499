package exact

import (
	"errors"
	"math"
)

var errNotSmooth = errors.New("the reliability is not smooth enough for the trapezoid rule")

// meanLife integrates the reliability by the trapezoid rule in s, where t = τ exp(s - exp(-s)). The
// error of that falls exponentially with the number of points (Takahasi and Mori, "Double exponential
// formulas for numerical integration", 1974), so a few dozen do where adaptive panels take hundreds.
func (k *prepared) meanLife() Answer {
	const (
		first, widest, narrowest = -3.5, 0.5, 1.0 / 64
		agreed, negligible       = 1e-6, 1e-11
		spent                    = 60 // the cumulative hazard at which a unit has surely failed
	)
	var rate, last float64
	for i := range k.parts {
		if life := &k.parts[i].unit.Life; life.Location > 0 {
			return noAnswer(errNotSmooth)
		} else if end := life.AtCumHazard(spent); end < math.Inf(1) {
			rate, last = rate+float64(len(k.parts[i].places))/life.AtCumHazard(1), max(last, end)
		}
	}
	if k.reliability(math.Inf(1)) > 0 {
		return Answer{Value: math.Inf(1)}
	}
	var sum float64
	add := func(s, step float64) {
		for ; ; s += step {
			fall := math.Exp(-s)
			t := math.Exp(s-fall) / rate
			up := k.reliability(t)
			if sum += float64(up * t * (1 + fall)); !(t < last) || up*last <= negligible*sum {
				return
			}
		}
	}
	add(first, widest)
	for step := widest / 2; step >= narrowest && rate > 0; step /= 2 {
		before := 2 * step * sum
		if add(first+step, 2*step); math.Abs(step*sum-before) <= agreed*before {
			return Answer{Value: step * sum}
		}
	}
	return noAnswer(errNotSmooth)
}

func (k *prepared) reliability(t float64) float64 {
	for i := range k.parts {
		p := &k.parts[i]
		hazard := p.unit.Life.Rate * t
		if p.unit.Life.Rate == 0 { // any other life
			hazard = p.unit.Life.CumHazard(t)
		}
		up := (1 - p.unit.FailedAtStart) * math.Exp(-hazard)
		for _, v := range p.places {
			k.down[v], k.up[v] = 1-up, up
		}
	}
	_, up := k.diagram.Probability(k.down, k.up)
	return up
}
