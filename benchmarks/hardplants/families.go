package hardplants

import (
	"fmt"
	"math"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
)

// family says from which choices each section of a plant is drawn. A nil choice is no section.
type family struct {
	name     string
	sections [][]section
	leads    []spec.Kind // the choices for the first row; nil for any
}

var (
	maybeTrips = []section{trips, nil}
	crewed     = []section{priorities, longJob, wornQueue, generalQueue}
	anySection = []section{
		trips, longOutages, stock, priorities, longJob, wornQueue, generalQueue, overload, proofTests, wearOut, heavyRepairs, standby, voting, backup,
	}
	families = []family{
		{name: "small-and-large", sections: [][]section{{longOutages}, {trips}}},
		{name: "stocks", sections: [][]section{{stock}, maybeTrips}},
		{name: "crews", sections: [][]section{crewed, {trips, nil, nil}}},
		{name: "overload", sections: [][]section{{overload}, maybeTrips}},
		{name: "proof-tests", sections: [][]section{{proofTests}, {proofTests, trips, nil, nil}}},
		{name: "wear-out", sections: [][]section{{wearOut, wearOut, wornQueue}}},
		{name: "heavy-tails", sections: [][]section{{heavyRepairs, heavyQueue}, {trips, nil, nil}}},
		{name: "costs", sections: [][]section{anySection[1:], maybeTrips}, leads: []spec.Kind{spec.Cost, spec.CostRate}},
		{name: "standby", sections: [][]section{{standby}, {trips, nil, nil}}},
		{name: "voting", sections: [][]section{{voting}, {trips, nil, nil}}},
		{name: "large", sections: [][]section{{large}}},
		{name: "unrepaired", sections: [][]section{{backup}, {trips, nil, nil}}},
		{name: "mixtures", sections: [][]section{anySection, crewed, append([]section{nil, nil, nil, nil, nil}, anySection...)}},
	}
)

// Families lists the names of the families.
func Families() (names []string) {
	for _, f := range families {
		names = append(names, f.name)
	}
	return names
}

// trips is one unit whose outages are short. They are the easiest way to fail to find.
func trips(d *draft) string {
	down := math.Pow(10, -d.decades)
	repair := max(d.logUniform(3e-4, 0.2), 500*down)
	return d.component("controller", "life: %s, repair: %s", exponential(repair/down/d.knob), d.independent(fixed)(repair))
}

// longOutages is a few units that seldom fail and take months to replace.
func longOutages(d *draft) string {
	failures, q := d.depth(2, 4)
	need, repair := d.between(1, 2), d.logUniform(500, 1e4)
	return block("parallel", need, d.component("transformer", "count: %d, life: %s, repair: %s",
		need+failures-1, exponential(repair/q), d.independent(d.repairLaw())(repair)))
}

// stock is units that are down for long only when the shelf is empty. If fitting
// a part takes no time, the orders under way are a queue with a server for each,
// so only the mean lead time matters in the long run (Palm's theorem).
func stock(d *draft) string {
	failures, q := d.depth(2, 8)
	spare := d.between(0, min(2, failures-2))
	need, lead := d.between(1, 3), d.logUniform(200, 15000)
	leadTime, fitting := d.insensitive(d.repairLaw()), "{fixed: 0}"
	if d.span != spec.LongRun && spare > 0 && d.chance(0.5) {
		fitting = exponential(d.logUniform(0.1, 4)) + d.crew("fitters", 1)
	}
	d.stocks = append(d.stocks, fmt.Sprintf("store%s: {size: %d, lead_time: %s}", d.suffix, failures-1-spare, leadTime(lead)))
	return block("parallel", need, d.component("drive", "count: %d, life: %s, repair: %s, stock: store%s",
		need+spare, exponential(lead/q), fitting, d.suffix))
}

// priorities is unlike groups that wait for one crew. The busy group fails often and has units to spare.
func priorities(d *draft) string {
	failures, q := d.depth(2, 4)
	crew, repair := d.crew("fitters", pick(d.Rand, 1, 1, 2)), d.logUniform(2, 100)
	var groups []string
	for i, name := range []string{"pump", "fan"} {
		need, own := d.between(1, 2), repair*d.logUniform(0.2, 5)
		chance := math.Pow(q, float64(failures)/float64(failures+i))
		groups = append(groups, block("parallel", need, d.component(name, "count: %d, life: %s, repair: %s%s, priority: %d",
			need+failures+i-1, exponential(own/chance), d.markovLaw()(own), crew, d.IntN(2))))
	}
	return series(groups...)
}

