package bdd

import "math"

// table is a finished decision diagram. Level i tests input i of its module.
// Node 0 is the terminal, the deepest level comes next, and the root is last.
type table struct {
	branches []branch
	// The nodes of level i are ends[i+1] up to, but without, ends[i].
	ends     []int32
	monotone bool // it is known never to turn false as an input turns true
}

type branch struct {
	level     int32
	low, high edge
}

// workspace is what the evaluations reuse from call to call.
type workspace struct {
	inputs       []chance
	conditionals []Conditional
	truth        []float64 // by edge: the probability that it is true
	reach        []float64 // by edge: the probability that a walk from the root takes it
	skips        []chance
	differences  map[[2]edge]float64
	tallies      tallies
}

// root is the terminal if the module turned out to be constant.
func (t *table) root() edge { return edge(len(t.branches)-1) << 1 }

func (t *table) probability(w *workspace, inputs []chance) chance {
	truth := resize(&w.truth, 2*len(t.branches))
	truth[zero], truth[one] = 0, 1
	for i := 1; i < len(t.branches); i++ {
		n := t.branches[i]
		in := inputs[n.level]
		truth[2*i] = in.dot(chance{truth[n.low], truth[n.high]})
		truth[2*i+1] = in.dot(chance{truth[n.low^1], truth[n.high^1]})
	}
	return w.chance(t.root())
}

func (w *workspace) chance(e edge) chance { return chance{w.truth[e^1], w.truth[e]} }

// cancellation is how much smaller than its terms a difference may be. It then
// still has about eleven digits.
const cancellation = 1e-4

// effects walks down from the root. A path either meets a node of a level, or
// skips the level and then counts for both values of its input.
func (t *table) effects(w *workspace, inputs []chance, effects []effect) {
	whole := t.probability(w, inputs)
	levels := int32(len(inputs))
	reach, skips := resize(&w.reach, 2*len(t.branches)), rangeSums(resize(&w.skips, 2*len(inputs)))
	clear(reach)
	clear(skips)
	clear(w.differences)
	reach[t.root()] = 1
	skips.add(0, t.branches[t.root()>>1].level, whole)
	for level := range levels {
		var e effect
		var terms float64
		for i := t.ends[level+1]; i < t.ends[level]; i++ {
			n, plain, negated := t.branches[i], reach[2*i], reach[2*i+1]
			for value, child := range [2]edge{n.low, n.high} {
				var outcome, skipped chance
				outcome.add(plain, w.chance(child))
				outcome.add(negated, w.chance(child^1))
				e.given[value].add(1, outcome)
				p := inputs[level][value]
				reach[child] += float64(p * plain)
				reach[child^1] += float64(p * negated)
				skipped.add(p, outcome)
				skips.add(level+1, t.branches[child>>1].level, skipped)
			}
			difference, size := w.subtract(n.high, n.low)
			e.birnbaum += float64((plain - negated) * difference)
			terms += float64((plain + negated) * size)
		}
		if math.Abs(e.birnbaum) < cancellation*terms {
			e.birnbaum = 0
			for i := t.ends[level+1]; i < t.ends[level]; i++ {
				e.birnbaum += float64((reach[2*i] - reach[2*i+1]) * t.difference(w, inputs, t.branches[i].high, t.branches[i].low))
			}
		}
		skipped := skips.at(level)
		e.given[0].add(1, skipped)
		e.given[1].add(1, skipped)
		effects[level] = e
	}
}

// subtract returns P(f) - P(g), from the complements if those are smaller, and
// the size of the numbers that it subtracted.
func (w *workspace) subtract(f, g edge) (difference, size float64) {
	if w.truth[f]+w.truth[g] > 1 {
		f, g = g^1, f^1
	}
	return w.truth[f] - w.truth[g], w.truth[f] + w.truth[g]
}

// maxDifferences bounds the memory of difference, whose pairs of nodes could
// number the square of the nodes. Past it, what cancels is lost.
const maxDifferences = 1 << 21

// difference returns P(f) - P(g). Where those nearly agree, it follows both
// functions down together, so that what they share drops out exactly.
func (t *table) difference(w *workspace, inputs []chance, f, g edge) float64 {
	difference, size := w.subtract(f, g)
	if f == g || math.Abs(difference) >= cancellation*size {
		return difference
	}
	if known, found := w.differences[[2]edge{f, g}]; found {
		return known
	}
	if len(w.differences) >= maxDifferences {
		return difference
	}
	level := min(t.branches[f>>1].level, t.branches[g>>1].level)
	f0, f1 := t.branches[f>>1].cofactors(f, level)
	g0, g1 := t.branches[g>>1].cofactors(g, level)
	difference = inputs[level].dot(chance{t.difference(w, inputs, f0, g0), t.difference(w, inputs, f1, g1)})
	if w.differences == nil {
		w.differences = map[[2]edge]float64{}
	}
	w.differences[[2]edge{f, g}] = difference
	return difference
}

// cofactors returns what an edge to this node becomes when the input of a level
// is false, and true. The node lies at that level or below it.
func (n branch) cofactors(e edge, level int32) (low, high edge) {
	if n.level != level {
		return e, e
	}
	return n.low ^ e&1, n.high ^ e&1
}

// rangeSums is a segment tree that adds to ranges of levels. Running sums would
// be quicker, but they subtract.
type rangeSums []chance

func (s rangeSums) add(from, to int32, c chance) {
	half := int32(len(s) / 2)
	for from, to = from+half, to+half; from < to; from, to = (from+1)/2, to/2 {
		if from&1 == 1 {
			s[from].add(1, c)
		}
		if to&1 == 1 {
			s[to-1].add(1, c)
		}
	}
}

func (s rangeSums) at(level int32) (sum chance) {
	for i := int(level) + len(s)/2; i > 0; i /= 2 {
		sum.add(1, s[i])
	}
	return sum
}
