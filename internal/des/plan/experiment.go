package plan

import (
	"math"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// Experiment is one of the experiments of a plan, as a plan by itself. Each of
// its runs is one sample, independent of those of the whole plan, and its
// tally's one sheet merges with the sheet at the same place in the whole plan's.
type Experiment struct {
	*Plan
	whole *part
}

// Experiments takes a plan apart. A sample that would take more than about
// longest nanoseconds then counts as one that reached the event cap.
func (p *Plan) Experiments(longest float64) []Experiment {
	all := make([]Experiment, len(p.parts))
	for i, whole := range p.parts {
		alone := *whole
		alone.key, alone.head, alone.stride = whole.key|aloneKey, 0, 1
		if alone.maxWork = int64(min(max(longest, 1), 1e18)); alone.Work > 2*longest && !math.IsInf(alone.Work, 1) {
			alone.maxWork = 1 // there is no need to wait for it
		}
		own := &Plan{Model: p.Model, Queries: alone.queries, Batch: alone.batch, Work: alone.Work, partOf: map[spec.Query]*part{}, notes: p.notes}
		own.addPart(&alone)
		all[i] = Experiment{own, whole}
	}
	return all
}

// Samples returns how many samples of the experiment the first so many runs of the whole plan hold.
func (x Experiment) Samples(runs int64) int64 { return x.whole.samples(runs) }

// Runs returns about how many runs of the whole plan hold so many samples of the experiment.
func (x Experiment) Runs(samples int64) int64 {
	return max(samples, (samples-x.whole.head)*x.whole.stride)
}

// Stride returns how many runs of the whole plan go to one sample, past the first few.
func (x Experiment) Stride() int64 { return x.whole.stride }

// Sparse reports whether one sample is worth many runs.
func (x Experiment) Sparse() bool { return x.whole.Sparse }

// Weighted reports whether the samples are those of the rare method.
func (x Experiment) Weighted() bool { return x.whole.method == Rare }

// Spent returns about how many nanoseconds the samples of a sheet took. It goes by the
// steps that they counted, if they did, since a few trial runs can be far from typical.
func (x Experiment) Spent(s *trial.Sheet) float64 {
	switch {
	case s.Work > 0:
		return float64(s.Work) + float64(x.whole.Unmetered*float64(s.Samples))
	case s.Samples > 0:
		return x.Work * float64(s.Samples)
	}
	return 0
}
