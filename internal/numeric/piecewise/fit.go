package piecewise

import (
	"errors"
	"math"
	"slices"
	"sort"
)

// most bounds the panels of a calculus, and any list of times, so that memory stays below about 100 MB.
const most = 200_000

// ErrRough says that a function needs too many panels.
var ErrRough = errors.New("the solution has too many jumps and peaks to be followed that far")

func (c Calculus) roomFor(items int) bool {
	if items > most {
		c.Fail(ErrRough)
	}
	return c.err == nil
}

// Kind tells what a function is, and so when it is small enough to be dropped.
type Kind bool

// A Density is a probability per time.
const (
	Probability Kind = false
	Density     Kind = true
)

// builder covers a span with panels, from the earliest on.
type builder struct {
	Calculus
	f      *Func
	kind   Kind
	marks  Marks
	floor  float64
	unit   float64 // a density is weighed by this time, or by its own if that is later
	origin float64
	target Target // nil for the renewal equation
	// sample returns the values at the nodes, and whether they can be trusted.
	sample func(p *panel, times *[order]Time) ([order]Value, bool)
	// The hooks of the renewal equation: how many times over a panel's error
	// comes back within it, and what to do when a break or a panel is added.
	echo    float64
	onBreak func(t float64)
	onPanel func(p *panel)
	done    bool
}

func (c Calculus) newBuilder(kind Kind, marks Marks) *builder {
	b := &builder{Calculus: c, f: &Func{}, kind: kind, marks: marks, floor: c.floor, origin: c.from.Base}
	b.marks.bumps = slices.DeleteFunc(slices.Clone(marks.bumps), func(x bump) bool { return x.width == 0 })
	b.f.marks = Marks{[]float64{c.from.Base}, b.marks.bumps}
	if b.unit = c.to.Base; len(b.marks.bumps) > 0 {
		b.unit = min(b.unit, b.marks.bumps[0].at)
	}
	return b
}

// Fit tabulates a function.
func (c Calculus) Fit(kind Kind, marks Marks, f Target) *Func {
	b := c.newBuilder(kind, marks)
	b.direct(f)
	b.graded(c.from, c.to)
	return b.f
}

// Lazily returns a function that tabulates f part by part, as it is asked. Its
// values do not depend on the order of the questions.
func (c Calculus) Lazily(kind Kind, marks Marks, f Target) Target {
	first := c.newBuilder(kind, marks)
	cuts := first.cuts(c.from, c.to)
	parts := make([]*Func, len(cuts)-1)
	return func(t Time) Value {
		i := sort.Search(len(parts)-1, func(i int) bool { return t.minus(cuts[i+1]) < 0 })
		if parts[i] == nil {
			b := *first
			b.f = &Func{}
			b.direct(f)
			b.cover(cuts[i], cuts[i+1], 1, math.Inf(1))
			parts[i] = b.f
		}
		return parts[i].At(t)
	}
}

// direct makes the builder sample a function that is known everywhere.
func (b *builder) direct(f Target) {
	var last Time // neighbours share a node
	var lastValue Value
	b.target, b.sample = f, func(p *panel, times *[order]Time) (values [order]Value, _ bool) {
		// Most panels in the tails are empty, which four nodes show unless there is a mark.
		empty := len(b.marks.bumpsBetween(times[0].Float(), times[order-1].Float())) == 0 && len(b.breaksIn(p)) == 0
		for i := 0; i < order; i += 5 {
			if values[i] = lastValue; times[i] != last {
				values[i] = f(times[i])
			}
			empty = empty && b.size(times[i], values[i].V) <= b.floor
		}
		for i, t := range times {
			if i%5 != 0 && !empty {
				values[i] = f(t)
			}
		}
		last, lastValue = times[order-1], values[order-1]
		return values, true
	}
}

// size returns the probability that a value stands for.
func (b *builder) size(t Time, v float64) float64 {
	if b.kind == Density {
		return v * max(t.Float(), b.unit)
	}
	return v
}

