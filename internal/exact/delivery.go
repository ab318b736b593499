package exact

import (
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/internal/spec"
)

// delivery follows the distribution of what a divided plant can deliver, through any fixed phases
// and steps of its demand. That is the capacity outage table of a power system (Billinton and Allan,
// Reliability Evaluation of Power Systems), here for any blocks and any modules. Each module is one
// variable of a multi-valued decision diagram (Xing and Dai, IEEE Trans. Dependable and Secure
// Computing 6, 2009).
type delivery struct {
	*divided
	*itinerary
	diagrams []diagramPair // of each system
	parts    []*class      // by variable
	levels   []int64       // that capacity_probability asks for, ascending

	counting  bool
	uncounted error // why the failures cannot be counted

	// At the time last looked at: the chance of each value of each variable, and the flux of each value.
	chances [][]float64
	bound   errorBound // of a sum of products of the chances
	fluxes  [][]flux
	// Working space, by node of a diagram.
	nodeChances []float64
	nodeFluxes  []flux

	origin       float64 // the time of the plant at which that of the modules is 0
	leg          int
	samples      [quadrature.Points]sample
	step, before reading // the present step of the demand, and the one before
}

// diagramPair has the diagrams of whether a system is up, and of what it delivers. One that is not needed is nil.
type diagramPair [2]*flow.Diagram

const (
	isUp = iota
	delivers
)

// The places in the totals of a delivery. From levelsAt on, each level has two: its chance, and that of the others.
const (
	unmetAt = iota
	metAt
	belowAt
	aboveAt
	fallsAt  // the failures
	outageAt // down, but not shut down
	levelsAt
)

// stepWork is what one step of the demand costs in each panel of the quadrature.
const stepWork = 2500

var errManySteps = noFactoring("the phases or the demand change too often by then; ask for the long run")

var countedKinds = []spec.Kind{spec.Failures, spec.FailureFrequency, spec.MTBF, spec.MeanDownTime}

// followsFromDelivery reports whether a measure has this method.
func followsFromDelivery(m *spec.Model, k spec.Kind) bool {
	switch k {
	case spec.Availability, spec.Unavailability, spec.MeanAvailability, spec.MeanUnavailability, spec.SteadyAvailability, spec.SteadyUnavailability:
		return m.Phases != nil || m.Outlet() != m.System
	case spec.Cost, spec.Profit, spec.CostRate:
		return m.Phases != nil
	default:
		return k.NeedsFlow() || m.Phases != nil && slices.Contains(countedKinds, k)
	}
}

func solveDelivery(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	d := &delivery{divided: newDivided(ctx, m, queries, l)}
	var err error
	if d.itinerary, err = newItinerary(m); err == nil {
		err = d.compileSystems(queries)
	}
	if err != nil {
		return noAnswers(err, len(queries))
	}
	timed, untimed := splitByTime(queries)
	answers := make([]Answer, len(queries))
	if m.Phases == nil { // the long run is then the cheaper, and must not find the work used up
		answerSome(answers, queries, untimed, d.inLongRun)
		untimed = nil
	}
	answerSome(answers, queries, timed, d.overTime)
	answerSome(answers, queries, untimed, d.inLongRun)
	return answers
}

// begin solves the modules for some queries, and returns room for the totals.
func (d *delivery) begin(queries []spec.Query, q question) ([]quadrature.Sum, error) {
	d.levels, d.origin = nil, 0
	for _, q := range queries {
		if q.Kind == spec.CapacityProbability {
			d.levels = append(d.levels, d.FromUnits(q.Level))
		}
	}
	slices.Sort(d.levels)
	if d.counting = asks(queries, countedKinds...); d.counting {
		d.findWorsenings()
	}
	err := d.solveClasses(q, false)
	if err == nil && d.counting {
		d.uncounted = d.checkFalls()
		d.counting = d.uncounted == nil
	}
	return make([]quadrature.Sum, levelsAt+2*len(d.levels)), err
}

// overTime answers queries whose report times ascend.
func (d *delivery) overTime(queries []spec.Query) []Answer {
	horizon := queries[len(queries)-1].Time
	totals, err := d.begin(queries, question{span: spec.Window, horizon: horizon})
	if err != nil {
		return noAnswers(err, len(queries))
	}
	var breaks []float64
	var notIntegrated error
	if asks(queries, integrals...) {
		if breaks, notIntegrated = d.breaks(horizon); notIntegrated == nil {
			notIntegrated = d.addNewNeed(totals, 0, true)
		}
	}
	answers, reached := make([]Answer, len(queries)), 0.0
	for i, q := range queries {
		integral := slices.Contains(integrals, q.Kind)
		if integral && notIntegrated == nil {
			reached, notIntegrated = q.Time, d.integrate(totals, reached, q.Time, breaks)
		}
		sums, span, err := totals, q.Time, error(nil)
		switch {
		case integral && notIntegrated != nil:
			err = notIntegrated
		case !integral || q.Time == 0 && q.Kind.Traits().Dimension == spec.Share:
			sums, span = make([]quadrature.Sum, len(totals)), 1
			err = d.at(q.Time, sums)
		case q.Kind == spec.Cost || q.Kind == spec.Profit:
			err = d.lookAtParts(q.Time)
		}
		answers[i] = d.answer(q, sums, span).unless(err)
	}
	return answers
}

