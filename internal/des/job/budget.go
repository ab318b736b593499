package job

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/spec"
)

// Budget is the effort of a job that no other option limits. Its work is counted
// from the steps of the runs and never by a clock, so a seed gives the same
// result on any machine. A zero field asks for the default.
type Budget struct {
	Runs int64   // so many are made where they are cheap
	Work float64 // in nanoseconds of one core, by the prices that the engines put on their steps
}

// The default budget.
const (
	DefaultRuns = 1_000_000
	DefaultWork = 12e9
)

const (
	// mostGrowth is how many times its samples an experiment may have after the next
	// round, and mostExtra how many times the usual number after all of them.
	mostGrowth = 4
	mostExtra  = 64
	// pilotShare is the share of its work that an experiment spends before its own runs show their cost.
	pilotShare = 1.0 / 16
	// longestShare is the share of the work that one sample may take. Fewer samples than that say nothing.
	longestShare = 1.0 / 8
	// sparsePrecision is what an experiment with long samples goes on for, since few of them go to the usual runs.
	sparsePrecision = 0.05
	// Fewer than fewestSamples weighted samples give no interval, so for them the work may pass the
	// budget by a half. Whatever they take, each experiment keeps leastShare of an even share.
	fewestSamples, overdraft, leastShare = 32, 1.5, 0.25
)

// Budgeted reports whether the budget alone limits the work.
func (o *Options) Budgeted() bool { return o.Runs == 0 && o.Precision == 0 && o.MaxTime == 0 }

func (b Budget) orDefault() Budget {
	return Budget{cmp.Or(b.Runs, DefaultRuns), cmp.Or(b.Work, DefaultWork)}
}

// Spend makes the usual runs if they take at most half of the budget. Then it goes
// on in rounds, one experiment at a time, for those that lack their usual
// samples or have a row in doubt. These share what is left evenly, so a dear one
// cannot starve the others. Each round follows from the tallies alone.
func (j *Job) Spend(ctx context.Context, s *State) error {
	b := j.Budget.orDefault()
	if s.Round = 0; s.Precise {
		s.dropApart()
	}
	if s.Apart == nil {
		if err := j.workTogether(ctx, s, b); err != nil {
			return err
		}
	}
	return j.workApart(ctx, s, b)
}

// workTogether makes the usual runs if they are cheap. Unless they are so beyond
// doubt, the first few must show it, since the plan knows their cost only roughly.
func (j *Job) workTogether(ctx context.Context, s *State, b Budget) error {
	cost, batch := j.Plan.Cost(b.Runs), j.Plan.Batch
	if cost > b.Work/2 {
		return nil
	}
	if first := (int64(pilotShare*float64(b.Runs))/batch + 1) * batch; cost > b.Work/200 && first < b.Runs && s.Reach() <= first {
		if err := j.Work(ctx, s, Span{0, first}); err != nil {
			return err
		}
		cost = 0
		for i, x := range j.Plan.Experiments(b.Work) {
			sheet := s.Tally.Sheets[i]
			cost += float64(x.Spent(sheet) * (float64(x.Samples(b.Runs)) / float64(x.Samples(first))))
		}
		if cost > b.Work/2 {
			return nil
		}
	}
	return j.Work(ctx, s, Span{0, b.Runs})
}

// workApart makes the rounds of Spend.
func (j *Job) workApart(ctx context.Context, s *State, b Budget) error {
	experiments := j.Plan.Experiments(longestShare * b.Work)
	for {
		for i, own := range s.Apart {
			if len(own.Missing(Span{0, own.Round})) == 0 {
				continue
			}
			if err := j.jobOf(experiments[i], i, s).Work(ctx, own, Span{0, own.Round}); err != nil {
				return err
			}
		}
		more, wanting := j.nextRound(experiments, s, b)
		if slices.Max(more) == 0 {
			s.Spent = wanting
			return nil
		}
		for i, x := range experiments {
			if i == len(s.Apart) {
				s.Apart = append(s.Apart, &State{Tally: x.NewTally()})
			}
			s.Apart[i].Round += more[i]
		}
	}
}

// jobOf returns the job of the i-th experiment, which saves and reports as a part of the whole.
func (j *Job) jobOf(x plan.Experiment, i int, s *State) *Job {
	own := &Job{Options: j.Options, Plan: x.Plan}
	if j.Save != nil {
		own.Save = func(now *State) error {
			whole := *s
			whole.Apart = slices.Clone(s.Apart)
			whole.Apart[i] = now
			return j.Save(&whole)
		}
	}
	if j.Progress != nil {
		others, planned := s.Runs()-s.Apart[i].Runs(), s.together()
		for _, a := range s.Apart {
			planned += a.Round
		}
		own.Progress = func(done, _ int64) { j.Progress(others+done, planned) }
	}
	return own
}

