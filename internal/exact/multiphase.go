package exact

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
)

// multiphase carries the distribution of a chain from one date of its calendars to the next.
type multiphase struct {
	chain    *statespace.Chain
	budget   *work.Budget
	inState  [][]float64 // a reward for each state
	costRate []float64

	phases []phase // the first is from time 0
	passed []int   // how many dates of each calendar they hold

	open      int // the phase that transient is for
	transient *ctmc.Transient
}

// phase is the time from a date to the next, and how the chain stands after the events of that date.
type phase struct {
	from    float64
	chances []float64
	cost    float64
}

const (
	mostPhases = 20_000
	// mostPeriods bounds the search for the long run.
	mostPeriods = 100
)

var errUnsettled = errors.New("the chances do not settle within 100 rounds of the calendars")

func newMultiphase(chain *statespace.Chain, b *work.Budget) *multiphase {
	n := chain.States()
	m := &multiphase{chain: chain, budget: b, costRate: chain.Rewards[workCost], passed: make([]int, len(chain.Calendars)), open: -1}
	start := phase{chances: make([]float64, n), cost: chain.AtStart[workCost]}
	for _, entry := range chain.Start {
		start.chances[entry.State] += entry.Chance
	}
	for s := range n {
		m.inState = append(m.inState, make([]float64, n))
		m.inState[s][s] = 1
	}
	m.begin(start)
	return m
}

func (m *multiphase) due(i int) float64 {
	c := &m.chain.Calendars[i]
	return c.First + float64(float64(m.passed[i])*c.Every)
}

func (m *multiphase) nextDate() float64 {
	next := math.Inf(1)
	for i := range m.passed {
		next = min(next, m.due(i))
	}
	return next
}

// begin plays the events of a phase's date, and adds the phase.
func (m *multiphase) begin(p phase) {
	for i, c := range m.chain.Calendars {
		if instant.After(m.due(i), p.from) {
			continue
		}
		m.passed[i]++
		for range c.Repeats {
			after := make([]float64, len(p.chances))
			for s, chance := range p.chances {
				p.cost += chance * c.Cost[s]
				for _, to := range c.Jumps[s] {
					after[to.State] += chance * to.Chance
				}
			}
			p.chances = after
		}
	}
	m.phases = append(m.phases, p)
}

// within returns how the chain stands at a time of the i-th phase.
func (m *multiphase) within(i int, t float64) (phase, error) {
	p := m.phases[i]
	if !instant.After(t, p.from) {
		return p, nil
	}
	n := float64(len(p.chances))
	if m.open != i {
		if err := m.budget.Spend(20e3 + 3*n*n); err != nil {
			return p, err
		}
		chain, end := *m.chain, m.nextDate()
		if chain.Start = nil; i+1 < len(m.phases) {
			end = m.phases[i+1].from
		}
		for s, chance := range p.chances {
			if chance > 0 {
				chain.Start = append(chain.Start, statespace.Entry{State: int32(s), Chance: chance})
			}
		}
		const likelyLooks = 50
		m.open, m.transient = i, ctmc.New(&chain).Transient(m.budget, m.inState, end-p.from, likelyLooks)
	}
	at, err := m.transient.At(t - p.from)
	if err != nil {
		return p, err
	}
	return phase{t, at.Value, p.cost + dot(at.Integral, m.costRate)}, nil
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// reach adds the phases that begin by a time.
func (m *multiphase) reach(t float64) error {
	for next := m.nextDate(); !instant.After(next, t); next = m.nextDate() {
		if len(m.phases) == mostPhases || len(m.phases)*len(m.inState) > mostCells/4 {
			return work.ErrLimit
		}
		p, err := m.within(len(m.phases)-1, next)
		if err != nil {
			return err
		}
		m.begin(p)
	}
	return nil
}

// at also returns the number of the phase, since the errors of all those up to it add up.
func (m *multiphase) at(t float64) (phase, int, error) {
	if err := m.reach(t); err != nil {
		return phase{}, 0, err
	}
	i := sort.Search(len(m.phases), func(i int) bool { return instant.After(m.phases[i].from, t) }) - 1
	p, err := m.within(i, t)
	return p, i, err
}

// settle returns a multiple of the common period from which on each period is like the last.
func (m *multiphase) settle() (origin, period float64, err error) {
	var periods []float64
	for _, c := range m.chain.Calendars {
		periods, origin = append(periods, c.Every), max(origin, c.First)
	}
	if period = instant.CommonPeriod(periods); math.IsInf(period, 1) {
		return 0, 0, errNoPeriod
	}
	var before []float64
	for k := range mostPeriods {
		t := (math.Ceil(origin/period) + float64(k)) * period
		p, _, err := m.at(t)
		if err != nil {
			return 0, 0, err
		}
		if slices.EqualFunc(before, p.chances, func(a, b float64) bool { return math.Abs(a-b) <= chainError/100*b }) {
			return t, period, nil
		}
		before = p.chances
	}
	return 0, 0, errUnsettled
}

// followPhases is followChain for a chain with calendars.
func (d *divided) followPhases(c *class, q question, chain *statespace.Chain, rewards [][]float64, point func(means []float64) curve.Point) (err error) {
	m, origin := newMultiphase(chain, d.budget), 0.0
	if q.span == spec.LongRun {
		if origin, c.Period, err = m.settle(); err != nil {
			return err
		}
		first, _, _ := m.at(origin)
		last, n, err := m.at(origin + c.Period)
		if err != nil {
			return err
		}
		c.CostRate, c.CostRateError = (last.cost-first.cost)/c.Period, float64(n+1)*chainError*last.cost/c.Period
	}
	c.At = func(t float64) (curve.Point, error) {
		now, i, err := m.at(origin + t)
		if err == nil {
			err = d.budget.Spend(float64(len(rewards) * len(now.chances)))
		}
		if err != nil {
			return curve.Point{}, err
		}
		means := make([]float64, len(rewards))
		for k, r := range rewards {
			means[k] = dot(now.chances, r)
		}
		p := c.loosen(point(means), float64(i)*chainError)
		if q.span != spec.LongRun {
			p.Cost, p.CostError = now.cost, float64(i+1)*chainError*now.cost
		}
		return p, nil
	}
	c.Breaks = func(until float64) (dates []float64, err error) {
		err = m.reach(origin + until)
		for _, p := range m.phases {
			if instant.After(p.from, origin) && !instant.After(p.from, origin+until) {
				dates = append(dates, p.from-origin)
			}
		}
		return dates, err
	}
	return nil
}

// loosen adds a relative error to the point that has just been worked out.
func (c *class) loosen(p curve.Point, relative float64) curve.Point {
	add := func(p *curve.Point) {
		p.Error, p.RateError = p.Error+relative*min(p.Down, p.Up), p.RateError+relative*p.Rate
	}
	for k := 0; c.joint != nil && k < len(c.points); k++ {
		add(&c.points[k])
	}
	add(&p)
	return p
}
