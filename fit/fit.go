// Package fit fits distributions of lives to failures and survivors by maximum
// likelihood, with intervals from the profile of the likelihood. [Load] reads
// data from a file and [NewData] takes them from a program; [Run] fits them.
// docs/life-data.md describes the files and the methods.
package fit

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mcsim/mcsim/internal/input/lifedata"
	"github.com/mcsim/mcsim/internal/numeric/tails"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/rng"
)

// Estimate is a value with its likelihood-ratio interval. A bound that the data
// do not set is the end of the value's range, such as 0 or +Inf.
type Estimate struct{ Value, Low, High float64 }

// Digits returns how many significant digits keep the rounding of e small
// beside its interval. It is at least 4.
func (e Estimate) Digits() int {
	if need := math.Log10(math.Abs(e.Value)/(e.High-e.Low)) + 3; need > 4 {
		return int(min(need, 17))
	}
	return 4
}

// Param is a parameter, under the name that a model file gives it.
type Param struct {
	Name string
	Estimate
}

// Fit is the most likely member of one family.
type Fit struct {
	// Distribution is the name of the family in a model file, such as "weibull".
	Distribution string
	// Dist is the life that a model draws from. The fitted normal is the
	// ordinary one with the same Mu and Sigma, not cut off at 0.
	Dist   rng.Dist
	Params []Param
	// B10 is the age by which a tenth of the units fail.
	B10 Estimate
	// LogLik is on the scale of time, with all constants. AICc is +Inf if there
	// are too few units for its correction.
	LogLik, AICc float64
	Warnings     []string
	// Group names the units that were fitted, if the data have groups.
	Group string
	// Uncertain is set if the options ask for it, and the data bound every parameter.
	Uncertain *Uncertain

	timeUnit, usageUnit string
	curve               [2]float64 // the centre and ln width, in the sample's unit
}

// Omission is a family that could not be fitted.
type Omission struct {
	Distribution string `json:"distribution"`
	Reason       string `json:"reason"`
}

// Hazard is the course of the failure rate with age.
type Hazard struct {
	// Trend is "falls", "flat", "rises" or, with no Weibull fit, "unknown".
	Trend string `json:"trend"`
	// Words is a sentence that gives the trend and its grounds.
	Words string `json:"words"`
}

// Result is all that is learned from one set of data. It marshals to the JSON
// that the command line prints.
type Result struct {
	Format     int     `json:"format"`
	Data       Summary `json:"data"`
	Confidence float64 `json:"confidence"`
	Hazard     Hazard  `json:"hazard"`
	// Fits is never empty, and has the best first: the one with the least AICc.
	// With Groups, it has the fits of each in turn.
	Fits    []Fit      `json:"fits"`
	LeftOut []Omission `json:"left_out,omitempty"`
	// Warnings starts with those of the data.
	Warnings []string `json:"warnings,omitempty"`
	Plot     Plot     `json:"-"`

	// Bound is set if there are no failures. The only fit is then an exponential
	// whose estimate is 0, and whose Dist and Life have the rate of the bound.
	Bound *Bound `json:"bound,omitempty"`
	// Goodness is set if there are enough failures to test the fits.
	Goodness *Goodness `json:"goodness,omitempty"`
	// Location is set if the data clearly show an age before which nothing fails.
	Location *Location `json:"location,omitempty"`

	// Groups has a result for each type of unit, and Comparison says whether they differ.
	Groups     []*Result   `json:"groups,omitempty"`
	Comparison *Comparison `json:"comparison,omitempty"`
	// Modes has a result for each failure mode, in which the failures of the
	// others are survivors. Assembly is a component of a model with a part for each.
	Modes    []*Result `json:"modes,omitempty"`
	Assembly string    `json:"assembly,omitempty"`
	// Name is that of the group or the mode, in one of those results.
	Name string `json:"name,omitempty"`
}

// Options say how to fit. The zero value gives 95% intervals.
type Options struct {
	// Confidence is the level of the intervals, such as 0.95.
	Confidence float64
	// Uncertain also gives each fit as uncertain params for a model.
	Uncertain bool
}

// Bound is what units that all survived say of a constant rate. It is one-sided.
type Bound struct {
	MeanLife float64 `json:"mean_life_at_least"`
	Rate     float64 `json:"rate_at_most"`
}

