package fit

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcsim/mcsim/internal/input/lifedata"
	"github.com/mcsim/mcsim/internal/text"
)

// Comparison is a likelihood-ratio test of one life for all groups against one for each.
type Comparison struct {
	// Differ says that PValue is below 1 minus the confidence.
	Differ bool    `json:"differ"`
	PValue float64 `json:"p_value"`
	// Words is a sentence that gives the verdict and its grounds.
	Words string `json:"words"`
}

// unaskedLevel is the p-value below which groups that the user did not ask to compare get a warning.
const unaskedLevel = 0.002

func (j job) fitAll(ctx context.Context) (*Result, error) {
	rows := j.read.Rows
	if len(j.read.Groups) > 0 {
		return j.fitGroups(ctx)
	}
	if err := checkSpread(rows); err != nil && !j.isExposure() {
		return nil, err
	}
	r, pooled, err := j.fitWithModes(ctx, "", rows)
	if err != nil {
		return nil, err
	}
	if j.read.ByMode && len(r.Modes) > 0 {
		r.gather(r.Modes)
	}
	for _, split := range j.read.Splits {
		if p, _ := j.compare(ctx, pooled, partition(rows, func(i int) uint16 { return split.Groups[i] })); p < unaskedLevel {
			r.warn("the groups in column %s plainly differ (p = %.2g), so one fit of them all describes none, and can hide wear-out; fit them apart with ReadOptions.GroupColumn %d",
				text.Quote(split.Column), p, split.Number)
		}
	}
	return r, nil
}

// partition yields the rows of each group in turn, in a slice that it uses again.
func partition(rows []lifedata.Row, groupOf func(i int) uint16) iter.Seq[[]lifedata.Row] {
	var members [][]int32
	for i := range rows {
		for int(groupOf(i)) >= len(members) {
			members = append(members, nil)
		}
		members[groupOf(i)] = append(members[groupOf(i)], int32(i))
	}
	return func(yield func([]lifedata.Row) bool) {
		var some []lifedata.Row
		for _, group := range members {
			some = slices.Grow(some[:0], len(group))
			for _, i := range group {
				some = append(some, rows[i])
			}
			if !yield(some) {
				return
			}
		}
	}
}

func (j job) fitGroups(ctx context.Context) (*Result, error) {
	all := j.read.Rows
	r, groups := j.newResult(all), partition(all, func(i int) uint16 { return all[i].Group })
	var fitted []*Result
	var firstErr error
	for rows := range groups {
		name := j.read.Groups[rows[0].Group]
		g, _, err := j.fitWithModes(ctx, name, rows)
		if err == nil {
			fitted = append(fitted, g)
		} else if r.warn("the group %s is left out: %v", text.Quote(name), err); firstErr == nil {
			firstErr = err
		}
	}
	if len(fitted) == 0 {
		return nil, firstErr
	}
	r.gather(fitted)
	if p, test := j.compare(ctx, newSample(all), groups); test != "" {
		r.Comparison = &Comparison{Differ: p < 1-j.confidence, PValue: p}
		r.Comparison.Words = fmt.Sprintf("The data do not show that the groups differ (p = %.2g for one %s against one each), so they may be pooled.", p, test)
		if r.Comparison.Differ {
			r.Comparison.Words = fmt.Sprintf("The groups differ (p = %.2g for one %s against one each), so give each its own life.", p, test)
		}
	}
	return r, nil
}

// gather makes r the result of some groups.
func (r *Result) gather(groups []*Result) {
	*r = Result{Format: r.Format, Data: r.Data, Confidence: r.Confidence, Warnings: r.Warnings, Assembly: r.Assembly, Groups: groups}
	r.Hazard = Hazard{groups[0].Hazard.Trend, "Each group has its own hazard."}
	for _, g := range groups {
		for i := range g.Fits {
			g.Fits[i].Group = g.Name
		}
		if r.Fits = append(r.Fits, g.Fits...); g.Hazard.Trend != r.Hazard.Trend {
			r.Hazard.Trend = "unknown"
		}
	}
}

// fitWithModes fits all failures together, and then those of each mode. The modes
// compete: a unit that one of them took has survived the others until then.
func (j job) fitWithModes(ctx context.Context, name string, rows []lifedata.Row) (*Result, *sample, error) {
	j.name = name
	r, s, err := j.fitRows(ctx, rows)
	if r.Name = name; err != nil || len(j.read.Modes) == 0 {
		return r, s, err
	}
	alone := make([]lifedata.Row, len(rows))
	for mode, modeName := range j.read.Modes {
		if !slices.ContainsFunc(rows, func(row lifedata.Row) bool { return row.Failed && int(row.Mode) == mode }) {
			continue
		}
		for i, row := range rows {
			if row.Failed && int(row.Mode) != mode {
				if row.Between {
					row.Time = (row.LastGood + row.Time) / 2
				}
				row.Failed, row.Between = false, false
			}
			alone[i] = row
		}
		j.name = name + " " + modeName
		m, _, err := j.fitRows(ctx, alone)
		if err != nil {
			return nil, nil, fmt.Errorf("the mode %s: %w", text.Quote(modeName), err)
		}
		m.Name, r.Modes = modeName, append(r.Modes, m)
	}
	if len(r.Modes) < 2 {
		r.Modes = nil
		return r, s, nil
	}
	if r.Assembly = assembly(name, r.Modes); s.timed < s.failures {
		r.warn("the fit of each mode takes a unit that another mode failed between inspections to have lasted half way, so it is rough where many fail between two")
	}
	return r, s, nil
}

// compare returns the p-value of one Weibull for all groups, or of one rate if there is
// none, and which it was. With nothing to compare it returns 1 and "".
func (j job) compare(ctx context.Context, all *sample, groups iter.Seq[[]lifedata.Row]) (p float64, test string) {
	if all.failures == 0 {
		return 1, ""
	}
	f, test := weibullFamily, "Weibull"
	pooled, err := f.mostLikely(ctx, all)
	if j.isExposure() || err != nil {
		f, test = exponentialFamily, "rate"
		if pooled, err = f.mostLikely(ctx, all); err != nil {
			return 1, ""
		}
	}
	deviance, freedom, n := 0.0, 0, 0
	for rows := range groups {
		s := newSample(rows)
		centre := pooled.centre + math.Log(all.unit/s.unit)
		own, params := 0.0, 1 // with no failures, the likelihood rises to 1
		if u, err := f.mostLikely(ctx, s); err == nil && s.failures > 2 {
			own, params = u.full, len(f.params)
		} else if s.failures > 0 { // too few for a shape of their own
			u := f.over(ctx, s.ages)
			u.farthest = 1e3
			best, _ := u.bestCentre(centre, pooled.lnWidth)
			own = best.y
		}
		// The divisor is a Bartlett correction, measured on Weibull samples: few failures inflate the ratio.
		deviance += 2 * (own - s.logLik(f.curve(centre, pooled.lnWidth))) / (1 + [...]float64{1: 1.0 / 6, 2: 1.25}[params]/max(1, s.failures))
		freedom, n = freedom+params, n+1
	}
	if n < 2 || math.IsNaN(deviance) {
		return 1, ""
	}
	return distuv.ChiSquared{K: float64(max(n-1, freedom-len(f.params)))}.Survival(min(max(0, deviance), 1e300)), test
}
