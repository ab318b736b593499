package statespace

import (
	"context"
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// A plant with proof tests is a Markov chain between the dates of its calendars,
// and jumps at each of them. IEC 61508-6 calls that a multi-phase Markov model. A
// repair that takes a fixed time and starts only at a test ends on a calendar too.

// Calendar is an event that comes at First, and then every so often.
type Calendar struct {
	First, Every float64
	// Jumps has where the event leads from each state, and Cost what it is paid there.
	Jumps [][]Entry
	Cost  []float64
	// Repeats is how many times it jumps on each date: once for each unit whose repair may end.
	Repeats int

	component int
	mends     bool
}

// mostDatedStates bounds such a chain, whose whole distribution is carried from date to date.
const mostDatedStates = 1024

// undated returns the model in which the clocks of the calendars never ring by
// themselves, and those calendars in the order in which they go at one instant.
func undated(m *spec.Model) (*spec.Model, []Calendar) {
	never, bare := rng.Dist{Family: rng.Exponential}, *m
	bare.Components = slices.Clone(m.Components)
	var repairs, tests []Calendar
	for i := range bare.Components {
		c := &bare.Components[i]
		if c.Inspection == nil || !c.Inspection.ByCalendar() {
			continue
		}
		first, every := c.Inspection.First.Location, c.Inspection.Every.Location
		c.Inspection, tests = &spec.Inspection{First: never, Every: never}, append(tests, Calendar{First: first, Every: every, Repeats: 1, component: i})
		startsAtOnce := c.Crew == spec.None && c.Stock == spec.None && c.RepairSuccess == 1
		if takes := c.Repair.Location; c.Repair.Family == rng.Fixed && takes > 0 && startsAtOnce && instant.After(every, takes) {
			c.Repair, repairs = never, append(repairs, Calendar{First: first + takes, Every: every, Repeats: c.Count, component: i, mends: true})
		}
	}
	return &bare, append(repairs, tests...)
}

// IsDated reports whether a model has calendars, and is Markov between their dates.
func IsDated(m *spec.Model) bool {
	bare, calendars := undated(m)
	return calendars != nil && Check(bare) == nil
}

// BuildDated is Build for such a model. It gives no chain of a first life.
func BuildDated(ctx context.Context, m *spec.Model, r Request) (*Chain, error) {
	bare, calendars := undated(m)
	r.Rewards = append([]Reward{{Kind: CostRate}, {Kind: FailureRate}}, r.Rewards...)
	r.MaxStates = min(r.MaxStates, mostDatedStates)
	b := newBuilder(bare, r)
	if err := b.begin(ctx); err != nil {
		return nil, err
	}
	for state := 0; state < len(b.moves); state++ {
		if err := b.expandAlone(ctx, state+1); err != nil {
			return nil, err
		}
		for i := range calendars {
			if err := b.addJump(ctx, &calendars[i], int32(state)); err != nil {
				return nil, err
			}
		}
	}
	b.chain.Calendars = calendars
	return b.finish(), nil
}

// addJump plays the event of a calendar from the state that has just been expanded.
func (b *builder) addJump(ctx context.Context, c *Calendar, state int32) error {
	s, counted := b.scouts[0], make([]float64, len(b.Rewards))
	jump := []Entry{{state, 1}}
	if clock, due := c.clockIn(s.here.Machine); due {
		s.prepare(true)
		if err := s.outcomes(ctx, state, int32(clock), 1, counted); err != nil {
			return err
		}
		if err := b.number(&s.report); err != nil {
			return err
		}
		if counted[1] > 0 {
			return fmt.Errorf("%w: an inspection of %q can bring on a failure", ErrNotMarkov, b.layout.Components[c.component].Name)
		}
		b.work, jump = b.work+s.work, nil
		for _, e := range merge(s.exits) {
			jump = append(jump, Entry{e.to, e.rate})
		}
	}
	c.Jumps, c.Cost = append(c.Jumps, jump), append(c.Cost, counted[0])
	return nil
}

// clockIn returns the clock that the calendar rings next, if there is one.
func (c *Calendar) clockIn(m *plant.Machine) (clock int, due bool) {
	if !c.mends {
		earlier := 0
		for i := range c.component {
			if m.Components[i].Inspection != nil {
				earlier++
			}
		}
		return m.RecurringClocks()[earlier], true
	}
	for _, u := range m.UnitsOf(c.component) {
		if what, _ := m.Waits(int(u)); what == plant.ForWork {
			return m.LifeClock(int(u)), true
		}
	}
	return 0, false
}
