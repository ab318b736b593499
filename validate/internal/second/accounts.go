package second

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
)

// accounts hold the totals of each component, crew and stock since time 0.
type accounts struct {
	routed                          bool // some section has a network or a shared capacity
	unitFailures, lostBy, stockouts []float64
	worked, duty                    []float64
	lost                            float64
}

// sameCapacity is the difference that rounding can make.
const sameCapacity = 1e-11

func (p *plant) openAccounts() {
	if p.lost = 0; p.lostBy == nil {
		p.unitFailures, p.lostBy = make([]float64, len(p.Components)), make([]float64, len(p.Components)+len(p.Shutdowns()))
		p.duty = make([]float64, len(p.Crews))
		p.worked, p.stockouts = make([]float64, len(p.Crews)), make([]float64, len(p.Stocks))
	}
	for _, totals := range [...][]float64{p.unitFailures, p.lostBy, p.worked, p.duty, p.stockouts} {
		clear(totals)
	}
}

func (p *plant) recordAccounts(span float64) {
	for crew := range p.Crews {
		p.worked[crew] += span * p.atWork(crew)
		p.duty[crew] += span * float64(p.onDuty(crew))
	}
	if !p.wantLosses {
		return
	}
	if p.shutDown() {
		p.lost += span * p.demand
		p.lostBy[len(p.Components)+p.shutdownRow()] += span * p.demand
		return
	}
	now, part := p.supply(p.up)
	if now > p.demand-sameCapacity {
		return
	}
	best := min(p.demand, part.best[part.node])
	if now < best-sameCapacity {
		p.lost += span * (best - now)
		p.flow(part, p.up)
		p.blame(part, part.node, span*(best-now), p.lostBy)
	}
	if short := p.demand - max(now, best); short > sameCapacity {
		p.lost += span * short
		for c, share := range part.design {
			p.lostBy[c] += span * short * share
		}
	}
}

// countStockout is called for a repair that is about to ask for a part.
func (p *plant) countStockout(stock int) {
	spare := p.stocks[stock].shelf
	for i := range p.units {
		if u := &p.units[i]; u.Stock == stock && u.stage == awaitingPart {
			spare--
		}
	}
	if spare <= 0 {
		p.stockouts[stock]++
	}
}

func (p *plant) utilization(crew int) float64 {
	if p.now.value == 0 {
		return p.atWork(crew) / float64(p.onDuty(crew))
	}
	return p.worked[crew] / p.duty[crew]
}

// findBest works out what each section delivers, and who is to blame for the rest, when
// all units are at their best. It spoils the history under way.
func (p *plant) findBest() {
	p.allNew()
	p.wantLosses, p.demand = true, 1
	for i := range p.units {
		p.units[i].state = p.units[i].bestState()
	}
	for _, s := range p.systems {
		p.routed = p.routed || slices.ContainsFunc(s.sections, p.isRouted)
	}
	for _, s := range p.systems {
		for _, part := range s.sections {
			delivered := p.flow(part, p.up)
			part.best, part.design = slices.Clone(p.delivers), make([]float64, len(p.Components))
			part.best[part.node] = delivered
			p.blame(part, part.node, 1, part.design)
		}
	}
}

func (p *plant) output(n spec.Node) float64 { return min(p.demand, p.delivers[n]) }

// blame passes a loss down from a node of a section to the components.
func (p *plant) blame(part *section, n spec.Node, loss float64, into []float64) {
	if p.routed {
		p.blameRouted(part, loss, into)
		return
	}
	lack := func(member spec.Node) float64 { return min(p.demand, part.best[member]) - p.output(member) }
	block := p.Block(n)
	if block == nil {
		into[p.units[n].component] += loss
		return
	}
	var lacking, running []spec.Node
	for i, member := range block.Members {
		runs := block.Kind != spec.Standby || p.runs[int(n)-len(p.units)][i]
		if lack(member) > sameCapacity && (runs || !p.up[member]) {
			lacking = append(lacking, member)
		}
		if runs || !p.up[n] {
			running = append(running, member)
		}
	}
	among, weight := lacking, lack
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
		p.blame(part, member, loss*weight(member)/whole, into)
	}
}
