package ctmc

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// This file carries the distribution of a chain with a Timetable from date to date.

// season is the part of such a chain that holds between two dates, with its states numbered from 0.
type season struct {
	*Solver
	states   []int32
	squaring *squaring // its rewards are the times in each state
	stepped  float64   // the work that has gone into uniformisation
}

func (s *Solver) season(i int32) *season {
	c, all := s.chain, s.chain.Timetable.Seasons
	if s.seasons == nil {
		s.seasons, s.local = make([]*season, len(all)), make([]int32, c.States())
		for _, states := range all {
			for k, state := range states {
				s.local[state] = int32(k)
			}
		}
	}
	if s.seasons[i] == nil {
		own := &statespace.Chain{Row: []int{0}}
		for _, state := range all[i] {
			for _, to := range c.To[c.Row[state]:c.Row[state+1]] {
				own.To = append(own.To, s.local[to])
			}
			own.Rate, own.Row = append(own.Rate, c.Rate[c.Row[state]:c.Row[state+1]]...), append(own.Row, len(own.To))
		}
		solver, one := New(own), []float64{1}
		w := newWalk(solver, nil)
		for k := range all[i] {
			w.rewards = append(w.rewards, reward{k, one, 1})
		}
		s.seasons[i] = &season{Solver: solver, states: all[i], squaring: newSquaring(w)}
	}
	return s.seasons[i]
}

// carry returns the chances after some time, followed by the mean time in each state.
// It goes over to scaling and squaring once uniformisation has cost as much as that would.
func (s *season) carry(b *work.Budget, chances []float64, t float64) ([]float64, error) {
	w, n := s.squaring.walk, len(chances)
	row, jumps := append(make([]float64, 0, 2*n), chances...)[:2*n], w.rate*t
	if math.IsInf(jumps, 0) {
		return nil, ErrRange
	}
	step := w.in.work(n) + w.earnWork(n)
	stepping := 1.5 * jumps * step
	if math.Log2(1+jumps)*rowWork(n, 2*n) < stepping &&
		(s.squaring.powers != nil || squaringWork(w, t, 1, b.Left()) < s.stepped+stepping) {
		return s.squaring.carry(b, row, t)
	}
	if s.stepped += stepping + 20*step; stepping > b.Left() {
		return nil, work.ErrLimit
	}
	pieces, times := math.Ceil(jumps/startJumps), make([]float64, n)
	for range int(pieces) {
		if err := s.squaring.uniformise(b, row, t/pieces); err != nil {
			return nil, err
		}
		for k := range times {
			times[k], row[n+k] = times[k]+row[n+k], 0
		}
	}
	return append(row[:n], times...), b.Spend(300)
}

// position is the distribution of such a chain at a time, with its totals so far.
type position struct {
	season  int32
	chances []float64 // of its states; never changed in place
	totals  []float64

	time   float64 // less the whole rounds
	rounds float64 // of the timetable's period
	next   int     // the date that is yet to come
}

// multiphase follows a chain through its timetable, as a multi-phase Markov model.
type multiphase struct {
	*Solver
	*statespace.Timetable
	budget *work.Budget
	// The totals are the integrals of the rewards. With visits, they are the time
	// in each state and then the number of each jump instead.
	rewards [][]float64
	visits  bool

	first, now position
	firstTime  float64
	cycle      *cycle
	tried      float64 // the most rounds in which no cycle has been found
}

func (s *Solver) newMultiphase(b *work.Budget, rewards [][]float64, visits bool) *multiphase {
	c := &multiphase{Solver: s, Timetable: s.chain.Timetable, budget: b, rewards: rewards, visits: visits}
	c.first = position{chances: make([]float64, len(s.season(0).states)), totals: make([]float64, len(rewards))}
	if visits {
		c.first.totals = make([]float64, s.chain.Places())
	}
	for _, entry := range s.chain.Start {
		c.first.chances[s.local[entry.State]] += entry.Chance
	}
	c.now = c.first.copy()
	return c
}

func (s position) copy() position {
	s.totals = slices.Clone(s.totals)
	return s
}

func (c *multiphase) earn(totals []float64, place int, amount float64) {
	if c.visits {
		totals[place] += amount
	}
	for i, r := range c.rewards {
		totals[i] += amount * r[place]
	}
}

// wait lets time pass with no date.
func (c *multiphase) wait(s *position, until float64) error {
	if !instant.After(until, s.time) {
		return nil
	}
	season := c.season(s.season)
	row, err := season.carry(c.budget, s.chances, until-s.time)
	if err != nil {
		return err
	}
	for k, state := range season.states {
		c.earn(s.totals, int(state), row[len(s.chances)+k])
	}
	s.chances, s.time = row[:len(s.chances)], until
	return c.budget.Spend(2 * float64(len(s.chances)*len(c.rewards)))
}

// pass goes through the dates of the round under way up to a time.
func (c *multiphase) pass(s *position, until float64) error {
	for ; s.next < len(c.Dates) && c.Dates[s.next].Time <= until; s.next++ {
		e := &c.Events[c.Dates[s.next].Event]
		if err := c.wait(s, c.Dates[s.next].Time); err != nil {
			return err
		}
		after := make([]float64, len(c.season(e.Into).states))
		for k, chance := range s.chances {
			c.earn(s.totals, e.Place+k, chance)
			for _, to := range e.Jumps[k] {
				after[c.local[to.State]] += chance * to.Chance
			}
		}
		if err := c.budget.Spend(float64(100 + len(after)*(8+2*len(c.rewards)))); err != nil {
			return err
		}
		s.season, s.chances = e.Into, after
	}
	return nil
}

// toOrigin brings a position from the start to where the rounds begin.
func (c *multiphase) toOrigin(s *position) error {
	if err := c.pass(s, instant.Last(c.Origin)); err != nil {
		return err
	}
	return c.wait(s, c.Origin)
}

// round goes on to the end of the present round, which is one period of the timetable.
func (c *multiphase) round(s *position) error {
	if err := c.pass(s, math.Inf(1)); err != nil {
		return err
	}
	err := c.wait(s, c.Origin+c.Period)
	s.time, s.rounds, s.next = c.Origin, s.rounds+1, c.Repeats
	return err
}

// reach brings now to the last date up to a time, and returns that time less the whole rounds.
func (c *multiphase) reach(t float64) (float64, error) {
	rounds, last := 0.0, instant.Last(t)
	if c.Period > 0 && last > c.Origin {
		rounds = math.Floor((last - c.Origin) / c.Period)
	}
	whole := float64(rounds * c.Period)
	if rounds < c.now.rounds || rounds == c.now.rounds && last-whole < c.now.time {
		c.now = c.first.copy()
	}
	err := c.skip(rounds)
	for err == nil && c.now.rounds < rounds {
		err = c.round(&c.now)
	}
	if err == nil {
		err = c.pass(&c.now, last-whole)
	}
	if err != nil {
		c.now = c.first.copy()
	}
	if rounds > 0 { // a time of very many rounds has no digits left for the rest
		t = min(t-whole, c.Origin+c.Period)
	}
	return t, err
}

func (c *multiphase) at(t float64) (Point, error) {
	t, err := c.reach(c.firstTime + t)
	s := c.now.copy()
	if err == nil {
		err = c.wait(&s, t)
	}
	if err != nil {
		return Point{}, err
	}
	p := Point{Value: make([]float64, len(c.rewards)), Integral: s.totals}
	for k, state := range c.season(s.season).states {
		c.earn(p.Value, int(state), s.chances[k])
	}
	return p, nil
}
