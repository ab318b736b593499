package ctmc

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// mostLadder bounds the numbers that a ladder holds, at 1 GiB.
const mostLadder = 1 << 27

// ladder is scaling and squaring, whose cost grows only with the logarithm of
// the time. Rung k covers a span of unit·2^k; any time is a sum of such spans
// and a rest below unit.
type ladder struct {
	walk       *walk
	unit       float64 // a power of two, so that times split without rounding
	rungs      []rung
	term, next []float64
}

// rung has a row for each state at the start of its span: the chance of each
// state at the end, followed by the integral of each reward.
type rung [][]float64

func newLadder(w *walk) *ladder {
	n := w.in.states()
	_, exponent := math.Frexp(w.rate)
	return &ladder{walk: w, unit: math.Ldexp(1, -exponent-1), term: make([]float64, n), next: make([]float64, n)}
}

// ladderWork estimates the cost of some times up to the horizon, which is
// infinite if the ladder would not fit in memory.
func ladderWork(w *walk, horizon float64, times int) float64 {
	n := w.in.states()
	rungs := max(1, 3+math.Log2(w.rate)+math.Log2(horizon))
	width := n + len(w.rewards)
	if rungs*float64(n*width) > mostLadder {
		return math.Inf(1)
	}
	creep := 25 * (w.in.work(n) + w.earnWork(n))
	return float64(n+times)*creep + rungs*(squareWork(n, width)+float64(times)/2*rowWork(n, width))
}

func rowWork(states, width int) float64 { return float64(states) * (5 + float64(width)/3) }

func (l *ladder) at(b *Budget, t float64) (Point, error) {
	n, width := len(l.term), len(l.term)+len(l.walk.rewards)
	row, next := make([]float64, width), make([]float64, width)
	copy(row, l.walk.solver.start())
	rest := math.Mod(t, l.unit)
	if err := l.creep(b, row, rest); err != nil {
		return Point{}, err
	}
	t -= rest
	for k, span := 0, l.unit; t > 0; k, span = k+1, 2*span {
		if k == len(l.rungs) {
			if err := l.grow(b); err != nil {
				return Point{}, err
			}
		}
		if math.Mod(t, 2*span) != 0 {
			if err := b.spend(rowWork(n, width)); err != nil {
				return Point{}, err
			}
			l.rungs[k].apply(next, row)
			row, next, t = next, row, t-span
		}
	}
	return Point{l.walk.earned(row[:n]), row[n:]}, nil
}

// creep moves a row on from time 0 to a time t below unit, by uniformisation.
// It stops only when no state has anything more to gain, however unlikely.
func (l *ladder) creep(b *Budget, row []float64, t float64) error {
	w, n := l.walk, len(l.term)
	jumps := w.rate * t
	copy(l.term, row)
	before, means := make([]float64, len(w.rewards)), make([]float64, len(w.rewards))
	k, weight := 0.0, 1.0
	for done := t == 0; !done; {
		w.earn(means, l.term, 0, n)
		w.move(l.next, l.term, 0, n)
		l.term, l.next = l.next, l.term
		k++
		weight *= jumps / k
		done = true
		for j, p := range l.term {
			row[j] += weight * p
			done = done && weight*p <= negligible*row[j]
		}
		for i := range before {
			before[i] += means[i]
			row[n+i] += weight * before[i]
			done = done && weight*before[i] <= negligible*row[n+i]
		}
	}
	floats.Scale(math.Exp(-jumps)/w.rate, row[n:])
	restore(row[:n])
	return b.spend(k * (w.in.work(n) + w.earnWork(n)))
}

func (l *ladder) grow(b *Budget) error {
	n, width := len(l.term), len(l.term)+len(l.walk.rewards)
	if (len(l.rungs)+1)*n*width > mostLadder {
		return ErrWork
	}
	r, cells := make(rung, n), make([]float64, n*width)
	for i := range r {
		r[i] = cells[i*width:][:width]
	}
	if len(l.rungs) == 0 {
		for i, row := range r {
			row[i] = 1
			if err := l.creep(b, row, l.unit); err != nil {
				return err
			}
		}
	} else {
		if err := b.spend(squareWork(n, width)); err != nil {
			return err
		}
		l.rungs[len(l.rungs)-1].square(r)
	}
	l.rungs = append(l.rungs, r)
	return nil
}

// apply sets next to row moved on by the rung's span.
func (r rung) apply(next, row []float64) {
	n := len(r)
	clear(next[:n])
	copy(next[n:], row[n:])
	for i, p := range row[:n] {
		if p > 0 {
			floats.AddScaled(next, p, r[i])
		}
	}
	restore(next[:n])
}

// restore makes chances add up to 1. A chance of 1-1e-20 cannot be stored, and
// its error would double with each squaring; the small chances beside it are
// accurate, and this rebuilds it from them.
func restore(chances []float64) {
	sum := 0.0
	for _, p := range chances {
		sum += p
	}
	for i, p := range chances {
		if chances[i] = p / sum; p < tiny {
			chances[i] = 0
		}
	}
}
