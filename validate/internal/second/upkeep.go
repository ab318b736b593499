package second

import (
	"cmp"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// renew gives a unit a life that has already reached age.
func (p *plant) renew(n spec.Node, age float64) {
	u := &p.units[n]
	p.up[n], u.age = true, sum{value: age}
	u.life.set(p.timeLeft(&u.ownLife, age))
	if u.Preventive != nil && u.Preventive.AtAge > 0 {
		u.preventive.set(max(0, u.Preventive.AtAge-age))
	}
}

// takeDown stops the clocks of a unit's life.
func (p *plant) takeDown(n spec.Node) {
	u := &p.units[n]
	p.up[n] = false
	u.life.set(never)
	if u.Preventive != nil && u.Preventive.AtAge > 0 {
		u.preventive.set(never)
	}
}

// fail fails a unit that is up. The blocks learn of it at the end of the step.
func (p *plant) fail(n spec.Node) {
	u := &p.units[n]
	if u.Diagram != nil {
		if down := slices.IndexFunc(u.Diagram.States, func(s spec.State) bool { return !s.Up }); down >= 0 {
			p.enter(n, down, false)
		}
		return
	}
	p.unitFailures[u.component]++
	p.notify(n, true)
	p.takeDown(n)
	switch {
	case !p.repairs || u.Repair.Family == rng.Never:
		p.move(u, idle)
	case u.Inspection != nil:
		p.move(u, hidden)
	default:
		p.askForRepair(u)
	}
}

func (p *plant) notify(n spec.Node, failed bool) {
	if p.observer != nil {
		p.observer(n, failed)
	}
}

func (s stage) queues() bool {
	return s == awaitingPart || s == awaitingCrew || s == awaitingPreventive
}

func (s stage) holdsCrew() bool { return s.called() || s == inRepair || s == inPreventive }

func (s stage) called() bool { return s == calledForRepair || s == calledForPreventive }

// move puts a unit in a stage. It leaves any queue or crew that it had, and
// joins any new queue at the back.
func (p *plant) move(u *unit, to stage) {
	if u.stage.queues() {
		p.wanted--
	}
	if u.stage.holdsCrew() && u.Crew != spec.None {
		p.begun[u.Crew]--
	}
	if u.stage = to; u.callOut != nil {
		u.callOut.set(never)
	}
	if to.queues() {
		p.wanted++
		p.tickets++
		u.ticket = p.tickets
	}
	if to.holdsCrew() && u.Crew != spec.None {
		p.begun[u.Crew]++
	}
}

func (p *plant) askForRepair(u *unit) {
	if u.Stock == spec.None {
		p.move(u, awaitingCrew)
		return
	}
	s := &p.stocks[u.Stock]
	p.countStockout(u.Stock)
	arrival := p.now
	arrival.add(p.time(&p.Stocks[u.Stock].LeadTime))
	p.move(u, awaitingPart)
	at, _ := slices.BinarySearchFunc(s.orders, arrival, func(a order, b sum) int { return cmp.Compare(a.arrival.value, b.value) })
	s.orders = slices.Insert(s.orders, at, order{arrival, u.ticket})
	p.awaitDelivery(s)
}

func (p *plant) awaitDelivery(s *stock) {
	if s.delivery.set(never); len(s.orders) > 0 {
		s.delivery.set(p.until(s.orders[0].arrival))
	}
}

// dropOrder takes back the newest.
func (p *plant) dropOrder(s *stock) {
	newest := slices.MaxFunc(s.orders, func(a, b order) int { return cmp.Compare(a.ticket, b.ticket) })
	s.orders = slices.DeleteFunc(s.orders, func(o order) bool { return o == newest })
	p.awaitDelivery(s)
}

func (p *plant) deliver(index int) {
	s := &p.stocks[index]
	s.shelf++
	s.deliveredAt = p.tickets
	s.orders = slices.Delete(s.orders, 0, 1)
	p.awaitDelivery(s)
}

func (p *plant) inspect(component int) {
	c := &p.Components[component]
	for n := c.First; n < c.First+c.Count; n++ {
		p.paid += c.Costs.Inspection
		if p.units[n].stage == hidden {
			p.askForRepair(&p.units[n])
		}
	}
}

// serve gives one part or crew to the unit with the best claim to it, and
// reports whether there was one. Parts go first, so that a unit that finds one
// on the shelf loses no ground in the queue for a crew.
func (p *plant) serve() bool {
	if p.wanted == 0 {
		return false
	}
	if n := p.firstInLine(func(u *unit) bool { return u.stage == awaitingPart && p.stocks[u.Stock].shelf > 0 }); n != spec.None {
		u := &p.units[n]
		s, ticket := &p.stocks[u.Stock], u.ticket
		s.shelf--
		if p.move(u, awaitingCrew); ticket > s.deliveredAt {
			u.ticket = ticket
		}
		return true
	}
	n := p.firstInLine(func(u *unit) bool {
		return (u.stage == awaitingCrew || u.stage == awaitingPreventive) &&
			(u.Crew == spec.None || p.hasRoom(u.Crew))
	})
	if n != spec.None {
		p.takeJob(n)
	}
	return n != spec.None
}

func (p *plant) firstInLine(ready func(*unit) bool) spec.Node {
	first := spec.Node(spec.None)
	var best *unit
	for i := range p.units {
		u := &p.units[i]
		if ready(u) && (best == nil || u.before(best)) {
			first, best = spec.Node(i), u
		}
	}
	return first
}

func (p *plant) startRepair(u *unit) {
	p.paid += u.Costs.Repair
	if u.Diagram != nil {
		p.drawTransitions(u, true)
	} else {
		u.work.set(p.time(&u.Repair))
	}
}

func (p *plant) endWork(n spec.Node) {
	u := &p.units[n]
	switch {
	case u.stage == inPreventive:
		p.renew(n, 0)
	case p.chance(u.RepairSuccess):
		p.renew(n, u.RepairKeepsAge*u.age.value)
	default:
		p.startRepair(u)
		return
	}
	p.move(u, idle)
}

// setCalendar sets a unit's preventive clock to the next multiple of its period.
func (p *plant) setCalendar(u *unit) {
	if u.Preventive.Every > 0 {
		u.periods++
		u.preventive.set(p.until(sum{value: u.periods * u.Preventive.Every}))
	}
}

func (p *plant) askForPreventive(n spec.Node) {
	u := &p.units[n]
	p.setCalendar(u)
	switch {
	case u.stage == hidden:
		p.askForRepair(u)
	case !p.up[n] || u.stage == awaitingPreventive || u.stage == calledForPreventive:
	case u.Preventive.Takes == rng.Dist{Family: rng.Fixed}:
		p.paid += u.Costs.Preventive
		p.notify(n, false)
		p.cancelStrike(n)
		p.renew(n, 0)
	default:
		p.move(u, awaitingPreventive)
	}
}

func (p *plant) startPreventive(n spec.Node) {
	u := &p.units[n]
	p.paid += u.Costs.Preventive
	p.notify(n, false)
	p.move(u, inPreventive)
	p.takeDown(n)
	u.work.set(p.time(&u.Preventive.Takes))
	p.endStep(u.component, true)
}
