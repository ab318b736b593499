package exact

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// compile makes a variable of each module that the flow depends on, and the diagram over those.
func (d *delivery) compile() error {
	modules := d.FlowModules()
	if len(modules) == 1 && len(d.Units) > 1 {
		if err := statespace.Check(d.Model); err != nil {
			return explain(d.Model, modules[0], err)
		}
		return errNoFactoring
	}
	f, err := flow.New(d.Model, flow.Memories)
	if err != nil {
		return err
	}
	owners := ownersOf(d.Model, f, modules)
	terms, read, order := make([][]int, len(modules)), make([]bool, len(f.Terms)), []int{}
	read[len(read)-1] = true
	for id, t := range f.Terms {
		for _, in := range t.Inputs {
			read[in] = read[in] || owners[id] == severalModules
		}
		if m := owners[id]; m >= 0 {
			if terms[m] = append(terms[m], id); len(terms[m]) == 1 {
				order = append(order, m)
			}
		}
	}
	known := map[string]*class{}
	for _, m := range order {
		d.parts = append(d.parts, d.flowClass(modules[m], known))
	}
	given, evaluator := map[int]flow.Given{}, f.NewEvaluator()
	for v, m := range order {
		c := d.parts[v]
		outputs := slices.DeleteFunc(slices.Clone(terms[m]), func(id int) bool { return !read[id] })
		patterns, err := d.flowPatterns(c, modules[m], evaluator, terms[m], outputs)
		if err != nil {
			return explain(d.Model, modules[m], err)
		}
		for k, id := range outputs {
			g := flow.Given{Variable: v}
			for _, pattern := range patterns {
				g.Values = append(g.Values, pattern[k])
			}
			given[id] = g
		}
		c.points, d.chances = make([]curve.Point, max(c.variables(), 1)), append(d.chances, make([]float64, len(patterns)))
	}
	if d.flows, err = f.Compile(d.budget, given); err != nil && len(d.Units) <= 2*smallUnits {
		return fmt.Errorf("%w, since %w", errNoFactoring, err)
	}
	return err
}

const severalModules = -1

// ownersOf returns the one module that each term depends on, if there is one.
func ownersOf(m *spec.Model, f *flow.Formula, modules []structure.Module) []int {
	moduleOf, owners := make([]int, m.Nodes()), make([]int, len(f.Terms))
	for i, module := range modules {
		for _, n := range slices.Concat(module.Units, module.Blocks) {
			moduleOf[n] = i
		}
	}
	for id := range f.Terms {
		switch t := &f.Terms[id]; {
		case t.Leaf():
			owners[id] = moduleOf[t.Node]
		case len(t.Inputs) == 0 || slices.ContainsFunc(t.Inputs, func(in int) bool { return owners[in] != owners[t.Inputs[0]] }):
			owners[id] = severalModules
		default:
			owners[id] = owners[t.Inputs[0]]
		}
	}
	return owners
}

// flowClass takes a bare unit by any method that finds its chance of being down, and all else by its chain.
func (d *delivery) flowClass(m structure.Module, known map[string]*class) *class {
	x := d.Extract(m)
	c := &class{Extract: x, first: m, inSystem: true, analysis: structure.Analyze(x.Model)}
	if len(m.Units)+len(m.Blocks) > 1 || x.Components[0].Diagram != nil {
		c.joint = &joint{}
	} else if key := x.Fingerprint(); known[key] != nil && key != "" {
		return known[key]
	} else {
		known[key] = c
	}
	d.classes = append(d.classes, c)
	return c
}

// flowPatterns returns the values that the outputs among a module's terms can have together.
func (d *delivery) flowPatterns(c *class, m structure.Module, e *flow.Evaluator, terms, outputs []int) (patterns [][]int64, err error) {
	valuesIn := func(p flow.Plant) (pattern []int64) {
		for _, id := range terms {
			if value := e.Term(id, p); len(pattern) < len(outputs) && id == outputs[len(pattern)] {
				pattern = append(pattern, value)
			}
		}
		return pattern
	}
	if c.joint == nil {
		return [][]int64{valuesIn(bareUnit(false)), valuesIn(bareUnit(true))}, nil
	}
	state, rewards := &chainState{local: map[spec.Node]int{}}, []reward{workCost}
	for i, n := range slices.Concat(m.Units, m.Blocks) {
		state.local[n], rewards = i, append(rewards, reward{Kind: statespace.NodeDown, Of: i})
		if d.Block(n) == nil && d.ComponentOf(n).Diagram != nil {
			rewards = append(rewards, reward{Kind: statespace.UnitState, Of: i})
		}
		if d.Above(n).Any(structure.Standby) {
			rewards = append(rewards, reward{Kind: statespace.Holder, Of: i})
		}
	}
	j := c.joint
	if j.chain, err = d.buildChain(c, false, rewards, mostCells/len(rewards)); err != nil {
		return nil, err
	}
	if err := d.budget.Spend(float64(j.chain.States()) * float64(300+60*len(terms))); err != nil {
		return nil, err
	}
	state.Chain = j.chain
	numbers := map[string]int{}
	for state.number = range j.chain.States() {
		pattern := valuesIn(state)
		key := fmt.Sprint(pattern)
		if _, seen := numbers[key]; !seen {
			numbers[key], patterns = len(patterns), append(patterns, pattern)
		}
		if j.patternOf = append(j.patternOf, numbers[key]); len(patterns) > min(4*mostPatterns, mostCells/j.chain.States()) {
			return nil, errManyPatterns
		}
	}
	j.patterns = make([][]bool, len(patterns)) // only their number matters here
	return patterns, nil
}

// bareUnit is a unit by itself that is up, or not.
type bareUnit bool

func (up bareUnit) Up(spec.Node) bool     { return bool(up) }
func (bareUnit) State(spec.Node) int      { return 0 }
func (bareUnit) Runs(_, _ spec.Node) bool { return false }

// chainState is one state of a module's chain.
type chainState struct {
	*statespace.Chain
	number int
	local  map[spec.Node]int // the module's own numbers for its nodes
}

func (s *chainState) read(kind statespace.RewardKind, n spec.Node) int {
	return int(s.Rewards[reward{Kind: kind, Of: s.local[n]}][s.number])
}

func (s *chainState) Up(n spec.Node) bool      { return s.read(statespace.NodeDown, n) == 0 }
func (s *chainState) State(unit spec.Node) int { return s.read(statespace.UnitState, unit) }

func (s *chainState) Runs(standby, member spec.Node) bool {
	return s.read(statespace.Holder, member) == s.local[standby]
}
