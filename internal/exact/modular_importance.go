package exact

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// importance answers for the first unit of a component, as last looked at. Its other units are alike.
func (d *divided) importance(q spec.Query, now status) Answer {
	m := &d.modules[d.moduleOf[d.Components[q.Of].First]]
	alone := len(m.class.Units) == 1 && m.analysis.All().Within(structure.Classic|structure.Age|structure.Empirical|unphased)
	if m.joint != nil || !alone && q.Kind != spec.Birnbaum {
		return noAnswer(noFactoring("%q is coupled with other units", d.Components[q.Of].Name))
	}
	if q.Kind == spec.Birnbaum {
		if alone {
			return d.birnbaum(m)
		}
		q.Of = slices.Index(m.causes, q.Of)
		return d.throughModule(m, d.askModule(m, q))
	}
	ifUp, ifDown, gain := now.down, now.down, Answer{}
	if m.inSystem {
		given := d.conditionals()[m.variable]
		ifUp, ifDown = d.conditional(given.IfUp), d.conditional(given.IfDown)
		gain = d.throughModule(m, Answer{Value: m.points[0].Down, Error: m.points[0].Error}) // Q - Q0, with nothing to cancel
	}
	return whatIf(q.Kind, now.down, ifUp, ifDown, gain)
}

func (d *divided) stateProbability(q spec.Query) Answer {
	state := d.States()[q.Of]
	m := &d.modules[d.moduleOf[d.Components[state.Component].First]]
	state.Component = slices.Index(m.causes, state.Component)
	q.Of = slices.Index(m.States(), state)
	return d.askModule(m, q)
}

// askModule answers a query about one module from its own chain. It solves for
// all the subjects and report times at once, and keeps those answers.
func (d *divided) askModule(m *module, q spec.Query) Answer {
	if a, ok := m.answers[q]; ok {
		return a
	}
	if err := checkWhole(m.Model); err != nil {
		return noAnswer(explain(d.Model, m.Module, err))
	}
	var queries []spec.Query
	for _, t := range d.reportTimes {
		for of := range m.Subjects(q.Kind) {
			queries = append(queries, spec.Query{Measure: q.Measure, Time: t, Of: of})
		}
	}
	if m.answers == nil {
		m.answers = map[spec.Query]Answer{}
	}
	for i, a := range solveUndivided(d.ctx, m.Model, queries, d.limits.share(len(d.classes))) {
		m.answers[queries[i]] = a
	}
	return m.answers[q]
}
