package main

import (
	"slices"

	"github.com/mcsim/mcsim/study"
)

var overValuesFlag = flag{name: "over", value: "NAME=LIST", repeats: true,
	usage: "give a param these values, as in k=0.01:0.09:0.01 or k=1,2,5; repeat it for a second param"}

func sweepCommand() *command {
	return &command{
		name:    "sweep",
		summary: "report the measures over a range of one or two params",
		operand: modelOperand,
		flags: slices.Concat(modelFlags, []flag{
			percentilesFlag, overValuesFlag, exactFlag, runsFlag.meaning("make this many runs at each point, or at most this many with --precision (default 1e5)"),
			precisionFlag, deadlineFlag, confidenceFlag, seedFlag, workersFlag, engineFlag, methodFlag,
		}, outputFlags, []flag{reportFlag}, savingFlags, slurmFlags),
		examples: []string{
			"sweep --scenario feeding --measure mttf_no_repair --over pc=0.01:0.09:0.01",
			"sweep --scenario disk-array --over disks=4,8,16 --over \"rebuild_time=1 day,1 week\" --exact",
		},
		action: sweep,
	}
}

func sweep(c *call) error {
	if err := c.checkSpreading(); err != nil {
		return err
	}
	m, options, out, err := c.readStudy()
	if err != nil {
		return err
	}
	defer c.setDeadline(&options.MaxTime)()
	var axes []study.Axis
	err = c.eachOver(m, overValuesFlag, func(name, written string) error {
		values, err := m.Numbers(written)
		axes = append(axes, study.Axis{Param: name, Values: values})
		return err
	})
	if err != nil {
		return err
	}
	c.warnOfIdleFlags(specOf(m))
	if !c.has(exactFlag) {
		return c.simulate(m, axes, options, out)
	}
	bar := c.progress("point", 0)
	r, err := study.Sweep(c.ctx, m, c.studyOptions(options, bar), axes...)
	bar.Clear()
	return out.result(r, specOf(m), err)
}
