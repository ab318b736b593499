package spec

import (
	"fmt"

	"github.com/mcsim/mcsim/result"
)

// This file has what the public packages need at their edge: the wrapper of a model, and the error for bad input.

// Sealed is what the public model.Model is made of. It lets the packages of
// this module reach the data without promising its layout to anyone else.
type Sealed struct{ m *Model }

// Seal wraps a model.
func Seal(m *Model) *Sealed { return &Sealed{m} }

// Open unwraps a public model: spec.Open((*spec.Sealed)(m)).
func Open(s *Sealed) *Model { return s.m }

// Check refuses a public model that is nil, zero or without a system. Each public function that
// takes a model calls it before Open.
func (s *Sealed) Check() error {
	if s == nil || s.m == nil {
		return Refuse("there is no model; make one with model.Load, model.Parse or model.New")
	}
	return s.m.Undecided
}

// InputError is a fault in what the user asked for, as opposed to a failure of the work.
type InputError = result.InputError

// Refuse returns an InputError. Here as in notes and warnings, advice names what
// a Go program would set, such as Options.Runs or Changes.Times, and never a
// flag: the command line puts its own flags in their place.
func Refuse(format string, args ...any) error {
	return &InputError{Message: fmt.Sprintf(format, args...)}
}
