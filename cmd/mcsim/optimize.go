package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/study"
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
			scenarioFlag, systemFlag, setFlag, timeFlag, levelFlag, maximizeFlag, minimizeFlag, targetFlag, overRangeFlag, exactFlag,
			runsFlag.meaning("make this many runs at each point that is simulated (default: what a few seconds allow)"),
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
	m, options, out, err := c.readStudy()
	if err != nil {
		return err
	}
	defer c.setDeadline(&options.MaxTime)()
	goal, err := c.goal(m)
	if err != nil {
		return err
	}
	var ranges []study.Range
	err = c.eachOver(m, overRangeFlag, func(name, written string) error {
		bounds := strings.Split(written, ":")
		if len(bounds) != 2 {
			return spec.Refuse("the range of %s must be LOW:HIGH, not %s", text.Quote(name), text.Quote(written))
		}
		low, badLow := m.Number(bounds[0])
		high, badHigh := m.Number(bounds[1])
		ranges = append(ranges, study.Range{Param: name, Low: low, High: high})
		return cmp.Or(badLow, badHigh)
	})
	if err != nil {
		return err
	}
	bar := c.progress("point", 0)
	best, err := study.Optimize(c.ctx, m, c.studyOptions(options, bar), goal, ranges...)
	bar.Clear()
	if best == nil {
		return err
	}
	c.warnOfIdleFlags(specOf(best.Model))
	// A table and CSV show only the params that a row carries.
	if out.format != formatJSON {
		best.Result.Results[0].Params = best.Params
	}
	return out.result(best.Result, specOf(best.Model), err)
}

func (c *call) goal(m *model.Model) (goal study.Goal, err error) {
	aims := slices.DeleteFunc([]flag{minimizeFlag, maximizeFlag, targetFlag}, func(f flag) bool { return !c.has(f) })
	if len(aims) != 1 {
		return goal, spec.Refuse("optimize needs exactly one of --maximize, --minimize and --target")
	}
	aim := aims[0]
	measure := strings.TrimSpace(c.text(aim))
	switch aim.name {
	case minimizeFlag.name:
		goal = study.Minimize(measure)
	case maximizeFlag.name:
		goal = study.Maximize(measure)
	default:
		name, written, ok := strings.Cut(c.text(aim), "=")
		if !ok {
			return goal, aim.blame(spec.Refuse("%s is not MEASURE=VALUE", text.Quote(name)))
		}
		var value float64
		value, err = m.Number(written)
		measure = strings.TrimSpace(name)
		goal = study.Target(measure, value)
	}
	_, unknownMeasure := m.With(model.Changes{Measures: []string{measure}})
	return goal, aim.blame(cmp.Or(unknownMeasure, err))
}
