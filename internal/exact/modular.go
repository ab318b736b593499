package exact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// errNoFactoring leaves a query to the chain of the whole plant, if it has one.
var errNoFactoring = errors.New("the measure does not follow from the plant's modules")

// noFactoring says why.
func noFactoring(why string, args ...any) error {
	return fmt.Errorf("%w, since %s", errNoFactoring, fmt.Sprintf(why, args...))
}

// explain adds to the reason why a module has no solution what keeps it from coming apart.
func explain(m *spec.Model, module structure.Module, reason error) error {
	if len(module.Units) < 2 {
		return reason
	}
	const most = 3
	words := strings.Join(module.Couplings[:min(len(module.Couplings), most)], " and ")
	if len(module.Couplings) > most {
		words += fmt.Sprintf(" and %d more", len(module.Couplings)-most)
	}
	return fmt.Errorf("%w; %d units, from %q on, are coupled by %s", reason, len(module.Units), m.ComponentOf(module.Units[0]).Name, words)
}

// unphased are the features of a plant that changes with time, but whose system and demand do not.
const unphased = structure.Stress | structure.StressSchedule | structure.Shifts | structure.CallOut

// divided is a plant that has been taken apart, for one kind of history. The
// chance that it is down is its structure function of the chances of its modules
// (modular decomposition).
type divided struct {
	*structure.Analysis
	ctx    context.Context
	span   spec.Span // FirstLife, or Window for the others
	limits limits

	reportTimes []float64
	mayDiffer   bool               // the numbers of identical modules may change, so they share no class
	dates       statespace.Request // has the dates that the chains must cover

	modules  []module
	moduleOf []int // of each unit
	classes  []*class
	known    map[string]*class // by fingerprint
	tree
}

// module is one of the plant's, with what it shares with those that are identical.
type module struct {
	structure.Module
	*class
	causes   []int // as in structure.Extract
	variable int   // its first in the diagram
}

func newDivided(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) *divided {
	return &divided{Analysis: structure.Analyze(m).ByCalendar(), ctx: ctx, span: spec.Window, limits: l,
		tree: tree{budget: work.NewBudget(ctx, l.modular)}, dates: datedRequest(queries), reportTimes: timesOf(queries), known: map[string]*class{}}
}

func solveModular(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	d := newDivided(ctx, m, queries, l)
	if queries[0].Kind.Traits().Span == spec.FirstLife {
		d.span = spec.FirstLife
	}
	if err := d.divide(); err != nil {
		return noAnswers(err, len(queries))
	}
	if d.span == spec.FirstLife {
		return d.firstLife(queries)
	}
	timed, untimed := splitByTime(queries)
	answers := make([]Answer, len(queries))
	answerSome(answers, queries, untimed, d.longRun)
	answerSome(answers, queries, timed, d.window)
	return answers
}

// isOneChain reports whether some modules are just the chain of the whole plant, which solveUndivided solves better.
func (d *divided) isOneChain(modules []structure.Module) bool {
	return len(modules) == 1 && len(d.Units) > 1 && checkWhole(d.Model) == nil
}

// divide finds the modules and their classes, and compiles the system's function of them.
func (d *divided) divide() error {
	if d.Phases != nil {
		return errNoFactoring
	}
	parts := d.Modules(d.span)
	if d.isOneChain(parts) {
		return errNoFactoring
	}
	d.moduleOf = make([]int, len(d.Units))
	for i, p := range parts {
		for _, u := range p.Units {
			d.moduleOf[u] = i
		}
		m := module{Module: p}
		if i > 0 && d.isTwin(p, parts[i-1]) {
			m.class, m.causes = d.modules[i-1].class, d.modules[i-1].causes
		} else {
			x := d.Extract(p)
			// Outputs that are all in series count as one.
			isJoint := len(p.Outputs) > 1 && slices.ContainsFunc(p.Outputs, func(n spec.Node) bool { return !d.InSeries(n) })
			m.class, m.causes = d.classOf(x, p, len(p.Outputs) > 0, isJoint), x.Causes
		}
		m.copies++
		d.modules = append(d.modules, m)
	}
	for i := range d.modules {
		if m := &d.modules[i]; m.joint != nil {
			if err := d.findPatterns(m); err != nil {
				return explain(d.Model, m.Module, err)
			}
		}
	}
	for _, c := range d.classes {
		c.points = make([]curve.Point, max(c.variables(), 1))
	}
	for _, m := range d.modules {
		for k := range m.variables() {
			d.points = append(d.points, &m.points[k])
		}
	}
	f, err := d.function()
	if err != nil {
		return err
	}
	return d.compile(d.limits.diagrams, f)
}

// isTwin reports whether two modules are bare units of one component.
func (d *divided) isTwin(a, b structure.Module) bool {
	return len(a.Units)+len(b.Units) == 2 && len(a.Blocks)+len(b.Blocks) == 0 && d.Units[a.Units[0]].Component == d.Units[b.Units[0]].Component
}

