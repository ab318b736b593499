package engine

import (
	"math"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// signed reports whether a query is the difference of two shares, each with its own tally.
func (x *snapshots) signed(q spec.Query) bool {
	return q.Kind == spec.Birnbaum && x.layout.Structure.Above(spec.Node(x.layout.Components[q.Of].First)).Any(structure.Negation)
}

// difference estimates a - b from two means over the same n runs, of values that
// are never negative. Their covariance is then at least -ab/n, and is taken to be
// that. Each end joins the matching ends of the two intervals (Newcombe,
// Statistics in Medicine 17, 1998), so that a part never seen still counts.
func difference(a, b trial.Estimate, n int64) trial.Estimate {
	against := 0.0 // minus the correlation
	if product := a.Estimate * b.Estimate; product > 0 {
		against = min(1, product/float64(n)/(a.Stderr*b.Stderr))
	}
	join := func(x, y float64) float64 { return math.Sqrt(float64(x*x) + float64(y*y) + float64(2*against*x*y)) }
	e := a // the notes are those of the larger part
	if b.Estimate > a.Estimate {
		e = b
	}
	e.Estimate = a.Estimate - b.Estimate
	e.Low = e.Estimate - join(a.Estimate-a.Low, b.High-b.Estimate)
	e.High = e.Estimate + join(a.High-a.Estimate, b.Estimate-b.Low)
	e.Stderr = join(a.Stderr, b.Stderr)
	return e
}
