package main

import (
	"github.com/mcsim/mcsim/internal/input/galileo"
	"github.com/mcsim/mcsim/internal/input/openpsa"
	"github.com/mcsim/mcsim/internal/spec"
)

var treeOperand = operand{usage: "(TREE.dft | MODEL.xml...)", noun: "fault tree"}

func convertCommand() *command {
	return &command{
		name:     "convert",
		summary:  "print a Galileo or Open-PSA fault tree as a model file",
		operand:  treeOperand,
		flags:    []flag{systemFlag, outFlag, quietFlag},
		examples: []string{"convert tree.dft --out tree.yaml"},
		action:   convert,
	}
}

func isTree(path string) bool { return galileo.IsTree(path) || openpsa.IsModel(path) }

func convert(c *call) error {
	switch {
	case len(c.operands) == 0:
		return spec.Refuse("a fault tree is needed, as in \"mcsim convert tree.dft\"")
	case !isTree(c.operands[0]):
		return spec.Refuse("%s: convert takes a Galileo fault tree, whose name ends in .dft, or an Open-PSA model in .xml", c.operands[0])
	case isTree(c.text(outFlag)):
		return spec.Refuse("--out: the result is YAML, and a file that ends in .dft or .xml would be read as a fault tree")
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
