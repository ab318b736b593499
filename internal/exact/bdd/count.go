package bdd

import (
	"fmt"
	"math/big"
	"math/bits"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// number is a whole number that stays in a word while it fits. It is never changed.
type number struct {
	small uint64
	large *big.Int
}

func (n number) big() *big.Int {
	if n.large != nil {
		return n.large
	}
	return new(big.Int).SetUint64(n.small)
}

// counter counts sets. It notes the work on large numbers, which sums cannot see.
type counter struct {
	semiring[number]
	budget *work.Budget
	err    error
}

// ByOrder returns how many sets have 0, 1, 2 ... members. The last count is not 0.
func (c *CutSets) ByOrder(b *work.Budget) ([]*big.Int, error) {
	if c.always {
		return []*big.Int{big.NewInt(1)}, nil
	}
	r := &counter{budget: b}
	r.semiring = semiring[number]{one: number{small: 1}, addProduct: r.multiplyAdd, choose: r.combinations}
	single := polynomial[number]{1, []number{r.one}}
	signals, err := sums(b, c, &r.semiring, func(int) polynomial[number] { return single }, nil)
	if err != nil {
		return nil, err
	}
	top := signals[c.top]
	counts := make([]*big.Int, top.end())
	for order := range counts {
		if counts[order] = new(big.Int); order >= top.first {
			counts[order].Set(top.terms[order-top.first].big())
		}
	}
	for len(counts) > 0 && counts[len(counts)-1].Sign() == 0 {
		counts = counts[:len(counts)-1]
	}
	return counts, r.err
}

func (r *counter) multiplyAdd(sum, a, b number) number {
	if a == r.zero || b == r.zero || r.err != nil {
		return sum
	}
	if sum.large == nil && a.large == nil && b.large == nil {
		high, low := bits.Mul64(a.small, b.small)
		if total, carry := bits.Add64(sum.small, low, 0); high == 0 && carry == 0 {
			return number{small: total}
		}
	}
	x, y := a.big(), b.big()
	r.err = r.budget.Spend(200 + float64((len(x.Bits())+4)*(len(y.Bits())+4)))
	total := new(big.Int).Mul(x, y)
	return number{large: total.Add(total, sum.big())}
}

// combinations takes i of the n inputs that have the polynomial P in C(n, i) P^i ways.
func (r *counter) combinations(inputs []polynomial[number], size int) (polynomial[number], error) {
	var distinct []polynomial[number]
	copies := map[string]int{}
	for _, p := range inputs {
		key := fmt.Sprint(p)
		if copies[key]++; copies[key] == 1 {
			distinct = append(distinct, p)
		}
	}
	var none polynomial[number]
	unit := polynomial[number]{terms: []number{r.one}}
	ways, left := []polynomial[number]{unit}, len(inputs) // by the number of inputs taken
	for _, p := range distinct {
		n := copies[fmt.Sprint(p)]
		left -= n
		next, power, binomial := make([]polynomial[number], min(size, len(ways)-1+n)+1), unit, big.NewInt(1)
		for i := 0; i <= min(n, size) && r.err == nil; i++ {
			if from, to := max(0, size-left-i), min(len(ways)-1, size-i); from <= to {
				taken := r.combine(none, power, polynomial[number]{terms: []number{{large: binomial}}}, 0)
				for j := from; j <= to; j++ {
					next[i+j] = r.combine(next[i+j], ways[j], taken, 0)
				}
			}
			power = r.combine(none, power, p, 0)
			binomial = new(big.Int).Mul(binomial, big.NewInt(int64(n-i)))
			binomial.Quo(binomial, big.NewInt(int64(i+1)))
		}
		ways = next
	}
	return ways[size], r.err
}
