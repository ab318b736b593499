package rare

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// risk is the chance that a node is down at the end of a window, and the
// expected number of times that it goes down and comes back before that.
type risk struct{ down, transient float64 }

var certainly = risk{down: 1}

// and is the risk that two independent things are both down.
func (a risk) and(b risk) risk {
	return risk{a.down * b.down, float64(a.down*b.transient) + float64(a.transient*b.down)}
}

func (a risk) or(b risk) risk {
	return risk{a.down + float64(b.down*(1-a.down)), float64(a.transient*(1-b.down)) + float64(b.transient*(1-a.down))}
}

// faster is the risk of something that wears some times as fast.
func (a risk) faster(times float64) risk {
	if times == 0 {
		return risk{}
	}
	scale := times / (1 + float64((times-1)*a.down))
	return risk{a.down * scale, a.transient * scale}
}

// spread divides the failures that are expected in a window between those that
// last to its end and those that are mended before. The share that lasts is
// E[min(outage, span)]/span. With x = span/E[outage], that is 1/max(x, 1) for a
// fixed outage and about 1/(1 + x(1+x)/(2+x)) for an exponential one.
func spread(failures, span, outage, steadiness float64) risk {
	if !(failures > 0) {
		return risk{}
	}
	failures = min(failures, 1e6)
	x := span / outage
	lasting := failures * (steadiness/max(x, 1) + (1-steadiness)/(1+x*(1+x)/(2+x)))
	if !(lasting > 0) {
		lasting = 0
	}
	return risk{lasting / (1 + lasting), (failures - lasting) / (1 + lasting)}
}

// manyAlike is the number of equal risks from which binomial terms are quicker than adding them one by one.
const manyAlike = 12

// binomial sets lost[k] to the risk that more than k of n things with one risk
// are down. It is false, and has done nothing, if the terms would underflow.
func binomial(lost []risk, n int, r risk) bool {
	if float64(n)*r.down > 300 || r.down > 0.9 {
		return false
	}
	term, odds := kernel.Exp(float64(n)*math.Log1p(-r.down)), r.down/(1-r.down)
	beyond := 0.0
	for k := 0; k < n && (k < len(lost) || term > 1e-4*beyond); k++ {
		others := term * float64(n-k) / (1 - r.down) // n times the chance that k of the others are down
		term *= odds * float64(n-k) / float64(k+1)
		if k < len(lost) {
			lost[k] = risk{term, others * r.transient}
		} else {
			beyond += term
		}
	}
	for k := min(n, len(lost)) - 1; k >= 0; k-- {
		beyond = min(beyond+lost[k].down, 1)
		lost[k].down = beyond
	}
	return true
}

// poissonTail is about the chance of at least k events where mean are expected.
func poissonTail(mean float64, k int) float64 {
	if float64(k) <= mean {
		return 1
	}
	term := kernel.Exp(-mean)
	for i := 1; i <= k && term > 0; i++ {
		term *= mean / float64(i)
	}
	return min(term/(1-mean/float64(k+1)), 1)
}
