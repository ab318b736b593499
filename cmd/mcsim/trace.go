package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/engine"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

const (
	defaultLines = 1000
	mostLines    = 1_000_000
)

var (
	untilFlag = flag{name: timeFlag.name, value: "TIME", usage: "follow the run this far (default: the last report time, or else the first system failure)"}
	limitFlag = flag{name: "limit", value: "N", usage: "show at most this many events (default 1000)"}
)

func traceCommand() *command {
	return &command{
		name:     "trace",
		summary:  "tell the events of one run in words",
		operand:  modelOperand,
		flags:    slices.Concat([]flag{scenarioFlag, setFlag, untilFlag, seedFlag, limitFlag}, outputFlags),
		examples: []string{`trace --scenario feeding-components --time "1 year" --seed 7`},
		action:   trace,
	}
}

// story is the events of one run.
type story struct {
	Format   int                `json:"format"`
	Model    string             `json:"model"`
	TimeUnit string             `json:"time_unit,omitempty"`
	Params   map[string]float64 `json:"params"`
	Seed     uint64             `json:"seed"`
	Until    result.Value       `json:"until"`
	Events   []engine.Line      `json:"events"`
	Ending   engine.Ending      `json:"ending"`
}

func trace(c *call) error {
	options, badOption := c.options()
	limit, badLimit := c.whole(limitFlag, 1, mostLines, defaultLines)
	if err := cmp.Or(badOption, badLimit); err != nil {
		return err
	}
	m, err := c.loadModel()
	if err != nil {
		return err
	}
	plant := specOf(m)
	if c.has(untilFlag) && len(plant.Times) > 1 {
		return untilFlag.blame(spec.Refuse("a trace ends at one time, not at %d", len(plant.Times)))
	}
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	o := engine.TraceOptions{Seed: options.Seed, Until: math.Inf(1), ToFailure: true, MaxLines: int(limit)}
	if len(plant.Times) > 0 {
		o.Until, o.ToFailure = slices.Max(plant.Times), false
	}
	lines, ending, err := engine.Trace(c.ctx, plant, o)
	if err != nil {
		return err
	}
	s := story{result.Format, plant.Name, plant.TimeUnit, m.Params(), o.Seed, result.Value(o.Until), append([]engine.Line{}, lines...), ending}
	return out.answer(s, s.table, s.csv)
}

func (s story) table() string {
	times, events := render.Column{Title: render.WithUnit("time", s.TimeUnit), Right: true}, render.Column{Title: "event", Folds: true}
	instants := make([]float64, len(s.Events))
	for i, line := range s.Events {
		instants[i] = line.Time
		events.Cells = append(events.Cells, line.Words)
	}
	times.Cells = render.Instants(instants)
	return render.Sections(render.Paragraph("", fmt.Sprintf("%s, one run with seed %d", s.Model, s.Seed)),
		render.Columns(times, events), render.Paragraph("", s.closing()))
}

// csv ends with a line whose event is "end" and whose subject is the ending.
func (s story) csv() string {
	records := [][]string{{"time", "event", "subject", "words"}}
	for _, line := range s.Events {
		records = append(records, []string{render.Full(line.Time), line.Event, render.CSVText(line.Subject), render.CSVText(line.Words)})
	}
	return render.Records(append(records, []string{"", "end", string(s.Ending), s.closing()}))
}

func (s story) closing() string {
	more := " more"
	if len(s.Events) == 0 {
		more = ""
	}
	switch s.Ending {
	case engine.AtTime:
		until := render.WithUnit(render.Digits(float64(s.Until), render.LabelDigits), s.TimeUnit)
		return "Nothing" + more + " happens up to time " + until + "; a later --time looks further."
	case engine.AtFailure:
		return "The trace ends at the first system failure; --time looks further."
	case engine.AtLimit:
		return "The trace ends at its limit of " + render.Counted(int64(len(s.Events)), "event") + "; a higher --limit shows more."
	default:
		return "Nothing" + more + " can ever happen."
	}
}
