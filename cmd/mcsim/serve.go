package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/mcsim/mcsim/internal/output/live"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

var (
	portFlag     = flag{name: "port", value: "N", usage: "listen on this port of 127.0.0.1 (default: any free one)"}
	liveRunsFlag = runsFlag.meaning("stop narrowing at this many runs (default 1e7, or what half a minute allows)")
)

func serveCommand() *command {
	return &command{
		name:     "serve",
		summary:  "show a page whose diagram and figures follow the model as you edit it",
		operand:  modelOperand,
		flags:    slices.Concat(modelFlags, []flag{percentilesFlag, portFlag, liveRunsFlag, confidenceFlag, seedFlag, workersFlag, quietFlag}),
		examples: []string{"serve plant.yaml", "serve plant.yaml --port 8080 --measure mean_capacity,shortfall"},
		action:   serve,
	}
}

func serve(c *call) error {
	options, badOption := c.options()
	port, badPort := c.whole(portFlag, 0, math.MaxUint16, 0)
	if err := cmp.Or(badOption, badPort); err != nil {
		return err
	}
	source := live.Source{Load: c.reload, Value: settingOf, Origin: c.originOfRun, Options: options}
	if len(c.operands) > 0 && !c.has(scenarioFlag) {
		if info, err := os.Stat(c.operands[0]); err == nil && info.Mode().IsRegular() {
			source.Path = c.operands[0]
		} else if err == nil {
			return spec.Refuse("%s is not a plain file, so it cannot be watched", c.operands[0])
		}
	}
	// A fault in the file can be mended while the page is open. Any other cannot.
	if _, err := c.loadModel(); err != nil && source.Path == "" {
		return err
	} else if err != nil {
		c.warn(err.Error())
	}
	server, err := live.Listen(c.ctx, int(port), source)
	if err != nil {
		return portFlag.blame(err)
	}
	if err := c.print(server.URL() + "\n"); err != nil {
		return err
	}
	if !c.has(quietFlag) {
		fmt.Fprintln(c.stderr, "Open that address in a browser. The page follows each save. Ctrl-C stops it.")
	}
	return server.Serve(c.ctx)
}

// with returns a copy of the call in which some flags have other values.
func (c *call) with(given map[string][]string) *call {
	other := *c
	other.given, other.inputs = maps.Clone(c.given), nil
	maps.Copy(other.given, given)
	return &other
}

// reload reads the model again, and leaves its warnings to the page.
func (c *call) reload() (*model.Model, []string, error) {
	quiet := c.with(map[string][]string{quietFlag.name: {"true"}})
	m, err := quiet.loadModel()
	return m, quiet.inputs, err
}

// settingOf reads the value of a param as --set does.
func settingOf(m *model.Model, param, written string) (float64, error) {
	value, err := m.Number(written)
	return value, cmp.Or(err, checkParamUnits(m, param, written))
}

// originOfRun gives the run command for a model whose params may have been changed on the page.
func (c *call) originOfRun(m *spec.Model, seed uint64, runs int64) webpage.Origin {
	var set []string
	for _, name := range slices.Sorted(maps.Keys(m.Set)) {
		set = append(set, name+"="+render.Full(m.Set[name]))
	}
	run := c.with(map[string][]string{setFlag.name: set, seedFlag.name: {fmt.Sprint(seed)}, runsFlag.name: {fmt.Sprint(runs)}})
	run.command = runCommand()
	return run.origin(nil)
}
