package exact

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// mission is the first life of a plant with fixed phases and no repair. Its modules stay down until
// they are renewed, so it has failed if and only if some need was unmet at its last moment.
type mission struct {
	*divided
	*itinerary
	outputs []spec.Node
	parts   []*class // of each output, and then of each common cause
	shocks  [][]int  // the common causes that strike each output, as places in parts

	functions map[demand]*structure.Function
	trees     map[string]*missionTree
	moments   map[moment]curve.Point
}

// need is a demand that holds until a time. The last one before a report time holds at that instant too.
type need struct {
	demand
	leg   int
	until float64
	last  bool
}

func solveMission(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	x, err := newMission(ctx, m, queries, l)
	if err != nil {
		return noAnswers(err, len(queries))
	}
	whole, byPhase := &life{divided: x.divided, lookAt: x.lookAt, breaks: x.breaks}, map[float64][]Answer{}
	answers := make([]Answer, len(queries))
	timed, untimed := splitByTime(queries)
	for _, i := range slices.Concat(timed, untimed) { // an integral may use up the work
		switch q := queries[i]; {
		case q.Kind == spec.PhaseFailure:
			if byPhase[q.Time] == nil {
				byPhase[q.Time] = x.byPhase(q.Time)
			}
			answers[i] = byPhase[q.Time][q.Of]
		case !q.Kind.Traits().Timed && m.Repairable():
			answers[i] = noAnswer(noFactoring("units are renewed without end"))
		default:
			answers[i] = whole.answer(q)
		}
	}
	return answers
}

func newMission(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) (x *mission, err error) {
	x = &mission{functions: map[demand]*structure.Function{}, trees: map[string]*missionTree{}, moments: map[moment]curve.Point{}}
	if x.itinerary, err = newItinerary(m); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(m.Components, func(c spec.Component) bool { return c.Repaired() || c.HasPlannedOutages() }); i >= 0 {
		return nil, noFactoring("%q comes back during the phases", m.Components[i].Name)
	} else if !m.Coherent() {
		return nil, noFactoring("the plant has a not or xor block")
	}
	plain, shocks := withoutShocks(m)
	x.divided = newDivided(ctx, plain, queries, l)
	for _, module := range x.Modules(spec.Window) {
		if err := x.addModule(module); err != nil {
			return nil, err
		}
	}
	for _, cause := range shocks {
		for _, u := range m.UnitsOf(cause.Components...) {
			if k := slices.Index(x.outputs, u); k >= 0 {
				x.shocks[k] = append(x.shocks[k], len(x.parts))
			}
		}
		alone := structure.Module{Units: []spec.Node{0}, Outputs: []spec.Node{0}}
		x.parts = append(x.parts, x.classOf(structure.Analyze(shockAlone(m, cause)).Extract(alone), alone, true, false))
	}
	return x, x.solveClasses(question{span: spec.Window, horizon: x.dates.Until}, false)
}

// withoutShocks takes the common causes out of a plant, if each is certain to fail its units
// and those are modules by themselves that are never renewed. Its first shock is then one more
// way for them to be down. Costs and a pause go in any case: they cannot affect the first failure.
func withoutShocks(m *spec.Model) (plain *spec.Model, shocks []spec.CommonCause) {
	kept := m.WithoutRepair()
	for i := range kept.Components {
		kept.Components[i].Costs = spec.Costs{}
	}
	kept.Pause = false
	plain = new(*kept)
	plain.CommonCauses, plain.Components = nil, slices.Clone(kept.Components)
	for i, life := range m.OwnLives() {
		plain.Components[i].Life = life
	}
	alone := make([]bool, len(m.Units))
	for _, module := range structure.Analyze(plain).ByCalendar().Modules(spec.Window) {
		c := m.ComponentOf(module.Units[0])
		alone[module.Units[0]] = len(module.Units)+len(module.Blocks) == 1 && c.Renewed == nil && c.Diagram == nil
	}
	for _, cause := range m.CommonCauses {
		if cause.Probability < 1 || slices.ContainsFunc(m.UnitsOf(cause.Components...), func(u spec.Node) bool { return !alone[u] }) {
			return kept, nil
		}
	}
	return plain, m.CommonCauses
}

// shockAlone returns a plant of one unit, which fails at the first shock of a common cause.
func shockAlone(m *spec.Model, cause spec.CommonCause) *spec.Model {
	return &spec.Model{Phases: m.Phases, Units: []spec.Unit{{Name: cause.Name}}, Components: []spec.Component{{
		Name: cause.Name, Count: 1, Life: cause.After, Capacity: 1, Crew: spec.None, Stock: spec.None, RepairSuccess: 1}}}
}

func (x *mission) addModule(module structure.Module) error {
	if len(module.Outputs) == 0 {
		return nil
	}
	output := module.Outputs[0]
	coupled := len(module.Units)+len(module.Blocks) > 1
	switch below := x.Below(output); {
	case len(module.Outputs) > 1 || output == x.System:
		return explain(x.Model, module, noFactoring("its phases use coupled units in different ways"))
	case coupled && slices.ContainsFunc(module.Units, func(u spec.Node) bool { return x.Of(u).Any(structure.Renewal) }):
		return explain(x.Model, module, noFactoring("a phase renews coupled units"))
	case x.downBelow > 0 && (coupled || below.Any(structure.Diagram) || x.Above(output).Any(structure.Standby)):
		return noFactoring("down_below depends on more than whether %q is up", x.Label(output))
	}
	x.outputs, x.shocks = append(x.outputs, output), append(x.shocks, nil)
	x.parts = append(x.parts, x.classOf(x.Extract(module), module, true, false))
	return nil
}

