package main

import (
	"cmp"
	"slices"

	"github.com/mcsim/mcsim/internal/des/scaling"
	"github.com/mcsim/mcsim/internal/output/terminal"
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
			maxTimeFlag.meaning("spend this long on each row (default 1s)"),
			workersFlag.meaning("go up to this many cores (default: all)"),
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
	options.Progress = bar.Report
	report, err := scaling.Measure(c.ctx, specOf(m), options)
	bar.Clear()
	if report == nil {
		return err
	}
	return cmp.Or(out.answer(report, func() string { return terminal.BenchTable(report) }, nil), err)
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
