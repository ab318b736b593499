package main

import (
	"cmp"
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/scenarios"
)

func scenariosCommand() *command {
	return &command{
		name:     "scenarios",
		summary:  "list the built-in models, or print one as a file to start from",
		operand:  operand{usage: "[NAME]", noun: "scenario", choices: scenarios.Names()},
		flags:    []flag{formatFlag, outFlag},
		examples: []string{"scenarios", "scenarios standby > my-plant.yaml"},
		action: func(c *call) error {
			if len(c.operands) == 0 {
				return listScenarios(c)
			}
			return printScenario(c, c.operands[0])
		},
	}
}

func printScenario(c *call, name string) error {
	if c.has(formatFlag) {
		return spec.Refuse("--format has no effect on a scenario's file, which is YAML")
	}
	source, badName := scenarios.Source(name)
	out, badPath := c.destination()
	if err := cmp.Or(badName, badPath); err != nil {
		return err
	}
	return out.write(string(source))
}

func listScenarios(c *call) error {
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	type entry struct {
		Name        string `json:"name"`
		Description string `json:"description"`
	}
	list := struct {
		Format    int     `json:"format"`
		Scenarios []entry `json:"scenarios"`
	}{Format: result.Format}
	descriptions, records := render.Column{Title: "description", Folds: true}, [][]string{{"name", "description"}}
	for _, name := range scenarios.Names() {
		m, err := scenarios.Load(name)
		if err != nil {
			return err
		}
		description := strings.Join(strings.Fields(m.Description()), " ")
		list.Scenarios = append(list.Scenarios, entry{name, description})
		descriptions.Cells = append(descriptions.Cells, description)
		records = append(records, []string{name, render.CSVText(description)})
	}
	return out.answer(list, func() string {
		return render.Sections(render.Columns(render.Column{Title: "name", Cells: scenarios.Names()}, descriptions),
			"Run one with \"mcsim run --scenario NAME\", or copy it with \"mcsim scenarios NAME > my-plant.yaml\".\n")
	}, func() string { return render.Records(records) })
}
