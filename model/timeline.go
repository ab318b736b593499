package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/rng"
)

// timeline is what the reader knows of how a plant changes with time. The demands
// come first, since the capacities are shares of the greatest. The Timeline block comes
// last, once Changes have had their say on the system.
type timeline struct {
	phases   []phase         // a single one with no record if the file has none
	demanded bool            // the file gives a demand
	end      []float64       // the time at which the phases have all been gone through, if that is fixed
	systems  []spec.Node     // of the phases, once each
	needed   [][]bool        // see layout.needed
	renewed  map[string]bool // components, as written

	unlimited float64 // the capacity of a unit that has none; see widenForBuffers
	buffers   []*node // the name and place of each

	schedules map[*node]*step.Function
	endings   []ending
}

// phase waits, like a draft, for the blocks to be numbered.
type phase struct {
	spec.Phase
	rec      record
	system   *member
	stresses []stress
	renews   []member
}

type stress struct {
	members []member
	factor  float64
}

const maxPhases = 10_000

func (p *phase) has(key string) bool { return p.rec.node != nil && p.rec.has(key) }

// needsSystem reports whether the model must have one outside its phases.
func (t *timeline) needsSystem() bool {
	return !slices.ContainsFunc(t.phases, func(p phase) bool { return p.has("system") }) ||
		slices.ContainsFunc(t.phases, func(p phase) bool { return !p.has("system") && !p.Shutdown })
}

// readTimeline reads all that names no component.
func (r *reader) readTimeline(top record) {
	t := &r.timeline
	t.schedules, t.renewed, t.unlimited = map[*node]*step.Function{}, map[string]bool{}, 1
	if holdsBuffer(top.node) {
		t.unlimited = math.Inf(1)
	}
	names := newDirectory("phase", nil)
	written := top.list("phases")
	if len(written) > maxPhases {
		r.fail(top.key("phases"), "the model passes the limit of %d phases; a value that steps with time is a schedule", maxPhases)
	}
	for i, n := range written {
		t.phases = append(t.phases, r.readPhase(n, names, i+1 == len(written) && !top.flag("repeat_phases")))
	}
	if written == nil {
		top.forbid("has no effect without phases", "repeat_phases")
		t.phases = []phase{{}}
	} else {
		r.findEnd(top)
	}
	r.readDemands(top)
}

func (r *reader) readPhase(n *node, names *directory, goesOn bool) (p phase) {
	name := scalarAt(n, fmt.Sprintf("phase %d", len(names.entries)+1))
	if own := valueOf(n, "name"); own != nil {
		r.name(own, "the name of "+name.Text)
		p.rec, name = r.record(n, phaseForm, "phase "+text.Quote(own.Text)), own
	} else {
		p.rec = r.record(n, phaseForm, name.Text)
	}
	r.enter(names, name)
	if p.Name, p.Shutdown = name.Text, p.rec.flag("shutdown"); p.Shutdown {
		p.rec.forbid("has no effect in a shutdown", "system", "stress")
	}
	if goesOn {
		p.rec.forbid("has no effect, since the last phase never ends; say repeat_phases: true, or add the phase that follows it", "renews")
	} else if p.Lasts = p.rec.duration("lasts"); math.IsInf(p.Lasts.Mean(), 1) {
		r.fail(p.rec.get("lasts"), "%s never ends, so no other phase can follow it", p.rec.where)
	}
	return p
}

// findEnd adds up the lengths of the phases as they are written.
func (r *reader) findEnd(top record) {
	var end, residual float64
	for _, p := range r.timeline.phases {
		lasts := p.Lasts
		if lasts.Family == rng.Never && p.has("lasts") {
			lasts = p.rec.duration("lasts")
		}
		if lasts.Family != rng.Fixed {
			end = math.NaN()
		}
		end, residual = instant.Add(end, residual, lasts.Location)
	}
	if end > 0 && !top.flag("repeat_phases") {
		r.timeline.end = []float64{end}
	}
	if top.flag("repeat_phases") && !slices.ContainsFunc(r.timeline.phases, func(p phase) bool { return p.Lasts.Mean() > 0 }) {
		r.fail(top.key("repeat_phases"), "the phases repeat and take no time, a zero-time loop")
	}
}

func (r *reader) readDemands(top record) {
	t, usual := &r.timeline, step.Constant(1)
	if n := top.get("demand"); n != nil {
		t.demanded, usual = true, r.scheduled(n, "demand", aPositive, aFactor)
	}
	peak := 0.0
	for i := range t.phases {
		p := &t.phases[i]
		if p.Demand = usual; p.has("demand") {
			t.demanded, p.Demand = true, r.scheduled(p.rec.get("demand"), p.rec.what("demand"), aFactor, aFactor)
		}
		peak = max(peak, p.Demand.Most())
	}
	if peak < tiny {
		r.fail(top.node, "the demand is 0 at all times")
	}
	for _, p := range t.phases {
		if p.Demand == usual && !top.has("demand") && peak > 10 {
			r.warn(p.rec.node, "%s has the demand 1, and another has %v; give a demand to this phase or to the model", p.rec.where, peak)
		}
	}
	if peak != 1 {
		r.m.Demand = peak
	}
	for _, p := range t.phases {
		if p.rec.node != nil { // the measures and the claims need their names
			r.m.Phases = append(r.m.Phases, p.Phase)
		}
	}
}

