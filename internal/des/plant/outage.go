package plant

import "github.com/mcsim/mcsim/internal/spec"

// integral adds up a level that changes in steps.
type integral struct{ since, total float64 }

// add takes in the level that has held since it was last called.
func (i *integral) add(now, level float64) {
	i.total += float64(level * (now - i.since))
	i.since = now
}

// Losses returns how long the system has been down since time 0, and the integral of
// what it has not delivered. For that, Options must watch capacity.
func (m *Machine) Losses() (downtime, shortfall float64) {
	down, short, now := m.downtime, m.shortfall, m.now+m.lag.now
	down.add(now, float64(bit(m.down)))
	if m.phases != nil {
		return down.total, m.unmetBy(m.Now())
	}
	short.add(now, float64(m.full-m.Delivery()))
	return down.total, short.total / float64(m.full)
}

// judgeOutage follows the system going down or coming back, and tells
// failures from planned outages.
func (m *Machine) judgeOutage() {
	down := m.nodes[m.system].Down
	m.downtime.add(m.now+m.lag.now, float64(bit(m.down)))
	switch {
	case !down:
		m.planned = false
		m.tell(SystemUp, none)
	case !m.down && m.renewing && !m.options.Uncounted && !m.downDespitePreventive():
		m.planned, m.blame = true, m.cause
		if m.shutDown() {
			m.tell(SystemShutsDown, none)
		} else {
			m.tell(SystemStops, none)
		}
	case !m.down:
		m.countFailure(m.cause)
	case m.downDespitePreventive():
		m.countFailure(m.failer)
	default:
		return
	}
	m.announce()
	switch {
	case down == m.down || !m.Pause:
	case down:
		m.pause()
	default:
		m.resume()
	}
	m.down = down
}

func (m *Machine) countFailure(cause int32) {
	m.planned, m.blame = false, cause
	m.failures++
	m.tell(SystemFails, none)
}

// downDespitePreventive reports whether the system would be down even with
// the units under preventive work back.
func (m *Machine) downDespitePreventive() bool {
	if m.shutDown() {
		return false
	}
	back := m.overlay.units[:0]
	for _, u := range m.maintained {
		if m.nodes[u].phase == maintaining {
			back = append(back, u)
		}
	}
	m.overlay.units = back
	m.Visits += int64(len(m.maintained) / 12)
	return m.wouldBeDown(m.system, false, back...)
}

// Down reports whether the system is down, for whatever reason.
func (m *Machine) Down() bool { return m.down }

// Failed reports whether the system is in an outage that is a failure.
func (m *Machine) Failed() bool { return m.down && !m.planned }

// DownIf reports whether the system would be down if a unit were down, or up, all else staying as it is.
func (m *Machine) DownIf(unit spec.Node, down bool) bool {
	return m.wouldBeDown(int32(m.System), down, int32(unit))
}

// Failures returns the number of system failures since time 0.
func (m *Machine) Failures() int64 { return m.failures }

// Blame returns what the present or latest outage is due to: a component, or
// after those a common cause, or after those a shutdown.
func (m *Machine) Blame() int { return int(m.blame) }
