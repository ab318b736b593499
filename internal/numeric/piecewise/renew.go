package piecewise

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// Renew solves the renewal equation u = first + u * cycle: it returns the
// measure of the events of a process whose gaps have the distribution cycle,
// which may be defective. Rate is the limit of its density, or 0 if it has none.
//
// The method is collocation, one panel after another (Brunner, Collocation
// Methods for Volterra Integral and Related Functional Differential Equations,
// 2004), with Newton's method for the logarithms.
func (c Calculus) Renew(first, cycle Measure, rate Value) Measure {
	if len(cycle.Atoms) > 0 && cycle.Atoms[0].At == 0 {
		c.Fail(errors.New("a cycle can take no time"))
		return Measure{}
	}
	atoms := c.renewAtoms(first.Atoms, cycle.Atoms)
	if first.Density.empty() && cycle.Density.empty() {
		return Measure{Atoms: atoms}
	}
	cycleMarks := cycle.Marks()
	marks := Union(first.Density.Marks(), c.Sums(Measure{Atoms: atoms}.Marks(), cycle.Density.Marks()))
	marks.bumps = c.renewBumps(marks.bumps, cycleMarks.bumps, rate.V > 0)
	memory := math.Inf(1)
	if rate.V > 0 {
		memory = max(c.memory(cycle, rate.V), c.memory(first, rate.V))
	}
	if memory < c.Limit() { // keep the panels short until the solution has had time to settle
		marks = Union(marks, Marks{bumps: []bump{{memory, memory / 2, 0}}})
	}
	r := &renewal{builder: c.newBuilder(Density, marks), first: first, cycle: cycle, rate: rate, memory: memory}
	r.u = Measure{atoms, r.f}
	r.sample = r.solve
	r.onBreak = func(t float64) {
		for _, s := range between(cycleMarks.Breaks, least, c.Limit()-t) {
			all := r.marks.Breaks
			i, _ := slices.BinarySearchFunc(all, t+s, func(a, b float64) int { return cmp.Compare(gap(a, b), 0) })
			if i == len(all) || gap(all[i], t+s) != 0 {
				r.marks.Breaks = slices.Insert(all, i, t+s)
			}
			c.Work(100 + float64(len(all)-i))
		}
		c.roomFor(len(r.marks.Breaks))
	}
	r.onBreak(0)
	if memory < c.Limit() {
		r.onPanel = r.settle
	}
	r.graded(c.from, c.to)
	return r.u
}

// renewAtoms solves the equation for the atoms, which come from atoms alone.
func (c Calculus) renewAtoms(first, cycle []Atom) (all []Atom) {
	// Each atom of the cycle walks along the solution, and the earliest sum is next.
	next := make([]int, len(cycle))
	var residuals []float64 // without them, thousands of steps would drift by more than an instant
	for c.Work(20*float64(1+len(cycle))) && c.roomFor(len(all)) {
		atom, residual := Atom{At: math.Inf(1)}, 0.0
		if len(first) > 0 {
			atom.At = first[0].At
		}
		for k, i := range next {
			if i < len(all) && all[i].At+cycle[k].At < atom.At {
				atom.At, residual = instant.Add(all[i].At, residuals[i], cycle[k].At)
			}
		}
		if math.IsInf(atom.At, 1) || gap(atom.At, c.Limit()) > 0 {
			break
		}
		if len(first) > 0 && gap(first[0].At, atom.At) == 0 {
			atom.Mass, first = first[0].Mass, first[1:]
		}
		for k, i := range next {
			if i < len(all) && gap(all[i].At+cycle[k].At, atom.At) == 0 {
				atom.Mass = atom.Mass.Plus(all[i].Mass.Times(cycle[k].Mass))
				next[k]++
			}
		}
		if atom.Mass.V > c.floor {
			all, residuals = append(all, atom), append(residuals, residual)
		}
	}
	return all
}

// renewBumps follows bumps from cycle to cycle, until they are so wide that they merge.
func (c Calculus) renewBumps(generation, cycle []bump, recurrent bool) (all []bump) {
	longest, faint := 0.0, c.floor
	for _, b := range cycle {
		longest = max(longest, b.at)
	}
	if recurrent {
		faint = 1e-16
	}
	seen := map[[2]float64]bool{}
	for first := true; len(generation) > 0 && c.roomFor(len(all)); first = false {
		generation = slices.DeleteFunc(generation, func(b bump) bool {
			known := seen[b.key()]
			seen[b.key()] = true
			return known || b.width == 0 || !first && (b.width > longest || b.mass < faint)
		})
		all = append(all, generation...)
		generation = c.Sums(Marks{bumps: generation}, Marks{bumps: cycle}).bumps
	}
	return Marks{bumps: all}.tidy().bumps
}

