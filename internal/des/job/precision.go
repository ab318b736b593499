package job

import (
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
)

// firstRound is the least number of runs at which a precision is judged.
const firstRound = 1000

// reachPrecision works in rounds whose sizes follow from the tallies alone, so that
// the point at which it stops is the same on any number of workers. Once an
// experiment has reached the precision, the others go on by themselves.
//
// This is sequential stopping on the relative half-width (Law, "Simulation Modeling
// and Analysis"). Its coverage tends to the stated confidence as the
// precision asked for goes to 0 (Glynn and Whitt, "The asymptotic validity of
// sequential stopping rules for stochastic simulations", 1992).
func (j *Job) reachPrecision(ctx context.Context, s *State) (met bool, err error) {
	experiments := j.Plan.Experiments(math.Inf(1))
	s.Round = wholeBatches(j.Plan, float64(max(s.Round, s.Reach(), firstRound)))
	for !s.Precise {
		if err := j.Work(ctx, s, Span{0, min(s.Round, j.Limit())}); err != nil {
			return false, err
		}
		growths := j.growthNeeded(ctx, experiments, s)
		switch least, most := slices.Min(growths), slices.Max(growths); {
		case most <= 1 || s.Round >= j.Limit():
			return most <= 1, nil
		case least > 1:
			s.Round = wholeBatches(j.Plan, grown(s.Round, least))
		default:
			s.Precise = true
			for _, x := range experiments {
				s.Apart = append(s.Apart, &State{Tally: x.NewTally()})
			}
		}
	}
	return j.reachPrecisionApart(ctx, experiments, s)
}

// reachPrecisionApart gives each experiment at most the samples that the job's limit of runs would.
func (j *Job) reachPrecisionApart(ctx context.Context, experiments []plan.Experiment, s *State) (met bool, err error) {
	room := func(x plan.Experiment) int64 { return x.Samples(j.Limit()) - x.Samples(s.Round) }
	for more := true; more; {
		for i, own := range s.Apart {
			if round := (Span{0, min(own.Round, room(experiments[i]))}); own.Reach() <= round.End && len(own.Missing(round)) > 0 {
				if err := j.jobOf(experiments[i], i, s).Work(ctx, own, round); err != nil {
					return false, err
				}
			}
		}
		more, met = false, true
		for i, growth := range j.growthNeeded(ctx, experiments, s) {
			x, own := experiments[i], s.Apart[i]
			if met = met && growth <= 1; growth > 1 && own.Round < room(x) {
				together := x.Samples(s.Round)
				own.Round, more = wholeBatches(x.Plan, grown(together+own.Round, growth)-float64(together)), true
			}
		}
	}
	return met, nil
}

// grown aims a little past what is needed, and does not trust a forecast far ahead.
func grown(runs int64, growth float64) float64 { return float64(float64(runs) * min(1.1*growth, 8)) }

func wholeBatches(p *plan.Plan, runs float64) int64 {
	return int64(min(math.Ceil(runs/float64(p.Batch))*float64(p.Batch), MaxRuns))
}

// growthNeeded returns by what factor the samples of each experiment must grow to reach
// the precision, given that a half-width falls with the square root of the samples.
// An interval that cannot be trusted yet has not converged, however narrow it
// is. One that only bounds what was never seen has not either, unless it is
// known that there is nothing to see.
func (j *Job) growthNeeded(ctx context.Context, experiments []plan.Experiment, s *State) []float64 {
	ofQuery := map[spec.Query]float64{}
	for i, a := range j.Plan.Answers(j.total(s), j.Confidence) {
		q, x := j.Plan.Queries[i], a.Estimate.Estimate
		need := (a.High - a.Low) / 2 / (j.Precision * math.Abs(x))
		switch {
		case a.Low == a.High || a.Final:
		case a.Unvaried && x == 0 && q.Kind.Traits().Timed && q.Time == 0:
		case a.Unvaried && (x == 0 || math.IsInf(x, 1)) && !j.SkipExact && j.exactValues(ctx)[i].Value == x:
		case q.Kind.ComparesRisk() && q.Time == 0 && math.IsNaN(x):
		case a.Shaky || math.IsNaN(need):
			ofQuery[q] = 2
		default:
			ofQuery[q] = need * need
		}
	}
	growths := make([]float64, max(len(experiments), 1))
	for i, x := range experiments {
		for _, q := range x.Queries {
			growths[i] = max(growths[i], ofQuery[q])
		}
	}
	return growths
}
