package exact

import (
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// prepared is a plant that is divided once, and then answers again and again as its numbers
// change. It answers for the chance of being up or down at stated times, and for the mean life
// of simple units. It solves again only the modules that have changed.
type prepared struct {
	*divided
	base    *spec.Model
	history history
	asked   []int // places in the queries
	times   []float64
	timeOf  []int // of each that is asked, or -1 for the mean life
	parts   []preparedClass
	// The chances of the variables at each time, and of the system.
	downs, ups [][]float64
	system     []status
}

type preparedClass struct {
	*class
	places []int           // in the variables of the diagram
	unit   *spec.Component // in the base, if the class is one unit in closed form

	numbers []*float64
	solved  []float64 // the numbers for which the chances hold
}

// prepare takes the places of some queries about one kind of history. It returns a prepared plant
// for those that one can answer, or nil, and the places of the others.
func prepare(ctx context.Context, base *spec.Model, l limits, queries []spec.Query, some []int) (k *prepared, others []int) {
	kind := historyOf(queries[some[0]])
	m := kind.model(base)
	k = &prepared{divided: newDivided(ctx, m, queries, l), base: base, history: kind}
	if k.mayDiffer = true; kind.firstLife {
		k.span = spec.FirstLife
	}
	atATime := []spec.Kind{spec.Reliability, spec.Unreliability, spec.Availability, spec.Unavailability}
	steady := []spec.Kind{spec.SteadyAvailability, spec.SteadyUnavailability}
	byDelivery := !kind.firstLife && followsFromDelivery(m, spec.Availability)
	if !asks(queries, slices.Concat(atATime, steady, []spec.Kind{spec.MTTF})...) || kind.accounts || byDelivery ||
		!k.All().Within(structure.TimeInvariant) || k.divide() != nil || !k.findParts() {
		return nil, some
	}
	for _, i := range some {
		q, t := queries[i], queries[i].Time
		switch {
		case slices.Contains(steady, q.Kind) && k.inClosedForm():
			t = math.Inf(1)
		case q.Kind == spec.MTTF && k.inClosedForm():
			k.asked, k.timeOf = append(k.asked, i), append(k.timeOf, -1)
			continue
		case !slices.Contains(atATime, q.Kind):
			others = append(others, i)
			continue
		}
		if !slices.Contains(k.times, t) {
			k.times = append(k.times, t)
			k.downs, k.ups = append(k.downs, slices.Clone(k.down)), append(k.ups, slices.Clone(k.up))
		}
		k.asked, k.timeOf = append(k.asked, i), append(k.timeOf, slices.Index(k.times, t))
	}
	// A plant of one module gains nothing if it has to be solved for other queries anyway.
	if k.system = make([]status, len(k.times)); k.asked == nil || others != nil && len(k.parts) == 1 || k.answer(queries, make([]Answer, len(queries))) != nil {
		return nil, some
	}
	return k, others
}

// findParts reports false for a plant with a joint module, whose patterns follow from its chain.
func (k *prepared) findParts() bool {
	for i, m := range k.modules {
		switch {
		case m.joint != nil:
			return false
		case !m.inSystem:
			continue
		case i > 0 && m.class == k.modules[i-1].class:
		case isTwoState(m.class) || k.isOneSmoothLife(m.class):
			k.parts = append(k.parts, preparedClass{class: m.class, unit: k.base.ComponentOf(m.Units[0])})
		default:
			nodes := slices.Sorted(slices.Values(slices.Concat(m.Units, m.Blocks)))
			k.parts = append(k.parts, preparedClass{class: m.class, numbers: k.base.FreeNumbers(nodes)})
		}
		last := &k.parts[len(k.parts)-1]
		last.places = append(last.places, m.variable)
	}
	return true
}

// isOneSmoothLife reports whether a module is a unit that stays down after a life with no bounds.
func (k *prepared) isOneSmoothLife(c *class) bool {
	supported := structure.InertAlone | structure.FailedAtStart
	if k.span == spec.FirstLife {
		supported |= structure.Repair | structure.FixedRepair | structure.BotchedRepair | structure.KeptAge | structure.Inspection
	}
	return len(c.Units) == 1 && c.analysis.All().Within(supported) &&
		slices.Contains([]rng.Family{rng.Exponential, rng.Weibull, rng.Lognormal, rng.Gamma}, c.Components[0].Life.Family)
}

func (k *prepared) inClosedForm() bool {
	return !slices.ContainsFunc(k.parts, func(p preparedClass) bool { return p.unit == nil })
}

func (k *prepared) answer(queries []spec.Query, into []Answer) error {
	refreshed := false
	for i := range k.parts {
		p := &k.parts[i]
		if c := p.unit; c != nil {
			for at, t := range k.times {
				down, up := k.closedForm(c, t)
				k.place(p, at, down, up)
			}
			continue
		}
		if slices.EqualFunc(p.numbers, p.solved, func(now *float64, then float64) bool { return *now == then }) {
			continue
		}
		if !refreshed {
			refreshed, k.budget, k.Model = true, work.NewBudget(k.ctx, k.limits.modular), k.history.model(k.base)
		}
		if err := k.solveAgain(p); err != nil {
			return err
		}
	}
	for at := range k.times {
		k.system[at].down.Value, k.system[at].up.Value = k.diagram.Probability(k.downs[at], k.ups[at])
	}
	for n, i := range k.asked {
		switch queries[i].Kind {
		case spec.MTTF:
			if into[i] = k.meanLife(); into[i].Reason != nil {
				return into[i].Reason
			}
		case spec.Reliability, spec.Availability, spec.SteadyAvailability:
			into[i] = k.system[k.timeOf[n]].available()
		default:
			into[i] = k.system[k.timeOf[n]].unavailable()
		}
	}
	return nil
}

func (k *prepared) closedForm(c *spec.Component, t float64) (down, up float64) {
	switch {
	case c.Life.Family != rng.Exponential && c.Life.Family != rng.Never:
		down, up, _ = twoStateAt(1, 0, c.FailedAtStart, c.Life.CumHazard(t))
	case k.span == spec.FirstLife:
		down, up, _ = twoStateAt(c.Life.Rate, 0, c.FailedAtStart, t)
	default:
		down, up, _ = twoStateAt(c.Life.Rate, c.Repair.Rate*c.RepairSuccess, c.FailedAtStart, t)
	}
	return down, up
}

func (k *prepared) place(p *preparedClass, at int, down, up float64) {
	for _, v := range p.places {
		k.downs[at][v], k.ups[at][v] = down, up
	}
}

func (k *prepared) solveAgain(p *preparedClass) error {
	p.solved, p.Extract = p.solved[:0], k.Extract(p.first)
	k.classify(p.class)
	err := k.solveClass(p.class, question{span: k.span, horizon: slices.Max(k.times)})
	for at := 0; err == nil && at < len(k.times); at++ {
		err = p.lookAt(k.times[at])
		k.place(p, at, p.points[0].Down, p.points[0].Up)
	}
	for i := 0; err == nil && i < len(p.numbers); i++ {
		p.solved = append(p.solved, *p.numbers[i])
	}
	return err
}
