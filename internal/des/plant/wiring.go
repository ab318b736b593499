package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
	"github.com/mcsim/mcsim/rng"
)

func (l *Layout) wireBlocks() {
	l.graph = make([]nodeWiring, l.Nodes())
	for u := range l.Units {
		l.graph[u].mendable = l.ComponentOf(spec.Node(u)).Repaired() || l.ComponentOf(spec.Node(u)).Preventive != nil
	}
	for id := range l.graph {
		l.graph[id].inSystem = l.Structure.InSystem(spec.Node(id))
	}
	standbys := make([]int, l.Nodes())
	for id := len(l.Units); id < l.Nodes(); id++ {
		w, b := &l.graph[id], l.Block(spec.Node(id))
		w.block, w.need = b, int32(b.Need)
		negated := l.Structure.Below(spec.Node(id)).Any(structure.Negation)
		for place, member := range b.Members {
			l.graph[member].parents = append(l.graph[member].parents, link{int32(id), int32(place), b.Kind, negated})
			w.mendable = w.mendable || l.graph[member].mendable
			if b.Kind == spec.Standby {
				standbys[member]++
			}
		}
		if b.Kind == spec.Standby {
			w.free, w.luck = l.freeWords, l.luck()
			l.freeWords += int32(len(b.Members)+63) / 64
		}
	}
	for id := l.Nodes() - 1; id >= len(l.Units); id-- {
		w := &l.graph[id]
		for _, member := range w.block.Members {
			w.shares = w.shares || w.block.Kind == spec.Standby && standbys[member] > 1
		}
	}
}

func (l *Layout) wireUnits() {
	l.wiring = make([]unitWiring, len(l.Units))
	lives := l.OwnLives()
	for i := range l.Components {
		c := &l.Components[i]
		var diagram *diagramWiring
		if c.Diagram != nil {
			diagram = newDiagramWiring(c.Diagram)
			diagram.census = l.count(make([]int32, len(c.Diagram.States))...)
			l.fresh.counts[diagram.census] = int32(c.Count)
		}
		for u := c.First; u < c.First+c.Count; u++ {
			w := &l.wiring[u]
			*w = unitWiring{Component: c, component: int32(i), diagram: diagram, renewal: none, repair: none, inspection: int32(len(l.inspections))}
			w.crew, w.stock, w.hidden = int32(c.Crew), int32(c.Stock), c.Inspection != nil
			w.dormancy, w.repairCost, w.botches, w.keepsAge = c.Dormancy, c.Costs.Repair, c.RepairSuccess < 1, c.RepairKeepsAge > 0
			if diagram != nil {
				l.wireDiagram(u)
			} else {
				l.wireLife(u, lives[i])
			}
			if w.luck = l.luck(); c.FailedAtStart > 0 {
				l.unsure = append(l.unsure, int32(u))
			}
		}
		if in := c.Inspection; in != nil {
			l.inspections = append(l.inspections, inspectionWiring{
				component: int32(i), clock: l.clock(ringInspection, len(l.inspections)),
				first: l.source(in.First, Upkeep), every: l.source(in.Every, Upkeep),
			})
		}
	}
	slices.Sort(l.unsure)
}

func (l *Layout) wireLife(u int, life rng.Dist) {
	w := &l.wiring[u]
	w.clock, w.life = l.clock(ringUnit, u), l.source(life, Wear)
	l.ageing = append(l.ageing, w.clock)
	if w.Repaired() {
		w.repair, w.botch = l.source(w.Repair, Upkeep), l.luck()
		w.hazard = l.source(rng.Dist{Family: rng.Exponential, Rate: 1}, Wear)
	}
	if p := w.Preventive; p != nil {
		w.renewal = l.clock(ringPreventive, u)
		w.renew = l.source(rng.Dist{Family: rng.Fixed, Location: p.AtAge + p.Every}, Upkeep)
		w.takes = l.source(p.Takes, Upkeep)
		w.atAge, w.every, w.renewalCost, w.renewsAtOnce = p.AtAge, p.Every, w.Costs.Preventive, p.Takes == rng.Dist{Family: rng.Fixed}
		if p.AtAge > 0 {
			l.ageing = append(l.ageing, w.renewal)
		}
		l.maintained = append(l.maintained, int32(u))
	}
}

func (l *Layout) wireDiagram(u int) {
	w := &l.wiring[u]
	w.clock = int32(len(l.owners))
	l.diagrams = append(l.diagrams, int32(u))
	for range w.diagram.width {
		l.clock(ringTransition, u)
	}
	if !w.Diagram.States[0].Up {
		l.bornDown = append(l.bornDown, int32(u))
	}
	if u > w.First && !l.options.Separate {
		w.moves = l.wiring[w.First].moves
		return
	}
	for i := range w.Diagram.Transitions {
		t, role := &w.Diagram.Transitions[i], Upkeep
		if isWear(w.Diagram, t) {
			role = Wear
		}
		w.moves = append(w.moves, l.source(t.After, role))
	}
}

