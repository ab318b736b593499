package ctmc

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/reach"
)

// Solver answers questions about one chain. Only one goroutine may use it.
type Solver struct {
	chain    *statespace.Chain
	classes  []reach.Class // found when first needed
	limiting *Limiting     // likewise

	seasons []*season // likewise, if the chain has a timetable
	local   []int32   // the number of each state in its season
}

// New returns a solver for c, which must not change afterwards.
func New(c *statespace.Chain) *Solver { return &Solver{chain: c} }

func (s *Solver) start() []float64 {
	p := make([]float64, s.chain.States())
	for _, entry := range s.chain.Start {
		p[entry.State] += entry.Chance
	}
	return p
}

func (s *Solver) allClasses() []reach.Class {
	if s.classes == nil {
		c := s.chain
		s.classes = reach.Graph{Size: c.States(), Next: func(state int) []int32 { return c.To[c.Row[state]:c.Row[state+1]] }}.Classes()
	}
	return s.classes
}

// Limiting is the limiting distribution of a chain, with the mean time that the
// chain spends in each transient state on the way there.
type Limiting struct {
	solver   *Solver
	sojourn  []wide // the mean time in each state that is left for good; else 0
	limit    []wide // the chance of each state in the long run
	closed   [][]int32
	periodic position // see Periodic
}

// Limiting returns the limiting distribution that the chain reaches from its start.
func (s *Solver) Limiting(b *work.Budget) (_ *Limiting, err error) {
	l := s.limiting
	if l == nil && s.chain.Timetable != nil {
		l, err = s.datedLimiting(b)
	} else if l == nil {
		l, err = s.limitingFrom(b, s.start())
	}
	if err == nil {
		s.limiting = l
	}
	return s.limiting, err
}

// limitingFrom passes the probability from class to class. A chain without cycles
// has classes of one state, for which this is plain substitution.
func (s *Solver) limitingFrom(b *work.Budget, start []float64) (*Limiting, error) {
	c, n := s.chain, s.chain.States()
	if err := b.Spend(float64(20*len(c.To) + 50*n)); err != nil {
		return nil, err
	}
	if err := work.Room(stateBytes * n); err != nil {
		return nil, err
	}
	l := &Limiting{solver: s, sojourn: make([]wide, n), limit: make([]wide, n)}
	entries, place := widenAll(start), slices.Repeat([]int32{-1}, n)
	var source []wide
	for _, cl := range s.allClasses() {
		source = source[:0]
		for _, state := range cl.Members {
			source = append(source, entries[state])
		}
		reached := total(source)
		if reached.m == 0 {
			continue
		}
		x, err := s.balance(b, cl, source, place)
		if err != nil {
			return nil, err
		}
		if cl.Closed {
			l.closed = append(l.closed, cl.Members)
			scale := reached.over(total(x))
			for i, state := range cl.Members {
				l.limit[state] = x[i].times(scale)
			}
			continue
		}
		for i, state := range cl.Members {
			l.sojourn[state] = x[i]
			for e := c.Row[state]; e < c.Row[state+1]; e++ {
				entries[c.To[e]] = entries[c.To[e]].plus(x[i].times(widen(c.Rate[e])))
			}
		}
	}
	return l, nil
}

// balance solves x[j]·exit[j] = source[j] + Σ x[i]·rate[i→j] within a class. In
// a closed class the source is left out and x has no particular scale.
func (s *Solver) balance(b *work.Budget, cl reach.Class, source []wide, place []int32) ([]wide, error) {
	if len(cl.Members) == 1 {
		if !cl.Closed {
			source[0] = source[0].over(widen(exitRate(s.chain, int(cl.Members[0]))))
		}
		return source, nil
	}
	in, err := s.inflowOf(cl, place)
	if err != nil {
		return nil, err
	}
	if cl.Closed {
		source = nil
	}
	// Elimination is exact but may fill in, and iteration is lean but may stall.
	// Each gets a short try before either gets a long one.
	n, sweep := in.states(), in.work(in.states())
	if n <= 200 || len(in.from) <= 3*n {
		if x, err := eliminate(b.Part(2e7+300*sweep), in, source); err == nil {
			return x, nil
		}
	}
	if x, err := iterate(b.Part(b.Left()/2), in, source, 1000); err == nil {
		return x, nil
	}
	if x, err := eliminate(b.Part(b.Left()/2), in, source); err == nil {
		return x, nil
	}
	return iterate(b, in, source, mostSweeps)
}

