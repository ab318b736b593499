package main

import (
	"slices"

	"github.com/mcsim/mcsim/markov"
)

func solveCommand() *command {
	return &command{
		name:     "solve",
		summary:  "compute a model's measures exactly, without simulation",
		operand:  modelOperand,
		flags:    slices.Concat(modelFlags, []flag{deadlineFlag, reportFlag}, outputFlags),
		examples: []string{"solve --scenario feeding", "solve --scenario repairable-pair --measure mttf,steady_unavailability"},
		action:   solve,
	}
}

func solve(c *call) error {
	m, err := c.loadModel()
	if err != nil {
		return err
	}
	c.warnOfIdleFlags(specOf(m))
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	limit, err := c.duration(deadlineFlag)
	if err != nil {
		return err
	}
	defer c.setDeadline(&limit)()
	r, err := markov.Solve(c.ctx, m)
	return out.result(r, specOf(m), err)
}
