package stream1

import (
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/spec"
)

func (x *experiment) estimate(q query) estimate {
	j, _ := slices.BinarySearch(x.times, q.time)
	switch {
	case x.Samples == 0:
		return unknown("no sample was finished")
	case x.rare:
		return x.weighted(q, j)
	case x.kind == life:
		return x.life(q, j)
	case x.kind == window:
		return x.window(q, j)
	case x.kind == longRun:
		return x.longRun(q)
	case !strings.HasSuffix(q.measure, "_share"):
		m := &x.Means[q.cell]
		return x.share(m.Interval(x.Samples, x.confidence), m.Len(), x.Samples)
	}
	outages, blamed := x.Ratios[q.cell].Len()
	if outages == 0 {
		return unknown("no run had an outage by this time")
	}
	return x.share(x.Ratios[q.cell].Interval(x.confidence), blamed, outages)
}

// counted adds up a row of the counts, which are changes, as far as report time j.
func (x *experiment) counted(row, j int) (sum int64) {
	for _, n := range x.Counts[row*(len(x.times)+1):][:j+1] {
		sum += n
	}
	return sum
}

// life reads a sheet whose Counts has the lives that ended by each report time,
// later and never, and then those that stay in each state for ever. Moments has
// the lives and the profits, and Means the time in each state.
func (x *experiment) life(q query, j int) estimate {
	n, endless := x.Samples, x.Counts[len(x.times)+1:]
	forever := estimate{Interval: estimators.Interval{Estimate: inf, Low: inf, High: inf}, notes: []string{"in some runs the system can never fail"}}
	switch q.measure {
	case "unreliability":
		return x.chance(x.counted(0, j), n)
	case "reliability":
		return x.chance(n-x.counted(0, j), n)
	case "reliable_life":
		e := estimate{Interval: x.Lives.Interval(1-q.level, x.confidence)}
		if rarer := min(q.level, 1-q.level); rarer*float64(n) < 10 {
			return e.doubt("too few runs lie beyond this level; make at least %.0e", 30/rarer)
		}
		return e
	case "state_time":
		state, longest := q.subject, 0.0
		if x.IsDiagram { // its down states have no rows
			state = slices.IndexFunc(x.Components[0].Diagram.States, func(s spec.State) bool { return s.Name == q.of })
		}
		if endless[1+state] > 0 {
			return forever
		}
		in, hits := x.Means[state].Interval(n, x.confidence), x.Means[state].Len()
		if e := x.amount(in, hits, n, 0); !e.unvaried {
			return e
		}
		for i := range x.Means {
			longest = max(longest, x.Means[i].Interval(n, 0.5).Estimate)
		}
		return x.amount(in, hits, n, longest)
	case "lifetime_profit":
		if endless[0] == 0 && slices.ContainsFunc(x.Components, func(c spec.Component) bool { return c.Costs != spec.Costs{} || c.Preventive != nil }) {
			return x.mean(&x.Moments[1])
		}
		return x.life(query{measure: "mttf"}, 0).scaled(-x.Economics.PurchaseCost, x.Economics.Revenue-x.Economics.ServiceCost)
	}
	if endless[0] > 0 {
		return forever
	} else if q.measure == "mttf" {
		return x.mean(&x.Moments[0])
	}
	return x.spread(&x.Moments[0])
}

// window reads a sheet whose Counts has a row for being down and one for each
// state. Means has a binary tree over the report times for each amount that was
// asked for, and the values at a time lie on the path from its leaf to the root.
func (x *experiment) window(q query, j int) estimate {
	n, money, span := x.Samples, x.Economics, q.time
	switch q.measure {
	case "unavailability":
		return x.chance(x.counted(0, j), n)
	case "availability":
		return x.chance(n-x.counted(0, j), n)
	case "state_probability":
		return x.chance(x.counted(1+q.subject, j), n)
	}
	tree := 0
	for _, amount := range [][]string{{"mean_availability", "mean_unavailability"}, {"failures"}, {"cost"}, {"profit"}} {
		if slices.Contains(amount, q.measure) {
			break
		} else if slices.ContainsFunc(amount, func(measure string) bool { return x.asks[measure] }) {
			tree++
		}
	}
	var all estimators.Mean
	for cell := len(x.times) + j; cell > 0; cell /= 2 {
		all.Merge(&x.Means[2*tree*len(x.times)+cell])
	}
	mean := func(scale float64) estimate { return x.nonNegative(all.Interval(n, x.confidence), all.Len(), scale) }
	var dearest float64
	for _, c := range x.Components {
		dearest = max(dearest, c.Costs.Repair, c.Costs.Preventive, c.Costs.Inspection)
	}
	switch q.measure {
	case "failures":
		return mean(1)
	case "cost":
		return mean(money.DowntimeCost*span+dearest).scaled(money.PurchaseCost+float64(money.ServiceCost*span), 1)
	case "profit":
		return mean((money.DowntimeCost+money.Revenue)*span+dearest).scaled(float64((money.Revenue-money.ServiceCost)*span)-money.PurchaseCost, -1)
	}
	if span == 0 {
		span = 1
	}
	if q.measure == "mean_unavailability" {
		return mean(span).scaled(0, 1/span)
	}
	return mean(span).scaled(1, -1/span)
}

