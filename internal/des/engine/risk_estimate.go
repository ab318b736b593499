package engine

import (
	"math"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/tails"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

func (x *risk) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	i := x.index[whatIfOf(q)]
	c, table := &x.changes[i], x.table(s, i, x.times.index(q.Time))
	both, only, other := table[inBoth], table[asItIs], table[asChanged]
	var e trial.Estimate // of the changed unavailability over the present one
	switch {
	case both+only+other == 0:
		return trial.Unknown("no run had the system down at this time, so the ratio is 0/0")
	case both+only == 0:
		return trial.Unknown("no run had the system down at this time, so there is nothing to compare with")
	case both+other == 0 && !c.failed && keepsUp(x.layout.Structure, c.unit):
	case c.monotone && c.failed:
		e = inverse(trial.Chance(both, both+other, confidence))
	case c.monotone:
		e = trial.Chance(both, both+only, confidence)
	default:
		e = pairedRatio(float64(both), float64(only), float64(other), confidence)
	}
	if e.Unvaried {
		e.Notes = []string{"every run with an outage gave the same answer, so the interval is only a bound"}
	}
	switch {
	case q.Kind == spec.FussellVesely:
		return e.Map(1, -1)
	case q.Kind == spec.RiskAchievement:
		return e
	case e.Estimate == 0 && e.High > 0:
		e = e.Warn("no run had the system down with the unit perfect, so the true value may be finite; make more runs")
	}
	return inverse(e)
}

// keepsUp reports whether the structure shows that the system is up while a unit is perfect.
func keepsUp(a *structure.Analysis, unit spec.Node) bool {
	up := make([]bool, a.Nodes())
	up[unit] = !a.Above(unit).Any(structure.SwitchFailure)
	for n := spec.Node(len(a.Units)); int(n) < a.Nodes(); n++ {
		b, sure := a.Block(n), 0
		for _, member := range b.Members {
			if up[member] && (b.Kind != spec.Standby || len(a.Parents(member)) == 1) { // or another block may take it
				sure++
			}
		}
		if up[n] = sure >= b.Need && a.Of(n).Within(structure.Classic|structure.Rota); b.Kind == spec.FailsFirst {
			up[n] = up[b.Members[0]]
		}
	}
	return up[a.System]
}

// inverse turns an estimate of something that is never negative into one of its inverse.
func inverse(e trial.Estimate) trial.Estimate {
	value, stderr := 1/e.Estimate, 0.0
	if e.Stderr > 0 {
		stderr = e.Stderr * value * value
	}
	e.Interval = estimators.Interval{Estimate: value, Stderr: stderr, Low: 1 / e.High, High: 1 / max(e.Low, 0)}
	return e
}

// pairedRatio estimates (both + top) / (both + bottom), the ratio of two chances
// that were tried in the same runs. Its score interval holds the ratios r at which
// the difference, numerator - r denominator, is within z standard errors of 0,
// with the variance of the likeliest chances that have that ratio (Nam and
// Blackwelder, Statistics in Medicine 21, 2002). Where a count is small, half a
// run is allowed for continuity.
func pairedRatio(both, bottom, top, confidence float64) trial.Estimate {
	numerator, denominator, all, z := both+top, both+bottom, both+top+bottom, tails.Normal(confidence)
	few := min(numerator, denominator, top+bottom) < 10
	holds := func(r float64) bool {
		// The likeliest count at the bottom solves (1+r) x^2 + b x + c = 0.
		b, c := float64(denominator*r*r)-numerator-2*bottom, bottom*(1-r)*all
		likeliest := (math.Sqrt(max(float64(b*b)-float64(4*(1+r)*c), 0)) - b) / 2 // times 1+r
		gap := math.Abs(numerator - float64(r*denominator))
		if few {
			gap -= max(1, r) / 2
		}
		return gap <= z*math.Sqrt(max(likeliest+float64((r-1)*all), 0))
	}
	value := numerator / denominator
	end := func(outside float64) float64 {
		inside := value
		for range 100 {
			if middle := (inside + outside) / 2; holds(middle) {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	beyond := 2*value + 1
	for holds(beyond) && beyond < 1e100 {
		beyond *= 2
	}
	e := trial.Estimate{Interval: estimators.Interval{Estimate: value, Low: end(0), High: end(beyond)}, Unvaried: numerator == 0 || top+bottom == 0}
	if e.Stderr = math.Sqrt(numerator*(top+bottom)/denominator) / denominator; e.Unvaried {
		e.Stderr = (e.High - e.Low) / (2 * z)
	}
	return e
}
