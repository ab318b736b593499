package model

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/rng"
)

// part is what the later checks need to know about a component.
type part struct {
	record
	written     string    // its name without the numbers of copies and units
	apart       *node     // a place that tells its units apart, if any
	ages        []float64 // of each unit, if they differ
	countVaries bool      // a param sets its count, so no check may rest on that being small
	struck      bool      // something other than its own life can fail it
}

func newComponent(name string) spec.Component {
	return spec.Component{Name: name, Count: 1, Capacity: 1, Crew: spec.None, Stock: spec.None, RepairSuccess: 1}
}

func (r *reader) readResources(top record) {
	r.crews = newDirectory("crew", top.named("crews"))
	for i, p := range r.crews.entries {
		r.m.Crews = append(r.m.Crews, r.readCrew(p, r.crews.title(i)))
	}
	r.stocks = newDirectory("stock", top.named("stocks"))
	for i, p := range r.stocks.entries {
		rec := r.record(p.Value, stockForm, r.stocks.title(i))
		stock := spec.Stock{Name: p.Key.Text, Size: int(rec.number("size", aStockSize)), LeadTime: exponential(0)}
		if !strings.EqualFold(rec.need("lead_time").Text, "never") {
			stock.LeadTime = rec.duration("lead_time")
		}
		r.m.Stocks = append(r.m.Stocks, stock)
	}
}

func (r *reader) readCrew(p pair, where string) spec.Crew {
	crew, size := spec.Crew{Name: p.Key.Text}, p.Value
	if p.Value.Kind == yamltree.Map && valueOf(p.Value, "schedule") == nil {
		rec := r.record(p.Value, crewForm, where)
		if size = rec.need("size"); rec.has("call_out") && rec.duration("call_out") != fixed(0) {
			crew.CallOut = new(rec.duration("call_out"))
		}
	}
	sizes := r.scheduled(size, "the size of "+where, aCount, aStockSize)
	if crew.Size = int(sizes.Most()); crew.Size == 0 {
		r.fail(size, "%s has the size 0 at all times, so it does no work", where)
	}
	if sizes.Varies() {
		crew.Shifts = sizes
	}
	return crew
}

func (r *reader) readComponents(top record) {
	r.components = newDirectory("component", nil)
	r.readLevel(&level{rec: top, total: 1})
	for _, c := range r.m.Components {
		for _, u := range r.m.Units[c.First : c.First+c.Count] {
			if other, taken := r.components.index[u.Name]; taken && c.Count > 1 {
				r.fail(r.components.entries[other].Key, "%s is also the name of a unit of component %s", text.Quote(u.Name), text.Quote(c.Name))
			}
		}
	}
}

func (r *reader) readComponent(in *level, written pair) {
	p := part{written: in.written(written.Key.Text)}
	p.record = r.record(written.Value, componentForm, "component "+text.Quote(p.written))
	p.struck = p.has("failed_at_start")
	key := r.fullKey(in, written.Key)
	r.enter(r.components, key)
	c := newComponent(key.Text)
	c.Count, p.countVaries = p.count()
	p.countVaries = p.countVaries || in.countVaries
	r.addUnits(&c, key)
	r.readBehaviour(&c, p.record)
	r.readUpkeep(&c, p.record)
	r.readAges(&c, &p, in)
	r.m.Components, r.parts = append(r.m.Components, c), append(r.parts, p)
}

func (r *reader) addUnits(c *spec.Component, at *node) {
	c.First = len(r.m.Units)
	if c.First+c.Count > maxUnits {
		r.fail(at, "with component %s the model passes the limit of %d units", text.Quote(c.Name), maxUnits)
	}
	for k := range c.Count {
		r.m.Units = append(r.m.Units, spec.Unit{Name: numbered(c.Name, k, c.Count), Component: len(r.m.Components)})
	}
}

// readBehaviour reads how a component fails and comes back.
func (r *reader) readBehaviour(c *spec.Component, rec record) {
	c.Capacity = r.capacity(rec, r.timeline.unlimited)
	if n := rec.get("stress"); n != nil {
		if f := r.scheduled(n, rec.what("stress"), aStress, aStress); f.Varies() || f.Most() != 1 {
			c.Stress = f
		}
	}
	c.Dormancy = rec.numberOr("dormancy", aFactor, 0)
	r.readChance(c, rec)
	for _, n := range rec.list("overload") {
		c.Overload = append(c.Overload, r.number(n, rec.what("overload"), aFactor).Value)
	}
	if rec.has("states") || rec.has("transitions") {
		rec.forbid("does not go with a state diagram; model it with states and transitions",
			"life", "repair", "inspection", "stock", "preventive", "repair_success", "repair_keeps_age")
		c.Diagram = r.readDiagram(rec, c.Capacity)
		return
	}
	if rec.has("life") {
		c.Life = rec.distribution("life")
	}
	if rec.has("repair") {
		c.Repair = rec.distribution("repair")
	}
	if c.Life == fixed(0) && c.Repair == fixed(0) && !rec.has("inspection") {
		r.fail(rec.get("repair"), "%s fails and is repaired in no time, a zero-time loop", rec.where)
	}
}

