package plant

// renewalDue acts when preventive work on a unit falls due.
func (m *Machine) renewalDue(w *unitWiring) {
	if w.every > 0 {
		m.repeat(&w.renew, w.every)
	} else {
		m.stop(w.renewal)
	}
	switch n := m.node(w.place); {
	case n.phase != working:
		m.uncover(w)
	case w.renewsAtOnce:
		m.pay(w.renewalCost)
		m.pardon(w.id)
		m.startLife(w, 0)
		m.tell(Renewed, w.id)
	case n.queued:
	case m.takeIfFree(w.crew):
		m.startPreventive(w)
	default:
		if c := m.clock(w.life.place); !c.entered && c.source != none { // see comeBack
			m.enterWear(c, m.key(c))
		}
		m.askForCrew(w)
	}
}

// startNextPreventive takes down the first unit whose crew has come, in a step of its own.
func (m *Machine) startNextPreventive() {
	w := at(m.wiring, m.served[m.nextServed])
	if m.nextServed++; m.nextServed == len(m.served) {
		m.served, m.nextServed = m.served[:0], 0
	}
	if m.node(w.place).phase == working {
		m.startPreventive(w)
	} else { // an earlier step has failed it, and the repair has its own request
		m.releaseCrew(w)
	}
}

func (m *Machine) startPreventive(w *unitWiring) {
	m.pay(w.renewalCost)
	m.pardon(w.id)
	m.node(w.place).phase = maintaining
	m.away++
	m.cause, m.renewing = w.component, true
	m.start(&w.takes)
	m.tell(PreventiveStarts, w.id)
	m.setDown(&w.nodeWiring, true)
	m.renewing = m.stirred // the step goes on only then
}

// cancelPreventive drops the work that was planned for a unit that has failed.
func (m *Machine) cancelPreventive(w *unitWiring) {
	if w.atAge > 0 {
		m.stop(w.renewal)
	}
	m.leaveCrewQueue(w)
}
