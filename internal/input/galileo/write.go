package galileo

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// page is the YAML of a tree while it is written.
type page struct {
	*tree
	yaml    strings.Builder
	lines   []int
	heading string              // waits for the first entry under it
	forced  map[*element]string // the unit by which a dependency fails a gate
}

// line writes a line that comes from a line of the tree, or from none if that is 0.
func (p *page) line(from int, format string, args ...any) {
	if p.heading != "" {
		p.yaml.WriteString("\n" + p.heading + ":\n")
		p.heading, p.lines = "", append(p.lines, from, from)
	}
	fmt.Fprintf(&p.yaml, format+"\n", args...)
	p.lines = append(p.lines, from)
}

func (t *tree) write(file string) *Conversion {
	p := &page{tree: t, forced: map[*element]string{}}
	elements, warnings := kept(t.elements), t.byLine()
	p.writeHeading(filepath.Base(file), warnings)
	p.heading = "components"
	for _, e := range elements {
		p.writeComponent(e)
	}
	p.heading = "blocks"
	for _, e := range elements {
		if e.kind != event && e.hasOutput() && !e.echo {
			p.line(e.line, "  %s: %s  # %s", scalar(e.name), p.block(e), e.word)
		}
	}
	p.heading = ""
	p.line(0, "")
	p.line(t.toplevel.line, "system: %s", scalar(t.top.name))
	p.heading = "dependencies"
	for _, e := range slices.Backward(elements) {
		p.writeDependency(e)
	}
	p.writeRestrictions("sequences", sequence)
	p.writeRestrictions("exclusions", exclusion)
	return &Conversion{p.yaml.String(), warnings, p.lines}
}

func (p *page) writeHeading(base string, warnings []Remark) {
	p.line(0, "# Converted from the fault tree %s. A block is down when its gate has failed.", text.Quote(base))
	for _, w := range warnings {
		p.line(0, "# Warning, line %d: %s", w.Line, w.Message)
	}
	if name, fault := (word{text: strings.TrimSuffix(base, filepath.Ext(base)), quoted: true}).name(); fault == nil {
		p.line(0, "name: %s", scalar(name))
	}
	if slices.ContainsFunc(kept(p.elements), func(e *element) bool { return e.ages() || e.repaired }) {
		p.line(0, "times: []  # the measures at a time are left out until there are some, here or from --time")
	} else {
		p.line(0, "times: [0]  # nothing changes with time, so unreliability is the chance of the top event")
	}
	if slices.ContainsFunc(kept(p.elements), isRepaired) {
		p.line(0, "measures: [unreliability, mttf, unavailability, steady_unavailability]")
	} else {
		p.line(0, "measures: [unreliability, mttf]")
	}
}

func (p *page) writeComponent(e *element) {
	switch {
	case e.kind == event:
		keys, note := e.behaviour(), ""
		if e.waits {
			keys = append(keys, fmt.Sprintf("dormancy: %v", e.dormancy))
		}
		if e.pace != 1 {
			note = "  # always dormant"
		}
		p.line(e.line, "  %s: {%s}%s", scalar(e.name), strings.Join(keys, ", "), note)
	case len(e.strikers) > 0:
		name := e.name + " forced"
		if p.byName[name] != nil || len(name) > maxNameLength {
			for name = fmt.Sprintf("forced %d", e.id); p.byName[name] != nil; {
				name += "'"
			}
		}
		p.byName[name], p.forced[e] = e, scalar(name)
		p.line(e.line, "  %s: {life: never}  # lets a dependency fail the gate %s", p.forced[e], e)
	}
}

func (p *page) block(e *element) string {
	var block string
	switch members := list(e.children); e.kind {
	case or:
		block = "series: " + members
	case and:
		block = "parallel: " + members
	case voting:
		block = fmt.Sprintf("parallel: %s, need: %d", members, len(e.children)-e.votes+1)
	case pand:
		block = "fails_in_order: " + members
	case por:
		block = "fails_first: " + members
	default:
		block = "standby: " + members
	}
	if strings.HasSuffix(e.word, "<") || strings.HasSuffix(e.word, "-excl") {
		block += ", strict: true"
	}
	if unit, ok := p.forced[e]; ok {
		return "{series: [{" + block + "}, " + unit + "]}"
	}
	return "{" + block + "}"
}

func (p *page) writeDependency(e *element) {
	switch {
	case e.kind == dependency:
		var fails []string
		for _, c := range slices.Backward(kept(e.children[1:])) {
			if unit, ok := p.forced[c]; ok {
				fails = append(fails, unit)
			} else {
				fails = append(fails, scalar(c.name))
			}
		}
		chance := ""
		if e.chance != 1 {
			chance = fmt.Sprintf(", probability: %v", e.chance)
		}
		p.line(e.line, "  - {trigger: %s, fails: [%s]%s}  # %s %s", scalar(e.children[0].name), strings.Join(fails, ", "), chance, e.word, e)
	case e.kind == spare && e != p.top && !slices.ContainsFunc(e.parents, isKept) && !slices.ContainsFunc(e.rules, isKept):
		// A model refuses a block that nothing refers to.
		p.line(e.line, "  - {trigger: %s, fails: [%s], probability: 0}  # never fires; keeps a gate that only claims spares",
			scalar(e.name), scalar(e.leftmost.name))
	}
}

func (p *page) writeRestrictions(heading string, of kind) {
	p.heading = heading
	for _, e := range p.elements {
		if e.kept && e.kind == of {
			p.line(e.line, "  - %s  # %s %s", list(e.children), e.word, e)
		}
	}
}

func list(members []*element) string {
	names := make([]string, len(members))
	for i, e := range members {
		if names[i] = scalar(e.name); e.echo {
			names[i] = "{series: [" + names[i] + "]}"
		}
	}
	return "[" + strings.Join(names, ", ") + "]"
}

var plainName = text.Pattern(`^[A-Za-z_]\w*$`)

// scalar writes a name so that any reader of YAML takes it for that text.
func scalar(name string) string {
	if plainName().MatchString(name) && !slices.Contains([]string{"true", "false", "null", "yes", "no", "on", "off"}, strings.ToLower(name)) {
		return name
	}
	return strconv.QuoteToGraphic(name)
}
