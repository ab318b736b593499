package study

import (
	"cmp"
	"context"
	"errors"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

// Goal is what [Optimize] is to do with one measure. The measure must have a
// single row, so a model with several report times needs [model.Model.With] first.
type Goal struct{ goal variants.Goal }

// Minimize is the goal of making a measure as small as it can be.
func Minimize(measure string) Goal {
	return Goal{variants.Goal{Aim: variants.Minimize, Measure: measure}}
}

// Maximize is the goal of making a measure as large as it can be.
func Maximize(measure string) Goal {
	return Goal{variants.Goal{Aim: variants.Maximize, Measure: measure}}
}

// Target is the goal of making a measure equal a value.
func Target(measure string, value float64) Goal {
	return Goal{variants.Goal{Aim: variants.Hit, Measure: measure, Target: value}}
}

// Range is a param and the bounds within which it is searched.
type Range struct {
	Param     string
	Low, High float64
}

// Optimum is the best point that a search found.
type Optimum struct {
	// Params has the best value of each param that was searched.
	Params map[string]float64
	// Model has those values, and the measure of the goal alone.
	Model *model.Model
	// Result has the measure there, from runs that had no part in the search.
	// Its notes say how far the point can be trusted.
	Result *result.Result
}

// ErrUnreachable says that no point within the ranges meets a [Target].
var ErrUnreachable = errors.New("the target cannot be reached within the range")

// Optimize searches some ranges of params for the point that best meets a goal.
// It returns an Optimum beside an error in two cases: with [ErrUnreachable] the
// point nearest to the target, and with the error of ctx a partial result, if
// ctx ends after the search.
func Optimize(ctx context.Context, m *model.Model, o Options, goal Goal, ranges ...Range) (*Optimum, error) {
	options, err := o.check(m, false)
	if err != nil {
		return nil, err
	}
	if goal == (Goal{}) {
		return nil, spec.Refuse("the goal names no measure; make one with Minimize, Maximize or Target")
	}
	over := make([]variants.Range, len(ranges))
	for i, r := range ranges {
		over[i] = variants.Range(r)
	}
	best, err := variants.Optimize(ctx, m, goal.goal, over, options)
	if best == nil {
		return nil, err
	}
	if best.Missed {
		err = cmp.Or(err, ErrUnreachable)
	}
	return &Optimum{best.Params, (*model.Model)(spec.Seal(best.Model)), best.Result}, err
}
