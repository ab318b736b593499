package structure

import (
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/flow"
	"github.com/mcsim/mcsim/internal/spec"
)

// gateWriter adds the blocks of a plant to a function. After an error the function means nothing.
type gateWriter struct {
	*Analysis
	f      *Function
	budget *work.Budget
	err    error
}

func (w *gateWriter) addBlock(n spec.Node, input func(spec.Node) Input) Input {
	if w.Of(n).Any(Timeline) { // all its phases have one need
		p, b := w.firstNeed(), w.Block(n)
		if least := w.Grain().Whole(b.Level * p.Demand.Most()); least > 0 {
			return w.addShortage(b.Members[p.System], least, input)
		}
		return input(b.Members[p.System])
	}
	if !w.Of(n).Any(Network | Threshold) {
		return w.f.addBlock(w.Block(n), input)
	}
	return w.addDecisions(n, input, func() (*flow.Diagram, []spec.Node, error) { return w.Decisions(w.budget, n) })
}

// addShortage adds gates that are true while a node delivers less than a flow.
func (w *gateWriter) addShortage(n spec.Node, least int64, input func(spec.Node) Input) Input {
	return w.addDecisions(n, input, func() (*flow.Diagram, []spec.Node, error) { return w.enough(w.budget, n, least) })
}

func (w *gateWriter) addDecisions(n spec.Node, input func(spec.Node) Input, decide func() (*flow.Diagram, []spec.Node, error)) Input {
	var d *flow.Diagram
	var variables []spec.Node
	if w.err == nil {
		d, variables, w.err = decide()
	}
	if w.err != nil {
		return 0
	}
	inputs := make([]Input, len(variables))
	for i, v := range variables {
		inputs[i] = input(v)
	}
	return w.f.addDiagram(d, inputs, !w.Below(n).Any(Negation))
}

// Decisions returns the diagram of a network or of down_below, which is 0 where the
// block is down, and the node of each variable, whose first value is that it is down.
func (a *Analysis) Decisions(b *work.Budget, n spec.Node) (*flow.Diagram, []spec.Node, error) {
	block := a.Block(n)
	if block.Kind == spec.Threshold {
		return a.enough(b, a.Outlet(), max(a.Grain().Whole(block.Level), 1))
	}
	d, places, err := flow.Connection(b, block.Graph)
	members := make([]spec.Node, len(places))
	for v, place := range places {
		members[v] = block.Members[place]
	}
	return d, members, err
}

func (a *Analysis) enough(b *work.Budget, outlet spec.Node, least int64) (d *flow.Diagram, units []spec.Node, err error) {
	f, err := flow.Of(a.Model, outlet, flow.Units)
	if err != nil {
		return nil, nil, err
	}
	given, variables := map[int]flow.Given{}, map[spec.Node]int{}
	for id := range f.Terms {
		if t := &f.Terms[id]; t.Leaf() {
			if _, seen := variables[t.Node]; !seen {
				variables[t.Node], units = len(units), append(units, t.Node)
			}
			given[id] = flow.Given{Variable: variables[t.Node], Values: f.Binary(t)}
		}
	}
	d, err = f.AtLeast(least).Compile(b, given)
	return d, units, err
}

// addDiagram adds gates that are true where a diagram is 0. The first value of each
// of its variables is that the input is true. A coherent diagram needs no negation,
// since what is down with an input up is so with it down too.
func (f *Function) addDiagram(d *flow.Diagram, inputs []Input, coherent bool) Input {
	var nodes []Input
	for _, level := range d.Levels {
		nodes = append(nodes, f.add(Gate{Min: int(min(level, 1))}))
	}
	for _, node := range d.Decisions {
		down, ifUp := inputs[node.Variable], nodes[node.Next[1]]
		if !coherent {
			ifUp = f.All(f.None(down), ifUp)
		}
		nodes = append(nodes, f.Any(f.All(down, nodes[node.Next[0]]), ifUp))
	}
	f.Order = append(f.Order, inputs...)
	return nodes[len(nodes)-1]
}

// Ranks returns the place of each variable in Order, from 1, or nil if there is no order.
// The variables under a gate take its place, and those that are not in it have 0.
func (f *Function) Ranks() []int32 {
	if f.Order == nil {
		return nil
	}
	ranks, rank := make([]int32, len(f.Variables)+len(f.Gates)), int32(0)
	var visit func(in Input)
	visit = func(in Input) {
		if ranks[in] != 0 {
			return
		}
		rank++
		ranks[in] = rank
		for i := 0; f.Gate(in) != nil && i < len(f.Gate(in).Inputs); i++ {
			visit(f.Gate(in).Inputs[i])
		}
	}
	for _, in := range f.Order {
		visit(in)
	}
	return ranks[:len(f.Variables)]
}
