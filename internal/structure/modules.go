package structure

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// Module is a part of a plant that shares no unit, crew, stock, shock or
// dependency with the rest, so that its history is independent of theirs.
type Module struct {
	Units  []spec.Node // ascending
	Blocks []spec.Node // that are made of its units alone; ascending
	// Outputs are the nodes by which the rest of the system knows the module:
	// the highest that are made of its units alone, or else the one unit that
	// nothing couples. Ascending.
	Outputs []spec.Node
	// Couplings say in words what joins the units, such as `crew "fitters"`.
	Couplings []string
}

// ByCalendar returns the analysis for a method that follows the calendar. Fixed phases
// and schedules then join nothing, since the modules are independent at any given
// time. If the plant has phases, do not ask it for the Modules of a FirstLife.
func (a *Analysis) ByCalendar() *Analysis {
	dated := *a
	dated.byCalendar = true
	return &dated
}

// Modules divides the units among modules, in the order of their first units.
// A plant with a feature that it does not know how to take apart is one module.
// Which rules join units depends on the span: a pause joins nothing before the
// first failure, and repairs join more. For the measures without repair, analyse the model without it.
func (a *Analysis) Modules(span spec.Span) []Module {
	p := a.divide(span)
	modules := p.modules()
	// Under down_below, the status of an output must say what it delivers.
	if a.own[a.System].Any(Threshold) && (a.below[a.System].Any(Diagram|Standby|PriorityGate) ||
		slices.ContainsFunc(modules, func(m Module) bool { return len(m.Blocks) > 0 })) {
		p.join("down_below", a.System)
		return p.modules()
	}
	return modules
}

// FlowModules is Modules for what the system delivers, which also depends on which members a standby block runs.
func (a *Analysis) FlowModules() []Module {
	p := a.divide(spec.Window)
	for n := spec.Node(len(a.Units)); int(n) < a.Nodes(); n++ {
		if a.own[n].Any(Standby) && !p.tied[n] {
			p.join(fmt.Sprintf("the block %q", a.NodeName(n)), n)
		}
	}
	return p.modules()
}

func (a *Analysis) divide(span spec.Span) *partition {
	p := newPartition(a)
	if err := a.Check(TimeInvariant | (Timed &^ Buffer).when(a.byCalendar)); err != nil {
		p.joinAll(err.Error())
	} else if a.Phases != nil {
		p.joinByPhases()
	}
	if a.Pause && (span != spec.FirstLife || a.All().Any(Preventive)) {
		p.joinAll("when_down: pause")
	}
	p.joinCrews()
	p.joinByRules()
	if span == spec.FirstLife {
		p.joinFirstPassages()
	}
	return p
}

// Stages divides the plant among the members of the series at its top, as finely
// as its rules allow if crews and pauses are left aside. Each is a way for the
// system to fail. The outputs of a stage are in series.
func (a *Analysis) Stages() []Module {
	p := newPartition(a)
	if err := a.Check(TimeInvariant | Stress | Shifts | CallOut); err != nil {
		p.joinAll(err.Error())
	}
	p.joinByRules()
	for i := range a.Components {
		p.join(fmt.Sprintf("the component %q", a.Components[i].Name), a.UnitsOf(i)...)
	}
	for n := spec.Node(len(a.Units)); int(n) < a.Nodes(); n++ {
		if a.InSeries(n) && !a.needsAll(n) {
			p.join(fmt.Sprintf("the block %q", a.NodeName(n)), n)
		}
	}
	return p.modules()
}

// Reversible reports whether a node that is down may come back.
func (a *Analysis) Reversible(n spec.Node) bool { return a.reversible[n] }

// InSeries reports whether the system is down whenever a node is, because
// nothing but series blocks lie between them.
func (a *Analysis) InSeries(n spec.Node) bool { return a.inSeries[n] }

// needsAll reports whether a node is a static block that is down with any of its members.
func (a *Analysis) needsAll(n spec.Node) bool {
	b := a.Block(n)
	return b != nil && b.Need == len(b.Members) && a.own[n].Any(Series|Parallel)
}

