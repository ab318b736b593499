package rare

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// focus is the part of a plant whose failures a search forces, and whose outages
// it scores. A small plant is one focus. A large one has a focus for each of its
// stages, since a stage is often all up when the plant hardly ever is. The rest
// of the plant then runs on around it under the true law.
type focus struct {
	units      []spec.Node
	lasting    []spec.Node // as by lastingUnits
	causes     []int       // of the outages that it scores; ascending
	components []members
	blocks     []spec.Node // ascending
	tops       []spec.Node // the system is down if one of them is
	shared     []spec.Node // that the importance function looks at one by one
	clocks     []int32     // of its units' wear, and of its shocks

	crews, stocks, shocks, dependencies []int

	persists          bool    // one of its blocks does
	calm              float64 // the mean time for which it stays all up
	quickest, slowest float64 // of the mean times that its units take to come back
	work              float64 // of judging one window
	chance, below     float64 // with which it is picked for a search, and that of all before it
}

// members are the units of one component that are in a focus.
type members struct{ component, first, count int }

const (
	// A plant of more than fewComponents, or with more than fewDown units down at a time, is divided.
	// So is one in which other stages have more than fewEvents failures during an excursion of one.
	fewEvents     = 5
	fewComponents = 12
	fewDown       = 1
	mostShared    = 12
	// A job that is longJobRatio times as long as its crew's usual one holds up
	// every stage, so the mostLongJobs longest are in the focus of each.
	longJobRatio = 5
	mostLongJobs = 4
)

func (x *experiment) divide() {
	stages := slices.DeleteFunc(x.Structure.Stages(), func(m structure.Module) bool { return len(m.Outputs) == 0 })
	if x.aim == criticalAtEnd {
		first := spec.Node(x.Components[x.critical].First)
		stages = slices.DeleteFunc(stages, func(m structure.Module) bool { return !slices.Contains(m.Units, first) })
	}
	if !x.divides(stages) {
		whole := structure.Module{Units: x.allUnits(), Outputs: []spec.Node{x.System}}
		if x.aim == criticalAtEnd && len(stages) > 0 {
			whole.Outputs = stages[0].Outputs
		}
		for n := len(x.Units); n < x.Nodes(); n++ {
			whole.Blocks = append(whole.Blocks, spec.Node(n))
		}
		x.foci = []focus{x.newFocus(whole, nil)}
		x.foci[0].chance = 1
		return
	}
	x.divided = true
	longJobs := x.longJobs()
	for _, stage := range stages {
		x.foci = append(x.foci, x.newFocus(stage, longJobs))
	}
	x.weighFoci()
}

// divides reports whether searches should go stage by stage. They cannot if the
// calendar begins some excursions, which would be picked too seldom, or if a stage
// is itself seldom all up.
func (x *experiment) divides(stages []structure.Module) bool {
	if len(stages) == 0 || x.aim == shortfall || x.Phases != nil || slices.ContainsFunc(x.Sources, func(s plant.Source) bool { return s.Role == plant.Wear && !s.Hazardous() }) ||
		slices.ContainsFunc(x.Components, func(c spec.Component) bool { return c.HasPlannedOutages() }) {
		return false
	}
	all := x.activityOf(x.allUnits())
	long := false
	for _, stage := range stages {
		own := x.activityOf(stage.Units)
		if own.down > -math.Log(seldomAllUp) || len(stage.Units) == len(x.Units) {
			return false
		}
		long = long || own.longest*(all.rate-own.rate) > fewEvents
	}
	return len(x.Components) > fewComponents || all.down > fewDown || long
}

// activity is how busy some units are.
type activity struct {
	rate    float64 // of their failures
	down    float64 // the mean number that are down
	longest float64 // of the mean times for which a failure keeps them from being all up, within a mission
}

func (x *experiment) activityOf(units []spec.Node) (a activity) {
	for _, u := range units {
		c, p := x.ComponentOf(u), &x.parts[x.Units[u].Component]
		if a.rate += 1 / p.stay; math.IsInf(p.outage, 1) {
			continue
		}
		if p.outage > 0 {
			a.down += p.outage / (p.outage + p.stay)
		}
		if a.longest = max(a.longest, min(p.outage, x.horizon)); c.Stock != spec.None {
			a.longest = max(a.longest, min(x.leads[c.Stock], x.horizon))
		}
	}
	return a
}

// longJobs returns the units whose jobs are far longer than is usual for their crew.
func (x *experiment) longJobs() (longJobs [][]spec.Node) {
	partOf := func(u spec.Node) *part { return &x.parts[x.Units[u].Component] }
	for _, users := range x.users {
		var jobs, work float64
		for _, u := range users {
			if p := partOf(u); !math.IsInf(p.work, 1) {
				jobs, work = jobs+1/p.stay, work+p.work/p.stay
			}
		}
		long := slices.DeleteFunc(slices.Clone(users), func(u spec.Node) bool { return !(partOf(u).work*jobs > longJobRatio*work) })
		slices.SortStableFunc(long, func(a, b spec.Node) int { return cmp.Compare(partOf(b).work, partOf(a).work) })
		long = long[:min(len(long), mostLongJobs)]
		slices.Sort(long)
		longJobs = append(longJobs, long)
	}
	return longJobs
}

