package plant

// ringPreventive acts when preventive work on a unit falls due.
func ringPreventive(m *Machine, o *owner) {
	u := o.index
	w, s := &m.wiring[u], &m.units[u]
	if w.every > 0 {
		m.repeat(o.id, w.renew, w.every, true)
	} else {
		m.stop(o.id)
	}
	switch {
	case s.phase != working:
		m.uncover(u)
	case w.renewsAtOnce:
		m.tell(Renewed, u)
		m.pay(w.renewalCost)
		m.startLife(u, 0)
	case !s.queued:
		m.askForCrew(u)
	}
	m.settle()
}

// startNextPreventive takes down the first unit whose crew has come, in a step of its own.
func (m *Machine) startNextPreventive() {
	u := m.served[m.nextServed]
	if m.nextServed++; m.nextServed == len(m.served) {
		m.served, m.nextServed = m.served[:0], 0
	}
	w := &m.wiring[u]
	if m.units[u].phase != working {
		// An earlier step has failed it, and the repair has its own request.
		if w.crew != none {
			m.releaseCrew(w.crew)
		}
		return
	}
	m.tell(PreventiveStarts, u)
	m.pay(w.renewalCost)
	m.units[u].phase = maintaining
	m.away++
	m.cause, m.renewing = w.component, true
	m.start(w.clock, w.takes, 1, mending)
	m.setDown(u, true)
}

func (m *Machine) endPreventive(u int32) {
	m.tell(Renewed, u)
	m.away--
	m.restore(u, 0)
}

// cancelPreventive drops the work that was planned for a unit that has failed.
func (m *Machine) cancelPreventive(u int32) {
	if w := &m.wiring[u]; w.atAge > 0 {
		m.stop(w.renewal)
	}
	m.leaveCrewQueue(u)
}