// inflowOf gathers the transitions within a class, if there is room to iterate
// on them. Place is scratch space, and is negative for every state.
func (s *Solver) inflowOf(cl reach.Class, place []int32) (*inflow, error) {
	if err := s.room(cl.Members); err != nil {
		return nil, err
	}
	for i, state := range cl.Members {
		place[state] = int32(i)
	}
	in := newInflow(s.chain, cl.Members, place)
	for _, state := range cl.Members {
		place[state] = -1
	}
	return in, nil
}

// stateBytes is about what any one method needs for each state.
const stateBytes = 128

// room looks whether the inflows of some states will fit in memory, with their
// diagonals and the vectors of one method.
func (s *Solver) room(states []int32) error {
	transitions, bytes := 0, 12
	for _, state := range states {
		transitions += s.chain.Row[state+1] - s.chain.Row[state]
	}
	if transitions >= 16*packFrom && work.Room(bytes*transitions+stateBytes*len(states)) != nil && rateTable(s.chain, states) != nil {
		bytes = 7
	}
	return work.Room(bytes*transitions + stateBytes*len(states))
}

func exitRate(c *statespace.Chain, state int) (sum float64) {
	for _, rate := range c.Rate[c.Row[state]:c.Row[state+1]] {
		sum += rate
	}
	return sum
}

// weigh returns Σ x·reward, for a reward of either sign.
func weigh(x []wide, reward []float64) float64 {
	var gain, loss wide
	for i, r := range reward {
		if r > 0 {
			gain = gain.plus(x[i].times(widen(r)))
		} else if r < 0 {
			loss = loss.plus(x[i].times(widen(-r)))
		}
	}
	return gain.float() - loss.float()
}

// LongRun returns the mean of a reward in the long run.
func (l *Limiting) LongRun(reward []float64) float64 { return weigh(l.limit, reward) }

// Total returns the mean of a reward's integral over all time. It is infinite
// if the chain can end up in a class where the reward's mean is not 0.
func (l *Limiting) Total(reward []float64) (float64, error) {
	var gains, loses bool
	for _, members := range l.closed {
		var gain, loss wide
		for _, state := range members {
			gain = gain.plus(l.limit[state].times(widen(max(0, reward[state]))))
			loss = loss.plus(l.limit[state].times(widen(max(0, -reward[state]))))
		}
		ratio := gain.over(loss).float() // NaN if both are 0
		gains, loses = gains || ratio > 1, loses || ratio < 1
	}
	switch {
	case gains && loses:
		return 0, ErrUndefined
	case gains:
		return math.Inf(1), nil
	case loses:
		return math.Inf(-1), nil
	}
	return finite(weigh(l.sojourn, reward))
}

func finite(x float64) (float64, error) {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return 0, ErrRange
	}
	return x, nil
}

// StdDev returns the standard deviation of the time until a closed class is
// reached. With m its mean, and m' the mean when the chain starts in each state
// in proportion to the time spent there, the second moment is 2mm'. The variance
// is at least m²/states, which bounds what the subtraction can lose (Aldous and
// Shepp, "The least variable phase type distribution is Erlang", 1987).
func (l *Limiting) StdDev(b *work.Budget) (float64, error) {
	if l.solver.chain.Timetable != nil {
		return 0, errDatedSpread
	}
	start, mean := shares(l.sojourn)
	if mean.m == 0 {
		return 0, nil
	}
	again, err := l.solver.limitingFrom(b, start)
	if err != nil {
		return 0, err
	}
	ratio := total(again.sojourn).over(mean).float()
	return finite(mean.float() * math.Sqrt(2*ratio-1))
}