// demands returns those that decide whether the system is up.
func (x *mission) demands() (all []*step.Function) {
	for _, p := range x.phases {
		if x.downBelow > 0 && !p.Shutdown {
			all = append(all, p.Demand)
		}
	}
	return all
}

// needs lists those from one time up to another, in order.
func (x *mission) needs(from, to float64) (needs []need, err error) {
	leg, last := 0, x.legAt(to)
	if from > 0 {
		leg = x.legAt(from)
	}
	for ; leg <= last && err == nil; leg++ {
		p, end := x.phase(leg), min(x.end(leg), to)
		for t, more := max(x.start(leg), from), !p.Shutdown; more && err == nil; {
			n := need{demand: x.demandAt(p, t), leg: leg, until: math.Inf(1)}
			if x.downBelow > 0 {
				n.until = p.Demand.Next(t)
			}
			if more = instant.After(end, n.until) || leg == last && !instant.After(n.until, end); !more {
				n.until, n.last = end, leg == last
			}
			if needs, t, err = append(needs, n), n.until, x.budget.Spend(100); len(needs) > mostBreaks {
				err = work.ErrLimit
			}
		}
	}
	return needs, err
}

// binding drops each need that is met if a later one is.
func (x *mission) binding(needs []need) (kept []need) {
	most, leg := map[int]int64{}, 0
	if len(needs) > 0 {
		leg = needs[len(needs)-1].leg
	}
	for _, n := range slices.Backward(needs) {
		for leg = min(leg, n.leg+len(x.renews)); leg > n.leg; leg-- {
			if x.renews[(leg-1)%len(x.renews)] {
				clear(most)
			}
		}
		leg = n.leg
		if flow, seen := most[n.system]; !seen || n.flow > flow {
			most[n.system], kept = n.flow, append(kept, n)
		}
	}
	slices.Reverse(kept)
	return kept
}

// lookAt returns the chances that the mission has failed by a time, and that it has not.
func (x *mission) lookAt(t float64) (status, error) {
	// Unless units are renewed, all the needs that bind lie in the last period. Far out, any period stands for that one.
	periods, settles := []float64{x.period}, 0.0
	for _, f := range x.demands() {
		periods, settles = append(periods, f.Period), max(settles, f.Settles())
	}
	if x.period == 0 {
		settles = max(settles, x.start(len(x.ends)-1))
	}
	period := instant.CommonPeriod(periods)
	switch {
	case math.IsInf(period, 1) && math.IsInf(t, 1):
		return status{}, statespace.ErrNoPeriod
	case x.Repairable() || t <= settles+2*period:
		return x.missing(x.needs(0, t))
	}
	early, err := x.needs(0, settles)
	if t <= mostRounds*period/2 {
		late, tooMany := x.needs(t-period, t)
		return x.missing(append(early, late...), cmp.Or(err, tooMany))
	}
	late, tooMany := x.needs(settles+period, settles+2*period)
	var bounds [2]status // as if all of those needs came at the end of the period, and at its start
	for k, until := range [2]float64{t, t - period} {
		for i := range late {
			late[i].until, late[i].last = until, true
		}
		bounds[k], err = x.missing(slices.Concat(early, late), cmp.Or(err, tooMany))
	}
	s := bounds[0]
	s.down.Error += math.Abs(s.down.Value - bounds[1].down.Value)
	s.up.Error += math.Abs(s.up.Value - bounds[1].up.Value)
	return s, err
}

// missing returns the chance that any of some needs is missed. It takes the results of needs as they come.
func (x *mission) missing(needs []need, err error) (status, error) {
	if err != nil {
		return status{}, err
	}
	return x.chance(nil, x.binding(needs))
}

// byPhase returns the chance that the first failure comes in each phase, by a time.
func (x *mission) byPhase(t float64) []Answer {
	answers := make([]Answer, len(x.phases))
	needs, err := x.needs(0, t)
	var met []need
	for err == nil && len(needs) > 0 {
		leg, own := needs[0].leg, 1
		for own < len(needs) && needs[own].leg == leg {
			own++
		}
		var s status
		s, err = x.chance(met, x.binding(needs[:own]))
		answers[leg%len(answers)] = answers[leg%len(answers)].plus(1, s.unavailable())
		met, needs = x.binding(append(met, needs[:own]...)), needs[own:]
	}
	if err != nil {
		return noAnswers(err, len(answers))
	}
	return answers
}

// breaks has the beginning of each need, beside the breaks of the modules.
func (x *mission) breaks(until float64) ([]float64, error) {
	if x.period > 0 && until/x.period*float64(len(x.ends)) > mostBreaks {
		return nil, fmt.Errorf("%w: the phases repeat too often in a life", work.ErrLimit)
	}
	times, err := x.divided.breaks(until)
	needs, tooMany := x.needs(0, until)
	for _, n := range needs {
		times = append(times, x.start(n.leg), n.until)
	}
	slices.Sort(times)
	return slices.Compact(times), cmp.Or(err, tooMany)
}
