package render

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/rng"
)

// Assumptions says what the figures rest on that a reader might not expect.
func Assumptions(r *result.Result, m *spec.Model) string {
	var sentences []string
	if m != nil {
		var set []string
		for _, p := range m.Params {
			if _, ok := m.Set[p.Name]; ok {
				set = append(set, p.Name+" = "+Digits(p.Value, LabelDigits))
			}
		}
		if len(set) > 0 {
			sentences = append(sentences, "With "+strings.Join(set, ", ")+".")
		}
		assumes := "Assumes "
		if severalPoints(r) { // m is the model before the sweep, which may vary a crew or a repair
			assumes = "Unless the sweep changes it, assumes "
		}
		sentences = append(sentences, assumes+strings.Join(rules(m), "; ")+".")
	}
	if r.TimeUnit == "" {
		sentences = append(sentences, "The model names no time unit.")
	}
	return strings.Join(sentences, " ")
}

func rules(m *spec.Model) []string {
	switch {
	case m.IsDiagram:
		return []string{"a start in state " + m.Components[0].Diagram.States[0].Name, "fresh times on entering a state"}
	case !m.Repairable() && m.Pause:
		return []string{"no repairs", ageing(m)}
	case !m.Repairable():
		return []string{"no repairs"}
	}
	repairs := "repairs as new"
	if slices.ContainsFunc(m.Components, func(c spec.Component) bool { return c.RepairKeepsAge > 0 }) {
		repairs += " unless they keep age"
	}
	if sparesStay(m) {
		return []string{repairs, crews(m), ageing(m), "a spare that takes over runs until it fails"}
	}
	return []string{repairs, crews(m), ageing(m)}
}

// sparesStay reports whether a standby block without hand_back has a spare that is
// unlike its first member, such as a diesel behind a grid.
func sparesStay(m *spec.Model) bool {
	lives := func(n spec.Node) (all []rng.Dist) {
		for _, u := range m.UnitsUnder(n) {
			all = append(all, m.ComponentOf(u).Life)
		}
		return all
	}
	return slices.ContainsFunc(m.Blocks, func(b spec.Block) bool {
		if b.Kind != spec.Standby || b.HandBack {
			return false
		}
		first := lives(b.Members[0])
		return slices.ContainsFunc(b.Members[b.Runs():], func(n spec.Node) bool { return !slices.Equal(lives(n), first) })
	})
}

func ageing(m *spec.Model) string {
	if m.Pause {
		return "nothing ages while the system is down"
	}
	return "units age while the system is down"
}

func crews(m *spec.Model) string {
	const mostNamed = 3
	switch n := len(m.Crews); {
	case n == 0:
		return "no wait for a crew"
	case n > mostNamed:
		return Counted(int64(n), "crew")
	}
	var named []string
	for _, c := range m.Crews {
		if c.Shifts != nil {
			named = append(named, fmt.Sprintf("crew %s of up to %d in shifts", c.Name, c.Size))
		} else {
			named = append(named, fmt.Sprintf("crew %s of %d", c.Name, c.Size))
		}
	}
	return strings.Join(named, ", ")
}

// Effort says how the figures were found.
func Effort(r *result.Result) string {
	took := Rough(math.Ceil(1000*r.Timing.Seconds)/1000) + " s"
	switch {
	case Uncertain(r):
		return uncertaintyEffort(r, took)
	case r.Runs == 0 && r.Seed != nil:
		return "Nothing was simulated; " + took + "."
	case r.Runs == 0:
		return "Solved exactly in " + took + "."
	}
	runs, speed := effortOfRuns(r)
	parts := []string{runs}
	if r.Seed != nil {
		parts = append(parts, fmt.Sprintf("seed %d", *r.Seed))
	}
	parts = append(parts, enginesAndMethods(r)...)
	if speed && r.Timing.Seconds > 0 {
		took += ", " + Rough(float64(r.Runs)/r.Timing.Seconds) + " runs/s"
	}
	return strings.Join(parts, ", ") + "; " + took + "."
}

func enginesAndMethods(r *result.Result) []string {
	return slices.Concat(used(r, "engine", func(row *result.Row) string { return row.Engine }), used(r, "method", methodOf))
}

func methodOf(row *result.Row) string {
	if row.Method == "control" {
		return "control-variate"
	}
	return row.Method
}

// effortOfRuns counts the runs, and says whether that count over the time taken
// is a speed. It is not for a study, whose time covers all its variants, nor if
// no row has a history for each run.
func effortOfRuns(r *result.Result) (runs string, speed bool) {
	whole := 0
	for i := range r.Results {
		if r.Results[i].Samples == 0 {
			whole++
		}
	}
	runs = Counted(r.Runs, "run")
	study := len(Swept(r)) > 0
	switch {
	case Derivatives(r):
		if whole < len(r.Results) {
			runs = "Up to " + runs
		}
		return runs + " of each variant", false
	case severalPoints(r):
		runs += " at each point"
	}
	if whole < len(r.Results) {
		runs += " except where a row counts its own histories"
	}
	return runs, !study && whole > 0
}

// severalPoints reports whether the rows differ in their params, as those of a sweep do.
func severalPoints(r *result.Result) bool {
	return slices.ContainsFunc(r.Results, func(row result.Row) bool { return !maps.Equal(row.Params, r.Results[0].Params) })
}

// used names the values that a field takes, as in "chain and events engines".
func used(r *result.Result, noun string, field func(*result.Row) string) []string {
	var names []string
	for i := range r.Results {
		if name := field(&r.Results[i]); name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	switch len(names) {
	case 0:
		return nil
	case 1:
		return []string{names[0] + " " + noun}
	}
	return []string{List(names, "and") + " " + noun + "s"}
}

// List joins words as in "a, b and c".
func List(words []string, conjunction string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
