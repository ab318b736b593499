package kernel

import "math"

// A step word is a float64, the mean time spent in a state (perhaps +Inf),
// whose low 16 bits are replaced by the state's number and a flag.
const (
	StateMask = 1<<15 - 1 // the state's number
	StopFlag  = 1 << 15   // a walker that enters the state stops
)

// Walkers are runs of a Markov chain that advance side by side.
type Walkers struct {
	Time []float64 // when each entered its state
	Step []uint64  // the step word of that state
	Run  []uint64  // carried along unchanged
}

// Table holds an alias table for each state, of 1<<Shift columns, Shift >= 1.
// Column c leads to the step word Next[2c] with probability Cut[c]/2^64, and
// otherwise to Next[2c+1] (Walker, "An efficient method for generating discrete
// random variables with general distributions", 1977).
type Table struct {
	Shift uint
	Cut   []uint64
	Next  []uint64
}

// Jump moves the first n walkers of going to their next states. Walker i waits
// waits[i] > 0 times its state's mean, and bits[i] picks where it goes. Those
// that pass the horizon or enter a state with [StopFlag] are written to the
// start of stopped, with their new time and step; the rest close ranks in
// going. Both keep their order, and Jump returns how many each holds.
//
// The slices of going and stopped have room for n+8 elements, and any beyond
// those returned may be overwritten. Every walker's state must be in the table:
// the assembly does not check.
func Jump(t *Table, going, stopped *Walkers, n int, bits []uint64, waits []float64, horizon float64) (left, out int) {
	if n == 0 {
		return 0, 0
	}
	if min(going.room(), stopped.room()) < n+Lanes || len(t.Cut) == 0 || len(t.Next) != 2*len(t.Cut) {
		panic("kernel: Jump needs a whole table and room for n+8 walkers")
	}
	left = jump(t, going, stopped, bits[:n], waits[:n], horizon)
	return left, n - left
}

func (w *Walkers) room() int { return min(cap(w.Time), cap(w.Step), cap(w.Run)) }

// jumpGo writes each walker to both sides and advances only one of them, since
// a branch on chance cannot be predicted.
func jumpGo(t *Table, going, stopped *Walkers, words []uint64, waits []float64, horizon float64) (left int) {
	n, shift, cut, table := len(words), t.Shift&63, t.Cut, t.Next
	times, states, runs := going.Time[:n], going.Step[:n], going.Run[:n]
	endTimes, endStates, endRuns := stopped.Time[:n], stopped.Step[:n], stopped.Run[:n]
	for i, word := range words {
		step, run := states[i], runs[i]
		time := math.FMA(waits[i], math.Float64frombits(step&^(StateMask|StopFlag)), times[i])
		cell := int((step&StateMask)<<shift | word>>(-shift&63))
		next := table[2*cell+oneIf(word<<shift >= cut[cell])]
		times[left], states[left], runs[left] = time, next, run
		endTimes[i-left], endStates[i-left], endRuns[i-left] = time, next, run
		left += oneIf(time <= horizon) & oneIf(next&StopFlag == 0)
	}
	return left
}
