package model

import (
	"fmt"

	"github.com/mcsim/mcsim/internal/text"
)

// Error is a fault in a model file or in a change to it. Every error that this
// package returns is an *Error.
type Error struct {
	File         string
	Line, Column int // counted from 1; 0 if unknown
	Message      string
}

// Error returns the fault as "file:line:column: message", without the parts
// that are unknown.
func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place += fmt.Sprintf(":%d", e.Line)
		if e.Column > 0 {
			place += fmt.Sprintf(":%d", e.Column)
		}
	}
	if place != "" {
		place += ": "
	}
	return text.Printable(place + e.Message)
}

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
