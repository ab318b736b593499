package engine

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
)

// networks has the network of each graph in a model.
type networks map[*spec.Graph]*flow.Network

func networksOf(m *spec.Model) networks {
	all := networks{}
	for i := range m.Blocks {
		if g := m.Blocks[i].Graph; g != nil {
			all[g] = flow.NewNetwork(g, true)
		}
	}
	return all
}

// spreadPasses is about how often the arcs of a network are gone through until many runs have all settled.
const spreadPasses = 8

// network finds the life of a network block. A vertex is fed for as long as the
// best of its paths lasts, and a path for as long as the worst of its members.
func (c *columns) network(dst []float64, b *spec.Block) {
	n := c.networks[b.Graph]
	count, sources, sinks := n.Vertices()
	lives := c.take(len(b.Members))
	for i, member := range b.Members {
		c.fill(lives[i], member)
	}
	fed, offered := c.take(count), c.take(1)[0]
	for _, column := range fed {
		clear(column)
	}
	for _, v := range sources {
		for i := range dst {
			fed[v][i] = math.Inf(1)
		}
	}
	n.Spread(func(from, to int32, member int) bool {
		if copy(offered, fed[from]); member != spec.None {
			kernel.Min(offered, lives[member])
		}
		kernel.Max(offered, fed[to])
		fed[to], offered = offered, fed[to]
		return !slices.Equal(fed[to], offered)
	})
	copy(dst, fed[sinks[0]])
	for _, v := range sinks[1:] {
		kernel.Min(dst, fed[v])
	}
	c.stack[c.top-1] = offered // the columns have changed places
}

// network marks the runs in which a network block is down.
func (r *bitRunner) network(b *spec.Block) (down runBits) {
	n := r.networks[b.Graph]
	count, sources, sinks := n.Vertices()
	if cap(r.fed) < count {
		r.fed = cacheline.Slice[runBits](count)
	}
	fed := r.fed[:count]
	clear(fed)
	for _, v := range sources {
		for w := range down {
			fed[v][w] = math.MaxUint64
		}
	}
	n.Spread(func(from, to int32, member int) bool {
		var broken runBits
		if member != spec.None {
			broken = r.down[b.Members[member]]
		}
		tail, head, news := &fed[from], &fed[to], uint64(0)
		for w := range broken {
			news |= tail[w] &^ broken[w] &^ head[w]
			head[w] |= tail[w] &^ broken[w]
		}
		return news != 0
	})
	for _, v := range sinks {
		for w := range down {
			down[w] |= ^fed[v][w]
		}
	}
	return down
}
