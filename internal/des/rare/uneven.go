package rare

import (
	"math"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// evenRatio is how much larger than the usual one an outage may be, and still be
// sure to come up if it matters. Among N outages the half-width is about 2√N of
// them, so a way to fail that adds as much comes 2√N/30 times: 5 from N = 5,000 on.
const evenRatio = 30

// Uneven marks the queries to which some way to fail may add far more, each time
// that it happens, than the others do. Plain runs that have seen plenty of
// failures may then still have missed a good part of the measure.
func Uneven(m *spec.Model, queries []spec.Query) map[spec.Query]bool {
	// With these, the length of an outage does not follow from that of a repair.
	drawnOut := !structure.Analyze(m).All().Within(structure.Classic &^ (structure.Stock | structure.Overload | structure.Restriction))
	uneven, known := map[spec.Query]bool{}, map[spec.Query]bool{}
	for _, q := range queries {
		if a, ok := aims[q.Kind]; !ok || !a.overTime() {
			continue
		}
		whole := spec.Query{Measure: q.Measure, Time: q.Time} // all shares are alike
		if _, ok := known[whole]; !ok {
			known[whole] = drawnOut || hasUnevenLosses(m, q)
		}
		uneven[q] = known[whole]
	}
	return uneven
}

// hasUnevenLosses compares the outages and the jobs of the components.
func hasUnevenLosses(m *spec.Model, q spec.Query) bool {
	a, perDown := aims[q.Kind], 1.0
	if a == money {
		_, perDown = Downtime(m, q)
	}
	least, most := math.Inf(1), 0.0
	note := func(size float64) {
		if size > 0 {
			least, most = min(least, size), max(most, size)
		}
	}
	outage := func(length float64) {
		if q.Kind.Traits().Timed {
			length = min(length, q.Time)
		}
		if perDown > 0 {
			note(perDown * length)
		}
	}
	for i := range m.Components {
		c := &m.Components[i]
		if a == money {
			note(c.Costs.Repair)
			note(c.Costs.Preventive)
		}
		if c.Diagram != nil {
			outage(diagramPart(c.Diagram, q.Time).outage)
			continue
		}
		repair := c.Repair.Mean()
		if c.Inspection != nil {
			repair += c.Inspection.Every.Mean() / 2
		}
		outage(repair)
		if !math.IsInf(repair, 1) && c.Repair.StdDev() > 2*c.Repair.Mean() {
			outage(c.Repair.AtCumHazard(12))
		}
		if c.HasPlannedOutages() {
			outage(c.Preventive.Takes.Mean())
		}
	}
	return most > evenRatio*least
}

// Downtime returns the query for the time down behind a query for money, and
// what a unit of that time costs. The price is 0 for any other query.
func Downtime(m *spec.Model, q spec.Query) (down spec.Query, price float64) {
	if aims[q.Kind] != money {
		return q, 0
	}
	price = m.Economics.DowntimeCost + m.Economics.Revenue*bit(q.Kind == spec.Profit)
	if q.Kind.Traits().Timed {
		q.Kind = spec.MeanUnavailability
	} else {
		q.Kind = spec.SteadyUnavailability
	}
	return q, price
}

// Reaches reports whether so many plain runs can expect enough of them in which
// every unit that is never repaired has failed by half of a time. The plant may
// do far worse from then on. If they cannot, it names the likeliest to be missed.
func Reaches(m *spec.Model, runs, t float64) (name string, ok bool) {
	least := math.Inf(1)
	for i := range m.Components {
		c := &m.Components[i]
		if c.Diagram != nil || c.Repaired() {
			continue
		}
		p := -math.Expm1(-c.Life.CumHazard(t / 2))
		if p += float64((1 - p) * c.FailedAtStart); p == 0 {
			continue
		}
		if p = math.Pow(p, float64(c.Count)); p < least {
			least, name = p, c.Name
		}
		runs *= p
	}
	return name, name == "" || runs >= enough
}
