package validate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/exact"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

const (
	// claimShare is the work on a claim over that on a check.
	claimShare = 3
	// withinReach is the most runs that are worth suggesting.
	withinReach = 1e13
	// slopeRounding is how far two right values of a derivative may lie apart.
	slopeRounding = 1e-7
)

// claimGroup is some claims with the same params, and on derivatives by the same one or on none.
type claimGroup struct {
	*session
	model   *spec.Model
	wrt     *variants.Param
	queries []spec.Query
	claims  []*Claim
}

func (s *session) planClaims(ctx context.Context, m *model.Model, f *Findings) error {
	stated := open(m).Claims
	queries := make([]spec.Query, len(stated))
	for i, c := range stated {
		queries[i] = c.Query
	}
	f.Claims = make([]Claim, len(stated))
	claims := make([]*Claim, len(stated))
	for i, row := range open(m).Rows(queries) {
		c := stated[i]
		row.Wrt, row.Params, row.Notes = c.Derivative, c.Set, []string{notReached}
		claims[i] = &f.Claims[i]
		*claims[i] = Claim{
			Row: row, Claimed: result.Value(c.Value), Tolerance: result.Value(c.Tolerance),
			Text: c.Text, Line: c.Line, KnownWrong: c.KnownWrong, Verdict: Undecided,
		}
		if c.Stale {
			claims[i].Verdict, claims[i].Notes = NotJudged, []string{"it was stated for other params"}
		}
	}
	for _, group := range variants.GroupBy(stated, func(c spec.Claim) string { return fmt.Sprint(c.Stale, c.Set, c.Derivative) }) {
		first := stated[group[0]]
		if first.Stale {
			continue
		}
		g := &claimGroup{session: s, queries: variants.Pick(queries, group), claims: variants.Pick(claims, group)}
		if err := g.open(m, first); err != nil {
			return fmt.Errorf("%s:%d: the claim cannot be judged: %w", open(m).File, first.Line, err)
		}
		if err := g.plan(ctx); err != nil {
			return err
		}
	}
	return nil
}

// open finds the model that the claims speak of.
func (g *claimGroup) open(m *model.Model, c spec.Claim) error {
	m, err := m.With(model.Changes{Params: c.Set})
	if err != nil {
		return err
	}
	g.model = open(m)
	for _, q := range g.queries {
		if err := g.model.Applies(q.Measure); err != nil {
			return err
		}
	}
	if c.Derivative != "" {
		g.wrt, err = variants.NewParam(m, c.Derivative)
	}
	return err
}

// plan judges what the solver can, and leaves steps for the rest.
func (g *claimGroup) plan(ctx context.Context) error {
	slopes, err := g.solve(ctx)
	if err != nil {
		return err
	}
	var unsolved []int
	for i, s := range slopes {
		if s.Reason != nil {
			unsolved = append(unsolved, i)
			continue
		}
		c := g.claims[i]
		c.Exact, c.Notes = new(result.Value(s.Value)), nil
		slack := max(s.Error, rounding(g.model, g.queries[i], s.Value))
		if g.wrt != nil {
			slack = s.Error + slopeRounding*math.Abs(s.Value)
		}
		c.judge(s.Value, s.Value, slack)
	}
	g.report.Comparisons += len(unsolved)
	for _, group := range variants.ByExperiment(g.model, variants.Pick(g.queries, unsolved)) {
		group, seed := variants.Pick(unsolved, group), g.nextSeed()
		g.steps = append(g.steps, func(ctx context.Context) error { return g.simulateClaims(ctx, group, seed) })
	}
	return nil
}

// solve returns the exact values or derivatives.
func (g *claimGroup) solve(ctx context.Context) ([]variants.Slope, error) {
	if g.wrt != nil {
		return g.wrt.Solve(ctx, g.queries, g.effort(exact.Full))
	}
	answers, err := exact.Answers(ctx, g.model, g.queries, g.effort(exact.Full))
	found := make([]variants.Slope, len(answers))
	for i, a := range answers {
		found[i] = variants.Slope{Value: a.Value, Error: a.Error, Reason: a.Reason}
	}
	return found, err
}

func (g *claimGroup) simulateClaims(ctx context.Context, group []int, seed uint64) error {
	// Several claims may state the same figure.
	same := variants.GroupBy(group, func(i int) spec.Query { return g.queries[i] })
	queries := make([]spec.Query, len(same))
	for k := range same {
		queries[k] = g.queries[group[same[k][0]]]
	}
	estimates, err := g.estimate(ctx, queries, seed)
	if err != nil {
		return err
	}
	for k, e := range estimates {
		for _, i := range variants.Pick(group, same[k]) {
			g.claims[i].judgeEstimate(e.Answer, e.Runs)
		}
	}
	return nil
}

func (g *claimGroup) estimate(ctx context.Context, queries []spec.Query, seed uint64) ([]variants.Estimate, error) {
	if g.wrt != nil {
		o := job.Options{Runs: g.Runs, Seed: seed, Workers: g.Workers, Confidence: g.confidence()}
		estimates, events, err := g.wrt.Simulate(ctx, queries, o, claimShare*g.work)
		g.report.Timing.Events += events
		return estimates, err
	}
	j, err := g.newJob(ctx, g.model, queries, plan.Settings{})
	if err != nil {
		return nil, err
	}
	j.Seed = seed
	answers, err := g.simulate(ctx, j, claimShare*g.work)
	estimates := make([]variants.Estimate, len(answers))
	for i, a := range answers {
		estimates[i] = variants.Estimate{Answer: a, Runs: j.Runs}
	}
	return estimates, err
}

// judge decides the claim if the right value is known to lie from low to high.
// The slack is added to its tolerance.
func (c *Claim) judge(low, high, slack float64) {
	least, most := float64(c.Claimed), float64(c.Claimed)
	if !math.IsInf(least, 0) {
		least, most = least-float64(c.Tolerance)-slack, most+float64(c.Tolerance)+slack
	}
	switch {
	case least <= low && high <= most:
		c.Verdict = Confirmed
	case high < least || low > most:
		c.Verdict = Refuted
	}
}

// judgeEstimate judges the claim by an estimate from so many runs.
func (c *Claim) judgeEstimate(a plan.Answer, runs int64) {
	job.FillRow(&c.Row, a, 0)
	x := a.Estimate.Estimate
	switch {
	case a.Inconclusive:
		return
	case math.IsInf(float64(c.Claimed), 0) && !math.IsInf(x, 0):
		c.Notes = slices.Insert(c.Notes, 0, "every run ended, but runs that never do can be too rare to see")
		return
	case !a.Shaky:
		if c.judge(a.Low, a.High, 0); c.Verdict != Undecided {
			return
		}
	}
	// The margin is the half-width that would decide the claim. Unless the estimate is clearly
	// inside or outside the tolerance, the truth is taken to lie halfway to its edge.
	off, tolerance := math.Abs(x-float64(c.Claimed)), float64(c.Tolerance)
	margin := tolerance / 2
	if gap := math.Abs(off - tolerance); gap > 3*a.Stderr {
		margin = gap
	}
	growth := max(a.High-x, x-a.Low) / margin
	if needed := float64(runs) * max(1.5*growth*growth, 2); needed <= withinReach {
		unit := math.Pow10(int(math.Log10(needed)))
		c.RunsNeeded = int64(math.Ceil(needed/unit) * unit)
	} else {
		c.Notes = slices.Insert(c.Notes, 0, "the runs do not contradict it, but none could confirm so tight a tolerance")
	}
}
