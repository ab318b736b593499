package statespace

import (
	"errors"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
)

// move is one way to leave a state: a clock rings, or passes a stage, and the random
// choices that follow come out as recorded. The move that sets the plant up at time 0
// has the clock start, and the events of a timetable have the clocks below that.
type move struct {
	from    int32
	clock   int32
	choices string
}

const start = -1

// player plays moves on a machine whose time stands still.
type player struct {
	_ cacheline.Pad
	*plant.Machine
	times     []erlang // of each source
	firstLife bool
	timetable *Timetable

	odds       plant.Odds
	failures   []int    // the causes of the system failures in this move
	happenings []Reward // the counted rewards of its units, if it listens
	cost       float64
	_          cacheline.Pad
}

var errEndless = errors.New("events follow each other without end in no time")

func newPlayer(l *plant.Layout, r *Request) *player {
	p := &player{firstLife: r.FirstLife, timetable: r.timetable}
	later, atOnce := []float64{1}, []float64{0}
	var supply tokens
	for _, source := range l.Sources {
		ph, ok := erlangOf(source.Dist)
		p.times = append(p.times, ph)
		if supply = append(supply, later); ok && ph.stages == 0 {
			supply[len(supply)-1] = atOnce
		}
	}
	p.Machine = plant.NewMachine(l, supply)
	p.Decide = p.odds.Decide
	return p
}

// play makes a move from the machine's state, with all that follows at once.
func (p *player) play(clock int32) error {
	p.odds.Begin()
	p.failures, p.happenings = p.failures[:0], p.happenings[:0]
	var failures int64
	var cost float64
	if clock == start {
		p.Reset()
	} else {
		failures, cost = p.Failures(), p.Cost()
		if clock < start {
			p.timetable.Events[eventOf(clock)].play(p.Machine)
		} else if source, _ := p.Running(int(clock)); p.PassStage(int(clock), p.times[source].stages) {
			p.Ring(int(clock))
		}
	}
	for range 1000 + 100*p.Clocks() {
		for ; failures < p.Failures(); failures++ {
			p.failures = append(p.failures, p.Blame())
		}
		if p.ended() {
			p.cost = 0
			return nil
		}
		id, due := p.Next()
		if due > 0 {
			p.cost = p.Cost() - cost
			return nil
		}
		p.Ring(id)
	}
	return errEndless
}

// ended reports whether the move has ended a first life.
func (p *player) ended() bool { return p.firstLife && len(p.failures) > 0 }

// replay makes a move that has been made before.
func (p *player) replay(m move) {
	p.odds.Luck = append(p.odds.Luck[:0], m.choices...)
	_ = p.play(m.clock) // it did not fail the first time
	p.odds.Luck = p.odds.Luck[:0]
}
