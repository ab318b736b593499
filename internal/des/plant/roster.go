package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// roster is the fixed part of a crew that has shifts or a call-out. Its counter never has
// a member free, so every unit queues, and dispatch takes it from there. Its clock runs only while it has work.
type roster struct {
	ordinal int // among the crews
	crew    *counter
	size    schedule
	timer   timer
	// counts[jobs] has how many jobs it has begun. Its size when it was last looked at follows, and then
	// the units of those jobs: by priority, and then oldest first. The first of them have a member.
	jobs int32
}

func (l *Layout) wireShifts() {
	for i, crew := range l.Crews {
		if l.timed && (crew.Shifts != nil || crew.CallOut != nil) {
			r := &roster{ordinal: i}
			r.timer.id, l.rosters = l.addClock(ringShift, len(l.rosters)), append(l.rosters, r)
		}
	}
}

func (l *Layout) wireRoster(r *roster, users []*spec.Component) {
	crew, c := &l.Crews[r.ordinal], l.crews[r.ordinal]
	size, units := crew.Shifts, 0
	if size == nil {
		size = step.Constant(float64(crew.Size))
	}
	for _, user := range users {
		for u := user.First; u < user.First+user.Count; u++ {
			if w := &l.wiring[u]; crew.CallOut != nil {
				w.call = &timer{id: l.addClock(ringCall, u), label: label{source: l.source(*crew.CallOut, Upkeep)}}
			}
		}
		units += user.Count
	}
	// A unit may begin a job in the step in which it ends another.
	r.size, r.jobs = l.scheduleOf(size), l.count(make([]int32, 2+min(crew.Size, 2*units))...)
	r.crew, r.timer.source = c, l.source(rng.Dist{Family: rng.Fixed}, Upkeep)
	c.roster, l.fresh.counts[c.balance] = r, 0
}

func (m *Machine) jobsOf(r *roster) []int32 { return m.counts[r.jobs+2:][:m.counts[r.jobs]] }

func ringShift(m *Machine, o *owner) {
	m.stop(o.id)
	m.dispatch(m.rosters[o.index])
}

// dispatch gives the members who are on duty to the jobs that have begun, and then to those that wait.
func (m *Machine) dispatch(r *roster) {
	if m.counts[r.jobs] == 0 && m.counts[r.crew.balance] == 0 {
		m.stop(r.timer.id)
		return
	}
	if m.isDue(r.timer.id) {
		return // the shift changes in this instant, and the new one decides
	}
	now := m.Now() + m.offset(r.size)
	size := int32(r.size.At(now))
	m.counts[r.jobs+1] = size
	for i, u := range m.jobsOf(r) {
		m.staff(&m.wiring[u], int32(i) < size)
	}
	for m.counts[r.jobs] < size && m.counts[r.crew.balance] < 0 {
		m.counts[r.crew.balance]++
		m.beginJob(r, m.firstInLine(r.crew))
	}
	if m.clocks[r.timer.id].source == none {
		m.wakeAt(&r.timer, r.size.Next(now)-m.offset(r.size))
	}
}

func (m *Machine) beginJob(r *roster, w *unitWiring) {
	m.counts[r.jobs]++
	jobs := m.jobsOf(r)
	place := len(jobs) - 1
	for ; place > 0 && m.wiring[jobs[place-1]].Priority < w.Priority; place-- {
		jobs[place] = jobs[place-1]
	}
	if jobs[place] = w.id; w.call != nil { // it stays queued until the crew is there
		m.start(w.call)
		m.tell(CalledOut, w.id)
		return
	}
	m.node(w.place).queued = false
	m.startWork(w)
}

func (m *Machine) isCalledOut(w *unitWiring) bool {
	return w.call != nil && m.clocks[w.call.id].source != none
}

func ringCall(m *Machine, o *owner) {
	w := &m.wiring[o.index]
	m.stop(o.id)
	m.cause, m.node(w.place).queued = w.component, false
	m.startWork(w)
}

// endJob frees the member who had a unit's oldest job.
func (m *Machine) endJob(r *roster, u int32) {
	jobs := m.jobsOf(r)
	place := slices.Index(jobs, u)
	copy(jobs[place:], jobs[place+1:])
	m.counts[r.jobs]--
}

// staff lets the clocks of the work on a unit go on, or holds them where they are. A held clock has
// the speed 0, and the time that is left in its Age. Work that is done at this instant ends all the same.
func (m *Machine) staff(w *unitWiring, manned bool) {
	changed := false
	turn := func(id int32) {
		c := &m.clocks[id]
		switch mends := c.source != none && uint64(c.Tag) <= m.idMask; {
		case !mends || manned == (c.Speed > 0) || !manned && m.isDue(id):
			return
		case manned:
			c.Speed = 1
			m.schedule(c, m.moment, c.Age)
		default:
			c.Age, c.Due, c.Speed = c.Due-m.now, never, 0
			m.takeOff(c)
		}
		changed = true
	}
	first, count := m.UnitClocks(int(w.id))
	for id := range int32(count) {
		turn(int32(first) + id)
	}
	if m.Visits++; w.call != nil {
		turn(w.call.id)
	}
	if changed && manned {
		m.tell(WorkResumes, w.id)
	} else if changed {
		m.tell(WorkStops, w.id)
	}
}

// jobEnds returns about when the job on a unit without a diagram is done.
func (m *Machine) jobEnds(w *unitWiring) float64 {
	c, left := &m.clocks[w.clock], 0.0
	if m.isCalledOut(w) {
		c, left = &m.clocks[w.call.id], w.Repair.Mean()
	}
	if c.Speed == 0 {
		left += c.Age
	} else if left += c.Due - m.now; m.now+left <= m.clocks[w.crew.roster.timer.id].Due {
		return m.Now() + left
	}
	return m.Now() + m.Crews[w.Crew].Elapsed(left)
}
