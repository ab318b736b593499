package main

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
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
			percentilesFlag, overValuesFlag, exactFlag, runsFlagFor("make this many runs at each point, or at most this many with --precision (default 1e5)"),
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

// nextParam finds the comma between two params in a=1,2,b=3,4.
var nextParam = regexp.MustCompile(`,([^,=]*=)`)

// eachOver hands each param of --over, with the text of its values, to read.
func (c *call) eachOver(m *model.Model, over flag, read func(name, written string) error) error {
	if !c.has(over) {
		return spec.Refuse("--over %s is needed, to say which param varies", over.value)
	}
	for _, item := range strings.Split(nextParam.ReplaceAllString(c.text(over), "\x00$1"), "\x00") {
		name, written, ok := strings.Cut(item, "=")
		if name = strings.TrimSpace(name); !ok || name == "" || strings.Contains(written, "=") {
			return over.blame(spec.Refuse("%s is not %s", text.Quote(item), over.value))
		}
		if _, set := specOf(m).Set[name]; set {
			return over.blame(spec.Refuse("%s is also fixed by --set", text.Quote(name)))
		}
		if err := cmp.Or(checkParamUnits(m, name, written), read(name, written)); err != nil {
			return over.blame(err)
		}
	}
	return nil
}
