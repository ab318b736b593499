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
	clocks  []int32 // that are running
	racers  []racer
	winners []winner
	work    float64
}

// racer is one clock, or several of one component that have the same constant rate.
type racer struct {
	first, count int // in race.clocks
	cause        int // the component, or none if no other clock is like it
	dist         *rng.Dist
	age, speed   float64
	spent        float64 // cumulative hazard at the start of the window
	gain         float64 // and over it
}

// winner stands for all the clocks of one cause that run at one speed.
type winner struct {
	clock int
	share float64
}

// run returns the chances that no clock rings in the window and that one does,
// and draws how long the first then takes.
func (r *race) run(x *experiment, m *plant.Machine, clocks []int32, window float64, sampler *biasedSampler) (calm, struck, wait float64) {
	gain := r.enter(x, m, clocks, window)
	if !(gain > 0) {
		return 1, 0, 0
	}
	if struck = -math.Expm1(-gain); struck < 0.5 {
		calm = 1 - struck
	} else {
		calm = kernel.Exp(-gain)
	}

	// Laid end to end, the gains form one Poisson process with a point in it.
	// The first point picks a racer; those after it then ring as they please.
	point, first := -math.Log1p(-sampler.uniform()*struck), 0
	for ; first < len(r.racers)-1 && point >= r.racers[first].gain; first++ {
		point -= r.racers[first].gain
	}
	wait, fastest := r.racers[first].timeTo(point), first
	for i := first + 1; i < len(r.racers); i++ {
		// -ln(1-u) is at least u, which spares most logarithms.
		if c, u := &r.racers[i], sampler.uniform(); u < c.gain {
			if t := c.timeTo(-math.Log1p(-u)); t < wait {
				wait, fastest = t, i
			}
		}
	}
	wait = min(wait, window)
	if !r.share(wait, sampler) {
		r.winners = append(r.winners[:0], winner{r.pick(&r.racers[fastest], sampler), 1})
	}
	r.thin(m, sampler)
	return calm, struck, wait
}

func (r *race) enter(x *experiment, m *plant.Machine, clocks []int32, window float64) (gain float64) {
	r.clocks, r.racers, r.work = r.clocks[:0], r.racers[:0], 400+10*float64(len(clocks))
	for _, id := range clocks {
		source, speed := m.Running(int(id))
		if speed == 0 || window <= 0 || !m.Sources[source].Hazardous() {
			continue
		}
		dist, cause := &m.Sources[source].Dist, x.alike[id]
		r.clocks = append(r.clocks, id)
		if n := len(r.racers) - 1; n >= 0 && dist.Family == rng.Exponential && r.racers[n].isLike(cause, speed) {
			r.racers[n].count++
		} else {
			r.racers = append(r.racers, racer{first: len(r.clocks) - 1, count: 1, cause: cause, dist: dist, speed: speed})
		}
	}
	running := r.racers[:0]
	for _, c := range r.racers {
		if r.work += 50; spec.Memoryless(*c.dist) {
			c.gain = c.dist.Rate * c.speed * float64(c.count) * window
		} else {
			c.age = m.Age(int(r.clocks[c.first]))
			c.spent = c.dist.CumHazard(c.age)
			c.gain = c.dist.CumHazard(c.age+float64(c.speed*window)) - c.spent
			r.work += 200
		}
		if c.gain > 0 {
			running, gain = append(running, c), gain+c.gain
		}
	}
	r.racers = running
	return gain
}

func (c *racer) isLike(cause int, speed float64) bool {
	return cause != none && c.cause == cause && c.speed == speed
}

func (c *racer) timeTo(gain float64) float64 {
	if c.dist.Family == rng.Exponential {
		return gain / (c.dist.Rate * c.speed * float64(c.count))
	}
	return max(c.dist.AtCumHazard(c.spent+gain)-c.age, 0) / c.speed
}

func (r *race) pick(c *racer, sampler *biasedSampler) int {
	if c.count == 1 {
		return int(r.clocks[c.first])
	}
	return int(r.clocks[c.first+min(int(sampler.uniform()*float64(c.count)), c.count-1)])
}

// share divides the win by the hazards at that moment. Among the units of one
// component it draws one, as they are alike. It is false if the hazards are
// beyond what floats can tell.
func (r *race) share(wait float64, sampler *biasedSampler) bool {
	r.winners = r.winners[:0]
	all, last := 0.0, &racer{cause: none}
	for i := range r.racers {
		c := &r.racers[i]
		hazard := c.speed * float64(c.count) * c.dist.Rate
		if c.dist.Family != rng.Exponential {
			hazard = c.speed * c.dist.Hazard(c.age+float64(c.speed*wait))
		}
		if hazard == 0 {
			continue
		}
		if all += hazard; !last.isLike(c.cause, c.speed) {
			r.winners, last = append(r.winners, winner{r.pick(c, sampler), hazard}), c
			continue
		}
		w := &r.winners[len(r.winners)-1]
		if w.share += hazard; sampler.uniform()*w.share < hazard {
			w.clock = r.pick(c, sampler)
		}
	}
	for i := range r.winners {
		r.winners[i].share /= all
	}
	return all > 0 && all < math.Inf(1)
}

// mostWinners is how many outcomes of a race are made, on average, at the most.
const mostWinners = 8

// thin plays roulette with a long list of winners before any is made. It favours
// the likely ones, and those whose block has lost a member already.
func (r *race) thin(m *plant.Machine, sampler *biasedSampler) {
	if len(r.winners) <= mostWinners {
		return
	}
	exposed := func(w winner) float64 {
		cause := m.CauseOf(w.clock)
		return bit(cause >= len(m.Components) || m.NearLoss(spec.Node(m.Components[cause].First)))
	}
	all, near := float64(len(r.winners)), 0.0
	for _, w := range r.winners {
		near += exposed(w)
	}
	r.work += 30 * all
	kept, wheel := r.winners[:0], sampler.uniform()
	for _, w := range r.winners {
		chance := min(mostWinners*(w.share+1/all+exposed(w)/max(near, 1))/3, 1)
		if wheel += chance; wheel >= 1 {
			wheel--
			kept = append(kept, winner{w.clock, w.share / chance})
		}
	}
	r.winners = kept
}
