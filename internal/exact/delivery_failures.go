package exact

import (
	"slices"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// This file counts the failures of a plant with phases: those that its modules bring
// about, and those that come when a phase or a step of the demand needs more.

// findWorsenings keeps the changes by which each joint module gets worse. It keeps none
// if a change can lower one output and raise another.
func (d *delivery) findWorsenings() {
	for _, c := range d.classes {
		j := c.joint
		if j == nil || j.changes != nil || !d.changesOneWay(c) {
			continue
		}
		j.findChanges()
		j.changes = slices.DeleteFunc(j.changes, func(x change) bool { return !j.worsens(x) })
		if slices.ContainsFunc(j.changes, func(x change) bool { return j.worsens(change{x.to, x.from}) }) {
			j.changes = nil
		}
	}
}

// changesOneWay reports whether the next state shows all that an event has done to a
// module, and whether the module can only get better in a shutdown.
func (d *delivery) changesOneWay(c *class) bool {
	all := c.analysis.All()
	atOnce := slices.ContainsFunc(c.Components, func(u spec.Component) bool {
		return u.Diagram != nil && slices.ContainsFunc(u.Diagram.Transitions, func(t spec.Transition) bool { return t.After.Mean() == 0 })
	})
	return all.Within(oneWay|structure.Diagram|structure.Timeline|structure.Renewal|structure.Network) && !atOnce &&
		(!all.Any(structure.Dependent|structure.SwitchFailure) || !all.Any(structure.Diagram|structure.Standby)) &&
		(d.Shutdowns() == nil || !all.Any(structure.Diagram|structure.Rota))
}

// checkFalls says why the failures cannot be counted, or returns nil.
func (d *delivery) checkFalls() error {
	for _, c := range d.classes {
		if c.analysis.All().Any(structure.InstantRepair) && c.analysis.All().Any(structure.Inspection|structure.Shifts) {
			return noFactoring("%q is mended in no time on fixed dates", c.Components[0].Name)
		}
	}
	for i, phase := range d.phases {
		if d.end(i) == d.start(i) {
			return noFactoring("the phase %q takes no time", phase.Name)
		}
	}
	return d.checkFailures(true)
}

// findFluxes sets the rates at which the modules enter and leave each of their values by getting worse, as last looked at.
func (d *delivery) findFluxes() (bound errorBound) {
	worst, sum := 0.0, 0.0
	for v, c := range d.parts {
		if len(d.fluxes) == v {
			d.fluxes = append(d.fluxes, make([]flux, len(d.chances[v])))
		}
		fluxes := d.fluxes[v]
		clear(fluxes)
		add := func(from, to int, rate, err float64) {
			fluxes[from].loss, fluxes[to].gain, sum = fluxes[from].loss+rate, fluxes[to].gain+rate, sum+rate
			if err <= 1e-6*rate {
				worst = max(worst, err/max(rate, 1e-300))
			} else {
				bound.floor += 2 * err
			}
		}
		if c.joint == nil {
			add(1, 0, c.points[0].Rate, c.points[0].RateError)
			continue
		}
		for k, x := range c.joint.changes {
			add(x.from, x.to, c.joint.rates[k], chainError*c.joint.rates[k])
		}
	}
	bound.rounding, bound.relative, bound.absolute = 2*d.bound.rounding+worst, d.bound.relative, 2*sum*d.bound.absolute
	return bound
}

// flux is the rate at which a chance rises, and that at which it falls.
type flux struct{ gain, loss float64 }

// addFalls completes a table, just after Distribution. A coherent system falls below a level
// at the rate at which its chance of being below it would rise if the modules only got
// worse. One pass through the diagram gives that derivative for all the levels.
func (d *delivery) addFalls(rows []row, g *flow.Diagram) error {
	n := len(g.Levels)
	chances := d.nodeChances[:n+len(g.Decisions)]
	d.nodeFluxes = slices.Grow(d.nodeFluxes[:0], len(chances))[:len(chances)]
	clear(d.nodeFluxes)
	for i, node := range slices.Backward(g.Decisions) {
		here, rate, fluxes := chances[n+i], d.nodeFluxes[n+i], d.fluxes[node.Variable]
		for value, chance := range d.chances[node.Variable] {
			next := &d.nodeFluxes[node.Next[value]]
			next.gain += rate.gain*chance + here*fluxes[value].gain
			next.loss += rate.loss*chance + here*fluxes[value].loss
		}
	}
	var sum flux
	for i, r := range d.nodeFluxes[:n] {
		sum.gain, sum.loss = sum.gain+r.gain, sum.loss+r.loss
		rows[i+1].falls, rows[i+1].gross = max(sum.gain-sum.loss, 0), sum.gain+sum.loss
	}
	sum, rows[n].falls, rows[n].gross = flux{}, 0, 0
	for i, r := range slices.Backward(d.nodeFluxes[:n]) { // the side with less to cancel has more digits
		if sum.gain, sum.loss = sum.gain+r.gain, sum.loss+r.loss; sum.gain+sum.loss < rows[i].gross {
			rows[i].falls, rows[i].gross = max(sum.loss-sum.gain, 0), sum.gain+sum.loss
		}
	}
	return d.budget.Spend(6*float64(len(g.Decisions)) + 6*float64(n))
}

// addNewNeed adds the failures that come because more is needed at a time than just before it.
// The first need of all makes a failure of any state that does not meet it.
func (d *delivery) addNewNeed(totals []quadrature.Sum, t float64, first bool) error {
	if d.leg = d.legAt(t); !d.counting || d.phase(d.leg).Shutdown {
		return nil
	}
	leg, ended, mended := d.legAt(justBefore(t)), t, false
	for k := leg; k < d.leg; k++ {
		mended = mended || d.renews[k%len(d.renews)]
	}
	for ; !first && d.phase(leg).Shutdown; leg-- {
		if first, ended, mended = leg == 0, d.start(leg), true; first {
			break
		}
	}
	d.before, d.step = d.readingAt(leg, justBefore(ended)), d.readingAt(d.leg, t)
	same := d.before.system == d.step.system
	switch {
	case first:
	case same && !d.rises():
		return nil
	case mended:
		d.counting, d.uncounted = false, noFactoring("the phase %q needs more than was needed before a shutdown or a renewal", d.phase(d.leg).Name)
		return nil
	}
	found := make([]quadrature.Sum, len(totals))
	err := d.Sample(0, t)
	switch {
	case err != nil:
	case first:
		d.Read(0, found)
		found[fallsAt] = found[belowAt]
	case same:
		d.Jump(0, found)
	default:
		found[fallsAt], err = d.upThenDown()
	}
	totals[fallsAt] = toSum(fromSum(totals[fallsAt]).plus(1, fromSum(found[fallsAt])))
	return err
}

// upThenDown returns the chance that the need before is met and the present one is not, by walking their diagrams together.
func (d *delivery) upThenDown() (sum quadrature.Sum, err error) {
	old, now := d.diagrams[d.before.system][d.before.table], d.diagrams[d.step.system][d.step.table]
	decision := func(g *flow.Diagram, node int32) flow.Decision {
		if int(node) < len(g.Levels) {
			return flow.Decision{Variable: len(d.parts)}
		}
		return g.Decisions[int(node)-len(g.Levels)]
	}
	known := map[[2]int32]float64{}
	var walk func(a, b int32) float64
	walk = func(a, b int32) float64 {
		x, y := decision(old, a), decision(now, b)
		v := min(x.Variable, y.Variable)
		switch chance, seen := known[[2]int32{a, b}]; {
		case seen || err != nil || int(a) < d.before.row || y.Next == nil && int(b) >= d.step.row:
			return chance
		case v == len(d.parts):
			return 1
		case len(known) > mostCells/8:
			err = flow.ErrTooLarge
		default:
			err = d.budget.Spend(150)
		}
		total := 0.0
		for value, chance := range d.chances[v] {
			a, b := a, b
			if x.Variable == v {
				a = x.Next[value]
			}
			if y.Variable == v {
				b = y.Next[value]
			}
			total += chance * walk(a, b)
		}
		known[[2]int32{a, b}] = total
		return total
	}
	root := func(g *flow.Diagram) int32 { return int32(len(g.Levels) + len(g.Decisions) - 1) }
	sum = d.bound.of(walk(root(old), root(now)))
	return sum, err
}