// longRun reads a sheet whose Ratios has the time down and the cost against the
// length of a sample, and whose Means has the drift of each.
func (x *experiment) longRun(q query) estimate {
	if played, _ := x.Ratios[0].Len(); played == 0 {
		return unknown("the plant takes too many events to reach its long run; ask for the mean over a stated time")
	}
	i, scale := 0, 1.0
	if q.measure == "cost_rate" {
		i, scale = 1, x.Economics.DowntimeCost
	}
	_, hits := x.Ratios[i].Len()
	e := x.nonNegative(x.Ratios[i].Interval(x.confidence), hits, scale)
	switch e = e.checkDrift(&x.Means[i], e.Stderr); q.measure {
	case "steady_availability":
		return e.scaled(1, -1)
	case "cost_rate":
		return e.scaled(x.Economics.ServiceCost, 1)
	}
	return e
}

const mayTurnSafe = "inconclusive: the system may become unable to fail, which would make this infinite; use --method plain"

// weighted reads a sheet of the rare method. Moments has the scores at each time,
// Ratios the scores against the lengths if the samples are cycles, Means the drift
// of a watch, and Counts the samples that were given up.
func (x *experiment) weighted(q query, j int) estimate {
	if q.unsure {
		return unknown(strings.TrimPrefix(mayTurnSafe, "inconclusive: "))
	}
	e := estimate{Interval: x.Moments[j].Mean(x.confidence)}
	cycles, _ := x.Ratios[0].Len()
	if cycles > 0 {
		e.Interval = x.Ratios[0].Interval(x.confidence)
	}
	allowForUnseen(&e.Interval, x.Samples, x.confidence)
	stderr := e.Stderr
	if e.Stderr > e.Estimate/100 {
		e.Interval = e.Skewed(x.confidence)
	}
	if strings.HasPrefix(q.measure, "mean_") {
		e = e.scaled(0, 1/q.time)
	}
	switch q.measure {
	case "mttf":
		mttf := 1 / e.Estimate
		e.Interval = estimators.Interval{Estimate: mttf, Stderr: e.Stderr * mttf * mttf, Low: 1 / e.High, High: 1 / max(e.Low, 0)}
		if cycles == 0 {
			bias := 0.25 * warmUp(x.Model)
			if e.Low, e.High = e.Low-bias, e.High+bias; bias > mttf/20 {
				e = e.withdraw("the system fails before its units have forgotten being new; use --method plain")
			}
		}
	case "reliability", "availability", "mean_availability", "steady_availability":
		if e.Estimate < 1e-12 {
			e.notes = append(e.notes, "this is too near 1 to show its digits; ask for unreliability or unavailability")
		}
		e = e.scaled(1, -1)
	}
	return x.checkHealth(e, &x.Moments[j]).checkDrift(&x.Means[0], stderr)
}

func allowForUnseen(in *estimators.Interval, samples int64, confidence float64) (seen float64) {
	unseen := estimators.Proportion(0, samples, confidence).High
	stderr, half := math.Hypot(in.Stderr, unseen/2*in.Estimate), math.Hypot(in.High-in.Estimate, unseen*in.Estimate)
	seen = in.Stderr / stderr * in.Stderr / stderr
	in.Stderr, in.Low, in.High = stderr, in.Estimate-half, in.Estimate+half
	return seen
}

func (x *experiment) checkHealth(e estimate, scores *estimators.Moments) estimate {
	in := scores.Mean(0.5)
	_, kurtosis := scores.Shape()
	effective := effectiveSize(in, x.Samples)
	seen := allowForUnseen(&in, x.Samples, 0.95)
	switch vov := kurtosis / float64(x.Samples) * seen * seen; {
	case x.Counts[0] > 0:
		return e.withdraw("%d weighted runs branched too much to finish; try --method plain", x.Counts[0])
	case in.Estimate == 0:
		return unknown("no weighted run reached a failure; the system may be unable to fail")
	case math.IsNaN(in.Estimate):
		return e.withdraw("the weights are too small to tally")
	case effective < 25:
		return e.withdraw("the weighted runs are worth only %.0f equal ones; make more runs", effective)
	case vov > 0.4:
		return e.withdraw("a few weighted runs hold most of the weight; make more runs")
	case vov > 0.1 || effective < 200:
		return e.doubt("a few weighted runs weigh heavily, so the interval may be too narrow; make more runs")
	}
	return e
}
