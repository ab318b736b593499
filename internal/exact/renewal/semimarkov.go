package renewal

import (
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
	pw "github.com/mcsim/mcsim/internal/numeric/piecewise"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// What a visit to a state adds up, on average.
const (
	timeUp = iota
	timeDown
	failures
	cost
	randomTimes
	rewards
)

// visit is a row of the embedded chain of a semi-Markov process.
type visit struct {
	next   []float64
	reward [rewards]float64
	err    float64 // the greatest relative error of those
}

// semiMarkov gives the long run of a state diagram. It takes the states out of
// the embedded chain one by one, as Grassmann, Taksar and Heyman do, and passes
// their rewards to the states that lead to them. One state of each closed class
// is left, with the means of a cycle through it.
func (u *unit) semiMarkov() (steady, error) {
	states := u.Diagram.States
	n := len(states)
	if n > 2000 {
		return steady{}, u.refuse("has too many states for a diagram that is not Markov")
	}
	visits := make([]visit, n+1)
	start, err := &visits[n], 1e-15
	for i := range states {
		visits[i] = u.visit(i)
		err += visits[i].err + 1e-15
	}
	start.next = make([]float64, n)
	start.next[0] = 1
	if down := slices.IndexFunc(states, func(s spec.State) bool { return !s.Up }); down > 0 {
		start.next[0], start.next[down] = 1-u.FailedAtStart, u.FailedAtStart
	}
	for k := 0; k < n && u.c.Work(4*float64(n)); k++ {
		gone, leaves := &visits[k], 0.0
		gone.next[k] = 0
		for _, p := range gone.next {
			leaves += p
		}
		for i := k + 1; i <= n && leaves > 0; i++ {
			if v := &visits[i]; v.next[k] > 0 && u.c.Work(float64(n)) {
				share := v.next[k] / leaves
				v.next[k] = 0
				for j, p := range gone.next {
					v.next[j] += share * p
				}
				for j, r := range gone.reward {
					v.reward[j] += share * r
				}
			}
		}
	}
	var means [rewards]pw.Value
	for k, chance := range start.next {
		if chance == 0 || u.c.Err() != nil {
			continue
		}
		r := visits[k].reward
		if r[randomTimes] == 0 && (r[timeUp]+r[timeDown] == 0 || r[failures] > 0) {
			return steady{}, u.refuse("has only fixed times, and its long run depends on how it starts")
		}
		// By the Markov chain tree theorem, a share is a ratio of sums of products with one factor from each state.
		for j := range means {
			means[j] = means[j].Plus(pw.Value{V: 1, Err: 4 * err}.Scale(chance * r[j] / (r[timeUp] + r[timeDown])))
		}
	}
	return constant(means[timeDown], means[timeUp], means[failures], means[cost]), nil
}

func (u *unit) visit(state int) visit {
	c, states := u.c, u.Diagram.States
	v := visit{next: make([]float64, len(states))}
	ways := u.Diagram.From(state)
	var times []rng.Dist
	var marks pw.Marks
	for _, t := range ways {
		times, marks = append(times, t.After), pw.Union(marks, pw.MarksOf(t.After))
	}
	take := func(x pw.Value) float64 {
		if x.V > 0 {
			v.err = max(v.err, (x.Err+c.Dropped())/x.V)
		}
		return x.V
	}
	stay := one // any time will do for a state that is never left
	if len(times) > 0 {
		stay = c.Integral(c.Fit(pw.Probability, marks, func(t pw.Time) pw.Value {
			left := one
			for _, d := range times {
				left = left.Times(pw.StateOf(d, t).Left)
			}
			c.Work(150 * float64(len(times)))
			return left
		}), pw.Time{}, pw.After(pw.Forever))
	}
	if v.reward[timeDown] = take(stay); states[state].Up {
		v.reward[timeUp], v.reward[timeDown] = stay.V, 0
	}
	for i, wins := range c.Race(times) {
		chance, to := take(c.Total(wins)), ways[i].To
		// However rare, a way may lead where the unit then stays for good.
		if chance < 1e9*c.Dropped() && !slices.ContainsFunc(times, func(d rng.Dist) bool { return !instant.After(d.AtCumHazard(math.Inf(1)), times[i].AtCumHazard(0)) }) {
			c.Fail(errors.New("a transition is too rare to be counted"))
		}
		if v.next[to] += chance; states[state].Up && !states[to].Up {
			v.reward[failures] += chance
		}
		if len(wins.Atoms) == 0 {
			v.reward[randomTimes] += chance
		}
		if ways[i].Repair {
			v.reward[cost] = u.Costs.Repair
		}
	}
	return v
}
