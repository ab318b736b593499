package main

import (
	"slices"

	"github.com/mcsim/mcsim/internal/job"
)

func runCommand() *command {
	return &command{
		name:    "run",
		summary: "estimate a model's measures by simulation",
		operand: modelOperand,
		flags:   slices.Concat(modelFlags, simulationFlags, outputFlags),
		examples: []string{
			"run --scenario feeding --runs 1e7",
			"run --scenario parallel --set l1=0.005 --time 10,100 --precision 1% --out parallel.csv",
		},
		action: run,
	}
}

func run(c *call) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	m, err := c.loadModel()
	if err != nil {
		return err
	}
	c.warnOfIdleFlags(specOf(m))
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	bar := c.progress("run", options.MaxTime)
	options.Progress = bar.report
	r, err := job.Simulate(c.ctx, specOf(m), options)
	bar.clear()
	return out.result(r, specOf(m), err)
}
