package statespace

import (
	"context"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// A plant with proof tests, fixed phases or schedules is a Markov chain between the dates of its
// calendars, and jumps at each of them. IEC 61508-6 calls that a multi-phase Markov model. A
// repair that takes a fixed time and starts only at a test ends on a calendar too.

// calendar is a test, or the end of such a repair, that comes at first and then every so often.
type calendar struct {
	first, every float64
	repeats      int // how many events each date has: one for each unit whose repair may end
	component    int
	mends        bool
}

// undated returns the model in which the clocks of the calendars never ring by themselves, and those calendars.
func undated(m *spec.Model) (bare *spec.Model, calendars []calendar) {
	never, bare := rng.Dist{Family: rng.Exponential}, new(*m)
	bare.Components = slices.Clone(m.Components)
	for i := range bare.Components {
		c := &bare.Components[i]
		if c.Inspection == nil || !c.Inspection.ByCalendar() {
			continue
		}
		first, every := c.Inspection.First.Location, c.Inspection.Every.Location
		c.Inspection, calendars = &spec.Inspection{First: never, Every: never}, append(calendars, calendar{first, every, 1, i, false})
		startsAtOnce := c.Crew == spec.None && c.Stock == spec.None && c.RepairSuccess == 1
		if takes := c.Repair.Location; c.Repair.Family == rng.Fixed && takes > 0 && startsAtOnce && instant.After(every, takes) {
			c.Repair, calendars = never, append(calendars, calendar{first + takes, every, c.Count, i, true})
		}
	}
	return bare, calendars
}

// CheckDated is Check for a model that need only be Markov between the dates of its calendars.
func CheckDated(m *spec.Model) error {
	bare, _ := undated(m)
	return check(bare, markovFeatures|structure.Timed&^structure.Buffer)
}

// BuildDated is Build for such a model. The chain has a Timetable if there are any dates.
func BuildDated(ctx context.Context, m *spec.Model, r Request) (*Chain, error) {
	if err := CheckDated(m); err != nil {
		return nil, err
	}
	bare, calendars := undated(m)
	if m.Phases != nil && !r.wants(Capacity, Delivering, Unmet) {
		bare.Phases = coarsePhases(m)
	}
	bare.Crews = slices.Clone(m.Crews)
	for i, users := range structure.Analyze(m).CrewUsers() {
		if users == nil {
			bare.Crews[i].Shifts = nil
		}
	}
	timetable, err := newTimetable(bare, calendars, r)
	if err != nil {
		return nil, err
	}
	if timetable != nil && len(timetable.Seasons) > r.MaxStates {
		return nil, r.tooManyStates()
	}
	r.timetable = timetable
	return newBuilder(bare, r).build(ctx)
}

// jumper adds the jumps of a Timetable to a chain that is being built.
type jumper struct {
	*Timetable
	from    [][]int32   // the events of each season
	seasons []int32     // of the states that have their jumps
	counted [][]float64 // by each event: the rewards, in one state after another
}

func newJumper(t *Timetable) *jumper {
	j := &jumper{Timetable: t, from: make([][]int32, len(t.Seasons)), counted: make([][]float64, len(t.Events))}
	for i, e := range t.Events {
		j.from[e.From] = append(j.from[e.From], int32(i))
	}
	return j
}

// addJumps plays the events from the states that have just been expanded.
func (b *builder) addJumps(ctx context.Context) error {
	j, s := b.jumper, b.explorers[0]
	for state := int32(len(j.seasons)); int(state) < b.chain.States(); state++ {
		season, m := int32(0), b.moves[state]
		if b.FirstLife && state == Failed {
			j.addFailed(len(b.Rewards))
			continue
		}
		if m.clock < start {
			season = j.Events[eventOf(m.clock)].Into
		} else if m.from != start {
			season = j.seasons[m.from]
		}
		j.seasons, j.Seasons[season] = append(j.seasons, season), append(j.Seasons[season], state)
		s.prepare(true)
		s.goTo(state)
		for _, i := range j.from[season] {
			s.exits, j.counted[i] = s.exits[:0], append(j.counted[i], make([]float64, len(b.Rewards))...)
			if err := s.outcomes(ctx, state, eventOf(i), 1, j.counted[i][len(j.counted[i])-len(b.Rewards):]); err != nil {
				return err
			}
			if err := b.number(&s.report); err != nil {
				return err
			}
			var jump []Entry
			for _, e := range merge(s.exits) {
				jump = append(jump, Entry{e.to, e.rate})
			}
			j.Events[i].Jumps, b.jumpBytes = append(j.Events[i].Jumps, jump), b.jumpBytes+24+16*len(jump)+8*len(b.Rewards)
		}
		b.work += s.work + b.stepWork
	}
	return nil
}

func (j *jumper) addFailed(rewards int) {
	j.seasons = append(j.seasons, 0)
	for i := range j.Seasons {
		j.Seasons[i] = []int32{Failed}
	}
	for i := range j.Events {
		j.Events[i].Jumps, j.counted[i] = [][]Entry{{{Failed, 1}}}, make([]float64, rewards)
	}
}

// finish puts what the events count after the rewards of the states.
func (j *jumper) finish(b *builder) {
	place := b.chain.States()
	for i, counted := range j.counted {
		j.Events[i].Place, place = place, place+len(j.Events[i].Jumps)
		for k, amount := range counted {
			b.values[k%len(b.values)] = append(b.values[k%len(b.values)], amount)
		}
	}
	b.chain.Timetable = j.Timetable
}

// eventOf turns the number of an event into the clock of a move, and back.
func eventOf(i int32) int32 { return start - 1 - i }

func (o occasion) play(m *plant.Machine) {
	if o.calendar == nil {
		m.Turn(o.date, o.endsPhase)
	} else if clock, due := o.calendar.clockIn(m); due {
		m.Ring(clock)
	}
}

// clockIn returns the clock that the calendar rings next, if there is one.
func (c *calendar) clockIn(m *plant.Machine) (clock int, due bool) {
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
