// Package plan decides how the queries on a model are simulated: by which
// experiments, engines and methods, and in batches of what size. A plan depends
// on the model, the queries and the settings alone. Neither the seed nor the
// number of runs nor the machine has a say, so that runs can be extended,
// resumed and shared out.
package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/spec"
)

// The methods.
const (
	Auto  = "auto"
	Plain = "plain"
	Rare  = "rare"
	// Control is plain runs with control variates. Only Auto chooses it.
	Control = "control"
)

// Settings are the choices that a plan depends on.
type Settings struct {
	Engine string `json:"engine,omitempty"` // empty or "auto" for the fastest
	Method string `json:"method,omitempty"` // empty for Auto
	// Paired asks for common random numbers: the plans of two variants of a
	// model then give each run the same luck. Rare experiments are not paired.
	Paired bool `json:"paired,omitempty"`
	// Deadline, if set, ends the pilots that choose a method. A plan that was cut
	// short depends on the machine, so its tallies must not be saved.
	Deadline time.Time `json:"-"`
}

// Plan is fixed once made, so workers share it.
type Plan struct {
	Model   *spec.Model
	Queries []spec.Query
	// Batch is the number of runs in a batch. A run is one sample of each
	// experiment, or a fraction of one where samples are long.
	Batch int64
	// Work is about how many nanoseconds a run takes.
	Work float64

	parts  []*part
	partOf map[spec.Query]*part
	notes  map[spec.Query]string
}

// part is one experiment of a plan.
type part struct {
	engine.Plan
	effort  float64 // as in rare.Plan, or 0 if it is not known
	queries []spec.Query
	method  string
	key     uint64 // sets its streams apart
	// The first n runs hold min(n, head) + n/stride samples.
	head, stride int64
	batch        int64 // its size when the experiment is run by itself
	maxWork      int64 // of a sample, or 0 for the event cap alone
}

// These bits of a key set apart the streams of an experiment that is run by
// itself, and those of lives that are followed only to the last report time.
const (
	aloneKey = 1 << 62
	timedKey = 1 << 61
)

func (p *part) samples(runs int64) int64 { return min(runs, p.head) + runs/p.stride }

// New makes the plan for some queries.
func New(ctx context.Context, m *spec.Model, queries []spec.Query, s Settings) (*Plan, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	p := &Plan{Model: m, Queries: queries, partOf: map[spec.Query]*part{}, notes: map[spec.Query]string{}}
	var groups [2 * engine.Kinds][]spec.Query
	for _, q := range queries {
		key := 2 * engine.KindOf(m, q)
		if q.NoRepair {
			key++
		}
		groups[key] = append(groups[key], q)
	}
	var first *engine.Request
	for key, group := range groups {
		if group == nil {
			continue
		}
		request := engine.Request{Model: m, Queries: group, Engine: s.Engine, Paired: s.Paired}
		if group[0].NoRepair {
			request.Model = m.WithoutRepair()
		}
		if err := p.addInTime(ctx, request, s, uint64(key)); err != nil {
			return nil, err
		}
		if err := p.splitLives(ctx, request, uint64(key)); err != nil {
			return nil, err
		}
		if first == nil {
			first = &request
		}
	}
	if s.Engine != "" && first != nil && !slices.ContainsFunc(p.parts, func(p *part) bool { return p.Engine == s.Engine }) {
		return nil, refuseEngine(ctx, *first)
	}
	p.size()
	return p, ctx.Err()
}

func (s *Settings) check() error {
	if s.Engine == Auto {
		s.Engine = ""
	}
	if s.Engine != "" && !slices.Contains(engine.Names(), s.Engine) {
		return spec.Refuse("unknown engine %q; the engines are %s", s.Engine, strings.Join(engine.Names(), ", "))
	}
	weighted := s.Engine == "" || s.Engine == engine.Events
	switch s.Method {
	case "", Auto:
		if s.Method = Auto; !weighted {
			s.Method = Plain
		}
	case Rare:
		if !weighted {
			return spec.Refuse("the rare method runs on the events engine, not on %s", s.Engine)
		}
	case Plain:
	default:
		return spec.Refuse("unknown method %q; the methods are auto, plain and rare", s.Method)
	}
	return nil
}

func refuseEngine(ctx context.Context, request engine.Request) error {
	if err := engine.Fits(ctx, request.Engine, request.Model, engine.KindOf(request.Model, request.Queries[0])); err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return spec.Refuse("%s: the %s engine cannot take this model: %v", request.Model.File, request.Engine, err)
	}
	return spec.Refuse("%s: the %s engine cannot estimate these measures; leave out Options.Engine", request.Model.File, request.Engine)
}

func (p *Plan) addPart(added *part) {
	added.stride = 1
	p.parts = append(p.parts, added)
	for _, q := range added.queries {
		p.partOf[q] = added
	}
}

// addInTime is add with a deadline on the pilots. What they leave open gets plain runs.
func (p *Plan) addInTime(ctx context.Context, request engine.Request, s Settings, key uint64) error {
	if s.Deadline.IsZero() || s.Method == Plain {
		return p.add(ctx, request, s.Method, key)
	}
	hurried, cancel := context.WithDeadline(ctx, s.Deadline)
	defer cancel()
	err := hurried.Err()
	if err == nil {
		err = p.add(hurried, request, s.Method, key)
	}
	if !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
		return err
	}
	request.Queries = slices.DeleteFunc(slices.Clone(request.Queries), func(q spec.Query) bool { return p.partOf[q] != nil })
	if len(request.Queries) == 0 {
		return nil
	}
	for _, q := range request.Queries {
		p.notes[q] = "there was no time to plan weighted runs, and plain ones can miss a rare failure; allow more Options.MaxTime"
	}
	return p.add(ctx, request, Plain, key)
}

// longLife is the nanoseconds from which a whole life is too dear to serve the report times too.
const longLife = 8000

// splitLives gives the measures at stated times their own experiment, if they would
// otherwise wait for long lives to end, and share their fate when one does not.
func (p *Plan) splitLives(ctx context.Context, request engine.Request, key uint64) error {
	i := slices.IndexFunc(p.parts, func(p *part) bool { return p.key == key && p.method == Plain })
	if i < 0 || engine.KindOf(request.Model, request.Queries[0]) != engine.Life || p.parts[i].Work < longLife {
		return nil
	}
	lives := p.parts[i]
	timed := func(q spec.Query) bool { return q.Kind.Traits().Timed }
	request.Queries = slices.DeleteFunc(slices.Clone(lives.queries), func(q spec.Query) bool { return !timed(q) })
	if len(request.Queries) == 0 || len(request.Queries) == len(lives.queries) {
		return nil
	}
	short, err := engine.New(ctx, request)
	if err == nil && short.Work <= lives.Work/4 {
		lives.queries = slices.DeleteFunc(slices.Clone(lives.queries), timed)
		p.addPart(&part{Plan: short, queries: request.Queries, method: Plain, key: key | timedKey})
	}
	return err
}

// Signature describes everything about a plan that its tallies depend on,
// beyond the model and the queries. Saved tallies carry it, so that they are
// never merged into a plan that was made differently.
func (p *Plan) Signature() string {
	var s strings.Builder
	fmt.Fprintf(&s, "batch %d", p.Batch)
	for _, part := range p.parts {
		fmt.Fprintf(&s, "; %d %s %s %d+1/%d %d", part.key, part.Engine, part.method, part.head, part.stride, part.batch)
	}
	return s.String()
}
