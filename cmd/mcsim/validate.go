package main

import (
	"cmp"
	"errors"
	"slices"

	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/scenarios"
	"github.com/mcsim/mcsim/validate"
)

var (
	allFlag     = flag{name: "all", usage: "validate every built-in scenario"}
	verboseFlag = flag{name: "verbose", usage: "list the checks and claims that passed too"}
)

func validateCommand() *command {
	return &command{
		name:    "validate",
		summary: "hold the engines against exact values, and judge a model's claims",
		operand: operand{usage: "(MODEL | --scenario NAME | --all)", noun: modelOperand.noun},
		flags: slices.Concat(modelFlags, []flag{
			allFlag, verboseFlag, runsFlag.meaning("make this many runs for each estimate (default: what a few seconds allow)"),
			deadlineFlag, seedFlag, workersFlag, reportFlag,
		}, outputFlags),
		examples: []string{"validate --scenario feeding", "validate --scenario series --verbose --runs 1e5"},
		action:   validateModels,
	}
}

func validateModels(c *call) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	models, err := c.modelsToValidate()
	if err != nil {
		return err
	}
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	defer c.setDeadline(&options.MaxTime)()
	bar := c.progress("simulation", 0)
	r, err := validate.Run(c.ctx, validate.Options{Runs: options.Runs, Seed: options.Seed, Workers: options.Workers, Progress: bar.Report}, models...)
	bar.Clear()
	if r == nil {
		return err
	}
	if err == nil && !r.Passed {
		err = errors.New("validation failed")
	}
	terminal.RewordValidation(r)
	written := out.answer(r, func() string { return terminal.ValidationTable(r, c.has(verboseFlag)) }, func() string { return terminal.ValidationCSV(r) })
	return cmp.Or(written, out.writeReport(func() *webpage.Page {
		var plants []*spec.Model
		for _, m := range models {
			plants = append(plants, specOf(m))
		}
		return webpage.Validation(c.ctx, r, plants, options, c.origin(nil))
	}), err)
}

func (c *call) modelsToValidate() ([]*model.Model, error) {
	if !c.has(allFlag) {
		m, err := c.loadModel()
		if err != nil {
			return nil, err
		}
		c.warnOfIdleFlags(specOf(m))
		c.warnOfPointValues(specOf(m))
		return []*model.Model{m}, nil
	}
	if len(c.operands) > 0 {
		return nil, spec.Refuse("give a model file or --all, not both")
	}
	if i := slices.IndexFunc(modelFlags, c.has); i >= 0 {
		return nil, spec.Refuse("--all takes the scenarios as they are, so it cannot go with --%s", modelFlags[i].name)
	}
	var models []*model.Model
	for _, name := range scenarios.Names() {
		m, err := scenarios.Load(name)
		if err != nil {
			return nil, err
		}
		models = append(models, m)
	}
	return models, nil
}
