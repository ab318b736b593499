package lifetime

import (
	"errors"
	"slices"
	"sync"

	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
)

func marksOf(members []member) pw.Marks {
	var all []pw.Marks
	for i, m := range members {
		if i == 0 || m.life != members[i-1].life {
			all = append(all, m.marks)
		}
	}
	return pw.Union(all...)
}

// instants returns the times at which some member has an atom.
func instants(members []member) (times []float64) {
	var atoms []pw.Atom
	for _, m := range members {
		atoms = append(atoms, m.atoms...)
	}
	for _, a := range pw.NewMeasure(atoms, nil).Atoms {
		times = append(times, a.At)
	}
	return times
}

// atom returns the chance that a life ends at an instant.
func (l *life) atom(t float64) pw.Value {
	if i := slices.IndexFunc(l.atoms, func(a pw.Atom) bool { return pw.After(t).Sub(a.At).Base == 0 }); i >= 0 {
		return l.atoms[i].Mass
	}
	return pw.Value{}
}

// vote returns the life of a block that needs some of its independent members.
func (s *solver) vote(members []member, need int) *life {
	if len(members) == 1 {
		return members[0].life
	}
	// Count the members that are down, or those that are up, whichever takes fewer.
	enough, byUp := len(members)-need+1, false
	if need < enough {
		enough, byUp = need, true
	}
	counts, critical := make([]pw.Value, enough), make([]pw.Value, enough)
	// The members change one after another from their states before to those
	// after. The change of the block is the sum of their changes, each times the
	// chance that the member is then critical.
	count := func(states func(*life) (before, after pw.State)) (block pw.State) {
		clear(counts)
		clear(critical)
		counts[0] = one
		var before, after pw.State
		for i, m := range members {
			if i == 0 || m.life != members[i-1].life {
				if before, after = states(m.life); byUp {
					before.Over, before.Left, after.Over, after.Left = before.Left, before.Over, after.Left, after.Over
				}
			}
			block.Over = block.Over.Plus(counts[enough-1].Times(after.Over))
			for k := min(i+1, enough-1); k >= 0; k-- {
				critical[k] = critical[k].Times(before.Left).Plus(counts[k].Times(after.Density))
				if counts[k] = counts[k].Times(after.Left); k > 0 {
					critical[k] = critical[k].Plus(critical[k-1].Times(before.Over))
					counts[k] = counts[k].Plus(counts[k-1].Times(after.Over))
				}
			}
		}
		for _, p := range counts {
			block.Left = block.Left.Plus(p)
		}
		if byUp {
			block.Over, block.Left = block.Left, block.Over
		}
		s.c.Work(10 * float64(len(members)*(enough+2)))
		rounded := pw.Value{V: 1, Err: 4e-16 * float64(len(members))}
		return pw.State{Over: block.Over.Times(rounded), Left: block.Left.Times(rounded), Density: critical[enough-1].Times(rounded)}
	}
	l := &life{marks: marksOf(members), at: func(t pw.Time) pw.State {
		return count(func(m *life) (pw.State, pw.State) {
			state := m.at(t)
			return state, state
		})
	}}
	for _, t := range instants(members) {
		jump := count(func(m *life) (pw.State, pw.State) {
			after := m.at(pw.Time{Base: t})
			after.Density = m.atom(t)
			return m.at(pw.Before(t)), after
		})
		if jump.Density.V > floor {
			l.atoms = append(l.atoms, pw.Atom{At: t, Mass: jump.Density})
		}
	}
	l.measure = sync.OnceValue(func() pw.Measure {
		return pw.Measure{Atoms: l.atoms, Density: s.c.Fit(pw.Density, l.marks, func(t pw.Time) pw.Value { return l.at(t).Density })}
	})
	return l
}

var errTie = errors.New("blocks can fail at the same instant, so their order is not known")

// seen returns the state of one member at the time when another fails. Units that fail at one
// instant do so in the file's order.
func seen(other *life, of, by member, t pw.Time, atom bool) pw.State {
	if atom && of.node > by.node {
		t = pw.Before(t.Base)
	}
	return other.at(t)
}

// tied reports whether two members can fail at one instant in an order that the file does not settle.
func (s *solver) tied(a, b member) bool {
	return (s.Block(a.node) != nil || s.Block(b.node) != nil || s.ComponentOf(a.node).Diagram != nil || s.ComponentOf(b.node).Diagram != nil) &&
		slices.ContainsFunc(a.atoms, func(x pw.Atom) bool { return b.atom(x.At).V > 0 })
}

// provided returns the life that ends with that of a member if a condition then
// holds, and otherwise never. Over is the chance of the condition, and Left of its opposite.
func (s *solver) provided(m member, marks pw.Marks, condition func(t pw.Time, atom bool) pw.State) *life {
	holds := s.c.Thin(m.measure(), marks, func(t pw.Time, atom bool) pw.Value { return condition(t, atom).Over })
	fails := s.c.Thin(m.measure(), marks, func(t pw.Time, atom bool) pw.Value { return condition(t, atom).Left })
	return s.tabulated(holds, m.never().Plus(s.c.Total(fails)), pw.Union(marks, m.marks))
}

// failsInOrder returns the life of a priority AND: the last member fails after
// those before it have failed in order (Fussell, Aber and Rahl, "On the
// quantitative analysis of priority-AND failure logic", 1976).
func (s *solver) failsInOrder(members []member) (*life, error) {
	chain := members[0].life
	for i, m := range members[1:] {
		if s.tied(members[i], m) {
			return nil, errTie
		}
		chain = s.provided(m, chain.marks, func(t pw.Time, atom bool) pw.State { return seen(chain, members[i], m, t, atom) })
	}
	return chain, nil
}

// failsFirst returns the life of a priority OR: the first member fails while the others are up.
func (s *solver) failsFirst(members []member) (*life, error) {
	first, others := members[0], members[1:]
	if slices.ContainsFunc(others, func(m member) bool { return s.tied(first, m) }) {
		return nil, errTie
	}
	return s.provided(first, marksOf(others), func(t pw.Time, atom bool) pw.State {
		allUp := pw.State{Over: one}
		for _, m := range others {
			state := seen(m.life, m, first, t, atom)
			allUp.Over, allUp.Left = allUp.Over.Times(state.Left), allUp.Left.Plus(allUp.Over.Times(state.Over))
		}
		return allUp
	}), nil
}
