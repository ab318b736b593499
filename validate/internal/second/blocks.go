package second

import "github.com/mcsim/mcsim/internal/spec"

// settle works out the first count blocks afresh, members before blocks.
func (p *plant) settle(count int) {
	for b := 0; b < count; b++ {
		if p.Blocks[b].Kind == spec.Standby && !p.resting[b] {
			p.up[len(p.units)+b] = p.fillStandby(b)
			if p.Blocks[b].HandBack && p.handBack(b) {
				b = -1 // an earlier block may want the member that is free again
			}
		} else {
			p.up[len(p.units)+b] = p.works(b, p.up)
		}
	}
}

// whatIfBlocks works out the blocks in p.whatIf from the units in it, and changes
// nothing else: no spare is called.
func (p *plant) whatIfBlocks() {
	for b := range p.Blocks {
		p.whatIf[len(p.units)+b] = p.works(b, p.whatIf)
	}
}

// whatIfUnit fills p.whatIf for the plant as it is but for one unit.
func (p *plant) whatIfUnit(n spec.Node, up bool) {
	copy(p.whatIf, p.up)
	p.whatIf[n] = up
	p.whatIfBlocks()
}

// works says whether a block is up once the statuses go from p.was to up. A
// standby block counts what it runs and what it could call.
func (p *plant) works(b int, up []bool) bool {
	block := &p.Blocks[b]
	switch block.Kind {
	case spec.FailsInOrder:
		return !p.downInOrder(block, up)
	case spec.FailsFirst:
		return !p.downFirst(b, up)
	case spec.Network:
		return connected(block, up)
	case spec.Threshold:
		return p.flow(p.system().sections[0], up) > block.Level-rounding
	case spec.Timeline:
		return p.meetsNeed(block.Level, up)
	default:
	}
	working := 0
	for i, member := range block.Members {
		if up[member] && (block.Kind != spec.Standby || p.runs[b][i] || p.runners[member] == 0 || p.resting[b]) {
			working++
		}
	}
	switch block.Kind {
	case spec.Not:
		return working == 0
	case spec.Xor:
		return (len(block.Members)-working)%2 == 0
	default:
		return working >= block.Need
	}
}

func (p *plant) downInOrder(block *spec.Block, up []bool) bool {
	previous := int64(-1)
	for _, member := range block.Members {
		step := p.wentDown[member]
		if p.was[member] {
			step = p.step
		}
		if up[member] || step < previous || block.Strict && step == previous {
			return false
		}
		previous = step
	}
	return true
}

func (p *plant) downFirst(b int, up []bool) bool {
	block := &p.Blocks[b]
	first := block.Members[0]
	switch {
	case up[first]:
		return false
	case !p.was[first]:
		return !p.was[len(p.units)+b]
	}
	for _, other := range block.Members[1:] {
		if !up[other] && (block.Strict || !p.was[other]) {
			return false
		}
	}
	return true
}

// fillStandby lets go of the members that are down and finds others to run. It
// reports whether the block has all that it needs.
func (p *plant) fillStandby(b int) bool {
	block := &p.Blocks[b]
	for {
		running, spare := 0, spec.None
		for i, member := range block.Members {
			switch {
			case p.runs[b][i] && p.up[member]:
				running++
			case p.runs[b][i]:
				p.runs[b][i] = false
				p.runners[member]--
			case spare == spec.None && p.up[member] && p.runners[member] == 0 && p.refused[member] != p.step+1:
				spare = i
			}
		}
		if running >= block.Runs() || spare == spec.None {
			return running >= block.Need
		}
		member := block.Members[spare]
		sure := !p.was[member] || p.freed[member] == p.step+1 // it has just come back
		if p.wokenIn[b] == p.step+1 {
			sure = !p.was[len(p.units)+b]
		}
		if sure || p.chance(block.SwitchSuccess) {
			p.runs[b][spare] = true
			p.runners[member]++
			continue
		}
		// An order gate may stay up with all its units failed; it must not be
		// called again in this step. The mark is never 0, which means no call.
		p.refused[member] = p.step + 1
		for _, n := range p.unitsOf(member) {
			if p.up[member] && p.up[n] {
				p.fail(n)
				p.settle(b)
			}
		}
	}
}

// handBack lets each free member take over from the last that runs after it, and
// reports whether any did.
func (p *plant) handBack(b int) (did bool) {
	members, runs := p.Blocks[b].Members, p.runs[b]
	for i, member := range members {
		last := len(members) - 1
		for last > i && !runs[last] {
			last--
		}
		if last > i && p.up[member] && p.runners[member] == 0 && p.refused[member] != p.step+1 {
			runs[i], runs[last], did = true, false, true
			p.runners[member]++
			p.runners[members[last]]--
			p.freed[members[last]] = p.step + 1
		}
	}
	return did
}

// forbids reports whether a sequence or an exclusion forbids a unit to fail.
func (p *plant) forbids(n spec.Node) bool {
	if len(p.restricted) == 0 {
		return false
	}
	p.whatIfUnit(n, false)
	for _, sequence := range p.Sequences {
		earlierUp := false
		for _, member := range sequence {
			if earlierUp && p.was[member] && !p.whatIf[member] {
				return true
			}
			earlierUp = earlierUp || p.whatIf[member]
		}
	}
	for _, exclusion := range p.Exclusions {
		down, fresh := 0, false
		for _, member := range exclusion {
			if !p.whatIf[member] {
				down++
				fresh = fresh || p.was[member]
			}
		}
		if fresh && down > 1 {
			return true
		}
	}
	return false
}

// critical is 1 if the system stands and falls with a unit, and -1 if a negation
// turns that round.
func (p *plant) critical(n spec.Node) float64 {
	p.whatIfUnit(n, true)
	with := indicator(p.whatIf[p.System])
	if with == 0 && !p.negated[n] {
		return 0
	}
	p.whatIfUnit(n, false)
	return with - indicator(p.whatIf[p.System])
}
