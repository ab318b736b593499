package flow

import (
	"encoding/binary"
	"slices"
)

// connection is all that the elements which have been passed mean for the rest of
// a network. Each field is made of sets of slots on the frontier. It extends the
// partitions of Hardy, Lucet and Limnios (IEEE Trans. Reliability 56, 2007) to
// one-way links, several sources and junctions that fail.
type connection struct {
	fed, failed uint32
	leadsTo     []uint32 // for each slot that is not fed, the others of that kind
	// waiting has, for each sink that is not fed, the slots that lead to it.
	waiting []uint32
}

const widestConnection = 32

// connectionMachine reads the elements of a network, and ends with whether it is connected.
func connectionMachine(n *Network, full int64) (start string, next transition[string], err error) {
	stages, width := frontier(each(n.elements, func(e element) []int { return []int{e.from, e.to} }))
	if width > widestConnection {
		return "", nil, ErrTooLarge
	}
	junction := func(i, k int) int { return [2]int{n.elements[i].from, n.elements[i].to}[k] }
	lastSource, lastSink := 0, 0
	for i, s := range stages {
		for _, k := range s.enter {
			if n.graph.Junctions[junction(i, k)].Source {
				lastSource = i
			}
			if n.graph.Junctions[junction(i, k)].Sink {
				lastSink = i
			}
		}
	}
	c := connection{leadsTo: make([]uint32, width)}
	var key []byte
	return string(c.encode(nil)), func(i int, state string, input int64) (string, int64) {
		c.decode(state)
		e, s := &n.elements[i], &stages[i]
		for _, k := range s.enter {
			j, slot := n.graph.Junctions[junction(i, k)], uint32(1)<<s.slots[k]
			if e.junction && input == 0 {
				c.failed |= slot
			} else if j.Source {
				c.fed |= slot
			}
			if j.Sink {
				c.waiting = append(c.waiting, slot&^c.failed)
			}
		}
		if input > 0 && !e.junction {
			if c.link(s.slots[0], s.slots[1]); e.both {
				c.link(s.slots[1], s.slots[0])
			}
		}
		var gone uint32
		for _, k := range s.leave {
			gone |= 1 << s.slots[k]
		}
		switch c.tidy(gone); {
		case len(c.waiting) == 0 && i >= lastSink:
			return "", full
		case c.fed == 0 && i >= lastSource || len(c.waiting) > 0 && c.waiting[0] == 0:
			return "", 0
		}
		key = c.encode(key[:0])
		return string(key), undecided
	}, nil
}

func (c *connection) link(from, to int) {
	tail, head := uint32(1)<<from, uint32(1)<<to
	onward := head | c.leadsTo[to]
	switch {
	case c.failed&(tail|head) != 0 || c.fed&head != 0:
		return
	case c.fed&tail != 0:
		c.fed |= onward
		return
	}
	var behind uint32
	for slot := range c.leadsTo {
		if slot == from || c.leadsTo[slot]&tail != 0 {
			c.leadsTo[slot] |= onward
			behind |= 1 << slot
		}
	}
	for i := range c.waiting {
		if c.waiting[i]&head != 0 {
			c.waiting[i] |= behind
		}
	}
}

// tidy forgets some slots and all that no longer matters, so that states with the same future are equal.
func (c *connection) tidy(gone uint32) {
	for slot := range c.leadsTo {
		if c.leadsTo[slot] &^= c.fed | gone | 1<<slot; (c.fed|gone)>>slot&1 == 1 {
			c.leadsTo[slot] = 0
		}
	}
	waiting := slices.DeleteFunc(c.waiting, func(set uint32) bool { return set&c.fed != 0 })
	for i := range waiting {
		waiting[i] &^= gone
	}
	slices.Sort(waiting)
	c.fed, c.failed, c.waiting = c.fed&^gone, c.failed&^gone, waiting[:0]
	for _, set := range waiting {
		if !slices.ContainsFunc(c.waiting, func(smaller uint32) bool { return smaller&^set == 0 }) {
			c.waiting = append(c.waiting, set)
		}
	}
}

func (c *connection) encode(key []byte) []byte {
	for _, sets := range [...][]uint32{{c.fed, c.failed}, c.leadsTo, c.waiting} {
		for _, set := range sets {
			key = binary.LittleEndian.AppendUint32(key, set)
		}
	}
	return key
}

func (c *connection) decode(key string) {
	take := func() (set uint32) {
		set, key = binary.LittleEndian.Uint32([]byte(key[:4])), key[4:]
		return set
	}
	c.fed, c.failed = take(), take()
	for slot := range c.leadsTo {
		c.leadsTo[slot] = take()
	}
	for c.waiting = c.waiting[:0]; key != ""; {
		c.waiting = append(c.waiting, take())
	}
}