// nextRound returns how many more samples each experiment is to make, and whether any wants more.
func (j *Job) nextRound(experiments []plan.Experiment, s *State, b Budget) (more []int64, wanting bool) {
	sheets, left := j.total(s).Sheets, b.Work
	more = make([]int64, len(experiments))
	var takers []int
	for i, x := range experiments {
		sheet, usual := sheets[i], x.Samples(b.Runs)
		if sheet.Capped {
			left, wanting = left-b.Work/float64(len(experiments)), true // its own count is gone
			continue
		}
		if left -= x.Spent(sheet); sheet.Samples < usual {
			more[i] = usual - sheet.Samples
		} else if needsMoreSamples(x, &plan.Tally{Sheets: sheets[i : i+1]}) {
			more[i], wanting = max(0, min((mostGrowth-1)*sheet.Samples, mostExtra*usual-sheet.Samples)), true
		}
		if more[i] > 0 {
			takers, wanting = append(takers, i), true
		}
	}
	needs := firstNeeds(experiments, sheets, b)
	for i, x := range experiments {
		if needs[i] > 0 {
			left -= float64(x.Spent(sheets[i]) / float64(sheets[i].Samples) * float64(needs[i]))
		}
	}
	for _, i := range takers {
		x, made := experiments[i], float64(sheets[i].Samples)
		share := max(left/float64(len(takers)), leastShare*b.Work/float64(len(experiments))-x.Spent(sheets[i]))
		affordable := max(pilotShare*share/x.Work, 2)
		if made > 0 {
			affordable = min(share/(x.Spent(sheets[i])/made), mostExtra*made)
		}
		if needs[i] > 0 {
			affordable = float64(needs[i])
		}
		if affordable < float64(more[i]) {
			if more[i] = int64(max(affordable, 0)); affordable < made/16 && needs[i] == 0 {
				more[i] = 0 // so few would change nothing
			}
		}
	}
	return more, wanting
}

// firstNeeds returns how many samples each weighted experiment lacks for an
// interval. They are all 0 if the job cannot have those within its overdraft.
func firstNeeds(experiments []plan.Experiment, sheets []*trial.Sheet, b Budget) []int64 {
	needs, work := make([]int64, len(experiments)), 0.0
	for i, x := range experiments {
		made, spent := sheets[i].Samples, x.Spent(sheets[i])
		if work += spent; x.Weighted() && made > 0 && made < fewestSamples {
			needs[i] = fewestSamples - made
			work += float64(spent / float64(made) * float64(needs[i]))
		}
	}
	if work > overdraft*b.Work {
		clear(needs)
	}
	return needs
}

// needsMoreSamples reports whether more samples would help a row of an experiment. It does
// not look at the job's confidence, which may change when saved work goes on.
func needsMoreSamples(x plan.Experiment, t *plan.Tally) bool {
	for i, a := range x.Answers(t, DefaultConfidence) {
		q := x.Queries[i]
		size := math.Abs(a.Estimate.Estimate)
		if q.Kind.Traits().Dimension == spec.Share {
			size = min(size, 1-size)
		}
		switch {
		case a.Final || q.Kind.Traits().Timed && q.Time == 0:
		case a.Shaky, x.Sparse() && !a.Unvaried && (a.High-a.Low)/2 > sparsePrecision*size && size > 0:
			return true
		}
	}
	return false
}

// earlyAnswer is for runs so long that the time limit may allow very few. It first gives each
// experiment a share of half the time, so that the cheap ones have an answer, and returns those samples.
func (j *Job) earlyAnswer(ctx context.Context, s *State) ([]*State, error) {
	const fewRuns = 1000
	time := float64(j.MaxTime)
	if time == 0 || s.Runs() > 0 || j.Plan.Cost(min(j.Limit(), max(j.Plan.Batch, fewRuns))) < time/4 {
		return nil, nil
	}
	unsaved, early := &Job{Options: j.Options, Plan: j.Plan}, j.NewState()
	err := unsaved.workApart(ctx, early, Budget{min(j.Limit(), DefaultRuns), min(time/2, DefaultWork)})
	return early.Apart, err
}