// Static reports whether a block only counts its members: it has no memory,
// and does not act on them.
func (a *Analysis) Static(n spec.Node) bool {
	b := a.Block(n)
	switch a.own[n] &^ (Shared | Trigger | Restriction) {
	case Series, Parallel, Negation, Network, Threshold:
		return true
	case LoadShare:
		return !a.below[n].Any(Overload)
	case Standby: // hot spares that no other block can take
		return !a.below[n].Any(Overload) && !slices.ContainsFunc(b.Members, a.contested) &&
			!slices.ContainsFunc(a.UnitsUnder(n), func(u spec.Node) bool { return a.ComponentOf(u).Dormancy != 1 })
	default:
		return false
	}
}

// contested reports whether several standby blocks can run a node.
func (a *Analysis) contested(n spec.Node) bool {
	blocks := 0
	for _, parent := range a.parents[n] {
		if a.own[parent].Any(Standby) {
			blocks++
		}
	}
	return blocks > 1
}

// partition is a union-find structure over the nodes. A block is joined with
// its members only once a rule has named it.
type partition struct {
	*Analysis
	leader    []spec.Node
	tied      []bool
	couplings []coupling
}

type coupling struct {
	node spec.Node
	why  string
}

func newPartition(a *Analysis) *partition {
	p := &partition{Analysis: a, leader: make([]spec.Node, a.Nodes()), tied: make([]bool, a.Nodes())}
	for n := range p.leader {
		p.leader[n] = spec.Node(n)
	}
	return p
}

// find returns the lowest node of a set, which is a unit once the set has one.
func (p *partition) find(n spec.Node) spec.Node {
	for p.leader[n] != n {
		p.leader[n] = p.leader[p.leader[n]]
		n = p.leader[n]
	}
	return n
}

// join puts some nodes, and all that they are made of, into one module.
func (p *partition) join(why string, nodes ...spec.Node) {
	if len(nodes) == 0 {
		return
	}
	p.couplings = append(p.couplings, coupling{nodes[0], why})
	for todo := slices.Clone(nodes); len(todo) > 0; {
		n := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		x, y := p.find(nodes[0]), p.find(n)
		p.leader[max(x, y)] = min(x, y)
		if !p.tied[n] {
			p.tied[n], todo = true, append(todo, p.members(n)...)
		}
	}
}

func (p *partition) joinAll(why string) {
	nodes := make([]spec.Node, p.Nodes())
	for n := range nodes {
		nodes[n] = spec.Node(n)
	}
	p.join(why, nodes...)
}

// joinByPhases joins the whole plant if its phases are random, or decide which units are in service.
func (p *partition) joinByPhases() {
	for _, phase := range p.Phases {
		if phase.Lasts.Family != rng.Fixed && phase.Lasts.Family != rng.Never {
			p.joinAll(fmt.Sprintf("the random length of the phase %q", phase.Name))
			return
		}
	}
	for n := spec.Node(len(p.Units)); int(n) < p.Nodes() && len(p.Timeline().Members) > 1; n++ {
		if (p.own[n].Any(Standby) || p.own[n].Any(LoadShare) && !p.Static(n)) &&
			slices.ContainsFunc(p.members(n), func(member spec.Node) bool { return p.below[member].Any(Shared) }) {
			p.joinAll(fmt.Sprintf("the phases, which put the members of %q to other uses", p.NodeName(n)))
			return
		}
	}
}

func (p *partition) joinByRules() {
	p.joinBlocks()
	p.joinStocks()
	for i := range p.Components {
		if in := p.Components[i].Inspection; in != nil && !in.ByCalendar() {
			p.join(fmt.Sprintf("the inspections of %q", p.Components[i].Name), p.UnitsOf(i)...)
		}
	}
	for _, cause := range p.CommonCauses {
		p.join(fmt.Sprintf("the common cause %q", cause.Name), p.UnitsOf(cause.Components...)...)
	}
	for _, d := range p.Dependencies {
		p.join(fmt.Sprintf("the dependency on %q", p.Label(d.Trigger)), append(slices.Clip(d.Fails), d.Trigger)...)
	}
	for _, members := range slices.Concat(p.Sequences, p.Exclusions) {
		p.join(fmt.Sprintf("the sequence or exclusion of %q", p.Label(members[0])), members...)
	}
}

