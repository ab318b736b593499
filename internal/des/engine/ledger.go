package engine

import (
	"github.com/mcsim/mcsim/internal/des/fastpath"
	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
)

// ledger is a history that keeps the books of each component, crew and stock. An
// event costs it the same however many of those there are.
type ledger struct {
	*history
	failures, stockouts []float64

	crews   []crewBook // nil unless they are asked about
	stirred []int      // the crews whose units the event under way has touched, after those that have shifts
	onShift int        // how many have

	culprits *plant.Culprits // nil unless the shortfall is to be shared out
	losses   []plant.Loss    // that have been running since lostAt
	lostAt   float64
	lostBy   []float64
	lost     float64
	touched  bool // the event under way may have changed the losses
	_        cacheline.Pad
}

// crewBook has the work that a crew had done by a time, and its members at work since.
type crewBook struct{ since, worked, busy float64 }

func (b Request) asksAccounts() bool {
	return b.asks(spec.ComponentFailures, spec.CrewUtilization, spec.Stockouts)
}

func newLedger(b Request, l *fastpath.Layout) *ledger {
	g := &ledger{
		history:  newHistory(l, b.Paired),
		failures: cacheline.Slice[float64](len(l.Components)), stockouts: cacheline.Slice[float64](len(l.Stocks)),
	}
	if b.asks(spec.CrewUtilization) {
		g.crews = cacheline.Slice[crewBook](len(l.Crews))
		for i, crew := range l.Crews {
			if crew.Shifts != nil { // a change of shift may touch no unit
				g.stirred, g.onShift = append(g.stirred, i), g.onShift+1
			}
		}
	}
	if b.asks(spec.CapacityLossShare) {
		g.culprits, g.lostBy = plant.NewCulprits(l.Layout), cacheline.Slice[float64](len(l.Subjects(spec.CapacityLossShare)))
	}
	if g.culprits != nil || b.asksAccounts() {
		g.Listen = g.hear
	}
	return g
}

func (g *ledger) hear(h plant.Happening) {
	if h.What == plant.PhaseBegins && g.culprits != nil && len(g.Timeline().Members) > 1 {
		g.culprits.SuspectAll(g.Layout) // standby blocks take each other's members without a word
	}
	n := h.Subject()
	if n == spec.None {
		return
	}
	if g.culprits != nil {
		g.touched = true
		g.culprits.Suspect(g.Layout, n)
	}
	if int(n) >= len(g.Units) {
		return
	}
	component := g.Units[n].Component
	if g.UnitFails(h) {
		g.failures[component]++
	} else if h.What == plant.WaitsForPart {
		g.stockouts[g.Components[component].Stock]++
	}
	if g.crews != nil && g.Components[component].Crew != spec.None {
		g.stirred = append(g.stirred, g.Components[component].Crew)
	}
}

// begin starts the next run with empty books, unless the batch is spoiled.
func (g *ledger) begin() bool {
	clear(g.failures)
	clear(g.stockouts)
	clear(g.crews)
	clear(g.lostBy)
	g.losses, g.lostAt, g.lost = nil, 0, 0
	if g.touched = g.culprits != nil; g.touched {
		g.culprits.SuspectAll(g.Layout)
	}
	ok := g.history.begin()
	g.post(0)
	return ok
}

// playTo brings the run and its books up to a time.
func (g *ledger) playTo(t float64) {
	if g.crews == nil && g.culprits == nil {
		g.skipTo(t)
		return
	}
	// Who is at work and who is to blame can only be read between two events.
	for (g.Events < g.check || g.mayGoOn()) && g.Skip(t, g.Events+1) {
		g.post(min(g.Now(), t))
	}
	g.bookLosses(t)
}

// post books the time up to an event, and reads what the event has changed.
func (g *ledger) post(now float64) {
	for _, crew := range g.stirred {
		c := &g.crews[crew]
		*c = crewBook{now, c.workedBy(now), float64(g.Busy(crew))}
	}
	g.stirred = g.stirred[:g.onShift]
	if g.touched || g.culprits != nil && g.Phases != nil {
		g.bookLosses(now)
		g.losses, g.touched = g.culprits.Losses(g.Machine), false
	}
}

func (c *crewBook) workedBy(t float64) float64 { return c.worked + float64(c.busy*max(t-c.since, 0)) }

func (g *ledger) bookLosses(now float64) {
	if span := now - g.lostAt; span > 0 {
		for _, loss := range g.losses {
			amount := float64(loss.Share * span)
			g.lostBy[loss.Component] += amount
			g.lost += amount
		}
		g.lostAt = now
	}
}

// account returns the run's value for a query of which IsAccount is true, at the time that it has been played to.
func (g *ledger) account(q spec.Query) float64 {
	switch q.Kind {
	case spec.ComponentFailures:
		return g.failures[q.Of]
	case spec.Stockouts:
		return g.stockouts[q.Of]
	default:
	}
	c, crew := &g.crews[q.Of], &g.Crews[q.Of]
	switch worked := c.workedBy(q.Time); {
	case q.Time == 0 && c.busy > 0: // the mean over no time is the level
		return c.busy / crew.SizeAt(0)
	case worked > 0:
		return worked / max(crew.OnDuty(q.Time), worked)
	}
	return 0
}

// unmet is unmetBy for a ratio, so at time 0 it returns those of an instant.
func (g *ledger) unmet(t float64) (shortfall, demanded float64) {
	if t == 0 {
		return 1 - g.Capacity(), 1
	}
	return g.unmetBy(t)
}
