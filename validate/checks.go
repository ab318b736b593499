package validate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/estimators"
	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/numeric/tails"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/validate/internal/second"
)

const (
	// A check that would miss an error of this share has no power.
	coarsest = 0.25
	// fewHits is the fewest unusual runs on which the second simulator's mean is trusted.
	fewHits = 30
	// secondShare turns the nanoseconds of a simulation into the second simulator's budget.
	secondShare = 0.1
)

// reference is what the engines are held against for one query.
type reference struct {
	estimators.Interval
	exact    bool
	samples  int64
	unusable string // why it cannot be relied on
}

// checker plans the checks of one model.
type checker struct {
	*session
	model      *spec.Model
	queries    []spec.Query
	references []reference
	weighted   []bool // plain runs are so poor for the query that the automatic method leaves them
	findings   *Findings
}

func (s *session) planChecks(ctx context.Context, m *spec.Model, f *Findings) error {
	queries, err := m.Queries()
	if err != nil {
		return err
	}
	answers, err := exact.Answers(ctx, m, queries, s.effort(exact.Cheap))
	if err != nil {
		return err
	}
	c := &checker{s, m, queries, make([]reference, len(queries)), make([]bool, len(queries)), f}
	var unsolved []int
	for i, a := range answers {
		if x := a.Value; a.Reason != nil {
			unsolved = append(unsolved, i)
		} else {
			c.references[i] = reference{Interval: estimators.Interval{Estimate: x, Low: x - a.Error, High: x + a.Error}, exact: true}
		}
	}
	if unsolved != nil {
		seed := s.nextSeed()
		s.steps = append(s.steps, func(ctx context.Context) error { return c.askSecond(ctx, unsolved, seed) })
	}
	for _, group := range variants.ByExperiment(m, queries) {
		for _, name := range engine.Names() {
			if err := c.planEngine(ctx, group, plan.Settings{Engine: name, Method: plan.Plain}); err != nil {
				return err
			}
		}
		if err := c.planEngine(ctx, group, plan.Settings{Method: plan.Auto}); err != nil {
			return err
		}
	}
	return nil
}

// planEngine adds the checks of those queries that the engine really answers,
// or with the automatic method, that weighted runs answer.
func (c *checker) planEngine(ctx context.Context, group []int, settings plan.Settings) error {
	j, err := c.newJob(ctx, cmp.Or(c.simulated, c.model), variants.Pick(c.queries, group), settings)
	if _, refused := errors.AsType[*spec.InputError](err); refused {
		// One measure may be all that keeps the engine from the others.
		kinds := variants.GroupBy(group, func(i int) spec.Kind { return c.queries[i].Kind })
		for k := 0; k < len(kinds) && len(kinds) > 1; k++ {
			if err := c.planEngine(ctx, variants.Pick(group, kinds[k]), settings); err != nil {
				return err
			}
		}
		return nil
	} else if err != nil {
		return err
	}
	var own []int
	first, rows := len(c.findings.Checks), c.model.Rows(j.Plan.Queries)
	for k, a := range j.Answers(j.NewState()) {
		if a.Engine == settings.Engine || a.Method == plan.Rare {
			c.weighted[group[k]] = c.weighted[group[k]] || a.Method == plan.Rare
			rows[k].Engine, rows[k].Method, rows[k].Notes = a.Engine, a.Method, []string{notReached}
			own, c.findings.Checks = append(own, k), append(c.findings.Checks, Check{Row: rows[k], Verdict: Undecided})
		}
	}
	if own == nil {
		return nil
	}
	c.report.Comparisons += len(own)
	c.steps = append(c.steps, func(ctx context.Context) error {
		answers, err := c.simulate(ctx, j, c.work)
		if err != nil {
			return err
		}
		for n, k := range own {
			check, i := &c.findings.Checks[first+n], group[k]
			check.judge(c.model, c.queries[i], answers[k], c.references[i])
			if check.Verdict == Disagrees && c.weighted[i] && c.unseenExplains(c.queries[i], answers[k], c.references[i]) {
				check.Verdict, check.Notes = Undecided, slices.Insert(check.Notes, 0, "the plain runs are too few to reach a rare failure that would explain the difference")
			}
		}
		return nil
	})
	return nil
}

// unseenExplains reports whether a rare failure can explain a difference. That needs one side with
// plain runs, which shows less loss than the other side. A failure that n runs never met has a
// chance of at most -ln(1 - confidence)/n, and at worst it keeps the system down all the time.
func (c *checker) unseenExplains(q spec.Query, a plan.Answer, ref reference) bool {
	plain, other, samples := a.Estimate.Estimate, ref.Estimate, a.Samples
	if a.Method == plan.Rare {
		plain, other, samples = other, plain, ref.samples
	}
	if (a.Method == plan.Rare) == ref.exact {
		return false // both sides are plain, or neither is
	}
	worst, money := 1.0, c.model.Economics
	switch q.Kind.Traits().Dimension {
	case spec.Share:
	case spec.Volume:
		worst = c.model.Demanded() * c.model.PeakDemand() * q.Time
	case spec.Money:
		worst = (money.DowntimeCost + money.Revenue) * q.Time
	case spec.MoneyPerTime:
		worst = money.DowntimeCost
	default:
		return false
	}
	base := baseline(c.model, q, other)
	lacking := math.Abs(other-base) - math.Abs(plain-base)
	return lacking > 0 && lacking <= -math.Log(1-c.confidence())*worst/float64(samples)
}

