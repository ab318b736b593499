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
	// What must be integrated: the times down and up, the failures, and those of each cause.
	times, failures, causes bool
	totals                  []quadrature.Sum
	uncounted               Answer // why the failures cannot be
	unblamed                Answer // why they cannot be divided among their causes
	start                   status
}

// The places in a window's totals.
const (
	downtimeAt = iota
	uptimeAt
	countAt
	causeCountsAt
)

func asks(queries []spec.Query, kinds ...spec.Kind) bool {
	return slices.ContainsFunc(queries, func(q spec.Query) bool { return slices.Contains(kinds, q.Kind) })
}

// window answers the queries that have a report time. It takes the earliest
// first, so that they have their answers even if the work runs out.
func (d *divided) window(queries []spec.Query) []Answer {
	order := make([]int, len(queries))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(queries[i].Time, queries[j].Time) })
	d.reportTimes = timesOf(queries)
	w, breaks, err := d.newWindow(queries, slices.Max(d.reportTimes))

	answers := make([]Answer, len(queries))
	var now status
	var notIntegrated error
	for k, i := range order {
		q, before := queries[i], 0.0
		if k > 0 {
			before = queries[order[k-1]].Time
		}
		if err == nil && (k == 0 || q.Time > before) {
			if notIntegrated == nil && (w.times || w.failures) {
				notIntegrated = quadrature.AddPieces(w.totals, w.integrand, before, q.Time, breaks)
			}
			now, err = d.lookAt(q.Time)
		}
		switch {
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
const allOrNothing = structure.Classic&^(structure.Capacity|structure.Diagram|structure.PriorityGate) | structure.Network | structure.Rota | structure.Age | structure.Empirical | unphased

var integrals = []spec.Kind{
	spec.MeanAvailability, spec.MeanUnavailability, spec.MeanCapacity, spec.Shortfall, spec.Cost, spec.Profit, spec.Failures, spec.FailureShare,
}

func (d *divided) newWindow(queries []spec.Query, horizon float64) (w *window, breaks []float64, err error) {
	w = &window{divided: d, times: asks(queries, integrals...), causes: asks(queries, spec.FailureShare)}
	w.failures = w.causes || asks(queries, spec.Failures)
	w.totals = make([]quadrature.Sum, causeCountsAt)
	if w.causes {
		w.totals = make([]quadrature.Sum, causeCountsAt+len(d.Components)+len(d.CommonCauses))
	}
	priced := asks(queries, spec.Cost, spec.Profit)
	err = d.follow(func(c *class) bool { return c.inSystem || priced && c.HasWorkCosts() }, func(c *class) error {
		return d.solveClass(c, question{span: spec.Window, horizon: horizon, byCause: w.causes})
	})
	if err == nil && w.times {
		breaks, err = d.breaks(horizon)
	}
	if err == nil && w.failures {
		w.uncounted = d.countsFailures()
		w.failures = w.uncounted.Reason == nil
		w.start, err = d.lookAt(0)
	}
	if err == nil && w.causes {
		w.unblamed = w.whyNoBlame()
		w.causes = w.unblamed.Reason == nil
	}
	return w, breaks, err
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
		mean = status{Answer{}.plus(1/q.Time, downtime), Answer{}.plus(1/q.Time, uptime)}
	}
	switch q.Kind {
	case spec.Availability:
		return now.available()
	case spec.Unavailability:
		return now.unavailable()
	case spec.MeanCapacity, spec.Shortfall:
		if err := w.Check(allOrNothing); err != nil {
			return noFactoring("%v", err)
		} else if q.Kind == spec.Shortfall {
			return Answer{}.plus(w.Demanded(), downtime).finite()
		}
		return mean.available()
	case spec.MeanAvailability:
		return mean.available()
	case spec.MeanUnavailability:
		return mean.unavailable()
	case spec.Cost, spec.Profit:
		var work Answer
		for _, c := range w.classes {
			work = work.plus(float64(c.copies), Answer{Value: c.points[0].Cost, Error: c.points[0].CostError})
		}
		return money(w.Economics, q, uptime, downtime, work)
	case spec.Failures:
		return w.uncounted.plus(1, w.start.down).plus(1, fromSum(w.totals[countAt]))
	case spec.FailureShare:
		return w.unblamed.plus(1, fromSum(w.totals[causeCountsAt+q.Of])).over(fromSum(w.totals[countAt]), ErrNoOutage)
	case spec.StateProbability:
		return w.stateProbability(q)
	case spec.Birnbaum, spec.FussellVesely, spec.RiskAchievement, spec.RiskReduction:
		return w.importance(q, now)
	default:
		return noAnswer(errNoFactoring)
	}
}

func (w *window) whyNoBlame() Answer {
	switch {
	case w.uncounted.Reason != nil:
		return w.uncounted
	case w.start.down.Value > 0:
		return noFactoring("the system may be down at the start")
	}
	for _, c := range w.classes {
		switch {
		case c.joint != nil:
			return noAnswer(errNoFactoring)
		case c.inSystem && len(c.Causes) > 1 && c.causeRates == nil: // only a chain tells the causes of a module apart
			return noAnswer(explain(w.Model, c.first, cmp.Or(checkWhole(c.Model), errNoFactoring)))
		}
	}
	return Answer{}
}
