//go:build race

package plant

func at[T any, I int32 | uint | uint64](s []T, i I) *T { return &s[i] }

type place[T any] int

func placeOf[T any](i int) place[T] { return place[T](i) }

func (s *state) node(p place[Node]) *Node { return &s.nodes[p] }

func (s *state) clock(p place[Clock]) *Clock { return &s.clocks[p] }

func four(s []uint64, i uint) *[4]uint64 { return (*[4]uint64)(s[i:]) }
