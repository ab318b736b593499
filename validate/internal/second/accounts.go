package second

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// accounts hold the totals of each component, crew and stock since time 0.
type accounts struct {
	unitFailures, lostBy, worked, stockouts []float64
	lost                                    float64

	// These are nil unless the shortfall is to be shared out.
	best   []float64 // what each node delivers when every unit is at its best
	design []float64 // each component's share of the shortfall that there is even then
	routed bool
}

// sameCapacity is the difference that rounding can make.
const sameCapacity = 1e-11

func (p *plant) openAccounts() {
	if p.lost = 0; p.lostBy == nil {
		p.unitFailures, p.lostBy = make([]float64, len(p.Components)), make([]float64, len(p.Components))
		p.worked, p.stockouts = make([]float64, len(p.Crews)), make([]float64, len(p.Stocks))
	}
	for _, totals := range [...][]float64{p.unitFailures, p.lostBy, p.worked, p.stockouts} {
		clear(totals)
	}
}

func (p *plant) recordAccounts(span float64) {
	for crew, busy := range p.busy {
		p.worked[crew] += span * float64(busy)
	}
	if p.best == nil {
		return
	}
	now, best := p.capacity(), p.best[p.System]
	if now < best-sameCapacity {
		p.lost += span * (best - now)
		p.blame(p.System, span*(best-now), p.lostBy)
	}
	if short := 1 - max(now, best); short > sameCapacity {
		p.lost += span * short
		for c, share := range p.design {
			p.lostBy[c] += span * short * share
		}
	}
}

// countStockout is called for a repair that is about to ask for a part.
func (p *plant) countStockout(stock int) {
	spare := p.stocks[stock].shelf
	for i := range p.units {
		if u := &p.units[i]; u.Stock == stock && u.phase == awaitingPart {
			spare--
		}
	}
	if spare <= 0 {
		p.stockouts[stock]++
	}
}

func (p *plant) utilization(crew int) float64 {
	size := float64(p.Crews[crew].Size)
	if p.now.value == 0 {
		return float64(p.busy[crew]) / size
	}
	return p.worked[crew] / (size * p.now.value)
}

// findBest spoils the history under way.
func (p *plant) findBest() {
	p.allNew()
	for i := range p.units {
		p.units[i].state = p.units[i].bestState()
	}
	delivered := p.capacity()
	p.best, p.design = make([]float64, p.Nodes()), make([]float64, len(p.Components))
	for n := range p.best {
		p.best[n] = p.output(spec.Node(n))
	}
	p.best[p.System], p.routed = delivered, p.isRouted()
	p.blame(p.System, 1, p.design)
}

func (p *plant) output(n spec.Node) float64 { return min(1, p.delivers[n]) }

// blame passes a loss down from a node to the components.
func (p *plant) blame(n spec.Node, loss float64, into []float64) {
	if p.routed {
		p.blameRouted(loss, into)
		return
	}
	block := p.Block(n)
	if block == nil {
		into[p.units[n].component] += loss
		return
	}
	var lacking, running []spec.Node
	for i, member := range block.Members {
		runs := block.Kind != spec.Standby || p.runs[int(n)-len(p.units)][i]
		if p.output(member) < p.best[member]-sameCapacity && (runs || !p.up[member]) {
			lacking = append(lacking, member)
		}
		if runs || !p.up[n] {
			running = append(running, member)
		}
	}
	among, weight := lacking, func(member spec.Node) float64 { return p.best[member] - p.output(member) }
	if lacking == nil || block.Kind == spec.Series {
		weight = func(spec.Node) float64 { return 1 }
	}
	if lacking == nil {
		among = running
	}
	if block.Kind == spec.Series {
		least := 1.0
		for _, member := range among {
			least = min(least, p.output(member))
		}
		among = slices.DeleteFunc(among, func(member spec.Node) bool { return p.output(member) > least+sameCapacity })
	}
	whole := 0.0
	for _, member := range among {
		whole += weight(member)
	}
	for _, member := range among {
		p.blame(member, loss*weight(member)/whole, into)
	}
}
