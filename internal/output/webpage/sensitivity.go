package webpage

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/result"
)

func sensitivity(r *result.Result) Section {
	s := Section{
		Heading: "Which param matters",
		Lead: "A bar is the change in percent of the measure when the param grows by 1%. " +
			"It is exact unless it has a whisker, which carries over the interval of the derivative.",
	}
	groups := latest(r, identity)
	for _, group := range groups[:min(len(groups), mostFigures)] {
		var b bars
		for _, row := range group {
			one := bar{row.Wrt, value(row.Elasticity), math.NaN(), math.NaN()}
			if row.Exact == nil {
				p := pointOf(0, &row)
				one.low, one.high = p.low*one.length/p.y, p.high*one.length/p.y
				if p.low < p.high && p.y == 0 || math.IsNaN(p.y) { // a bar of no length would pass for a sure one
					continue
				}
			}
			if finite(one.length) {
				b = append(b, one)
			}
		}
		if b == nil {
			continue
		}
		f := b.figure(capital(title(group[0], r.TimeUnit)), "elasticity")
		if len(b) < len(group) {
			f.Caption += " No elasticity is known for " + render.Counted(int64(len(group)-len(b)), "param") + "; see the table."
		}
		s.Figures = append(s.Figures, f)
	}
	if len(groups) > mostFigures {
		s.Remarks = []string{leftOut(len(groups))}
	}
	return s
}

// sensitivitySummary names the param that each measure follows most, among those whose effect is beyond doubt.
func sensitivitySummary(r *result.Result) (sentences []string) {
	for _, group := range latest(r, identity) {
		rows := slices.DeleteFunc(group, func(row result.Row) bool {
			sure := row.Exact != nil || !row.Inconclusive && value(row.Low)*value(row.High) > 0
			return !sure || !finite(value(row.Elasticity)) || value(row.Elasticity) == 0
		})
		if len(rows) == 0 || len(sentences) == mostSentences {
			continue
		}
		top := slices.MaxFunc(rows, func(a, b result.Row) int {
			return cmp.Compare(math.Abs(value(a.Elasticity)), math.Abs(value(b.Elasticity)))
		})
		way := "raises"
		if value(top.Elasticity) < 0 {
			way = "lowers"
		}
		sentences = append(sentences, fmt.Sprintf("The %s depends most on %s: 1%% more %s it by about %s%% of its value.",
			title(top, r.TimeUnit), top.Wrt, way, render.Digits(math.Abs(value(top.Elasticity)), 2)))
	}
	return sentences
}
