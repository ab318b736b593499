package model

import (
	"bytes"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

const loaded = "components: {a: {life: never}}\nsystem: a\ndemand: {schedule: {table: list.csv, column: Load, step: 2, scale: 10}, repeat: true}\n"

func TestATableIsItsStepsWrittenOut(t *testing.T) {
	want := parse(t, "components: {a: {life: never}}\nsystem: a\n"+
		"demand: {schedule: [{for: 2, value: 5}, {for: 4, value: 12.5}, {for: 2, value: 0}], repeat: true}").data()
	for _, table := range []string{
		"hour,load\n1,0.5\n2,1.25\n3,1.25\n4,0",
		"\ufeffLoad of 2025\r\n\r\nLOAD ;hour\r\n0,5;1\r\n1,25;2\r\n1,25;3\r\n0;4\r\n",
		"load\n0,5\n1,25\n1,25\n0",
		"day\tload\nMon\t50%\nTue\t125 %\nWed\t125%\nThu\t0%",
	} {
		got := mustLoad(t, loaded, table).data()
		equal(t, got.Phases, want.Phases)
		equal(t, got.Demand, want.Demand)
		equal(t, len(got.Warnings), 0)
	}
	equal(t, mustLoad(t, strings.Replace(loaded, "column: Load, ", "", 1), "0.5\n1.25\n1.25\n0").data().Phases, want.Phases)
}

func TestATableInAWorkbook(t *testing.T) {
	rows := [][]any{{"load"}, {1.234}, {"0,5"}}
	m := mustLoad(t, loaded, sheetOf(t, rows, func(*excelize.File) error { return nil })).data()
	equal(t, m.Demand, 12.34) // the comma in the text does not make a mark for thousands of the stored point
	_, err := load(t, loaded, sheetOf(t, rows, func(f *excelize.File) error { return f.SetCellFormula("Sheet1", "A4", "SUM(A2:A3)") }))
	refused(t, err, ":4: this row looks like a summary")
}

// A unit with no capacity must not hold back the flow that refills the buffer.
func TestABufferInAnAssembly(t *testing.T) {
	const line = "components: {a: {" + mended + "capacity: 3}, b: {life: never}}, system: {series: [a, b, {buffer: 2}]}"
	for _, source := range []string{"{" + line + "}", "{components: {line: {" + line + "}}, system: line}"} {
		m := parse(t, source).data()
		equal(t, []float64{m.Demand, m.Components[0].Capacity, m.Components[1].Capacity}, []float64{10, 0.3, 1})
	}
}

func TestATableTravelsWithItsModel(t *testing.T) {
	m := mustLoad(t, loaded, "load\n1\n2").data()
	again, err := Parse("elsewhere/m.yaml", m.Source)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, again.data().Phases, m.Phases)
	if bytes.Equal(m.Source, mustLoad(t, loaded, "load\n1\n3").data().Source) {
		t.Error("the source, and so the hash, leaves out the table")
	}
}

func TestFaultsInATableNameItsRow(t *testing.T) {
	for table, want := range map[string]string{
		"hour,mw\n1,5":                "list.csv:1: no column is headed \"Load\"; the columns are hour, mw",
		"load,load\n1,5":              "list.csv:1: two columns",
		"hour,load\n1,5\n2,\n3,5":     "list.csv:3: the row has no value",
		"hour,load\n1,5\n2,n/a":       "list.csv:3: cannot read",
		"hour,load\n1,5\n2,-5":        "list.csv:3: demand must be 0 or more",
		"hour,load\n1,5\nTotal,5":     "list.csv:3: this row looks like a summary",
		"hour,load\n1,5\n2,0,55\n3,1": "list.csv:3: this row has more cells",
		"hour;load\n1;1.500":          "list.csv:2: the mark",
		"hour,load\n":                 "no rows",
	} {
		_, err := load(t, loaded, table)
		refused(t, err, want)
	}
	for table, want := range map[string]string{
		"hour,load\n1,5\n2,6\n4,7\n5,8": "list.csv:4: a row seems to be missing",
		"load\n5\n6\n\n7\n8":            "list.csv:5: a row seems to be missing",
		"hour,load\n3,5\n2,6\n1,7":      "counts down",
	} {
		if warnings := mustLoad(t, loaded, table).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("%q: the warnings are %q, want %q", table, warnings, want)
		}
	}
}

