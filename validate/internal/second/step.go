package second

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// fire carries out the event of a clock that is due.
func (p *plant) fire(c *clock) {
	n := spec.Node(c.of)
	c.set(never)
	switch c.event {
	case workEnds:
		p.endWork(n)
		p.endStep(p.units[n].component, false)
	case callOutEnds:
		p.startWork(n)
	case phaseEnds:
		p.nextPhase()
	case demandSteps:
		p.wind(c)
		p.endStep(byCalendar, false)
	case bufferStops:
		p.endStep(byCalendar, false)
	case scheduleSteps:
		p.wind(c)
	case partArrives:
		p.deliver(c.of)
	case lifeEnds:
		p.fail(n)
		p.endStep(p.units[n].component, false)
	case transitionFires:
		t := &p.units[n].Diagram.Transitions[c.transition]
		p.enter(n, t.To, t.Repair)
		p.endStep(p.units[n].component, false)
	case preventiveDue:
		p.askForPreventive(n)
	case inspectionDue:
		p.inspect(c.of)
		c.set(p.time(&p.Components[c.of].Inspection.Every))
	case shockComes:
		p.shock(c.of)
		c.set(p.time(&p.CommonCauses[c.of].After))
	}
}

// endStep takes what has happened to the units through the blocks. The step is
// planned if it starts preventive work.
func (p *plant) endStep(cause int, planned bool) {
	p.settle(len(p.Blocks))
	// Only a call that fails can take a unit down in a step of the calendar.
	origin := cause
	for i := 0; i < len(p.units) && origin == byCalendar; i++ {
		if p.was[i] && !p.up[i] {
			origin = p.units[i].component
		}
	}
	// A repair leaves a system that is up as it is, whatever the calendar has in store for this instant.
	if p.Phases != nil && (p.noteLowerings(cause, planned) || cause == byCalendar || !p.was[p.System]) {
		p.readCalendar()
		p.up[p.System] = p.works(len(p.Blocks)-1, p.up)
	}
	for i := range p.Dependencies {
		d := &p.Dependencies[i]
		if !planned && p.was[d.Trigger] && !p.up[d.Trigger] && p.chance(d.Probability) {
			for _, n := range d.Fails {
				p.strike(n, origin)
			}
		}
	}
	failed := false
	for n, up := range p.up {
		if p.was[n] && !up {
			p.wentDown[n], failed = p.step, failed || !planned && n < len(p.units)
		}
		p.was[n] = up
	}
	p.step++
	if failed {
		p.lastFailed = origin
	}
	if p.lastCause = cause; !p.starting {
		p.classifyOutage(cause, planned)
	}
}

// followUp does all that an event brings about at once, then sets the speeds
// for the time to come.
func (p *plant) followUp() {
	for p.serve() || p.landStrike() {
		p.meter.tick()
	}
	p.setSpeeds()
	if !p.shutDown() && !p.starting {
		p.refill(p.system())
	}
	p.setRates()
}

func (p *plant) struck(n spec.Node) bool {
	return slices.ContainsFunc(p.strikes, func(s strike) bool { return s.unit == n })
}

func (p *plant) strike(n spec.Node, cause int) {
	if p.up[n] && !p.struck(n) {
		p.strikes = append(p.strikes, strike{unit: n, cause: cause})
	}
}

// cancelStrike forgets a failure that a restriction holds back, once the unit is renewed.
func (p *plant) cancelStrike(n spec.Node) {
	p.strikes = slices.DeleteFunc(p.strikes, func(s strike) bool { return s.unit == n })
}

// landStrike fails the first struck unit whose way is clear, if there is one. Those
// that have waited go first, in the file's order.
func (p *plant) landStrike() bool {
	if len(p.strikes) == 0 {
		return false
	}
	p.strikes = slices.DeleteFunc(p.strikes, func(s strike) bool { return !p.up[s.unit] })
	rank := func(s strike) int {
		if s.waits {
			return int(s.unit)
		}
		return len(p.units)
	}
	slices.SortStableFunc(p.strikes, func(a, b strike) int { return rank(a) - rank(b) })
	for i, s := range p.strikes {
		if !p.forbids(s.unit) {
			p.strikes = slices.Delete(p.strikes, i, i+1)
			p.fail(s.unit)
			p.endStep(s.cause, false)
			return true
		}
		p.strikes[i].cause, p.strikes[i].waits = p.units[s.unit].component, true
	}
	return false
}

func (p *plant) shock(index int) {
	shock, cause := &p.CommonCauses[index], len(p.Components)+index
	for i := range p.units {
		n := spec.Node(i)
		switch {
		case !p.up[n] || !slices.Contains(shock.Components, p.units[n].component) || !p.chance(shock.Probability):
		case p.forbids(n):
			p.strike(n, p.units[n].component)
		default:
			p.fail(n)
		}
	}
	p.endStep(cause, false)
}
