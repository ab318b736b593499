package lifetime

import (
	"errors"
	"math"
	"slices"

	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
)

// stages is a block in which several members age side by side, at speeds that
// change with each failure. Given the times of the failures, every age is
// known, so the block's density is an integral over those times. That has one
// dimension for each failure that the block survives.
type stages struct {
	c       pw.Calculus
	members []member
	running int     // the first so many run at the start, and the rest are spares
	success float64 // of calling a spare
	losses  int     // how many a load_share block survives
}

// mostStages is the most dimensions; each costs about a hundred times the work.
const mostStages = 2

// runner is some like members in service, and the life that each has used up.
type runner struct {
	*member
	count int
	age   float64
}

func (s *solver) byStages(g *stages) (*life, error) {
	g.c = s.c
	if g.losses+len(g.members)-g.running > mostStages {
		return nil, errors.New("more than two failures are survived by members that age side by side, and they are not Markov")
	}
	var runners []runner
	fastest := 1.0
	for i := range g.members {
		m := &g.members[i]
		if len(m.marks.Breaks) > 1 || i < g.running && len(m.atoms) > 0 || m.never().V > 0 {
			return nil, errors.New("members that age side by side have lives with steps, corners or no end, and are not Markov")
		}
		fastest = max(fastest, m.speed(1), m.speed(2), m.dormancy)
		switch n := len(runners); {
		case i >= g.running:
		case n > 0 && runners[n-1].life == m.life:
			runners[n-1].count++
		default:
			runners = append(runners, runner{m, 1, 0})
		}
	}
	// The peak of the density is not known, so look for it at several multiples of the members'.
	parts := marksOf(g.members)
	marks := parts
	for scale := 1 / fastest; scale < 4; scale *= 1.25 {
		marks = pw.Union(marks, parts.Map(0, scale))
	}
	density := s.c.Fit(pw.Density, marks, func(t pw.Time) pw.Value { return g.density(runners, g.running, 0, 0, t.Float()) })
	return s.tabulated(pw.Measure{Density: density}, pw.Value{}, parts), nil
}

// density is that of the block failing after a further time, jointly with the
// runners having reached their ages. The spares from next on have waited until now.
func (g *stages) density(runners []runner, next, lost int, now, rest float64) (sum pw.Value) {
	level := min(lost, g.losses)
	state := func(r runner, after float64) pw.State {
		s := r.at(pw.Time{Offset: r.age + r.speed(level)*after})
		s.Density = s.Density.Scale(r.speed(level) * float64(r.count))
		return s
	}
	// refuses is the chance that a spare is dead at a time, or does not start.
	refuses := func(spare int, t float64) pw.Value {
		s := g.members[spare].at(pw.Time{Offset: g.members[spare].dormancy * t})
		return s.Over.Plus(s.Left.Times(pw.Exactly(1 - g.success)))
	}

	if lost >= g.losses { // the next failure may be the last
		left := one
		for _, r := range runners {
			s := state(r, rest)
			others := pw.Value{V: 1, Err: float64(r.count-1) * s.Left.Err / max(s.Left.V, 1e-300)}.Scale(math.Pow(s.Left.V, float64(r.count-1)))
			sum, left = sum.Times(s.Left).Plus(left.Times(s.Density)).Times(others), left.Times(s.Left).Times(others)
		}
		for spare := next; spare < len(g.members); spare++ {
			sum = sum.Times(refuses(spare, now+rest))
		}
		if next == len(g.members) {
			return sum
		}
	}
	aged := make([]runner, 0, len(runners)+1)
	for i, failing := range runners {
		sum = sum.Plus(g.c.TanhSinh(rest, sum.V, func(gone, rest float64) (part pw.Value) {
			weight := state(failing, gone).Density
			if weight.V == 0 {
				return weight
			}
			aged = append(aged[:0], runners...)
			for j := range aged {
				aged[j].age += aged[j].speed(level) * gone
			}
			if aged[i].count--; aged[i].count == 0 {
				aged = slices.Delete(aged, i, i+1)
			}
			if lost < g.losses {
				return weight.Times(g.density(aged, next, lost+1, now+gone, rest))
			}
			for spare := next; spare < len(g.members) && weight.V > 0; spare++ {
				called := runner{&g.members[spare], 1, g.members[spare].dormancy * (now + gone)}
				part = part.Plus(weight.Scale(g.success).Times(g.density(append(aged, called), spare+1, lost+1, now+gone, rest)))
				weight = weight.Times(refuses(spare, now+gone))
			}
			return part
		}))
	}
	return sum
}