func TestFaultsOfTime(t *testing.T) {
	for source, want := range map[string]string{
		plant(all + "phases: [{name: x}, {}]"):                                        `:3:10: phase "x" needs the key "lasts"`,
		plant(all + "phases: [{duration: 1}]"):                                        "write lasts",
		plant(all + "phases: [{lasts: {rate: 0}}, {}]"):                               "never ends",
		plant(all + "phases: [{lasts: 0}]\nrepeat_phases: true"):                      "zero-time loop",
		plant(all + "phases: [{name: x, lasts: 1}, {name: x}]"):                       "also the name of the phase",
		plant(all + "phases: [{lasts: 1, renews: a}]"):                                "the last phase never ends",
		plant(all + "phases: [{stress: {d: 2}}]"):                                     `unknown component or block "d"`,
		plant(all + "phases: [{stress: {a: -2}}]"):                                    "must be from 0",
		plant(all + "phases: [{shutdown: true, system: a}]"):                          "no effect in a shutdown",
		plant("phases: [{lasts: 1, system: {series: [a, b, c]}}, {}]"):                `needs the key "system"`,
		plant(all + "repeat_phases: true"):                                            "no effect without phases",
		plant(all + "measures: phase_failure"):                                        "needs phases",
		plant(all + "demand: {schedule: [{for: 1, value: 0}]}"):                       "0 at all times",
		plant(all + "demand: {schedule: [{for: 0, value: 1}], repeat: true}"):         "more than no time",
		plant(all + "demand: {schedule: 5}"):                                          "must be a list such as",
		plant(all + "demand: {schedule: {table: x.csv, step: 1}}"):                    "model.Load",
		plant(all + "crews: {k: {size: {schedule: [{for: 1, value: 1.5}]}}}"):         "a whole number",
		plant(all + "crews: {k: {size: {schedule: [{for: 1, value: 0}]}}}"):           "does no work",
		plant("system: {series: [{buffer: 1}, a, b, c]}"):                             "cannot come first",
		plant("system: {parallel: [a, {buffer: 1}, b, c]}"):                           "belongs in the series of the system",
		plant("system: {parallel: [c, {series: [a, {buffer: 1}, b]}]}"):               "must be the system itself",
		plant("system: {series: [a, b, c, {buffer: -1}]}"):                            "must be from 0",
		plant("system: {series: [a, b, c, {buffer: 1, start: 2}]}"):                   "from 0 to 1",
		plant("system: {series: [{standby: [a, b]}, {standby: [a, c]}]}\nphases: {}"): "would both start",
	} {
		_, err := Parse("m.yaml", []byte(source))
		refused(t, err, want)
	}
}

func TestWarningsAboutTime(t *testing.T) {
	const machine = "components: {a: {" + mended
	for source, want := range map[string]string{
		plant(all + "times: 50\ndemand: {schedule: [{for: 8, value: 2}, {for: 16, value: 1}]}"): "ends at 24",
		plant(all + "times: 50\nphases: [{lasts: 8}, {lasts: 1, shutdown: true}]"):              "a shutdown that never ends",
		plant(all + "phases: [{lasts: 8, demand: 500}, {}]"):                                    "has the demand 1",
		machine + "}}\nsystem: {series: [a, {buffer: 1}]}":                                      "refills at once",
		machine + "capacity: 1}}\nsystem: {series: [a, {buffer: 1}]}":                           "never refills",
	} {
		if warnings := parse(t, source).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("%s: the warnings are %q, want %q", source, warnings, want)
		}
	}
}
