package uncertainty

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/tails"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/result"
)

// Header returns a result with no rows yet.
func (s *Study) Header() *result.Result {
	r := s.Model.NewResult()
	r.Seed, r.Confidence, r.Notes = new(s.Seed), s.Confidence, nil
	r.Timing.Seconds = time.Since(s.began).Seconds()
	return r
}

// Result reports the pieces of a state. The rows of a figure stand together: its mean,
// its percentiles, its variance shares from the greatest down, and its cuts.
func (s *Study) Result(state *State) (*result.Result, error) {
	samples, notes, err := s.present(state)
	if err != nil {
		return nil, err
	}
	r, labels := s.Header(), s.Model.Rows(s.queries)
	if len(samples) >= MinSamples {
		r.Samples = int64(len(samples))
	}
	for _, f := range s.figures {
		if r.Runs = max(r.Runs, f.histories); f.histories > 0 && r.Method != plan.Rare {
			r.Method = f.method
		}
	}
	for _, p := range state.Pieces {
		r.Timing.Events += p.Events
	}
	rows, columns := make([][]result.Row, len(s.queries)), make([]*column, len(s.queries))
	for i, f := range s.figures {
		if labels[i].Engine, labels[i].Method = f.engine, f.method; f.histories != r.Runs {
			labels[i].Samples = f.histories
		}
	}
	err = variants.Each(s.Workers, len(s.queries), func(_, i int) error {
		if s.figures[i].reason != nil {
			rows[i] = []result.Row{s.fill(labels[i], i, trial.Unknown("%s", s.figures[i].reason))}
		} else if r.Samples > 0 {
			columns[i] = s.columnOf(i, state, samples)
			rows[i] = s.summary(labels[i], i, columns[i])
		}
		return nil
	})
	var shares [][]trial.Estimate
	if err == nil && r.Samples > 0 && !s.Brief {
		shares, err = s.shares(columns, samples)
	}
	for i := range rows {
		r.Results = append(r.Results, rows[i]...)
		if shares != nil && columns[i] != nil {
			r.Results = append(r.Results, s.shareRows(labels[i], shares[i])...)
		}
		r.Results = append(r.Results, s.cutRows(labels[i], i, state)...)
	}
	r.Notes, r.Timing.Seconds = slices.Concat(notes, s.remarks()), time.Since(s.began).Seconds()
	return r, err
}

// present lists the samples that a state has values for, and says what has become of the others.
func (s *Study) present(state *State) (samples []int32, notes []string, err error) {
	leftOut, why := 0, ""
	for _, i := range slices.Sorted(maps.Keys(state.Pieces)) {
		p := state.Pieces[i]
		first, count := s.samplesOf(i)
		for k := range count {
			if !slices.Contains(p.LeftOut, k) {
				samples = append(samples, int32(first+k))
			}
		}
		leftOut, why = leftOut+len(p.LeftOut), cmp.Or(why, p.Invalid)
	}
	if leftOut > s.mayLeaveOut() || leftOut > 0 && s.Samples-int64(leftOut) < MinSamples {
		return nil, nil, refuseSamples(why)
	} else if leftOut > 0 {
		notes = []string{fmt.Sprintf("there is no model for %d of the samples, so the figures are for distributions that are cut off there; for example, %s", leftOut, why)}
	}
	return samples, notes, nil
}

func (s *Study) remarks() (notes []string) {
	if s.uncertain != nil && s.fuzzy != nil {
		notes = append(notes, "the samples take the peak of "+s.Model.ParamNames(s.fuzzy)+", and the cuts take the mean of "+s.Model.ParamNames(s.uncertain))
	}
	if !s.Brief && slices.ContainsFunc(s.uncertain, func(i int) bool { return s.Model.Params[i].Doubt.Mix != nil }) {
		notes = append(notes, "to know a param tells something of those that it is correlated with, so the variance shares can add up to more than 1")
	}
	return notes
}

func (s *Study) summary(label result.Row, query int, c *column) []result.Row {
	rows := []result.Row{s.fill(label, query, c.mean())}
	for _, p := range s.Percentiles {
		label.Percentile = new(result.Value(p))
		rows = append(rows, s.fill(label, query, c.percentile(p)))
	}
	return rows
}

// fill allows for the solver's error, and keeps an estimate within the range of its measure.
func (s *Study) fill(row result.Row, query int, e trial.Estimate) result.Row {
	slack := func(x float64) float64 { return s.figures[query].rounding * min(math.Abs(x), math.MaxFloat64) }
	e.Low, e.High = e.Low-slack(e.Low), e.High+slack(e.High)
	low, high := s.queries[query].Kind.Range()
	return confined(row, e, low, high)
}

func confined(row result.Row, e trial.Estimate, low, high float64) result.Row {
	if math.IsNaN(e.Low) || math.IsNaN(e.High) || math.IsNaN(e.Stderr) {
		e = e.Withdraw("the values are too large or too small to tally; state the model in other units")
	}
	inRange := func(x float64) *result.Value { return new(result.Value(min(max(x, low), high))) }
	if !math.IsNaN(e.Estimate) {
		row.Estimate = inRange(e.Estimate)
	}
	row.Stderr, row.Low, row.High, row.Inconclusive, row.Notes = new(result.Value(e.Stderr)), inRange(e.Low), inRange(e.High), e.Inconclusive, e.Notes
	return row
}

func (s *Study) shareRows(label result.Row, shares []trial.Estimate) (rows []result.Row) {
	for j, e := range shares {
		if label.Wrt = s.Model.Params[s.uncertain[j]].Name; math.IsNaN(e.Estimate) {
			e.Estimate = 0 // a row is known for a share by having one
		}
		row := confined(label, e, 0, 1)
		row.VarianceShare = new(*row.Estimate)
		rows = append(rows, row)
	}
	slices.SortStableFunc(rows, func(a, b result.Row) int { return cmp.Compare(*b.VarianceShare, *a.VarianceShare) })
	return rows
}

// cutRows makes each cut hold those above it, as every point that was found in them lies in it too.
func (s *Study) cutRows(label result.Row, query int, state *State) (rows []result.Row) {
	low, high := math.Inf(1), math.Inf(-1)
	for k := s.cutPieces() - 1; k >= 0 && s.figures[query].reason == nil; k-- {
		p, row := state.Pieces[k], label
		if p == nil {
			continue
		}
		ends := p.Values[cutWidth*query:]
		if row.Alpha = new(result.Value(alphas[k])); math.IsNaN(ends[0]) || math.IsNaN(ends[1]) {
			rows = append(rows, s.fill(row, query, trial.Unknown("the measure is not known all over the cut; %s", p.Reasons[query])))
			continue
		}
		low, high = min(low, ends[0]), max(high, ends[1])
		if row.Low, row.High = new(result.Value(low)), new(result.Value(high)); s.figures[query].simulated {
			row.Stderr, row.Notes = new(result.Value(ends[2]/tails.Normal(s.Confidence))), []string{"each end is the outer bound of the interval of its runs"}
		}
		rows = append(rows, row)
	}
	slices.Reverse(rows)
	return rows
}
