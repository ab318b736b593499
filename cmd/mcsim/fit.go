package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/input/lifedata"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/result"
)

var (
	timeColumnFlag     = flag{name: "time-column", value: "COLUMN", usage: "the ages; a COLUMN is a header or a number from 1"}
	statusColumnFlag   = flag{name: "status-column", value: "COLUMN", usage: "the status, where 1 or yes is a failure; none if all failed"}
	censoredColumnFlag = flag{name: "censored-column", value: "COLUMN", usage: "the status, where 1 or yes is a survivor"}
	countColumnFlag    = flag{name: "count-column", value: "COLUMN", usage: "how many units a row stands for, or none"}
	entryColumnFlag    = flag{name: "entry-column", value: "COLUMN", usage: "the age at which watching began, or none"}
	failedFlag         = flag{name: "failed", value: "LIST", usage: "the statuses that mean a failure; all others are survivors"}
	decimalFlag        = flag{name: "decimal", value: "MARK", usage: "the decimal mark: point or comma", choices: []string{"point", "comma"}}
	sheetFlag          = flag{name: "sheet", value: "NAME", usage: "the sheet of an xlsx workbook"}
)

func fitCommand() *command {
	return &command{
		name:    "fit",
		summary: "fit life distributions to a table of failures and survivors",
		operand: operand{usage: "DATA", noun: "data file"},
		flags: slices.Concat([]flag{
			timeColumnFlag, statusColumnFlag, censoredColumnFlag, countColumnFlag, entryColumnFlag,
			failedFlag, decimalFlag, sheetFlag, confidenceFlag, reportFlag,
		}, outputFlags),
		examples: []string{"fit pumps.csv", "fit returns.xlsx --time-column km --status-column cause --failed seal,bearing"},
		action:   fitLives,
	}
}

func fitLives(c *call) error {
	confidence, err := c.share(confidenceFlag, "0.95 or 95%")
	if err != nil {
		return err
	}
	data, err := c.loadLifeData()
	if err != nil {
		return err
	}
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	for _, warning := range data.Warnings {
		c.warn(warning)
	}
	r, err := fit.All(c.ctx, data.Rows, cmp.Or(confidence, 0.95))
	if err != nil {
		return fmt.Errorf("%s: %w (%s)", data.File, err, columnsTaken(data.Summary))
	}
	for _, warning := range r.Warnings {
		c.warn(warning)
	}
	if out.format == formatCSV { // which has no place for these
		for _, note := range slices.Concat(r.Fits[0].Warnings, omissions(r)) {
			c.warn(note)
		}
	}
	written := out.answer(fitDocumentOf(data, r), func() string { return fitTable(data.Summary, r) }, func() string { return fitCSV(data.Summary, r) })
	return cmp.Or(written, out.writeReport(func() *webpage.Page { return fitPage(data, r, c.origin(nil)) }))
}

func (c *call) loadLifeData() (*lifedata.Data, error) {
	if len(c.operands) == 0 {
		return nil, spec.Refuse("a data file is needed, as in \"mcsim fit pumps.csv\"")
	}
	options := lifedata.Options{
		Columns: lifedata.Columns{
			Time: c.text(timeColumnFlag), Status: c.text(statusColumnFlag), Censored: c.text(censoredColumnFlag),
			Count: c.text(countColumnFlag), Entry: c.text(entryColumnFlag),
		},
		Sheet: c.text(sheetFlag), Decimal: c.text(decimalFlag),
	}
	if c.has(failedFlag) {
		options.Failed = words(c.text(failedFlag))
	}
	c.inputs = append(c.inputs, c.operands[0])
	return lifedata.Load(c.operands[0], options)
}

