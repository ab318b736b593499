package spec

import (
	"cmp"
	"fmt"

	"github.com/mcsim/mcsim/result"
)

// MaxQueries is the most rows that one result may have.
const MaxQueries = 1_000_000

// Query asks for one number. Fields that its measure does not use are zero.
type Query struct {
	Measure
	Time  float64
	Level float64
	Of    int // an index into Subjects
	// Percentile, unless 0, asks for the value that this share of the runs do not pass, in place of their mean.
	Percentile float64
}

// StateRef is a state of the diagram of a component.
type StateRef struct{ Component, State int }

// States lists the states of all the diagrams in the model.
func (m *Model) States() []StateRef {
	var states []StateRef
	for c := range m.Components {
		if d := m.Components[c].Diagram; d != nil {
			for s := range d.States {
				states = append(states, StateRef{c, s})
			}
		}
	}
	return states
}

// Subjects names what a kind of measure has one value for: the States, the
// components, crews, stocks or phases, or the causes of an outage, which are the components,
// the common causes and then the Shutdowns. It is nil for a measure of the whole system.
func (m *Model) Subjects(k Kind) []string {
	var names []string
	switch k {
	case StateTime, StateProbability:
		for _, s := range m.States() {
			c := &m.Components[s.Component]
			name := c.Diagram.States[s.State].Name
			if !m.IsDiagram {
				name = c.Name + "." + name
			}
			names = append(names, name)
		}
	case CrewUtilization:
		for _, crew := range m.Crews {
			names = append(names, crew.Name)
		}
	case Stockouts:
		for _, stock := range m.Stocks {
			names = append(names, stock.Name)
		}
	case Birnbaum, FussellVesely, RiskAchievement, RiskReduction, FailureShare, DowntimeShare, CapacityLossShare, ComponentFailures:
		for c := range m.Components {
			names = append(names, m.Components[c].Name)
		}
		if k == FailureShare || k == DowntimeShare {
			for _, cause := range m.CommonCauses {
				names = append(names, cause.Name)
			}
		}
		if k == DowntimeShare || k == CapacityLossShare {
			for _, p := range m.Shutdowns() {
				names = append(names, m.Phases[p].Name)
			}
		}
	case PhaseFailure:
		for _, p := range m.Phases {
			names = append(names, p.Name)
		}
	default:
	}
	return names
}

// Applies says why a measure has no meaning for the model, or returns nil.
func (m *Model) Applies(measure Measure) error {
	switch measure.Kind {
	case StateTime, StateProbability:
		if len(m.States()) == 0 {
			return Refuse("%s needs a state diagram, and the model has none", measure)
		}
	case Birnbaum, FussellVesely, RiskAchievement, RiskReduction, FailureShare, DowntimeShare, CapacityLossShare, ComponentFailures:
		if m.IsDiagram {
			return Refuse("%s ranks components, and the model is one state diagram", measure)
		}
		if measure.Kind == CapacityLossShare && !m.Coherent() {
			return Refuse("%s has no meaning with a not or xor block, under which a failure can raise what is delivered; ask for downtime_share", measure)
		}
	case CrewUtilization:
		if len(m.Crews) == 0 {
			return Refuse("%s needs crews, and the model has none", measure)
		}
	case Stockouts:
		if len(m.Stocks) == 0 {
			return Refuse("%s needs stocks, and the model has none", measure)
		}
	case PhaseFailure:
		if !m.HasPhases() {
			return Refuse("%s needs phases, and the model has none", measure)
		}
	case Profit, LifetimeProfit, Cost, CostRate:
		if m.Economics == (Economics{}) && !m.HasWorkCosts() && len(m.Set) == 0 && m.PointValues() == nil {
			return Refuse("%s needs economics or costs, and the model has none", measure)
		}
	default:
	}
	return nil
}

// HasWorkCosts reports whether any repair, renewal or inspection has a price.
func (m *Model) HasWorkCosts() bool {
	for c := range m.Components {
		if m.Components[c].Costs != (Costs{}) {
			return true
		}
	}
	return false
}

