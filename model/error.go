package model

import "github.com/mcsim/mcsim/result"

// Error is a fault in a model file or in a change to it. Every error that this
// package returns is an *Error, and through Unwrap a [*result.InputError] too.
type Error struct {
	File         string
	Line, Column int // counted from 1; 0 if unknown
	Message      string
}

// Error returns the fault as "file:line:column: message", without the parts
// that are unknown.
func (e *Error) Error() string { return e.Unwrap().Error() }

// Unwrap returns the same fault as a [*result.InputError].
func (e *Error) Unwrap() error { return (*result.InputError)(e) }

// catch, when deferred, turns the panic of reader.fail into an error. The
// reader stops at its first fault, and unwinds rather than have each of its
// several hundred steps pass an error along.
func catch(err *error) {
	switch fault := recover().(type) {
	case nil:
	case *Error:
		*err = fault
	default:
		panic(fault)
	}
}
