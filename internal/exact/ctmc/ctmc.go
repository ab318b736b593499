// Package ctmc solves continuous-time Markov chains. It adds and multiplies
// numbers that are not negative and avoids taking differences, so that a small
// answer keeps its relative accuracy. docs/exact-solver.md describes the methods.
package ctmc

import (
	"context"
	"errors"
)

// Why a chain has no answer.
var (
	ErrWork          = errors.New("the exact solver reached its limit on work")
	ErrNoConvergence = errors.New("the exact solver's iteration does not converge, and the chain is too large for elimination")
	ErrRange         = errors.New("the value is beyond the range of floating-point numbers")
	ErrUndefined     = errors.New("the mean is undefined: some lives gain without end and others lose without end")
)

// Budget bounds work by counting steps, so that giving up is reproducible. Its
// unit is about a nanosecond of one core. Only one goroutine may use it.
type Budget struct {
	ctx   context.Context
	left  float64
	whole *Budget // the budget that this is a part of, if any
}

// NewBudget returns a budget that also ends when ctx does.
func NewBudget(ctx context.Context, work float64) *Budget {
	return &Budget{ctx: ctx, left: work}
}

// part returns an allowance for a method that has a fallback.
func (b *Budget) part(work float64) *Budget {
	return &Budget{ctx: b.ctx, left: min(work, b.left), whole: b}
}

func (b *Budget) spend(work float64) error {
	if err := b.ctx.Err(); err != nil {
		return err
	}
	if work > b.left {
		return ErrWork
	}
	for ; b != nil; b = b.whole {
		b.left -= work
	}
	return nil
}