// askSecond fills in the references that the solver could not give. What the second
// simulator refuses is left undecided.
func (c *checker) askSecond(ctx context.Context, unsolved []int, seed uint64) error {
	o := second.Options{Seed: seed, Runs: mostRuns / 10, Work: int64(secondShare * c.work)}
	if c.Runs > 0 {
		// It keeps every life in memory, and a run that never ends must still be given up.
		o.Runs = min(c.Runs, mostRuns)
		o.Work = max(o.Work, 1000*o.Runs)
	}
	estimates, err := second.Run(ctx, c.model, variants.Pick(c.queries, unsolved), o)
	if err != nil && ctx.Err() == nil {
		for _, i := range unsolved {
			c.references[i] = reference{unusable: err.Error()}
		}
		// It may be only the flows that are beyond it.
		rest := slices.DeleteFunc(slices.Clone(unsolved), func(i int) bool { return second.UsesFlow(c.queries[i]) })
		if len(rest) == 0 || len(rest) == len(unsolved) {
			return nil
		}
		return c.askSecond(ctx, rest, seed)
	} else if err != nil {
		return err
	}
	for k, i := range unsolved {
		c.references[i] = secondReference(c.model, c.queries[i], estimates[k], c.confidence())
	}
	return nil
}

func secondReference(m *spec.Model, q spec.Query, e second.Estimate, confidence float64) reference {
	ref := reference{Interval: estimators.Interval{Estimate: e.Value, Stderr: e.Stderr, Low: e.Value, High: e.Value}, samples: e.Samples}
	switch {
	case !e.Known:
		return reference{unusable: "the second simulator has no answer within its effort"}
	case math.IsInf(e.Value, 0):
		return ref
	case isCount(m, q):
		ref.Interval = estimators.Proportion(int64(math.Round(e.Value*float64(e.Samples))), e.Samples, confidence)
	default:
		half := tails.Student(e.Samples, confidence) * e.Stderr
		ref.Low, ref.High = e.Value-half, e.Value+half
		loss := estimators.Interval{Estimate: math.Abs(e.Value - baseline(m, q, e.Value)), Stderr: e.Stderr}
		if e.Hits < fewHits {
			ref.unusable = fmt.Sprintf("fewer than %d of the second simulator's runs differ from the rest", fewHits)
		} else if signed := q.Kind == spec.LifetimeProfit || q.Kind == spec.Birnbaum; !signed && trial.Effective(loss, e.Samples) < min(fewHits, float64(e.Hits)/3) {
			ref.unusable = "a few of the second simulator's runs weigh heavily"
		}
	}
	ref.Interval = widenTails(m, q, ref.Interval, e.Samples, true, confidence)
	return ref
}

func (c *Check) judge(m *spec.Model, q spec.Query, a plan.Answer, ref reference) {
	job.FillRow(&c.Row, a, 0)
	if ref.exact {
		c.Exact = new(result.Value(ref.Estimate))
	} else if ref.samples > 0 {
		c.Second = &Interval{result.Value(ref.Estimate), result.Value(ref.Low), result.Value(ref.High), ref.samples}
	}
	x, y := a.Estimate.Estimate, ref.Estimate
	slack := rounding(m, q, y)
	if ref.exact && !math.IsInf(y, 0) {
		slack = max(slack, ref.High-y)
	}
	undecided := func(why string) { c.Verdict, c.Notes = Undecided, slices.Insert(c.Notes, 0, why) }
	switch {
	case a.Inconclusive || a.Shaky:
		return // its own notes say why
	case ref.unusable != "":
		undecided(ref.unusable)
		return
	case x == y && math.IsInf(x, 0), ref.exact && a.Unvaried && math.Abs(x-y) <= slack:
		c.Verdict = Agrees
		return
	case math.IsInf(x, 0) && ref.exact:
		c.Verdict = Disagrees
		return
	case math.IsInf(x, 0) || math.IsInf(y, 0):
		undecided("only one side found that the system may never fail, which can be too rare to see")
		return
	}
	// The interval of the difference, from the two sides that face each other (Newcombe's method).
	above, below := math.Hypot(x-a.Low, ref.High-y)+slack, math.Hypot(a.High-x, y-ref.Low)+slack
	c.Resolution = new(result.Value(max(above, below)))
	switch size := math.Abs(y - baseline(m, q, y)); {
	case x-y > above || y-x > below:
		c.Verdict = Disagrees
	case !(max(above, below) <= coarsest*size):
		undecided(fmt.Sprintf("no power: the runs would not show an error of %g%%", 100*coarsest))
	default:
		c.Verdict = Agrees
	}
}
