package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/output/safefile"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

var reportFlag = flag{name: "report", value: "FILE", usage: "also write a report with plots, as one HTML file", file: true}

// checkReport makes sure, before the work, that the report can be written and harms nothing.
func (out output) checkReport() error {
	extension := strings.ToLower(filepath.Ext(out.report))
	switch {
	case out.report == "":
		return nil
	// This also keeps a model safe whose name is taken for the flag's value.
	case extension != ".html" && extension != ".htm":
		return reportFlag.blame(spec.Refuse("%s: a report is an HTML file, so its name must end in .html", out.report))
	case out.path != "" && safefile.Same(out.path, out.report):
		return reportFlag.blame(spec.Refuse("%s is also the file of --out", out.report))
	}
	return reportFlag.blame(safefile.Check(out.report, out.call.inputs...))
}

// writeReport makes and writes the page if --report asks for it. It is called
// once the result is out, so that nothing here can change or lose that.
func (out output) writeReport(page func() *webpage.Page) error {
	if out.report == "" {
		return nil
	}
	html, err := page().Reword(terminal.Reword).HTML()
	if err == nil {
		err = safefile.Write(out.report, html)
	}
	if err != nil {
		return fmt.Errorf("the report was not written: %w", err)
	}
	if err := out.call.ctx.Err(); errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

func (out output) resultPage(r *result.Result, m *spec.Model) *webpage.Page {
	c := out.call
	options, _ := c.options() // the command has already checked them
	effort := webpage.EffortOf(r, options.Workers)
	if options.Method == plan.Plain {
		effort.Method = plan.Plain
	}
	return webpage.Result(c.ctx, r, m, effort, c.origin(r))
}

// origin writes the command line anew. The result, if there is one, tells how
// many runs a limit on time allowed, since another machine would make more or fewer.
func (c *call) origin(r *result.Result) webpage.Origin {
	line := []string{"mcsim", c.command.name}
	for _, operand := range c.operands {
		if strings.HasPrefix(operand, "-") {
			operand = "./" + operand
		}
		line = append(line, pasteable(operand))
	}
	dropped := []string{outFlag.name, formatFlag.name, quietFlag.name, workersFlag.name}
	if r != nil && c.has(maxTimeFlag) && c.command.name == "run" {
		dropped = append(dropped, maxTimeFlag.name, precisionFlag.name, runsFlag.name)
		line = append(line, "--"+runsFlag.name, fmt.Sprint(r.Runs))
	}
	for _, f := range c.command.flags {
		if !c.has(f) || slices.Contains(dropped, f.name) {
			continue
		}
		values := c.texts(f)
		if f.value == "" {
			line, values = append(line, "--"+f.name), nil
		}
		for _, value := range values {
			if strings.HasPrefix(value, "-") {
				line = append(line, pasteable("--"+f.name+"="+value))
			} else {
				line = append(line, "--"+f.name, pasteable(value))
			}
		}
	}
	return webpage.Origin{Version: release(), Command: strings.Join(line, " ")}
}

var bareWord = regexp.MustCompile(`^[\w./-][\w./,:=%+-]*$`)

// pasteable quotes a word for a POSIX shell, if it needs that.
func pasteable(word string) string {
	return cmp.Or(bareWord.FindString(word), "'"+strings.ReplaceAll(word, "'", `'\''`)+"'")
}
