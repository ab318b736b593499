package engine

import (
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/rng"
)

// Pools supplies a machine with draws from one stream, made a block at a time.
type Pools struct {
	_       cacheline.Pad
	Stream  rng.Stream
	sources []plant.Source
	blocks  [][]float64
	size    int
	_       cacheline.Pad
}

// NewPools returns pools for the sources. They are kept small enough that all
// stay in the processor's cache.
func NewPools(sources []plant.Source) *Pools {
	size := 256
	for size > 8 && size*len(sources) > 8192 {
		size /= 2
	}
	return &Pools{sources: sources, blocks: make([][]float64, len(sources)), size: size}
}

// More implements [plant.Supply].
func (p *Pools) More(source int) []float64 {
	if p.blocks[source] == nil {
		p.blocks[source] = cacheline.Slice[float64](p.size)
	}
	p.sources[source].Dist.Fill(p.blocks[source], &p.Stream)
	return p.blocks[source]
}

// A paired source makes its first few draws for several runs at once, since
// most runs need no more.
const (
	pairedFirst = 4
	pairedLater = 16
	// Past manySources, the draws of many runs would not stay in the cache.
	manySources = 2000
)

// pairedSupply makes the k-th draw of a source in a run depend on nothing else
// than those three numbers and the seed.
type pairedSupply struct {
	_       cacheline.Pad
	stream  rng.Stream
	sources []plant.Source
	keys    []uint64 // stand in for the numbers of the sources, unless nil
	ready   []pairedSource
	group   int64 // how many runs make their first draws together
	batch   trial.Batch
	run     int64
	serial  int64 // counts runs, and tells this one from an earlier one of the same number
	opened  int64 // the serial with which the batch began
	_       cacheline.Pad
}

type pairedSource struct {
	draws         []float64
	group, serial int64 // of the run that last drew
	calls         uint64
}

func newPairedSupply(sources []plant.Source) *pairedSupply {
	p := &pairedSupply{sources: sources, ready: cacheline.Slice[pairedSource](len(sources)), group: 32}
	if len(sources) > manySources {
		p.group = 2
	}
	return p
}

// serve turns to the sources of a layout. A batch must be opened after it.
func (p *pairedSupply) serve(sources []plant.Source, keys []uint64) {
	if p.sources, p.keys = sources, keys; len(sources) > len(p.ready) {
		p.ready = cacheline.Slice[pairedSource](len(sources))
	}
}

func (p *pairedSupply) open(b trial.Batch) { p.batch, p.run, p.opened = b, b.First-1, p.serial }

func (p *pairedSupply) nextRun() {
	p.run++
	p.serial++
}

// More implements [plant.Supply].
func (p *pairedSupply) More(source int) []float64 {
	s, dist := &p.ready[source], &p.sources[source].Dist
	if s.draws == nil {
		s.draws = cacheline.Slice[float64](pairedLater + pairedFirst*int(p.group))
	}
	key := uint64(source)
	if p.keys != nil {
		key = p.keys[source]
	}
	later, first := s.draws[:pairedLater], s.draws[pairedLater:]
	if s.serial == p.serial {
		s.calls++
		p.stream.Seed(p.batch.Seed, p.batch.Experiment, key, uint64(p.run), s.calls)
		dist.Fill(later, &p.stream)
		return later
	}
	if group := p.run / p.group; s.group != group || s.serial <= p.opened {
		s.group = group
		p.stream.Seed(p.batch.Seed, p.batch.Experiment, key, uint64(group), 0)
		dist.Fill(first, &p.stream)
	}
	s.serial, s.calls = p.serial, 0
	return first[p.run%p.group*pairedFirst:][:pairedFirst]
}
