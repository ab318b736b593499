package result

import (
	"fmt"

	"github.com/mcsim/mcsim/internal/text"
)

// InputError is a refusal: a fault in a model, in data or in options, which the
// caller can mend. Every package of this module reports bad input with an error
// in which [errors.As] finds an *InputError. Any other error is a failure of the
// work, or the error of a context. The command line exits with 2 on a refusal.
type InputError struct {
	// File, Line and Column place a fault that was found in reading a file.
	// Line and Column count from 1, and are 0 if unknown.
	File         string
	Line, Column int
	Message      string
}

// Error returns the fault as "file:line:column: message", without the parts
// that are unknown.
func (e *InputError) Error() string {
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
