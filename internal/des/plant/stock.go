package plant

// stockWiring is the fixed part of a stock. It has a clock for each order that
// can be under way: one for each place on the shelf and each unit that it serves.
type stockWiring struct {
	*counter
	lead   int32   // the source of lead times
	orders []timer // for each of its clocks
	// counts[idle] says how many of its clocks are stopped; their ids follow it.
	idle               int32
	firstClock, clocks int32
}

func (m *Machine) askForPart(w *unitWiring) {
	stock := &m.stocks[w.Stock]
	id := m.counts[stock.idle+m.counts[stock.idle]]
	m.counts[stock.idle]--
	m.start(&stock.orders[id-stock.firstClock])

	if m.take(w.stock) {
		m.askForCrew(w)
		return
	}
	m.join(w.stockLine, w.id)
	m.nodes[w.id].phase = needingPart
	m.tell(WaitsForPart, w.id)
}

func ringDelivery(m *Machine, o *owner) {
	stock := &m.stocks[o.index]
	m.tell(Delivered, o.index)
	m.closeOrder(stock, o.id)
	if m.give(stock.counter) {
		w := m.firstInLine(stock.counter)
		m.nodes[w.id].phase = failed
		m.askForCrew(w)
	}
}

func (m *Machine) closeOrder(stock *stockWiring, id int32) {
	m.stop(id)
	m.counts[stock.idle]++
	m.counts[stock.idle+m.counts[stock.idle]] = id
}

// cancelOrder takes a unit out of the queue for a part, and drops the newest order.
func (m *Machine) cancelOrder(w *unitWiring) {
	stock := &m.stocks[w.Stock]
	m.leave(w.stockLine, w.id)
	m.counts[stock.balance]++
	newest, placed := int32(none), -never
	for id := stock.firstClock; id < stock.firstClock+stock.clocks; id++ {
		if c := &m.clocks[id]; c.source != none && (newest == none || c.Due-c.Length > placed) {
			newest, placed = id, c.Due-c.Length
		}
	}
	m.closeOrder(stock, newest)
}
