package statespace

import (
	"bytes"
	"slices"
)

// A chain is sorted by key if it has more than sortFrom states, and sortWidth
// transitions out of each on average.
const (
	sortFrom  = 1 << 16
	sortWidth = 8
)

// byKey returns the states in the order of their keys, or nil to keep the order
// in which they were found. Keys of one length are like the digits of a counter,
// so that a unit's transition leads from neighbouring states to neighbouring
// states. That makes products with a large chain several times quicker.
func (b *builder) byKey() []int32 {
	n, x := b.chain.States(), b.index
	if n <= sortFrom || b.jumper != nil || b.chain.Row[n] < sortWidth*n {
		return nil
	}
	_, first := x.record(header)
	size := uint64(header + len(first))
	places := make([]uint64, 0, n)
	for at := uint64(header); at <= uint64(len(x.arena)); at += size {
		if _, key := x.record(at); len(key) != len(first) {
			return nil
		}
		places = append(places, at)
	}
	slices.SortFunc(places, func(p, q uint64) int {
		return bytes.Compare(x.arena[p:][:len(first)], x.arena[q:][:len(first)])
	})
	order := make([]int32, n-len(places), n) // Failed has no key, and stays first
	for _, at := range places {
		state, _ := x.record(at)
		order = append(order, state)
	}
	return order
}

// finish joins the pieces of the chain, with its states in their final order.
func (b *builder) finish() *Chain {
	c, order := b.chain, b.byKey()
	to, rate := b.toPieces, b.ratePieces
	to, rate = append(to, c.To), append(rate, c.Rate)
	if order == nil {
		c.To, c.Rate = slices.Concat(to...), slices.Concat(rate...)
		for i, reward := range b.Rewards {
			c.Rewards[reward] = b.values[i]
		}
		return c
	}
	old, place := c.Row, make([]int32, len(order))
	c.Row = make([]int, len(old))
	for s, was := range order {
		place[was], c.Row[s+1] = int32(s), c.Row[s]+old[was+1]-old[was]
	}
	c.To, c.Rate = make([]int32, old[len(order)]), make([]float64, old[len(order)])
	for was, s := range place {
		n := old[was+1] - old[was]
		if n > len(to[0]) { // no row is split between pieces
			to, rate = to[1:], rate[1:]
		}
		for e, target := range to[0][:n] {
			c.To[c.Row[s]+e] = place[target]
		}
		copy(c.Rate[c.Row[s]:], rate[0][:n])
		to[0], rate[0] = to[0][n:], rate[0][n:]
	}
	for i, reward := range b.Rewards {
		values := make([]float64, len(order))
		for s, was := range order {
			values[s] = b.values[i][was]
		}
		c.Rewards[reward] = values
	}
	for i := range c.Start {
		c.Start[i].State = place[c.Start[i].State]
	}
	return c
}
