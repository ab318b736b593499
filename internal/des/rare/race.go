package rare

import (
	"math"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// race finds when the first hazardous clock rings, given that one does within
// a window, and how likely each is to be the one.
type race struct {
	runners []racer
	winners []winner
	work    float64
}

type racer struct {
	clock      int
	dist       *rng.Dist
	age, speed float64
	spent      float64 // cumulative hazard at the start of the window
	gain       float64 // and over it
}

// winner stands for all the clocks of one cause that draw from one source.
type winner struct {
	clock int
	share float64
}

// run returns the chances that no clock rings in the window and that one does,
// and draws how long the first then takes.
func (r *race) run(m *plant.Machine, window float64, l *biasedSampler) (calm, struck, wait float64) {
	gain := r.enter(m, window)
	if !(gain > 0) {
		return 1, 0, 0
	}
	calm, struck = kernel.Exp(-gain), -math.Expm1(-gain)

	// Laid end to end, the gains form one Poisson process with a point in it.
	// The first point picks a clock; those after it then ring as they please.
	point, first := -math.Log1p(-l.uniform()*struck), 0
	for ; first < len(r.runners)-1 && point >= r.runners[first].gain; first++ {
		point -= r.runners[first].gain
	}
	wait, fastest := r.runners[first].timeTo(point), first
	for i := first + 1; i < len(r.runners); i++ {
		// -ln(1-u) is at least u, which spares most logarithms.
		if c, u := &r.runners[i], l.uniform(); u < c.gain {
			if t := c.timeTo(-math.Log1p(-u)); t < wait {
				wait, fastest = t, i
			}
		}
	}
	wait = min(wait, window)
	if !r.share(m, wait, l) {
		r.winners = append(r.winners[:0], winner{r.runners[fastest].clock, 1})
	}
	return calm, struck, wait
}

func (r *race) enter(m *plant.Machine, window float64) (gain float64) {
	r.runners, r.work = r.runners[:0], 150
	for id := range m.Clocks() {
		source, speed := m.Running(id)
		if speed == 0 || window == 0 || !m.Sources[source].Hazardous() {
			continue
		}
		c := racer{clock: id, dist: &m.Sources[source].Dist, speed: speed}
		if spec.Memoryless(*c.dist) {
			c.gain = c.dist.Rate * speed * window
		} else {
			c.age = m.Age(id)
			c.spent = c.dist.CumHazard(c.age)
			c.gain = c.dist.CumHazard(c.age+float64(speed*window)) - c.spent
			r.work += 120
		}
		if r.work += 20; c.gain > 0 {
			r.runners, gain = append(r.runners, c), gain+c.gain
		}
	}
	return gain
}

func (c *racer) timeTo(gain float64) float64 {
	return max(c.dist.AtCumHazard(c.spent+gain)-c.age, 0) / c.speed
}

// share divides the win by the hazards at that moment. Among the units of one
// component it draws one, as they are alike. It is false if the hazards are
// beyond what floats can tell.
func (r *race) share(m *plant.Machine, wait float64, l *biasedSampler) bool {
	r.winners = r.winners[:0]
	all := 0.0
	for i := range r.runners {
		c := &r.runners[i]
		hazard := c.speed * c.dist.Hazard(c.age+float64(c.speed*wait))
		if hazard == 0 {
			continue
		}
		all += hazard
		if n := len(r.winners); n > 0 && alike(m, r.winners[n-1].clock, c.clock) {
			w := &r.winners[n-1]
			if w.share += hazard; l.uniform()*w.share < hazard {
				w.clock = c.clock
			}
			continue
		}
		r.winners = append(r.winners, winner{c.clock, hazard})
	}
	for i := range r.winners {
		r.winners[i].share /= all
	}
	return all > 0 && all < math.Inf(1)
}

func alike(m *plant.Machine, a, b int) bool {
	cause := m.CauseOf(a)
	_, speedA := m.Running(a)
	_, speedB := m.Running(b)
	return cause == m.CauseOf(b) && speedA == speedB && m.Components[cause].Diagram == nil
}
