package main

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/study"
)

var exactFlag = flag{name: "exact", usage: "use the exact solver alone, and simulate nothing"}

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
