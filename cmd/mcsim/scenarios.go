package main

import (
	"cmp"

	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/spec"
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
	list, err := terminal.ListScenarios()
	if err != nil {
		return err
	}
	return out.answer(list, list.Table, list.CSV)
}
