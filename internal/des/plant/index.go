//go:build !race

package plant

import "unsafe"

// This file indexes without checks, where a Layout has handed out the index. The
// checks would be a sixth of the instructions of an event. The race build keeps them.

// at is &s[i].
func at[T any, I int32 | uint | uint64](s []T, i I) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(s[0])))
}

// place is an index, in bytes.
type place[T any] uintptr

func placeOf[T any](i int) place[T] { return place[T](uintptr(i) * unsafe.Sizeof(*new(T))) }

func (s *state) node(p place[Node]) *Node {
	return (*Node)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s.nodes)), p))
}

func (s *state) clock(p place[Clock]) *Clock {
	return (*Clock)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s.clocks)), p))
}

// four is (*[4]uint64)(s[i:]).
func four(s []uint64, i uint) *[4]uint64 {
	return (*[4]uint64)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), i*8))
}
