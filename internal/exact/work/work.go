// Package work bounds the exact solver's effort.
package work

import (
	"context"
	"errors"
)

// ErrLimit says that a budget has been spent.
var ErrLimit = errors.New("the exact solver reached its limit on work")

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

// Part returns an allowance for a method that has a fallback.
func (b *Budget) Part(work float64) *Budget {
	return &Budget{ctx: b.ctx, left: min(work, b.left), whole: b}
}

// Spend books some work. It fails if that is more than is left, or if the context has ended.
func (b *Budget) Spend(work float64) error {
	if err := b.ctx.Err(); err != nil {
		return err
	}
	if work > b.left {
		return ErrLimit
	}
	for ; b != nil; b = b.whole {
		b.left -= work
	}
	return nil
}

// Left returns the work that may still be spent.
func (b *Budget) Left() float64 { return b.left }
