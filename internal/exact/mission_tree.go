package exact

import (
	"encoding/binary"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/structure"
)

// missionTree is a fault tree over several needs. A module has a variable for each need that
// depends on it. The variable is true if the module has failed since the need before, given that it
// was up then. These variables are independent, so a plain decision diagram takes them (Esary
// and Ziehms, "Reliability analysis of phased missions", 1975).
type missionTree struct {
	tree
	spans []span // of the variables
}

// span is the time in which a part may fail: from one need to another, by their places, or from when it was new.
type span struct{ part, from, to int }

const (
	fromNew = -1
	// mostTrees and mostMoments bound what a mission remembers.
	mostTrees, mostMoments = 64, 1 << 16
)

type moment struct {
	*class
	time float64
}

// chance returns, as down, the chance that some needs are all met and some later ones are not all met.
func (x *mission) chance(met, missed []need) (status, error) {
	needs := slices.Concat(met, missed)
	if len(missed) == 0 {
		return status{up: Answer{Value: 1}}, nil
	}
	key := binary.AppendUvarint(nil, uint64(len(met)))
	for i, n := range needs {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(n.system)), uint64(n.flow))
		if x.All().Any(structure.Renewal) && i > 0 {
			key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(n.leg%len(x.ends))), uint64(n.leg-needs[i-1].leg))
		}
	}
	t := x.trees[string(key)]
	if t == nil {
		if len(x.trees) == mostTrees {
			clear(x.trees)
		}
		var err error
		if t, err = x.buildTree(needs, len(met)); err != nil {
			return status{}, err
		}
		x.trees[string(key)] = t
	}
	if err := x.budget.Spend(t.diagram.Work() + 120*float64(len(t.spans)) + 300); err != nil {
		return status{}, err
	}
	relative := 0.0
	for v, s := range t.spans {
		p, err := x.failsIn(s, needs)
		if err != nil {
			return status{}, explain(x.Model, x.parts[s.part].first, err)
		}
		*t.points[v], relative = p, relative+relativeError(p)
	}
	return t.evaluate(relative), nil
}

// failsIn returns the chances of a variable.
func (x *mission) failsIn(s span, needs []need) (curve.Point, error) {
	after, err := x.pointAt(x.parts[s.part], needs[s.to])
	if err != nil || s.from == fromNew {
		return after, err
	}
	before, err := x.pointAt(x.parts[s.part], needs[s.from])
	if err != nil || before.Up == 0 {
		return curve.Point{Up: 1}, err
	}
	failed := after.Down - before.Down
	if before.Down > 0.5 {
		failed = before.Up - after.Up
	}
	p := curve.Point{Down: min(max(failed, 0)/before.Up, 1), Up: min(after.Up/before.Up, 1)}
	p.Error = min((after.Error+p.Up*before.Error)/before.Up+0x1p-51*min(after.Down/before.Up, p.Up), 1)
	return p, nil
}

// pointAt returns how a module stands at the end of a need. A phase ends before a unit fails at the same instant.
func (x *mission) pointAt(c *class, n need) (p curve.Point, err error) {
	t, unit := n.until, &c.Components[0]
	count, since := x.renewals(unit, n.leg)
	if count > 0 && !instant.After(t, since) {
		return curve.Point{Up: 1}, nil
	} else if !n.last && (c.Sudden || unit.Renewed != nil) {
		t = justBefore(t)
	}
	p, known := x.moments[moment{c, t}]
	if !known {
		if len(x.moments) == mostMoments {
			clear(x.moments)
		}
		if p, err = c.At(t); err == nil {
			x.moments[moment{c, t}] = p
		}
	}
	if t < n.until {
		p.Error += 2 * p.Rate * (n.until - t)
	}
	return p, err
}

// system returns whether a demand is missed, as a function of the outputs.
func (x *mission) system(d demand) (f *structure.Function, err error) {
	if f = x.functions[d]; f == nil {
		if f, err = x.FunctionOf(x.budget, x.outputs, x.systems[d.system], d.flow); err == nil {
			x.functions[d] = f
		}
	}
	return f, err
}

// buildTree builds the tree for some needs, the first few of which are to be met.
func (x *mission) buildTree(needs []need, met int) (*missionTree, error) {
	t, systems := &missionTree{tree: tree{budget: x.budget}}, make([]*structure.Function, len(needs))
	uses, order := make([][]int, len(x.parts)), []int{} // the needs that look at each part, and the parts as they come
	for i, n := range needs {
		f, err := x.system(n.demand)
		if err == nil {
			err = x.budget.Spend(200 * float64(len(f.Gates)+len(f.Variables)))
		}
		if err != nil {
			return nil, err
		}
		systems[i] = f
		for _, output := range f.Support() {
			for _, part := range append(slices.Clip(x.shocks[output]), int(output)) {
				if uses[part] == nil {
					order = append(order, part)
				}
				uses[part] = slices.Compact(append(uses[part], i))
			}
		}
	}
	for _, part := range order {
		from, renewals := fromNew, 0
		for _, i := range uses[part] {
			if count, _ := x.renewals(&x.parts[part].Components[0], needs[i].leg); count > renewals {
				from, renewals = fromNew, count
			}
			t.spans, t.points, from = append(t.spans, span{part, from, i}), append(t.points, &curve.Point{}), i
		}
	}
	return t, t.compile(nil, x.join(t.spans, systems, met))
}

// join puts the systems of the needs over the variables.
func (x *mission) join(spans []span, systems []*structure.Function, met int) *structure.Function {
	f := structure.NewFunction(len(spans))
	down := map[[2]int]structure.Input{} // of a part at a need
	for v, s := range spans {
		in := structure.Input(v)
		if f.Order = append(f.Order, in); s.from != fromNew { // a diagram stays small if the variables of a part lie together
			in = f.Any(down[[2]int{s.part, s.from}], in)
		}
		down[[2]int{s.part, s.to}] = in
	}
	var missed []structure.Input
	for i, system := range systems {
		inputs := make([]structure.Input, len(system.Variables))
		for _, output := range system.Support() {
			inputs[output] = down[[2]int{int(output), i}]
			for _, shock := range x.shocks[output] {
				inputs[output] = f.Any(inputs[output], down[[2]int{shock, i}])
			}
		}
		missed = append(missed, f.Graft(system, inputs)[system.Top])
	}
	if f.Top = f.Any(missed[met:]...); met > 0 {
		f.Top = f.All(f.None(missed[:met]...), f.Top)
	}
	return f
}
