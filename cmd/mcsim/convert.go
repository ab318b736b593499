package main

import (
	"github.com/mcsim/mcsim/internal/input/galileo"
	"github.com/mcsim/mcsim/internal/spec"
)

func convertCommand() *command {
	return &command{
		name:     "convert",
		summary:  "print a Galileo fault tree as a model file",
		operand:  operand{usage: "TREE.dft", noun: "fault tree"},
		flags:    []flag{outFlag, quietFlag},
		examples: []string{"convert tree.dft --out tree.yaml"},
		action:   convert,
	}
}

func convert(c *call) error {
	switch {
	case len(c.operands) == 0:
		return spec.Refuse("a fault tree is needed, as in \"mcsim convert tree.dft\"")
	case !galileo.IsTree(c.operands[0]):
		return spec.Refuse("%s: convert takes a Galileo fault tree, whose name ends in .dft", c.operands[0])
	case galileo.IsTree(c.text(outFlag)):
		return spec.Refuse("--out: the result is YAML, and a file that ends in .dft would be read as a fault tree")
	}
	// Loading it first means that whatever is printed is a model that can be read.
	m, err := c.loadModel()
	if err != nil {
		return err
	}
	out, err := c.destination()
	if err != nil {
		return err
	}
	return out.write(m.YAML())
}
