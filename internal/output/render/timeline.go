package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// Statement says in some short clauses what a model holds of one thing.
type Statement struct {
	Subject string
	Clauses []string
}

// Amount writes a number of a model for a reader, with its unit if it has one.
func Amount(x float64, unit string) string {
	if x != 1 && slices.Contains([]string{"day", "week", "month", "year"}, unit) {
		unit += "s"
	}
	return strings.TrimSpace(Grouped(Digits(x, 6)) + " " + unit)
}

// Some lists the first few of some names, and counts the rest.
func Some(names []string, most int) string {
	if len(names) > most {
		names = append(names[:most-1:most-1], Count(int64(len(names)-most+1))+" more")
	}
	return List(names, "and")
}

const mostNamed = 6

func span(d rng.Dist, unit string) string {
	switch d.Family {
	case rng.Fixed:
		return Amount(d.Location, unit)
	case rng.Exponential:
		return Amount(d.Mean(), unit) + " on average"
	default:
		return d.String()
	}
}

// Schedule words a function of time, times a scale. One with many steps is summed up.
func Schedule(f *step.Function, scale float64, unit string) string {
	if !f.Varies() {
		return Amount(scale*f.Values[0], "")
	}
	const mostSteps = 4
	if n := len(f.Values); n > mostSteps {
		words := fmt.Sprintf("between %s and %s in %s steps", Amount(scale*slices.Min(f.Values), ""), Amount(scale*f.Most(), ""), Count(int64(n)))
		if f.Period > 0 {
			return words + ", repeated every " + Amount(f.Period, unit)
		}
		return words + ", and " + Amount(scale*f.Values[n-1], "") + " from " + Amount(f.Starts[n-1], unit) + " on"
	}
	var steps []string
	ends := append(slices.Clone(f.Starts[1:]), f.Period)
	for i, v := range f.Values {
		if steps = append(steps, Amount(scale*v, "")); ends[i] > 0 {
			steps[i] += " for " + Amount(ends[i]-f.Starts[i], unit)
		}
	}
	if f.Period > 0 {
		return strings.Join(steps, ", then ") + ", repeated"
	}
	return strings.Join(steps, ", then ")
}

func oneDemand(m *spec.Model) bool {
	return !slices.ContainsFunc(m.Phases, func(p spec.Phase) bool { return p.Demand != m.Phases[0].Demand })
}

// Phase says how long the phase with an index lasts, and what it does to the plant.
func Phase(m *spec.Model, i int) Statement {
	p := m.Phases[i]
	clauses := []string{"goes on"}
	if p.Lasts.Family != rng.Never {
		clauses[0] = "lasts " + span(p.Lasts, m.TimeUnit)
	}
	if p.Shutdown {
		clauses = append(clauses, "shutdown")
	}
	if !oneDemand(m) {
		clauses = append(clauses, "demand "+Schedule(p.Demand, m.Demanded(), m.TimeUnit))
	}
	var stressed, renewed []string
	for k := range m.Components {
		c := &m.Components[k]
		if c.PhaseStress != nil && c.PhaseStress[i] != 1 {
			stressed = append(stressed, Amount(c.PhaseStress[i], "on "+c.Name))
		}
		if c.Renewed != nil && c.Renewed[i] {
			renewed = append(renewed, c.Name)
		}
	}
	if stressed != nil {
		clauses = append(clauses, "stress "+Some(stressed, mostNamed))
	}
	if renewed != nil {
		clauses = append(clauses, "renews "+Some(renewed, mostNamed))
	}
	return Statement{p.Name, clauses}
}

// Buffer gives the size of one in the file's units, and as the time for which it meets the demand.
func Buffer(m *spec.Model, s spec.Store) Statement {
	clauses := []string{"holds " + Amount(s.Size*m.Demanded(), "")}
	if s.Size > 0 {
		demand := " of the demand"
		if !oneDemand(m) || m.Phases[0].Demand.Varies() {
			demand = " of the peak demand"
		}
		clauses = append(clauses, Amount(s.Size/m.PeakDemand(), m.TimeUnit)+demand)
	}
	if s.Start < s.Size {
		clauses = append(clauses, "starts "+Digits(100*s.Start/s.Size, 4)+"% full")
	}
	return Statement{s.Name, clauses}
}

// Conditions states what holds through all phases: the demand, shifts, call-outs and stress that has a schedule.
func Conditions(m *spec.Model) (all []Statement) {
	switch {
	case m.Phases == nil && m.Demanded() != 1:
		all = append(all, Statement{"demand", []string{Amount(m.Demanded(), "")}})
	case m.Phases != nil && oneDemand(m):
		if words := Schedule(m.Phases[0].Demand, m.Demanded(), m.TimeUnit); words != "1" {
			all = append(all, Statement{"demand", []string{words}})
		}
	}
	for _, c := range m.Crews {
		var clauses []string
		if c.Shifts != nil {
			clauses = append(clauses, "on duty: "+Schedule(c.Shifts, 1, m.TimeUnit))
		}
		if c.CallOut != nil {
			clauses = append(clauses, "call-out "+span(*c.CallOut, m.TimeUnit))
		}
		if clauses != nil {
			all = append(all, Statement{"crew " + c.Name, clauses})
		}
	}
	var stresses []string
	under := map[string][]string{}
	for i := range m.Components {
		if c := &m.Components[i]; c.Stress != nil {
			words := Schedule(c.Stress, 1, m.TimeUnit)
			if under[words] == nil {
				stresses = append(stresses, words)
			}
			under[words] = append(under[words], c.Name)
		}
	}
	for _, words := range stresses {
		all = append(all, Statement{"stress on " + Some(under[words], mostNamed), []string{words}})
	}
	return all
}
