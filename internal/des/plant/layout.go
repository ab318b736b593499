package plant

import (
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
	// Under a Timeline, the delivery and the demand can change with no event. With Levels each such change is
	// one, and is news. With Culprits each is one while there is a shortfall. Both need Capacity.
	Levels, Culprits bool
	// Separate gives every unit and purpose a source of its own, numbered the
	// same way whatever the params. Otherwise equal distributions share one.
	Separate bool
	// Uncounted says that nobody asks for failures or their causes, so a planned outage need not be told from one.
	Uncounted bool
	// SkipIdle leaves out inspections that would find nothing.
	SkipIdle bool
	// Held leaves the calendar to a driver; see Machine.Turn.
	Held bool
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
	timeWiring
	options     Options
	owners      []owner // of the clocks, in the order that breaks ties
	queues      []int32 // where each queue of the crews and stocks is in counts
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
	pauses         bool // while the system is down, or in a shutdown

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
	wiring    []unitWiring
	graph     []*nodeWiring
	firstLeaf int32 // of the trees of the agenda, which have a leaf for each clock
	system    int32
	outlet    int32 // see spec.Model.Outlet; none under a Timeline
	full      int64 // the demand; see spec.Grain
	mayDoom   bool  // there are dependencies or restrictions
	costs     bool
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
	l.wireTimeline()
	l.wireUnits()
	l.wireStresses()
	l.wireDelivery()
	l.wireLoads()
	l.wireCrews()
	l.wireChains()
	l.wireCounted()
	l.wireIdleInspections()
	l.wireShocks()
	l.wireStocks()
	l.wireCases()
	l.wireTimers()
	l.wireRoutines()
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