// longJob is a group whose crew is now and then held for weeks by work that stops nothing by itself.
func longJob(d *draft) string {
	failures, q := d.depth(3, 6)
	crew, repair := d.crew("fitters", 1), d.logUniform(1, 20)
	long, need := repair*d.logUniform(30, 1000), d.between(1, 2)
	pumps := d.component("pump", "count: %d, life: %s, repair: %s%s, priority: %d",
		need+failures-2, exponential(10*repair/q), exponential(repair), crew, d.IntN(2))
	kilns := d.component("kiln", "count: %d, life: %s, repair: %s%s",
		failures, exponential(long/q*d.logUniform(3, 300)), pick(d.Rand, exponential, erlang(3))(long), crew)
	return series(block("parallel", need, pumps), block("parallel", 1, kilns))
}

// wornQueue is units that wear out and queue for a crew. With one exponential
// repair time for all and no priorities, the long run feels only the mean lives
// (Baskett, Chandy, Muntz and Palacios, Journal of the ACM 22, 1975).
func wornQueue(d *draft) string {
	failures, q := d.depth(2, 5)
	crew, life, need := d.crew("fitters", d.between(1, 2)), d.logUniform(2000, 50000), d.between(1, 3)
	count := need + failures - 1
	first := d.between(1, count-1)
	var members []string
	for i, n := range []int{first, count - first} {
		members = append(members, d.component(fmt.Sprint("mill", i), "count: %d, life: %s, repair: %s%s",
			n, d.insensitive(weibull(d.logUniform(1.5, 12)))(life*d.logUniform(0.5, 2)), exponential(life*q/3), crew))
	}
	return block("parallel", need, members...)
}

// overload is units that share a load. After a few losses the survivors fail
// about as fast as they are mended, or faster. Without a crew this is a loss
// system whose long run feels only the mean repair time.
func overload(d *draft) string {
	calm, q := d.depth(1, 4)
	storm, need, repair := d.between(1, 3), d.between(1, 3), d.logUniform(0.5, 24)
	life := repair / q * 10
	var speeds []string
	for k, speed := 1, 1.0; k < calm+storm; k++ {
		if speed *= d.logUniform(1.2, 4); k >= calm {
			speed = max(speed, life/repair*d.logUniform(0.03, 5))
		}
		speeds = append(speeds, fmt.Sprintf("%.3g", speed))
	}
	mending := d.insensitive(d.repairLaw())(repair)
	if d.chance(0.5) {
		mending = d.markovLaw()(repair) + d.crew("operators", d.between(1, 2))
	}
	return block("load_share", need, d.component("server", "count: %d, life: %s, repair: %s, overload: [%s]",
		need+calm+storm-1, exponential(life), mending, strings.Join(speeds, ", ")))
}

// proofTests is channels whose failures are hidden, and which are tested
// together, in turn, or each on its own calendar.
func proofTests(d *draft) string {
	failures, q := d.depth(1, 4)
	need, period := d.between(1, 2), pick(d.Rand, 730.0, 2190, 4380, 8760, 17520)
	count, life := need+failures-1, rounded(period/q)
	if d.span == spec.FirstLife || d.chance(0.2) {
		d.closedForms = testedTogether(count, failures, 1/life, period, d.horizon)
		return block("parallel", need, d.component("valve", "count: %d, life: %s, repair: {fixed: 0}, inspection: {every: %g}",
			count, exponential(life), period))
	}
	staggered, repair := d.chance(0.5), pick(d.Rand, 0.0, 8, 72)
	var members []string
	for i := range count {
		every, first := period, period*float64(i+1)/float64(count)
		if !staggered {
			every = period * pick(d.Rand, 1, 0.5, 1.5, 2, 0.95)
			first = every
		}
		members = append(members, d.component(fmt.Sprint("valve", i), "life: %s, repair: %s, inspection: {every: %.6g, first: %.6g}",
			exponential(life*d.logUniform(0.5, 2)), fixed(repair), every, first))
	}
	return block("parallel", need, members...)
}

// wearOut is units that start new together and fail at about the same age.
func wearOut(d *draft) string {
	failures, q := d.depth(2, 5)
	need, shape, life := d.between(1, 5), d.logUniform(4, 20), d.horizon*d.logUniform(0.25, 1.1)
	count := need + failures - 1
	switch {
	case d.span != spec.FirstLife:
		return block("parallel", need, d.component("disk", "count: %d, life: %s, repair: %s",
			count, d.independent(weibull(shape))(life), d.independent(d.repairLaw())(life*q/10)))
	case d.chance(0.4):
		return block("parallel", need, d.component("disk", "count: %d, life: %s", count, weibull(shape)(d.horizon/math.Pow(q, 1/shape))))
	}
	// The chain of repaired units grows fast with their number and their phases.
	count = min(count, 4)
	return block("parallel", max(1, count-failures+1), d.component("disk", "count: %d, life: %s, repair: %s",
		count, erlang(24/count)(life), exponential(life*q/10)))
}

