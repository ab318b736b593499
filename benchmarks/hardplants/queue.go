package hardplants

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcsim/mcsim/internal/spec"
)

// generalQueue is like units with one repairer, whose repairs are fixed or lognormal.
func generalQueue(d *draft) string { return d.queue(pick(d.Rand, 0, 0, d.logUniform(0.4, 1.2))) }

// heavyQueue is the same where one very long repair lets the others pile up.
func heavyQueue(d *draft) string { return d.queue(d.logUniform(1.3, 2.3)) }

func (d *draft) queue(sigma float64) string {
	failures, chance := d.depth(2, 6)
	need, repair := d.between(1, 4), d.logUniform(2, 100)
	count := need + failures - 1
	life, mending := rounded(repair*float64(count)/chance*math.Exp(sigma*sigma)), fixed
	if sigma > 0 {
		mending = lognormal(sigma)
	}
	q := newQueue(count, failures, 1/life, repair, sigma)
	d.closedForms = map[spec.Kind]float64{spec.MTTF: q.mttf()}
	keys := fmt.Sprintf("count: %d, life: %s, repair: %s", count, exponential(life), mending(repair))
	if !d.twin {
		return block("parallel", need, d.unpriced("press", keys+d.crew("fitter", 1)))
	}
	// In a series, the long run sees no more of a section than its mean times up and down.
	up, down := q.meanUpAndDown()
	return d.unpriced("press", fmt.Sprintf("life: {mean: %g}, repair: {mean: %g}", up, down))
}

// queue is the machine repair problem with general repair times, M/G/1 with a
// finite source. It is solved by the chain of the moments at which a repair
// starts. Small chances come from sums of positive terms, and keep their digits.
type queue struct {
	units, failures int // so many failures stop the system
	rate            float64
	// during[j][k] is the mean time with k units down, in a repair that starts with j down.
	during [][]float64
}

// newQueue takes the repair time to be lognormal, or fixed if sigma is 0.
func newQueue(units, failures int, rate, repair, sigma float64) *queue {
	const points = 400
	logTimes, weights := make([]float64, points), make([]float64, points)
	median := math.Log(repair) - sigma*sigma/2
	// The upper end allows for the tail that the highest power of the time brings out.
	quad.Legendre{}.FixedLocations(logTimes, weights, median-25, median+sigma*(7+sigma*float64(units)))
	q := &queue{units: units, failures: failures, rate: rate, during: make([][]float64, units+1)}
	for j := 1; j <= units; j++ {
		q.during[j] = make([]float64, units+1)
		for i, u := range logTimes {
			t, unfinished := math.Exp(u), 1.0
			if sigma > 0 {
				unfinished = math.Erfc((u-median)/sigma/math.Sqrt2) / 2
			}
			for k := j; k <= units; k++ {
				q.during[j][k] += weights[i] * t * unfinished * exactly(k-j, units-j, rate*t)
			}
		}
	}
	return q
}

// passes is the chance that a repair which starts with j units down sees more than k down.
func (q *queue) passes(j, k int) float64 { return q.during[j][k] * float64(q.units-k) * q.rate }

// meanUpAndDown returns the mean lengths of the system's times up and down in the long run.
func (q *queue) meanUpAndDown() (up, down float64) {
	// starts[j] is how many repairs start with j down, for each time that all are
	// up. The chain crosses each level as often upwards as downwards.
	starts := make([]float64, q.units+1)
	up = 1 / (float64(q.units) * q.rate)
	var outages float64
	for j := 1; j < q.units; j++ {
		arrivals := 0.0
		if j == 1 {
			arrivals = 1
		}
		for i := 1; i < j; i++ {
			arrivals += starts[i] * q.passes(i, j)
		}
		starts[j] = arrivals / (1 - q.passes(j, j))
		for k := j; k <= q.units; k++ {
			if k < q.failures {
				up += starts[j] * q.during[j][k]
			} else {
				down += starts[j] * q.during[j][k]
			}
		}
		if j < q.failures {
			outages += starts[j] * q.passes(j, q.failures-1)
		}
	}
	return up / outages, down / outages
}

// mttf works down from the highest level. From a repair that starts with j down,
// lost[j] is the chance that the system fails before fewer than j are down, and
// spent[j] is the mean time until either happens.
func (q *queue) mttf() float64 {
	lost, spent := make([]float64, q.failures), make([]float64, q.failures)
	for j := q.failures - 1; j >= 1; j-- {
		loss, time := q.passes(j, q.failures-1), q.during[j][j]
		lossBack, timeBack := 0.0, 0.0 // on the way back to j, from a repair that ends with k down
		for k := j + 1; k < q.failures; k++ {
			ends := q.passes(j, k-1) - q.passes(j, k)
			loss, time = loss+ends*lossBack, time+q.during[j][k]+ends*timeBack
			lossBack, timeBack = lost[k]+(1-lost[k])*lossBack, spent[k]+(1-lost[k])*timeBack
		}
		leaves := loss + 1 - q.passes(j, j)
		lost[j], spent[j] = loss/leaves, time/leaves
	}
	return (1/(float64(q.units)*q.rate) + spent[1]) / lost[1]
}