// inLongRun answers the queries that have no report time.
func (d *delivery) inLongRun(queries []spec.Query) []Answer {
	totals, err := d.begin(queries, question{span: spec.LongRun})
	var period float64
	if err == nil {
		period, err = d.integratePeriod(totals)
	}
	if err != nil {
		return noAnswers(err, len(queries))
	}
	answers := make([]Answer, len(queries))
	for i, q := range queries {
		answers[i] = d.answer(q, totals, period)
	}
	return answers
}

// integratePeriod integrates over the time in which the phases, the demands and the modules come round
// together, once all that does not repeat is over. If nothing changes by then, the period is 1.
func (d *delivery) integratePeriod(totals []quadrature.Sum) (period float64, err error) {
	phases, settles := d.phases, 0.0
	if d.period == 0 {
		phases, settles = phases[len(phases)-1:], d.start(len(phases)-1)
	}
	periods := []float64{d.period}
	for _, phase := range phases {
		periods, settles = append(periods, phase.Demand.Period), max(settles, phase.Demand.Settles())
	}
	if period, err = d.commonPeriod(periods...); err != nil {
		return 0, err
	} else if period == 0 {
		d.origin = settles
		return 1, d.at(settles, totals)
	}
	breaks, err := d.breaks(period)
	if err != nil {
		return 0, err
	}
	d.origin = (math.Ceil(settles/period) + 1) * period
	for i := range breaks {
		breaks[i] += d.origin
	}
	return period, d.integrate(totals, d.origin, d.origin+period, breaks)
}

// integrate adds what lies after one time, up to and including another.
func (d *delivery) integrate(totals []quadrature.Sum, from, to float64, breaks []float64) error {
	next, _ := slices.BinarySearch(breaks, from)
	if d.period > 0 && quadrature.Points*stepWork/10*(to-from)/d.period > d.budget.Left() {
		return errManySteps
	}
	for instant.After(to, from) {
		for next < len(breaks) && !instant.After(breaks[next], from) {
			next++
		}
		d.leg = d.legAt(from)
		phase, end := d.phase(d.leg), min(d.end(d.leg), to)
		if f := phase.Demand; f.Period > 0 && !phase.Shutdown && stepWork*float64(len(f.Values))*((end-from)/f.Period-1) > d.budget.Left() {
			return errManySteps
		}
		err := d.budget.Spend(1000)
		if phase.Shutdown {
			d.addShutdown(totals, end-from, max(phase.Demand.Area(end)-phase.Demand.Area(from), 0))
			totals[unmetAt].Error += 0x1p-51 * phase.Demand.Area(end)
		} else if err == nil {
			if next < len(breaks) && instant.After(end, breaks[next]) {
				end = breaks[next]
			}
			err = quadrature.AddStepped(totals, d, from, end)
		}
		if from = end; err == nil {
			err = d.addNewNeed(totals, end, false)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *delivery) addShutdown(totals []quadrature.Sum, length, demanded float64) {
	add := func(i int, x float64) { totals[i] = toSum(fromSum(totals[i]).plus(1, Answer{Value: x})) }
	add(belowAt, length)
	add(unmetAt, demanded)
	for i, level := range d.levels {
		if level == 0 {
			add(levelsAt+2*i, length)
		} else {
			add(levelsAt+2*i+1, length)
		}
	}
}

// at writes the totals at a time.
func (d *delivery) at(t float64, into []quadrature.Sum) error {
	if d.period > 0 && t > mostRounds*d.period {
		return errManySteps
	}
	if d.leg = d.legAt(t); d.phase(d.leg).Shutdown {
		d.addShutdown(into, 1, d.phase(d.leg).Demand.At(t))
		return nil
	}
	err := d.Sample(0, t)
	if d.step = d.readingAt(d.leg, t); err == nil {
		d.Read(0, into)
	}
	return err
}

// answer takes the totals of a span of time.
func (d *delivery) answer(q spec.Query, totals []quadrature.Sum, span float64) Answer {
	total := func(i int) Answer { return fromSum(totals[i]) }
	mean := func(i int) Answer { return total(i).times(1 / span) }
	switch q.Kind {
	case spec.Availability, spec.MeanAvailability, spec.SteadyAvailability:
		return part(total(aboveAt), total(belowAt), span)
	case spec.MeanCapacity, spec.SteadyCapacity:
		return shareOfDemand(total(metAt), total(unmetAt))
	case spec.Shortfall:
		return total(unmetAt).times(d.Demanded()).finite()
	case spec.CapacityProbability:
		i, _ := slices.BinarySearch(d.levels, d.FromUnits(q.Level))
		return part(total(levelsAt+2*i), total(levelsAt+2*i+1), span)
	case spec.Cost, spec.Profit:
		return money(d.Economics, q, total(aboveAt), total(belowAt), d.workDone())
	case spec.CostRate:
		return costRate(d.Economics, mean(belowAt), d.workRate())
	case spec.Failures:
		return total(fallsAt).unless(d.uncounted)
	case spec.FailureFrequency, spec.MTBF, spec.MeanDownTime:
		return ofFrequency(q.Kind, mean(fallsAt).unless(d.uncounted), mean(outageAt))
	default:
		return part(total(belowAt), total(aboveAt), span)
	}
}
