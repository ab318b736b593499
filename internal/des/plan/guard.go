package plan

import (
	"math"

	"github.com/mcsim/mcsim/internal/des/rare"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// matters is the share of a half-width from which a way to fail that the runs
// have missed matters. A shift of a quarter lowers the coverage from 95% to 92%.
const matters = 0.25

// guarded is a plain experiment whose intervals allow for the ways to fail that
// a weighted pilot has found, and that its own runs are too few to reach.
type guarded struct {
	trial.Experiment
	model  *spec.Model
	pilots map[spec.Query]*rare.Plan
	// unchecked has the queries of a mission whose pilot failed, was rough or was left out.
	unchecked map[spec.Query]bool
}

func newGuarded(m *spec.Model) *guarded {
	return &guarded{model: m, pilots: map[spec.Query]*rare.Plan{}, unchecked: map[spec.Query]bool{}}
}

// watch takes the queries of a group that the pilot's tail is about: those of the
// last time. The pilot is nil if there is none to go by.
func (g *guarded) watch(group []spec.Query, pilot *rare.Plan) {
	for _, q := range group {
		if q.Time != group[0].Time || q.Kind == spec.DowntimeShare || !rare.Uneven(g.model, q) {
			continue
		}
		if pilot != nil {
			g.pilots[q] = pilot
		}
		if (pilot == nil || pilot.Rough) && q.Kind.Traits().Timed {
			g.unchecked[q] = true
		}
	}
}

func (g *guarded) Estimate(q spec.Query, s *trial.Sheet, confidence float64) trial.Estimate {
	e, pilot := g.Experiment.Estimate(q, s, confidence), g.pilots[q]
	if g.unchecked[q] && !e.Inconclusive {
		if name, ok := rare.Reaches(g.model, float64(s.Samples), q.Time); !ok {
			e = e.Warn("the runs are too few to reach the states in which %q and the other units that are never repaired have failed, "+
				"and the interval leaves out what those states add", name)
		}
	}
	if pilot == nil || e.Inconclusive {
		return e
	}
	exposure := float64(s.Samples)
	if !q.Kind.Traits().Timed {
		exposure = float64(s.Events) / pilot.EventRate
	}
	sight := pilot.Tail.Sight(exposure)
	_, factor := rare.Scale(g.model, q)
	missed := math.Abs(factor) * sight.Missed
	if !(missed > matters*(e.High-e.Low)/2) {
		return e
	}
	// The runs may have had none of those outages, or one too many. The pilot's figure may be out by a half.
	up, down := 1.5*missed, math.Sqrt(max(sight.Variance-sight.SeenVariance, 0)/exposure)*math.Abs(factor)
	if down = min(down, missed); factor < 0 {
		up, down = down, up
	}
	e.Low, e.High, e.Stderr = e.Low-down, e.High+up, math.Hypot(e.Stderr, missed)
	return e.Warn("the runs are too few to reach the rare, large losses that begin with %q, so the interval has been widened for them; "+
		"use Options.Method rare", sight.Cause)
}
