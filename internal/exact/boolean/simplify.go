package boolean

import (
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/structure"
)

const (
	// maxRounds bounds the rounds of rules. Each works one level deep, and
	// industrial trees come to rest within a handful.
	maxRounds = 12
	// inputWork is the cost of one input of one gate in one pass.
	inputWork = 100
)

// Simplify returns a graph with the same function, in which independent inputs
// of a gate have been gathered into modules.
func Simplify(b *work.Budget, f *structure.Function) (*Graph, error) {
	g := fromFunction(f).flatten()
	for range maxRounds {
		before := g.size()
		if err := b.Spend(4 * inputWork * float64(before)); err != nil {
			return nil, err
		}
		if g = g.absorb().factor().flatten(); g.size() == before {
			break
		}
	}
	return g.coalesce().separate(), b.Spend(3 * inputWork * float64(g.size()))
}

// size counts the inputs of the gates in use.
func (g *Graph) size() (size int) {
	for _, parents := range g.Parents() {
		size += int(parents)
	}
	return size
}

// flatten applies (ab)c = abc where nothing else reads ab.
func (g *Graph) flatten() *Graph {
	parents, inner := g.Parents(), make([]bool, len(g.Nodes))
	for id, n := range g.Nodes {
		for _, in := range n.Inputs {
			if parents[id] > 0 && n.Kind == And && !in.Negated() && g.Nodes[in.Node()].Kind == And && parents[in.Node()] == 1 {
				inner[in.Node()] = true
			}
		}
	}
	var gather func(into, inputs []Literal) []Literal
	gather = func(into, inputs []Literal) []Literal {
		for _, in := range inputs {
			if inner[in.Node()] {
				into = gather(into, g.Nodes[in.Node()].Inputs)
			} else {
				into = append(into, in)
			}
		}
		return into
	}
	flat := &Graph{Nodes: slices.Clone(g.Nodes), Variables: g.Variables, Top: g.Top}
	for id, n := range g.Nodes {
		if parents[id] > 0 && !inner[id] {
			flat.Nodes[id].Inputs = gather(nil, n.Inputs)
		}
	}
	return flat.rewrite(func(to *Graph, id int, inputs []Literal) Literal { return to.like(g.Nodes[id], inputs) })
}

// absorb applies a(a + b) = a and a(a' + b) = ab: inside one input of an And,
// the others may be taken as true. A shared gate is not split in two for it.
func (g *Graph) absorb() *Graph {
	parents := g.Parents()
	return g.rewrite(func(to *Graph, id int, inputs []Literal) Literal {
		if g.Nodes[id].Kind != And {
			return to.like(g.Nodes[id], inputs)
		}
		siblings := sorted(inputs)
		known := func(l Literal) Literal {
			if _, found := slices.BinarySearch(siblings, l); found {
				return True
			}
			if _, found := slices.BinarySearch(siblings, l.not()); found {
				return False
			}
			return l
		}
		for i, in := range inputs {
			child := to.Nodes[in.Node()]
			if !slices.ContainsFunc(child.Inputs, func(l Literal) bool { return known(l) != l }) {
				continue
			}
			given := make([]Literal, len(child.Inputs))
			for j, l := range child.Inputs {
				given[j] = known(l)
			}
			if simpler := to.like(child, given); parents[g.Nodes[id].Inputs[i].Node()] == 1 || simpler.Node() <= in.Node() {
				inputs[i] = simpler ^ in&1
			}
		}
		return to.and(inputs)
	})
}

// factor applies (a + b)(a + c) = a + bc. It also takes out of a vote what all
// its inputs share, such as a common cause.
func (g *Graph) factor() *Graph {
	parents := g.Parents()
	return g.rewrite(func(to *Graph, id int, inputs []Literal) Literal {
		switch n := g.Nodes[id]; n.Kind {
		case And:
			return to.factorAnd(inputs, func(i int) bool { return parents[n.Inputs[i].Node()] == 1 })
		case Vote:
			if common, rest := to.commonFactors(inputs); len(common) > 0 {
				return to.and(append(common, to.vote(n.Min, rest)))
			}
			// Fewer than Min are true if more than len - Min are false.
			if common, rest := to.commonFactors(negate(slices.Clone(inputs))); len(common) > 0 {
				return to.and(append(common, to.vote(len(inputs)-n.Min+1, rest))).not()
			}
			return to.vote(n.Min, inputs)
		default:
			return to.xor(inputs)
		}
	})
}

// factorAnd groups the "or" gates among the inputs that it may take apart, each
// by its most frequent input, and factors every group.
func (g *Graph) factorAnd(inputs []Literal, private func(i int) bool) Literal {
	var sums []int
	frequency := map[Literal]int{}
	for i, in := range inputs {
		if n := g.Nodes[in.Node()]; in.Negated() && n.Kind == And && private(i) {
			sums = append(sums, i)
			for _, l := range n.Inputs {
				frequency[l]++
			}
		}
	}
	var keys []Literal
	groups := map[Literal][]int{}
	for _, i := range sums {
		key := slices.MaxFunc(g.Nodes[inputs[i].Node()].Inputs, func(a, b Literal) int {
			if frequency[a] != frequency[b] {
				return frequency[a] - frequency[b]
			}
			return int(b - a)
		})
		if groups[key] = append(groups[key], i); len(groups[key]) == 2 {
			keys = append(keys, key)
		}
	}
	for _, key := range keys {
		var products []Literal
		for _, i := range groups[key] {
			products, inputs[i] = append(products, inputs[i].not()), True
		}
		common, rest := g.commonFactors(products)
		inputs[groups[key][0]] = g.and(append(common, g.or(rest))).not()
	}
	return g.and(inputs)
}

// commonFactors returns the factors that some products share, and each product without them.
func (g *Graph) commonFactors(products []Literal) (common, rest []Literal) {
	factors := func(l Literal) []Literal {
		if n := g.Nodes[l.Node()]; n.Kind == And && !l.Negated() {
			return slices.Clone(n.Inputs)
		}
		return []Literal{l}
	}
	frequency := map[Literal]int{}
	for _, product := range products {
		for _, l := range factors(product) {
			frequency[l]++
		}
	}
	shared := func(l Literal) bool { return frequency[l] == len(products) }
	if common = slices.DeleteFunc(factors(products[0]), func(l Literal) bool { return !shared(l) }); len(common) == 0 {
		return nil, products
	}
	for _, product := range products {
		rest = append(rest, g.and(slices.DeleteFunc(factors(product), shared)))
	}
	return common, rest
}
