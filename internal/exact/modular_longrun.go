package exact

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/internal/spec"
)

// longRun answers the queries that have no report time.
func (d *divided) longRun(queries []spec.Query) []Answer {
	if err := d.solveClasses(question{span: spec.LongRun}, asks(queries, spec.CostRate)); err != nil {
		return noAnswers(err, len(queries))
	}
	uncounted := d.checkFailures(len(d.down) > 1)
	mean, frequency, err := d.meanOverPeriod(uncounted == nil && asks(queries, spec.FailureFrequency, spec.MTBF, spec.MeanDownTime))
	if err != nil {
		return noAnswers(err, len(queries))
	}
	answers := make([]Answer, len(queries))
	for i, q := range queries {
		switch {
		case q.Kind == spec.SteadyAvailability, q.Kind == spec.SteadyCapacity && d.All().Within(allOrNothing):
			answers[i] = mean.available()
		case q.Kind == spec.SteadyUnavailability:
			answers[i] = mean.unavailable()
		case q.Kind == spec.CostRate:
			answers[i] = costRate(d.Economics, mean.down, d.workRate())
		case q.Kind == spec.MeanDownTime && slices.ContainsFunc(d.classes, (*class).hasPlannedOutages):
			answers[i] = noAnswer(noFactoring("the plant has planned outages"))
		case q.Kind.CountsFailures():
			answers[i] = ofFrequency(q.Kind, frequency.unless(uncounted), mean.down)
		default:
			answers[i] = noAnswer(errNoFactoring)
		}
	}
	return answers
}

// workRate returns the cost per time of the work on all the modules, in the long run.
func (d *divided) workRate() (sum Answer) {
	for _, c := range d.classes {
		sum = sum.plus(float64(c.copies), Answer{Value: c.CostRate, Error: c.CostRateError})
	}
	return sum
}

// meanOverPeriod averages over the time in which all calendars come round
// together. Modules that are tested on the same days are not independent in the
// long run, so their own means would not do.
func (d *divided) meanOverPeriod(count bool) (mean status, frequency Answer, err error) {
	w := &window{divided: d, failures: count}
	totals := make([]quadrature.Sum, causeCountsAt)
	period, err := d.commonPeriod()
	if err == nil && period == 0 {
		period, err = 1, w.integrand(0, totals)
	} else if err == nil {
		var breaks []float64
		if breaks, err = d.breaks(period); err == nil {
			err = quadrature.AddPieces(totals, w.integrand, 0, period, breaks)
		}
	}
	per := func(i int) Answer { return fromSum(totals[i]).times(1 / period) }
	return status{per(downtimeAt), per(uptimeAt)}, per(countAt), err
}

// commonPeriod returns the least multiple of the periods of the modules and some others, or 0 if there are none.
func (d *divided) commonPeriod(periods ...float64) (float64, error) {
	for _, c := range d.classes {
		if c.inSystem {
			periods = append(periods, c.Period)
		}
	}
	if common := instant.CommonPeriod(periods); !math.IsInf(common, 1) {
		return common, nil
	}
	return 0, statespace.ErrNoPeriod
}