// Asked returns the model's measures, or the defaults if it names none.
func (m *Model) Asked() []Measure {
	if len(m.Measures) > 0 {
		return m.Measures
	}
	kinds := []Kind{Reliability, MTTF}
	if m.HasPhases() && len(m.Timeline().Members) > 1 {
		kinds = append(kinds, PhaseFailure)
	}
	if m.Repairable() {
		kinds = append(kinds, Availability, MeanAvailability, SteadyAvailability)
	}
	var measures []Measure
	for _, k := range kinds {
		if len(m.Times) > 0 || !k.Traits().Timed {
			measures = append(measures, Measure{Kind: k})
		}
	}
	return measures
}

// Queries lists the rows of the model's result, in order.
func (m *Model) Queries() ([]Query, error) {
	if err := cmp.Or(m.Unquantified, m.checkMoment()); err != nil {
		return nil, err
	}
	var queries []Query
	for _, measure := range m.Asked() {
		if err := m.Applies(measure); err != nil {
			return nil, fmt.Errorf("%s: %w", m.File, err)
		}
		times, levels := []float64{0}, []float64{0}
		if measure.Kind.Traits().Timed {
			if times = m.Times; len(times) == 0 {
				return nil, Refuse("%s: %s needs a time; add \"times:\" to the model or give Changes.Times", m.File, measure)
			}
		}
		if measure.Kind == ReliableLife {
			levels = m.Levels
		}
		if measure.Kind == CapacityProbability {
			levels = m.Deliveries
		}
		subjects := m.reported(measure.Kind)
		if len(queries)+len(times)*len(levels)*len(subjects) > MaxQueries {
			return nil, Refuse("%s: the result would pass the limit of %d rows; ask for fewer times or measures", m.File, MaxQueries)
		}
		for _, t := range times {
			for _, level := range levels {
				for _, of := range subjects {
					queries = append(queries, Query{Measure: measure, Time: t, Level: level, Of: of})
				}
			}
		}
	}
	return queries, nil
}

// checkMoment refuses the questions that a Momentary model cannot answer.
func (m *Model) checkMoment() error {
	if m.Momentary == "" {
		return nil
	}
	if len(m.Times) > 1 {
		return Refuse("%s; ask for one time, not %d", m.Momentary, len(m.Times))
	}
	for _, measure := range m.Asked() {
		if k := measure.Kind; k != Availability && k != Unavailability && k != StateProbability && k != Birnbaum && !k.ComparesRisk() {
			return Refuse("%s; it has an unavailability, but no %s", m.Momentary, measure)
		}
	}
	return nil
}

// reported lists the subjects that get a row. A system spends no time in its
// down states before it first fails, so state_time leaves them out.
func (m *Model) reported(k Kind) []int {
	var subjects []int
	for of := range m.Subjects(k) {
		if k != StateTime || !m.IsDiagram || m.Components[0].Diagram.States[of].Up {
			subjects = append(subjects, of)
		}
	}
	if subjects == nil {
		return []int{0}
	}
	return subjects
}

// Rows returns a row for each query, with its labels and no values yet.
func (m *Model) Rows(queries []Query) []result.Row {
	subjects := map[Kind][]string{}
	rows := make([]result.Row, len(queries))
	for i, q := range queries {
		rows[i].Measure = q.String()
		if q.Kind.Traits().Timed {
			rows[i].Time = new(result.Value(q.Time))
		}
		if q.Kind.HasLevels() {
			rows[i].Level = new(result.Value(q.Level))
		}
		if q.Percentile > 0 {
			rows[i].Percentile = new(result.Value(q.Percentile))
		}
		names, ok := subjects[q.Kind]
		if !ok {
			names = m.Subjects(q.Kind)
			subjects[q.Kind] = names
		}
		if names != nil {
			rows[i].Of = names[q.Of]
		}
	}
	return rows
}

// NewResult returns a result that names the model and has no rows yet.
func (m *Model) NewResult() *result.Result {
	params := make(map[string]float64, len(m.Params))
	for _, p := range m.Params {
		params[p.Name] = p.Value
	}
	return &result.Result{Format: result.Format, Model: m.Name, TimeUnit: m.TimeUnit, Params: params, Notes: m.PointValues()}
}
