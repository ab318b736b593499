package exact

import (
	"cmp"
	"context"
	"slices"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/internal/spec"
)

// delivery finds the distribution of what a divided plant delivers. Each module is
// one variable of a multi-valued decision diagram (Xing and Dai, IEEE Trans.
// Dependable and Secure Computing 6, 2009).
type delivery struct {
	*divided
	flows     *flow.Diagram
	parts     []*class // by variable
	chances   [][]float64
	doubt     doubt // of a sum of their products
	space     []float64
	threshold int64
}

// The places in the totals of a delivery. The chances of the levels follow in the long run.
const (
	unmetAt = iota
	metAt
	belowAt
	aboveAt
	levelsAt
)

// followsFromDelivery reports whether the distribution of the delivery answers a measure.
func followsFromDelivery(m *spec.Model, k spec.Kind) bool {
	return k.NeedsFlow() && k != spec.CapacityLossShare || m.Outlet() != m.System && slices.Contains([]spec.Kind{
		spec.Availability, spec.Unavailability, spec.MeanAvailability, spec.MeanUnavailability, spec.SteadyAvailability, spec.SteadyUnavailability}, k)
}

func solveDelivery(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	d := &delivery{divided: newDivided(ctx, m, queries, l)}
	if m.Outlet() != m.System {
		d.threshold = max(m.Grain().Whole(m.Block(m.System).Level), 1)
	}
	if err := d.compileOutlet(); err != nil {
		return slices.Repeat([]Answer{noAnswer(err)}, len(queries))
	}
	timed, untimed := splitByTime(queries)
	slices.SortStableFunc(timed, func(i, j int) int { return cmp.Compare(queries[i].Time, queries[j].Time) })
	answers := make([]Answer, len(queries))
	answerSome(answers, queries, untimed, d.inLongRun)
	answerSome(answers, queries, timed, d.overTime)
	return answers
}

func (d *delivery) prepare(q question) error {
	return d.follow(func(*class) bool { return true }, func(c *class) error { return d.solveClass(c, q) })
}

// doubt bounds the error of a sum of products with one factor from each variable. Both
// their relative errors and their absolute ones add up, and either sum is a bound.
type doubt struct{ rounding, relative, absolute, floor float64 }

func (d *doubt) of(value float64) quadrature.Sum {
	err := d.absolute
	if d.relative < 1 {
		err = min(err, d.relative*(1+d.relative)*value)
	}
	return quadrature.Sum{Value: value, Error: d.rounding*value + err + d.floor}
}

// look brings the chances to a time.
func (d *delivery) look(t float64) error {
	if err := d.budget.Spend(80 * float64(len(d.parts))); err != nil {
		return err
	}
	for _, c := range d.classes {
		if err := c.lookAt(t); err != nil {
			return explain(d.Model, c.first, err)
		}
	}
	var relative, absolute float64
	for v, p := range d.parts {
		left := 1.0
		for k, point := range p.points[:p.variables()] {
			d.chances[v][k], left = left*point.Down, left*point.Up
			if point.Error > 0 {
				relative, absolute = relative+point.Error/min(point.Down, point.Up), absolute+point.Error
			}
		}
		d.chances[v][p.variables()] = left
	}
	d.doubt = doubt{rounding: 0x1p-51 * float64(4*len(d.parts)+8), relative: relative, absolute: absolute}
	return nil
}

// at writes the totals at a time, as far as there is room.
func (d *delivery) at(t float64, into []quadrature.Sum) error {
	if err := cmp.Or(d.budget.Spend(8*float64(len(d.flows.Decisions))+20*float64(len(d.flows.Levels))), d.look(t)); err != nil {
		return err
	}
	d.doubt.rounding += 0x1p-51 * float64(len(d.flows.Levels))
	d.space = d.flows.Distribution(d.chances, d.space)
	clear(into)
	for i, level := range d.flows.Levels {
		chance, side := d.space[i], aboveAt
		if level < d.threshold {
			side = belowAt
		}
		into[unmetAt].Value += chance * d.Grain().Share(int64(d.Grain())-level)
		into[metAt].Value += chance * d.Grain().Share(level)
		if into[side].Value += chance; levelsAt+i < len(into) {
			into[levelsAt+i].Value = chance
		}
	}
	for i := range into {
		into[i] = d.doubt.of(into[i].Value)
	}
	return nil
}

// answer takes the totals of a span of time.
func (d *delivery) answer(q spec.Query, totals []quadrature.Sum, span float64) Answer {
	share := func(own, rest int) Answer { return part(fromSum(totals[own]), fromSum(totals[rest]), span) }
	switch q.Kind {
	case spec.MeanCapacity, spec.SteadyCapacity:
		return share(metAt, unmetAt)
	case spec.Shortfall:
		return Answer{}.plus(d.Demanded()*min(q.Time/span, 1), fromSum(totals[unmetAt])).finite()
	case spec.CapacityProbability:
		var own, rest Answer
		for i, level := range d.flows.Levels {
			if level == d.FromUnits(q.Level) {
				own = fromSum(totals[levelsAt+i])
			} else {
				rest = rest.plus(1, fromSum(totals[levelsAt+i]))
			}
		}
		return part(own, rest, span)
	case spec.Availability, spec.MeanAvailability, spec.SteadyAvailability:
		return share(aboveAt, belowAt)
	default:
		return share(belowAt, aboveAt)
	}
}

// inLongRun takes the mean over the time in which all calendars come round together.
func (d *delivery) inLongRun(queries []spec.Query) (answers []Answer) {
	totals, period := make([]quadrature.Sum, levelsAt+len(d.flows.Levels)), 0.0
	err := d.prepare(question{span: spec.LongRun})
	if err == nil {
		period, err = d.commonPeriod()
	}
	if err == nil && period == 0 {
		period, err = 1, d.at(0, totals)
	} else if err == nil {
		var breaks []float64
		if breaks, err = d.breaks(period); err == nil {
			err = quadrature.AddPieces(totals, d.at, 0, period, breaks)
		}
	}
	if err != nil {
		return slices.Repeat([]Answer{noAnswer(err)}, len(queries))
	}
	for _, q := range queries {
		answers = append(answers, d.answer(q, totals, period))
	}
	return answers
}

// overTime answers queries whose times ascend.
func (d *delivery) overTime(queries []spec.Query) (answers []Answer) {
	horizon := queries[len(queries)-1].Time
	var breaks []float64
	err := d.prepare(question{span: spec.Window, horizon: horizon})
	if err == nil && asks(queries, integrals...) {
		breaks, err = d.breaks(horizon)
	}
	totals, now, reached := make([]quadrature.Sum, levelsAt), make([]quadrature.Sum, levelsAt), 0.0
	for _, q := range queries {
		sums, span := totals, q.Time
		if q.Time == 0 || !slices.Contains(integrals, q.Kind) {
			if sums, span = now, 1; err == nil {
				err = d.at(q.Time, now)
			}
		} else if err == nil && q.Time > reached {
			reached, err = q.Time, quadrature.AddPieces(totals, d.at, reached, q.Time, breaks)
		}
		if err != nil {
			answers = append(answers, noAnswer(err))
		} else {
			answers = append(answers, d.answer(q, sums, span))
		}
	}
	return answers
}
