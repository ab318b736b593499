package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/numeric/reach"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// The chain engine is picked for up to fewStates, and can be forced for up to
// mostStates. Beyond the first, its table no longer fits the cache and takes
// longer to build than it saves.
const (
	fewStates  = 2048
	mostStates = kernel.StateMask + 1
	mostCells  = 1 << 22
)

// chainTable is a Markov chain laid out for kernel.Jump.
type chainTable struct {
	kernel.Table
	chain  *statespace.Chain
	levels []level

	mayNeverFail bool
	home         int     // the state at which a long run regenerates
	cycleEvents  float64 // between two visits to it
}

// newChainTable works out capacity and the states of a diagram only if a window is asked for them.
func newChainTable(ctx context.Context, b Request, kind Kind, forced bool) (*chainTable, error) {
	m := b.Model
	request := statespace.Request{FirstLife: kind == Life, MaxStates: fewStates, MaxWork: 20e6}
	if forced {
		request.MaxStates, request.MaxWork = mostStates, 5e9
	}
	down, capacity := statespace.Reward{Kind: statespace.Down}, statespace.Reward{Kind: statespace.Capacity}
	if request.Rewards = []statespace.Reward{down}; kind == Window && b.asks(spec.MeanCapacity, spec.Shortfall) {
		request.Rewards = append(request.Rewards, capacity)
	}
	var states []statespace.Reward
	for of := 0; m.IsDiagram && kind == Window && b.asks(spec.StateProbability) && of < len(m.Components[0].Diagram.States); of++ {
		states = append(states, statespace.Reward{Kind: statespace.InState, Of: of})
	}
	request.Rewards = append(request.Rewards, states...)
	c, err := statespace.Build(ctx, m, request)
	if err != nil {
		return nil, err
	}
	if kind == Window && c.Fleeting {
		return nil, errors.New("the system can fail and be mended in one instant")
	}

	t := &chainTable{chain: c, levels: make([]level, c.States())}
	for s := range t.levels {
		t.levels[s].down = c.Rewards[down][s]
	}
	for s, delivered := range c.Rewards[capacity] {
		t.levels[s].short = 1 - delivered
	}
	for of, reward := range states {
		for s, share := range c.Rewards[reward] {
			if share == 1 {
				t.levels[s].state = of
			}
		}
	}
	if kind != Life && c.States() <= lumpedStates {
		t.chain, t.levels = lump(c, t.levels)
	}
	switch kind {
	case Life:
		err = t.layOut(kind, func(_, to int) bool { return to == statespace.Failed })
	case LongRun:
		err = t.layOutCycles()
	default:
		err = t.layOut(kind, func(from, to int) bool { return t.levels[from] != t.levels[to] })
	}
	return t, err
}

func (t *chainTable) graph() reach.Graph {
	c := t.chain
	return reach.Graph{Size: c.States(), Next: func(s int) []int32 { return c.To[c.Row[s]:c.Row[s+1]] }}
}

// layOut fills the table, with a flag on the transitions at which a walker is
// handed back. In a long run, the walkers count their failures and their time down.
func (t *chainTable) layOut(kind Kind, stops func(from, to int) bool) error {
	c, widest := t.chain, 2
	for s := range c.States() {
		widest = max(widest, c.Row[s+1]-c.Row[s])
	}
	t.Table = kernel.Table{Shift: uint(bits.Len(uint(widest - 1)))}
	if c.States()<<t.Shift > mostCells {
		return fmt.Errorf("its table would pass the limit of %d cells", mostCells)
	}
	var mayFail []bool
	if kind == Life {
		mayFail = t.graph().LeadsTo(func(s int) bool { return s == statespace.Failed })
	}
	marked := func(s int) bool { return kind == LongRun && t.levels[s].down != 0 }
	for s := range c.States() {
		targets, rates := c.To[c.Row[s]:c.Row[s+1]], c.Rate[c.Row[s]:c.Row[s+1]]
		stay := 1 / sum(rates)
		if mayFail != nil && !mayFail[s] {
			stay, t.mayNeverFail = math.Inf(1), true
		}
		transition := func(i int) uint64 {
			to := s
			if len(targets) > 0 {
				to = int(targets[min(i, len(targets)-1)])
			}
			return uint64(to | oneIf(stops(s, to))*kernel.StopFlag | oneIf(marked(to) && !marked(s))<<kernel.CountShift)
		}
		for i, a := range aliases(rates, 1<<t.Shift) {
			t.Append(stay, marked(s), a.chance, transition(i), transition(a.other))
		}
	}
	return nil
}

func sum(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}

// alias says that cell i stands for outcome i with a chance, and else for another.
type alias struct {
	chance float64
	other  int
}

// aliases spreads outcomes over equally likely cells, by Walker's alias method.
func aliases(weights []float64, cells int) []alias {
	table, mass, all := make([]alias, cells), make([]float64, cells), sum(weights)
	var light, heavy []int
	for i := range mass {
		if table[i].other = i; i < len(weights) {
			mass[i] = weights[i] / all * float64(cells)
		}
		if mass[i] < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for len(light) > 0 && len(heavy) > 0 {
		i, donor := light[len(light)-1], heavy[len(heavy)-1]
		table[i], light = alias{mass[i], donor}, light[:len(light)-1]
		if mass[donor] = max(mass[donor]-(1-mass[i]), 0); mass[donor] < 1 {
			light, heavy = append(light, donor), heavy[:len(heavy)-1]
		}
	}
	return table
}

// layOutCycles takes as home the state that a trial walk visits most often. The
// chain must end up in one closed class whatever happens, for cycles there to
// stand for its long run.
func (t *chainTable) layOutCycles() error {
	transient, closed := t.graph().Transient()
	for transient[t.home] {
		t.home++
	}
	if closed > 1 || len(t.graph().Next(t.home)) == 0 {
		return errors.New("its long run has no state to which it always returns")
	}
	atHome := func(_, to int) bool { return to == t.home }
	if err := t.layOut(LongRun, atHome); err != nil {
		return err
	}
	var stream rng.Stream
	trial.Batch{Seed: trial.PilotSeed}.Start(&stream, 0, 0)
	words, visits := make([]uint64, 1024+16*len(t.levels)), make([]int, len(t.levels))
	stream.Bits(words)
	at := t.home
	for _, word := range words {
		_, transition := t.Pick(uint64(at), word)
		at = int(transition & kernel.StateMask)
		if visits[at]++; visits[at] > visits[t.home] {
			t.home = at
		}
	}
	t.cycleEvents = float64(len(words)) / float64(visits[t.home])
	return t.layOut(LongRun, atHome) // home may have moved
}

// The nanoseconds of one jump of all walkers together, of each walker in it, and of each that stops.
const (
	jumpWork   = 80
	walkerWork = 5
	stopWork   = 30
)

// sideBySide is the most events of runs that are worth making many at a time.
const sideBySide = 1e6

// chainPlan counts on many walkers side by side, unless their runs are too long for that.
func chainPlan(x trial.Experiment, events float64) Plan {
	made := Plan{Experiment: x, Engine: Chain, Work: stopWork + float64(walkerWork*events), Events: events}
	if events < sideBySide {
		made.LeastBatch = walkers / 8
	}
	return made
}
