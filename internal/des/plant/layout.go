package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

// Options says what a Layout is for. The system going down or up, and each
// system failure, is always news to Advance.
type Options struct {
	Costs    bool // every payment is kept track of, and is news
	Capacity bool // capacity is kept track of, and its changes are news
	States   bool // each move in a diagram is news
	// Separate gives every unit and purpose a source of its own, numbered the
	// same way whatever the params. Otherwise equal distributions share one.
	Separate bool
	// SkipIdle leaves out inspections that would find nothing.
	SkipIdle bool
}

// Source is where one kind of time comes from.
type Source struct {
	Dist rng.Dist
	Role Role
}

// fixed reports whether the times can tie with others.
func (s Source) fixed() bool { return s.Dist.Family == rng.Fixed || s.Dist.Family == rng.Empirical }

// Role says what a source's times lead to.
type Role uint8

// The roles.
const (
	Wear   Role = iota // something going wrong: a life, wear in a diagram, a shock
	Upkeep             // repairs, deliveries, inspections and preventive work
	Luck               // uniforms that decide chances
)

// Layout is the fixed part of a plant, which machines share.
type Layout struct {
	*spec.Model
	Structure *structure.Analysis
	Sources   []Source

	tables
	deliveryWiring
	options     Options
	owners      []owner // of the clocks, in the order that breaks ties
	leafOf      []int32 // where each is in the agenda
	lines       []int32 // where each queue of the crews and stocks is in counts
	crews       []*counter
	stocks      []stockWiring
	ranked      bool // some queue has several priorities
	inspections []inspectionWiring
	shocks      []shockWiring

	dependencyLuck []int32
	restrictionsOn [][]*restriction // for each unit
	restricted     []int32          // the units that have any
	maintained     []int32          // units with preventive work
	unsure         []int32          // units that may be failed at the start
	aged           []int32          // units that are not new at the start
	bornDown       []int32          // units whose diagram starts in a down state
	negates        bool             // the system has a not or xor block
	eventfulStart  bool

	fresh          state     // at time 0, before anything is drawn
	handlers       []handler // for each tag, in a machine without fast paths
	firstClocks    []int32   // those that run in fresh, and draw their lengths
	firstEmpirical []int32   // the same, with empirical times
	drawsFirst     bool      // there are such clocks, or aged units
	freeWords      int32

	shared map[Source]int32
}

// tables are the parts of a Layout that nearly every event reads. A Machine has
// its own copy of this struct, which saves following a pointer each time.
type tables struct {
	packing
	wiring  []unitWiring
	graph   []*nodeWiring
	leaves  int32 // of the agenda: the clocks, rounded up to a power of two
	system  int32
	outlet  int32 // see spec.Model.Outlet
	full    int64 // the demand; see spec.Grain
	mayDoom bool  // there are dependencies or restrictions
	pauses  bool
	costs   bool
}

// owner says whose a clock is.
type owner struct {
	ring  func(*Machine, *owner) // nil for the clocks of a unit without a diagram
	id    int32                  // the clock
	index int32                  // the unit, component, stock or common cause
}

// NewLayout wires a model up.
func NewLayout(model *spec.Model, options Options) *Layout {
	l := &Layout{Model: model, Structure: structure.Analyze(model), options: options, shared: map[Source]int32{}}
	l.negates = l.Structure.All().Any(structure.Negation)
	l.system, l.pauses, l.costs = int32(model.System), model.Pause, options.Costs
	l.wireBlocks()
	l.wireUnits()
	l.wireDelivery()
	l.wireLoads()
	l.wireCrews()
	l.wireChains()
	l.wireCounted()
	l.wireIdleInspections()
	l.wireShocks()
	l.wireStocks()
	l.wireCases()
	l.placeClocks()
	l.wireTimers()
	l.prepareStart()
	return l
}

func (l *Layout) source(d rng.Dist, role Role) int32 {
	s := Source{d, role}
	id, ok := l.shared[s]
	if !ok || l.options.Separate {
		id = int32(len(l.Sources))
		l.Sources, l.shared[s] = append(l.Sources, s), id
	}
	return id
}

func (l *Layout) luck() int32 { return l.source(rng.Dist{Family: rng.Uniform, Max: 1}, Luck) }

func (l *Layout) addClock(ring func(*Machine, *owner), index int) int32 {
	id := int32(len(l.owners))
	l.owners = append(l.owners, owner{ring: ring, id: id, index: int32(index)})
	return id
}

