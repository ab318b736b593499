package main

import (
	"cmp"
	"errors"
	"slices"

	"github.com/mcsim/mcsim/internal/cluster/saved"
	"github.com/mcsim/mcsim/internal/spec"
)

var partialFlag = flag{name: "partial", usage: "print what there is, even if parts are missing or of no use"}

func mergeCommand() *command {
	return &command{
		name:    "merge",
		summary: "print the result of the parts that shards wrote, or of a checkpoint",
		operand: operand{usage: "PART...", noun: "part", many: true},
		flags: slices.Concat([]flag{
			partialFlag,
			confidenceFlag.meaning("the level of the intervals (default: as saved)"),
			checkpointFlag.meaning("also save all the runs as one checkpoint"),
		}, outputFlags, []flag{reportFlag}),
		examples: []string{"merge 1.part 2.part 3.part", "merge long.ckpt --confidence 99% --out long.csv"},
		action:   merge,
	}
}

func merge(c *call) error {
	if len(c.operands) == 0 {
		return spec.Refuse("merge needs the parts of a job, or a checkpoint")
	}
	confidence, err := c.confidence()
	if err != nil {
		return err
	}
	c.inputs = append(c.inputs, c.operands...)
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	if err := c.checkCheckpoint(); err != nil {
		return err
	}
	merger := saved.Merger{Confidence: confidence, Partial: c.has(partialFlag), Checkpoint: c.text(checkpointFlag), Warn: c.warn}
	r, m, err := merger.Merge(c.ctx, c.operands)
	if r != nil && m == nil && out.report != "" {
		out.report, err = "", cmp.Or(err, errors.New("the report was not written: this release cannot read the saved model"))
	}
	return out.result(r, m, err)
}
