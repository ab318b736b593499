// Package cutsets finds the minimal cut sets of a model: the smallest sets of
// failures that take its system down. docs/cut-sets.md explains what they say.
package cutsets

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/big"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/bdd"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// MaxLimit is the most sets that can be listed.
const MaxLimit = 1_000_000

const (
	defaultLimit = 20
	maxWork      = 120e9 // about two minutes
)

// Options say which sets to count and to list. The zero value counts them all
// and lists the likeliest 20.
type Options struct {
	// MaxOrder leaves out the sets with more members, unless it is 0.
	MaxOrder int
	// Limit is the most sets to list, up to MaxLimit. 0 means 20, and a negative one lists none.
	Limit int
}

// Result counts the minimal cut sets of a model, and lists the likeliest.
type Result struct {
	Format   int                `json:"format"`
	Model    string             `json:"model"`
	TimeUnit string             `json:"time_unit,omitempty"`
	Params   map[string]float64 `json:"params"`
	// Time is when the probabilities are taken. It is infinite for the long run,
	// and nil if there are no probabilities.
	Time     *result.Value `json:"time,omitempty"`
	MaxOrder int           `json:"max_order,omitempty"`

	Count *big.Int `json:"count"`
	// ByOrder counts the sets with 1, 2, 3 ... members.
	ByOrder []*big.Int `json:"by_order"`
	// SinglePoints are the members of all the sets of order 1, in the model's order.
	SinglePoints []string `json:"single_points"`
	// CutSets has the likeliest sets, the likeliest first.
	CutSets []CutSet `json:"cut_sets"`
	// Notes say what the sets and their probabilities leave out.
	Notes []string `json:"notes,omitempty"`
}

// CutSet is a minimal cut set.
type CutSet struct {
	// Members are units and common causes, in the model's order.
	Members []string `json:"members"`
	// Probability is the product of the members' unavailabilities, or nil if one is not known.
	Probability *result.Value `json:"probability,omitempty"`
	// Share is the probability over the sum for all the sets that are counted,
	// or nil if that is not known.
	Share *result.Value `json:"share,omitempty"`
}

// Find counts the minimal cut sets and lists the likeliest at the model's last
// report time, which [model.Model.With] can change. A model with no report time
// is taken in the long run if it is repaired; otherwise its sets have no
// probabilities, and the smallest are listed. If ctx ends first, Find returns its error.
func Find(ctx context.Context, m *model.Model, o Options) (*Result, error) {
	if err := (*spec.Sealed)(m).Check(); err != nil {
		return nil, err
	}
	if o.MaxOrder < 0 || o.Limit > MaxLimit {
		return nil, spec.Refuse("Options.MaxOrder must not be negative, and Options.Limit must not be above %d", MaxLimit)
	}
	a := structure.Analyze(spec.Open((*spec.Sealed)(m)))
	b := work.NewBudget(ctx, maxWork)
	tree, err := a.FaultTree(b)
	if err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, spec.Refuse("%s: no cut sets: %v", a.File, err)
	}
	head := a.NewResult()
	r := &Result{Format: head.Format, Model: head.Model, TimeUnit: head.TimeUnit, Params: head.Params, MaxOrder: o.MaxOrder,
		Count: new(big.Int), ByOrder: []*big.Int{}, SinglePoints: []string{}, CutSets: []CutSet{}, Notes: omissions(a)}
	members := membersOf(a.Model)
	sets, err := bdd.MinimalCutSets(b, tree, o.MaxOrder, bdd.DefaultMaxNodes)
	if err == nil {
		err = r.count(b, sets, members)
	}
	if err != nil {
		return nil, explain(err, a.File+": the cut sets are too hard to count; a low Options.MaxOrder, such as 3, may still work")
	}
	if o.Limit < 0 {
		return r, nil
	}
	if err := r.weigh(ctx, a, members); err != nil {
		return nil, err
	}
	if err := r.list(b, sets, members, cmp.Or(o.Limit, defaultLimit)); err != nil {
		return nil, explain(err, a.File+": there is too much to list; give a lower Options.Limit")
	}
	return r, nil
}

// explain turns a limit that was reached into a refusal with advice.
func explain(err error, advice string) error {
	if errors.Is(err, bdd.ErrTooLarge) || errors.Is(err, work.ErrLimit) {
		return spec.Refuse("%s", advice)
	}
	return err
}

func (r *Result) count(b *work.Budget, sets *bdd.CutSets, members []member) error {
	counts, err := sets.ByOrder(b)
	if err != nil {
		return err
	}
	for order, count := range counts {
		if r.Count.Add(r.Count, count); order > 0 {
			r.ByOrder = append(r.ByOrder, count)
		} else if count.Sign() > 0 {
			r.Notes = append(r.Notes, "the system is down while nothing has failed, so its only minimal cut set is the empty one")
		}
	}
	for _, i := range sets.Singles() {
		r.SinglePoints = append(r.SinglePoints, members[i].name)
	}
	return nil
}

func (r *Result) list(b *work.Budget, sets *bdd.CutSets, members []member, limit int) error {
	weights := make([]float64, len(members))
	for i, m := range members {
		weights[i] = m.down
	}
	likeliest, err := sets.Likeliest(b, weights, limit)
	if err != nil {
		return err
	}
	logTotal, err := sets.LogTotal(b, weights)
	if err != nil {
		return err
	}
	allKnown := !slices.ContainsFunc(members, func(m member) bool { return m.unknown })
	for _, set := range likeliest {
		listed := CutSet{Members: make([]string, len(set.Members)), Probability: new(result.Value(set.Weight))}
		logarithm := 0.0 // the product itself may underflow where the share does not
		for i, v := range set.Members {
			listed.Members[i], logarithm = members[v].name, logarithm+math.Log(weights[v])
			if members[v].unknown {
				listed.Probability = nil
			}
		}
		if allKnown {
			listed.Share = new(result.Value(min(1, math.Exp(logarithm-logTotal))))
		}
		r.CutSets = append(r.CutSets, listed)
	}
	return nil
}
