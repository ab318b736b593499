package exact

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/bdd"
	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/structure"
)

// tree is a function of independent variables, with their chances at the time last looked at.
type tree struct {
	diagram  *bdd.Diagram
	budget   *work.Budget
	points   []*curve.Point
	down, up []float64
	worse    [2][]float64 // the same, with their errors added
	monotone bool         // the diagram is, in its variables
	given    []bdd.Conditional
	relative float64 // bounds the relative error of given
}

// status is how the system stands at one time.
type status struct{ down, up Answer }

// unavailable and available are the chances of a status.
func (s status) unavailable() Answer { return part(s.down, s.up, 1) }
func (s status) available() Answer   { return part(s.up, s.down, 1) }

func (t *tree) compile(known *diagrams, f *structure.Function) (err error) {
	t.down, t.up = make([]float64, len(f.Variables)), make([]float64, len(f.Variables))
	t.worse = [2][]float64{slices.Clone(t.down), slices.Clone(t.up)}
	t.monotone = !slices.ContainsFunc(f.Gates, func(g structure.Gate) bool { return g.Kind != structure.Vote })
	t.diagram, err = known.compile(t.budget, f)
	return err
}

func relativeError(p curve.Point) float64 {
	if p.Error > 0 {
		return min(p.Error/min(p.Down, p.Up), 1)
	}
	return 0
}

// evaluate returns the chances of the top, given the sum of the relative errors of the points.
// Each chance is a sum of products with at most one factor from each variable, so those
// errors add up, and so does the rounding.
func (t *tree) evaluate(relative float64) status {
	rounding := 0x1p-51 * float64(len(t.down)+8)
	t.relative, t.given = rounding+relative, nil
	for v, p := range t.points {
		t.down[v], t.up[v] = p.Down, p.Up
	}
	down, up := t.diagram.Probability(t.down, t.up)
	bound := min(down, up) * t.relative
	if t.relative > 4*chainError {
		bound = min(down, up)*rounding + t.weighErrors(down, up)
	}
	return status{Answer{Value: down, Error: bound}, Answer{Value: up, Error: bound}}
}

// weighErrors counts the error of each module times its importance, which is far
// tighter in a large plant. A coherent system is at its worst when all the modules
// are, and that takes one pass over the diagram where the importances take twenty.
func (t *tree) weighErrors(down, up float64) (bound float64) {
	if !t.monotone {
		for v, given := range t.conditionals() {
			bound += math.Abs(given.Birnbaum) * t.points[v].Error
		}
		return bound
	}
	for v, p := range t.points {
		shift := min(p.Error, p.Up)
		t.worse[0][v], t.worse[1][v] = p.Down+shift, p.Up-shift
	}
	_ = t.budget.Spend(min(t.diagram.Work(), t.budget.Left())) // the next look meets the limit
	worseDown, worseUp := t.diagram.Probability(t.worse[0], t.worse[1])
	if down < up {
		return math.Abs(worseDown - down)
	}
	return math.Abs(up - worseUp)
}

// conditionals returns those of each variable, as last looked at.
func (t *tree) conditionals() []bdd.Conditional {
	if t.given == nil {
		_ = t.budget.Spend(min(4*t.diagram.Work(), t.budget.Left())) // the next look meets the limit
		t.given = t.diagram.Conditionals(t.down, t.up)
	}
	return t.given
}
