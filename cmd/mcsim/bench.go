package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/mcsim/mcsim/internal/des/scaling"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/scenarios"
)

const benchScenario = "feeding"

var benchFormatFlag = formatsFlag(formatTable, formatJSON)

func benchCommand() *command {
	return &command{
		name:    "bench",
		summary: "measure this machine's speed on 1, 2, 4 ... all cores",
		operand: operand{usage: "[MODEL | --scenario NAME]", noun: modelOperand.noun},
		flags: slices.Concat(modelFlags, []flag{
			{name: maxTimeFlag.name, value: "TIME", usage: "spend this long on each row (default 1s)"},
			{name: workersFlag.name, value: "N", usage: "go up to this many cores (default: all)"},
			engineFlag, methodFlag, benchFormatFlag, outFlag, quietFlag,
		}),
		examples: []string{"bench", "bench --scenario coal-plant --max-time 500ms --workers 4 --format json"},
		action:   bench,
	}
}

func bench(c *call) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	m, err := benchModel(c)
	if err != nil {
		return err
	}
	c.warnOfIdleFlags(specOf(m))
	out, err := c.output(benchFormatFlag)
	if err != nil {
		return err
	}
	bar := c.progress("row", 0)
	options.Progress = bar.report
	report, err := scaling.Measure(c.ctx, specOf(m), options)
	bar.clear()
	if report == nil {
		return err
	}
	return cmp.Or(out.answer(report, func() string { return benchTable(report) }, nil), err)
}

func benchModel(c *call) (*model.Model, error) {
	if len(c.operands) > 0 || c.has(scenarioFlag) {
		return c.loadModel()
	}
	m, err := scenarios.Load(benchScenario)
	if err != nil {
		return nil, err
	}
	return c.change(m)
}

func benchTable(r *scaling.Report) string {
	var columns []render.Column
	for _, title := range []string{"workers", "runs/s", "events/s", "speedup", "efficiency"} {
		columns = append(columns, render.Column{Title: title, Right: true})
	}
	for _, row := range r.Rows {
		for i, cell := range []string{
			strconv.Itoa(row.Workers), render.Rough(row.RunsPerSecond), render.Rough(row.EventsPerSecond),
			fmt.Sprintf("%.2f", row.Speedup), fmt.Sprintf("%.0f%%", 100*row.Efficiency),
		} {
			columns[i].Cells = append(columns[i].Cells, cell)
		}
	}
	return render.Sections(render.Title(r.Model, r.Partial), render.Columns(columns...),
		render.Paragraph("", fmt.Sprintf("%s, %s, %s kernels.", r.Processor, render.Counted(int64(r.Cores), "logical core"), r.Kernels))+
			"Efficiency is the speedup for each worker. Other work on the machine lowers it.\n")
}