// fitDocument is the JSON of the command.
type fitDocument struct {
	Format     int              `json:"format"`
	Data       lifedata.Summary `json:"data"`
	Confidence float64          `json:"confidence"`
	Hazard     fit.Hazard       `json:"hazard"`
	Fits       []fitEntry       `json:"fits"`
	LeftOut    []fit.Omission   `json:"left_out,omitempty"`
	Warnings   []string         `json:"warnings,omitempty"`
}

type fitEntry struct {
	Distribution string               `json:"distribution"`
	Params       map[string]float64   `json:"params"`
	Intervals    map[string]fitBounds `json:"intervals"`
	LogLik       float64              `json:"loglik"`
	AICc         result.Value         `json:"aicc"`
	B10          struct {
		Estimate result.Value `json:"estimate"`
		fitBounds
	} `json:"b10"`
	Life     string   `json:"life"`
	Warnings []string `json:"warnings,omitempty"`
}

type fitBounds struct {
	Low  result.Value `json:"low"`
	High result.Value `json:"high"`
}

func fitDocumentOf(data *lifedata.Data, r *fit.Result) fitDocument {
	doc := fitDocument{
		Format: 1, Data: data.Summary, Confidence: r.Confidence, Hazard: r.Hazard,
		LeftOut: r.LeftOut, Warnings: slices.Concat(data.Warnings, r.Warnings),
	}
	bounds := func(e fit.Estimate) fitBounds { return fitBounds{result.Value(e.Low), result.Value(e.High)} }
	for _, f := range r.Fits {
		entry := fitEntry{
			Distribution: f.Distribution, Params: map[string]float64{}, Intervals: map[string]fitBounds{},
			LogLik: f.LogLik, AICc: result.Value(f.AICc), Life: f.Life(), Warnings: f.Warnings,
		}
		entry.B10.Estimate, entry.B10.fitBounds = result.Value(f.B10.Value), bounds(f.B10)
		for _, p := range f.Params {
			entry.Params[p.Name], entry.Intervals[p.Name] = p.Value, bounds(p.Estimate)
		}
		doc.Fits = append(doc.Fits, entry)
	}
	return doc
}

// figuresOf lists the parameters of a fit, and then its B10 life.
func figuresOf(f fit.Fit) []fit.Param {
	return append(slices.Clip(f.Params), fit.Param{Name: "b10", Estimate: f.B10})
}

func fitCSV(data lifedata.Summary, r *fit.Result) string {
	records := [][]string{{"rank", "distribution", "parameter", "estimate", "low", "high", "loglik", "aicc", "failures", "survivors", "life"}}
	for i, f := range r.Fits {
		for _, p := range figuresOf(f) {
			records = append(records, []string{
				strconv.Itoa(i + 1), f.Distribution, p.Name, render.Full(p.Value), render.Full(p.Low), render.Full(p.High),
				render.Full(f.LogLik), render.Full(f.AICc), fmt.Sprint(data.Failures), fmt.Sprint(data.Survivors), f.Life(),
			})
		}
	}
	return render.Records(records)
}

func fitColumns(r *fit.Result, notes *render.Footnotes) []render.Column {
	columns := []render.Column{
		{Title: "distribution"}, {Title: "AICc", Right: true}, {Title: "log-likelihood", Right: true},
		{Title: "parameter"}, {Title: "estimate", Right: true}, {Title: render.Percent(r.Confidence) + " interval"},
	}
	twoPlaces := func(x float64) string { return strings.Replace(fmt.Sprintf("%.2f", x), "+Inf", "inf", 1) }
	for _, f := range r.Fits {
		lead := []string{strings.TrimSpace(f.Distribution + " " + notes.Mark(f.Warnings...)), twoPlaces(f.AICc), twoPlaces(f.LogLik)}
		for _, p := range figuresOf(f) {
			// These intervals can span many powers of ten, so each bound keeps its own digits.
			write := func(x float64) string { return render.Digits(x, p.Digits()) }
			for i, cell := range append(lead, strings.Replace(p.Name, "b10", "B10 life", 1), write(p.Value), write(p.Low)+" to "+write(p.High)) {
				columns[i].Cells = append(columns[i].Cells, cell)
			}
			lead = make([]string, len(lead))
		}
	}
	return columns
}

