package piecewise

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// Marks say where a function may do what sampling would miss.
type Marks struct {
	// Breaks are the ascending times at which it may jump or be singular.
	Breaks []float64
	bumps  []bump // ascending
}

// bump is a stretch on which a function gathers some of its mass. An atom is
// one of no width.
type bump struct{ at, width, mass float64 }

// key is equal for bumps so alike that a node which sees one sees the other.
func (b bump) key() [2]float64 {
	if b.width == 0 {
		return [2]float64{0, float64(math.Float64bits(b.at) >> 12)}
	}
	_, exponent := math.Frexp(b.width)
	size := math.Ldexp(0.5, exponent)
	return [2]float64{size, math.Round(b.at / size)}
}

// tidy sorts the marks and merges those that are alike.
func (m Marks) tidy() Marks {
	slices.Sort(m.Breaks)
	m.Breaks = slices.CompactFunc(m.Breaks, func(a, b float64) bool { return gap(a, b) == 0 })
	slices.SortFunc(m.bumps, func(a, b bump) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.width, b.width)) })
	index, kept := map[[2]float64]int{}, m.bumps[:0]
	for _, b := range m.bumps {
		if i, ok := index[b.key()]; ok {
			kept[i].mass += b.mass
			continue
		}
		index[b.key()], kept = len(kept), append(kept, b)
	}
	m.bumps = kept
	return m
}

// Union returns the marks of a sum or product of functions.
func Union(all ...Marks) (m Marks) {
	for _, one := range all {
		m.Breaks, m.bumps = append(m.Breaks, one.Breaks...), append(m.bumps, one.bumps...)
	}
	return m.tidy()
}

// Map returns the marks with each time t moved to shift + scale·t.
func (m Marks) Map(shift, scale float64) Marks {
	moved := Marks{slices.Clone(m.Breaks), slices.Clone(m.bumps)}
	for i, t := range m.Breaks {
		moved.Breaks[i] = shift + scale*t
	}
	for i, b := range m.bumps {
		moved.bumps[i] = bump{shift + scale*b.at, scale * b.width, b.mass}
	}
	return moved
}

// Sums returns the marks of a convolution.
func (c Calculus) Sums(a, b Marks) (m Marks) {
	from, to := c.from.Base, c.to.Base
	for _, s := range a.Breaks {
		for _, t := range between(b.Breaks, from*(1-1e-9)-s, to*(1+1e-9)-s) {
			m.Breaks = append(m.Breaks, s+t)
		}
		if !c.roomFor(len(m.Breaks)) || !c.Work(50) {
			return Marks{}
		}
	}
	for _, x := range a.bumps {
		for _, y := range b.bumps {
			sum := bump{x.at + y.at, math.Sqrt(x.width*x.width + y.width*y.width), x.mass * y.mass}
			if sum.at >= from && sum.at <= to && sum.mass > c.floor {
				m.bumps = append(m.bumps, sum)
			}
		}
		if !c.roomFor(len(m.bumps)) || !c.Work(5*float64(len(b.bumps))) {
			return Marks{}
		}
	}
	c.Work(100*float64(len(m.Breaks)) + 300*float64(len(m.bumps)))
	return m.tidy()
}

// between returns the ascending times from one to another.
func between(times []float64, from, to float64) []float64 {
	first := sort.SearchFloat64s(times, from)
	return times[first:max(first, sort.Search(len(times), func(i int) bool { return times[i] > to }))]
}

func (m Marks) bumpsBetween(from, to float64) []bump {
	first := sort.Search(len(m.bumps), func(i int) bool { return m.bumps[i].at > from })
	return m.bumps[first:max(first, sort.Search(len(m.bumps), func(i int) bool { return m.bumps[i].at >= to }))]
}

// Edges returns the marks with an atom at each break. Their sums with other
// marks then show how sharply a convolution turns after the break.
func (m Marks) Edges() Marks {
	var atoms Marks
	for _, t := range m.Breaks {
		atoms.bumps = append(atoms.bumps, bump{t, 0, 1})
	}
	return Union(m, atoms)
}

// Turns returns the ascending times above 0 and up to a limit that quadrature
// must not step over: the breaks, and the middle and flanks of each bump that
// is narrow beside the stretch between two breaks that it lies in.
func (m Marks) Turns(until float64) []float64 {
	times := slices.Clone(m.Breaks)
	for _, b := range m.bumps {
		from, to := 0.0, until
		i := sort.SearchFloat64s(m.Breaks, b.at)
		if i > 0 {
			from = m.Breaks[i-1]
		}
		if i < len(m.Breaks) {
			to = min(to, m.Breaks[i])
		}
		for _, widths := range []float64{-10, 0, 10, 100} {
			if t := b.at + widths*b.width; b.width > 0 && b.width < (to-from)/50 && t > from && t < to {
				times = append(times, t)
			}
		}
	}
	return between(Marks{Breaks: times}.tidy().Breaks, least, instant.Last(until))
}
