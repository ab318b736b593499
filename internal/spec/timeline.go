package spec

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/rng"
)

// Phase is a stretch of a plant's life. A model has Phases if and only if its system
// is a Timeline block. One whose file has only a demand schedule or a buffer has a single
// phase with no name.
type Phase struct {
	Name     string   `json:"-"`
	Lasts    rng.Dist // Never for the last, unless they repeat
	System   int      // its place among the members of the Timeline; a shutdown has that of the phase before it
	Demand   *step.Function
	Shutdown bool
}

// Store is a buffer. Its amounts are shares of Model.Demanded times a time.
type Store struct {
	Name        string `json:"-"`
	Size, Start float64
}

// Timeline returns the system if the model has Phases, and otherwise nil.
func (m *Model) Timeline() *Block {
	if m.Phases == nil {
		return nil
	}
	return m.Block(m.System)
}

// HasPhases reports whether the file has any.
func (m *Model) HasPhases() bool { return m.Phases != nil && m.Phases[0].Name != "" }

// PhasesRepeat reports whether the first phase follows the last.
func (m *Model) PhasesRepeat() bool {
	return m.Phases != nil && m.Phases[len(m.Phases)-1].Lasts.Family != rng.Never
}

// PhasePeriod returns the time after which the phases come round, if they repeat and their lengths are fixed. Otherwise it is 0.
func (m *Model) PhasePeriod() (period float64) {
	for _, p := range m.Phases {
		if p.Lasts.Family != rng.Fixed {
			return 0
		}
		period += p.Lasts.Location
	}
	return period
}

// Shutdowns returns the phases that are shutdowns.
func (m *Model) Shutdowns() (phases []int) {
	for i, p := range m.Phases {
		if p.Shutdown {
			phases = append(phases, i)
		}
	}
	return phases
}

// DemandIsRandom reports whether histories differ in what is demanded of them.
func (m *Model) DemandIsRandom() bool {
	random := func(p Phase) bool { return p.Lasts.Family != rng.Fixed && p.Lasts.Family != rng.Never }
	return slices.ContainsFunc(m.Phases, random) && slices.ContainsFunc(m.Phases, func(p Phase) bool { return p.Demand != m.Phases[0].Demand })
}

// PeakDemand returns the greatest demand, as a share of Demanded.
func (m *Model) PeakDemand() (peak float64) {
	if m.Phases == nil {
		return 1
	}
	for _, p := range m.Phases {
		peak = max(peak, p.Demand.Most())
	}
	return peak
}

// Sections returns the parts of a system that its buffers keep apart, from first to last.
func (m *Model) Sections(system Node) []Node {
	if b := m.Block(system); b != nil && b.Stores != nil {
		return b.Members
	}
	return []Node{system}
}

// Outlets returns the nodes whose flows decide what the system delivers: the Outlet,
// or under a Timeline the Sections of each of its members.
func (m *Model) Outlets() (nodes []Node) {
	if m.Phases == nil {
		return []Node{m.Outlet()}
	}
	for _, system := range m.Timeline().Members {
		nodes = append(nodes, m.Sections(system)...)
	}
	return nodes
}

// Schedules returns the demands, stresses and sizes of crews that vary with time, once each.
func (m *Model) Schedules() (all []*step.Function) {
	add := func(f *step.Function) {
		if f != nil && f.Varies() && !slices.Contains(all, f) {
			all = append(all, f)
		}
	}
	for _, p := range m.Phases {
		add(p.Demand)
	}
	for _, crew := range m.Crews {
		add(crew.Shifts)
	}
	for i := range m.Components {
		add(m.Components[i].Stress)
	}
	return all
}

// Under says of each node whether it is the given one or lies in it.
func (m *Model) Under(top Node) []bool {
	under := make([]bool, m.Nodes())
	under[top] = true
	for n := top; int(n) >= len(m.Units); n-- {
		for _, member := range m.Block(n).Members {
			under[member] = under[member] || under[n]
		}
	}
	return under
}

// Alternate reports whether two nodes lie in the systems of different phases, and never
// in the same. Needed has the result of Under for each such system.
func Alternate(needed [][]bool, a, b Node) bool {
	somewhere := func(a, b Node) bool {
		return slices.ContainsFunc(needed, func(under []bool) bool { return under[a] && under[b] })
	}
	return somewhere(a, a) && somewhere(b, b) && !somewhere(a, b)
}

// RenewedForEver reports whether phases that repeat renew the component.
func (m *Model) RenewedForEver(c *Component) bool { return c.Renewed != nil && m.PhasesRepeat() }

// Pace returns about the share of the calendar that a unit of the component ages in the
// long run, as far as stress and shutdowns decide that.
func (m *Model) Pace(c *Component) float64 {
	aged, whole := 0.0, 0.0
	for i, p := range m.Phases {
		length, stress := p.Lasts.Mean(), 1.0
		if p.Shutdown {
			stress = 0
		} else if c.PhaseStress != nil {
			stress = c.PhaseStress[i]
		}
		if math.IsInf(length, 1) {
			aged, whole = stress, 1
			break
		}
		aged, whole = aged+float64(stress*length), whole+length
	}
	if m.Phases == nil {
		aged, whole = 1, 1
	}
	if c.Stress != nil {
		aged *= c.Stress.Mean()
	}
	return aged / whole
}

// MostStress returns a bound on the factor by which stress speeds the component's ageing.
func (c *Component) MostStress() float64 {
	most := 1.0
	if c.PhaseStress != nil {
		most = slices.Max(c.PhaseStress)
	}
	if c.Stress != nil {
		most *= c.Stress.Most()
	}
	return most
}

// ByPhase returns a value of the phase under way as a function of time. It stays
// at the first phase whose length is not fixed, and is 1 if there are no phases.
func (m *Model) ByPhase(value func(phase int) float64) *step.Function {
	var lengths, values []float64
	for i, p := range m.Phases {
		if lengths, values = append(lengths, p.Lasts.Location), append(values, value(i)); p.Lasts.Family != rng.Fixed {
			lengths[i] = 1
			return step.New(lengths, values, false)
		}
	}
	if m.Phases == nil {
		return step.Constant(1)
	}
	return step.New(lengths, values, true)
}
