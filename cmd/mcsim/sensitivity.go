package main

import (
	"slices"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/study"
)

var (
	wrtFlag   = flag{name: "wrt", value: "LIST", usage: "differentiate by these params, as in a,b (default: all)", repeats: true}
	exactFlag = flag{name: "exact", usage: "use the exact solver alone, and simulate nothing"}
)

// runsFlagFor is --runs with the meaning that it has for one command.
func runsFlagFor(usage string) flag {
	return flag{name: runsFlag.name, value: runsFlag.value, usage: usage}
}

func sensitivityCommand() *command {
	return &command{
		name:    "sensitivity",
		summary: "rank the params by their effect on each measure",
		operand: modelOperand,
		flags: slices.Concat(modelFlags, []flag{
			wrtFlag, exactFlag, runsFlagFor("make this many runs of each variant (default: what a few seconds allow)"),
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

// readStudy reads what sensitivity, sweep and optimize have in common.
func (c *call) readStudy() (m *model.Model, o job.Options, out output, err error) {
	if o, err = c.options(); err != nil {
		return nil, o, out, err
	}
	for _, f := range simulationFlags {
		if c.has(exactFlag) && c.has(f) && f.name != workersFlag.name && f.name != maxTimeFlag.name {
			return nil, o, out, spec.Refuse("--%s has no effect with --exact, which simulates nothing", f.name)
		}
	}
	if m, err = c.loadModel(); err == nil {
		out, err = c.output(formatFlag)
	}
	return m, o, out, err
}

func (c *call) studyOptions(o job.Options, bar *terminal.Progress) study.Options {
	return study.Options{
		Exact: c.has(exactFlag), Runs: o.Runs, Seed: o.Seed, Workers: o.Workers, Confidence: o.Confidence,
		Precision: o.Precision, Engine: o.Engine, Method: o.Method, Progress: bar.Report,
	}
}
