package structure

import (
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
)

// Function is the structure function of a system as a fault tree: a graph of
// gates over variables, in which true means down.
type Function struct {
	// Variables are the nodes that the function does not look into.
	Variables []spec.Node
	// Gates come after their inputs.
	Gates []Gate
	Top   Input
	// Order lists some inputs in an order that is known to keep a decision diagram small.
	Order []Input
}

// Input refers to a variable or a gate: the variables are numbered first.
type Input int32

// GateKind is the rule by which a gate reads its inputs.
type GateKind uint8

// The kinds of gate.
const (
	Vote GateKind = iota // true while at least Min inputs are
	Not                  // true while no input is
	Xor                  // true while an odd number of inputs are
)

// Gate may have any number of inputs. One that is listed twice counts twice.
type Gate struct {
	Kind   GateKind
	Min    int
	Inputs []Input
}

// holds reports whether the gate is true while count of its inputs are.
func (g *Gate) holds(count int) bool {
	switch g.Kind {
	case Not:
		return count == 0
	case Xor:
		return count%2 == 1
	default:
		return count >= g.Min
	}
}

// Gate returns the gate that an input refers to, or nil for a variable.
func (f *Function) Gate(in Input) *Gate {
	if int(in) < len(f.Variables) {
		return nil
	}
	return &f.Gates[int(in)-len(f.Variables)]
}

// Function returns the system as a function of some nodes, such as the outputs
// of its modules. Every path down from the system must meet one of them, and the
// blocks on the way count as static gates.
func (a *Analysis) Function(b *work.Budget, variables []spec.Node) (*Function, error) {
	return a.FunctionOf(b, variables, a.System, 0)
}

// FunctionOf is Function for any node, which also counts as down while it delivers less than a flow; see spec.Grain.
func (a *Analysis) FunctionOf(b *work.Budget, variables []spec.Node, top spec.Node, least int64) (*Function, error) {
	f := &Function{Variables: variables}
	w := &gateWriter{Analysis: a, f: f, budget: b}
	inputs := make(map[spec.Node]Input, len(variables))
	for i, n := range variables {
		inputs[n] = Input(i)
	}
	var visit func(n spec.Node) Input
	visit = func(n spec.Node) Input {
		if in, seen := inputs[n]; seen {
			return in
		}
		inputs[n] = w.addBlock(n, visit)
		return inputs[n]
	}
	if least > 0 {
		f.Top = w.addShortage(top, least, visit)
	} else {
		f.Top = visit(top)
	}
	return f, w.err
}

// NewFunction returns one with no gates, over variables that stand for no node.
func NewFunction(variables int) *Function { return &Function{Variables: make([]spec.Node, variables)} }

// Graft adds the gates of another function, given an input for each of its variables. It returns what each input of that function has become.
func (f *Function) Graft(other *Function, inputs []Input) []Input {
	for _, g := range other.Gates {
		g.Inputs = slices.Clone(g.Inputs)
		for k, in := range g.Inputs {
			g.Inputs[k] = inputs[in]
		}
		f.Gates = append(f.Gates, g)
		inputs = append(inputs, Input(len(f.Variables)+len(f.Gates)-1))
	}
	return inputs
}

// Support returns the variables that the function reads. They come as a depth-first
// walk meets them, which starts from each input in Order and then from the top.
func (f *Function) Support() (variables []Input) {
	seen := make([]bool, len(f.Variables)+len(f.Gates))
	var visit func(inputs ...Input)
	visit = func(inputs ...Input) {
		for _, in := range inputs {
			if seen[in] {
				continue
			}
			if seen[in] = true; f.Gate(in) == nil {
				variables = append(variables, in)
			} else {
				visit(f.Gate(in).Inputs...)
			}
		}
	}
	visit(f.Order...)
	visit(f.Top)
	return variables
}

// addBlock adds a block as a static gate, which knows nothing of the order of
// failures. A priority gate is then true whenever some order would make it so.
func (f *Function) addBlock(b *spec.Block, input func(member spec.Node) Input) Input {
	g := Gate{Min: len(b.Members) - b.Need + 1}
	switch b.Kind {
	case spec.FailsFirst:
		return input(b.Members[0])
	case spec.Not:
		g = Gate{Kind: Not}
	case spec.Xor:
		g = Gate{Kind: Xor}
	case spec.Series, spec.Parallel, spec.Standby, spec.LoadShare, spec.FailsInOrder, spec.Network, spec.Threshold, spec.Timeline: // gateWriter takes the last three
	}
	for _, member := range b.Members {
		g.Inputs = append(g.Inputs, input(member))
	}
	return f.add(g)
}

// add returns a new gate, or its only input if it passes that on.
func (f *Function) add(g Gate) Input {
	if len(g.Inputs) == 1 && g.holds(1) && !g.holds(0) {
		return g.Inputs[0]
	}
	f.Gates = append(f.Gates, g)
	return Input(len(f.Variables) + len(f.Gates) - 1)
}

// All returns an input that is true while all of some others are.
func (f *Function) All(inputs ...Input) Input { return f.add(Gate{Min: len(inputs), Inputs: inputs}) }

// Any returns an input that is true while any of some others is.
func (f *Function) Any(inputs ...Input) Input { return f.add(Gate{Min: 1, Inputs: inputs}) }

// None returns an input that is true while none of some others is.
func (f *Function) None(inputs ...Input) Input { return f.add(Gate{Kind: Not, Inputs: inputs}) }

// Down reports whether the system is down, given which variables are.
func (f *Function) Down(variables []bool) bool {
	down := slices.Clone(variables)
	for _, g := range f.Gates {
		count := 0
		for _, in := range g.Inputs {
			if down[in] {
				count++
			}
		}
		down = append(down, g.holds(count))
	}
	return down[f.Top]
}