func fitPage(data *lifedata.Data, r *fit.Result, origin webpage.Origin) *webpage.Page {
	var notes render.Footnotes
	tables := webpage.Tables(fitColumns(r, &notes))
	page := &webpage.Page{
		Title: dataSource(data.Summary), Kind: "Life data", Description: unitsSeen(data.Summary),
		Verdict: "The " + r.Fits[0].Distribution + " fits best. " + r.Hazard.Words,
	}
	page.Add(webpage.Section{
		Heading: "The fits, best first", Tables: tables, Footnotes: notes.Notes(), Remarks: slices.Concat(omissions(r), data.Warnings, r.Warnings),
		Listings: []webpage.Listing{{Caption: bestFitCaption(data.Summary), Text: r.Fits[0].Life()}},
	})
	page.Add(webpage.Fits(r, data.TimeUnit))
	page.Add(webpage.Repeat(origin, webpage.Fact{Name: "Columns", Value: columnsTaken(data.Summary)},
		webpage.Fact{Name: "Assumptions", Value: "The units fail independently, and what ends the watch on a survivor says nothing about its life."}))
	return page
}

func fitTable(data lifedata.Summary, r *fit.Result) string {
	var notes render.Footnotes
	columns := fitColumns(r, &notes)
	remarks := notes.String()
	for _, omission := range omissions(r) {
		remarks += render.Paragraph("", omission)
	}
	return render.Sections(whatWasRead(data), render.Columns(columns...), remarks, render.Paragraph("", r.Hazard.Words),
		bestFitCaption(data)+"\n", "    "+r.Fits[0].Life()+"\n")
}

func bestFitCaption(data lifedata.Summary) string {
	return "The best fit, for a model whose time_unit is " + cmp.Or(data.TimeUnit, "the unit of the data") + ":"
}

func omissions(r *fit.Result) []string {
	var lines []string
	for _, o := range r.LeftOut {
		lines = append(lines, fmt.Sprintf("The %s is left out: %s.", o.Distribution, o.Reason))
	}
	return lines
}

func dataSource(data lifedata.Summary) string {
	if data.Sheet != "" {
		return data.File + "[" + data.Sheet + "]"
	}
	return data.File
}

func unitsSeen(data lifedata.Summary) string {
	counts := render.Counted(data.Failures, "failure") + " and " + render.Counted(data.Survivors, "survivor")
	if data.LateEntries > 0 {
		counts += ", of which " + render.Count(data.LateEntries) + " entered late"
	}
	return counts
}

func whatWasRead(data lifedata.Summary) string {
	page := render.Paragraph("", dataSource(data)+": "+unitsSeen(data)) + render.Paragraph("Columns: ", columnsTaken(data))
	if len(data.Ignored) > 0 {
		page += render.Paragraph("Ignored: ", quoteEach(data.Ignored))
	}
	return page
}

func columnsTaken(data lifedata.Summary) string {
	taken := []string{"time from " + text.Quote(data.Columns.Time)}
	if status := cmp.Or(data.Columns.Status, data.Columns.Censored); status != "" {
		taken = append(taken, fmt.Sprintf("status from %s, where %s is a failure and %s a survivor",
			text.Quote(status), quoteEach(data.FailedValues), quoteEach(data.SurvivorValues)))
	}
	if data.Columns.Count != "" {
		taken = append(taken, "count from "+text.Quote(data.Columns.Count))
	}
	if data.Columns.Entry != "" {
		taken = append(taken, "age at entry from "+text.Quote(data.Columns.Entry))
	}
	return strings.Join(taken, "; ")
}

func quoteEach(names []string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, text.Quote(name))
	}
	return cmp.Or(strings.Join(quoted, ", "), "no value")
}