// Run fits the exponential, Weibull, lognormal, normal and gamma families, and
// ranks them. It refuses data that none can fit, such as those with equal times.
func Run(ctx context.Context, d *Data, o Options) (*Result, error) {
	if d == nil {
		return nil, spec.Refuse("there are no data; make them with fit.Load, fit.Parse or fit.NewData")
	}
	j := job{Data: d, confidence: cmp.Or(o.Confidence, 0.95), withUncertain: o.Uncertain}
	if !(0 < j.confidence && j.confidence < 1) {
		return nil, spec.Refuse("the confidence must lie between 0 and 1, not %v", j.confidence)
	}
	r, err := j.fitAll(ctx)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	r.Warnings = append(d.Warnings(), r.Warnings...)
	return r, nil
}

// job is some data, and how to fit them.
type job struct {
	*Data
	confidence    float64
	withUncertain bool
	name          string // of the group and the mode
}

// isExposure reports whether the data have counts of failures, and no ages.
func (j job) isExposure() bool { return j.read.Columns.Exposure != "" }

// checkSpread refuses a file whose times cannot be lives. A group or a mode among others still gets its rate.
func checkSpread(rows []lifedata.Row) error {
	switch {
	case !slices.ContainsFunc(rows, func(r lifedata.Row) bool { return r.Failed }):
	case slices.ContainsFunc(rows, func(r lifedata.Row) bool { return r.Time != rows[0].Time || r.Between }):
	case len(rows) == 1 && rows[0].Count == 1:
		return spec.Refuse("there is only one time, which says nothing of how lives vary")
	default:
		return spec.Refuse("all times are equal (%v), which says nothing of how lives vary", rows[0].Time)
	}
	return nil
}

// newResult counts the units of some of the rows.
func (j job) newResult(rows []lifedata.Row) *Result {
	counts := lifedata.Summary(j.Summary())
	counts.Failures, counts.Survivors, counts.LateEntries, counts.IntervalFailures, counts.Exposure = 0, 0, 0, 0, 0
	for _, row := range rows {
		counts.Count(row)
	}
	return &Result{Format: result.Format, Data: Summary(counts), Confidence: j.confidence}
}

// fitRows fits one kind of unit, in one mode or in all together.
func (j job) fitRows(ctx context.Context, rows []lifedata.Row) (*Result, *sample, error) {
	r, s := j.newResult(rows), newSample(rows)
	var err error
	if s.failures == 0 {
		if err = r.bound(s); err == nil && j.withUncertain {
			r.Fits[0].Uncertain = j.uncertainRate(s, 0, s.exposure)
		}
	} else if err = j.rank(ctx, r, s); err == nil {
		j.advise(ctx, r, s)
	}
	for i := range r.Fits {
		r.Fits[i].timeUnit, r.Fits[i].usageUnit = r.Data.TimeUnit, r.Data.UsageUnit
	}
	return r, s, err
}

func (j job) rank(ctx context.Context, r *Result, s *sample) error {
	z, tried := tails.Normal(j.confidence), families
	if j.isExposure() {
		tried = []family{exponentialFamily}
	}
	fits, reasons := make([]Fit, len(tried)), make([]error, len(tried))
	var group sync.WaitGroup
	for i, f := range tried {
		group.Go(func() { fits[i], reasons[i] = j.fit(ctx, f, s, z) })
	}
	group.Wait()
	for i, f := range tried {
		if reasons[i] != nil {
			r.LeftOut = append(r.LeftOut, Omission{f.name, reasons[i].Error()})
		} else {
			r.Fits = append(r.Fits, fits[i])
		}
	}
	if len(r.Fits) == 0 {
		return spec.Refuse("no distribution can be fitted: %s", r.LeftOut[0].Reason)
	}
	slices.SortStableFunc(r.Fits, func(a, b Fit) int {
		return cmp.Or(cmp.Compare(a.AICc, b.AICc), cmp.Compare(float64(len(a.Params))-a.LogLik, float64(len(b.Params))-b.LogLik))
	})
	return nil
}

// bound finds the rate at which no failure at all has the chance 1 - confidence.
func (r *Result) bound(s *sample) error {
	rate := -math.Log1p(-r.Confidence) / (s.exposure * s.unit)
	if !(rate < 1e299) {
		return spec.Refuse("there are no failures, and no unit was watched for any time")
	}
	r.Bound = &Bound{1 / rate, rate}
	r.Hazard = Hazard{"unknown", "The course of the hazard is unknown, as nothing has failed."}
	r.Fits = []Fit{{
		Distribution: exponentialFamily.name, Dist: rng.Dist{Family: rng.Exponential, Rate: rate}, AICc: s.aicc(0, 1),
		Params: []Param{{"rate", Estimate{0, 0, rate}}}, B10: Estimate{math.Inf(1), tenthHazard / rate, math.Inf(1)},
		Warnings: []string{"there are no failures, so the interval is one-sided, and the life has the greatest constant rate that it allows"},
	}}
	return nil
}
