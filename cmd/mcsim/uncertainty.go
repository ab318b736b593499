package main

import (
	"cmp"
	"slices"

	"github.com/mcsim/mcsim/internal/cluster/saved"
	"github.com/mcsim/mcsim/internal/uncertainty"
)

var samplesFlag = flag{name: "samples", value: "N", usage: "draw this many samples of the uncertain params (default: from 256 to 65536, as a few seconds allow)"}

func uncertaintyCommand() *command {
	return &command{
		name:    "uncertainty",
		summary: "carry the doubt about uncertain and fuzzy params through to the measures",
		operand: modelOperand,
		flags: slices.Concat(modelFlags, []flag{
			samplesFlag, percentilesFlag.meaning("report these percentiles (default 5%,50%,95%)"),
			exactFlag, runsFlag.meaning("make this many runs of each sample that is simulated (default: as a few seconds allow)"),
			deadlineFlag, confidenceFlag, seedFlag, workersFlag, engineFlag, methodFlag,
		}, outputFlags, []flag{reportFlag}, savingFlags, slurmFlags),
		examples: []string{"uncertainty plant.yaml --report doubt.html", "uncertainty tree.xml --samples 1e6 --percentiles 1%,99%"},
		action:   studyUncertainty,
	}
}

func studyUncertainty(c *call) error {
	options, badOption := c.options()
	samples, badSamples := c.whole(samplesFlag, uncertainty.MinSamples, uncertainty.MaxSamples, 0)
	if err := cmp.Or(c.checkSpreading(), badOption, badSamples); err != nil {
		return err
	}
	m, err := c.loadModel()
	if err != nil {
		return err
	}
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	defer c.setDeadline(&options.MaxTime)()
	changes := c.changes(specOf(m))
	c.warnOfIdleFlags(specOf(m))
	s, err := uncertainty.New(c.ctx, specOf(m), nil, uncertainty.Options{Options: options, Samples: int64(samples), Percentiles: changes.Percentiles, Exact: c.has(exactFlag)})
	if err != nil {
		return err
	}
	if c.has(samplesFlag) && s.Samples == 0 {
		c.warn("--samples changes nothing, as no param has a distribution")
	}
	if c.has(runsFlag) && !s.Simulates() {
		c.warn("--runs changes nothing, as the samples are solved exactly; --method plain simulates them")
	}
	return c.carryOut(saved.OfUncertainty(s), "sample", out)
}
