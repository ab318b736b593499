package model

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// readWholeDiagram reads a model that is one state diagram.
func (r *reader) readWholeDiagram(top record) {
	top.forbid("does not go with states at the top level; put the diagram inside a component",
		"components", "system", "blocks", "crews", "stocks", "common_cause", "dependencies", "sequences", "exclusions", "down_below", "phases")
	if n := top.get("demand"); n != nil && n.Kind == yamltree.Map {
		top.forbid("cannot follow a schedule with states at the top level; put the diagram inside a component", "demand")
	}
	if r.m.Pause {
		top.forbid("cannot be pause for a state diagram, whose transitions say what happens while it is down", "when_down")
	}
	c := newComponent("system")
	c.Diagram = r.readDiagram(top, c.Capacity)
	r.checkReachable(c.Diagram, top, false)
	r.m.IsDiagram = true
	r.m.Components, r.m.Units = []spec.Component{c}, []spec.Unit{{Name: c.Name}}
}

// readDiagram reads the states and transitions of the model or of a component.
func (r *reader) readDiagram(owner record, capacity float64) *spec.Diagram {
	owner.need("states")
	states := newDirectory("state", owner.named("states"))
	d := &spec.Diagram{}
	for i, p := range states.entries {
		d.States = append(d.States, r.readState(p, states.title(i), capacity))
	}
	if firstState(d, false) < 0 && !derates(d) {
		r.fail(owner.key("states"), "%s has no down state, so it cannot fail, and none that loses capacity", owner.where)
	}
	if firstState(d, true) < 0 {
		r.fail(owner.key("states"), "%s has no up state, so it never works", owner.where)
	}
	var places []*node // by transition
	listedIn := make([]int, len(d.States))
	for i, n := range owner.list("transitions") {
		rec := r.record(n, transitionForm, fmt.Sprintf("transition %d of %s", i+1, owner.where))
		t := spec.Transition{To: r.find(states, rec.need("to"), rec.where), Repair: rec.flag("repair")}
		if rec.oneOf("rate", "after") == "rate" {
			t.After = exponential(rec.number("rate", aRate))
		} else {
			t.After = rec.distribution("after")
		}
		for _, from := range r.list(rec.need("from"), rec.what("from")) {
			if t.From = r.find(states, from, rec.where); listedIn[t.From] == i+1 {
				r.fail(from, "%s is listed twice in %s", states.title(t.From), rec.where)
			}
			listedIn[t.From] = i + 1
			r.countMembers(from, 1)
			d.Transitions, places = append(d.Transitions, t), append(places, n)
		}
	}
	if t := zeroTimeLoop(d); t >= 0 {
		r.fail(places[t], "transitions that take no time lead from %s back to it, a zero-time loop", states.title(d.Transitions[t].From))
	}
	return d
}

func firstState(d *spec.Diagram, up bool) int {
	return slices.IndexFunc(d.States, func(s spec.State) bool { return s.Up == up })
}

func (r *reader) readState(p pair, where string, capacity float64) spec.State {
	s := spec.State{Name: p.Key.Text}
	if p.Value.Kind != yamltree.Map {
		s.Up = r.word(p.Value, where, "up", "down") == "up"
	} else {
		rec := r.record(p.Value, stateForm, where)
		capacity = r.capacity(rec, capacity)
		switch {
		case len(p.Value.Pairs) == 1 && rec.has("capacity") && capacity > 0:
			s.Up = true // only an up state delivers anything
		case rec.oneOf("status", "up") == "up":
			s.Up = rec.flag("up")
		default:
			s.Up = r.word(rec.get("status"), rec.what("status"), "up", "down") == "up"
		}
		if !s.Up && capacity > 0 {
			rec.forbid("has no effect: a down state delivers nothing", "capacity")
		}
	}
	if s.Up {
		s.Capacity = capacity
	}
	return s
}

// zeroTimeLoop returns a transition on a cycle that takes no time, or -1.
func zeroTimeLoop(d *spec.Diagram) int {
	out := make([][]int, len(d.States)) // the instant transitions not yet followed
	for i, t := range d.Transitions {
		if t.After == fixed(0) {
			out[t.From] = append(out[t.From], i)
		}
	}
	onPath := make([]bool, len(d.States))
	for start := range d.States {
		for path := []int{start}; len(path) > 0; {
			s := path[len(path)-1]
			if onPath[s] = len(out[s]) > 0; !onPath[s] {
				path = path[:len(path)-1]
				continue
			}
			t := out[s][0]
			if onPath[d.Transitions[t].To] {
				return t
			}
			out[s], path = out[s][1:], append(path, d.Transitions[t].To)
		}
	}
	return -1
}

// checkReachable refuses a state that no path leads to. A unit that is struck
// from outside goes to its first down state.
func (r *reader) checkReachable(d *spec.Diagram, owner record, struck bool) {
	before := make([][]int32, len(d.States))
	for _, t := range d.Transitions {
		before[t.To] = append(before[t.To], int32(t.From))
	}
	entered := firstState(d, false)
	reached := leadsTo(before, func(s int) bool { return s == 0 || struck && s == entered })
	if s := slices.Index(reached, false); s >= 0 {
		r.fail(owner.get("states").Pairs[s].Key, "state %s of %s is unreachable: no transitions lead there from the first state, %s",
			text.Quote(d.States[s].Name), owner.where, text.Quote(d.States[0].Name))
	}
}
