package plan

import (
	"math"
	"slices"
)

// All in nanoseconds: what a batch should take, and what a run may spend on a
// plain experiment with long samples, and on all the rare experiments together.
const (
	batchWork  = 5e6
	sparseWork = 1500
	rareWork   = 1500
)

// evenShare is the part of their work that rare experiments share evenly, since a pilot is rough.
const evenShare = 0.3

// Weighted samples vary, so their health checks want more than the fewest. The first runs
// hold healthySamples of each rare experiment, as far as healthyWork allows for all of them.
const healthySamples, healthyWork = 100, 10e9

const largestBatch = 1 << 15

// size thins out the long samples and fixes the size of a batch.
func (p *Plan) size() {
	var rare, effort float64
	for _, part := range p.parts {
		if part.method == Rare {
			rare, effort = rare+1, effort+part.effort
		}
	}
	least := int64(1)
	for _, part := range p.parts {
		if part.Sparse {
			share, fewest, most := float64(sparseWork), 32.0, 64.0
			if part.method == Rare {
				share, fewest, most = rareWork/min(rare, 8), max(fewest, min(healthySamples, healthyWork/rare/part.Work)), 512
				if effort > 0 { // by their pilots, so that the rows reach one precision together
					share *= evenShare + float64((1-evenShare)*rare*part.effort/effort)
				}
			}
			part.stride = int64(min(max(math.Ceil(part.Work/share), 1), 1e12))
			if part.stride > 1 {
				part.head = int64(min(max(2e8/part.Work, fewest), most))
			}
		}
		part.batch = batchSize(part.Work, part.LeastBatch)
		p.Work += part.Work / float64(part.stride)
		least = max(least, part.LeastBatch)
	}
	p.Batch = batchSize(p.Work, least)
}

func batchSize(work float64, least int64) int64 {
	size := int64(largestBatch)
	for size > 1 && float64(size)*work > batchWork && (size > least || float64(size)*work >= 100*batchWork) {
		size /= 2
	}
	return size
}

// Follow makes a plan take as many samples as another does, in the same
// batches, so that their runs pair up. It reports whether the two are alike
// enough for that.
func (p *Plan) Follow(lead *Plan) bool {
	if !slices.EqualFunc(p.parts, lead.parts, func(a, b *part) bool { return a.key == b.key && a.Engine == b.Engine }) {
		return false
	}
	p.Batch, p.Work = lead.Batch, 0
	for i, part := range p.parts {
		if part.method != Rare { // weighted runs do not pair, and their cost can differ greatly
			part.head, part.stride, part.batch = lead.parts[i].head, lead.parts[i].stride, lead.parts[i].batch
		}
		p.Work += part.Work / float64(part.stride)
	}
	return true
}

// Cost returns about how many nanoseconds the first so many runs take.
func (p *Plan) Cost(runs int64) (work float64) {
	for _, part := range p.parts {
		work += float64(float64(part.samples(runs)) * part.Work)
	}
	return work
}
