// Package fit fits distributions of lives to failures and survivors by maximum
// likelihood, with intervals from the profile of the likelihood. [Load] reads
// data from a file and [NewData] takes them from a program; [Run] fits them.
// docs/life-data.md describes the files and the methods.
package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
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
}

// Life returns the line that gives a component of a model this life.
func (f Fit) Life() string {
	var params []string
	for _, p := range f.Params {
		params = append(params, p.Name+": "+strconv.FormatFloat(p.Value, 'g', max(6, p.Digits()), 64))
	}
	return fmt.Sprintf("life: {%s: {%s}}", f.Distribution, strings.Join(params, ", "))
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
	Fits    []Fit      `json:"fits"`
	LeftOut []Omission `json:"left_out,omitempty"`
	// Warnings starts with those of the data.
	Warnings []string `json:"warnings,omitempty"`
	Plot     Plot     `json:"-"`
}

// Options say how to fit. The zero value gives 95% intervals.
type Options struct {
	// Confidence is the level of the intervals, such as 0.95.
	Confidence float64
}

// Run fits the exponential, Weibull, lognormal, normal and gamma families, and
// ranks them. It refuses data that none can fit, such as those with no failure.
func Run(ctx context.Context, d *Data, o Options) (*Result, error) {
	if d == nil {
		return nil, spec.Refuse("there are no data; make them with fit.Load, fit.Parse or fit.NewData")
	}
	r, err := fitFamilies(ctx, d.read.Rows, cmp.Or(o.Confidence, 0.95))
	if err != nil {
		return nil, err
	}
	r.Data, r.Warnings = d.Summary(), append(d.Warnings(), r.Warnings...)
	return r, nil
}

// fewFailures is the number below which the intervals are noticeably too short.
const fewFailures = 10

func fitFamilies(ctx context.Context, rows []lifedata.Row, confidence float64) (*Result, error) {
	if !(0 < confidence && confidence < 1) {
		return nil, spec.Refuse("the confidence must lie between 0 and 1, not %v", confidence)
	}
	s, err := newSample(rows)
	if err != nil {
		return nil, err
	}
	z := tails.Normal(confidence)
	fits, reasons := make([]Fit, len(families)), make([]error, len(families))
	var group sync.WaitGroup
	for i, f := range families {
		group.Go(func() { fits[i], reasons[i] = f.fit(ctx, s, z) })
	}
	group.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r := &Result{Format: result.Format, Confidence: confidence}
	for i, f := range families {
		if reasons[i] != nil {
			r.LeftOut = append(r.LeftOut, Omission{f.name, reasons[i].Error()})
		} else {
			r.Fits = append(r.Fits, fits[i])
		}
	}
	if len(r.Fits) == 0 {
		return nil, spec.Refuse("no distribution can be fitted: %s", r.LeftOut[0].Reason)
	}
	slices.SortStableFunc(r.Fits, func(a, b Fit) int {
		return cmp.Or(cmp.Compare(a.AICc, b.AICc), cmp.Compare(float64(len(a.Params))-a.LogLik, float64(len(b.Params))-b.LogLik))
	})
	r.Hazard, r.Plot = hazardOf(r.Fits), s.plot(r.Fits[0].Dist)
	if s.failures < fewFailures {
		r.Warnings = append(r.Warnings, fmt.Sprintf("with fewer than %d failures (here %v) the intervals tend to be too short, and the ranking says little", fewFailures, s.failures))
	}
	if last := s.last * s.unit; r.Fits[0].B10.Value > last {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the B10 life lies beyond the greatest age seen, %.6g, so it rests on the choice of distribution", last))
	}
	return r, nil
}

func hazardOf(fits []Fit) Hazard {
	i := slices.IndexFunc(fits, func(f Fit) bool { return f.Dist.Family == rng.Weibull })
	if i < 0 {
		return Hazard{"unknown", "The course of the hazard is unknown, as no Weibull could be fitted."}
	}
	shape := fits[i].Params[0]
	grounds := fmt.Sprintf("the interval of the Weibull shape, %.[1]*[2]g to %.[1]*[3]g,", shape.Digits(), shape.Low, shape.High)
	switch {
	case shape.Low > 1:
		return Hazard{"rises", "The hazard rises with age (wear-out): " + grounds + " lies above 1."}
	case shape.High < 1:
		return Hazard{"falls", "The hazard falls with age (early failures): " + grounds + " lies below 1."}
	}
	return Hazard{"flat", "The hazard is flat as far as these data can tell: " + grounds + " includes 1."}
}