func (x *experiment) newFocus(stage structure.Module, longJobs [][]spec.Node) focus {
	f := focus{units: stage.Units, blocks: stage.Blocks, tops: x.firsts(stage.Outputs), quickest: math.Inf(1)}
	add := func(list *[]int, i int) {
		if i != spec.None && !slices.Contains(*list, i) {
			*list = append(*list, i)
		}
	}
	var features structure.Features
	for _, n := range x.firsts(slices.Concat(stage.Units, stage.Blocks)) {
		if features |= x.Structure.Of(n); x.Structure.Of(n).Any(structure.Shared|structure.Trigger) && len(f.shared) < mostShared {
			f.shared = append(f.shared, n)
		}
	}
	for _, u := range stage.Units {
		f.causes = append(f.causes, x.Units[u].Component)
		if c := x.ComponentOf(u); c.Repaired() {
			add(&f.crews, c.Crew)
			add(&f.stocks, c.Stock)
		}
	}
	has := func(u spec.Node) bool { _, ok := slices.BinarySearch(stage.Units, u); return ok }
	for i := 0; features.Any(structure.CommonCause) && i < len(x.CommonCauses); i++ {
		if has(spec.Node(x.Components[x.CommonCauses[i].Components[0]].First)) {
			f.shocks, f.clocks = append(f.shocks, i), append(f.clocks, int32(x.ShockClock(i)))
			f.causes = append(f.causes, len(x.Components)+i)
		}
	}
	for i := 0; features.Any(structure.Dependent) && i < len(x.Dependencies); i++ {
		if has(x.Dependencies[i].Fails[0]) {
			f.dependencies = append(f.dependencies, i)
		}
	}
	for k := 0; longJobs != nil && k < len(f.crews); k++ {
		f.units = append(slices.Clip(f.units), slices.DeleteFunc(slices.Clone(longJobs[f.crews[k]]), has)...)
	}
	for k := range x.Shutdowns() {
		f.causes = append(f.causes, len(x.Components)+len(x.CommonCauses)+k)
	}
	f.causes = slices.Compact(f.causes)
	f.measure(x)
	f.lasting = x.lastingUnits(&f)
	return f
}

func (f *focus) measure(x *experiment) {
	rate := 0.0
	var wear []int32
	for _, u := range f.units {
		i := x.Units[u].Component
		if n := len(f.components) - 1; n >= 0 && f.components[n].component == i && f.components[n].first+f.components[n].count == int(u) {
			f.components[n].count++
		} else {
			f.components = append(f.components, members{i, int(u), 1})
		}
		first, count := x.UnitClocks(int(u))
		for id := first; id < first+count; id++ {
			wear = append(wear, int32(id))
		}
		p := &x.parts[i]
		if rate += 1 / p.stay; p.outage > 0 && !math.IsInf(p.outage, 1) {
			f.quickest, f.slowest = min(f.quickest, p.outage), max(f.slowest, p.outage)
		}
		if !spec.Memoryless(p.life) && f.components[len(f.components)-1].count <= mostAges {
			f.work += 130
		}
	}
	for _, i := range f.shocks {
		rate += 1 / x.CommonCauses[i].After.Mean()
	}
	f.clocks, f.calm = append(wear, f.clocks...), 1/rate
	climb := 20
	for _, n := range f.blocks {
		f.persists = f.persists || x.gates[n].persistence > 0
		climb += 40 + 10*len(x.gates[n].members)
	}
	f.work += float64(100 + 110*len(f.components) + climb*(1+len(f.shared)+len(f.shocks)+len(f.stocks)))
}

// weighFoci sets how often each focus is searched: mostly by what the importance
// function expects of it, and in part evenly, in case that is wrong.
func (x *experiment) weighFoci() {
	m, g := x.newPlant(), newImportanceFunction(x)
	expected := make([]float64, len(x.foci))
	var sum, roots float64
	for i := range x.foci {
		expected[i] = g.expected(&x.foci[i], m)
		sum, roots = sum+expected[i], roots+math.Sqrt(expected[i])
	}
	below := 0.0
	for i := range x.foci {
		f := &x.foci[i]
		if f.chance = 1 / float64(len(x.foci)); sum > 0 && !math.IsInf(sum, 1) {
			f.chance = 0.5*expected[i]/sum + 0.3*math.Sqrt(expected[i])/roots + 0.2*f.chance
		}
		f.below, below = below, below+f.chance
	}
}

// pick returns a focus by its chance, given a uniform draw.
func (x *experiment) pick(u float64) *focus {
	i, _ := slices.BinarySearchFunc(x.foci, u, func(f focus, u float64) int { return cmp.Compare(f.below, u) })
	return &x.foci[max(i-1, 0)]
}

// deficit counts the units of a focus that are not sound, and its parts on order.
// Once a plant has settled, units that are down for good are left out.
func (f *focus) deficit(m *plant.Machine, settled bool) (n int) {
	for _, u := range f.units {
		if !m.Sound(int(u)) && (!settled || m.Mendable(u)) {
			n++
		}
	}
	for _, stock := range f.stocks {
		n += m.OnOrder(stock)
	}
	return n
}

// allUp reports whether the deficit is 0. It is quick in a large plant that seldom is.
func (f *focus) allUp(m *plant.Machine, settled bool) bool {
	for _, u := range f.units {
		if !m.Sound(int(u)) && (!settled || m.Mendable(u)) {
			return false
		}
	}
	return !slices.ContainsFunc(f.stocks, func(stock int) bool { return m.OnOrder(stock) > 0 })
}

// owns reports whether the present or latest outage is the focus's to score.
func (f *focus) owns(m *plant.Machine) bool {
	_, ok := slices.BinarySearch(f.causes, m.Blame())
	return ok
}

// has reports whether a unit is in the focus.
func (f *focus) has(u spec.Node) bool {
	return slices.ContainsFunc(f.components, func(c members) bool { return int(u) >= c.first && int(u) < c.first+c.count })
}

func (x *experiment) allUnits() []spec.Node {
	units := make([]spec.Node, len(x.Units))
	for u := range units {
		units[u] = spec.Node(u)
	}
	return units
}
