package plant

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// ringPreventive acts when preventive work on a unit falls due.
func ringPreventive(m *Machine, o *owner) {
	u := o.index
	w, s := &m.wiring[u], &m.units[u]
	if every := w.Preventive.Every; every > 0 {
		m.repeat(o.id, w.renew, every, true)
	} else {
		m.stop(o.id)
	}
	switch {
	case s.phase != working:
		m.uncover(u)
	case w.Preventive.Takes == rng.Dist{Family: rng.Fixed}:
		m.tell(Renewed, u)
		m.pay(w.Costs.Preventive)
		m.startLife(u, 0)
	case !s.queued:
		m.askForCrew(u)
	}
	m.settle()
}

// startNextPreventive takes down a unit whose crew has come, in a step of its
// own. It reports whether there was one.
func (m *Machine) startNextPreventive() bool {
	if len(m.served) == 0 {
		return false
	}
	u := m.served[0]
	m.served = slices.Delete(m.served, 0, 1)
	w := &m.wiring[u]
	if m.units[u].phase != working {
		// An earlier step has failed it, and the repair has its own request.
		if w.Crew != spec.None {
			m.releaseCrew(w.Crew)
		}
		return true
	}
	m.tell(PreventiveStarts, u)
	m.pay(w.Costs.Preventive)
	m.units[u].phase = maintaining
	m.away++
	m.cause, m.renewing = w.component, true
	m.start(w.clock, w.takes, 1, mending)
	m.setDown(u, true)
	return true
}

func (m *Machine) endPreventive(u int32) {
	m.tell(Renewed, u)
	m.away--
	m.restore(u, 0)
}

// cancelPreventive drops the work that was planned for a unit that has failed.
func (m *Machine) cancelPreventive(u int32) {
	if w := &m.wiring[u]; w.Preventive.AtAge > 0 {
		m.stop(w.renewal)
	}
	m.leaveCrewQueue(u)
}
