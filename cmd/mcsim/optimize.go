package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/model"
)

var (
	maximizeFlag  = flag{name: "maximize", value: "MEASURE", usage: "make this measure as large as it can be", choices: measureIDs()}
	minimizeFlag  = flag{name: "minimize", value: "MEASURE", usage: "make this measure as small as it can be", choices: measureIDs()}
	targetFlag    = flag{name: "target", value: "MEASURE=VALUE", usage: "make a measure equal a value, as in reliability=0.9"}
	overRangeFlag = flag{name: "over", value: "NAME=LOW:HIGH", usage: "search this range of a param; may be repeated", repeats: true}
)

func optimizeCommand() *command {
	return &command{
		name:    "optimize",
		summary: "find the params that maximize or minimize a measure, or hit a target",
		operand: modelOperand,
		flags: slices.Concat([]flag{
			scenarioFlag, setFlag, timeFlag, levelFlag, maximizeFlag, minimizeFlag, targetFlag, overRangeFlag, exactFlag,
			runsFlagFor("make this many runs at each point that is simulated (default: what a few seconds allow)"),
			deadlineFlag, confidenceFlag, seedFlag, workersFlag, engineFlag, methodFlag,
		}, outputFlags),
		examples: []string{
			"optimize --scenario item-profit --maximize lifetime_profit --over mu=1:30",
			"optimize --scenario exponential --target reliability=0.9 --time 10.536 --over rate=0.001:0.1",
		},
		action: optimize,
	}
}

func optimize(c *call) error {
	m, options, out, err := c.study()
	if err != nil {
		return err
	}
	defer c.setDeadline(&options.MaxTime)()
	goal, err := c.goal(m)
	if err != nil {
		return err
	}
	var ranges []variants.Range
	err = c.eachOver(m, overRangeFlag, func(name, written string) error {
		bounds := strings.Split(written, ":")
		if len(bounds) != 2 {
			return spec.Refuse("the range of %s must be LOW:HIGH, not %s", text.Quote(name), text.Quote(written))
		}
		low, badLow := m.Number(bounds[0])
		high, badHigh := m.Number(bounds[1])
		ranges = append(ranges, variants.Range{Param: name, Low: low, High: high})
		return cmp.Or(badLow, badHigh)
	})
	if err != nil {
		return err
	}
	bar := c.progress("point", 0)
	options.Progress = bar.report
	best, err := variants.Optimize(c.ctx, m, goal, ranges, options)
	bar.clear()
	if best == nil {
		return outOfTime(err)
	}
	c.warnOfIdleFlags(best.Model)
	if best.Missed {
		err = cmp.Or(err, errors.New("the target cannot be reached within the range"))
	}
	// A table and CSV show only the params that a row carries.
	if out.format != formatJSON {
		best.Result.Results[0].Params = best.Params
	}
	return out.result(best.Result, best.Model, err)
}

func (c *call) goal(m *model.Model) (goal variants.Goal, err error) {
	aims := []flag{variants.Minimize: minimizeFlag, variants.Maximize: maximizeFlag, variants.Hit: targetFlag}
	aim := slices.IndexFunc(aims, c.has)
	if aim < 0 || slices.ContainsFunc(aims[aim+1:], c.has) {
		return goal, spec.Refuse("optimize needs exactly one of --maximize, --minimize and --target")
	}
	goal = variants.Goal{Aim: variants.Aim(aim), Measure: c.text(aims[aim])}
	if goal.Aim == variants.Hit {
		measure, written, ok := strings.Cut(goal.Measure, "=")
		if !ok {
			return goal, targetFlag.blame(spec.Refuse("%s is not MEASURE=VALUE", text.Quote(goal.Measure)))
		}
		goal.Measure = measure
		goal.Target, err = m.Number(written)
	}
	goal.Measure = strings.TrimSpace(goal.Measure)
	_, unknownMeasure := m.With(model.Changes{Measures: []string{goal.Measure}})
	return goal, aims[aim].blame(cmp.Or(unknownMeasure, err))
}
