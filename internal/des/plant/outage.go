package plant

import "github.com/mcsim/mcsim/internal/spec"

// judgeOutage follows the system going down or coming back, and tells
// failures from planned outages.
func (m *Machine) judgeOutage() {
	down := m.nodes[m.System].Down
	switch {
	case !down:
		m.planned = false
		m.tell(SystemUp, none)
	case !m.down && m.renewing && !m.downDespitePreventive():
		m.planned, m.blame = true, m.cause
		m.tell(SystemStops, none)
	case !m.down:
		m.countFailure(m.cause)
	case m.downDespitePreventive():
		m.countFailure(m.failer)
	default:
		return
	}
	m.news = true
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
	back := m.overlay.units[:0]
	for _, u := range m.maintained {
		if m.units[u].phase == maintaining {
			back = append(back, u)
		}
	}
	m.overlay.units = back
	m.Visits += int64(len(m.maintained) / 12)
	return m.wouldBeDown(int32(m.System), false, back...)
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
// after those a common cause.
func (m *Machine) Blame() int { return int(m.blame) }
