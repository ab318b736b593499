package control

import (
	"math"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// Ledger adds up the controls along the histories of one machine.
type Ledger struct {
	_ cacheline.Pad
	*Set
	// Accounts has one for each control.
	Accounts []Account
	m        *plant.Machine
	until    float64
	_        cacheline.Pad
}

// Account is what the terms of one control have come to in a run.
type Account struct {
	Sum  float64
	Hits int32 // the terms in which the time that they look at has mattered
	Work int32 // nanoseconds, as the engines count them
}

// The work of a term, and of a look at an exact hazard.
const termWork, hazardWork = 20, 100

// Attach returns a ledger that listens to a machine without fast paths.
func (s *Set) Attach(m *plant.Machine) *Ledger {
	l := &Ledger{Set: s, m: m, Accounts: cacheline.Slice[Account](s.count)}
	m.Listen = func(h plant.Happening) {
		switch h.What {
		case plant.Repaired, plant.Renewed:
			if u := &l.units[h.Who]; u.life != none {
				l.addLife(u, h.Time)
			}
		case plant.RepairStarts, plant.PreventiveStarts:
			l.addJob(&l.units[h.Who], h)
		case plant.WaitsForCrew:
			l.addWait(&l.units[h.Who], h)
		default:
		}
	}
	return l
}

// Open begins a stretch of a history, with empty accounts. The machine has been advanced to its start.
func (l *Ledger) Open(from, until float64) {
	clear(l.Accounts)
	l.until = until
	l.m.MoveTo(from) // each life is known to have lasted until then, and not just until the last event
	for i := range l.units {
		if u := &l.units[i]; u.life != none && !l.m.IsDown(spec.Node(i)) {
			l.addLife(u, from)
		}
	}
}

// Total returns the sum of the controls, each taken so many times.
func (l *Ledger) Total(multiples []float64) (sum float64) {
	for j, multiple := range multiples[:len(l.Accounts)] {
		sum += float64(multiple * l.Accounts[j].Sum)
	}
	return sum
}

// addLife sets whether a unit fails in what is left of the stretch against its hazard. It goes
// by whole cells: each that the unit reaches adds whether it fails there, less the chance of that.
func (l *Ledger) addLife(u *unit, now float64) {
	age, length, speed := l.m.Wear(u.clock)
	t, a, until := u.table, &l.Accounts[u.life], l.until
	if u.calendar != none {
		until = min(until, l.m.Due(u.calendar))
	}
	from, to, fails := 0, t.cell(age+float64(speed*max(until-now, 0))), t.cell(length)
	if to = min(to, t.renewal); age > 0 {
		from = t.cell(age) + 1
	}
	if a.Work += 2 * termWork; from >= to || fails < from {
		return
	}
	hit := int32(uint(fails-to) >> 63)
	a.Hits += hit
	a.Sum += float64(u.weight * (float64(hit) - (t.cells[min(fails+1, to)].chances - t.cells[from].chances)))
}

// addJob looks at the length of a job that starts, and at who else may fail before it ends.
func (l *Ledger) addJob(u *unit, h plant.Happening) {
	if u.repair == none && len(u.above) == 0 {
		return
	}
	length, repair := l.m.Length(u.clock), h.What == plant.RepairStarts && u.repair != none
	window := min(length, l.horizon-h.Time)
	for _, s := range u.above {
		down := l.m.MembersDown(s.block)
		if !l.m.IsDown(s.member) {
			down++ // it is about to be
		}
		if down > 1 {
			other := l.firstBack(s) - h.Time
			if window = min(window, other); h.What == plant.RepairStarts && s.overlap[down] != none {
				l.addOverlap(&l.Accounts[s.overlap[down]], u.repairs, length, min(other, 2*u.meanRepair))
			}
		}
		if down <= s.spare {
			if s.exposure[down] != none && window > 0 {
				l.addExposure(&l.Accounts[s.exposure[down]], s, window)
			}
			break
		}
	}
	if repair {
		a := &l.Accounts[u.repair]
		a.Sum, a.Hits, a.Work = a.Sum+(length-u.meanRepair), a.Hits+1, a.Work+termWork
	}
}

// addWait looks at who else may fail while a unit that is down waits for its crew.
func (l *Ledger) addWait(u *unit, h plant.Happening) {
	if len(u.above) == 0 || !l.m.IsDown(spec.Node(h.Who)) {
		return
	}
	s := u.above[0]
	if down := l.m.MembersDown(s.block); s.exposure[down] != none {
		l.addExposure(&l.Accounts[s.exposure[down]], s, s.meanRepair)
	}
}

// firstBack returns when the first job on another member of a stage ends.
func (l *Ledger) firstBack(s seat) float64 {
	first := math.Inf(1)
	for i := 0; i < len(s.units) && i < mostExposed; i++ {
		if v := &s.units[i]; v.member != s.member && l.m.IsDown(v.id) {
			if what, until := l.m.Waits(int(v.id)); what == plant.ForWork {
				first = min(first, until)
			}
		}
	}
	return first
}

// addOverlap sets how much of a window a repair takes, in steps, against the mean of that.
func (l *Ledger) addOverlap(a *Account, repair *rng.Dist, length, window float64) {
	const steps = 3
	if !(window > 0) || repair == nil {
		return
	}
	for k := range steps {
		t := (float64(k) + 0.5) / steps * window
		a.Sum -= float64(window / steps * kernel.Exp(-repair.CumHazard(t)))
		if length > t {
			a.Sum += window / steps
		}
	}
	a.Hits, a.Work = a.Hits+1, a.Work+2*steps*hazardWork
}

// addExposure looks at each unit that would take a further member down. If it fails within a window,
// the two are down together for about the rest of it, or for a repair if that is less.
//
// The hazard that a unit will use up from now is exponential with mean 1. The window is taken to
// end when that reaches about its length times the present rate. The term is the overlap, less the
// integral of the overlap over the hazard that is used up (Brémaud, "Point Processes and Queues", 1981).
func (l *Ledger) addExposure(a *Account, s seat, window float64) {
	longest := min(window, s.meanRepair)
	// before integrates the overlap over the last share of the window.
	before := func(share float64) float64 {
		overlap := min(share*window, longest)
		return float64(overlap * (share - overlap/(2*window)))
	}
	hazards := 0.0
	for i := range s.units {
		v := &s.units[i]
		if v.member == s.member || v.table == nil || l.m.IsDown(v.member) || l.m.IsDown(v.id) {
			continue
		}
		age, length, speed := l.m.Wear(v.clock)
		t := v.table
		now := t.cell(age)
		rate := t.cells[now].rate
		if rate == 0 {
			continue
		}
		hazard := float64(rate * window)
		if speed > 1 {
			hazard = float64(hazard * speed)
		}
		if hazards += hazard; t.cells[t.cell(length)].spent-t.cells[now+1].spent >= hazard {
			continue
		}
		a.Work += 2 * hazardWork
		if left := 1 - (t.dist.CumHazard(length)-t.dist.CumHazard(age))/hazard; left > 0 {
			a.Sum, a.Hits = a.Sum+min(left*window, longest)+float64(hazard*before(left)), a.Hits+1
		}
	}
	a.Sum -= float64(hazards * before(1))
	a.Work += termWork * int32(len(s.units))
}
