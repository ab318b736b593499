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

// compileSystems makes the diagrams that some queries need of each system.
func (d *delivery) compileSystems(queries []spec.Query) error {
	modules := d.FlowModules()
	if d.Phases != nil && slices.Contains(modules[0].Blocks, d.System) {
		return explain(d.Model, modules[0], noFactoring("the plant does not come apart"))
	} else if d.Phases == nil && d.isOneChain(modules) {
		return errNoFactoring
	}
	// A system that needs no flow is up by its blocks.
	needsNoFlow := func(p spec.Phase) bool { return d.grain.Whole(d.downBelow*slices.Min(p.Demand.Values)) == 0 }
	wanted := [2]bool{
		isUp:     slices.ContainsFunc(d.phases, needsNoFlow) && slices.ContainsFunc(queries, func(q spec.Query) bool { return !q.Kind.NeedsFlow() }),
		delivers: d.downBelow > 0 || slices.ContainsFunc(queries, func(q spec.Query) bool { return q.Kind.NeedsFlow() }),
	}
	var formulas []*flow.Formula
	for _, system := range d.systems {
		if wanted[isUp] {
			formulas = append(formulas, flow.Status(d.Model, system, flow.Memories))
		}
		if wanted[delivers] {
			f, err := flow.Of(d.Model, system, flow.Memories)
			if err != nil {
				return err
			}
			formulas = append(formulas, f)
		}
	}
	diagrams, err := d.compileAll(modules, formulas, asks(queries, spec.Cost, spec.Profit, spec.CostRate))
	for err == nil && len(diagrams) > 0 {
		var pair diagramPair
		for k := range pair {
			if wanted[k] {
				pair[k], diagrams = diagrams[0], diagrams[1:]
			}
		}
		d.diagrams = append(d.diagrams, pair)
	}
	return err
}

// portion is what a formula has of one module.
type portion struct {
	evaluator *flow.Evaluator
	terms     []int // that depend on the module alone
	outputs   []int // those of them that the rest reads
}

// portionsOf returns the portion of each module in each formula, or nil for a module that none
// depends on. The order is that in which the formulas come to the modules.
func portionsOf(model *spec.Model, modules []structure.Module, formulas []*flow.Formula) (portions [][]portion, order []int) {
	portions = make([][]portion, len(modules))
	for k, f := range formulas {
		owners, read, evaluator := ownersOf(model, f, modules), make([]bool, len(f.Terms)), f.NewEvaluator()
		read[len(read)-1] = true
		for id, t := range f.Terms {
			for _, in := range t.Inputs {
				read[in] = read[in] || owners[id] == severalModules
			}
		}
		for id, m := range owners {
			if m == severalModules {
				continue
			} else if portions[m] == nil {
				portions[m], order = make([]portion, len(formulas)), append(order, m)
			}
			p := &portions[m][k]
			if p.evaluator, p.terms = evaluator, append(p.terms, id); read[id] {
				p.outputs = append(p.outputs, id)
			}
		}
	}
	return portions, order
}

// compileAll makes a variable of each module that some formulas depend on, and their diagrams
// over those. If the work is priced, the other modules that have costs become variables too.
func (d *delivery) compileAll(modules []structure.Module, formulas []*flow.Formula, priced bool) (diagrams []*flow.Diagram, err error) {
	portions, order := portionsOf(d.Model, modules, formulas)
	for m, module := range modules {
		if priced && portions[m] == nil && slices.ContainsFunc(module.Units, func(u spec.Node) bool { return d.Of(u).Any(structure.Costs) }) {
			order = append(order, m)
		}
	}
	for _, m := range order {
		d.parts = append(d.parts, d.flowClass(modules[m]))
	}
	values := make([][][]int64, len(order))
	for v, m := range order {
		c := d.parts[v]
		if values[v], err = d.flowPatterns(c, modules[m], portions[m]); err != nil {
			return nil, explain(d.Model, modules[m], err)
		}
		c.points, d.chances = make([]curve.Point, max(c.variables(), 1)), append(d.chances, make([]float64, len(values[v])))
	}
	taken := make([]int, len(order)) // of the values of each pattern
	for k, f := range formulas {
		given := map[int]flow.Given{}
		for v, m := range order {
			for i := 0; portions[m] != nil && i < len(portions[m][k].outputs); i++ {
				g := flow.Given{Variable: v}
				for _, pattern := range values[v] {
					g.Values = append(g.Values, pattern[taken[v]])
				}
				given[portions[m][k].outputs[i]], taken[v] = g, taken[v]+1
			}
		}
		diagram, err := f.Compile(d.budget, given)
		if err != nil && len(d.Units) <= 2*smallUnits {
			return nil, fmt.Errorf("%w, since %w", errNoFactoring, err)
		} else if err != nil {
			return nil, err
		}
		diagrams = append(diagrams, diagram)
	}
	return diagrams, nil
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
func (d *delivery) flowClass(m structure.Module) *class {
	x := d.Extract(m)
	c := d.classOf(x, m, true, len(m.Units)+len(m.Blocks) > 1 || x.Components[0].Diagram != nil)
	c.short = shortRepair{} // its bound holds only for the chance of being down
	c.copies++
	return c
}

// flowPatterns returns the values that the outputs among a module's terms can have together.
func (d *delivery) flowPatterns(c *class, m structure.Module, portions []portion) (_ [][]int64, err error) {
	terms := 0
	for _, own := range portions {
		terms += len(own.terms)
	}
	valuesIn := func(p flow.Plant) (pattern []int64) {
		for _, own := range portions {
			outputs := own.outputs
			for _, id := range own.terms {
				if value := own.evaluator.Term(id, p); len(outputs) > 0 && id == outputs[0] {
					pattern, outputs = append(pattern, value), outputs[1:]
				}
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
	if err := d.budget.Spend(float64(j.chain.States()) * float64(300+60*terms)); err != nil {
		return nil, err
	}
	state.Chain = j.chain
	err = j.group(4*mostPatterns, func(number int) ([]int64, string) {
		state.number = number
		pattern := valuesIn(state)
		return pattern, fmt.Sprint(pattern)
	})
	return j.patterns, err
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
