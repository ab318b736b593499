package plant

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// A small parallel block of plain units hears nothing from the rest of the
// plant, which in turn only cares when the block goes down or comes back. So it
// can run ahead by itself, an outage of a member at a time, and keep one clock
// on the agenda. Like the other shortcuts, this adds no behaviour.

const (
	// aheadMembers is the largest block for which a pass over the members beats the agenda.
	aheadMembers = 8
	// aheadOutages is how far a block goes in one turn, so that a long run is still watched.
	aheadOutages = 256
)

// runner is a block that runs ahead, in one machine. Its units' nodes and
// clocks are idle, but for the first clock, which it uses as its own.
type runner struct {
	members []outage
	block   int32
	clock   int32
	needed  int  // members down that take it down
	failing bool // it goes down when its clock rings
}

// outage is a member's present or next one. Times are kept as their bits, which
// compare as they do. The outage after it is drawn ahead, so that finding the
// next to end need not wait for a draw.
type outage struct {
	from, to         uint64
	nextFrom, nextTo float64
	life, repair     *pool
	_                [2]uint64 // a power of two is quicker to index
}

// wireAhead moves the plain units whose blocks can run ahead off the list of plain ones.
func (l *Layout) wireAhead() {
	smooth := make([]bool, l.Nodes()) // its events never tie with others
	for _, u := range l.plain {
		smooth[u] = l.wiring[u].Life.Family != rng.Fixed && l.wiring[u].Repair.Family != rng.Fixed
	}
	taken := make([]bool, l.Nodes())
	for id := len(l.Units); id < l.Nodes(); id++ {
		b := l.graph[id].block
		if len(b.Members) <= aheadMembers && b.Need < len(b.Members) && !slices.ContainsFunc(b.Members, func(n spec.Node) bool { return !smooth[n] }) {
			l.ahead, taken[id] = append(l.ahead, int32(id)), true
		}
	}
	l.plain = slices.DeleteFunc(l.plain, func(u int32) bool { return taken[l.graph[u].parents[0].block] })
}

func (m *Machine) makeRunners() {
	m.runners = cacheline.Slice[runner](len(m.ahead))
	room := cacheline.Slice[outage](aheadMembers * len(m.ahead))
	for i, id := range m.ahead {
		b, r := m.graph[id].block, &m.runners[i]
		*r = runner{members: room[:len(b.Members)], block: id, clock: m.wiring[b.Members[0]].clock, needed: len(b.Members) - b.Need + 1}
		room = room[len(b.Members):]
		for k, u := range b.Members {
			r.members[k].life, r.members[k].repair = &m.pools[m.wiring[u].life], &m.pools[m.wiring[u].repair]
		}
		m.routes[r.clock] = route{ring: func(m *Machine, _ *route, _ uint64) { m.runAhead(r) }}
	}
}

// startRunners takes over the lives that Reset has drawn.
func (m *Machine) startRunners() {
	for i := range m.runners {
		r, first := &m.runners[i], never
		for k, u := range m.graph[r.block].block.Members {
			o, id := &r.members[k], m.wiring[u].clock
			o.nextFrom = m.clocks[id].due
			o.nextTo = o.nextFrom + m.draw(o.repair.source)
			first = min(first, o.nextFrom)
			m.renew(o)
			m.clocks[id].due, m.agenda[m.leaves+id] = never, math.MaxUint64
		}
		r.failing, m.clocks[r.clock].due = false, first
		m.agenda[m.leaves+r.clock] = m.key(&m.clocks[r.clock])
	}
}

// runAhead is called when a runner's clock rings.
func (m *Machine) runAhead(r *runner) {
	m.Events-- // the members' events are counted as their outages end
	c, block := &m.clocks[r.clock], &m.nodes[r.block]
	wasDown, down := block.down, r.failing
	if wasDown {
		m.renew(r.firstBack())
		m.Events += 2
		down = r.downBy(math.Float64bits(c.due)) >= r.needed
	}
	if r.failing = false; down {
		c.due = math.Float64frombits(r.firstBack().to)
	} else {
		c.due = m.skipOutages(r, c.due)
	}
	m.replay(r.clock, m.key(c))
	if down == wasDown {
		return
	}
	if down {
		_, last := r.fall()
		m.cause = m.wiring[m.graph[r.block].block.Members[last]].component
		m.failer = m.cause
	}
	m.setDown(r.block, down)
	m.settle()
}

// skipOutages passes the outages that the block rides out, and returns when it
// must be looked at again.
func (m *Machine) skipOutages(r *runner, now float64) float64 {
	until := math.Float64bits(max(m.until, now))
	for n := 0; ; n++ {
		o := r.firstBack()
		if r.downBy(o.to) >= r.needed {
			r.failing = true
			at, _ := r.fall()
			return at
		}
		if o.to > until || n == aheadOutages {
			return math.Float64frombits(o.to)
		}
		m.renew(o)
		m.Events += 2
	}
}

// renew moves a member on to its next outage.
func (m *Machine) renew(o *outage) {
	o.from, o.to = math.Float64bits(o.nextFrom), math.Float64bits(o.nextTo)
	life, ok := o.life.take()
	if !ok {
		life = m.refill(o.life)
	}
	repair, ok := o.repair.take()
	if !ok {
		repair = m.refill(o.repair)
	}
	o.nextFrom = o.nextTo + life
	o.nextTo = o.nextFrom + repair
}

// firstBack returns the outage that ends first. Which one that is cannot be
// foreseen, so it is found by arithmetic instead of branches.
func (r *runner) firstBack() *outage {
	const place = aheadMembers - 1
	members := r.members
	least := members[0].to &^ place
	for k := 1; k < len(members); k++ {
		gap := int64((members[k].to&^place | uint64(k)) - least)
		least += uint64(gap & (gap >> 63))
	}
	return &members[least&place]
}

// downBy counts the members whose outage has begun by a time.
func (r *runner) downBy(t uint64) int {
	members := r.members
	n := len(members)
	for k := range members {
		n -= int((t - members[k].from) >> 63)
	}
	return n
}

// fall returns when enough outages have begun to take the block down, and whose was the last.
func (r *runner) fall() (at float64, member int) {
	first := math.Float64bits(never)
	for k := range r.members {
		if from := r.members[k].from; from < first && r.downBy(from) >= r.needed {
			first, member = from, k
		}
	}
	return math.Float64frombits(first), member
}
