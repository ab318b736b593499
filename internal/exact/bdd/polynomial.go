package bdd

import (
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// polynomial sums up a family of sets by order: terms[i] is for the sets of
// order first+i. It has no terms if there is no set.
type polynomial[T any] struct {
	first int
	terms []T
}

func (p polynomial[T]) end() int { return p.first + len(p.terms) }

// semiring says how to sum over sets the product over their members. Counts,
// total weights and least costs are all such sums.
type semiring[T any] struct {
	zero, one T
	// addProduct returns sum + a×b.
	addProduct func(sum, a, b T) T
	// choose sums over the ways to choose so many of the inputs. It is only
	// called while all orders count, and with enough inputs, none of them empty.
	choose func(inputs []polynomial[T], size int) (polynomial[T], error)
}

// combine returns sum + a×b, without the terms past some order unless that is 0.
func (r *semiring[T]) combine(sum, a, b polynomial[T], maxOrder int) polynomial[T] {
	first, end := a.first+b.first, a.end()+b.end()-1
	if maxOrder > 0 {
		end = min(end, maxOrder+1)
	}
	if len(a.terms) == 0 || len(b.terms) == 0 || end <= first {
		return sum
	}
	if len(sum.terms) > 0 {
		first, end = min(first, sum.first), max(end, sum.end())
	}
	terms := slices.Repeat([]T{r.zero}, end-first)
	if len(sum.terms) > 0 {
		copy(terms[sum.first-first:], sum.terms)
	}
	for i, x := range a.terms {
		for j, y := range b.terms {
			if k := a.first + i + b.first + j - first; k < len(terms) {
				terms[k] = r.addProduct(terms[k], x, y)
			}
		}
	}
	return polynomial[T]{first, terms}
}

// termWork is the cost of one product of terms that fit a word.
const termWork = 10

// sums returns the polynomial of each signal, from those of the variables. If
// nodes is not nil, it gets those of every node of every family.
func sums[T any](b *work.Budget, c *CutSets, r *semiring[T], variable func(i int) polynomial[T], nodes *[][]polynomial[T]) ([]polynomial[T], error) {
	signals := make([]polynomial[T], 1+c.variables, 1+c.variables+len(c.families))
	for i := range c.variables {
		signals[i+1] = variable(i)
	}
	held := 0 // terms
	for _, f := range c.families {
		var whole polynomial[T]
		var parts []polynomial[T]
		if f.table == nil {
			var inputs []polynomial[T]
			for _, in := range f.inputs {
				if len(signals[in].terms) > 0 {
					inputs = append(inputs, signals[in])
				}
			}
			if len(inputs) >= f.choose {
				var err error
				if whole, err = r.choose(inputs, f.choose); err != nil {
					return nil, err
				}
			}
		} else {
			lastUse := make([]int32, len(f.table.branches))
			for i, n := range f.table.branches {
				lastUse[n.low>>1], lastUse[n.high>>1] = int32(i), int32(i)
			}
			parts = make([]polynomial[T], len(lastUse))
			for i := 1; i < len(parts); i++ {
				n := f.table.branches[i]
				input, high := signals[f.inputs[n.level]], r.at(parts, n.high)
				if err := b.Spend(termWork * float64(10+len(input.terms)*len(high.terms))); err != nil {
					return nil, err
				}
				parts[i] = r.combine(parts[n.low>>1], input, high, c.maxOrder)
				if held += len(parts[i].terms); held > 2*c.maxNodes {
					return nil, ErrTooLarge
				}
				for _, child := range [2]edge{n.low >> 1, n.high >> 1} {
					if nodes == nil && int(lastUse[child]) == i {
						held, parts[child] = held-len(parts[child].terms), polynomial[T]{}
					}
				}
			}
			whole = parts[len(parts)-1]
		}
		if signals = append(signals, whole); nodes != nil {
			*nodes = append(*nodes, parts)
		}
	}
	return signals, nil
}

// at returns the polynomial of an edge, given those of the nodes.
func (r *semiring[T]) at(nodes []polynomial[T], e edge) polynomial[T] {
	if e == one {
		return polynomial[T]{terms: []T{r.one}}
	}
	return nodes[e>>1]
}
