package second

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// stage is where a unit stands between one life and the next. A unit with a
// diagram is only ever idle, awaitingCrew, calledForRepair or inRepair, whatever its state.
type stage uint8

const (
	idle stage = iota // no work is wanted or under way
	hidden
	awaitingPart
	awaitingCrew
	calledForRepair
	inRepair
	awaitingPreventive  // and still working
	calledForPreventive // and still working
	inPreventive
)

type unit struct {
	*spec.Component
	component int
	ownLife   rng.Dist
	firstRow  int // of its diagram's states in books.inState

	life, work, preventive, callOut *clock
	transitions                     []*clock

	stage   stage
	ticket  int64 // its place in a queue, or among the jobs that have begun
	state   int
	age     sum
	speed   float64
	pinched bool    // it is supposed to deliver a little less
	periods float64 // multiples of the preventive period that have been set
}

type stock struct {
	shelf    int
	orders   []order // under way, the earliest to arrive first
	delivery *clock
	// deliveredAt is the last ticket before the latest delivery. A unit with a later one has not waited for its part.
	deliveredAt int64
}

type order struct {
	arrival sum
	ticket  int64
}

// strike is a failure from outside that has yet to take effect.
type strike struct {
	unit  spec.Node
	cause int
	waits bool // a restriction has held it back
}

// plant is one history of a model in the making.
type plant struct {
	*spec.Model
	generator
	repairs         bool // false for the _no_repair measures
	wantCapacity    bool
	wantLosses      bool
	peak            float64   // the greatest demand
	levels, atLevel []float64 // of delivery that are asked for, and the time at each

	under      [][]spec.Node // the units of each node, once they have been asked for
	inSystem   []bool
	negated    []bool      // the units under a not or xor block
	topmost    []bool      // the system, and whatever is a member of nothing
	restricted []spec.Node // the units that a sequence or an exclusion may hold back

	clocks []*clock // in the order in which they go at one instant
	units  []unit
	stocks []stock
	begun  []int // the jobs of each crew
	// wanted counts the units that queue for a part or a crew.
	wanted  int
	strikes []strike

	// By node. Between steps, up and was agree; within one, was is the status
	// before it.
	up, was, whatIf   []bool
	inService         []bool
	forbidden, loaded []bool
	wentDown          []int64 // in which step
	refused           []int64 // the step in which a call on it last failed
	freed             []int64 // the step in which it last handed back
	runners           []int   // the standby blocks that run it
	delivers          []float64
	runs              [][]bool // by block and member

	now     sum
	step    int64
	tickets int64
	// starting puts off judging a system with a negation or a Timeline to the end of time 0.
	starting  bool
	lastCause int
	calendar
	books
	accounts

	meter    *meter
	stepSize int64 // roughly how many things a step looks at
	// observer, if set, hears of each life that ends and each state that is entered.
	observer func(u spec.Node, failed bool)
}

func newPlant(m *spec.Model, repairs bool, seed uint64) *plant {
	n := m.Nodes()
	p := &plant{
		Model: m, repairs: repairs,
		under: make([][]spec.Node, n), inSystem: m.Under(m.System), negated: make([]bool, n), topmost: slices.Repeat([]bool{true}, n),
		units: make([]unit, len(m.Units)), stocks: make([]stock, len(m.Stocks)), begun: make([]int, len(m.Crews)),
		up: make([]bool, n), was: make([]bool, n), whatIf: make([]bool, n),
		inService: make([]bool, n), forbidden: make([]bool, n), loaded: make([]bool, n),
		wentDown: make([]int64, n), refused: make([]int64, n), freed: make([]int64, n),
		runners: make([]int, n), delivers: make([]float64, n),
	}
	p.source.Seed(seed)
	p.mapStructure()
	p.systems, p.peak = systemsOf(m), m.PeakDemand()
	p.findRivals()
	rows := 0
	for c := range m.Components {
		component := &m.Components[c]
		for i := range component.Count {
			p.units[component.First+i] = unit{Component: component, component: c, ownLife: ownLife(m, c), firstRow: rows}
		}
		if component.Diagram != nil {
			rows += len(component.Diagram.States)
		}
	}
	causes := len(m.Components) + len(m.CommonCauses) + len(m.Shutdowns())
	p.books = books{inState: make([]float64, rows), failuresBy: make([]float64, causes), downBy: make([]float64, causes)}
	p.makeClocks()
	p.stepSize = int64(len(p.clocks) + n*(1+len(p.restricted)))
	return p
}

// ownLife takes from a component's rate the shares that go to common causes.
func ownLife(m *spec.Model, c int) rng.Dist {
	life, kept := m.Components[c].Life, 1.0
	for _, cause := range m.CommonCauses {
		if slices.Contains(cause.Components, c) {
			kept -= cause.Beta
		}
	}
	life.Rate *= max(0, kept)
	return life
}

func (p *plant) unitsOf(n spec.Node) []spec.Node {
	if p.under[n] == nil {
		p.under[n] = p.UnitsUnder(n)
	}
	return p.under[n]
}

func (p *plant) mapStructure() {
	for _, b := range p.Blocks {
		p.runs = append(p.runs, make([]bool, len(b.Members)))
		for _, member := range b.Members {
			p.topmost[member] = false
		}
	}
	p.topmost[p.System] = true
	for n := spec.Node(p.Nodes() - 1); n >= 0; n-- {
		if b := p.Block(n); b != nil && p.inSystem[n] {
			for _, member := range b.Members {
				p.negated[member] = p.negated[member] || p.negated[n] || b.Kind.Negates()
			}
		}
	}
	for _, members := range slices.Concat(p.Sequences, p.Exclusions) {
		for _, member := range members {
			p.restricted = append(p.restricted, p.unitsOf(member)...)
		}
	}
	slices.Sort(p.restricted)
	p.restricted = slices.Compact(p.restricted)
}

// start begins a new history.
func (p *plant) start() {
	p.now, p.wanted, p.strikes = sum{}, 0, p.strikes[:0]
	p.openBooks()
	p.openAccounts()
	clear(p.begun)
	p.allNew()
	p.startCalendar()
	for s := range p.stocks {
		p.stocks[s].shelf, p.stocks[s].orders = p.Stocks[s].Size, p.stocks[s].orders[:0]
	}
	for i := range p.units {
		p.units[i].stage, p.units[i].periods = idle, 0
	}
	for _, c := range p.clocks {
		p.wind(c)
	}
	cause := 0
	p.starting = !p.Coherent() || p.Phases != nil
	for i := range p.units {
		n, u := spec.Node(i), &p.units[i]
		if u.Diagram != nil {
			p.up[n] = false // to start in a down state is no failure
			p.enter(n, 0, false)
		} else {
			p.renew(n, u.Age)
		}
		if !p.up[n] {
			cause = u.component
		}
	}
	p.endStep(cause, false)
	p.followUp()
	for i := range p.units {
		if u := &p.units[i]; p.chance(u.FailedAtStart) {
			p.strike(spec.Node(i), u.component)
			p.followUp()
		}
	}
	if p.starting {
		p.starting = false
		p.classifyOutage(p.lastCause, false)
		p.followUp()
	}
}

// allNew makes every node up, and lets each standby block run its first members.
func (p *plant) allNew() {
	clear(p.runners)
	for n := range p.up {
		p.up[n], p.was[n] = true, true
	}
	for b := range p.Blocks {
		for i, member := range p.Blocks[b].Members {
			p.runs[b][i] = p.Blocks[b].Kind == spec.Standby && i < p.Blocks[b].Runs()
			if p.runs[b][i] {
				p.runners[member]++
			}
		}
	}
}