func (l *Layout) wireLoads() {
	for id := len(l.Units); id < l.Nodes(); id++ {
		block := &l.graph[id]
		if block.block.Kind != spec.LoadShare {
			continue
		}
		for _, member := range block.block.Members {
			for _, u := range l.UnitsUnder(member) {
				w := &l.wiring[u]
				if len(w.Overload) == 0 || !l.hasSay(int32(id), int32(u)) {
					continue
				}
				if n := len(w.loads); n == 0 || w.loads[n-1].block != int32(id) {
					block.carriers = append(block.carriers, int32(u))
				}
				w.loads = append(w.loads, load{int32(id), int32(member)})
				block.steps = max(block.steps, int32(len(w.Overload)))
			}
		}
	}
}

// wireCounter makes a crew or a stock with a queue for each priority among its
// users, and tells each of their units which one to join.
func (l *Layout) wireCounter(size int, users []*spec.Component, line func(*unitWiring) *int32) counter {
	var priorities []int
	for _, c := range users {
		priorities = append(priorities, -c.Priority)
	}
	slices.Sort(priorities)
	priorities = slices.Compact(priorities)
	l.ranked = l.ranked || len(priorities) > 1
	c := counter{free: l.count(int32(size)), queues: int32(len(priorities))}
	l.count(slices.Repeat([]int32{none, none}, len(priorities))...)
	for i := range c.queues {
		l.lines = append(l.lines, c.line(i))
	}
	for _, user := range users {
		rank, _ := slices.BinarySearch(priorities, -user.Priority)
		for u := user.First; u < user.First+user.Count; u++ {
			*line(&l.wiring[u]) = c.line(int32(rank))
		}
	}
	return c
}

// usersOf groups the components by their crew or their stock.
func (l *Layout) usersOf(n int, which func(*spec.Component) int) [][]*spec.Component {
	users := make([][]*spec.Component, n)
	for i := range l.Components {
		if c := &l.Components[i]; which(c) != spec.None {
			users[which(c)] = append(users[which(c)], c)
		}
	}
	return users
}

func (l *Layout) wireCrews() {
	for i, users := range l.usersOf(len(l.Crews), func(c *spec.Component) int { return c.Crew }) {
		l.crews = append(l.crews, l.wireCounter(l.Crews[i].Size, users, func(w *unitWiring) *int32 { return &w.crewLine }))
	}
}

func (l *Layout) wireStocks() {
	for i, users := range l.usersOf(len(l.Stocks), func(c *spec.Component) int { return c.Stock }) {
		stock := &l.Stocks[i]
		w := stockWiring{
			counter: l.wireCounter(stock.Size, users, func(w *unitWiring) *int32 { return &w.stockLine }),
			lead:    l.source(stock.LeadTime, Upkeep),
			clocks:  int32(stock.Size),
		}
		for _, c := range users {
			w.clocks += int32(c.Count)
		}
		w.idle, w.firstClock = l.count(w.clocks), int32(len(l.owners))
		for range w.clocks {
			l.count(l.clock(ringDelivery, i))
		}
		l.stocks = append(l.stocks, w)
	}
}

func (l *Layout) wireShocks() {
	for i, cause := range l.CommonCauses {
		l.shocks = append(l.shocks, shockWiring{l.clock(ringShock, i), l.source(cause.After, Wear), l.luck()})
		l.ageing = append(l.ageing, l.shocks[i].clock)
	}
}

// wireChains wires the dependencies and the restrictions.
func (l *Layout) wireChains() {
	for i, d := range l.Dependencies {
		l.graph[d.Trigger].triggers = append(l.graph[d.Trigger].triggers, int32(i))
		l.dependencyLuck = append(l.dependencyLuck, l.luck())
	}
	l.restrictionsOn = make([][]*restriction, len(l.Units))
	for i, members := range slices.Concat(l.Sequences, l.Exclusions) {
		r := &restriction{members, i >= len(l.Sequences)}
		for _, member := range members {
			for _, u := range l.UnitsUnder(member) {
				l.restrictionsOn[u] = append(l.restrictionsOn[u], r)
			}
		}
	}
	for u, on := range l.restrictionsOn {
		if len(on) > 0 {
			l.restricted = append(l.restricted, int32(u))
		}
	}
	l.mayDoom = len(l.Dependencies) > 0 || len(l.restricted) > 0
}

// wireCounted finds the nodes whose changes climb along a single path.
func (l *Layout) wireCounted() {
	for id := range l.graph {
		w := &l.graph[id]
		if w.counted = none; len(w.parents) != 1 || len(w.triggers) > 0 {
			continue
		}
		if up := w.parents[0]; !up.negated && (up.kind == spec.Series || up.kind == spec.Parallel) {
			w.counted = up.block
		}
	}
}
