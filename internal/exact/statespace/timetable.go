package statespace

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// ErrNoPeriod says why a plant with calendars has no exact long run.
var ErrNoPeriod = errors.New("the calendars take too long to come round together")

const mostDates = 1 << 20

// Timetable has the events of a chain that come on fixed dates. A season is a fixed phase together with a value of
// each schedule. Each state belongs to one, and only an event leads into another. The start is in season 0.
type Timetable struct {
	Seasons [][]int32 // the states of each, ascending
	Events  []Event
	Dates   []Date // ascending
	// The dates from Dates[Repeats] on lie after Origin, which is a multiple of Period, and come again
	// every Period. If that is 0 there are none.
	Repeats        int
	Origin, Period float64
	// Partial says that the dates are only those up to Request.Until.
	Partial bool
	// Absorbs says that the chain is of a first life. Failed is then in every season.
	Absorbs bool
}

// Date is a time at which an event comes.
type Date struct {
	Time  float64
	Event int32
}

// Event makes the chain jump.
type Event struct {
	From, Into int32 // seasons
	// Jumps has where it leads from each state of its season. What it counts
	// there is in the chain's Rewards, from Place on.
	Jumps [][]Entry
	Place int

	occasion
}

// occasion is what the machine does at an event. It rings the clock of a calendar, or
// else it takes on the phase and the values of the schedules that hold at a date.
type occasion struct {
	calendar  *calendar
	date      float64
	endsPhase bool
}

// Times returns the dates after 0 and up to a time, or false if there are too many.
func (t *Timetable) Times(until float64) (times []float64, ok bool) {
	if t.Period > 0 && float64(len(t.Dates)-t.Repeats)*(until-t.Origin)/t.Period > 4*mostDates {
		return nil, false
	}
	for dates, round := t.Dates, 0.0; len(dates) > 0; dates, round = t.Dates[t.Repeats:], round+1 {
		for _, d := range dates {
			if time := d.Time + float64(round*t.Period); instant.After(time, until) {
				return times, true
			} else if time > 0 && (times == nil || instant.After(time, times[len(times)-1])) {
				times = append(times, time)
			}
		}
	}
	return times, true
}

// scheduler goes through the dates of a model.
type scheduler struct {
	Timetable
	calendars []calendar
	passed    []float64 // how many dates of each
	schedules []*step.Function
	phases    *step.Function // the number of the fixed phase under way

	seasons map[string]int32
	began   []float64 // each season, for the first time
	season  int32
	events  map[eventKey]int32
}

type eventKey struct {
	from, into int32
	occasion
}

// newTimetable returns nil if there are no dates.
func newTimetable(m *spec.Model, calendars []calendar, r Request) (*Timetable, error) {
	schedules, phases, most := m.Schedules(), m.ByPhase(func(i int) float64 { return float64(i) }), mostDates
	if r.MaxWork > 0 {
		most = min(most, int(r.MaxWork/400))
	}
	periods, origin := []float64{m.PhasePeriod()}, phases.Settles()
	for _, f := range schedules {
		periods, origin = append(periods, f.Period), max(origin, f.Settles())
	}
	for _, c := range calendars {
		periods, origin = append(periods, c.every), max(origin, c.first)
	}
	period := instant.CommonPeriod(periods)
	if period > 0 {
		origin = math.Ceil(origin/period) * period
	} else if origin == 0 {
		return nil, nil
	}
	list := func(until float64) (*Timetable, bool) {
		a := &scheduler{calendars: calendars, passed: make([]float64, len(calendars)), schedules: schedules, phases: phases,
			seasons: map[string]int32{}, events: map[eventKey]int32{}}
		if a.Absorbs, a.Partial = r.FirstLife, until != origin+period; !a.Partial {
			a.Origin, a.Period = origin, period
		}
		return &a.Timetable, a.list(m.PhasePeriod(), until, most)
	}
	if !math.IsInf(period, 1) && (r.Forever || r.Until >= origin+period) {
		if t, ok := list(origin + period); ok {
			return t, nil
		}
	}
	if t, ok := list(r.Until); ok {
		return t, nil
	}
	return nil, fmt.Errorf("%w: the calendars have more than %d dates", ErrTooLarge, most)
}

// list adds the dates up to a time. At one instant repairs end first, then the phase and the schedules change, and then the tests come.
func (a *scheduler) list(phasePeriod, until float64, most int) bool {
	a.season = a.seasonAt(0)
	for now := 0.0; len(a.Dates) <= most; {
		ends, steps := a.phases.Next(now), math.Inf(1)
		if phasePeriod > 0 && !a.phases.Varies() { // one phase takes all the time
			ends = (math.Floor(instant.Last(now)/phasePeriod) + 1) * phasePeriod
		}
		for _, f := range a.schedules {
			steps = min(steps, f.Next(now))
		}
		now = min(ends, steps)
		for i := range a.calendars {
			now = min(now, a.due(i))
		}
		if instant.After(now, until) {
			return true
		}
		a.follow(now, true)
		if !instant.After(min(ends, steps), now) {
			into := a.seasonAt(now)
			a.add(now, into, occasion{date: a.began[into], endsPhase: !instant.After(ends, now)})
		}
		a.follow(now, false)
	}
	return false
}

func (a *scheduler) due(i int) float64 {
	return a.calendars[i].first + float64(a.passed[i]*a.calendars[i].every)
}

func (a *scheduler) follow(now float64, mends bool) {
	for i := range a.calendars {
		if c := &a.calendars[i]; c.mends == mends && !instant.After(a.due(i), now) {
			a.passed[i]++
			for range c.repeats {
				a.add(now, a.season, occasion{calendar: c})
			}
		}
	}
}

func (a *scheduler) seasonAt(t float64) int32 {
	key := binary.AppendUvarint(nil, uint64(a.phases.At(t)))
	for _, f := range a.schedules {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(f.At(t)))
	}
	season, known := a.seasons[string(key)]
	if !known {
		season = int32(len(a.began))
		a.seasons[string(key)], a.began, a.Seasons = season, append(a.began, t), append(a.Seasons, nil)
	}
	return season
}

func (a *scheduler) add(now float64, into int32, o occasion) {
	key := eventKey{a.season, into, o}
	event, known := a.events[key]
	if !known {
		event = int32(len(a.Events))
		a.events[key], a.Events = event, append(a.Events, Event{From: a.season, Into: into, occasion: o})
	}
	if a.Dates, a.season = append(a.Dates, Date{now, event}), into; a.Period == 0 || !instant.After(now, a.Origin) {
		a.Repeats = len(a.Dates)
	}
}

// checkPhases says which phase neither ends on a fixed date nor lasts for a Markov time.
func checkPhases(m *spec.Model) (why string) {
	random := ""
	for round := range 2 {
		for _, p := range m.Phases {
			switch length, markov := erlangOf(p.Lasts); {
			case markov && length.stages > 0:
				random = p.Name
			case markov:
			case p.Lasts.Family != rng.Fixed:
				return fmt.Sprintf("the phase %q lasts %v", p.Name, p.Lasts)
			case random != "" && (round == 0 || m.PhasesRepeat()):
				return fmt.Sprintf("the phase %q lasts a fixed time, and comes after %q, which lasts a random one", p.Name, random)
			}
		}
	}
	return ""
}
