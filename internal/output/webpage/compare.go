package webpage

import (
	"cmp"
	"math"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/result"
)

// Comparison sets a result beside an earlier one. The two must come from different seeds.
func Comparison(pinned, now *result.Result) Section {
	s := Section{Heading: "Against the pinned design"}
	if pinned.TimeUnit != now.TimeUnit {
		s.Lead = "The two designs have different units of time, so their figures cannot be compared."
		return s
	}
	earlier := map[string]result.Row{}
	for _, row := range pinned.Results {
		earlier[identity(row)] = row
	}
	columns := []render.Column{
		{Title: "measure", Folds: true}, {Title: "pinned", Right: true}, {Title: "now", Right: true}, {Title: "difference", Right: true},
		{Title: render.Percent(now.Confidence) + " interval"}, {Title: "finding", Folds: true},
	}
	for _, row := range chief(now) {
		before, ok := earlier[identity(row)]
		if !ok {
			continue
		}
		a, b := read(before, now.TimeUnit), read(row, now.TimeUnit)
		cells := []string{capital(title(row, now.TimeUnit)), cmp.Or(a.exact, a.estimate, "inconclusive"), cmp.Or(b.exact, b.estimate, "inconclusive")}
		addRow(columns, append(cells, changeWords(before, row, now.TimeUnit)...)...)
	}
	if s.Tables = tablesOf(columns); s.Tables == nil {
		s.Lead = "The two designs have no figure of the whole system in common."
	} else {
		s.Remarks = []string{"A difference is the present figure minus the pinned one, in percentage points for a share. The designs have independent runs, and an exact value is used where there is one."}
	}
	return s
}

// changeWords returns the difference, its interval and what that shows.
func changeWords(before, after result.Row, timeUnit string) []string {
	d, k := difference(sure(before), sure(after)), measureOf(after.Measure).Kind
	if !finite(d.y) {
		return []string{"", "", "not known"}
	}
	finding := "no clear difference"
	switch {
	case d.low > 0:
		finding = "higher"
	case d.high < 0:
		finding = "lower"
	}
	estimate, low, high := render.Interval(d.y, d.low, d.high)
	interval := readable(k, low+" to "+high)
	if before.Exact != nil && after.Exact != nil {
		if estimate, interval = render.Digits(d.y, 4), "exact"; d.low <= 0 && d.high >= 0 {
			estimate, finding = "0", "the same"
		}
	}
	if estimate = readable(k, estimate) + unitWords(k, timeUnit); d.y > 0 && finding != "the same" {
		estimate = "+" + estimate
	}
	return []string{estimate, interval, finding}
}

// sure returns the exact value within its error if there is one, and otherwise the estimate.
func sure(row result.Row) point {
	p := pointOf(0, &row)
	if row.Exact != nil {
		bound := 1e-14 * math.Abs(p.exact)
		if row.ExactError != nil {
			bound += value(row.ExactError)
		}
		p.y, p.low, p.high = p.exact, p.exact-bound, p.exact+bound
	}
	return p
}

// difference is b less a, for independent estimates. It squares and adds the distances to the
// bounds on each side, as Newcombe does for two proportions, so skewed intervals stay skewed.
func difference(a, b point) point {
	d := b.y - a.y
	return point{y: d, low: d - math.Hypot(b.y-b.low, a.high-a.y), high: d + math.Hypot(b.high-b.y, a.y-a.low)}
}
