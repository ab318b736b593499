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
// on the agenda. A pause changes its running hours only if a member is under
// repair. The block then goes back to that outage, as in optimistic simulation
// (Jefferson's Time Warp).

const (
	// mostMembers is the largest block for which a pass over the members beats the agenda.
	mostMembers = 8
	// mostPaused bounds the blocks of a plant that pauses, since the end of each pause looks at them all.
	mostPaused = 64
	// kept is how many of its outages a member remembers.
	kept = 32
	// turn is how many outages a block passes at once. It can go back over them all.
	turn = kept - 2
)

// runner is a block that runs ahead, in one machine. Its units' nodes and
// clocks are idle, but for the first clock, which it uses as its own.
type runner struct {
	members []member
	units   []spec.Node
	clock   *plant.Clock
	block   *plant.Node
	needed  int  // members down that take it down
	failing bool // it goes down when its clock rings
}

// outage has its times as their bits, which compare as they do.
type outage struct{ from, to uint64 }

// member is a unit's outages, which are numbered from the start of the history.
type member struct {
	outage        // the one that the block has come to
	next   outage // drawn ahead, so that finding the first to end need not wait for a draw
	// The numbers of the outage that the machine has come to at least, of the block's, and of the last that is drawn.
	present, at, last uint
	life, repair      plant.Draws
	clock             *plant.Clock
	outages           *[kept]outage
}

// pickAhead moves the units whose blocks can run ahead off the list of independent ones.
func (l *Layout) pickAhead() {
	fits, taken := make([]bool, l.Nodes()), make([]bool, l.Nodes())
	for _, u := range l.independent {
		fits[u] = !l.Structure.Of(u).Any(structure.FixedRepair) // without fixed times, its events never tie with others
	}
	for n := spec.Node(len(l.Units)); int(n) < l.Nodes(); n++ {
		b := l.Block(n)
		if len(b.Members) <= mostMembers && b.Need < len(b.Members) && !slices.ContainsFunc(b.Members, func(n spec.Node) bool { return !fits[n] }) {
			l.ahead, taken[n] = append(l.ahead, n), true
		}
	}
	if l.Pause && len(l.ahead) > mostPaused {
		l.ahead = nil
	}
	l.independent = slices.DeleteFunc(l.independent, func(u spec.Node) bool { return taken[l.Structure.Parents(u)[0]] })
}

func (l *Layout) handleAhead(m *plant.Direct, handlers map[int32]plant.Handler) []runner {
	runners, room, past := cacheline.Slice[runner](len(l.ahead)), cacheline.Slice[member](l.unitsAhead()), cacheline.Slice[[kept]outage](l.unitsAhead())
	for i, n := range l.ahead {
		b, r := l.Block(n), &runners[i]
		first := m.Parts(b.Members[0])
		*r = runner{members: room[:len(b.Members)], units: b.Members, clock: first.Clock, block: first.Parent, needed: len(b.Members) - b.Need + 1}
		for k, u := range b.Members {
			p := m.Parts(u)
			r.members[k] = member{life: p.Life, repair: p.Repair, clock: p.Clock, outages: &past[k]}
		}
		room, past, handlers[first.ID] = room[len(b.Members):], past[len(b.Members):], r.ring
	}
	return runners
}

// start takes over the lives that Reset has drawn.
func (r *runner) start(m *plant.Direct) {
	first := math.Inf(1)
	for k := range r.members {
		u := &r.members[k]
		from := u.clock.Due
		u.next = outage{math.Float64bits(from), math.Float64bits(from + m.Draw(u.repair))}
		u.outages[1], u.present, u.at, u.last = u.next, 1, 0, 1
		u.renew(m)
		m.Events -= 2
		m.Idle(u.clock)
		first = min(first, from)
	}
	r.failing = false
	m.Schedule(r.clock, first, true)
}

func (r *runner) ring(machine *plant.Machine, _ *plant.Unit) {
	m := (*plant.Direct)(machine)
	m.Events-- // the members' events are counted as their outages end
	now, wasDown, down := m.Hours(), r.block.Down, r.failing
	if wasDown {
		// The clock may have been set for an outage that a pause has since put off.
		if u := r.firstMended(m); !m.Paused() || u.to <= math.Float64bits(r.clock.Due) {
			u.endAt(now) // in running hours, if it has ended in a pause
			u.renew(m)
		}
		down = r.downBy(math.Float64bits(now)) >= r.needed
	}
	r.schedule(m, now, down)
	switch {
	case down == wasDown:
	case down:
		_, last := r.fall()
		m.HandOver(r.units[last], true, true)
	default:
		m.HandOver(r.units[0], false, false)
	}
}

