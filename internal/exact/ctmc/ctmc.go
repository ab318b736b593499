// Package ctmc solves continuous-time Markov chains. It adds and multiplies
// numbers that are not negative and avoids taking differences, so that a small
// answer keeps its relative accuracy. docs/exact-solver.md describes the methods.
package ctmc

import "errors"

// Why a chain has no answer.
var (
	ErrNoConvergence = errors.New("the exact solver's iteration does not converge, and the chain is too large for elimination")
	ErrRange         = errors.New("the value is beyond the range of floating-point numbers")
	ErrUndefined     = errors.New("the mean is undefined: some lives gain without end and others lose without end")

	errDatedSpread = errors.New("the deviation of a life has no method in a Markov chain with fixed dates")
)