// cuts divides a span that starts at a break, in steps of the logarithm that
// widen away from the bumps.
func (b *builder) cuts(from, to Time) []Time {
	length := to.minus(from)
	first, last := length, 0.0
	for _, x := range b.marks.bumpsBetween(from.Base, to.Float()) {
		first, last = min(first, x.at-from.Base), max(last, x.at-from.Base)
	}
	cuts := []Time{from}
	for _, below := range []float64{30, 11, 4.1} {
		if x := first * math.Exp(-below); x > 1e10*tiny {
			cuts = append(cuts, Time{from.Base, x})
		}
	}
	step := 2.0
	for x := first * math.Exp(-1.3); x < length/1.5 && x > tiny; x *= math.Exp(step) {
		if cuts = append(cuts, Time{from.Base, x}); x > 20*last {
			step *= 1.5
		}
	}
	return append(cuts, to)
}

// graded covers a span whose start may be singular.
func (b *builder) graded(from, to Time) {
	b.origin = from.Base
	cuts := b.cuts(from, to)
	for i := range len(cuts) - 1 {
		b.cover(cuts[i], cuts[i+1], 1, math.Inf(1))
	}
}

// cover adds the panels for a span. A side of -1 measures from the break at
// the base of its end. Earlier is the tail of the panel that it is a part of.
func (b *builder) cover(from, to Time, side, earlier float64) {
	if b.done || !b.Work(2000) || !b.roomFor(b.panels) {
		return
	}
	origin := b.origin
	if side < 0 {
		origin = to.Base
	}
	p := newPanel(from, to, origin, side)
	times := p.times()
	if cut, ok := b.unseen(&times); ok && side > 0 {
		b.split(&p, cut, earlier)
		return
	}
	values, trusted := b.sample(&p, &times)
	var logs, sizes vector
	top, inherited := 0.0, 0.0
	for i, v := range values {
		if math.IsNaN(v.V) || math.IsInf(v.V, 0) {
			b.Fail(ErrRange)
			return
		}
		logs[i], sizes[i] = math.Log(max(v.V, least)), b.size(times[i], v.V)
		if top = max(top, sizes[i]); v.V > least {
			inherited = max(inherited, v.Err/v.V)
		}
	}
	if top <= b.floor && trusted || slices.Max(logs[:]) <= math.Log(least) {
		if b.sliver(&p, &times, false) {
			b.split(&p, p.time(0), earlier)
		}
		return
	}
	tail, rounding := p.set(&logs)
	slack := b.floor / top
	// Halving a panel shrinks its tail a thousandfold, unless that is the noise of the samples.
	noise := tail > earlier/8 && tail <= inherited
	if trusted && (tail <= b.tolerance+rounding+slack || noise) && !b.sliver(&p, &times, true) || math.Abs(p.half) < 1e-14 {
		margin := 2.0
		if len(b.breaksIn(&p)) > 0 { // the coefficients fall off slowly
			margin = 8
		}
		p.err = min(inherited+(1+b.echo)*(margin*max(tail-slack, 0)+rounding), 1e3)
		b.add(p)
		return
	}
	b.refine(&p, &logs, &sizes, tail)
}

// unseen looks for a bump that has no node near it, and returns a time within it.
func (b *builder) unseen(times *[order]Time) (Time, bool) {
	bumps := b.marks.bumpsBetween(times[0].Float(), times[order-1].Float())
	for i := range bumps {
		x := bumps[(i+len(bumps)/2)%len(bumps)]
		if !slices.ContainsFunc(times[:], func(t Time) bool { return math.Abs(t.Float()-x.at) <= 1.5*x.width }) {
			return Time{b.origin, x.at + 0.37*x.width - b.origin}, x.width > 1e-13*x.at
		}
	}
	b.Work(30 * float64(len(bumps)))
	return Time{}, false
}

