package exact

import (
	"cmp"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// window follows a divided plant from one report time to the next.
type window struct {
	*divided
	// What is integrated beside the times down and up: the failures, and those of each cause.
	failures, causes bool
	totals           []quadrature.Sum
	start            status
	// Why the failures cannot be counted, and why they cannot be divided among their causes.
	uncounted, unblamed error
}

// The places in a window's totals.
const (
	downtimeAt = iota
	uptimeAt
	countAt
	causeCountsAt
)

// window answers queries whose report times ascend.
func (d *divided) window(queries []spec.Query) []Answer {
	horizon := queries[len(queries)-1].Time
	w, err := d.newWindow(queries, horizon)
	var breaks []float64
	var notIntegrated error
	integrates := err == nil && asks(queries, integrals...)
	if integrates {
		breaks, notIntegrated = d.breaks(horizon)
	}
	answers := make([]Answer, len(queries))
	var now status
	before := 0.0
	for i, q := range queries {
		if err == nil && (i == 0 || q.Time > before) {
			if integrates && notIntegrated == nil {
				notIntegrated = quadrature.AddPieces(w.totals, w.integrand, before, q.Time, breaks)
			}
			now, err = d.lookAt(q.Time)
		}
		switch before = q.Time; {
		case err != nil:
			answers[i] = noAnswer(err)
		case notIntegrated != nil && slices.Contains(integrals, q.Kind):
			answers[i] = noAnswer(notIntegrated)
		default:
			answers[i] = w.answer(q, now)
		}
	}
	return answers
}

// allOrNothing are the features of a plant that meets the whole demand whenever it is up.
const allOrNothing = unphased |
	structure.TimeInvariant&^(structure.Capacity|structure.Diagram|structure.PriorityGate|structure.Negation|structure.Threshold)

// integrals are the measures that need the whole curve up to their report time.
var integrals = []spec.Kind{
	spec.MeanAvailability, spec.MeanUnavailability, spec.MeanCapacity, spec.Shortfall, spec.Cost, spec.Profit, spec.Failures, spec.FailureShare,
}

func (d *divided) newWindow(queries []spec.Query, horizon float64) (w *window, err error) {
	byCause := asks(queries, spec.FailureShare)
	if err := d.solveClasses(question{spec.Window, horizon, byCause}, asks(queries, spec.Cost, spec.Profit)); err != nil {
		return nil, err
	}
	w = &window{divided: d, totals: make([]quadrature.Sum, causeCountsAt)}
	if byCause || asks(queries, spec.Failures) {
		w.uncounted = d.checkFailures(len(d.down) > 1)
		w.failures = w.uncounted == nil
		w.start, err = d.lookAt(0)
	}
	if byCause {
		w.unblamed = cmp.Or(w.uncounted, w.checkCauses())
		w.causes = w.unblamed == nil
		w.totals = make([]quadrature.Sum, causeCountsAt+len(d.Components)+len(d.CommonCauses))
	}
	return w, err
}

func (w *window) integrand(t float64, into []quadrature.Sum) error {
	s, err := w.lookAt(t)
	if err != nil {
		return err
	}
	clear(into)
	into[downtimeAt], into[uptimeAt] = toSum(s.down), toSum(s.up)
	if !w.failures {
		return nil
	}
	into[countAt] = toSum(w.failureRate())
	for i := 0; w.causes && i < len(w.modules); i++ {
		m := &w.modules[i]
		for k := 0; m.inSystem && k < len(m.causes); k++ {
			own := Answer{Value: m.points[0].Rate, Error: m.points[0].RateError}
			if len(m.causes) > 1 {
				own = fromChain(m.causeRates[k], nil)
			}
			sum := &into[causeCountsAt+m.causes[k]]
			*sum = toSum(fromSum(*sum).plus(1, w.throughModule(m, own)))
		}
	}
	return nil
}

func (w *window) answer(q spec.Query, now status) Answer {
	downtime, uptime := fromSum(w.totals[downtimeAt]), fromSum(w.totals[uptimeAt])
	mean := now // over no time
	if q.Time > 0 {
		mean = status{downtime.times(1 / q.Time), uptime.times(1 / q.Time)}
	}
	switch q.Kind {
	case spec.Availability:
		return now.available()
	case spec.Unavailability:
		return now.unavailable()
	case spec.MeanCapacity, spec.Shortfall:
		if err := w.Check(allOrNothing); err != nil {
			return noAnswer(noFactoring("%v", err))
		} else if q.Kind == spec.Shortfall {
			return downtime.times(w.Demanded()).finite()
		}
		return mean.available()
	case spec.MeanAvailability:
		return mean.available()
	case spec.MeanUnavailability:
		return mean.unavailable()
	case spec.Cost, spec.Profit:
		return money(w.Economics, q, uptime, downtime, w.workDone())
	case spec.Failures:
		return w.start.down.plus(1, fromSum(w.totals[countAt])).unless(w.uncounted)
	case spec.FailureShare:
		return fromSum(w.totals[causeCountsAt+q.Of]).over(fromSum(w.totals[countAt]), ErrNoOutage).unless(w.unblamed)
	case spec.StateProbability:
		return w.stateProbability(q)
	case spec.Birnbaum, spec.FussellVesely, spec.RiskAchievement, spec.RiskReduction:
		return w.importance(q, now)
	default:
		return noAnswer(errNoFactoring)
	}
}

// workDone returns the cost of the work on all the modules, up to the time last looked at.
func (d *divided) workDone() (sum Answer) {
	for _, c := range d.classes {
		sum = sum.plus(float64(c.copies), Answer{Value: c.points[0].Cost, Error: c.points[0].CostError})
	}
	return sum
}

// checkCauses says why the failures cannot be divided among their causes, or returns nil.
func (w *window) checkCauses() error {
	if w.start.down.Value > 0 {
		return noFactoring("the system may be down at the start")
	}
	for _, c := range w.classes {
		switch {
		case c.joint != nil:
			return errNoFactoring
		case c.inSystem && len(c.Causes) > 1 && c.causeRates == nil: // only a chain tells the causes of a module apart
			return explain(w.Model, c.first, cmp.Or(checkWhole(c.Model), errNoFactoring))
		}
	}
	return nil
}
