package engine

import (
	"context"
	"slices"

	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// risk is the experiment that asks, at each report time, whether the system is
// down as it is, and whether it is with one unit perfect or failed. For a unit
// that is a module by itself, nothing else would have gone differently, so the
// same history answers both. Any other takes a history of the changed model.
//
// Its sheet: Counts has a table of three for each change and report time.
type risk struct {
	layout  *fastpath.Layout
	keys    []uint64 // of its sources; nil if runs are not paired
	times   reportTimes
	changes []change
	index   map[whatIf]int
}

// The cells of a table: the runs in which the system is down in both models, and in only one.
const (
	inBoth = iota
	asItIs
	asChanged
	tableSize
)

// whatIf makes the first unit of a component failed, or else perfect.
type whatIf struct {
	component int
	failed    bool
}

func whatIfOf(q spec.Query) whatIf { return whatIf{q.Of, q.Kind == spec.RiskAchievement} }

type change struct {
	whatIf
	unit spec.Node
	// monotone says that no run is the worse for a perfect unit, or the better for a failed one.
	monotone bool
	layout   *fastpath.Layout // of the changed model; nil for a module by itself
	keys     []uint64
}

// mostChangedNodes bounds the memory of the changed models, at some hundreds of megabytes.
const mostChangedNodes = 400_000

func newRisk(ctx context.Context, b Request) (Plan, error) {
	x, a := &risk{times: b.times(), index: map[whatIf]int{}}, structure.Analyze(b.Model)
	alone := make([]bool, len(a.Units))
	for _, module := range a.Modules(spec.Window) {
		alone[module.Units[0]] = len(module.Units) == 1 && len(module.Couplings) == 0
	}
	coupled := 0
	for _, q := range b.Queries {
		if _, seen := x.index[whatIfOf(q)]; seen {
			continue
		}
		c := change{whatIf: whatIfOf(q), unit: spec.Node(a.Components[q.Of].First)}
		if alone[c.unit] {
			c.monotone = a.Above(c.unit).Within(structure.Network | structure.Classic)
		} else if coupled++; coupled*a.Nodes() > mostChangedNodes {
			return Plan{}, spec.Refuse("%s: %s takes a changed copy of the plant for each component that is coupled to others, "+
				"and this plant has too many; ask for birnbaum or downtime_share", a.File, q.Measure)
		}
		x.index[c.whatIf], x.changes = len(x.changes), append(x.changes, c)
	}
	b.Paired = b.Paired || coupled > 0
	if x.layout = b.layout(plant.Options{}, false); b.Paired {
		x.keys = x.layout.SourceKeys()
	}
	for i := range x.changes {
		c := &x.changes[i]
		switch {
		case alone[c.unit]:
			continue
		case c.failed:
			b.Model = a.WithUnitFailed(c.component)
		default:
			b.Model = a.WithUnitPerfect(c.component)
		}
		c.layout = b.layout(plant.Options{}, false)
		c.keys = c.layout.SourceKeys()
	}
	g, err := gaugeWindow(ctx, x.layout, b.Paired, x.times.horizon())
	g.work *= float64(1 + coupled)
	return g.plan(x, 30*float64(len(x.changes)*len(x.times.at))), err
}

func (x *risk) table(s *trial.Sheet, change, time int) []int64 {
	return s.Counts[(change*len(x.times.at)+time)*tableSize:][:tableSize]
}

func (x *risk) NewSheet() *trial.Sheet {
	return &trial.Sheet{Counts: cacheline.Slice[int64](len(x.changes) * len(x.times.at) * tableSize)}
}

func (x *risk) NewRunner() trial.Runner {
	r := &riskRunner{risk: x, original: newHistory(x.layout, x.keys != nil), changed: make([]*history, len(x.changes))}
	for i, c := range x.changes {
		if c.layout != nil {
			r.changed[i] = r.original.beside(c.layout)
		}
	}
	return r
}

type riskRunner struct {
	*risk
	original *history
	changed  []*history
	down     []bool // of the original, for each run of the batch and each time
}

func (r *riskRunner) Run(ctx context.Context, b trial.Batch, s *trial.Sheet) error {
	s.Samples += int64(b.Size)
	r.down = slices.Grow(r.down[:0], b.Size*len(r.times.at))
	err := r.play(ctx, r.original, r.keys, b, s, func(time int) {
		down := r.original.Down()
		r.down = append(r.down, down)
		for i := range r.changes {
			if c := &r.changes[i]; c.layout == nil {
				then := down
				if !c.monotone || down != c.failed {
					then = r.original.DownIf(c.unit, c.failed)
				}
				count(r.table(s, i, time), down, then)
			}
		}
	})
	for i, h := range r.changed {
		if down := r.down; h != nil && err == nil {
			err = r.play(ctx, h, r.changes[i].keys, b, s, func(time int) {
				count(r.table(s, i, time), down[0], h.Down())
				down = down[1:]
			})
		}
	}
	return err
}

// play makes the runs of a batch, and looks at each report time.
func (r *riskRunner) play(ctx context.Context, h *history, keys []uint64, b trial.Batch, s *trial.Sheet, look func(time int)) error {
	if keys != nil {
		h.paired.serve(h.Sources, keys)
	}
	h.open(ctx, b)
	for i := 0; i < b.Size && h.begin(); i++ {
		for j, t := range r.times.at {
			h.skipTo(t)
			look(j)
		}
	}
	events, err := h.close()
	s.Events += events
	return err
}

func count(table []int64, down, downIfChanged bool) {
	switch {
	case down && downIfChanged:
		table[inBoth]++
	case down:
		table[asItIs]++
	case downIfChanged:
		table[asChanged]++
	}
}