func (p *partition) joinBlocks() {
	for n := spec.Node(p.Nodes()) - 1; int(n) >= len(p.Units); n-- {
		if !p.tied[n] && !p.Static(n) && !p.own[n].Any(Timeline) {
			p.join(fmt.Sprintf("the block %q", p.NodeName(n)), n)
		}
	}
}

// joinCrews joins the units that can keep each other waiting. They cannot if their
// crew has a member for each of them whenever it is on duty.
func (p *partition) joinCrews() {
	for i, units := range p.CrewUsers() {
		shifts := p.Crews[i].Shifts
		if len(units) > p.Crews[i].Size || shifts != nil && slices.ContainsFunc(shifts.Values, func(size float64) bool { return size > 0 && int(size) < len(units) }) {
			p.join(fmt.Sprintf("the crew %q", p.Crews[i].Name), units...)
		}
	}
}

// CrewUsers returns the units that each crew works on.
func (a *Analysis) CrewUsers() [][]spec.Node {
	users := make([][]spec.Node, len(a.Crews))
	for u := range spec.Node(len(a.Units)) {
		if c := a.ComponentOf(u); c.Crew != spec.None && (c.Repaired() || c.Preventive != nil) {
			users[c.Crew] = append(users[c.Crew], u)
		}
	}
	return users
}

// joinStocks leaves out a stock that is refilled at once.
func (p *partition) joinStocks() {
	users := make([][]spec.Node, len(p.Stocks))
	for u := range spec.Node(len(p.Units)) {
		if c := p.ComponentOf(u); c.Stock != spec.None {
			users[c.Stock] = append(users[c.Stock], u)
		}
	}
	for i, units := range users {
		if p.Stocks[i].LeadTime != (rng.Dist{Family: rng.Fixed}) {
			p.join(fmt.Sprintf("the stock %q", p.Stocks[i].Name), units...)
		}
	}
}

// joinFirstPassages joins what a first failure does not factor over. It does over
// a series, and over parts that stay down once they are. Whether a redundant
// block has ever been down depends on how the outages of its members overlapped.
func (p *partition) joinFirstPassages() {
	for more := true; more; {
		more = false
		reversible := make([]bool, p.Nodes())
		for n := range spec.Node(p.Nodes()) {
			if p.Reversible(n) && (p.tied[n] || p.Block(n) == nil) {
				reversible[p.find(n)] = true
			}
		}
		for n := range spec.Node(p.Nodes()) {
			reversible[n] = p.Reversible(n) || reversible[p.find(n)] ||
				slices.ContainsFunc(p.members(n), func(member spec.Node) bool { return reversible[member] })
			if reversible[n] && p.Block(n) != nil && p.InSeries(n) && !p.needsAll(n) && !p.tied[n] {
				p.join(fmt.Sprintf("the overlap of their outages in %q", p.NodeName(n)), n)
				more = true
			}
		}
	}
}

func (p *partition) modules() []Module {
	const several = -1
	var modules []Module
	moduleOf := make([]int, p.Nodes())
	for n := range spec.Node(p.Nodes()) {
		switch members := p.members(n); {
		case members != nil:
			moduleOf[n] = moduleOf[members[0]]
			alone := p.Block(members[0]) == nil && !p.tied[members[0]]
			if alone || p.own[n].Any(Timeline) && !p.tied[n] || slices.ContainsFunc(members, func(m spec.Node) bool { return moduleOf[m] != moduleOf[n] }) {
				moduleOf[n] = several
			}
		case p.find(n) == n:
			moduleOf[n], modules = len(modules), append(modules, Module{Units: []spec.Node{n}})
		default:
			moduleOf[n] = moduleOf[p.find(n)]
			modules[moduleOf[n]].Units = append(modules[moduleOf[n]].Units, n)
		}
	}
	for n := range spec.Node(p.Nodes()) {
		read := n == p.System || slices.ContainsFunc(p.parents[n], func(b spec.Node) bool { return moduleOf[b] == several && p.inSystem[b] })
		if moduleOf[n] == several {
			continue
		}
		m := &modules[moduleOf[n]]
		if p.Block(n) != nil {
			m.Blocks = append(m.Blocks, n)
		}
		if read {
			m.Outputs = append(m.Outputs, n)
		}
	}
	for _, c := range p.couplings {
		m := &modules[moduleOf[c.node]]
		m.Couplings = append(m.Couplings, c.why)
	}
	return modules
}
