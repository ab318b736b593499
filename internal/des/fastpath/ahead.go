package fastpath

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// A small parallel block of independent units hears nothing from the rest of the
// plant, which in turn only cares when the block goes down or comes back. So it
// can run ahead by itself, an outage of a member at a time, and keep one clock
// on the agenda.

const (
	// aheadMembers is the largest block for which a pass over the members beats the agenda.
	aheadMembers = 8
	// aheadOutages is how far a block goes in one turn, so that a long run is still watched.
	aheadOutages = 256
	// inAhead is what the members may have. Without fixed times, their events never tie with others.
	inAhead = structure.Repair | structure.Dormancy | structure.Overload | structure.Capacity | structure.Priority | structure.Costs
)

// runner is a block that runs ahead, in one machine. Its units' nodes and
// clocks are idle, but for the first clock, which it uses as its own.
type runner struct {
	members []outage
	units   []spec.Node
	block   *plant.Node
	needed  int  // members down that take it down
	failing bool // it goes down when its clock rings
}

// outage is a member's present or next one. Times are kept as their bits, which
// compare as they do. The outage after it is drawn ahead, so that finding the
// next to end need not wait for a draw.
type outage struct {
	from, to         uint64
	nextFrom, nextTo float64
	life, repair     plant.Draws
	clock            *plant.Clock
}

// pickAhead moves the units whose blocks can run ahead off the list of independent ones.
func (l *Layout) pickAhead() {
	fits, taken := make([]bool, l.Nodes()), make([]bool, l.Nodes())
	for _, u := range l.independent {
		fits[u] = l.Structure.Of(u).Within(inAhead)
	}
	for n := spec.Node(len(l.Units)); int(n) < l.Nodes(); n++ {
		b := l.Block(n)
		if len(b.Members) <= aheadMembers && b.Need < len(b.Members) && !slices.ContainsFunc(b.Members, func(n spec.Node) bool { return !fits[n] }) {
			l.ahead, taken[n] = append(l.ahead, n), true
		}
	}
	l.independent = slices.DeleteFunc(l.independent, func(u spec.Node) bool { return taken[l.Structure.Parents(u)[0]] })
}

func (l *Layout) handleAhead(m *plant.Direct, handlers map[int32]plant.Handler) []runner {
	runners := cacheline.Slice[runner](len(l.ahead))
	room := cacheline.Slice[outage](aheadMembers * len(l.ahead))
	for i, n := range l.ahead {
		b, r := l.Block(n), &runners[i]
		*r = runner{members: room[:len(b.Members)], units: b.Members, needed: len(b.Members) - b.Need + 1}
		room = room[len(b.Members):]
		for k, u := range b.Members {
			p := m.Parts(u)
			r.members[k], r.block = outage{life: p.Life, repair: p.Repair, clock: p.Clock}, p.Parent
		}
		handlers[m.Parts(b.Members[0]).ID] = r.ring
	}
	return runners
}

// start takes over the lives that Reset has drawn.
func (r *runner) start(m *plant.Direct) {
	first := math.Inf(1)
	for k := range r.members {
		o := &r.members[k]
		o.nextFrom = o.clock.Due
		o.nextTo = o.nextFrom + m.Draw(o.repair)
		first = min(first, o.nextFrom)
		o.renew(m)
		o.clock.Due = math.Inf(1)
		m.Schedule(o.clock, math.MaxUint64)
	}
	own := &r.members[0]
	r.failing, own.clock.Due = false, first
	m.Schedule(own.clock, m.Key(own.clock))
}

func (r *runner) ring(machine *plant.Machine, _ *plant.Unit) {
	m := (*plant.Direct)(machine)
	m.Events-- // the members' events are counted as their outages end
	c := r.members[0].clock
	wasDown, down := r.block.Down, r.failing
	if wasDown {
		r.firstBack().renew(m)
		m.Events += 2
		down = r.downBy(math.Float64bits(c.Due)) >= r.needed
	}
	if r.failing = false; down {
		c.Due = math.Float64frombits(r.firstBack().to)
	} else {
		c.Due = r.skipOutages(m, c.Due)
	}
	m.Schedule(c, m.Key(c))
	if down == wasDown {
		return
	}
	last := 0
	if down {
		_, last = r.fall()
	}
	m.HandOver(r.units[last], down, down)
}

// skipOutages passes the outages that the block rides out, and returns when it
// must be looked at again.
func (r *runner) skipOutages(m *plant.Direct, now float64) float64 {
	until := math.Float64bits(max(m.Until(), now))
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
		o.renew(m)
		m.Events += 2
	}
}

// renew moves a member on to its next outage.
func (o *outage) renew(m *plant.Direct) {
	o.from, o.to = math.Float64bits(o.nextFrom), math.Float64bits(o.nextTo)
	var life, repair float64
	if o.life.Ready() && o.repair.Ready() {
		life, repair = o.life.Take(), o.repair.Take()
	} else {
		life, repair = m.Draw(o.life), m.Draw(o.repair)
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
	first := math.Float64bits(math.Inf(1))
	for k := range r.members {
		if from := r.members[k].from; from < first && r.downBy(from) >= r.needed {
			first, member = from, k
		}
	}
	return math.Float64frombits(first), member
}