// classOf returns the class of a module, which is new unless an identical one can share its solution.
func (d *divided) classOf(x structure.Extract, p structure.Module, inSystem, isJoint bool) *class {
	c := &class{Extract: x, inSystem: inSystem, first: p}
	if isJoint {
		c.joint = &joint{}
	} else if inSystem && !d.mayDiffer {
		key := x.Fingerprint()
		if d.known[key] != nil && key != "" {
			return d.known[key]
		}
		d.known[key] = c
	}
	d.classify(c)
	d.classes = append(d.classes, c)
	return c
}

// function returns the system's function of independent variables: one for a
// module with one output, and several for the patterns of a joint one.
func (d *divided) function() (*structure.Function, error) {
	var outputs []spec.Node
	variables := 0
	for i := range d.modules {
		m := &d.modules[i]
		m.variable, variables, outputs = variables, variables+m.variables(), append(outputs, m.Outputs...)
	}
	ofOutputs, err := d.Function(d.budget, outputs)
	if err != nil {
		return nil, err
	}
	f := structure.NewFunction(variables)
	var inputs []structure.Input
	for _, m := range d.modules {
		if m.joint != nil {
			inputs = append(inputs, m.joint.encode(f, m.variable)...)
			continue
		}
		for range m.Outputs {
			inputs = append(inputs, structure.Input(m.variable))
		}
	}
	inputs = f.Graft(ofOutputs, inputs)
	for _, in := range ofOutputs.Order {
		f.Order = append(f.Order, inputs[in])
	}
	f.Top = inputs[ofOutputs.Top]
	return f, nil
}

// solveClasses gives a curve to each class in the system, and to the others if their costs are wanted.
func (d *divided) solveClasses(q question, priced bool) error {
	for _, c := range d.classes {
		if c.inSystem || priced && c.HasWorkCosts() {
			if err := d.solveClass(c, q); err != nil {
				return explain(d.Model, c.first, err)
			}
		} else {
			c.LongRun = curve.LongRun{}
		}
	}
	return nil
}

// lookAtClasses brings all the classes to a time.
func (d *divided) lookAtClasses(t float64) error {
	for _, c := range d.classes {
		if err := c.lookAt(t); err != nil {
			return explain(d.Model, c.first, err)
		}
	}
	return nil
}

// lookAt brings the modules to a time, and returns how the system stands.
func (d *divided) lookAt(t float64) (status, error) {
	if err := d.budget.Spend(d.diagram.Work() + 10*float64(len(d.down)) + 60*float64(len(d.classes))); err != nil {
		return status{}, err
	}
	if err := d.lookAtClasses(t); err != nil {
		return status{}, err
	}
	relative := 0.0
	for _, c := range d.classes {
		for _, p := range c.points[:c.variables()] {
			relative += float64(c.copies) * relativeError(p)
		}
	}
	return d.evaluate(relative), nil
}

// checkFailures says why the system's failures cannot be counted from those of the modules, or
// returns nil. It is told whether a module's planned outage can meet the failure of another.
func (d *divided) checkFailures(others bool) error {
	for _, c := range d.classes {
		name := c.Components[0].Name
		switch {
		case !c.inSystem:
		case c.Sudden:
			return noFactoring("%q can fail at a fixed time", name)
		case others && c.hasPlannedOutages():
			return noFactoring("%q has planned outages", name)
		case c.joint != nil && c.joint.changes == nil:
			return noFactoring("%q is coupled with units in other blocks", name)
		}
	}
	if !d.All().Within(structure.TimeInvariant&^structure.Negation | structure.Timed) {
		return noFactoring("a repair can make the system fail")
	}
	return nil
}

// failureRate returns the system's failures per time, as last looked at: each
// module's own, times the chance that it is critical (Vesely, Nuclear Engineering
// and Design 13, 1970).
func (d *divided) failureRate() (rate Answer) {
	for i := range d.modules {
		switch m := &d.modules[i]; {
		case m.joint != nil:
			rate = rate.plus(1, d.jointFailureRate(m))
		case m.inSystem:
			rate = rate.plus(1, d.throughModule(m, Answer{Value: m.points[0].Rate, Error: m.points[0].RateError}))
		}
	}
	return rate
}

// throughModule multiplies something about a module by the chance that the module is critical.
func (d *divided) throughModule(m *module, own Answer) Answer {
	b := d.birnbaum(m)
	if own.Reason != nil || b.Value == 0 {
		return Answer{Reason: own.Reason}
	}
	return Answer{Value: b.Value * own.Value, Error: math.Abs(b.Value)*own.Error + b.Error*math.Abs(own.Value)}
}

func (d *divided) birnbaum(m *module) Answer {
	if !m.inSystem {
		return Answer{}
	}
	return d.conditional(d.conditionals()[m.variable].Birnbaum)
}

// conditional gives a chance from the diagram its error.
func (d *divided) conditional(chance float64) Answer {
	return Answer{Value: chance, Error: math.Abs(chance) * d.relative}
}
