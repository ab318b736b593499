package engine

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// columnPlan is a model that the lifetimes engine can take: a tree without
// repair, in which the life of a block follows from those of its members.
type columnPlan struct {
	*spec.Model
	paces    []pace // of each node
	networks networks
	width    int     // runs in a column
	work     float64 // in steps of columnWork nanoseconds a run
}

// pace says how a node ages as a member of a block. A node has one life to use
// up only if all its units slow down or speed up alike.
type pace struct {
	dormancy float64
	overload []float64
	// Whether the units differ in the one or the other, and whether a standby
	// block, or any block that changes speeds, lies within.
	mixedDormancy, mixedOverload, spares, speeds bool
	warm                                         bool // some unit has a dormancy
	columns                                      int  // that working out its life takes
}

// columnFeatures are those that the lifetimes engine supports.
const columnFeatures = structure.FixedLife | structure.FailedAtStart | structure.Dormancy | structure.Overload |
	structure.Capacity | structure.Crew | structure.Priority | structure.Costs | structure.Pause |
	structure.Series | structure.Parallel | structure.Standby | structure.SwitchFailure | structure.LoadShare | structure.Network

func newColumnPlan(m *spec.Model) (*columnPlan, error) {
	if err := structure.Analyze(m).Check(columnFeatures); err != nil {
		return nil, err
	}
	p := &columnPlan{Model: m, networks: networksOf(m), paces: make([]pace, m.Nodes())}
	for u := range m.Units {
		c := m.ComponentOf(spec.Node(u))
		p.paces[u] = pace{dormancy: c.Dormancy, overload: c.Overload, warm: c.Dormancy > 0, columns: 2}
		p.work += 3
	}
	for n := spec.Node(len(m.Units)); int(n) < m.Nodes(); n++ {
		if err := p.addBlock(n); err != nil {
			return nil, fmt.Errorf("in %q, %w", m.NodeName(n), err)
		}
	}
	for p.width = 512; p.width > 8 && p.width*p.paces[m.System].columns > 1<<16; {
		p.width /= 2
	}
	return p, nil
}

func (p *columnPlan) addBlock(n spec.Node) error {
	b := p.Block(n)
	all := p.paces[b.Members[0]]
	for _, member := range b.Members {
		m := &p.paces[member]
		if b.Kind == spec.Standby && (m.mixedDormancy || m.warm && m.speeds) ||
			b.Kind == spec.LoadShare && (m.mixedOverload || m.warm && m.spares) {
			return fmt.Errorf("the units of %q do not age at one speed", p.NodeName(member))
		}
		all.mixedDormancy = all.mixedDormancy || m.mixedDormancy || m.dormancy != all.dormancy
		all.mixedOverload = all.mixedOverload || m.mixedOverload || !slices.Equal(m.overload, all.overload)
		all.spares, all.speeds, all.warm = all.spares || m.spares, all.speeds || m.speeds, all.warm || m.warm
		all.columns = max(all.columns, m.columns)
	}
	all.spares = all.spares || b.Kind == spec.Standby
	all.speeds = all.speeds || b.Kind == spec.Standby || b.Kind == spec.LoadShare

	size, losses := float64(len(b.Members)), len(b.Members)-b.Need+1
	switch b.Kind {
	case spec.Standby:
		all.columns += b.Need + 2
		p.work += size * float64(b.Need)
	case spec.Network:
		vertices, _, _ := p.networks[b.Graph].Vertices()
		all.columns += len(b.Members) + vertices + 1
		p.work += spreadPasses * float64(len(b.Graph.Links))
	case spec.LoadShare:
		all.columns += len(b.Members)
		p.work += size * float64(losses)
	default:
		all.columns += min(b.Need, losses) + 1
		p.work += size * float64(min(b.Need, losses)) / 8
	}
	p.paces[n] = all
	return nil
}

// speed returns how fast a member of a load_share block ages with some members lost.
func (p *pace) speed(lost int) float64 {
	if lost == 0 || len(p.overload) == 0 {
		return 1
	}
	return p.overload[min(lost, len(p.overload))-1]
}

const columnWork = 2.5
