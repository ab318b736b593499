package main

import (
	"slices"

	"github.com/mcsim/mcsim/study"
)

var wrtFlag = flag{name: "wrt", value: "LIST", usage: "differentiate by these params, as in a,b (default: all)", repeats: true}

func sensitivityCommand() *command {
	return &command{
		name:    "sensitivity",
		summary: "rank the params by their effect on each measure",
		operand: modelOperand,
		flags: slices.Concat(modelFlags, []flag{
			wrtFlag, exactFlag, runsFlag.meaning("make this many runs of each variant (default: what a few seconds allow)"),
			deadlineFlag, confidenceFlag, seedFlag, workersFlag, engineFlag, methodFlag, reportFlag,
		}, outputFlags),
		examples: []string{
			"sensitivity --scenario feeding --measure mttf_no_repair --wrt pf,sr,sf,pc,sc --exact",
			"sensitivity --scenario weibull --measure mttf --runs 1e5",
		},
		action: sensitivity,
	}
}

func sensitivity(c *call) error {
	m, options, out, err := c.readStudy()
	if err != nil {
		return err
	}
	defer c.setDeadline(&options.MaxTime)()
	var wrt []string
	if c.has(wrtFlag) {
		wrt = words(c.text(wrtFlag))
	}
	c.warnOfIdleFlags(specOf(m))
	bar := c.progress("param", 0)
	r, err := study.Sensitivity(c.ctx, m, c.studyOptions(options, bar), wrt...)
	bar.Clear()
	return out.result(r, specOf(m), err)
}