// count makes room in state.counts for some counters, and returns the place of the first.
func (l *Layout) count(start ...int32) int32 {
	l.fresh.counts = append(l.fresh.counts, start...)
	return int32(len(l.fresh.counts) - len(start))
}

func (l *Layout) newState() state {
	s := state{
		clocks:  cacheline.Slice[Clock](len(l.owners)),
		agendas: cacheline.Slice[uint64](2 * int(l.leaves) << bit(l.pauses)),
		nodes:   cacheline.Slice[Node](len(l.graph)),
		counts:  cacheline.Slice[int32](len(l.fresh.counts)),
		minima:  cacheline.Slice[uint64](len(l.fresh.minima)),
		free:    cacheline.Slice[uint64](int(l.freeWords)),
	}
	if len(l.maintained) > 0 || slices.ContainsFunc(l.Sources, func(s Source) bool { return s.Role == Wear && s.fixed() }) {
		s.residuals = cacheline.Slice[residuals](len(l.owners))
	}
	if l.pauses {
		s.onCalendar = cacheline.Slice[uint64](len(l.owners)/64 + 1)
		for i := range s.agendas {
			s.agendas[i] = stopped
		}
	}
	return s
}

// Bytes returns about how much of a machine a copy moves.
func (l *Layout) Bytes() int {
	return 64*(len(l.owners)+len(l.graph)) + 16*(int(l.leaves)+len(l.fresh.residuals)) + 8*len(l.fresh.minima)
}

// blanks stands in for a Supply while the start is prepared.
type blanks struct{}

func (blanks) More(int) []float64 { return []float64{1} }

// prepareStart plays the part of time 0 that is the same in every history.
func (l *Layout) prepareStart() {
	m := NewMachine(l, blanks{})
	copy(m.counts, l.fresh.counts)
	copy(m.minima, l.fresh.minima)
	m.step, m.stirred = 1, l.mayDoom
	for i := range m.agenda {
		m.agenda[i] = stopped
	}
	for id := range m.clocks {
		m.clocks[id] = Clock{Due: never, label: label{source: none, leaf: l.leafOf[id]}}
	}
	for id := range m.nodes {
		m.nodes[id].Holder = none
	}
	for id := range int32(len(m.nodes)) {
		m.startNode(id)
	}
	for id := range int32(len(m.nodes)) {
		if id == int32(l.System) || len(l.graph[id].parents) == 0 {
			m.addCaller(l.graph[id], 1)
		}
	}
	for u := range l.wiring {
		m.startUnit(&l.wiring[u])
	}
	for _, w := range l.inspections {
		if !w.onCall {
			m.start(new(l.timer(w.clock, w.first, calendar)))
		}
	}
	for _, w := range l.shocks {
		m.startWear(new(l.timer(w.clock, w.after, wear)), 1)
	}
	if m.formula != nil {
		m.judgeDelivery()
	}
	m.grantRequests()
	m.applyRestrictions()

	l.fresh = m.state
	for id := range m.clocks {
		if c := &m.clocks[id]; c.source != none && !c.fixed {
			l.firstClocks = append(l.firstClocks, int32(id))
		} else if c.source != none && l.Sources[c.source].Dist.Family == rng.Empirical {
			l.firstEmpirical = append(l.firstEmpirical, int32(id))
		}
	}
	l.drawsFirst = len(l.firstEmpirical)+len(l.aged) > 0
	l.eventfulStart = len(l.unsure) > 0 || len(l.bornDown) > 0 || l.negates || m.nodes[l.system].Down
}

// startNode puts a node whose members are ready in its first state.
func (m *Machine) startNode(id int32) {
	w := m.graph[id]
	if b := w.block; b != nil {
		m.nodes[id].Margin = int32(len(b.Members) - b.Need)
		for _, member := range b.Members {
			m.nodes[id].Margin -= int32(bit(m.nodes[member].Down))
		}
		m.nodes[id].Down = downAt(b, m.nodes[id].Margin)
		if b.Kind == spec.Standby {
			for _, member := range w.members[:b.Runs()] {
				m.run(w, member)
			}
		}
	}
	for _, up := range w.parents {
		if up.kind == spec.Standby {
			m.free[up.word] |= up.bit
		}
	}
	if w.metered {
		m.startFlow(w)
	}
}

func (m *Machine) startUnit(w *unitWiring) {
	if w.diagram != nil {
		m.startOtherMoves(w)
		if w.diagram.repairs[0] {
			m.request(w)
		}
		return
	}
	m.startLife(w, 0)
	if w.every > 0 {
		m.start(&w.renew)
	}
}
