package main

import (
	"cmp"
	"slices"

	"github.com/mcsim/mcsim/cutsets"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/spec"
)

var (
	instantFlag  = flag{name: timeFlag.name, value: "TIME", usage: "take the probabilities at this time (default: the last report time, or else the long run)"}
	maxOrderFlag = flag{name: "max-order", value: "N", usage: "count and list only the sets of at most this many members"}
	setLimitFlag = limitFlag.meaning("list at most this many sets (default 20)")
)

func cutsetsCommand() *command {
	return &command{
		name:     "cutsets",
		summary:  "count the minimal cut sets, and list the likeliest",
		operand:  modelOperand,
		flags:    slices.Concat([]flag{scenarioFlag, systemFlag, setFlag, instantFlag, maxOrderFlag, setLimitFlag}, outputFlags),
		examples: []string{"cutsets --scenario feeding-components", `cutsets --scenario feeding-components --time "1 year" --max-order 2 --limit 5`},
		action:   findCutSets,
	}
}

func findCutSets(c *call) error {
	maxOrder, badOrder := c.whole(maxOrderFlag, 1, 1e9, 0)
	limit, badLimit := c.whole(setLimitFlag, 0, cutsets.MaxLimit, 0)
	if err := cmp.Or(badOrder, badLimit); err != nil {
		return err
	}
	options := cutsets.Options{MaxOrder: int(maxOrder), Limit: int(limit)}
	if limit == 0 && c.has(setLimitFlag) {
		options.Limit = -1
	}
	m, err := c.loadModel()
	if err != nil {
		return err
	}
	if times := specOf(m).Times; c.has(instantFlag) && len(times) > 1 {
		return instantFlag.blame(spec.Refuse("cut sets are ranked at one time, not at %d", len(times)))
	}
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	r, err := cutsets.Find(c.ctx, m, options)
	if err != nil {
		return err
	}
	terminal.RewordAll(r.Notes)
	if out.format == formatCSV { // which has no place for them
		for _, note := range r.Notes {
			c.warn(note)
		}
	}
	return out.answer(r, func() string { return terminal.CutSetsTable(r) }, func() string { return terminal.CutSetsCSV(r) })
}
