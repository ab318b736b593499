package statespace

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// firstCensus is the number of states from which it pays to look ahead.
	firstCensus = 1 << 15
	// A census comes sooner for states that take more bytes or more work than these.
	typicalKey, typicalWork = 256, 20_000

	walkLength = 64
	// A census doubles its effort while it is in doubt.
	leastEffort, mostEffort = 1 << 15, 1 << 21
)

// census bounds the number of states that the builder has not met yet, so that a
// chain which is too large is refused long before it has been built up to a limit.
//
// Seeded random walks start from known states. If f1 new states are met by just
// one walk and f2 by two, then at least f1²/(2 f2) more are met by none, however
// unevenly the walks spread (Chao, "Estimating the population size for
// capture-recapture data with unequal catchability", Biometrics 43, 1987).
type census struct {
	*explorer
	random *rand.Rand
	met    map[uint64]meeting // by the hash of a key
	walks  int32
	effort int // in moves played, with a look at a state counted as three

	steps, keyBytes, moves int // summed over the steps that met new states
}

// meeting says which walks have met a state: the first, the last, and how many in all.
type meeting struct {
	first, last, walks int32
	moves              int32 // that lead out of the state
}

// lookAhead takes a census each time that the known states have grown fourfold.
func (b *builder) lookAhead(ctx context.Context) error {
	known := len(b.moves)
	if known < b.nextCensus && len(b.index.arena) < b.nextCensus*typicalKey && b.work < int64(b.nextCensus)*typicalWork {
		return nil
	}
	b.nextCensus *= 4
	c := &census{explorer: newExplorer(b), random: rand.New(rand.NewPCG(uint64(known), 1)), met: map[uint64]meeting{}}
	c.trial.Decide = func(chance float64) bool { return chance >= 1 || chance > 0 && c.random.IntN(2) == 0 }
	before := 0.0
	for effort := leastEffort; effort <= mostEffort; effort *= 2 {
		for ; c.effort+int(c.walks) < effort; c.walks++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			c.walk()
		}
		least, hoped := c.unknown()
		most, limit := c.capacity()
		if least += float64(known); least > most {
			return fmt.Errorf("%w: at least %.2g, more than %s", ErrTooLarge, least, limit)
		}
		// Where the walks spread unevenly, the bound rises as there are more of them.
		if hoped += float64(known); hoped < most/32 || hoped < 1.05*least || hoped < most && math.Abs(hoped/before-1) < 0.2 {
			break
		}
		before = hoped
	}
	return nil
}

// walk ignores the rates. Each walk favours its own sources of events instead,
// so that some walks go far in each direction.
func (c *census) walk() {
	skipped := 0
	if c.b.FirstLife {
		skipped = 1 // Failed
	}
	c.goTo(int32(skipped + c.random.IntN(len(c.b.moves)-skipped)))
	c.hereIs = start
	favour := make([]float64, len(c.here.times))
	for source := range favour {
		favour[source] = c.random.ExpFloat64()
	}
	clocks := c.running(c.here, nil)
	var after []int32
	for steps := 0; steps < walkLength && len(clocks) > 0; {
		k := c.pick(clocks, favour)
		clock := clocks[k]
		clocks = slices.Delete(clocks, k, k+1)
		c.trial.CopyFrom(c.here.Machine)
		if c.effort++; c.trial.play(clock) != nil || c.trial.ended() {
			continue
		}
		// A move that stops many clocks leads to where there are few states, so others are tried first.
		c.effort += 3
		if after = c.running(c.trial, after[:0]); len(after) < len(clocks) {
			continue
		}
		c.here.CopyFrom(c.trial.Machine)
		clocks, after, steps = after, clocks, steps+1
		c.note(len(clocks))
	}
}

// pick draws a place in clocks, in proportion to the favour of their sources.
func (c *census) pick(clocks []int32, favour []float64) (k int) {
	sum := 0.0
	for i, clock := range clocks {
		source, _ := c.here.Running(int(clock))
		if sum += favour[source]; c.random.Float64()*sum < favour[source] {
			k = i
		}
	}
	return k
}

// running appends the clocks that the builder would ring.
func (c *census) running(p *player, clocks []int32) []int32 {
	c.encoder.Twins(p.Machine, c.twins)
	for clock, n := range c.twins {
		if source, speed := p.Running(clock); n > 0 && speed*p.times[source].rate > 0 {
			clocks = append(clocks, int32(clock))
		}
	}
	return clocks
}

func (c *census) note(moves int) {
	c.text = c.encoder.AppendKey(c.text[:0], c.here.Machine)
	hash := c.b.index.hash(c.text)
	if c.b.index.find(c.text, hash) != unknown {
		return
	}
	c.steps, c.keyBytes, c.moves = c.steps+1, c.keyBytes+header+len(c.text), c.moves+moves
	switch m, seen := c.met[hash]; {
	case !seen:
		c.met[hash] = meeting{first: c.walks, last: c.walks, walks: 1, moves: int32(moves)}
	case m.last != c.walks:
		c.met[hash] = meeting{m.first, c.walks, m.walks + 1, m.moves}
	}
}

// unknown returns a cautious lower bound on the number of states that are not known, and
// the value that this bound might reach with more walks.
//
// Late in a life there are few states, with few moves, and all walks meet there. So the
// bound is the best of those on the states with at least some number of moves.
//
// Two walks that meet tend to meet again, so the variance of f2 is taken from the
// pairs of walks. The cautious bound moves f1 and f2 by five standard errors. It
// also adds to f2 25, in case it is too small to have one, and four pairs that run
// together all the way.
func (c *census) unknown() (least, hoped float64) {
	meetings := slices.SortedFunc(maps.Values(c.met), func(a, b meeting) int { return int(b.moves - a.moves) })
	var once, twice, variance float64
	shared, perWalk := map[[2]int32]float64{}, float64(c.steps)/float64(c.walks)
	for i, m := range meetings {
		switch m.walks {
		case 1:
			once++
		case 2:
			pair := [2]int32{m.first, m.last}
			twice, variance = twice+1, variance+2*shared[pair]+1
			shared[pair]++
		}
		if i+1 == len(meetings) || meetings[i+1].moves != m.moves {
			met, stderr := float64(i+1), math.Sqrt(variance)
			fewest := max(0, once-5*math.Sqrt(once))
			least = max(least, met+fewest*fewest/(2*(twice+5*stderr+25+4*perWalk)))
			hoped = max(hoped, met+once*once/(2*max(twice-2*stderr, 0.1)))
		}
	}
	return least, hoped
}

// capacity returns how many states the builder can take, and the limit that says
// so. The states that no walk has met may have shorter keys and fewer moves than
// the others, so those two limits get a margin.
func (c *census) capacity() (most float64, limit string) {
	b, steps := c.b, float64(c.steps)
	most, limit = float64(b.MaxStates), fmt.Sprint("the limit of ", b.MaxStates)
	if n := 1.5 * mostKeyBytes * steps / float64(c.keyBytes); n < most {
		most, limit = n, "the limit on memory allows"
	}
	if n := 2 * float64(b.MaxWork) / float64(b.stepWork) / (3 + float64(c.moves)/steps); n < most {
		most, limit = n, "the limit on work allows"
	}
	return most, limit
}
