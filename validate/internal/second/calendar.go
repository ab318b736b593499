package second

import (
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
)

// byCalendar is the cause of a step that no component has brought about.
const byCalendar = spec.None

// schedule goes through the steps of a function one by one, with an event for each.
type schedule struct {
	*step.Function
	clock *clock
	taken int // the steps since time 0
}

// calendar is what a plant has only if it changes with time.
type calendar struct {
	schedules []*schedule
	phaseEnd  *clock
	phase     int
	demand    float64 // as it was last judged

	systems []*system // one for each member of the Timeline, or else the only one
	rivals  [][]int   // by block: the standby blocks of other phases that have some of its members
	wokenIn []int64   // by block: the step in which it last took its members back, counted from 1
	resting []bool    // by block: it has let go of its members for a rival
}

func (p *plant) startCalendar() {
	p.phase, p.demand = 0, 1
	p.restLaterRivals()
	for i := range p.units {
		p.units[i].state = 0
	}
	for _, s := range p.schedules {
		s.taken = 0
	}
	if p.Phases != nil {
		p.demand = p.Phases[0].Demand.Values[0]
	}
	for _, s := range p.systems {
		for i := range s.buffers {
			s.buffers[i].hold(s.buffers[i].Start)
		}
		for _, part := range s.sections {
			part.carried, part.loweredBy = p.carries(part), byCalendar
		}
	}
}

// follow returns the schedule of a function.
func (p *plant) follow(f *step.Function) *schedule {
	return p.schedules[slices.IndexFunc(p.schedules, func(s *schedule) bool { return s.Function == f })]
}

func (s *schedule) value() float64 { return s.Values[s.taken%len(s.Values)] }

// ends returns the time at which the present step does.
func (s *schedule) ends() float64 {
	rounds, next := (s.taken+1)/len(s.Values), (s.taken+1)%len(s.Values)
	if rounds > 0 && s.Period == 0 {
		return never
	}
	return float64(rounds)*s.Period + s.Starts[next]
}

// catchUp takes each schedule and buffer to where it is at this instant, before any event of the instant.
func (p *plant) catchUp() {
	for _, s := range p.schedules {
		for s.ends() <= p.now.value*(1+sameInstant) {
			s.taken++
			s.clock.set(0)
		}
	}
	for _, s := range p.systems {
		for i := range s.buffers {
			if b := &s.buffers[i]; b.clock.left.value == 0 {
				b.content = sum{value: b.bound}
			}
		}
	}
}

// system returns that of the phase under way.
func (p *plant) system() *system {
	if p.Phases == nil {
		return p.systems[0]
	}
	return p.systems[p.Phases[p.phase].System]
}

func (p *plant) shutDown() bool { return p.Phases != nil && p.Phases[p.phase].Shutdown }

// shutdownRow returns the place of the present phase among the shutdowns.
func (p *plant) shutdownRow() int { return slices.Index(p.Shutdowns(), p.phase) }

// stress returns the factor on a unit's speed.
func (p *plant) stress(u *unit) float64 {
	factor := 1.0
	if u.Stress != nil {
		factor = p.follow(u.Stress).value()
	}
	if u.PhaseStress != nil {
		factor *= u.PhaseStress[p.phase]
	}
	return factor
}

// readCalendar lets the system learn of a new demand, or of a buffer that has run empty.
func (p *plant) readCalendar() {
	p.demand = p.follow(p.Phases[p.phase].Demand).value()
	for _, s := range p.systems {
		for i := range s.buffers {
			s.buffers[i].empty = s.buffers[i].content.value == 0
		}
	}
}

// nextPhase makes one step of the renewals and the start of the phase.
func (p *plant) nextPhase() {
	for i := range p.units {
		if u := &p.units[i]; u.Renewed != nil && u.Renewed[p.phase] {
			p.overhaul(spec.Node(i))
		}
	}
	p.phase = (p.phase + 1) % len(p.Phases)
	p.phaseEnd.set(p.time(&p.Phases[p.phase].Lasts))
	p.handOver()
	p.endStep(byCalendar, false)
}

// overhaul renews a unit whatever its stage.
func (p *plant) overhaul(n spec.Node) {
	u := &p.units[n]
	p.paid += u.Costs.Preventive
	if u.stage == awaitingPart {
		p.dropOrder(&p.stocks[u.Stock])
	}
	p.move(u, idle)
	p.cancelStrike(n)
	if u.Diagram != nil {
		p.enter(n, 0, false)
		return
	}
	p.notify(n, false)
	u.work.set(never)
	p.renew(n, 0)
}

// findRivals pairs the standby blocks that have a member in common and serve in different phases only.
func (p *plant) findRivals() {
	p.rivals, p.resting, p.wokenIn = make([][]int, len(p.Blocks)), make([]bool, len(p.Blocks)), make([]int64, len(p.Blocks))
	together := func(a, b int) bool {
		return slices.ContainsFunc(p.systems, func(s *system) bool { return s.holds[len(p.units)+a] && s.holds[len(p.units)+b] })
	}
	serves := func(b int) bool { return p.Blocks[b].Kind == spec.Standby && together(b, b) }
	for a := range p.Blocks {
		for b := 0; b < len(p.Blocks) && serves(a); b++ {
			shared := func(member spec.Node) bool { return slices.Contains(p.Blocks[a].Members, member) }
			if serves(b) && !together(a, b) && slices.ContainsFunc(p.Blocks[b].Members, shared) {
				p.rivals[a] = append(p.rivals[a], b)
			}
		}
	}
}

// restLaterRivals leaves the members at time 0 to the block whose phase comes first.
func (p *plant) restLaterRivals() {
	for b, rivals := range p.rivals {
		p.resting[b] = rivals != nil
	}
	for _, s := range p.systems {
		for b, rivals := range p.rivals {
			if s.holds[len(p.units)+b] && !slices.ContainsFunc(rivals, func(r int) bool { return !p.resting[r] }) {
				p.resting[b] = false
			}
		}
	}
	for b := range p.Blocks {
		if p.resting[b] {
			p.letGo(b)
		}
	}
}

// letGo returns the members that a block ran.
func (p *plant) letGo(b int) (ran []spec.Node) {
	for i, member := range p.Blocks[b].Members {
		if p.runs[b][i] {
			p.runs[b][i], ran = false, append(ran, member)
			p.runners[member]--
		}
	}
	return ran
}

// handOver gives the standby blocks of the phase that begins the members that their rivals ran.
func (p *plant) handOver() {
	var ran []spec.Node
	var woken []int
	for b, rivals := range p.rivals {
		if p.system().holds[len(p.units)+b] && p.resting[b] {
			p.resting[b], woken = false, append(woken, b)
			for _, r := range rivals {
				p.resting[r], ran = true, append(ran, p.letGo(r)...)
			}
		}
	}
	for _, b := range woken {
		p.wokenIn[b] = p.step + 1
		places := p.Blocks[b].Runs()
		for i, member := range p.Blocks[b].Members {
			if places > 0 && p.runners[member] == 0 && slices.Contains(ran, member) {
				p.runs[b][i], places = true, places-1
				p.runners[member]++
			}
		}
	}
}
