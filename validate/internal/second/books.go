package second

import "github.com/mcsim/mcsim/internal/spec"

type outage uint8

const (
	noOutage outage = iota
	plannedOutage
	failureOutage
)

// books hold the totals of a history since time 0.
type books struct {
	outage     outage
	blamed     int // the cause that the outage is due to
	lastFailed int
	firstIn    int // the phase of the first failure

	failures, timeUp, timeDown float64
	demanded, unmet            float64
	timeFailed                 float64 // in outages that are failures
	paid                       float64 // for work
	paidEarlier                float64 // before the present instant

	inState, failuresBy, downBy []float64
}

func (b *books) openBooks() {
	*b = books{inState: b.inState, failuresBy: b.failuresBy, downBy: b.downBy}
	clear(b.inState)
	clear(b.failuresBy)
	clear(b.downBy)
}

// record books a span of time in which nothing happens.
func (p *plant) record(span float64) {
	p.paidEarlier = p.paid
	switch {
	case p.up[p.System]:
		p.timeUp += span
	case p.shutDown():
		p.timeDown += span
		p.downBy[len(p.Components)+len(p.CommonCauses)+p.shutdownRow()] += span
	default:
		p.timeDown += span
		p.downBy[p.blamed] += span
	}
	if p.outage == failureOutage && !p.shutDown() {
		p.timeFailed += span
	}
	if p.wantCapacity {
		delivered := p.capacity()
		p.demanded += span * p.demand
		p.unmet += span * (p.demand - delivered)
		p.bookLevel(delivered, span)
	}
	p.recordAccounts(span)
	if len(p.inState) > 0 {
		p.addStates(p.inState, span)
	}
}

// addStates shares a weight for each component among the states of its units.
func (p *plant) addStates(rows []float64, weight float64) {
	for i := range p.units {
		if u := &p.units[i]; u.Diagram != nil {
			rows[u.firstRow+u.state] += weight / float64(u.Count)
		}
	}
}

// classifyOutage says, after a step, what kind of outage the system is in. One
// outage is at most one failure.
func (p *plant) classifyOutage(cause int, planned bool) {
	if p.shutDown() {
		if p.outage == plannedOutage {
			p.outage = noOutage // the shutdown takes its place
		}
		return
	}
	if p.Phases != nil && !p.up[p.System] && p.outage == noOutage {
		cause, planned = p.culprit()
		planned = planned && p.upButForPreventive()
	}
	switch {
	case p.up[p.System]:
		p.outage = noOutage
	case p.outage == noOutage && !planned:
		p.countFailure(cause)
	case p.outage == noOutage:
		p.outage, p.blamed = plannedOutage, cause
	}
	if p.outage == plannedOutage && !p.upButForPreventive() {
		p.countFailure(p.lastFailed)
	}
}

func (p *plant) countFailure(cause int) {
	p.outage, p.blamed = failureOutage, cause
	if p.failures++; p.failures == 1 {
		p.firstIn = p.phase
	}
	p.failuresBy[cause]++
}

func (p *plant) upButForPreventive() bool {
	for i := range p.units {
		p.whatIf[i] = p.up[i] || p.units[i].stage == inPreventive
	}
	p.whatIfBlocks()
	return p.whatIf[p.System]
}

// cost is that of the history so far, given what was paid for work.
func (p *plant) cost(paid float64) float64 {
	e := &p.Economics
	return e.PurchaseCost + e.ServiceCost*p.now.value + e.DowntimeCost*p.timeDown + paid
}

func (p *plant) profit(paid float64) float64 { return p.Economics.Revenue*p.timeUp - p.cost(paid) }

// observe returns the history's sample for a timed query, at its time. The
// sample of a share or of mean_capacity is a part of a whole; all others have a whole of 1.
func (p *plant) observe(q *spec.Query) (part, whole float64) {
	switch q.Kind {
	case spec.Reliability:
		part = indicator(p.failures == 0)
	case spec.Unreliability:
		part = indicator(p.failures > 0)
	case spec.PhaseFailure:
		part = indicator(p.failures > 0 && p.firstIn == q.Of)
	case spec.Availability:
		part = indicator(p.up[p.System])
	case spec.Unavailability:
		part = indicator(!p.up[p.System])
	case spec.MeanAvailability:
		part = 1 - p.shareDown()
	case spec.MeanUnavailability:
		part = p.shareDown()
	case spec.Failures:
		part = p.failures
	case spec.Profit:
		part = p.profit(p.paid)
	case spec.Cost:
		part = p.cost(p.paid)
	case spec.MeanCapacity:
		if p.now.value == 0 {
			return p.capacity(), p.demand
		}
		return p.demanded - p.unmet, p.demanded
	case spec.Shortfall:
		part = p.unmet * p.Demanded()
	case spec.StateProbability:
		for i := range p.units {
			if u := &p.units[i]; u.Diagram != nil && u.firstRow+u.state == q.Of {
				part += 1 / float64(u.Count)
			}
		}
	case spec.Birnbaum:
		c := &p.Components[q.Of]
		for i := range c.Count {
			part += p.critical(spec.Node(c.First+i)) / float64(c.Count)
		}
	case spec.FailureShare:
		return p.failuresBy[q.Of], p.failures
	case spec.DowntimeShare:
		return p.downBy[q.Of], p.timeDown
	case spec.CapacityLossShare:
		return p.lostBy[q.Of], p.lost
	case spec.ComponentFailures:
		part = p.unitFailures[q.Of]
	case spec.Stockouts:
		part = p.stockouts[q.Of]
	case spec.CrewUtilization:
		part = p.utilization(q.Of)
	default:
	}
	return part, 1
}

// shareDown is the share of the booked time spent down, or its limit at time 0.
func (p *plant) shareDown() float64 {
	if p.now.value == 0 {
		return indicator(!p.up[p.System])
	}
	return p.timeDown / (p.timeUp + p.timeDown)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
