package live

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"html"
	"maps"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/draw"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

const (
	// The first estimate has so many runs, or what this time allows.
	firstRuns = 2000
	firstTime = 300 * time.Millisecond
	// roundTime is about how long the figures stand still, until a round must be longer to narrow them visibly.
	roundTime = 500 * time.Millisecond
	// The work on one design ends at mostRuns or after mostTime, unless the options give the runs.
	mostRuns = 10_000_000
	mostTime = 30 * time.Second
)

// work finds and posts all that the page shows of one design.
type work struct {
	Source
	board  *board
	m      *spec.Model
	pinned *outcome
}

// safely turns a panic into an error, so that one model cannot end the server.
func safely(do func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v\n%s", fault, debug.Stack())
		}
	}()
	return do()
}

func (w *work) run(ctx context.Context) error {
	w.board.post(ctx, view{"plant": fragment(nil, webpage.Plant(w.m, draw.Loss{}))}, nil)
	first, runs := w.firstEstimate(ctx), int64(0)
	explored := make(chan error, 1)
	if first == nil {
		explored <- nil
	} else {
		runs = first.Runs
		w.show(ctx, first, "A first estimate, from %s…")
		go func() { explored <- safely(func() error { return w.explore(ctx, first) }) }()
	}
	last, err := w.refine(ctx, runs)
	if err = cmp.Or(err, <-explored); err != nil {
		return err
	}
	err = w.explore(ctx, last)
	w.show(ctx, last, "Done, with %s.")
	return err
}

// firstEstimate returns a result at once, or nil. It cuts the planning short and leaves out the exact values.
func (w *work) firstEstimate(ctx context.Context) *result.Result {
	o := w.Options
	o.Runs, o.MaxTime, o.SkipExact = min(cmp.Or(o.Runs, firstRuns), firstRuns), firstTime, true
	r, err := job.Simulate(ctx, w.m, o)
	if err != nil {
		return nil // refine meets the same error, unless it was only a lack of time
	}
	r.Partial, r.Notes = false, slices.DeleteFunc(r.Notes, func(note string) bool { return strings.HasPrefix(note, "partial:") })
	return r
}

// refine extends one job in rounds. Each gives the very result that a job of so many runs gives by itself.
func (w *work) refine(ctx context.Context, runsShown int64) (*result.Result, error) {
	queries, err := job.Queries(w.m)
	if err != nil {
		return nil, err
	}
	j, err := job.New(ctx, w.m, queries, w.Options)
	if err != nil {
		return nil, err
	}
	state, began, limit := j.NewState(), time.Now(), cmp.Or(w.Options.Runs, mostRuns)
	for next := max(2*float64(runsShown), 30); ; {
		unit := math.Pow10(int(math.Log10(next)) - 1) // two digits make a command that is easy to read
		j.Runs = min(int64(math.Ceil(next/unit)*unit), limit)
		r, err := j.Run(ctx, state)
		if err != nil || j.Runs == limit || w.Options.Runs == 0 && time.Since(began) > mostTime {
			return r, err
		}
		w.show(ctx, r, "Narrowing, with %s so far…")
		next = float64(j.Runs) * (1 + min(max(float64(roundTime)/float64(time.Since(began)+1), 0.15), 3))
	}
}

func (w *work) show(ctx context.Context, r *result.Result, status string) {
	shown := &outcome{w.m, r, w.Origin(w.m, w.Options.Seed, r.Runs)}
	w.board.post(ctx, view{
		"status":     html.EscapeString(fmt.Sprintf(status, render.Counted(r.Runs, "run"))),
		"headlines":  fragment(nil, webpage.Results(r)),
		"comparison": fragment(nil, w.pinned.against(shown)),
		"summary":    fragment(webpage.Summary(r, nil)),
		"detail":     fragment(nil, webpage.Detail(r)),
		"figures":    fragment(nil, webpage.AllFigures(r)),
		"command":    fill("command", shown.origin.Command),
	}, shown)
}

// against compares a pinned outcome, which may be nil, with another, and says how their designs differ.
func (o *outcome) against(now *outcome) webpage.Section {
	if o == nil {
		return webpage.Section{}
	}
	params := maps.Clone(o.result.Params)
	for _, p := range now.model.Params {
		if params[p.Name] == p.Value {
			delete(params, p.Name)
		}
	}
	has := render.ParamPairs(params)
	if !bytes.Equal(o.model.Source, now.model.Source) {
		has = append(has, "an earlier text of the file")
	}
	s := webpage.Comparison(o.result, now.result)
	if has == nil { // any difference would be chance
		return webpage.Section{Heading: s.Heading, Lead: "This design is the pinned one. Change the file or a param to compare another with it."}
	}
	s.Remarks = append(s.Remarks, "The pinned design has "+render.Some(has, 12)+", and rests on "+render.Counted(o.result.Runs, "run")+".")
	return s
}

// explore shades the diagram and plots the curves, with an effort in step with the result's.
func (w *work) explore(ctx context.Context, r *result.Result) error {
	more := webpage.Explore(ctx, r, w.m, webpage.EffortOf(r, w.Options.Workers))
	w.board.post(ctx, view{"plant": fragment(nil, more.Plant), "curves": fragment(nil, more.Curves, more.CutSets)}, nil)
	return ctx.Err()
}
