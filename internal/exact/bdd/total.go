package bdd

import (
	"math"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// LogTotal returns the logarithm of the sum, over all the sets, of the product
// of their members' weights. The sum itself may lie outside the range of a
// float64. A weight of 0 counts as one that is far below that range.
func (c *CutSets) LogTotal(b *work.Budget, weights []float64) (float64, error) {
	if c.always {
		return 0, nil
	}
	r := &semiring[float64]{
		zero:       math.Inf(-1),
		addProduct: func(sum, a, b float64) float64 { return logSum(sum, a+b) },
		choose: func(inputs []polynomial[float64], size int) (polynomial[float64], error) {
			var t tallies
			total := t.logSymmetric(inputs, size)
			return polynomial[float64]{terms: []float64{total}}, b.Spend(t.steps)
		},
	}
	signals, err := sums(b, c, r, func(i int) polynomial[float64] {
		return polynomial[float64]{c.degree(), []float64{logOf(weights[i])}}
	}, nil)
	if err != nil {
		return 0, err
	}
	total := r.zero
	for _, x := range signals[c.top].terms {
		total = logSum(total, x)
	}
	return total, nil
}

// logSum returns log(eˣ + eʸ).
func logSum(x, y float64) float64 {
	if x, y = max(x, y), min(x, y); math.IsInf(y, -1) {
		return x
	}
	return x + math.Log1p(math.Exp(y-x))
}

// logSymmetric returns the logarithm of the sum of all products of k weights w,
// from their logarithms. If each input is true with odds w·s, exactly k are with
// the probability sum · sᵏ / Π(1 + w·s). That holds for any s; one that makes k
// the mean keeps the probability from underflowing.
func (t *tallies) logSymmetric(logs []polynomial[float64], k int) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, w := range logs {
		low, high = min(low, -w.terms[0]-40), max(high, -w.terms[0]+40)
	}
	chances := make([]chance, len(logs))
	var logS float64
	for high-low > 1/float64(len(logs)) {
		logS = (low + high) / 2
		mean := 0.0
		for i, w := range logs {
			chances[i] = chance{1 / (1 + math.Exp(w.terms[0]+logS)), 1 / (1 + math.Exp(-w.terms[0]-logS))}
			mean += chances[i][1]
		}
		if mean < float64(k) {
			low = logS
		} else {
			high = logS
		}
	}
	counts := (&vote{plain: len(logs), least: k + 1}).count(t, chances)
	total := math.Log(counts.terms[k-counts.first]) - float64(float64(k)*logS)
	for _, w := range logs {
		total += logSum(0, w.terms[0]+logS)
	}
	return total
}
