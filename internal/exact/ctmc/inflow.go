package ctmc

import (
	"math"

	"github.com/mcsim/mcsim/internal/exact/statespace"
)

const (
	stateBits = 22
	stateMask = 1<<stateBits - 1
	rateSlots = 1 << (32 - stateBits)
	// Below this many transitions a chain fits the cache without packing.
	packFrom = 1 << 16
)

// inflow holds the transitions among a set of states, sorted by their target.
//
// A product with a large chain is bound by memory, and such a chain has few
// distinct rates. Its transitions are then packed into four bytes each: the
// source, and above it a slot in the table of rates.
type inflow struct {
	row   []int
	from  []uint32
	rate  []float64           // nil if packed
	table *[rateSlots]float64 // nil unless packed

	exit []float64 // the whole rate out of each state
	leak []float64 // the part of it that leaves the set
}

// newInflow gathers the transitions among members, which place numbers from 0.
// For any other state, place is negative.
func newInflow(c *statespace.Chain, members, place []int32) *inflow {
	n := len(members)
	in := &inflow{row: make([]int, n+2), exit: make([]float64, n), leak: make([]float64, n)}
	for i, s := range members {
		for e := c.Row[s]; e < c.Row[s+1]; e++ {
			in.exit[i] += c.Rate[e]
			if j := place[c.To[e]]; j >= 0 {
				in.row[j+2]++
			} else {
				in.leak[i] += c.Rate[e]
			}
		}
	}
	for j := range n {
		in.row[j+2] += in.row[j+1]
	}
	in.from = make([]uint32, in.row[n+1])
	if len(in.from) >= packFrom && n <= stateMask+1 {
		in.table = rateTable(c, members)
	}
	if in.table == nil {
		in.rate = make([]float64, len(in.from))
	}
	for i, s := range members {
		for e := c.Row[s]; e < c.Row[s+1]; e++ {
			j := place[c.To[e]]
			if j < 0 {
				continue
			}
			at := in.row[j+1]
			in.row[j+1]++
			if in.table != nil {
				in.from[at] = uint32(i) | slot(in.table, c.Rate[e])<<stateBits
			} else {
				in.from[at], in.rate[at] = uint32(i), c.Rate[e]
			}
		}
	}
	in.row = in.row[:n+1]
	return in
}

func allStates(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// rateTable returns a hash table of the members' rates, or nil if they are too many.
func rateTable(c *statespace.Chain, members []int32) *[rateSlots]float64 {
	table, used := new([rateSlots]float64), 0
	for _, s := range members {
		for _, rate := range c.Rate[c.Row[s]:c.Row[s+1]] {
			if at := slot(table, rate); table[at] == 0 {
				if used++; used > rateSlots*3/4 {
					return nil
				}
				table[at] = rate
			}
		}
	}
	return table
}

// slot finds where a rate is or belongs, by Fibonacci hashing (Knuth, "The Art of
// Computer Programming", volume 3, section 6.4).
func slot(table *[rateSlots]float64, rate float64) uint32 {
	at := uint32(math.Float64bits(rate) * 0x9e3779b97f4a7c15 >> (32 + stateBits))
	for table[at] != 0 && table[at] != rate {
		at = (at + 1) % rateSlots
	}
	return at
}

func (in *inflow) states() int { return len(in.exit) }

// work is the cost of one product with the first n states.
func (in *inflow) work(n int) float64 { return float64(in.row[n] + 6*n + 20) }

func (in *inflow) transition(e int) (from int32, rate float64) {
	if in.table != nil {
		return int32(in.from[e] & stateMask), in.table[in.from[e]>>stateBits]
	}
	return int32(in.from[e]), in.rate[e]
}

// into returns the flow into state j when the states hold x.
func (in *inflow) into(j int, x []float64) float64 {
	from, table := in.from[in.row[j]:in.row[j+1]], in.table
	var a, b float64
	if table == nil {
		rate := in.rate[in.row[j]:][:len(from)]
		for e, i := range from {
			a += x[i] * rate[e]
		}
		return a
	}
	e := 0
	for ; e < len(from)-3; e += 4 {
		p, q, r, s := from[e], from[e+1], from[e+2], from[e+3]
		a += x[p&stateMask]*table[p>>stateBits] + x[q&stateMask]*table[q>>stateBits]
		b += x[r&stateMask]*table[r>>stateBits] + x[s&stateMask]*table[s>>stateBits]
	}
	for _, p := range from[e:] {
		a += x[p&stateMask] * table[p>>stateBits]
	}
	return a + b
}
