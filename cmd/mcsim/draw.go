package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/output/draw"
	"github.com/mcsim/mcsim/internal/spec"
)

const (
	formatDOT     = "dot"
	formatMermaid = "mermaid"
)

var drawFormatFlag = formatsFlag(formatDOT, formatMermaid)

func drawCommand() *command {
	return &command{
		name:     "draw",
		summary:  "write the block or state diagram for Graphviz or Mermaid",
		operand:  modelOperand,
		flags:    []flag{scenarioFlag, systemFlag, setFlag, drawFormatFlag, outFlag, quietFlag},
		examples: []string{"draw --scenario feeding-components --out plant.dot", "draw --scenario degraded --format mermaid"},
		action:   drawModel,
	}
}

func drawModel(c *call) error {
	m, err := c.loadModel()
	if err != nil {
		return err
	}
	out, err := c.output(drawFormatFlag)
	if err != nil {
		return err
	}
	extension := strings.ToLower(filepath.Ext(out.path))
	if slices.Contains([]string{".svg", ".png", ".pdf", ".jpg"}, extension) {
		return outFlag.blame(spec.Refuse("draw writes text; for a picture, pipe it into Graphviz: mcsim draw MODEL | dot -T%s -o FILE", extension[1:]))
	}
	if extension == ".mmd" {
		out.format = strings.ToLower(cmp.Or(c.text(drawFormatFlag), formatMermaid))
	}
	if out.format == formatMermaid {
		return out.write(draw.Mermaid(specOf(m)))
	}
	return out.write(draw.DOT(specOf(m)))
}
