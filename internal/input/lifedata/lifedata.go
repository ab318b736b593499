// Package lifedata reads the ages of failed and surviving units from files as
// people save them. Where a file can be read in two ways, it refuses the file
// and names the option that settles the matter.
package lifedata

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

const (
	maxBytes = 256 << 20
	// Any two times have a finite ratio, and any sum of counts is exact.
	minTime, maxTime = 1e-150, 1e150
	maxUnits         = 1e15
)

// Row stands for Count units that were watched from the age Entry to the age
// Time, when they either failed or were last seen working.
type Row struct {
	Time, Entry, Count float64
	Failed             bool
}

// Columns names the column that plays each part, or is empty where none does.
type Columns = struct {
	Time     string `json:"time"`
	Status   string `json:"status,omitempty"`
	Censored string `json:"censored,omitempty"`
	Count    string `json:"count,omitempty"`
	Entry    string `json:"entry,omitempty"`
}

// Options override the guesses of [Parse].
type Options struct {
	// Columns holds headers, numbers from 1, or "none".
	Columns Columns
	Sheet   string
	// Decimal is "point" or "comma".
	Decimal string
	// Failed lists the values of the status that mean a failure. Any other
	// value then means a survivor.
	Failed []string
}

// Summary says how a file was read. It converts to the public fit.Summary.
type Summary struct {
	File           string   `json:"file"`
	Sheet          string   `json:"sheet,omitempty"`
	Columns        Columns  `json:"columns"`
	Ignored        []string `json:"ignored_columns,omitempty"`
	FailedValues   []string `json:"failed_values,omitempty"`
	SurvivorValues []string `json:"survivor_values,omitempty"`
	// TimeUnit is the unit of time that the header names, as a model spells it.
	TimeUnit    string `json:"time_unit,omitempty"`
	Failures    int64  `json:"failures"`
	Survivors   int64  `json:"survivors"`
	LateEntries int64  `json:"late_entries"`
}

// Data is the content of a file.
type Data struct {
	Summary
	Rows     []Row
	Warnings []string
}

// Load reads the file at path.
func Load(path string, o Options) (*Data, error) {
	raw, err := readFile(path)
	if err != nil {
		var inPath *fs.PathError
		if errors.As(err, &inPath) {
			err = inPath.Err
		}
		return nil, &spec.InputError{File: path, Message: err.Error()}
	}
	return Parse(path, raw, o)
}

func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return io.ReadAll(io.LimitReader(f, maxBytes+1))
}

// Parse reads delimited text or an xlsx workbook. Every error is a
// [spec.InputError] that starts with name.
func Parse(name string, raw []byte, o Options) (*Data, error) {
	t := &reading{Options: o, Table: &table.Table{File: name}, data: Data{Summary: Summary{File: name}}}
	for _, step := range []func() error{
		t.checkOptions, func() error { return t.load(raw) }, t.findHeader, t.chooseColumns, t.readRows,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	data := t.data // a copy, so that the cells can be freed
	data.Warnings = t.Warnings
	return &data, nil
}

// reading is a file on its way from cells to rows.
type reading struct {
	Options
	*table.Table
	data    Data
	title   []table.Record // the lines above the header
	header  table.Record
	columns []column
	// These are nil where the file has no such column.
	time, status, count, entry *column
}

func (t *reading) checkOptions() error {
	switch strings.ToLower(t.Decimal) {
	case "":
	case "point", "dot", ".":
		t.Decimal = "."
	case "comma", ",":
		t.Decimal = ","
	default:
		return t.Refuse(0, "ReadOptions.Decimal must be point or comma, not %s", text.Quote(t.Decimal))
	}
	if t.Columns.Status != "" && t.Columns.Censored != "" {
		return t.Refuse(0, "give ReadOptions.StatusColumn or ReadOptions.CensoredColumn, not both")
	}
	return nil
}

func (t *reading) load(raw []byte) (err error) {
	if len(raw) > maxBytes {
		return t.Refuse(0, "the file is larger than %d MiB", maxBytes>>20)
	}
	t.Table, err = table.Read(t.File, raw, table.Options{Sheet: t.Options.Sheet, SheetOption: "ReadOptions.Sheet", IsOneColumn: t.isOneColumn})
	t.data.Sheet = t.Table.Sheet
	return err
}
