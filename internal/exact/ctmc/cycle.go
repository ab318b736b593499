package ctmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
)

// Looked at once in each round of its timetable, a chain is one in discrete time. This file
// finds that embedded chain, and from it far times, whole lives and the long run.

const (
	// A distribution has settled once no chance changes by more than this share in a round. As that
	// takes at most mostRounds, the changes that are still to come add up to about a hundred times as much.
	settled    = 1e-12
	mostRounds = 2000
	// mostEmbedded bounds the states of an embedded chain, whose matrix is dense.
	mostEmbedded = 4096
	// Walking through fewRounds is cheaper than looking for a cycle.
	fewRounds = 16
)

// cycle is the embedded chain. Each of its states stands for a distribution of the basis.
// If the chain settles, it is lumped: the basis is just the settled distribution, with
// Failed before it in a first life. Otherwise the basis has each state by itself.
type cycle struct {
	from   position
	basis  [][]float64
	lumped bool
	start  []float64 // the chance of each at from
	powers []power   // of 1, 2, 4 ... rounds
}

// findCycle may spend the work of about so many rounds. It leaves the cycle nil if that is too little.
func (c *multiphase) findCycle(rounds float64) error {
	origin := c.first.copy()
	if err := c.toOrigin(&origin); err != nil {
		return err
	}
	n, now, found := len(origin.chances), origin.copy(), (*cycle)(nil)
	for k := 0.0; found == nil && k < min(rounds, float64(n), mostRounds); k++ {
		before, _ := c.living(now.chances)
		if err := c.round(&now); err != nil {
			return err
		}
		if after, sum := c.living(now.chances); sum > 1e-200 && slices.EqualFunc(before, after, func(a, b float64) bool { return math.Abs(a-b) <= settled*b }) {
			found = &cycle{from: now, lumped: true, basis: [][]float64{after}, start: []float64{sum}}
		}
	}
	switch {
	case found != nil && c.Absorbs:
		found.basis, found.start = append([][]float64{unitVector(n, statespace.Failed)}, found.basis...), []float64{now.chances[statespace.Failed], found.start[0]}
	case found != nil:
	case rounds < 2*float64(n) || n > mostEmbedded:
		c.tried = rounds
		return nil
	default:
		if err := work.Room(24 * n * n); err != nil {
			return err
		}
		found = &cycle{from: origin, start: origin.chances}
		for k := range n {
			found.basis = append(found.basis, unitVector(n, k))
		}
	}
	return c.measure(found)
}

func unitVector(n, k int) []float64 {
	v := make([]float64, n)
	v[k] = 1
	return v
}

// living returns the distribution given that the first life goes on, and the chance of that.
func (c *multiphase) living(chances []float64) ([]float64, float64) {
	if chances = slices.Clone(chances); c.Absorbs {
		chances[statespace.Failed] = 0
	}
	sum := floats.Sum(chances)
	floats.Scale(1/sum, chances)
	return chances, sum
}

// roundFrom plays one round from a distribution.
func (c *multiphase) roundFrom(y *cycle, chances []float64) (position, error) {
	s := y.from
	s.chances, s.totals = chances, make([]float64, len(c.first.totals))
	err := c.round(&s)
	return s, err
}

// measure finds the matrix of one round.
func (c *multiphase) measure(y *cycle) error {
	matrix, err := newPower(len(y.basis), len(y.basis)+len(c.first.totals), 1)
	if err != nil {
		return err
	}
	for k, chances := range y.basis {
		s, err := c.roundFrom(y, chances)
		if err != nil {
			return err
		}
		if y.lumped {
			if _, sum := c.living(s.chances); c.Absorbs {
				s.chances = []float64{s.chances[statespace.Failed], sum}
			} else {
				s.chances = []float64{1}
			}
		}
		copy(matrix[k], slices.Concat(s.chances, s.totals))
	}
	y.powers, c.cycle = []power{matrix}, y
	return nil
}

// mixture returns the distribution in which each of the basis has a chance.
func (y *cycle) mixture(chances []float64) []float64 {
	sum := make([]float64, len(y.from.chances))
	for k, chance := range chances {
		floats.AddScaled(sum, chance, y.basis[k])
	}
	return sum
}

