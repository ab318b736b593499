package render

import (
	"encoding/csv"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/result"
)

var csvHeader = []string{
	"measure", "time", "of", "level", "wrt", "estimate", "stderr", "low", "high", "exact", "elasticity",
	"time_unit", "confidence", "engine", "method", "samples", "inconclusive", "partial",
}

type laterColumn struct {
	name  string
	value func(*result.Row) *result.Value
}

var laterColumns = []laterColumn{
	{"exact_error", func(row *result.Row) *result.Value { return row.ExactError }},
	{"percentile", func(row *result.Row) *result.Value { return row.Percentile }},
	{"variance_share", func(row *result.Row) *result.Value { return row.VarianceShare }},
	{"alpha", func(row *result.Row) *result.Value { return row.Alpha }},
}

// CSV writes a result with one line for each row. The columns are always the
// same, followed by one for each param that differs between rows, and by those
// of the laterColumns that a row has.
func CSV(r *result.Result) string {
	params, header := Swept(r), slices.Clone(csvHeader)
	later := slices.DeleteFunc(slices.Clone(laterColumns), func(c laterColumn) bool {
		return !slices.ContainsFunc(r.Results, func(row result.Row) bool { return c.value(&row) != nil })
	})
	for _, name := range params {
		if slices.Contains(csvHeader, name) || name == "exact_error" || slices.ContainsFunc(later, func(c laterColumn) bool { return c.name == name }) {
			name = "params." + name
		}
		header = append(header, CSVText(name))
	}
	for _, c := range later {
		header = append(header, c.name)
	}
	records := [][]string{header}
	for i := range r.Results {
		row := &r.Results[i]
		confidence, samples := "", ""
		if row.Stderr != nil || row.Low != nil && row.Alpha == nil {
			confidence = Full(r.Confidence)
		}
		if row.Low != nil && row.Engine != "" { // a derivative that is 0 by the model's structure has no runs
			samples = strconv.FormatInt(r.Runs, 10)
		}
		if row.Samples > 0 {
			samples = strconv.FormatInt(row.Samples, 10)
		}
		record := []string{
			CSVText(row.Measure), CSVNumber(row.Time), CSVText(row.Of), CSVNumber(row.Level), CSVText(row.Wrt),
			CSVNumber(row.Estimate), CSVNumber(row.Stderr), CSVNumber(row.Low), CSVNumber(row.High), CSVNumber(row.Exact), CSVNumber(row.Elasticity),
			CSVText(r.TimeUnit), confidence, CSVText(row.Engine), CSVText(row.Method), samples,
			strconv.FormatBool(row.Inconclusive), strconv.FormatBool(r.Partial),
		}
		for _, name := range params {
			record = append(record, CSVNumber(param(r, row, name)))
		}
		for _, c := range later {
			record = append(record, CSVNumber(c.value(row)))
		}
		records = append(records, record)
	}
	return Records(records)
}

// Records writes lines of CSV. Text in them must have been through CSVText.
func Records(records [][]string) string {
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll(records) // a Builder takes everything
	return b.String()
}

// CSVNumber writes a number in full, and nothing for nil.
func CSVNumber(v *result.Value) string {
	if v == nil {
		return ""
	}
	return Full(float64(*v))
}

// CSVText returns a user's text in a form that neither a spreadsheet nor a
// terminal acts on. What could start a formula gets an apostrophe in front.
// Numbers must not go through it, or negative ones would turn into text.
func CSVText(s string) string {
	if strings.IndexAny(strings.TrimLeft(s, " "), "=+-@\t\r") == 0 {
		s = "'" + s
	}
	return text.Printable(s)
}