// sliver looks between the possible breaks in a panel for something that its nodes have missed.
func (b *builder) sliver(p *panel, times *[order]Time, fitted bool) bool {
	breaks, from := b.breaksIn(p), p.from.Float()
	if b.target == nil || len(breaks) == 0 {
		return false
	}
	for _, to := range append(slices.Clip(breaks), p.to.Float()) {
		if !slices.ContainsFunc(times[1:order-1], func(t Time) bool { return t.Float() > from && t.Float() < to }) {
			middle, fit := Time{0, (from + to) / 2}, 0.0
			if fitted {
				fit = p.at(middle).V
			}
			if v := b.target(middle); b.size(middle, math.Abs(v.V-fit)-4*b.tolerance*fit-v.Err) > 10*b.floor {
				return true
			}
		}
		from = to
	}
	return false
}

// breaksIn returns the possible breaks inside a panel.
func (b *builder) breaksIn(p *panel) []float64 {
	all := b.marks.Breaks
	first := sort.Search(len(all), func(i int) bool { return p.from.Since(all[i]) < 0 })
	return all[first:max(first, sort.Search(len(all), func(i int) bool { return p.to.Since(all[i]) <= 0 }))]
}

// refine covers the span of a panel that did not fit.
func (b *builder) refine(p *panel, logs, sizes *vector, tail float64) {
	const end = order - 1
	cut := p.time(0)
	if p.half > 2.5 { // a function comes ever nearer to a power law towards its origin
		cut = p.time(0.3)
	}
	switch {
	case len(b.breaksIn(p)) > 0:
	case p.side > 0 && p.from.Offset == 0 && p.from.Base != b.origin:
		b.graded(p.from, p.to)
		return
	case p.side > 0 && p.to.Offset == 0 && logs[end-1]-logs[end] > 3 && sizes[end-1] > b.floor:
		// The function vanishes at a break.
		length := min(p.to.minus(p.from), p.to.Since(p.origin)/2)
		from := Time{p.to.Base, -length / 2}
		b.cover(p.from, from, 1, tail)
		for _, below := range []float64{4, 11, 30} {
			to := Time{p.to.Base, -length * math.Exp(-below)}
			b.cover(from, to, -1, tail)
			from = to
		}
		b.cover(from, p.to, -1, tail)
		return
	case sizes[0] <= b.floor:
		first := slices.IndexFunc(sizes[:], func(s float64) bool { return s > b.floor })
		cut = p.time(nodes[max(first-1, 1)])
	case sizes[end] <= b.floor:
		last := end
		for sizes[last] <= b.floor {
			last--
		}
		cut = p.time(nodes[min(last+1, end-1)])
	}
	b.split(p, cut, tail)
}

// split covers a panel's span in two parts. It cuts at the nearest possible
// break if there is one. So only breaks that show are kept, and they die out as
// convolution smooths them.
func (b *builder) split(p *panel, cut Time, tail float64) {
	if breaks := b.breaksIn(p); len(breaks) > 0 {
		i := min(sort.SearchFloat64s(breaks, cut.Float()), len(breaks)-1)
		if i > 0 && cut.Since(breaks[i-1]) < -cut.Since(breaks[i]) {
			i--
		}
		cut = Time{breaks[i], 0}
	}
	if !(cut.minus(p.from) > 0 && p.to.minus(cut) > 0) {
		b.Fail(ErrRange)
		return
	}
	b.cover(p.from, cut, p.side, tail)
	if cut.Offset == 0 && !b.done {
		if b.f.marks.Breaks = append(b.f.marks.Breaks, cut.Base); b.onBreak != nil {
			b.onBreak(cut.Base)
		}
	}
	b.cover(cut, p.to, p.side, tail)
}

func (b *builder) add(p panel) {
	if p.side > 0 && p.from == (Time{p.origin, 0}) {
		b.f.append(b.Calculus, p.powerLaw())
		p.from.Offset = tiny
	}
	if b.f.append(b.Calculus, p); b.onPanel != nil {
		b.onPanel(&p)
	}
}
