package render

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/result"
)

// Derivatives reports whether a result is that of a sensitivity study.
func Derivatives(r *result.Result) bool { return len(r.Results) > 0 && r.Results[0].Wrt != "" }

// ranking rearranges derivatives to fit a page: each measure becomes a heading over its params.
func ranking(r *result.Result) *result.Result {
	page, last := *r, ""
	page.Results = nil
	for _, row := range r.Results {
		if heading := measureName(&row); heading != last {
			page.Results, last = append(page.Results, result.Row{Measure: heading}), heading
		}
		row.Measure, row.Time, row.Of, row.Level = "  by "+row.Wrt, nil, "", nil
		if row.Exact != nil {
			x, _ := strconv.ParseFloat(strconv.FormatFloat(float64(*row.Exact), 'g', SlopeDigits, 64), 64)
			row.Exact = new(result.Value(x))
		}
		page.Results = append(page.Results, row)
	}
	return &page
}

// measureName names what a row is about, as in "birnbaum of pump(100)".
func measureName(row *result.Row) string {
	name := row.Measure
	if row.Of != "" {
		name += " of " + row.Of
	}
	if at := cmp.Or(row.Time, row.Level); at != nil {
		name += "(" + Digits(float64(*at), 9) + ")"
	}
	return name
}

// RowName names a row in one cell, as in "d mttf/d pf, pf=0.09".
func RowName(row *result.Row) string {
	name := measureName(row)
	if row.Wrt != "" {
		name = "d " + name + "/d " + row.Wrt
	}
	const mostNamed = 2
	if len(row.Params) > mostNamed {
		return name + ", " + Counted(int64(len(row.Params)), "param") + " set"
	}
	return strings.Join(append([]string{name}, ParamPairs(row.Params)...), ", ")
}

// ParamPairs writes params as name=value, in order of name.
func ParamPairs(params map[string]float64) (pairs []string) {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		pairs = append(pairs, name+"="+Digits(params[name], LabelDigits))
	}
	return pairs
}
