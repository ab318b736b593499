package second

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// rounding is the least difference between two flows that counts.
const rounding = 1e-10

// mostShared bounds the units that have a capacity and lie on several paths.
const mostShared = 12

// sharedUnits lists the units under a node that have a capacity and lie on several paths.
func sharedUnits(m *spec.Model, top spec.Node) (units []spec.Node) {
	paths := make([]int, m.Nodes())
	paths[top] = 1
	for n := spec.Node(m.Nodes() - 1); n >= 0; n-- {
		if b := m.Block(n); b != nil {
			for _, member := range b.Members {
				paths[member] = min(paths[member]+paths[n], 2)
			}
		} else if c := m.ComponentOf(n); paths[n] > 1 && (c.Capacity < 1 || c.Diagram != nil) {
			units = append(units, n)
		}
	}
	return units
}

// flow is the least that any cut can carry. It tries each set of the shared units
// as those that the cut goes through, where they count once.
func (p *plant) flow(part *section, up []bool) float64 {
	least := 1.0
	for cut := 1; len(part.shared) > 0 && cut <= 1<<len(part.shared); cut++ {
		p.charge(p.Nodes())
		carried := 0.0
		p.rateUnits(up)
		for i, n := range part.shared {
			if cut>>i&1 == 1 {
				carried, p.delivers[n] = carried+p.delivers[n], 0
			} else {
				p.delivers[n] = 1
			}
		}
		least = min(least, carried+p.rateBlocks(part, up))
	}
	p.rateUnits(up)
	return min(least, p.rateBlocks(part, up))
}

func (p *plant) rateUnits(up []bool) {
	for i := range p.units {
		switch u := &p.units[i]; {
		case !up[i]:
			p.delivers[i] = 0
		case u.Diagram == nil:
			p.delivers[i] = u.Capacity
		case u.Diagram.States[u.state].Up:
			p.delivers[i] = u.Diagram.States[u.state].Capacity
		default:
			p.delivers[i] = u.Diagram.FirstUp().Capacity
		}
		if p.units[i].pinched {
			p.delivers[i] = max(0, p.delivers[i]-pinch)
		}
	}
}

// rateBlocks works out what each block delivers as if it had its members to itself.
func (p *plant) rateBlocks(part *section, up []bool) float64 {
	for b := range p.Blocks {
		block, n := &p.Blocks[b], len(p.units)+b
		if !part.holds[n] {
			continue
		}
		least, sum := never, 0.0
		for _, member := range block.Members {
			least, sum = min(least, p.delivers[member]), sum+p.delivers[member]
		}
		switch {
		case block.Kind == spec.Threshold:
			p.delivers[n] = sum
		case !up[n]:
			p.delivers[n] = 0
		case block.Kind.Negates():
			p.delivers[n] = 1
		case block.Kind == spec.Series:
			p.delivers[n] = least
		case block.Kind == spec.Standby:
			p.delivers[n] = p.standbyFlow(b, up)
		case block.Kind == spec.Network:
			p.delivers[n] = p.maxFlow(block)
		default:
			p.delivers[n] = sum
		}
	}
	return p.delivers[part.node]
}

// standbyFlow fills with spares the places of members that are only supposed to be down.
func (p *plant) standbyFlow(b int, up []bool) (sum float64) {
	block, running := &p.Blocks[b], 0
	for _, spares := range []bool{false, true} {
		for i, member := range block.Members {
			if up[member] && (!spares && p.runs[b][i] || spares && p.runners[member] == 0 && !p.resting[b] && running < block.Runs()) {
				sum, running = sum+p.delivers[member], running+1
			}
		}
	}
	return sum
}

// connected lets the supply spread along the links until it gets no further.
func connected(block *spec.Block, up []bool) bool {
	g := block.Graph
	works := func(member int) bool { return member == spec.None || up[block.Members[member]] }
	fed := make([]bool, len(g.Junctions))
	for j, junction := range g.Junctions {
		fed[j] = junction.Source && works(junction.Member)
	}
	for spreading := true; spreading; {
		spreading = false
		for _, l := range g.Links {
			if (fed[l.From] && !fed[l.To] || l.Both && fed[l.To] && !fed[l.From]) &&
				works(l.Member) && works(g.Junctions[l.From].Member) && works(g.Junctions[l.To].Member) {
				fed[l.From], fed[l.To], spreading = true, true, true
			}
		}
	}
	for j, junction := range g.Junctions {
		if junction.Sink && !fed[j] {
			return false
		}
	}
	return true
}

// pipe is one way of an edge. Those of an edge are numbered 2k and 2k+1.
type pipe struct {
	from, to int
	room     float64
}

// maxFlow is Ford and Fulkerson's method, up to the demand. Junction j is entered at 2j and left at 2j+1.
func (p *plant) maxFlow(block *spec.Block) (total float64) {
	g := block.Graph
	spring, drain := 2*len(g.Junctions), 2*len(g.Junctions)+1
	var pipes []pipe
	lay := func(from, to, member int) {
		room := 1.0
		if member != spec.None {
			room = p.delivers[block.Members[member]]
		}
		pipes = append(pipes, pipe{from, to, room}, pipe{to, from, 0})
	}
	for j, junction := range g.Junctions {
		if lay(2*j, 2*j+1, junction.Member); junction.Source {
			lay(spring, 2*j, spec.None)
		}
		if junction.Sink {
			lay(2*j+1, drain, spec.None)
		}
	}
	for _, l := range g.Links {
		if lay(2*l.From+1, 2*l.To, l.Member); l.Both {
			lay(2*l.To+1, 2*l.From, l.Member)
		}
	}
	var push func(at int, most float64, seen []bool) float64
	push = func(at int, most float64, seen []bool) float64 {
		if seen[at] = true; at == drain {
			return most
		}
		p.charge(len(pipes) / 4) // most are passed over at a glance
		for i, way := range pipes {
			if way.from == at && way.room > rounding && !seen[way.to] {
				if sent := push(way.to, min(most, way.room), seen); sent > 0 {
					pipes[i].room, pipes[i^1].room = way.room-sent, pipes[i^1].room+sent
					return sent
				}
			}
		}
		return 0
	}
	for sent := 1.0; sent > 0 && total < 1; total += sent {
		sent = push(spring, 1-total, make([]bool, drain+1))
	}
	return total
}

// bookLevel adds a span of time to that of the present delivery.
func (p *plant) bookLevel(delivered, span float64) {
	if i := slices.IndexFunc(p.levels, func(level float64) bool { return math.Abs(level/p.Demanded()-delivered) < p.slack() }); i >= 0 {
		p.atLevel[i] += span
	}
}
