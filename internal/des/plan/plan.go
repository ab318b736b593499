// Package plan decides how the queries on a model are simulated: by which
// experiments, engines and methods, and in batches of what size. A plan depends
// on the model, the queries and the settings alone. Neither the seed nor the
// number of runs nor the machine has a say, so that runs can be extended,
// resumed and shared out.
package plan

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/spec"
)

// The methods.
const (
	Auto  = "auto"
	Plain = "plain"
	Rare  = "rare"
)

// Settings are the choices that a plan depends on.
type Settings struct {
	Engine string `json:"engine,omitempty"` // empty or "auto" for the fastest
	Method string `json:"method,omitempty"` // empty for Auto
	// Paired asks for common random numbers: the plans of two variants of a
	// model then give each run the same luck. Rare experiments are not paired.
	Paired bool `json:"paired,omitempty"`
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
	queries []spec.Query
	method  string
	key     uint64 // sets its streams apart
	// The first n runs hold min(n, head) + n/stride samples.
	head, stride int64
}

func (p *part) samples(runs int64) int64 { return min(runs, p.head) + runs/p.stride }

// New makes the plan for some queries.
func New(ctx context.Context, m *spec.Model, queries []spec.Query, s Settings) (*Plan, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	p := &Plan{Model: m, Queries: queries, partOf: map[spec.Query]*part{}, notes: map[spec.Query]string{}}
	var groups [10][]spec.Query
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
		b := engine.Request{Model: m, Queries: group, Engine: s.Engine, Paired: s.Paired}
		if group[0].NoRepair {
			b.Model = m.WithoutRepair()
		}
		if err := p.add(ctx, b, s.Method, uint64(key)); err != nil {
			return nil, err
		}
		if first == nil {
			first = &b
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

func refuseEngine(ctx context.Context, b engine.Request) error {
	if err := engine.Fits(ctx, b.Engine, b.Model, engine.KindOf(b.Model, b.Queries[0])); err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return spec.Refuse("%s: the %s engine cannot take this model: %v", b.Model.File, b.Engine, err)
	}
	return spec.Refuse("%s: the %s engine cannot estimate these measures; leave out Options.Engine", b.Model.File, b.Engine)
}

func (p *Plan) addPart(made engine.Plan, queries []spec.Query, method string, key uint64) {
	added := &part{Plan: made, queries: queries, method: method, key: key, stride: 1}
	p.parts = append(p.parts, added)
	for _, q := range queries {
		p.partOf[q] = added
	}
}

// All in nanoseconds: what a batch should take, and what a run may spend on a
// plain experiment with long samples, and on all the rare experiments together.
const (
	batchWork  = 2e6
	sparseWork = 500
	rareWork   = 1500
)

const largestBatch = 1 << 15

// size thins out the long samples and fixes the size of a batch.
func (p *Plan) size() {
	rare := 0.0
	for _, part := range p.parts {
		if part.method == Rare {
			rare++
		}
	}
	least := int64(1)
	for _, part := range p.parts {
		if part.Sparse {
			share, most := float64(sparseWork), 64.0
			if part.method == Rare {
				share, most = rareWork/min(rare, 8), 512
			}
			part.stride = int64(min(max(math.Ceil(part.Work/share), 1), 1e12))
			if part.stride > 1 {
				part.head = int64(min(max(1e8/part.Work, 32), most))
			}
		}
		p.Work += part.Work / float64(part.stride)
		least = max(least, part.LeastBatch)
	}
	for p.Batch = largestBatch; p.Batch > 1 && float64(p.Batch)*p.Work > batchWork; {
		if p.Batch <= least && float64(p.Batch)*p.Work < 200*batchWork {
			break
		}
		p.Batch /= 2
	}
}

// Follow makes a plan take as many samples as another does, in the same
// batches, so that their runs pair up. It reports whether the two are alike
// enough for that.
func (p *Plan) Follow(lead *Plan) bool {
	if !slices.EqualFunc(p.parts, lead.parts, func(a, b *part) bool { return a.key == b.key && a.Engine == b.Engine }) {
		return false
	}
	p.Batch = lead.Batch
	for i, part := range p.parts {
		part.head, part.stride = lead.parts[i].head, lead.parts[i].stride
	}
	return true
}
