package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/output/safefile"
	"github.com/mcsim/mcsim/internal/output/terminal"
	"github.com/mcsim/mcsim/internal/output/webpage"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/result"
)

const (
	formatTable = "table"
	formatJSON  = "json"
	formatCSV   = "csv"
)

var (
	formatFlag = formatsFlag(formatTable, formatJSON, formatCSV)
	outFlag    = flag{name: "out", value: "FILE", usage: "write to this file in place of standard output", file: true}
	quietFlag  = flag{name: "quiet", usage: "show no progress and no warnings"}

	// outputFlags are those of a command that prints a result.
	outputFlags = []flag{formatFlag, outFlag, quietFlag}
)

// formatsFlag returns a --format whose default is the first of the formats.
func formatsFlag(formats ...string) flag {
	usage := fmt.Sprintf("%s (default: by the extension of --out, or else %s)", render.List(formats, "or"), formats[0])
	return flag{name: "format", value: "NAME", usage: usage, choices: formats}
}

// console is where a command writes.
type console struct{ stdout, stderr io.Writer }

// print writes to standard output. A reader that has gone away has had all it wanted.
func (con console) print(page string) error {
	if _, err := io.WriteString(con.stdout, page); err != nil && !closedPipe(err) {
		return fmt.Errorf("cannot write to standard output: %w", cmp.Or(errors.Unwrap(err), err))
	}
	return nil
}

func closedPipe(err error) bool {
	const brokenPipe, noData = syscall.Errno(109), syscall.Errno(232) // on Windows
	return errors.Is(err, syscall.EPIPE) || runtime.GOOS == "windows" && (errors.Is(err, brokenPipe) || errors.Is(err, noData))
}

func (c *call) warn(warning string) {
	if !c.has(quietFlag) {
		fmt.Fprintln(c.stderr, "mcsim: warning:", text.Printable(terminal.Reword(warning)))
	}
}

// progress returns the bar of the call, which --quiet hides.
func (c *call) progress(noun string, limit time.Duration) *terminal.Progress {
	if c.has(quietFlag) {
		return terminal.NewProgress(io.Discard, noun, limit)
	}
	return terminal.NewProgress(c.stderr, noun, limit)
}

// output is where an answer goes, and in what format.
type output struct {
	console
	path   string // empty for standard output
	format string
	report string // the path of --report, if any
	call   *call
}

// destination reads --out and makes sure that it can be written. It is called
// once the inputs are read, and before the work.
func (c *call) destination() (output, error) {
	out := output{console: c.console, call: c}
	if !c.has(outFlag) || c.text(outFlag) == "-" {
		return out, nil
	}
	out.path = c.text(outFlag)
	return out, outFlag.blame(safefile.Check(out.path, c.inputs...))
}

// output is the destination of a command that also has the given --format.
func (c *call) output(format flag) (output, error) {
	out, badPath := c.destination()
	chosen, badFormat := c.choice(format)
	if implied := strings.ToLower(strings.TrimPrefix(filepath.Ext(out.path), ".")); !c.has(format) {
		if slices.Contains(format.choices, implied) {
			chosen = implied
		} else if slices.Contains(formatFlag.choices, implied) {
			badFormat = outFlag.blame(spec.Refuse("this command writes %s, not %s", render.List(format.choices, "or"), implied))
		}
	}
	out.format = cmp.Or(chosen, format.choices[0])
	out.report = c.text(reportFlag)
	return out, cmp.Or(badFormat, badPath, out.checkReport())
}

// write delivers a page. If the file fails, the work is not lost: the page goes to standard output.
func (out output) write(page string) error {
	if out.path == "" {
		return out.print(page)
	}
	err := safefile.Write(out.path, []byte(page))
	if err == nil || closedPipe(err) {
		return nil
	}
	if out.print(page) == nil {
		return fmt.Errorf("%w; the result went to standard output instead", err)
	}
	return err
}

// answer writes a value as JSON, or as the table or CSV that the functions make of it.
func (out output) answer(value any, table, csv func() string) error {
	switch out.format {
	case formatTable:
		return out.write(table())
	case formatCSV:
		return out.write(csv())
	}
	page, err := render.JSON(value)
	if err != nil {
		return err
	}
	return out.write(page)
}

// result writes a result and its report, if there is one, and passes on the error that came
// with it: interrupted work gives both.
func (out output) result(r *result.Result, m *spec.Model, ended error) error {
	if r == nil || len(r.Results) == 0 && errors.Is(ended, context.DeadlineExceeded) {
		return ended
	}
	if errors.Is(ended, context.DeadlineExceeded) {
		ended = nil // the user asked for what that time gives
	}
	terminal.RewordResult(r)
	written := out.answer(r, func() string { return render.Table(r, m) }, func() string { return render.CSV(r) })
	return cmp.Or(written, out.writeReport(func() *webpage.Page { return out.resultPage(r, m) }), ended)
}