// schedule sets the clock for when the block must be looked at again.
func (r *runner) schedule(m *plant.Direct, now float64, down bool) {
	for k := range r.members {
		r.members[k].present = r.members[k].at
	}
	if r.failing = false; down {
		m.Schedule(r.clock, math.Float64frombits(r.firstMended(m).to), false)
	} else {
		m.Schedule(r.clock, r.skipOutages(m, now), true)
	}
}

// skipOutages passes the outages that the block rides out, and returns when it
// must be looked at again.
func (r *runner) skipOutages(m *plant.Direct, now float64) float64 {
	until := math.Float64bits(max(m.Until(), now))
	for n := 0; ; n++ {
		u := r.firstBack()
		if r.downBy(u.to) >= r.needed {
			r.failing = true
			at, _ := r.fall()
			return at
		}
		if u.to > until || n == turn {
			return math.Float64frombits(u.to)
		}
		u.renew(m)
	}
}

// resume shortens, in running hours, the repairs that have gone on through a pause.
func (r *runner) resume(m *plant.Direct, length float64) {
	now, mending := m.Hours(), false
	for k := range r.members {
		mending = r.members[k].isAwayAt(math.Float64bits(now)) || mending
	}
	if !mending {
		return
	}
	for k := range r.members {
		u := &r.members[k]
		u.at, u.outage, u.next = u.present, u.outages[u.present%kept], u.outages[(u.present+1)%kept]
		if u.from <= math.Float64bits(now) {
			u.endAt(max(math.Float64frombits(u.to)-length, now))
		}
	}
	m.Drop(r.clock)
	r.schedule(m, now, r.block.Down)
}

// renew moves a member on to its next outage.
func (u *member) renew(m *plant.Direct) {
	if u.at, u.outage = u.at+1, u.next; u.at < u.last {
		u.next = u.outages[(u.at+1)%kept]
		return
	}
	var life, repair float64
	if u.life.Ready() && u.repair.Ready() {
		life, repair = u.life.Take(), u.repair.Take()
	} else {
		life, repair = m.Draw(u.life), m.Draw(u.repair)
	}
	u.last++
	from := math.Float64frombits(u.to) + life
	u.next = outage{math.Float64bits(from), math.Float64bits(from + repair)}
	u.outages[u.last%kept] = u.next
	m.Events += 2
}

// isAwayAt reports whether a member is under repair at the time that the machine has come to. How many
// of its outages are over by then cannot be foreseen, so they are counted with few branches.
func (u *member) isAwayAt(now uint64) bool {
	i, outages := u.present, u.outages
	over := func(k uint) uint { return uint((outages[(i+k)%kept].to - now - 1) & uint64(i+k-u.at) >> 63) }
	for over(7) == 1 {
		i += 8
	}
	i += 4 * over(3)
	u.present = i + over(0) + over(1) + over(2)
	return outages[u.present%kept].from <= now
}

// endAt brings the end of a member's outage forward, and with it all those that follow.
func (u *member) endAt(t float64) {
	gain := math.Float64frombits(u.to) - t
	if !(gain > 0) {
		return
	}
	u.to = math.Float64bits(t)
	// However short the next life is, it must not end within a pause.
	earlier := func(bits uint64) uint64 {
		return max(math.Float64bits(max(math.Float64frombits(bits)-gain, t)), u.to+1)
	}
	u.outages[u.at%kept] = u.outage
	for i := u.at + 1; i <= u.last; i++ {
		o := &u.outages[i%kept]
		o.from, o.to = earlier(o.from), earlier(o.to)
	}
	u.next = u.outages[(u.at+1)%kept]
}

// firstBack returns the member whose outage ends first. Which one that is cannot be
// foreseen, so it is found by arithmetic instead of branches.
func (r *runner) firstBack() *member {
	const place = mostMembers - 1
	members := r.members
	least := members[0].to &^ place
	for k := 1; k < len(members); k++ {
		gap := int64((members[k].to&^place | uint64(k)) - least)
		least += uint64(gap & (gap >> 63))
	}
	return &members[least&place]
}

// firstMended is firstBack for a block that is down. In a pause no further outage begins.
func (r *runner) firstMended(m *plant.Direct) (first *member) {
	if !m.Paused() {
		return r.firstBack()
	}
	for k := range r.members {
		if u := &r.members[k]; u.from <= math.Float64bits(m.Hours()) && (first == nil || u.to < first.to) {
			first = u
		}
	}
	return first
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
