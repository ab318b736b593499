package statespace

import (
	"fmt"
	"math"

	"github.com/mcsim/mcsim/internal/exact/encoding"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// erlang describes a time as some exponential stages in a row, each at the
// same rate. A time of zero has no stages.
type erlang struct {
	stages int
	rate   float64
}

func erlangOf(d rng.Dist) (p erlang, ok bool) {
	switch {
	case d.Family == rng.Never || d.Family == rng.Exponential:
		return erlang{1, d.Rate}, true
	case d.Family == rng.Weibull && d.Shape == 1 && d.Location == 0:
		return erlang{1, 1 / d.Scale}, true
	case d.Family == rng.Gamma && d.Shape == math.Trunc(d.Shape) && d.Shape <= encoding.MaxStages:
		return erlang{int(d.Shape), 1 / d.Scale}, true
	}
	return erlang{}, d == rng.Dist{Family: rng.Fixed}
}

// times lists the distributions of a component, with what each is for.
func times(c *spec.Component) (dists []rng.Dist, name func(int) string) {
	if d := c.Diagram; d != nil {
		dists = make([]rng.Dist, len(d.Transitions))
		for i := range dists {
			dists[i] = d.Transitions[i].After
		}
		return dists, func(i int) string {
			return fmt.Sprintf("time from %q to %q", d.States[d.Transitions[i].From].Name, d.States[d.Transitions[i].To].Name)
		}
	}
	dists, names := []rng.Dist{c.Life, c.Repair}, []string{"life", "repair"}
	if in := c.Inspection; in != nil {
		dists, names = append(dists, in.Every, in.First), append(names, "time between inspections", "first inspection")
	}
	return dists, func(i int) string { return names[i] }
}

func staged(c *spec.Component) bool {
	dists, _ := times(c)
	for _, d := range dists {
		if p, _ := erlangOf(d); p.stages > 1 {
			return true
		}
	}
	return false
}

// markovFeatures are those that keep a plant Markov if its times are right.
const markovFeatures = structure.TimeInvariant &^ (structure.Preventive | structure.Age | structure.Empirical)

// Check returns nil if the model is Markov, or else says which part is not.
func Check(m *spec.Model) error { return check(m, markovFeatures) }

func check(m *spec.Model, supported structure.Features) error {
	for i := range m.Components {
		if why := checkComponent(&m.Components[i]); why != "" {
			return fmt.Errorf("%w: in %q, %s", ErrNotMarkov, m.Components[i].Name, why)
		}
	}
	for _, stock := range m.Stocks {
		if p, ok := erlangOf(stock.LeadTime); !ok || p.stages > 1 {
			return fmt.Errorf("%w: the lead time of stock %q is %v", ErrNotMarkov, stock.Name, stock.LeadTime)
		}
	}
	for _, cause := range m.CommonCauses {
		if _, ok := erlangOf(cause.After); !ok {
			return fmt.Errorf("%w: the time between shocks of %q is %v", ErrNotMarkov, cause.Name, cause.After)
		}
	}
	if err := structure.Analyze(m).Check(supported); err != nil {
		return fmt.Errorf("%w: %w", ErrNotMarkov, err)
	}
	for i := range m.Components {
		if crew := m.Components[i].Crew; crew != spec.None && m.Crews[crew].CallOut != nil {
			if _, ok := erlangOf(*m.Crews[crew].CallOut); !ok {
				return fmt.Errorf("%w: the call-out of crew %q is %v", ErrNotMarkov, m.Crews[crew].Name, *m.Crews[crew].CallOut)
			}
		}
	}
	if why := checkPhases(m); why != "" {
		return fmt.Errorf("%w: %s", ErrNotMarkov, why)
	}
	return nil
}

func checkComponent(c *spec.Component) (why string) {
	dists, name := times(c)
	for i, d := range dists {
		if _, ok := erlangOf(d); !ok {
			return fmt.Sprintf("the %s is %v", name(i), d)
		}
	}
	life, _ := erlangOf(c.Life)
	repair, _ := erlangOf(c.Repair)
	switch {
	case c.RepairKeepsAge > 0 && life.stages > 1:
		return "a repaired unit keeps part of its age"
	case c.RepairSuccess < 1 && repair.stages == 0:
		return "a repair that takes no time may be botched without end"
	case c.Diagram != nil && staged(c):
		out := make([]int, len(c.Diagram.States))
		for _, t := range c.Diagram.Transitions {
			if out[t.From]++; out[t.From] > encoding.MaxStagedClocks {
				return fmt.Sprintf("Erlang times are mixed with more than %d transitions out of one state", encoding.MaxStagedClocks)
			}
		}
	}
	return ""
}

// tokens supplies times that only tell "at once" from "some time later".
type tokens [][]float64

func (t tokens) More(source int) []float64 { return t[source] }
