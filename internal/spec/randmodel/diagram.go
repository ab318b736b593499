package randmodel

import (
	"fmt"
	"math"
)

func (d *draft) wholeDiagram() {
	d.isDiagram = true
	var c node
	d.diagram(&c, &d.top)
	d.hasRepair = c.repaired
}

// diagram adds states and transitions to keys. Every up state has an
// exponential way down, which no race of fixed times can shut out.
func (d *draft) diagram(c *node, keys *fields) {
	c.diagram, c.repaired, d.hasDiagram = true, !d.NoRepair && d.chance(0.9), true
	var states fields
	var transitions []string
	add := func(from, to string, after dist, repair bool) {
		var f fields
		f.add("from", from)
		f.add("to", to)
		if after.exponential && d.chance(0.5) {
			f.add("rate", short(1/after.mean))
		} else {
			f.add("after", after)
		}
		if repair {
			f.add("repair", true)
		}
		transitions = append(transitions, f.String())
	}
	states.add("good", "up")
	if d.Upkeep && d.chance(0.6) {
		states.add("worn", fmt.Sprintf("{up: true, capacity: %v}", d.between(0.3, 0.8)))
	} else {
		states.add("worn", "up")
	}
	states.add("failed", "down")
	add("good", "worn", d.time(3, 8), false)
	add("worn", "failed", d.time(2, 6), false)
	add("[good, worn]", "failed", d.exponential(d.between(10, 25)), false)
	if !d.Markov && d.chance(0.2) {
		add("worn", "worn", d.exponential(d.between(5, 10)), false)
	}
	if c.repaired {
		add("failed", oneOf(d, "good", "good", "worn"), d.time(2, 6), true)
		if d.chance(0.4) {
			add("worn", "good", d.time(3, 8), true)
			c.effort = math.Max(c.effort, 1.5)
		}
	}
	if d.chance(0.3) {
		states.add("wrecked", "down")
		add("failed", "wrecked", d.time(3, 8), false)
		if c.repaired {
			add("wrecked", "good", d.time(3, 8), true)
		}
	}
	keys.add("states", states)
	keys.add("transitions", list(transitions))
}
