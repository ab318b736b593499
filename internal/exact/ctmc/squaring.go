package ctmc

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// mostCells bounds the numbers that the powers hold, at 1 GiB.
const mostCells = 1 << 27

// squaring finds the matrix exponential by scaling and squaring (Moler and Van
// Loan, "Nineteen dubious ways to compute the exponential of a matrix", 1978),
// whose cost grows only with the logarithm of the time. Power k covers a span of
// unit·2^k; any time is a sum of such spans and a rest below unit.
type squaring struct {
	walk       *walk
	unit       float64 // a power of two, so that times split without rounding
	powers     []power
	term, next []float64
}

// power has a row for each state at the start of its span: the chance of each
// state at the end, followed by the integral of each reward (Van Loan, "Computing
// integrals involving the matrix exponential", 1978).
type power [][]float64

func newSquaring(w *walk) *squaring {
	n := w.in.states()
	_, exponent := math.Frexp(w.rate)
	return &squaring{walk: w, unit: math.Ldexp(1, -exponent-1), term: make([]float64, n), next: make([]float64, n)}
}

// squaringWork estimates the cost of some times up to the horizon, which is
// infinite if it is more than most, or if the powers would not fit in memory.
func squaringWork(w *walk, horizon float64, times int, most float64) float64 {
	n := w.in.states()
	powers := max(1, 3+math.Log2(w.rate)+math.Log2(horizon))
	width := n + len(w.rewards)
	uniformising := 25 * (w.in.work(n) + w.earnWork(n))
	cost := float64(n+times)*uniformising + powers*(productWork(n, width)+float64(times)/2*rowWork(n, width))
	if cells := powers * float64(n*width); cost > most || cells > mostCells || !w.mayHold(8*(int(cells)+n*width)) {
		return math.Inf(1)
	}
	return cost
}

// mayHold is work.Room, but remembers the last refusal, since each one collects garbage.
func (w *walk) mayHold(bytes int) bool {
	if w.refused > 0 && bytes >= w.refused {
		return false
	}
	if work.Room(bytes) != nil {
		w.refused = bytes
		return false
	}
	return true
}

func rowWork(states, width int) float64 { return float64(states) * (5 + float64(width)/3) }

func (s *squaring) at(b *work.Budget, t float64) (Point, error) {
	n := len(s.term)
	row, err := s.carry(b, append(s.walk.solver.start(), make([]float64, len(s.walk.rewards))...), t)
	if err != nil {
		return Point{}, err
	}
	return Point{s.walk.earned(row[:n]), row[n:]}, nil
}

// carry moves a row on from time 0, and may overwrite it.
func (s *squaring) carry(b *work.Budget, row []float64, t float64) ([]float64, error) {
	n, width := len(s.term), len(row)
	next := make([]float64, width)
	rest := math.Mod(t, s.unit)
	if err := s.uniformise(b, row, rest); err != nil {
		return nil, err
	}
	t -= rest
	for k, span := 0, s.unit; t > 0; k, span = k+1, 2*span {
		if k == len(s.powers) {
			if err := s.grow(b); err != nil {
				return nil, err
			}
		}
		if math.Mod(t, 2*span) != 0 {
			if err := b.Spend(rowWork(n, width)); err != nil {
				return nil, err
			}
			s.powers[k].apply(next, row)
			row, next, t = next, row, t-span
		}
	}
	return row, nil
}

// uniformise moves a row on from time 0 to a time t of at most startJumps jumps.
// It stops only when no state has anything more to gain, however unlikely.
func (s *squaring) uniformise(b *work.Budget, row []float64, t float64) error {
	w, n := s.walk, len(s.term)
	jumps := w.rate * t
	copy(s.term, row)
	before, means := make([]float64, len(w.rewards)), make([]float64, len(w.rewards))
	k, weight := 0.0, 1.0
	for done := t == 0; !done; {
		w.earn(means, s.term, 0, n)
		w.move(s.next, s.term, 0, n)
		s.term, s.next = s.next, s.term
		k++
		weight *= jumps / k
		done = true
		for j, p := range s.term {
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
	normalise(row[:n])
	return b.Spend(k * (w.in.work(n) + w.earnWork(n)))
}

func (s *squaring) grow(b *work.Budget) (err error) {
	var r power
	if len(s.powers) > 0 {
		r, err = s.powers[len(s.powers)-1].squared(b, len(s.powers))
	} else {
		r, err = newPower(len(s.term), len(s.term)+len(s.walk.rewards), 0)
		for i := 0; err == nil && i < len(r); i++ {
			r[i][i] = 1
			err = s.uniformise(b, r[i], s.unit)
		}
	}
	if err == nil {
		s.powers = append(s.powers, r)
	}
	return err
}

// newPower returns one of zeros, if there is room for it beside some others. Its rows lie together.
func newPower(n, width, others int) (power, error) {
	if (others+1)*n*width > mostCells {
		return nil, work.ErrLimit
	}
	if err := work.Room(2 * 8 * n * width); err != nil {
		return nil, err
	}
	r, cells := make(power, n), make([]float64, n*width)
	for i := range r {
		r[i] = cells[i*width:][:width]
	}
	return r, nil
}

// squared returns the power for twice the span.
func (m power) squared(b *work.Budget, others int) (power, error) {
	r, err := newPower(len(m), len(m[0]), others)
	if err == nil {
		err = b.Spend(productWork(len(m), len(m[0])))
	}
	if err == nil {
		m.square(r)
	}
	return r, err
}

// apply sets next to row moved on by the power's span.
func (m power) apply(next, row []float64) {
	n := len(m)
	clear(next[:n])
	copy(next[n:], row[n:])
	for i, p := range row[:n] {
		if p > 0 {
			floats.AddScaled(next, p, m[i])
		}
	}
	normalise(next[:n])
}

// normalise makes chances add up to 1. A chance of 1-1e-20 cannot be stored, and
// its error would double with each squaring; the small chances beside it are
// accurate, and this rebuilds it from them.
func normalise(chances []float64) {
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
