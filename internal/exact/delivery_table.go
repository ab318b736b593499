package exact

import (
	"slices"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/internal/spec"
)

// sample is how the system of a phase stands at one time, whatever the demand.
type sample struct {
	tables         [2][]row // for its diagramPair
	chances, rates errorBound
}

// row sums up the levels below its own. A table has a row for each level, and one after them all.
type row struct {
	chance       float64 // of its own level
	below, above float64 // the chance of the lower levels, and of the others
	met          float64 // the sum of the lower levels, each times its chance
	unmet        float64 // the same for what they lack of the highest of them
	falls, gross float64 // the rate at which the flow falls to them, and the sum of the two rates of which that is the difference
}

// reading says where in a sample to look for one step of the demand.
type reading struct {
	demand
	table, row int // for whether the system is down

	share  float64 // the demand itself
	whole  int64   // the same in grains
	short  int     // the row below which the demand is not met
	margin float64 // of the demand above the highest level that does not meet it
}

// errorBound bounds the error of a sum of products with one factor from each variable. Both
// their relative errors and their absolute ones add up, and either sum is a bound.
type errorBound struct{ rounding, relative, absolute, floor float64 }

func (b *errorBound) of(value float64) quadrature.Sum {
	err := b.absolute
	if b.relative < 1 {
		err = min(err, b.relative*(1+b.relative)*value)
	}
	return quadrature.Sum{Value: value, Error: b.rounding*value + err + b.floor}
}

// lookAtParts brings the chances of the variables to a time.
func (d *delivery) lookAtParts(t float64) error {
	if err := d.budget.Spend(80 * float64(len(d.parts))); err != nil {
		return err
	}
	if err := d.lookAtClasses(t); err != nil {
		return err
	}
	d.bound = errorBound{rounding: 0x1p-51 * float64(4*len(d.parts)+8)}
	for v, c := range d.parts {
		left := 1.0
		for k, p := range c.points[:c.variables()] {
			d.chances[v][k], left = left*p.Down, left*p.Up
			if p.Error > 0 {
				d.bound.relative += p.Error / min(p.Down, p.Up)
				d.bound.absolute += p.Error
			}
		}
		d.chances[v][c.variables()] = left
	}
	return nil
}

func (d *delivery) readingAt(leg int, t float64) reading {
	phase := d.phase(leg)
	r, pair := reading{demand: d.demandAt(phase, t), share: phase.Demand.At(t)}, d.diagrams[phase.System]
	if r.flow > 0 || pair[isUp] == nil {
		r.table = delivers
	}
	r.row, _ = slices.BinarySearch(pair[r.table].Levels, max(r.flow, 1))
	if r.whole = d.grain.Whole(r.share); pair[delivers] != nil {
		if r.short, _ = slices.BinarySearch(pair[delivers].Levels, r.whole); r.short > 0 {
			r.margin = r.share - d.grain.Share(pair[delivers].Levels[r.short-1])
		}
	}
	return r
}

// Sample, Step, Read and Jump make a delivery a quadrature.Stepped.
func (d *delivery) Sample(point int, t float64) error {
	if err := d.lookAtParts(t - d.origin); err != nil {
		return err
	}
	s := &d.samples[point]
	if s.chances = d.bound; d.counting {
		s.rates = d.findFluxes()
	}
	for k, diagram := range d.diagrams[d.phase(d.leg).System] {
		if diagram == nil {
			continue
		}
		if err := d.budget.Spend(4*float64(len(diagram.Decisions)) + 15*float64(len(diagram.Levels))); err != nil {
			return err
		}
		d.nodeChances = diagram.Distribution(d.chances, d.nodeChances)
		if s.tables[k] = tabulate(s.tables[k], diagram, d.nodeChances, d.grain); d.counting {
			if err := d.addFalls(s.tables[k], diagram); err != nil {
				return err
			}
		}
		rounding := 0x1p-51 * float64(len(diagram.Levels))
		s.chances.rounding, s.rates.rounding = s.chances.rounding+rounding, s.rates.rounding+rounding
	}
	return nil
}

func tabulate(rows []row, d *flow.Diagram, chances []float64, grain spec.Grain) []row {
	rows = slices.Grow(rows[:0], len(chances)+1)[:len(chances)+1]
	rows[0], rows[len(chances)] = row{}, row{}
	for i, level := range d.Levels {
		r := &rows[i]
		r.chance, rows[i+1] = chances[i], row{below: r.below + chances[i], met: r.met + chances[i]*grain.Share(level)}
		if i > 0 {
			rows[i+1].unmet = r.unmet + r.below*grain.Share(level-d.Levels[i-1])
		}
	}
	for i, chance := range slices.Backward(chances) {
		rows[i].above = rows[i+1].above + chance
	}
	return rows
}

func (d *delivery) Step(t float64) (end float64, jumps bool, err error) {
	d.before, d.step = d.step, d.readingAt(d.leg, t)
	return d.phase(d.leg).Demand.Next(t), d.counting && d.rises(), d.budget.Spend(stepWork)
}

// rises reports whether the step can find a system down that was up in the one before.
func (d *delivery) rises() bool {
	return d.step.flow > d.before.flow && (d.step.row != d.before.row || d.step.table != d.before.table)
}

func (d *delivery) Read(point int, into []quadrature.Sum) {
	s, r := &d.samples[point], &d.step
	own := &s.tables[r.table][r.row]
	into[belowAt], into[aboveAt] = s.chances.of(own.below), s.chances.of(own.above)
	if into[outageAt] = into[belowAt]; d.counting {
		into[fallsAt] = quadrature.Sum{Value: own.falls, Error: s.rates.of(own.gross).Error}
	}
	if d.diagrams[r.system][delivers] == nil {
		return
	}
	rows := s.tables[delivers]
	own = &rows[r.short]
	into[metAt], into[unmetAt] = s.chances.of(own.met+own.above*r.share), s.chances.of(own.unmet+own.below*r.margin)
	into[unmetAt].Error += 0x1p-51 * own.below * r.share
	for i, level := range d.levels {
		at, occurs := slices.BinarySearch(d.diagrams[r.system][delivers].Levels, level)
		chance, others := 0.0, 1.0
		switch {
		case level == r.whole:
			chance, others = own.above, own.below
		case level < r.whole && occurs:
			chance, others = rows[at].chance, rows[at].below+rows[at+1].above
		}
		into[levelsAt+2*i], into[levelsAt+2*i+1] = s.chances.of(chance), s.chances.of(others)
	}
}

func (d *delivery) Jump(point int, into []quadrature.Sum) {
	s := &d.samples[point]
	was, is := &s.tables[d.before.table][d.before.row], &s.tables[d.step.table][d.step.row]
	less, more := s.chances.of(was.below), s.chances.of(is.below)
	if was.below > 0.5 {
		less, more = s.chances.of(is.above), s.chances.of(was.above)
	}
	clear(into)
	into[fallsAt] = quadrature.Sum{Value: max(more.Value-less.Value, 0), Error: more.Error + less.Error}
}
