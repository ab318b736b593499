package lifetime

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
	"github.com/mcsim/mcsim/internal/spec"
)

// mostBreaks bounds the memory that the breaks of a renewed unit take.
const mostBreaks = 4_000_000

// renewed returns the first life of a unit with preventive work. It runs for
// one stretch, and then for equal stretches with a planned outage before each.
func (s *solver) renewed(c *spec.Component) (curve.Curve, error) {
	p := c.Preventive
	takes, fixed := pw.OnlyTime(p.Takes)
	if !fixed {
		return curve.Curve{}, fmt.Errorf("the preventive work of %q takes a random time", c.Name)
	}
	first, run := p.AtAge+p.Every, p.AtAge
	if p.Every > 0 && !math.IsInf(takes, 1) {
		// The calendar passes over a unit that is down, and work that ends on it starts again at once.
		if _, rest := pw.Phase(takes, p.Every); rest > 0 || takes == 0 {
			run = p.Every - rest
		}
	}
	takes = min(takes, pw.Forever)
	cycle := takes + run
	// upTo returns the cumulative hazard and the hazard after some time in a stretch.
	upTo := func(x pw.Time) (float64, float64) {
		state := pw.StateOf(c.Life, x)
		if state.Left.V == 0 {
			return math.Inf(1), 0
		}
		if state.Over.V < 0.5 {
			return -math.Log1p(-state.Over.V), state.Density.V / state.Left.V
		}
		return -math.Log(state.Left.V), state.Density.V / state.Left.V
	}
	inFirst, _ := upTo(pw.Time{Base: first})
	inEach, _ := upTo(pw.Time{Base: run})
	if takes == pw.Forever {
		inEach = 0
	}
	state := func(t pw.Time) pw.State {
		var h, rate float64
		if t.Since(first) < 0 {
			h, rate = upTo(t)
		} else {
			n := math.Round(t.Since(first) / cycle)
			if t.Since(first+n*cycle) < 0 {
				n--
			}
			h, rate = upTo(pw.Time{Offset: min(t.Since(first+n*cycle+takes), run)})
			if h += inFirst; n > 0 {
				h += n * inEach
			}
		}
		over, left := -math.Expm1(-h), math.Exp(-h)
		// The age is only as exact as the time, which may be many stretches.
		slip := 4e-16 * t.Float() * min(rate, 1e100) * left
		err := 1e-12*(1+min(h, 1e3))*min(over, left) + slip
		return unlessFailed(c, pw.State{Over: pw.Value{V: over, Err: err}, Left: pw.Value{V: left, Err: err},
			Density: pw.Value{V: 1, Err: 1e-12*(1+min(h, 1e3)) + 1e-13*t.Float()/first}.Scale(left * rate)})
	}
	at := func(t float64) (curve.Point, error) {
		if math.IsInf(t, 1) {
			if t = first; inEach > 0 {
				return curve.Point{Down: 1}, nil
			}
			last := state(pw.Time{Base: t})
			last.Density = pw.Value{}
			return s.point(t, last)
		}
		now := state(pw.Time{Base: t})
		now.Density = state(pw.Near(t)).Density
		s.c.Work(500)
		return s.point(t, now)
	}
	breaks := func(until float64) ([]float64, error) {
		marks := pw.MarksOf(c.Life)
		times, later := append(marks.Turns(first), first), append([]float64{0}, append(marks.Turns(run), run)...)
		// They end where the chance of being up has all but gone.
		cycles := min((until-first)/cycle, (100-inFirst)/inEach)
		if inEach == 0 || math.IsInf(inFirst, 1) {
			cycles = -1
		}
		if cycles*float64(len(later)) > mostBreaks {
			return nil, fmt.Errorf("%q is renewed too many times before it fails", c.Name)
		}
		for n := 0.0; n <= cycles; n++ {
			for _, x := range later {
				times = append(times, first+n*cycle+takes+x)
			}
		}
		s.c.Work(20 * float64(len(times)))
		times = slices.CompactFunc(times, func(a, b float64) bool { return !instant.After(max(a, b), min(a, b)) })
		return slices.DeleteFunc(times, func(t float64) bool { return instant.After(t, until) }), s.c.Err()
	}
	life, fixed := pw.OnlyTime(c.Life)
	return curve.Curve{At: at, Breaks: breaks, Sudden: fixed && life > 0 && !instant.After(life, first)}, nil
}
