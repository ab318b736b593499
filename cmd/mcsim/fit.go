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
	timeColumnFlag         = flag{name: "time-column", value: "COLUMN", usage: "the ages or end dates; a COLUMN is a header or a number from 1"}
	statusColumnFlag       = flag{name: "status-column", value: "COLUMN", usage: "the status, where 1 or yes is a failure; none if all failed"}
	censoredColumnFlag     = flag{name: "censored-column", value: "COLUMN", usage: "the status, where 1 or yes is a survivor"}
	countColumnFlag        = flag{name: "count-column", value: "COLUMN", usage: "how many units a row stands for, or none"}
	entryColumnFlag        = flag{name: "entry-column", value: "COLUMN", usage: "the age at which watching began, or none"}
	startColumnFlag        = flag{name: "start-column", value: "COLUMN", usage: "the date or meter reading at which each life began"}
	lastGoodColumnFlag     = flag{name: "last-good-column", value: "COLUMN", usage: "the last inspection passed before a failure was found"}
	survivorTimeColumnFlag = flag{name: "survivor-time-column", value: "COLUMN", usage: "the survivors' times, if they have a column of their own"}
	failuresColumnFlag     = flag{name: "failures-column", value: "COLUMN", usage: "how many units failed"}
	survivorsColumnFlag    = flag{name: "survivors-column", value: "COLUMN", usage: "how many units survived"}
	exposureColumnFlag     = flag{name: "exposure-column", value: "COLUMN", usage: "the total time in which the failures were counted"}
	unitColumnFlag         = flag{name: "unit-column", value: "COLUMN", usage: "the unit of each row's ages"}
	groupColumnFlag        = flag{name: "group-column", value: "COLUMN", usage: "the types of unit, to fit apart and compare"}
	modeColumnFlag         = flag{name: "mode-column", value: "COLUMN", usage: "the failure modes, to fit one by one"}
	untilDateFlag          = flag{name: "until", value: "DATE", usage: "the day on which the survivors were last seen"}
	dateOrderFlag          = flag{name: "date-order", value: "ORDER", usage: "how to read 03/04/21: dmy, mdy or ymd", choices: []string{"dmy", "mdy", "ymd"}}
	failedFlag             = flag{name: "failed", value: "LIST", usage: "the statuses that mean a failure; all others are survivors"}
	decimalFlag            = flag{name: "decimal", value: "MARK", usage: "the decimal mark: point or comma", choices: []string{"point", "comma"}}
	uncertainFlag          = flag{name: "uncertain", usage: "also print the estimates as uncertain params, for \"mcsim uncertainty\""}
	sheetFlag              = flag{name: "sheet", value: "NAME", usage: "the sheet of an xlsx workbook"}
)

func fitCommand() *command {
	return &command{
		name:    "fit",
		summary: "fit life distributions to a table of failures and survivors",
		operand: operand{usage: "DATA", noun: "data file"},
		flags: slices.Concat([]flag{
			timeColumnFlag, statusColumnFlag, censoredColumnFlag, countColumnFlag, entryColumnFlag,
			startColumnFlag, lastGoodColumnFlag, survivorTimeColumnFlag, failuresColumnFlag, survivorsColumnFlag, exposureColumnFlag,
			unitColumnFlag, groupColumnFlag, modeColumnFlag, untilDateFlag, dateOrderFlag, failedFlag, decimalFlag, sheetFlag, confidenceFlag, uncertainFlag, reportFlag,
		}, outputFlags),
		examples: []string{
			"fit pumps.csv", "fit register.xlsx --until 2024-01-31 --group-column type",
			"fit returns.xlsx --time-column km --status-column cause --failed seal,bearing",
		},
		action: fitLives,
	}
}

func fitLives(c *call) error {
	confidence, err := c.confidence()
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
	if out.format == formatCSV && c.has(uncertainFlag) {
		return uncertainFlag.blame(spec.Refuse("CSV has no place for lines of a model; ask for a table or JSON"))
	}
	for _, warning := range data.Warnings() {
		c.warn(warning)
	}
	r, err := fit.Run(c.ctx, data, fit.Options{Confidence: confidence, Uncertain: c.has(uncertainFlag)})
	if err != nil {
		return fmt.Errorf("%s: %w (%s)", data.Summary().File, err, render.ColumnsTaken(data.Summary()))
	}
	terminal.RewordAll(r.Warnings)
	warnings := r.Warnings[len(data.Warnings()):]
	if out.format == formatCSV { // which has no place for these
		warnings = slices.Concat(warnings, terminal.FitRemarks(r))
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
		StartColumn: c.text(startColumnFlag), LastGoodColumn: c.text(lastGoodColumnFlag), SurvivorTimeColumn: c.text(survivorTimeColumnFlag),
		FailuresColumn: c.text(failuresColumnFlag), SurvivorsColumn: c.text(survivorsColumnFlag), ExposureColumn: c.text(exposureColumnFlag),
		UnitColumn: c.text(unitColumnFlag), GroupColumn: c.text(groupColumnFlag), ModeColumn: c.text(modeColumnFlag),
		Until: c.text(untilDateFlag), DateOrder: c.text(dateOrderFlag),
	}
	if c.has(failedFlag) {
		options.Failed = words(c.text(failedFlag))
	}
	c.inputs = append(c.inputs, c.operands[0])
	return fit.Load(c.operands[0], options)
}
