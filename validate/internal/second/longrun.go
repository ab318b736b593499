package second

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// longRuns answers the long-run queries from independent histories, each
// watched for a fixed span after a warm-up.
func (p *plant) longRuns(questions []*question, runs int64) {
	if slices.ContainsFunc(p.Components, p.agesForEver) {
		return
	}
	warmUp := p.warmUp()
	p.wantCapacity = slices.ContainsFunc(questions, func(q *question) bool { return q.Kind.NeedsFlow() })
	for _, q := range questions {
		if q.Kind == spec.CapacityProbability {
			p.levels, p.atLevel = append(p.levels, q.Level), append(p.atLevel, 0)
		}
	}
	span := 3 * warmUp
	for run := int64(0); run < runs && p.another(); run++ {
		// A start that is spread smoothly over many periods meets a calendar,
		// or a cycle of fixed times, evenly in all its phases.
		from := warmUp * (1 + (p.uniform()+p.uniform()+p.uniform()+p.uniform())/4)
		p.runTo(from, false)
		p.timeUp, p.timeDown, p.paid, p.timeFailed, p.failures, p.demanded, p.unmet = 0, 0, 0, 0, 0, 0, 0
		clear(p.atLevel)
		p.runTo(from+span, false)
		down := p.shareDown()
		for _, q := range questions {
			switch q.Kind {
			case spec.SteadyAvailability:
				q.add(1-down, 1)
			case spec.SteadyUnavailability:
				q.add(down, 1)
			case spec.SteadyCapacity:
				q.add(p.demanded-p.unmet, p.demanded)
			case spec.CapacityProbability:
				q.add(p.atLevel[slices.Index(p.levels, q.Level)]/span, 1)
			case spec.FailureFrequency:
				q.add(p.failures/span, 1)
			case spec.MTBF:
				q.add(span, p.failures)
			case spec.MeanDownTime:
				q.add(p.timeFailed, p.failures)
			default:
				q.add(p.Economics.ServiceCost+p.Economics.DowntimeCost*down+p.paid/span, 1)
			}
		}
	}
	if p.meter.stopped {
		return
	}
	for _, q := range questions {
		if *q.answer = q.mean(); q.Kind == spec.MTBF || q.Kind == spec.MeanDownTime {
			*q.answer = q.ratio()
			q.answer.Hits = q.someWhole
		} else if q.Kind == spec.SteadyCapacity {
			*q.answer = q.shareMet()
		}
	}
}

// agesForEver reports whether a component never forgets its start, so that no
// warm-up is long enough.
func (p *plant) agesForEver(c spec.Component) bool {
	return c.RepairKeepsAge == 1 && c.Preventive == nil && !p.RenewedForEver(&c) && c.Life.Family != rng.Exponential
}

// warmUp returns a time by which the plant has forgotten that it was new. The
// model's own times are not enough to go by: a spare that seldom runs ages far
// more slowly. So pilot runs find how long it takes for every unit with a
// memory to get through its first few lives, or visits to each state.
func (p *plant) warmUp() float64 {
	const pilots, firstFew = 10, 5
	scale, latest := p.longestTime(), 0.0
	seen := map[[2]int]int{}
	p.observer = func(n spec.Node, failed bool) {
		u := &p.units[n]
		mended := u.Diagram == nil && u.Repair.Family != rng.Never
		if mended && u.Life.Family == rng.Exponential || !mended && u.Diagram == nil && !failed {
			return
		}
		key := [2]int{int(n), u.state}
		if seen[key]++; float64(seen[key])*(1-min(0.9, u.RepairKeepsAge)) <= firstFew {
			latest = max(latest, p.now.value)
		}
	}
	for pilot := 0; pilot < pilots && p.meter.steps < p.meter.share/10 && p.another(); pilot++ {
		clear(seen)
		for !p.meter.stopped && p.now.value < max(100*scale, 8*latest) {
			p.runTo(max(100*scale, 8*latest), false)
		}
	}
	p.observer = nil
	return max(12*scale, 3*latest)
}

// leavesNoTrace reports whether all that a unit's failure does is undone by
// repairs, so that the plant forgets its start however seldom the unit fails.
func (p *plant) leavesNoTrace(n spec.Node) bool {
	for b := range p.Blocks {
		remembers := p.Blocks[b].Kind == spec.Standby || p.Blocks[b].Kind == spec.FailsInOrder || p.Blocks[b].Kind == spec.FailsFirst
		if remembers && slices.Contains(p.unitsOf(spec.Node(len(p.units)+b)), n) {
			return false
		}
	}
	u := &p.units[n]
	return u.Life.Family == rng.Exponential && u.Repair.Family != rng.Never && len(p.Dependencies) == 0
}

// longestTime returns the greatest 90th percentile among the model's times. Of
// the lives that leave no trace only the shortest counts, so that one very
// reliable part does not put the long run out of reach.
func (p *plant) longestTime() float64 {
	longest, quickest := 0.0, rng.Dist{Family: rng.Exponential}
	consider := func(d rng.Dist) {
		if t := inverseSurvival(&d, 0, 0.1); t != never {
			longest = max(longest, t)
		}
	}
	for i := range p.units {
		u := &p.units[i]
		if p.leavesNoTrace(spec.Node(i)) {
			quickest.Rate = max(quickest.Rate, u.Life.Rate)
		} else {
			consider(u.Life)
		}
		consider(u.Repair)
		if u.Diagram != nil {
			for _, t := range u.Diagram.Transitions {
				consider(t.After)
			}
		}
		if u.Preventive != nil {
			longest = max(longest, u.Preventive.AtAge, u.Preventive.Every)
			consider(u.Preventive.Takes)
		}
		if u.Inspection != nil {
			consider(u.Inspection.First)
			consider(u.Inspection.Every)
		}
	}
	consider(quickest)
	for _, crew := range p.Crews {
		if crew.CallOut != nil {
			consider(*crew.CallOut)
		}
	}
	for _, s := range p.Stocks {
		consider(s.LeadTime)
	}
	for _, c := range p.CommonCauses {
		consider(c.After)
	}
	longest = max(longest, p.longestCalendar())
	if longest == 0 {
		return 1
	}
	return longest
}

// longestCalendar returns the longest time that the phases or a schedule take to come round or to
// end, or that a buffer lasts at the greatest demand.
func (p *plant) longestCalendar() (longest float64) {
	for _, phase := range p.Phases {
		if t := inverseSurvival(&phase.Lasts, 0, 0.1); t != never {
			longest += t
		}
	}
	for _, s := range p.schedules {
		longest = max(longest, s.Period, s.Starts[len(s.Starts)-1])
	}
	for _, s := range p.systems {
		for _, b := range s.buffers {
			longest = max(longest, b.Size/p.peak)
		}
	}
	return longest
}
