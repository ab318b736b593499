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
	for i := range p.Dependencies {
		d := &p.Dependencies[i]
		if !planned && p.was[d.Trigger] && !p.up[d.Trigger] && p.chance(d.Probability) {
			for _, n := range d.Fails {
				p.strike(n, cause)
			}
		}
	}
	failed := false
	for n, up := range p.up {
		if p.was[n] && !up {
			p.wentDown[n], failed = p.step, !planned
		}
		p.was[n] = up
	}
	p.step++
	if failed {
		p.lastFailed = cause
	}
	if p.lastCause = cause; !p.starting {
		p.judgeOutage(cause, planned)
	}
}

// followUp does all that an event brings about at once, then sets the speeds
// for the time to come.
func (p *plant) followUp() {
	for p.serve() || p.landStrike() {
		p.meter.tick()
	}
	p.setSpeeds()
}

func (p *plant) struck(n spec.Node) bool {
	return slices.ContainsFunc(p.strikes, func(s strike) bool { return s.unit == n })
}

func (p *plant) strike(n spec.Node, cause int) {
	if p.up[n] && !p.struck(n) {
		p.strikes = append(p.strikes, strike{n, cause})
	}
}

// landStrike fails the first struck unit whose way is clear, if there is one.
func (p *plant) landStrike() bool {
	if len(p.strikes) == 0 {
		return false
	}
	p.strikes = slices.DeleteFunc(p.strikes, func(s strike) bool { return !p.up[s.unit] })
	for i, s := range p.strikes {
		if !p.forbids(s.unit) {
			p.strikes = slices.Delete(p.strikes, i, i+1)
			p.fail(s.unit)
			p.endStep(s.cause, false)
			return true
		}
		p.strikes[i].cause = p.units[s.unit].component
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