// skip brings now to the beginning of a round by powers of the matrix, if that is quicker than walking there.
func (c *multiphase) skip(rounds float64) error {
	if ahead := rounds - c.now.rounds; ahead <= fewRounds {
		return nil
	} else if c.cycle == nil && ahead > 2*c.tried {
		if err := c.findCycle(ahead); err != nil {
			return err
		}
	}
	y := c.cycle
	if y == nil || rounds < y.from.rounds {
		return nil
	}
	row, n := slices.Concat(y.start, y.from.totals), len(y.start)
	next := make([]float64, len(row))
	for k, left := 0, rounds-y.from.rounds; left > 0; k++ {
		times := math.Mod(left, 2)
		if left <= float64(n) && k+1 == len(y.powers) {
			times = left
		}
		if err := c.budget.Spend(times * rowWork(n, len(row))); err != nil {
			return err
		}
		for range int(times) {
			y.powers[k].apply(next, row)
			row, next = next, row
		}
		if left = (left - times) / 2; left > 0 && k+1 == len(y.powers) {
			squared, err := y.powers[k].squared(c.budget, len(y.powers))
			if err != nil {
				return err
			}
			y.powers = append(y.powers, squared)
		}
	}
	c.now = y.from
	c.now.chances, c.now.totals, c.now.rounds = y.mixture(row[:n]), row[n:], rounds
	return nil
}

// embedded returns the cycle as a chain in continuous time, with the chances of a round as
// its rates. The mean time in each state is then the mean number of rounds that begin there.
func (y *cycle) embedded() *Solver {
	c := &statespace.Chain{Row: []int{0}}
	for from, row := range y.powers[0] {
		for to, chance := range row[:len(y.start)] {
			if to != from && chance > 0 {
				c.To, c.Rate = append(c.To, int32(to)), append(c.Rate, chance)
			}
		}
		c.Row = append(c.Row, len(c.To))
	}
	return New(c)
}

// datedLimiting is limitingFrom for a chain with a timetable. Like a reward, the result
// has the numbers of the jumps after the times in the states.
func (s *Solver) datedLimiting(b *work.Budget) (*Limiting, error) {
	if s.chain.Timetable.Partial {
		return nil, statespace.ErrNoPeriod
	}
	c := s.newMultiphase(b, nil, true)
	if err := c.toOrigin(&c.now); err != nil {
		return nil, err
	}
	l := &Limiting{solver: s, limit: make([]wide, s.chain.Places())}
	if c.Period > 0 {
		return l, l.goRound(c)
	}
	last := s.season(c.now.season)
	own, err := last.limitingFrom(b, c.now.chances)
	if err != nil {
		return nil, err
	}
	l.sojourn = widenAll(c.now.totals)
	for k, state := range last.states {
		l.sojourn[state], l.limit[state] = l.sojourn[state].plus(own.sojourn[k]), own.limit[k]
	}
	for _, members := range own.closed {
		states := make([]int32, len(members))
		for i, k := range members {
			states[i] = last.states[k]
		}
		l.closed = append(l.closed, states)
	}
	return l, nil
}

// goRound spreads the limit of the embedded chain, and its visits on the way there, over a round.
func (l *Limiting) goRound(c *multiphase) error {
	bare := l.solver.newMultiphase(c.budget, nil, false)
	if err := bare.findCycle(math.Inf(1)); err != nil {
		return err
	} else if bare.cycle == nil {
		return ErrNoConvergence
	}
	y := bare.cycle
	own, err := y.embedded().limitingFrom(c.budget, y.start)
	for err == nil && c.now.rounds < y.from.rounds {
		err = c.round(&c.now)
	}
	if err != nil {
		return err
	}
	spread := func(onto, weights []wide, per float64) (places []int32) {
		chances, sum := shares(weights)
		if sum.m == 0 || err != nil {
			return nil
		}
		var s position
		s, err = c.roundFrom(y, y.mixture(chances))
		for place, amount := range s.totals {
			if amount > 0 {
				onto[place], places = onto[place].plus(sum.times(widen(amount/per))), append(places, int32(place))
			}
		}
		return places
	}
	l.sojourn = widenAll(c.now.totals)
	spread(l.sojourn, own.sojourn, 1)
	for i := 0; c.Absorbs && i < len(own.closed); i++ { // Total looks at each class for itself
		weights := make([]wide, len(own.limit))
		for _, k := range own.closed[i] {
			weights[k] = own.limit[k]
		}
		l.closed = append(l.closed, spread(l.limit, weights, c.Period))
	}
	if !c.Absorbs {
		l.closed = [][]int32{spread(l.limit, own.limit, c.Period)}
	}
	chances, _ := shares(own.limit)
	l.periodic = y.from
	l.periodic.chances, l.periodic.rounds = y.mixture(chances), 0
	return err
}

// Periodic is Transient for a chain whose timetable has a Period, once it has
// forgotten its start. Time 0 is then the beginning of a period.
func (l *Limiting) Periodic(b *work.Budget, rewards [][]float64) *Transient {
	c := l.solver.newMultiphase(b, rewards, false)
	c.first, c.firstTime = l.periodic, c.Origin
	c.first.totals = make([]float64, len(rewards))
	c.now = c.first.copy()
	return &Transient{multiphase: c}
}
