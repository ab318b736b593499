package rare

import (
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/des/trial"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// biasedSampler is all that is random in a search. It is the Supply of its machines,
// and hands out one draw at a time, so that none of them holds any back.
type biasedSampler struct {
	_       cacheline.Pad
	sources []plant.Source // the layout's, and then one of uniforms
	pools   *engine.Pools
	ready   [][]float64
	used    []int     // the sources that have drawn in this batch
	stretch []float64 // of each source; 0 for none
	one     [1]float64

	// deep says that the event under way is far into its excursion. The weights of
	// many stretched repairs in a row would vary more than their lengths matter.
	deep    bool
	natural bool    // for now, all draws follow the true law
	tilt    float64 // the likelihood ratio of the event under way
	tilted  float64 // how many of its chances have been drawn
	_       cacheline.Pad
}

// Failures come during the longest repairs, which a long tail makes rare. So a
// share of such repairs has its cumulative hazard stretched by a factor. The
// factor is greater where a repair may have to overrun a delay.
const (
	stretchedShare = 0.3
	tailStretch    = 4
	delayStretch   = 10
)

func newBiasedSampler(layout *plant.Layout) *biasedSampler {
	sources, longTail := layout.Sources, 1.05
	// While others queue behind one repair, the danger grows as a high power of
	// its length, so that even an exponential tail counts as long.
	if len(layout.Crews) > 0 && slices.ContainsFunc(layout.Blocks, func(b spec.Block) bool { return len(b.Members) > b.Need+1 || b.Graph != nil }) {
		longTail = 0.7
	}
	bs := &biasedSampler{sources: append(sources[:len(sources):len(sources)], plant.Source{Dist: rng.Dist{Family: rng.Uniform, Max: 1}})}
	bs.pools, bs.ready = engine.NewPools(bs.sources), cacheline.Slice[[]float64](len(bs.sources))
	delays := delaysOf(sources)
	for _, s := range sources {
		factor := 0.0
		switch {
		case s.Role != plant.Upkeep:
		case slices.ContainsFunc(delays, func(t float64) bool { return t > s.Dist.Mean() && t < s.Dist.AtCumHazard(60) }):
			factor = delayStretch
		case s.Dist.StdDev() > longTail*s.Dist.Mean():
			factor = tailStretch
		}
		bs.stretch = append(bs.stretch, factor)
	}
	return bs
}

// delaysOf returns the times before which some wear hardly ever ends, and after
// which it sets in steeply, as with a battery or a buffer tank.
func delaysOf(sources []plant.Source) (delays []float64) {
	for _, s := range sources {
		if s.Role == plant.Wear && !spec.Memoryless(s.Dist) {
			if onset := s.Dist.AtCumHazard(1e-9); onset > s.Dist.AtCumHazard(1e-3)/10 {
				delays = append(delays, onset)
			}
		}
	}
	slices.Sort(delays)
	return slices.Compact(delays)
}

func (bs *biasedSampler) open(b trial.Batch) {
	b.Start(&bs.pools.Stream, 1, 0)
	for _, source := range bs.used {
		bs.ready[source] = nil
	}
	bs.used = bs.used[:0]
}

func (bs *biasedSampler) beginEvent(deep bool) {
	bs.tilt, bs.tilted, bs.natural, bs.deep = 1, 0, false, deep
}

func (bs *biasedSampler) next(source int) float64 {
	if len(bs.ready[source]) == 0 {
		if bs.ready[source] == nil {
			bs.used = append(bs.used, source)
		}
		bs.ready[source] = bs.pools.More(source)
	}
	x := bs.ready[source][0]
	bs.ready[source] = bs.ready[source][1:]
	return x
}

func (bs *biasedSampler) uniform() float64 { return bs.next(len(bs.sources) - 1) }

func (bs *biasedSampler) exponential() float64 { return -kernel.Log(bs.uniform()) }

// More implements [plant.Supply].
func (bs *biasedSampler) More(source int) []float64 {
	if s := &bs.sources[source]; bs.stretch[source] > 0 && !bs.natural && !bs.deep {
		h, stretch := bs.exponential(), bs.stretch[source]
		if bs.uniform() < stretchedShare {
			h *= stretch
		}
		bs.tilt /= 1 - stretchedShare + float64(stretchedShare/stretch*kernel.Exp(h*(1-1.0/stretch)))
		bs.one[0] = s.Dist.AtCumHazard(h)
	} else {
		bs.one[0] = bs.next(source)
	}
	return bs.one[:]
}

// tiltedChance draws a chance with its unlikely side made likelier, less so for
// each further chance of one event, which keeps their product of weights bounded.
func (bs *biasedSampler) tiltedChance(p float64) bool {
	bs.tilted++
	least := 1 / (2 + bs.tilted)
	return bs.drawAs(p, min(max(p, least), 1-least), &bs.tilt)
}

// drawAs decides a chance p as if it were q, and multiplies a weight by the likelihood ratio.
func (bs *biasedSampler) drawAs(p, q float64, weight *float64) bool {
	if bs.uniform() < q {
		*weight *= p / q
		return true
	}
	*weight *= (1 - p) / (1 - q)
	return false
}