// readChance reads failed_at_start, which a tree that is only meant for cut sets leaves unknown.
func (r *reader) readChance(c *spec.Component, rec record) {
	n := rec.get("failed_at_start")
	if _, isParam := r.params.index[expr.Unknown]; n == nil || n.Text != expr.Unknown || isParam {
		c.FailedAtStart = rec.numberOr("failed_at_start", aShare, 0)
		return
	}
	c.FailedAtStart = 0.5 // it may or may not be down; no result rests on the value
	if r.m.Unquantified == nil {
		r.m.Unquantified = r.fault(n, "the probability of %s is not given, so only the cut sets of the model can be found", text.Quote(c.Name))
	}
}

func (r *reader) readUpkeep(c *spec.Component, rec record) {
	repaired := c.Repair.Family != rng.Never ||
		c.Diagram != nil && slices.ContainsFunc(c.Diagram.Transitions, func(t spec.Transition) bool { return t.Repair })
	if !repaired {
		rec.forbid("has no effect without a repair", "stock", "inspection", "repair_success", "repair_keeps_age")
	}
	if c.Life.Family == rng.Never {
		rec.forbid("has no effect without a life", "repair_keeps_age")
	}
	occupiesCrew := repaired
	if n := rec.get("preventive"); n != nil {
		p := r.record(n, preventiveForm, rec.what("preventive"))
		c.Preventive = readPreventive(p)
		occupiesCrew = occupiesCrew || p.has("takes")
	}
	if !occupiesCrew {
		rec.forbid("has no effect without a repair, or preventive work that takes time", "crew")
	}
	if n := rec.get("inspection"); n != nil {
		c.Inspection = readInspection(r.record(n, inspectionForm, rec.what("inspection")))
	}
	if n := rec.get("crew"); n != nil {
		c.Crew = r.find(r.crews, n, rec.where)
	}
	if n := rec.get("stock"); n != nil {
		c.Stock = r.find(r.stocks, n, rec.where)
	}
	if c.Crew == spec.None && c.Stock == spec.None {
		rec.forbid("has no effect without a crew or a stock to queue for", "priority")
	}
	c.Priority = int(rec.numberOr("priority", aPriority, 0))
	c.RepairSuccess = rec.numberOr("repair_success", aChance, 1)
	c.RepairKeepsAge = rec.numberOr("repair_keeps_age", aShare, 0)
	if f := c.Life.Family; c.RepairKeepsAge == 1 && (f == rng.Fixed || f == rng.Uniform || f == rng.Triangular || f == rng.Empirical) {
		rec.forbid("cannot be 1 with a bounded life: the unit would fail without end as it nears the bound", "repair_keeps_age")
	}
	if n := rec.get("costs"); n != nil {
		r.priced = true
		c.Costs = readCosts(r.record(n, costsForm, rec.what("costs")), c, repaired)
	}
}

func readPreventive(rec record) *spec.Preventive {
	rec.oneOf("at_age", "every")
	p := &spec.Preventive{
		AtAge: rec.numberOr("at_age", aPositiveTime, 0),
		Every: rec.numberOr("every", aPositiveTime, 0),
		Takes: fixed(0),
	}
	if rec.has("takes") {
		p.Takes = rec.duration("takes")
	}
	return p
}

func readInspection(rec record) *spec.Inspection {
	every := rec.duration("every")
	if every == fixed(0) {
		rec.forbid("must be above 0; inspections with no time between them are a zero-time loop", "every")
	}
	if rec.has("first") {
		return &spec.Inspection{First: rec.duration("first"), Every: every}
	}
	return &spec.Inspection{First: every, Every: every}
}

func readCosts(rec record, c *spec.Component, repaired bool) spec.Costs {
	if !repaired {
		rec.forbid("has no effect without a repair", "repair")
	}
	if c.Inspection == nil {
		rec.forbid("has no effect without an inspection", "inspection")
	}
	return spec.Costs{
		Repair:     rec.numberOr("repair", aNumber, 0),
		Preventive: rec.numberOr("preventive", aNumber, 0),
		Inspection: rec.numberOr("inspection", aNumber, 0),
	}
}

// checkRenewalCost runs once the phases are known.
func (r *reader) checkRenewalCost(c int) {
	p := r.parts[c]
	if p.has("costs") && !p.has("preventive") && !r.timeline.renewed[p.written] {
		r.record(p.get("costs"), costsForm, p.what("costs")).forbid("has no effect without preventive work", "preventive")
	}
}

// checkCanFail runs once everything that can strike a component is known.
func (r *reader) checkCanFail(c int) {
	p := r.parts[c]
	if d := r.m.Components[c].Diagram; d != nil {
		if p.struck && firstState(d, false) < 0 {
			r.fail(p.key("states"), "%s has no down state, but failed_at_start, a common cause, a dependency or a failed call can fail it", p.where)
		}
		r.checkReachable(d, p.record, p.struck)
	} else if !p.has("life") && !p.struck {
		r.fail(r.components.entries[c].Key, "%s needs a life, as nothing else can fail it; write \"life: never\" if it does not fail", p.where)
	}
}
