// Package cacheline keeps what one worker writes off the cache lines of another.
package cacheline

import "reflect"

// Pad goes at both ends of a struct, to keep its fields away from its neighbours.
// It covers two lines because processors fetch them in pairs.
type Pad [128]byte

// Slice returns n zero values that share no cache line with anything else.
func Slice[T any](n int) []T {
	if n == 0 {
		return nil
	}
	// No more padding than is needed: a long column of numbers then starts on a
	// line, and no vector load from it straddles two.
	pad := (len(Pad{})-1)/int(reflect.TypeFor[T]().Size()) + 1
	return make([]T, n+2*pad)[pad : pad+n : pad+n]
}
