package spec

import (
	"slices"

	"github.com/mcsim/mcsim/rng"
)

// Variant is a model whose uncertain and fuzzy params take one value after another.
// It has no claims. Only one goroutine may use it.
type Variant interface {
	// Base is the model that Set changes in place, if it can.
	Base() *Model
	// Set takes a value for each param with a Doubt, in the order of Params. It returns Base if
	// nothing has changed but numbers that stay inside their ranges, and otherwise a new model.
	Set(values []float64) (*Model, error)
}

// FreeNumbers lists the numbers of some ascending nodes that a Variant may change in place, as it may the
// Economics. The reader neither compares them with other numbers nor works out anything from them.
func (m *Model) FreeNumbers(nodes []Node) (numbers []*float64) {
	add := func(more ...*float64) { numbers = append(numbers, more...) }
	addTimes := func(dists ...*rng.Dist) {
		for _, d := range dists {
			add(&d.Rate, &d.Shape, &d.Scale, &d.Mu, &d.Sigma, &d.Location)
		}
	}
	var c *Component
	for _, n := range nodes {
		if b := m.Block(n); b != nil {
			add(&b.SwitchSuccess)
			continue
		} else if c == m.ComponentOf(n) {
			continue
		}
		c = m.ComponentOf(n)
		if addTimes(&c.Repair); c.Age == 0 { // or the life must reach that
			addTimes(&c.Life)
		}
		add(&c.FailedAtStart, &c.Dormancy, &c.RepairSuccess, &c.RepairKeepsAge, &c.Costs.Repair, &c.Costs.Preventive, &c.Costs.Inspection)
		if in := c.Inspection; in != nil {
			addTimes(&in.First, &in.Every)
		}
		for k := 0; c.Diagram != nil && k < len(c.Diagram.Transitions); k++ {
			addTimes(&c.Diagram.Transitions[k].After)
		}
	}
	for i := range m.Dependencies {
		if _, found := slices.BinarySearch(nodes, m.Dependencies[i].Trigger); found {
			add(&m.Dependencies[i].Probability)
		}
	}
	return numbers
}

// NewVariant returns a variant of a model that package model has read.
func (m *Model) NewVariant() Variant {
	return m.Origin.(interface{ NewVariant(*Model) Variant }).NewVariant(m)
}
