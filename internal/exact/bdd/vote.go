package bdd

import (
	"cmp"
	"slices"
)

// vote is a voting gate over independent inputs. Its diagram would have
// least × (inputs - least) nodes, so it is evaluated by counting.
type vote struct {
	// An input scores while it is true, or, from index plain on, while it is false.
	plain int
	// The gate is true while at least so many inputs score, or fewer if it is negated.
	least   int
	negated bool
}

// tally is the distribution of a count: terms[i] is the probability of first+i.
type tally struct {
	first int
	terms []float64
}

// negligible is where the tails of a tally are cut, just before the numbers
// turn subnormal and slow.
const negligible = 1e-300

// tallies is the working space of the votes.
type tallies struct {
	scores []score
	starts []int // of the groups of equal scores, and then the end
	sums   []tally
	arena  []float64
	steps  float64
}

type score struct {
	chance
	input int
}

func (v *vote) probability(t *tallies, inputs []chance) chance {
	return v.output(v.count(t, inputs).split(v.least))
}

func (v *vote) output(c chance) chance {
	if v.negated {
		return c.not()
	}
	return c
}

// count groups the inputs with equal chances and returns the tally of them all.
func (v *vote) count(t *tallies, inputs []chance) tally {
	t.scores, t.starts, t.arena = t.scores[:0], t.starts[:0], t.arena[:0]
	for i, c := range inputs {
		if i >= v.plain {
			c = c.not()
		}
		t.scores = append(t.scores, score{c, i})
	}
	slices.SortFunc(t.scores, func(a, b score) int {
		if a.chance[1] != b.chance[1] {
			return cmp.Compare(a.chance[1], b.chance[1])
		}
		return cmp.Compare(b.chance[0], a.chance[0])
	})
	for i, s := range t.scores {
		if i == 0 || s.chance != t.scores[i-1].chance {
			t.starts = append(t.starts, i)
		}
	}
	groups := len(t.starts)
	t.starts = append(t.starts, len(inputs))
	t.sums = resize(&t.sums, 4*groups)
	t.steps += 10*float64(len(inputs)) + 150*float64(groups)
	return t.sum(1, 0, groups, v.least)
}

// sum tallies a range of groups by halves, and keeps each tally at its place in a binary heap.
func (t *tallies) sum(place, from, to, least int) tally {
	if mid := (from + to) / 2; mid == from {
		t.sums[place] = t.binomial(t.starts[to]-t.starts[from], t.scores[t.starts[from]].chance)
	} else {
		t.sums[place] = t.convolve(t.sum(2*place, from, mid, least), t.sum(2*place+1, mid, to, least), 0, least)
	}
	return t.sums[place]
}

// effects hands each half of the groups the tally of all the inputs outside it.
func (v *vote) effects(t *tallies, inputs []chance, effects []effect) {
	v.count(t, inputs)
	var descend func(place, from, to int, outside tally)
	descend = func(place, from, to int, outside tally) {
		if mid := (from + to) / 2; mid > from {
			// A count that the inputs inside cannot lift to least is as good as any lower one.
			descend(2*place, from, mid, t.convolve(outside, t.sums[2*place+1], v.least-1-(t.starts[mid]-t.starts[from]), v.least))
			descend(2*place+1, mid, to, t.convolve(outside, t.sums[2*place], v.least-1-(t.starts[to]-t.starts[mid]), v.least))
			return
		}
		group := t.scores[t.starts[from]:t.starts[to]]
		others := t.convolve(outside, t.binomial(len(group)-1, group[0].chance), v.least-2, v.least)
		e := effect{given: [2]chance{v.output(others.split(v.least)), v.output(others.split(v.least - 1))}}
		if i := v.least - 1 - others.first; i >= 0 && i < len(others.terms) {
			e.birnbaum = others.terms[i]
		}
		if v.negated {
			e.birnbaum = -e.birnbaum
		}
		for _, s := range group {
			if effects[s.input] = e; s.input >= v.plain {
				effects[s.input] = effect{[2]chance{e.given[1], e.given[0]}, -e.birnbaum}
			}
		}
	}
	descend(1, 0, len(t.starts)-1, t.binomial(0, chance{1, 0}))
}

func (t *tallies) zeros(n int) []float64 {
	if len(t.arena)+n > cap(t.arena) {
		t.arena = make([]float64, 0, 2*(cap(t.arena)+n))
	}
	t.arena = t.arena[:len(t.arena)+n]
	terms := t.arena[len(t.arena)-n:]
	clear(terms)
	return terms
}

// binomial goes outward from the mode by the ratios of the terms, and then scales their sum to 1.
func (t *tallies) binomial(n int, c chance) tally {
	terms := t.zeros(n + 1)
	mode := 0
	if c[1] > 0 {
		mode = min(int(float64(n+1)*min(c[1], 1)), n)
	}
	terms[mode] = 1
	first, last, sum := mode, mode, 1.0
	for ; last < n && terms[last] > negligible; last++ {
		terms[last+1] = terms[last] * (float64(n-last) * c[1] / (float64(last+1) * c[0]))
		sum += terms[last+1]
	}
	for ; first > 0 && terms[first] > negligible; first-- {
		terms[first-1] = terms[first] * (float64(first) * c[0] / (float64(n-first+1) * c[1]))
		sum += terms[first-1]
	}
	for i := first; i <= last; i++ {
		terms[i] /= sum
	}
	t.steps += 8 * float64(last-first)
	return tally{first, terms[first : last+1]}.trimmed()
}

// convolve returns the tally of a sum, with the counts beyond low and high moved to those.
func (t *tallies) convolve(a, b tally, low, high int) tally {
	first := a.first + b.first
	full := t.zeros(len(a.terms) + len(b.terms) - 1)
	for i, x := range a.terms {
		// The terms rise and then fall, so the products that would be subnormal lie at the ends.
		from, to, floor := 0, len(b.terms), negligible/x
		for from < to && b.terms[from] < floor {
			from++
		}
		for from < to && b.terms[to-1] < floor {
			to--
		}
		row := full[i+from : i+to]
		for j, y := range b.terms[from:to] {
			row[j] += float64(x * y)
		}
	}
	t.steps += float64(len(a.terms) * len(b.terms))
	for ; len(full) > 1 && first < low; first++ {
		full[1] += full[0]
		full = full[1:]
	}
	for last := len(full) - 1; last > 0 && first+last > high; last-- {
		full[last-1] += full[last]
		full = full[:last]
	}
	return tally{first, full}.trimmed()
}

func (a tally) trimmed() tally {
	for len(a.terms) > 1 && a.terms[0] < negligible {
		a.first, a.terms = a.first+1, a.terms[1:]
	}
	for len(a.terms) > 1 && a.terms[len(a.terms)-1] < negligible {
		a.terms = a.terms[:len(a.terms)-1]
	}
	return a
}

// split returns the probabilities of a count below least, and of the rest.
func (a tally) split(least int) (c chance) {
	for i, p := range a.terms {
		if a.first+i < least {
			c[0] += p
		} else {
			c[1] += p
		}
	}
	return c
}
