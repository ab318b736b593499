package plant

// stockWiring is the fixed part of a stock. It has a clock for each order that
// can be under way: one for each place on the shelf and each unit that it serves.
type stockWiring struct {
	counter
	lead int32 // the source of lead times
	// counts[idle] says how many of its clocks are stopped; their ids follow it.
	idle               int32
	firstClock, clocks int32
}

func (m *Machine) askForPart(u int32) {
	w := &m.wiring[u]
	stock := &m.stocks[w.stock]
	id := m.counts[stock.idle+m.counts[stock.idle]]
	m.counts[stock.idle]--
	m.start(id, stock.lead, 1, mending)

	if m.take(stock.counter, w.stockLine, u) {
		m.askForCrew(u)
		return
	}
	m.units[u].phase = needingPart
	m.tell(WaitsForPart, u)
}

func ringDelivery(m *Machine, o *owner) {
	stock := &m.stocks[o.index]
	m.tell(Delivered, o.index)
	m.stop(o.id)
	m.counts[stock.idle]++
	m.counts[stock.idle+m.counts[stock.idle]] = o.id
	if u := m.give(stock.counter); u != none {
		m.units[u].phase = failed
		m.askForCrew(u)
	}
}
