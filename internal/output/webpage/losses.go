package webpage

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/output/draw"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/rng"
)

const (
	// lossRuns is the most runs behind shares that were not asked for, which it gives to about a percent.
	lossRuns = 50_000
	lossWork = 5e7 // at least
	// vaguest is the widest interval of a share that a diagram is still shaded by.
	vaguest = 0.4
)

// losses is how the loss of a plant divides among its parts. The zero value says that this is not known.
type losses struct {
	draw.Loss
	bars  bars
	basis string // empty if they are rows of the result
}

// Shading returns the shares of the loss from a short study with a fixed seed. They may be none.
func Shading(ctx context.Context, m *spec.Model) draw.Loss {
	s := &survey{ctx: ctx, m: m, options: job.Options{Runs: scoutRuns, Seed: 1}, work: curveWork / 2}
	return s.losses(nil).Loss
}

// timeless is true of a fault tree of plain probabilities, and of a model that holds at one moment alone.
func timeless(m *spec.Model) bool {
	changes := func(c spec.Component) bool {
		return c.Diagram != nil || c.Life.Family != rng.Never || c.FailedAtStart == 0 || c.Repaired()
	}
	return m.Momentary != "" || m.Phases == nil && m.CommonCauses == nil && !slices.ContainsFunc(m.Components, changes)
}

func isLoss(k spec.Kind) bool {
	return k == spec.CapacityLossShare || k == spec.DowntimeShare || k == spec.FailureShare
}

// lossKinds lists what the loss of a model may be measured by, the most fitting first.
func lossKinds(m *spec.Model) []spec.Kind {
	if m.IsDiagram {
		return []spec.Kind{spec.StateProbability}
	}
	if timeless(m) {
		return []spec.Kind{spec.FussellVesely}
	}
	for _, x := range m.Asked() {
		if isLoss(x.Kind) {
			return []spec.Kind{x.Kind, spec.FussellVesely}
		}
	}
	switch {
	case asks(m, spec.Kind.NeedsFlow) && m.Coherent():
		return []spec.Kind{spec.CapacityLossShare, spec.FussellVesely}
	case m.Repairable() && asks(m, func(k spec.Kind) bool { return k.Traits().Span != spec.FirstLife }):
		return []spec.Kind{spec.DowntimeShare, spec.FussellVesely}
	}
	return []spec.Kind{spec.FailureShare, spec.FussellVesely}
}

// losses takes the shares from a result, which may be nil, or else finds them.
func (s *survey) losses(r *result.Result) losses {
	if s.m.Unquantified != nil {
		return losses{}
	}
	end := s.end()
	for i, kind := range lossKinds(s.m) {
		names := s.m.Subjects(kind)
		points, basis := given(r, spec.Measure{Kind: kind}), ""
		if len(points) != len(names) {
			points, basis = s.shares(kind, end, i == 0 && kind != spec.FussellVesely)
		}
		if kind == spec.StateProbability {
			points = s.ofDownStates(points)
		}
		found := losses{basis: basis}
		found.Kind, found.Words = kind, wordings[kind].name+" "+preposition(kind)+timeWords(end, s.m.TimeUnit)
		if kind == spec.StateProbability {
			found.Words = "share of the unavailability at " + timeWords(end, s.m.TimeUnit)
		}
		known, vague := 0.0, false
		for k, p := range points {
			if !math.IsNaN(p.exact) {
				p.y, p.low, p.high = p.exact, math.NaN(), math.NaN()
			}
			if !finite(p.y) || p.high-p.low > vaguest {
				p.y, vague = 0, true
			}
			if found.Shares, known = append(found.Shares, p.y), known+p.y; p.y > 0 {
				found.bars = append(found.bars, bar{names[k], p.y, p.low, p.high})
			}
		}
		// Vague shares can be left out if the others leave them little.
		if found.bars != nil && (!vague || kind != spec.FussellVesely && known > 0.98) {
			found.bars.rank()
			return found
		}
	}
	return losses{}
}

// given returns the points of a measure at its last time, if they are those of the model as it is.
func given(r *result.Result, measure spec.Measure) (points []point) {
	if r == nil || render.Derivatives(r) || render.Uncertain(r) || len(render.Swept(r)) > 0 {
		return nil
	}
	for _, row := range slices.Concat(latest(r, measureID)...) {
		if row.Measure == measure.String() {
			points = append(points, pointOf(0, &row))
		}
	}
	return points
}

// shares solves for a measure of each subject, or else simulates it if that is allowed.
func (s *survey) shares(kind spec.Kind, end float64, simulate bool) (points []point, basis string) {
	queries := make([]spec.Query, len(s.m.Subjects(kind)))
	for i := range queries {
		queries[i] = spec.Query{Measure: spec.Measure{Kind: kind}, Time: end, Of: i}
	}
	if values := s.solve(queries); !slices.ContainsFunc(values, math.IsNaN) {
		for _, x := range values {
			points = append(points, exactAt(end, x))
		}
		return points, "From the exact solver."
	}
	if !simulate {
		return nil, ""
	}
	own := *s
	own.options.Runs, own.work = lossRuns, max(s.budget(), lossWork)
	points, runs, _ := own.simulate(queries, plan.Plain, lossRuns) // the diagram is then left plain
	return points, "From " + render.Counted(runs, "further run") + "."
}

// ofDownStates turns the chances of the states into shares of the chance of being down. Dividing
// the bounds by the same estimate serves to tell vague shares, but gives no interval to show.
func (s *survey) ofDownStates(points []point) []point {
	var total, exact float64
	for i, p := range points {
		if s.m.Components[0].Diagram.States[i].Up {
			points[i] = point{exact: 0 * p.exact}
		}
		total, exact = total+points[i].y, exact+points[i].exact
	}
	for i, p := range points {
		if points[i] = (point{p.x, p.y / total, math.NaN(), math.NaN(), p.exact / exact}); (p.high-p.low)/total > vaguest {
			points[i].y = math.NaN()
		}
	}
	return points
}

// sentence names the greatest shares.
func (l losses) sentence() []string {
	if len(l.bars) < 2 {
		return nil
	}
	var names []string
	for _, b := range l.bars[:min(len(l.bars), 3)] {
		share := render.Digits(100*b.length, 2) + "%"
		if b.high-b.low > 0.02 {
			share = fmt.Sprintf("%.0f%% to %.0f%%", math.Floor(100*b.low), math.Ceil(100*b.high))
		}
		names = append(names, b.name+" ("+share+")")
	}
	if l.Kind == spec.FussellVesely {
		return []string{"The most important parts, by the share of the unavailability that would go with a perfect unit, are " + render.List(names, "and") + "."}
	}
	return []string{"The greatest parts " + strings.TrimPrefix(l.Words, "share ") + " are due to " + render.List(names, "and") + "."}
}

// figures ranks the shares, unless the result's own rows do.
func (l losses) figures() []Figure {
	if l.basis == "" || len(l.bars) < 2 {
		return nil
	}
	f := l.bars.times(100).figure(capital(l.Words), "percent")
	f.Caption = strings.TrimSpace(f.Caption + " " + l.basis)
	return []Figure{f}
}
