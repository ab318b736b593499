package text

import (
	"regexp"
	"sync"
)

// Pattern returns a regular expression that is compiled when it is first used.
// Compiling those of all the readers would add a sixth to the program's start-up.
func Pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
