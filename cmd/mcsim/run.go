package main

import "slices"

func runCommand() *command {
	return &command{
		name:    "run",
		summary: "estimate a model's measures by simulation",
		operand: modelOperand,
		flags:   slices.Concat(modelFlags, []flag{percentilesFlag}, simulationFlags, outputFlags, []flag{reportFlag}, savingFlags, slurmFlags),
		examples: []string{
			"run --scenario feeding --runs 1e7",
			"run --scenario parallel --set l1=0.005 --time 10,100 --precision 1% --out parallel.csv",
			"run --scenario feeding --runs 1e11 --on slurm --tasks 100 --sbatch partition=short --dry-run",
		},
		action: run,
	}
}

func run(c *call) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	if err := c.checkSpreading(); err != nil {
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
	return c.simulate(m, nil, options, out)
}