// readPhaseMembers reads what the phases say of components and blocks.
func (l *layout) readPhaseMembers() {
	for i := range l.timeline.phases {
		p := &l.timeline.phases[i]
		if p.has("system") {
			p.system = new(l.readMember(p.rec.get("system"), "the system of "+p.rec.where))
		}
		for _, s := range p.rec.named("stress") {
			what := fmt.Sprintf("the stress of %s in %s", text.Quote(s.Key.Text), p.rec.where)
			p.stresses = append(p.stresses, stress{l.readUnits(s.Key, p.rec.what("stress")), l.number(s.Value, what, aStress).Value})
		}
		for _, n := range p.rec.list("renews") {
			l.name(n, "a member of "+p.rec.what("renews"))
			p.renews = append(p.renews, l.readUnits(n, p.rec.what("renews"))...)
		}
	}
}

// finishPhases numbers the systems, and tells each component what the phases do to it.
func (l *layout) finishPhases(usual member) {
	t := &l.timeline
	place := func(system member, what string) int {
		n := l.root(system, what)
		if !slices.Contains(t.systems, n) {
			l.countMembers(system.at, len(t.systems)*l.m.Nodes()/10_000)
			t.systems = append(t.systems, n)
		}
		return slices.Index(t.systems, n)
	}
	for i := range t.phases {
		switch p := &t.phases[i]; {
		case p.system != nil:
			p.System = place(*p.system, "the system of "+p.rec.where)
		case !p.Shutdown:
			p.System = place(usual, "the system")
		case i > 0:
			p.System = t.phases[i-1].System
		}
		l.applyPhase(i)
	}
	if usual.at != nil {
		place(usual, "the system")
	}
	l.m.System = t.systems[0]
}

func (l *layout) applyPhase(i int) {
	p, phases := &l.timeline.phases[i], len(l.timeline.phases)
	for _, s := range p.stresses {
		for _, k := range l.componentsOf(s.members, phases) {
			c := &l.m.Components[k]
			if c.PhaseStress == nil {
				c.PhaseStress = slices.Repeat([]float64{1}, phases)
			}
			c.PhaseStress[i] = min(c.PhaseStress[i]*s.factor, aStress.high)
		}
	}
	for _, k := range l.componentsOf(p.renews, phases) {
		c := &l.m.Components[k]
		if c.Renewed == nil {
			c.Renewed = make([]bool, phases)
		}
		c.Renewed[i], l.timeline.renewed[l.parts[k].written] = true, true
	}
}

// componentsOf returns those that some members are made of, once each.
func (l *layout) componentsOf(members []member, phases int) (components []int) {
	for _, m := range members {
		first, count := l.span(m)
		for n := first; n < first+spec.Node(count); n++ {
			for _, u := range l.m.UnitsUnder(n) {
				components = append(components, l.m.Units[u].Component)
			}
		}
	}
	slices.Sort(components)
	if components = slices.Compact(components); components != nil {
		l.countMembers(members[0].at, len(components)*phases/1000)
	}
	return components
}

// needed says which nodes the system of each phase has.
func (l *layout) needed() [][]bool {
	t := &l.timeline
	for _, system := range t.systems[len(t.needed):] {
		t.needed = append(t.needed, l.m.Under(system))
	}
	return t.needed
}

// finishTimeline puts a Timeline block above the systems, if the plant needs one.
func (r *reader) finishTimeline(top record) {
	t, m := &r.timeline, r.m
	r.warnOfEndings()
	r.widenForBuffers()
	if !top.has("phases") && t.phases[0].Demand.Most() == m.Demanded() && !t.phases[0].Demand.Varies() {
		return
	}
	shares := map[*step.Function]*step.Function{}
	m.Phases = nil
	for _, p := range t.phases {
		if shares[p.Demand] == nil {
			shares[p.Demand] = p.Demand.Over(m.Demanded())
		}
		p.Demand = shares[p.Demand]
		m.Phases = append(m.Phases, p.Phase)
	}
	m.Blocks = append(m.Blocks, spec.Block{Kind: spec.Timeline, Members: t.systems, Need: 1, SwitchSuccess: 1, Level: top.numberOr("down_below", aPartOfDemand, 0)})
	m.System = spec.Node(m.Nodes() - 1)
	last := t.phases[len(t.phases)-1]
	if last.Shutdown && last.has("lasts") && !top.has("repeat_phases") && (t.end == nil || r.looksPast(t.end[0])) {
		r.warn(last.rec.node, "%s is a shutdown that never ends; say \"repeat_phases: true\", or add the phase that follows it", last.rec.where)
	}
}

// looksPast reports whether a measure that is asked for depends on what happens after a time.
func (r *reader) looksPast(t float64) bool {
	m := r.m
	return len(m.Times) == 0 || instant.After(m.Times[len(m.Times)-1], t) ||
		slices.ContainsFunc(m.Measures, func(x spec.Measure) bool { return !x.Kind.Traits().Timed })
}
