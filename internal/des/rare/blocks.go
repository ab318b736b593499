package rare

import (
	"math"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/instant"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

const none = spec.None

// group is the risk of a block, or of the units of one component, which every
// block that has one of them has all of.
type group struct {
	gone     int // certain to be down
	sound    int
	risk     risk // of each sound one
	degraded int  // in a later up state of their diagram
	worse    risk // of each of those
}

func single(r risk) group {
	if r.down == 1 {
		return group{gone: 1}
	}
	return group{sound: 1, risk: r}
}

// any is the risk that at least one is down.
func (g *group) any() risk {
	if g.gone > 0 {
		return certainly
	}
	return g.risk.faster(float64(g.sound)).or(g.worse.faster(float64(g.degraded)))
}

func (g *group) add(r risk) { g.risk, g.worse = g.risk.or(r), g.worse.or(r) }

// loseOne makes one more certain to be down, if any is left.
func (g *group) loseOne() {
	if g.sound > 0 {
		g.sound, g.gone = g.sound-1, g.gone+1
	} else if g.degraded > 0 {
		g.degraded, g.gone = g.degraded-1, g.gone+1
	}
}

// window returns the risk of the focus up to a time.
func (g *importanceFunction) window(until float64) risk {
	g.length = until - g.m.Now()
	for _, c := range g.f.components {
		g.setUnitRisks(c, until)
	}
	return g.combine()
}

// combine works the units' own risks up the blocks. Members count as independent,
// apart from what acts on several: a shared node, a shock, or a stock that runs out.
func (g *importanceFunction) combine() risk {
	f := g.f
	g.spent += f.work
	system := g.system(none, none, none)
	for i := 0; f.persists && i < len(f.blocks); i++ {
		g.blockRisks[f.blocks[i]] = g.groups[f.blocks[i]].any().down
	}
	var shared [mostShared]risk
	for i, n := range f.shared {
		shared[i] = g.groups[n].any()
	}
	for i, n := range f.shared {
		if r := shared[i]; r.down < 0.5 {
			system = system.or(r.and(g.system(n, none, none)))
		}
	}
	for _, i := range f.shocks {
		cause := &g.CommonCauses[i]
		p := &g.parts[cause.Components[0]]
		r := spread(g.wear(g.ShockClock(i), &cause.After, 1), g.length, p.outage, p.steadiness)
		system = system.or(r.and(g.system(none, i, none)))
	}
	for _, stock := range f.stocks {
		system = system.or(risk{down: g.runsOut(stock)}.and(g.system(none, none, stock)))
	}
	return system
}

// setUnitRisks gives all the sound units of a component their mean risk, so that a block can count them at once.
func (g *importanceFunction) setUnitRisks(of members, until float64) {
	c, p := &g.Components[of.component], &g.parts[of.component]
	var own group
	for _, u := range g.unsound[of.component] {
		if down := g.m.IsDown(u); down && g.backAt[u] >= until {
			own.gone++
		} else if !down && p.reach != nil {
			own.degraded++
			own.worse.down += (g.reachOf(p, u) - own.worse.down) / float64(own.degraded)
		}
	}
	own.sound = of.count - own.gone - own.degraded

	failures := p.life.Rate * g.length * p.stress
	if p.reach != nil {
		failures = p.reach[0] * g.length * p.stress / min(p.stay, g.horizon)
	} else if !spec.Memoryless(p.life) {
		failures = g.meanWear(of, until)
	}
	outage := p.outage
	if c.Crew != none {
		outage += g.waits[c.Crew]
	}
	g.failures[of.component], own.risk = failures, spread(failures, g.length, outage, p.steadiness)
	if undecided := min(of.first+of.count-g.undecided, own.sound); undecided > 0 && c.FailedAtStart > 0 {
		own.sound, own.degraded, own.worse = own.sound-undecided, undecided, own.risk.or(risk{down: c.FailedAtStart})
	}
	if g.aim == criticalAtEnd && of.component == g.critical { // a unit is critical if the system would be down without it
		own.loseOne()
	}
	g.own[of.component] = own
}

// reachOf returns the chance that a unit with a diagram goes down before it is
// sound again. If a repair or a delay has been drawn, it is known which comes first.
func (g *importanceFunction) reachOf(p *part, u spec.Node) float64 {
	state := g.m.StateOf(u)
	to, due := g.m.NextMove(int(u))
	if math.IsInf(due, 1) {
		return p.reach[state]
	}
	then := p.reach[to] * bit(to != 0 && !instant.After(due, g.horizon))
	worn := p.wear[state] * (min(due, g.horizon) - g.m.Now())
	return min(then+worn/(1+worn), 0.999)
}

// meanWear looks at no more than about mostAges of a component's units.
func (g *importanceFunction) meanWear(of members, until float64) float64 {
	failures, units := 0.0, 0.0
	for u := of.first; u < of.first+of.count; u += 1 + of.count/mostAges {
		if !g.m.IsDown(spec.Node(u)) || g.backAt[u] < until {
			failures, units = failures+g.wear(g.LifeClock(u), &g.parts[of.component].life, g.parts[of.component].stress), units+1
		}
	}
	return failures / max(units, 1)
}

const mostAges = 24

// wear returns how often a clock can be expected to ring in the window at its
// normal speed. A spare will be running by the time it matters, and cascade adds overloads.
func (g *importanceFunction) wear(clock int, d *rng.Dist, stress float64) float64 {
	source, _ := g.m.Running(clock)
	use := float64(g.length * stress)
	if d.Family == rng.Exponential {
		return d.Rate * use
	}
	age := 0.0
	if source >= 0 && g.Sources[source].Role == plant.Wear {
		age = g.m.Age(clock)
	}
	hazard := d.CumHazard(age+use) - d.CumHazard(age)
	if hazard > 1 { // a repaired unit is as new, however steep its hazard had become
		return min(hazard, 1+use/d.Mean())
	}
	return hazard
}

// runsOut returns the chance that the demands on a stock in the window take all
// that is on its shelf or arrives before the window's end.
func (g *importanceFunction) runsOut(stock int) float64 {
	parts := g.Stocks[stock].Size - len(g.deliveries[stock])
	for _, due := range g.deliveries[stock] {
		if due < g.m.Now()+g.length*(1-1e-9) {
			parts++
		}
	}
	demands := 0.0
	for _, c := range g.f.components {
		if g.Components[c.component].Stock == stock {
			demands += float64(c.count) * g.failures[c.component]
		}
	}
	if lead := g.leads[stock]; lead < g.length { // earlier demands have been made good
		demands *= lead / g.length
	}
	return poissonTail(demands, parts)
}

// system returns the risk of the focus with one node down, one shock come or one
// stock empty for certain. The group of a component is kept at its first unit.
func (g *importanceFunction) system(certain spec.Node, shock, stock int) risk {
	for _, of := range g.f.components {
		c := &g.Components[of.component]
		if g.groups[c.First] = g.own[of.component]; stock != none && c.Stock == stock {
			g.groups[c.First].add(spread(g.failures[of.component], g.length, g.parts[of.component].outage+g.leads[stock], 0))
		}
	}
	if shock != none {
		cause := &g.CommonCauses[shock]
		for _, c := range cause.Components {
			g.groups[g.Components[c].First].add(risk{down: cause.Probability})
		}
	}
	if certain != none && g.Block(certain) == nil {
		g.groups[certain].loseOne()
	}
	g.climb(certain)
	for _, i := range g.f.dependencies {
		if d := &g.Dependencies[i]; !g.m.IsDown(d.Trigger) {
			for _, n := range g.dependents[i] {
				g.groups[n].add(g.groups[d.Trigger].any().and(risk{down: d.Probability}))
			}
		}
	}
	if len(g.f.dependencies) > 0 {
		g.climb(certain)
	}
	var system risk
	for _, n := range g.f.tops {
		system = system.or(g.groups[n].any())
	}
	return system
}

func (g *importanceFunction) climb(certain spec.Node) {
	for _, n := range g.f.blocks {
		r := certainly
		if n != certain {
			r = g.block(n)
		}
		g.groups[n] = single(r)
	}
}

// block takes a priority gate for a plain one.
func (g *importanceFunction) block(n spec.Node) risk {
	b, gate := g.Block(n), &g.gates[n]
	if gate.decisions != nil {
		return g.decide(gate)
	}
	if b.Kind == spec.Timeline {
		return g.phased(b)
	}
	if b.Kind == spec.FailsFirst {
		return g.groups[gate.members[0]].any()
	}
	// The members that are certainly down come off the count first.
	gone, largest := 0, &g.groups[gate.members[0]]
	for _, member := range gate.members {
		of := &g.groups[member]
		if gone += of.gone; of.sound > largest.sound {
			largest = of
		}
	}
	needed := len(b.Members) - b.Need + 1 - gone
	if needed <= 0 {
		return certainly
	}
	if gate.overload != nil {
		return g.cascade(n, gone, needed)
	}
	count := counter{lost: g.lost[:needed], callFails: 1 - b.SwitchSuccess}
	clear(count.lost)
	if largest.sound < manyAlike || count.callFails > 0 || !binomial(count.lost, largest.sound, largest.risk) {
		largest = nil
	} else {
		count.seen = largest.sound
	}
	counted := count.seen
	for _, member := range gate.members {
		of := &g.groups[member]
		if of != largest {
			count.add(of.sound, of.risk)
		}
		count.add(of.degraded, of.worse)
	}
	g.spent += 6 * float64(needed*(count.seen-counted+2))
	return count.lost[needed-1]
}

// cascade takes the losses of a load_share block for a pure birth process. With y
// births expected at each step, the chance of them all is Π y/k! while they are
// slow. A quick step takes none of the window, and so has no k.
func (g *importanceFunction) cascade(n spec.Node, gone, needed int) risk {
	gate, left := &g.gates[n], len(g.Block(n).Members)-gone
	var odds, transient float64
	for _, member := range gate.members {
		of := &g.groups[member]
		odds += float64(float64(of.sound)*of.risk.down/(1-of.risk.down+1e-9)) + float64(float64(of.degraded)*of.worse.down/(1-of.worse.down+1e-9))
		transient += float64(float64(of.sound) * of.risk.transient)
	}
	present, chance, slow := g.m.MembersDown(n), 1.0, 1.0
	for k := range needed {
		y := odds * float64(left-k) / float64(left) * max(speedWith(gate.overload, gone+k), speedWith(gate.overload, present), 1)
		chance *= y / (y + slow)
		slow += 1 / (1 + y)
	}
	if g.spent += 15 * float64(needed); !(chance > 0) {
		return risk{}
	}
	return risk{min(chance, 0.999), chance * (slow - 1) * transient / odds}
}

// counter works out the risk that more than k of a block's members are lost, for each k.
type counter struct {
	lost      []risk
	seen      int
	callFails float64
}

func (c *counter) add(members int, own risk) {
	for range members {
		for k := min(c.seen, len(c.lost)-1); k >= 0; k-- {
			below, r := certainly, own
			if k > 0 { // each loss calls a spare, which may not start
				below, r = c.lost[k-1], r.or(risk{down: c.callFails})
			}
			// P(more than k) grows by P(this member) times P(exactly k of the others).
			lost := &c.lost[k]
			exactly := below.down - lost.down
			lost.transient = float64(lost.transient*(1-r.down)) + float64(below.transient*r.down) + float64(r.transient*exactly)
			lost.down += float64(r.down * exactly)
		}
		c.seen++
	}
}

func speedWith(overload []float64, down int) float64 {
	if down == 0 || len(overload) == 0 {
		return 1
	}
	return overload[min(down, len(overload))-1]
}
