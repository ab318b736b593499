package plant

// Supply hands a Machine the times that it draws.
type Supply interface {
	// More returns at least one further draw from a source. The Machine has
	// used up the slice that it was last given for that source.
	More(source int) []float64
}

// Pool holds draws that are ready.
type Pool struct {
	draws []float64
	next  int
}

// DropDraws forgets the draws that are ready, so that the next come from the Supply.
func (m *Machine) DropDraws() {
	for i := range m.pools {
		m.pools[i].next = len(m.pools[i].draws)
	}
}

func (m *Machine) draw(source int32) float64 {
	p := at(m.pools, source)
	if !p.Ready() {
		m.Refills++
		p.draws, p.next = m.supply.More(int(source)), 0
	}
	return p.Take()
}

// Ready reports whether there is a draw to take. Routine events ask this
// themselves, which spares them a call.
func (p *Pool) Ready() bool { return p.next < len(p.draws) }

// Take returns a draw that is ready.
func (p *Pool) Take() float64 {
	p.next++
	return *at(p.draws, uint(p.next-1))
}

// chance is true with probability p; source supplies uniforms.
func (m *Machine) chance(source int32, p float64) bool {
	switch {
	case p >= 1 || p <= 0:
		return p >= 1
	case m.Decide != nil:
		return m.Decide(p)
	}
	return m.draw(source) < p
}
