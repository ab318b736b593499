package render

import (
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/result"
)

// mostShares is how many variance shares of a figure a table shows.
const mostShares = 10

// Uncertain reports whether a result is that of a study of uncertain or fuzzy params.
func Uncertain(r *result.Result) bool { return r.Samples > 0 || slices.ContainsFunc(r.Results, isCut) }

func isCut(row result.Row) bool { return row.Alpha != nil }

// Part says what a row of such a study is of its measure.
func Part(row *result.Row) string {
	switch {
	case row.Percentile != nil:
		return Percentile(row)
	case row.Alpha != nil:
		return "cut at alpha " + Digits(float64(*row.Alpha), LabelDigits)
	case row.VarianceShare != nil:
		return "share of " + row.Wrt
	}
	return "mean"
}

// uncertaintyFigures makes each measure a heading over its parts.
func uncertaintyFigures(r *result.Result, notes *Footnotes) []Column {
	page, last, shares := *r, "", 0
	page.Results = nil
	units := labels(r)[0].Cells
	for i, row := range r.Results {
		heading := measureName(&row)
		if unit := units[i][len(row.Measure):]; heading != last {
			page.Results, last, shares = append(page.Results, result.Row{Measure: heading + unit}), heading, 0
		}
		if row.VarianceShare != nil {
			if shares++; shares > mostShares {
				continue
			}
		}
		row.Measure = "  " + Part(&row)
		page.Results = append(page.Results, row)
	}
	columns := figures(&page)[:2]
	for i, row := range page.Results {
		switch {
		case row.Inconclusive || row.Low == nil:
		case row.Alpha != nil:
			columns[0].Cells[i], columns[1].Cells[i] = cutRange(&row), ""
		case row.VarianceShare != nil: // on one scale, so that they can be compared
			columns[0].Cells[i] = round(float64(*row.VarianceShare), -shareDigits, nearest).write(false)
			columns[1].Cells[i] = round(float64(*row.Low), -shareDigits, down).write(false) + " to " + round(float64(*row.High), -shareDigits, up).write(false)
		}
	}
	return slices.Concat([]Column{column(&page, "measure", false, func(row *result.Row) string { return row.Measure })}, columns,
		[]Column{column(&page, "notes", true, func(row *result.Row) string { return notes.Mark(row.Notes...) })})
}

const shareDigits = 3

func cutRange(row *result.Row) string {
	digits := 6
	if row.Stderr != nil {
		digits = 4
	}
	if *row.Low == *row.High {
		return Digits(float64(*row.Low), digits)
	}
	near := func(x *result.Value, way rounding) string {
		if place := exponent(1-float64(*x)) - digits + 3; *x > 0.9 && *x < 1 && place < -digits { // its digits come after its nines
			return round(float64(*x), max(place, -16), way).trimmed().write(false)
		}
		return bound(float64(*x), digits, way)
	}
	return near(row.Low, down) + " to " + near(row.High, up)
}

func uncertaintyRemarks(r *result.Result) (remarks []string) {
	params := map[string]bool{}
	for i := range r.Results {
		if r.Results[i].VarianceShare != nil {
			params[r.Results[i].Wrt] = true
		}
	}
	if i := slices.IndexFunc(r.Results, func(row result.Row) bool { return row.Percentile != nil }); i >= 0 {
		row := &r.Results[i]
		remarks = append(remarks, "given the doubt about the params, the measure is below its "+Percentile(row)+" with a chance of "+Percent(float64(*row.Percentile))+
			"; a share is the part of its variance that would go if that param were known; an interval is only the error of the sampling")
	}
	if len(params) > mostShares {
		remarks = append(remarks, fmt.Sprintf("the table has the greatest %d of %d shares; json.Marshal gives them all", mostShares, len(params)))
	}
	if slices.ContainsFunc(r.Results, isCut) {
		remarks = append(remarks, "a cut is the range of the measure while each fuzzy param has a membership of at least alpha")
	}
	return remarks
}

func uncertaintyEffort(r *result.Result, took string) string {
	words := "The cuts were searched"
	if r.Samples > 0 {
		words = Counted(r.Samples, "sample")
	}
	simulated := func(row result.Row) bool { return row.Engine != "" }
	switch {
	case r.Runs == 0:
		words += ", each variant solved exactly"
	case slices.ContainsFunc(r.Results, func(row result.Row) bool { return !simulated(row) }):
		words += ", each variant solved exactly where that is possible, or else with up to " + Counted(r.Runs, "run")
	default:
		words += ", each variant with up to " + Counted(r.Runs, "run")
	}
	if r.Seed != nil && (r.Samples > 0 || r.Runs > 0) {
		words += fmt.Sprintf(", seed %d", *r.Seed)
	}
	for _, part := range enginesAndMethods(r) {
		words += ", " + part
	}
	return words + "; " + took + "."
}