// settled is how near to its limit a solution must stay before that replaces it.
const settled = 2e-9

// memory returns a time beyond which a distribution has too little mass, and
// too little of its mean, to move the solution from its limit.
func (c Calculus) memory(m Measure, rate float64) float64 {
	if c.Total(m).V < 1-settled {
		return math.Inf(1)
	}
	t := 1 / rate
	for t < c.Limit() && c.Mass(m, After(t), After(Forever)).V*(1+4*t*rate) > settled/100 {
		t *= 1.25
	}
	return t
}

type renewal struct {
	*builder
	first, cycle, u Measure
	rate            Value
	memory          float64
	calm, drift     float64 // since when the solution has been near its limit, and how near
	last            Time
}

// settle ends the solution with its limit once it has stayed near that for the
// whole memory. Each later value is a mean of earlier ones, so it cannot stray.
func (r *renewal) settle(p *panel) {
	drift := 0.0
	for _, x := range nodes {
		drift = max(drift, math.Abs(polynomial(&p.log, x)-math.Log(r.rate.V)))
	}
	if p.from.minus(r.last) > 0 {
		r.calm, r.drift = p.from.Float(), 0
	}
	r.last = p.to
	if r.drift = max(r.drift, drift); drift > settled {
		r.calm, r.drift = p.to.Float(), 0
	}
	atoms := Measure{Atoms: r.u.Atoms}
	if p.to.Float()-r.calm < r.memory || r.Mass(atoms, p.to, After(p.to.Float()+r.memory)).V > settled/100 {
		return
	}
	// The limit comes from the means alone, so meeting it shows that the errors
	// of all those cycles have not added up as their bound assumes.
	err := 2*r.drift + settled + r.rate.Err/r.rate.V
	calm := r.f.find(Time{0, r.calm * (1 + 1e-9)})
	later := slices.Clone(r.f.panels[calm:])
	r.f.panels = r.f.panels[:calm]
	for _, q := range later {
		q.err = min(q.err, err)
		r.f.push(q)
	}
	if p.to.minus(r.to) < 0 {
		rest := newPanel(p.to, r.to, 0, 1)
		rest.log[0], rest.peak, rest.err = math.Log(r.rate.V), r.rate.V, err
		r.f.append(r.Calculus, rest)
	}
	r.f.marks.bumps = r.f.marks.bumpsBetween(0, p.to.Float())
	r.u.Atoms, r.done = r.u.atomsBetween(Before(0), p.to), true
}

// solve returns the solution at the nodes of the next panel.
func (r *renewal) solve(p *panel, times *[order]Time) (values [order]Value, _ bool) {
	var known [order]Value // from the first event, and from the earlier panels
	var logs vector
	holes, top := false, 0.0
	for i, t := range times {
		known[i] = r.first.Density.At(t)
		for _, a := range r.cycle.Atoms {
			known[i] = known[i].Plus(a.Mass.Times(r.f.At(t.Sub(a.At))))
		}
		r.Work(80 * float64(1+len(r.cycle.Atoms)))
		known[i] = r.apply(r.u, r.cycle.Density, t, After(Forever), known[i])
		// The guess is right if the solution is level.
		outside := 1 - r.Below(r.cycle, Time{0, t.minus(p.from)}).V
		if logs[i] = math.Log(max(known[i].V/max(outside, 0.05), least)); outside < 0.05 && i > 0 {
			logs[i] = logs[i-1]
		}
		holes, top = holes || logs[i] <= math.Log(least), max(top, r.size(t, known[i].V))
	}
	if r.echo = 0; holes || top <= r.floor {
		return known, top <= 1e3*r.floor
	}
	guess := &Func{panels: []panel{*p}}
	for range 4 {
		q := &guess.panels[0]
		if tail, _ := q.set(&logs); tail > 0.3 {
			break
		}
		q.mass = q.peak * q.to.minus(q.from)
		own := r.ownPart(guess, times, &known)
		change, ok := own.newton(r.Calculus, &logs)
		if !ok {
			break
		}
		if change < 1.5 { // or else the quadrature was made for another shape
			var errs vector
			errs, r.echo = own.errors()
			for i, l := range logs {
				values[i] = Value{1, errs[i]}.Scale(math.Exp(l))
			}
			return values, true
		}
	}
	for i, l := range logs {
		values[i].V = math.Exp(max(min(l, 700), -700))
	}
	return values, top <= 1e3*r.floor
}
