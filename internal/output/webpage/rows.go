package webpage

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/result"
)

// This file picks and groups the rows of a result.

// value is NaN for a missing number.
func value(v *result.Value) float64 {
	if v == nil {
		return math.NaN()
	}
	return float64(*v)
}

// best returns the estimate of a row, or else its exact value, or NaN.
func best(row result.Row) float64 {
	p := pointOf(0, &row)
	if math.IsNaN(p.y) {
		return p.exact
	}
	return p.y
}

func byBest(a, b result.Row) int { return cmp.Compare(best(a), best(b)) }

func isPercentile(row result.Row) bool { return row.Percentile != nil }

func isCut(row result.Row) bool { return row.Alpha != nil }

// only returns the wanted rows, without those that are inconclusive.
func only(rows []result.Row, wanted func(result.Row) bool) []result.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row result.Row) bool { return row.Inconclusive || !wanted(row) })
}

// figureOf returns the labels that a row shares with its percentiles, cuts and variance shares.
func figureOf(row result.Row) result.Row {
	return result.Row{Measure: row.Measure, Time: row.Time, Of: row.Of, Level: row.Level}
}

// The keys by which rows are grouped.

func measureID(row result.Row) string { return row.Measure }

func figureName(row result.Row) string { return render.RowName(new(figureOf(row))) }

func percentileName(row result.Row) string { return cmp.Or(render.Percentile(&row), "mean") }

// identity is the same for rows that differ only in their params, or in what they are derivatives by.
func identity(row result.Row) string { return figureName(row) + " " + percentileName(row) }

func split(rows []result.Row, key func(result.Row) string) (groups [][]result.Row) {
	for _, group := range variants.GroupBy(rows, key) {
		groups = append(groups, variants.Pick(rows, group))
	}
	return groups
}

// latest groups the rows that have the last time of their measure, or no time, by some key.
func latest(r *result.Result, key func(result.Row) string) [][]result.Row {
	last := map[string]float64{}
	for _, row := range r.Results {
		if row.Time != nil {
			last[row.Measure] = max(last[row.Measure], value(row.Time))
		}
	}
	rows := slices.DeleteFunc(slices.Clone(r.Results), func(row result.Row) bool { return value(row.Time) < last[row.Measure] })
	return split(rows, key)
}

// chief returns the rows of the whole system, each at the last time of its measure.
func chief(r *result.Result) (rows []result.Row) {
	for _, group := range latest(r, identity) {
		if row := group[0]; row.Percentile == nil && wordings[measureOf(row.Measure).Kind].sentence != "" {
			rows = append(rows, row)
		}
	}
	return rows
}
