package exact

import (
	"math"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// isTwoState reports whether a module is one unit with constant rates.
func isTwoState(c *class) bool {
	const supported = structure.InertAlone | structure.Repair | structure.BotchedRepair | structure.KeptAge | structure.FailedAtStart
	unit := &c.Components[0]
	return len(c.Units) == 1 && c.analysis.All().Within(supported) && spec.Memoryless(unit.Life) && spec.Memoryless(unit.Repair)
}

// twoState is the closed form for such a unit: with s = λ + μ, it is down with
// the chance q₀ exp(-st) + λ/s (1 - exp(-st)).
func twoState(c *spec.Component, span spec.Span) curve.LongRun {
	lambda, mu, attempts := c.Life.Rate, c.Repair.Rate*c.RepairSuccess, c.Repair.Rate
	if span == spec.FirstLife {
		mu = 0
	}
	price := c.Costs.Repair
	if c.Repair.Family == rng.Never {
		price = 0
	}
	s, q0 := lambda+mu, c.FailedAtStart
	at := func(t float64) (curve.Point, error) {
		p, downtime, uptime := curve.Point{}, q0*t, (1-q0)*t
		var rest float64
		if p.Down, p.Up, rest = twoStateAt(lambda, mu, q0, t); s > 0 {
			downtime, uptime = q0*rest/s+lambda/s*(t-rest/s), (1-q0)*rest/s+mu/s*(t-rest/s)
		}
		p.Rate = lambda * p.Up
		// exp(-st) is as uncertain as its argument.
		const rounding = 0x1p-49
		relative := rounding * (1 + min(s*t, 750))
		p.Error, p.RateError = relative*min(p.Down, p.Up), relative*p.Rate
		if price != 0 && !math.IsInf(t, 1) { // a repair starts with each failure, and after each botched one
			p.Cost = price * (q0 + lambda*uptime + (attempts-mu)*downtime)
			p.CostError = rounding * (p.Cost + price*(lambda+attempts)*t)
		}
		return p, nil
	}
	if span != spec.LongRun {
		return curve.LongRun{Curve: curve.Curve{At: at}}
	}
	end, _ := at(math.Inf(1))
	rate := price * end.Rate / c.RepairSuccess
	return curve.LongRun{Curve: constant(end), CostRate: rate, CostRateError: 1e-14 * rate}
}

// twoStateAt returns the chances of being down and up, and 1 - exp(-st).
func twoStateAt(lambda, mu, q0, t float64) (down, up, rest float64) {
	s := lambda + mu
	if s == 0 {
		return q0, 1 - q0, 0
	}
	start, rest := math.Exp(-s*t), -math.Expm1(-s*t)
	return q0*start + lambda/s*rest, (1-q0)*start + mu/s*rest, rest
}
