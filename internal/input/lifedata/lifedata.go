// Package lifedata reads the ages of failed and surviving units from files as
// people save them. Where a file can be read in two ways, it refuses the file
// and names the option that settles the matter.
package lifedata

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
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
	// LastGood is, with Between, the last age at which the units were seen working.
	LastGood float64
	Failed   bool
	// Between says that they failed at some age after LastGood, and by Time.
	Between bool
	// Group and Mode index those of the Data. Mode means something only for a failure.
	Group, Mode uint16
}

// Options and Summary convert to fit.ReadOptions and fit.Summary, which describe their fields.
type (
	// Options override the guesses of [Parse].
	Options struct {
		TimeColumn, StatusColumn, CensoredColumn, CountColumn, EntryColumn string

		Failed         []string
		Decimal, Sheet string

		StartColumn, LastGoodColumn, SurvivorTimeColumn, FailuresColumn, SurvivorsColumn string
		ExposureColumn, UnitColumn, GroupColumn, ModeColumn, Until, DateOrder            string
	}

	// Summary says how a file was read.
	Summary struct {
		File, Sheet                                        string
		Columns                                            Columns
		Ignored, FailedValues, SurvivorValues              []string
		TimeUnit                                           string
		Failures, Survivors, LateEntries, IntervalFailures int64
		Exposure                                           float64
		UsageUnit, DateOrder, Until                        string
	}

	// Columns names the column that has each role, or is empty where none does.
	Columns = struct {
		Time, Status, Censored, Count, Entry, Start, LastGood, SurvivorTime, Failures, Survivors, Exposure, Unit, Group, Mode string
	}
)

// Data is the content of a file.
type Data struct {
	Summary
	// Rows, for an exposure, spread it evenly over its failures. That keeps the
	// likelihood of a constant rate, and means nothing for any other.
	Rows          []Row
	Groups, Modes []string
	// ByMode says that the column that was asked for as the group is that of the modes.
	ByMode bool
	// Splits are the ways in which the columns that were not used would group the rows.
	Splits   []Split
	Warnings []string
}

// Split gives each row a group, by the values in some column.
type Split struct {
	Column string
	Number int // of the column, from 1
	Groups []uint16
}

// Load reads the file at path.
func Load(path string, o Options) (*Data, error) {
	raw, err := readFile(path)
	if err != nil {
		if inPath, ok := errors.AsType[*fs.PathError](err); ok {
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
	var raw bytes.Buffer
	if info, err := f.Stat(); err == nil && info.Size() > 0 {
		if err := checkSize(info.Size()); err != nil {
			return nil, err
		}
		raw.Grow(int(info.Size()) + bytes.MinRead)
	}
	for { // a pipe has no size
		n, err := raw.ReadFrom(io.LimitReader(f, 1<<20))
		if err = cmp.Or(err, checkSize(int64(raw.Len()))); err != nil || n == 0 {
			return raw.Bytes(), err
		}
	}
}

func checkSize(size int64) error {
	if size > maxBytes {
		return fmt.Errorf("the file is larger than %d MiB", maxBytes>>20)
	}
	return table.CheckSize(int(size))
}

// Parse reads delimited text or an xlsx workbook. Every error is a
// [spec.InputError] that starts with name.
func Parse(name string, raw []byte, o Options) (*Data, error) {
	t := &reading{Options: o, Table: &table.Table{File: name}, data: Data{Summary: Summary{File: name}}, outcomes: map[string]outcome{}}
	if err := t.load(raw); err != nil { // apart from the steps, so that raw can be freed
		return nil, err
	}
	for _, step := range []func() error{
		t.findHeader, t.describeColumns, t.dropTotals,
		t.chooseColumns, t.checkUnused, t.settleNotation, t.settleStatuses, t.readRows,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	data := t.data // a copy, so that the cells can be freed
	data.Warnings = t.Warnings
	return &data, nil
}

// reading is a file while its cells are turned into rows.
type reading struct {
	Options
	*table.Table
	data    Data
	title   []table.Record // the lines above the header
	header  table.Record
	columns []column
	roles
	notation
	outcomes map[string]outcome // by the cell of the status, or else of the mode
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
	switch t.DateOrder = strings.ToLower(t.DateOrder); {
	case t.DateOrder != "" && orders[t.DateOrder] == 0:
		return t.Refuse(0, "ReadOptions.DateOrder must be dmy, mdy or ymd, not %s", text.Quote(t.DateOrder))
	case t.Until != "" && !table.IsFullDate(t.Until):
		return t.Refuse(0, "ReadOptions.Until must be a date, such as 2024-01-31, not %s", text.Quote(t.Until))
	case t.StatusColumn != "" && t.CensoredColumn != "":
		return t.Refuse(0, "give ReadOptions.StatusColumn or ReadOptions.CensoredColumn, not both")
	case namesColumn(t.TimeColumn) && namesColumn(t.ExposureColumn):
		return t.Refuse(0, "give ReadOptions.TimeColumn or ReadOptions.ExposureColumn, not both")
	}
	return nil
}

func (t *reading) load(raw []byte) (err error) {
	if err := t.checkOptions(); err != nil {
		return err
	}
	if err := checkSize(int64(len(raw))); err != nil {
		return t.Refuse(0, "%v", err)
	}
	t.Table, err = table.Read(t.File, raw, table.Options{Sheet: t.Options.Sheet, SheetOption: "ReadOptions.Sheet", IsOneColumn: t.isOneColumn, ShownUnits: true})
	t.data.Sheet = t.Table.Sheet
	return err
}
