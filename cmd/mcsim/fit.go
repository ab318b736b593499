package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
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
	for _, warning := range data.Warnings() {
		c.warn(warning)
	}
	r, err := fit.Run(c.ctx, data, fit.Options{Confidence: confidence})
	if err != nil {
		return fmt.Errorf("%s: %w (%s)", data.Summary().File, err, render.ColumnsTaken(data.Summary()))
	}
	terminal.RewordAll(r.Warnings)
	warnings := r.Warnings[len(data.Warnings()):]
	if out.format == formatCSV { // which has no place for these
		warnings = slices.Concat(warnings, r.Fits[0].Warnings, render.Omissions(r))
	}
	for _, warning := range warnings {
		c.warn(warning)
	}
	written := out.answer(r, func() string { return terminal.FitTable(r) }, func() string { return terminal.FitCSV(r) })
	return cmp.Or(written, out.writeReport(func() *webpage.Page { return webpage.LifeData(r, c.origin(nil)) }))
}

func (c *call) loadLifeData() (*fit.Data, error) {
	if len(c.operands) == 0 {
		return nil, spec.Refuse("a data file is needed, as in \"mcsim fit pumps.csv\"")
	}
	options := fit.ReadOptions{
		TimeColumn: c.text(timeColumnFlag), StatusColumn: c.text(statusColumnFlag), CensoredColumn: c.text(censoredColumnFlag),
		CountColumn: c.text(countColumnFlag), EntryColumn: c.text(entryColumnFlag), Sheet: c.text(sheetFlag), Decimal: c.text(decimalFlag),
	}
	if c.has(failedFlag) {
		options.Failed = words(c.text(failedFlag))
	}
	c.inputs = append(c.inputs, c.operands[0])
	return fit.Load(c.operands[0], options)
}