// heavyRepairs is units of which most of the time down comes from a few very long repairs.
func heavyRepairs(d *draft) string {
	failures, q := d.depth(2, 5)
	need, repair := d.between(1, 3), d.logUniform(4, 200)
	mending := d.independent(d.heavyLaw())
	if d.span == spec.FirstLife {
		return heavyQueue(d)
	}
	return block("parallel", need, d.component("compressor", "count: %d, life: %s, repair: %s", need+failures-1, exponential(repair/q), mending(repair)))
}

// standby is spares whose call can fail, with a common cause, and behind them
// perhaps a last resort that is broken from the start with a constant chance.
func standby(d *draft) string {
	failures, q := d.depth(2, 5)
	lastResort := failures > 2 && d.chance(0.4)
	if lastResort {
		failures--
	}
	need, repair, crew := d.between(1, 2), d.logUniform(4, 200), ""
	if d.chance(0.5) {
		crew = d.crew("fitters", 1)
	}
	diesels := d.component("diesel", "count: %d, life: %s, repair: %s, dormancy: %g%s",
		need+failures-1, exponential(repair/q), d.markovLaw()(repair), pick(d.Rand, 0, 0.1, 0.5), crew)
	if beta := math.Pow(q, float64(failures-1)) * d.logUniform(0.1, 10); d.chance(0.5) {
		d.causes = append(d.causes, fmt.Sprintf("- {name: shock%s, members: %s, beta: %.3g}", d.suffix, diesels, min(beta, 0.2)))
	}
	group := fmt.Sprintf("{standby: [%s], need: %d, switch_success: 1 - %.3g}", diesels, need, min(0.3, q*d.logUniform(0.1, 10)))
	if lastResort {
		return block("parallel", 1, group, d.component("battery", "failed_at_start: %.3g", q))
	}
	return group
}

// voting is many units of which most are needed, and some are always down.
func voting(d *draft) string {
	count, repair := int(d.logUniform(20, 300)), d.logUniform(4, 100)
	failures := max(3, min(count/2, int(d.decades*d.logUniform(0.8, 2.5))))
	// About where the Poisson tail (e m/k)^k meets the target.
	life := repair * float64(count) / (float64(failures) * d.each(failures))
	mending := d.independent(d.repairLaw())(repair)
	if crewed := d.chance(0.4); crewed {
		mending = exponential(repair) + d.crew("fitters", d.between(2, failures))
	} else if d.span == spec.FirstLife {
		mending = exponential(repair)
	}
	return block("parallel", count-failures+1, d.component("node", "count: %d, life: %s, repair: %s", count, exponential(life), mending))
}

// large is some hundred units in groups of a few kinds, so that something is nearly always under repair.
func large(d *draft) string {
	var groups []string
	kinds, units := d.between(2, 3), d.logUniform(150, 600)
	d.decades += 1.5 // there are about 30 groups of a kind
	for kind := range kinds {
		failures := max(2, int(math.Round(d.decades/d.logUniform(1.4, 2.2))))
		need, repair, crewed := d.between(1, 2), d.logUniform(8, 100), d.chance(0.3)
		count, mending, price := need+failures-1, d.independent(d.repairLaw()), ""
		if crewed {
			mending = exponential
		}
		if cost := d.logUniform(100, 1e4); d.priced {
			price = fmt.Sprintf(", costs: {repair: %.2g}", cost)
		}
		for i := range int(units) / kinds / count {
			name, crew := fmt.Sprintf("%s%d", []string{"pump", "fan", "drive"}[kind], i), ""
			if crewed {
				crew = d.crew(name+"crew", 2)
			}
			groups = append(groups, block("parallel", need, d.unpriced(name, fmt.Sprintf("count: %d, life: %s, repair: %s%s%s",
				count, exponential(repair/d.each(failures)), mending(repair), crew, price))))
		}
	}
	return strings.Join(groups, "\n    - ")
}

// backup is repaired units beside slow ones that are never repaired, so the plant does not forget its start.
func backup(d *draft) string {
	failures, q := d.depth(2, 5)
	slow, repair, crew := d.between(1, min(2, failures-1)), d.logUniform(1, 50), ""
	if d.chance(0.4) {
		crew = d.crew("fitters", 1)
	}
	life, mending := pick(d.Rand, exponential, erlang(2), erlang(4)), d.markovLaw()
	if d.span == spec.Window {
		life = weibull(d.logUniform(1, 4))
	}
	if crew == "" {
		mending = d.independent(d.repairLaw())
	}
	need := d.between(1, min(2, failures-slow))
	pumps := d.component("pump", "count: %d, life: %s, repair: %s%s", need+failures-slow-1, exponential(repair/q), mending(repair), crew)
	return block("parallel", need, pumps, d.component("tank", "count: %d, life: %s", slow, life(d.horizon*d.logUniform(2, 100))))
}
