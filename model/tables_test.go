package model

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/mcsim/mcsim/rng"
)

const listed = "time_unit: h\nparams: {eta: 70}\ncomponents: {plant: {components: {table: list.csv}}}\nsystem: plant\n"

// load writes a model and its list into a new folder, and loads it.
func load(t *testing.T, source, list string) (*Model, error) {
	t.Helper()
	folder := t.TempDir()
	for name, content := range map[string]string{"m.yaml": source, "list.csv": list} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(filepath.Join(folder, "m.yaml"))
}

func mustLoad(t *testing.T, source, list string) *Model {
	t.Helper()
	m, err := load(t, source, list)
	if err != nil {
		t.Fatalf("%v with\n%s", err, list)
	}
	return m
}

func TestAListIsItsComponentsWrittenOut(t *testing.T) {
	const rest = "crews: {fitters: 1}\nsystem: {series: [bus, {parallel: P-101}, V 1, tank]}\n"
	want := parse(t, `time_unit: h
components:
  bus: {life: {rate: 1}}
  P-101: {count: 3, life: {weibull: {shape: 1.5, mean: 2.5 years}}, repair: {mean: 12}, crew: fitters, capacity: 50%, age: 6 months}
  V 1: {life: {rate: 2500 FIT}, repair: {mean: 2 days}, inspection: {every: 1 year}}
  tank: {life: never}
`+rest)
	for _, list := range []string{
		`Tag,Description,Qty,MTBF (years),Failure rate (FIT),Shape,MTTR (h),Crew,Capacity (%),Age (months),Test interval (years)
P-101,"Pump, feed",3,2.5,,1.5,12,fitters,50,6,
V 1,Valve,,,2500,,2 days,,,,1
tank,,1,never,,,-,,,,`,
		"tag\tn\tMTBF\trate\tshape\tMTTR\tcrew\tcapacity\tage\ttest interval\n\t-\t[yr]\tFIT\t-\th\t\t%\tmonths\tyears\n" +
			"P-101\t3\t2.5\t\t1.5\t12\tfitters\t50\t6\nV 1\t\t\t2500\t\t48\t\t\t\t1\ntank\t\tnever\t\t\tnever\n",
		"\ufeffFeed plant, rev 3\r\n\r\ntag;count;mttf_yr;FIT;weibull shape;RepairTime [hours];crew;capacity;age;proof test interval in years\r\n" +
			"P-101;3;2,5;;1,5;12;fitters;50 %;6 months\r\nV 1;1;;2 500;;48;;;;1\r\n\r\ntank;;never;;;n/a\r\n",
	} {
		m := mustLoad(t, "time_unit: h\ncomponents:\n  bus: {life: {rate: 1}}\n  table: list.csv\n"+rest, list)
		equal(t, m.data().Components, want.data().Components)
		equal(t, m.Warnings(), []string(nil))
	}
}

func TestUnitsOfARate(t *testing.T) {
	for header, perHour := range map[string]float64{
		"rate": 2, "Failure rate (1/h)": 2, "λ (h^-1)": 2, "rate per day": 2. / 24, "Failures/year": 2. / 8760, "rate_per_yr": 2. / 8760,
		"Rate (per 10^6 h)": 2e-6, "rate [failures per million hours]": 2e-6, "FPMH": 2e-6, "rate (1e-6/h)": 2e-6, "lambda (FIT)": 2e-9,
	} {
		got := mustLoad(t, listed, "tag,"+header+"\na,2\n").data().Components[0].Life
		if got.Family != rng.Exponential || got.Rate < perHour*(1-1e-14) || got.Rate > perHour*(1+1e-14) {
			t.Errorf("2 under %q is %v, want the rate %v", header, got, perHour)
		}
	}
}

func TestAListTravelsWithItsModel(t *testing.T) {
	m := mustLoad(t, listed, "tag,scale,shape\na,eta,2\n")
	if err := os.RemoveAll(filepath.Dir(m.data().File)); err != nil {
		t.Fatal(err)
	}
	again, err := Parse("elsewhere/m.yaml", m.data().Source)
	if err != nil {
		t.Fatal(err)
	}
	equal(t, again.data().Source, m.data().Source)
	equal(t, with(t, again, Changes{System: "plant.a", Params: map[string]float64{"eta": 9}}).data().Components[0].Life.Scale, 9.0)
	equal(t, m.YAML(), listed)
	if bytes.Equal(m.data().Source, mustLoad(t, listed, "tag,scale,shape\na,eta,3\n").data().Source) {
		t.Error("the source, and so the hash, leaves out the list")
	}
	_, err = Parse("m.yaml", []byte(listed))
	refused(t, err, "model.Load")
	equal(t, parse(t, "components: {table: {life: never}}\nsystem: table").data().Units[0].Name, "table")
}

func TestFaultsInAListNameItsRow(t *testing.T) {
	for list, want := range map[string]string{
		"tag,mtbf\na,5\nb,-5":               `list.csv:3: mean in life in component "plant.b" must be`,
		"tag,mtbf\na,5\na,6":                `list.csv:3: the tag "a" is also in row 2`,
		"tag,mtbf,crew,mttr\na,5,x,1":       `list.csv:2: unknown crew "x"`,
		"tag,mtbf\na,10-20":                 "list.csv:2: \"10-20\" in column \"mtbf\" is a date",
		"tag,mtbf (h)\na,eta":               "is not a number",
		"tag,mtbf\na,5 km":                  "is not a number",
		"tag,mtbf\na,1,500":                 "list.csv:2: this row has 3 cells",
		"tag;mtbf\na;1.500":                 `list.csv:2: "1.500" is ambiguous`,
		"tag,mtbf,rate\na,5,1":              "has MTBF and rate",
		"tag,rate,shape\na,5,2":             "has rate and shape",
		"tag,mtbf,mttr\na,,1":               "has no MTBF and no rate",
		"tag,mtbf,mtttr\na,5,1":             `list.csv:1: column "mtttr" is not understood`,
		"tag,mtbf,beta\na,5,1":              `column "beta" is not understood`,
		"tag,mtbf (1000 h)\na,5":            `"1000 h" in column "mtbf (1000 h)" is not a unit`,
		"tag,rate (h)\na,5":                 "is not a unit",
		"tag,mtbf,capacity factor\na,5,0.4": "is not understood",
		"tag,failures\na,3":                 "may count failures",
		"tag,mtbf,MTTF\na,5,5":              "both give the MTBF",
		"count,mtbf\n2,5":                   "no column is called tag",
		"tag,count,mtbf\na,2,5\nTotal,2,5":  "list.csv:3: the row \"Total\" sums up",
		"tag,mtbf\n":                        "no rows",
		"a,5\nb,6":                          "no line names the columns",
		"tag,mtbf\n\"a\nb\",5":              "control character",
	} {
		_, err := load(t, listed, list)
		refused(t, err, want)
	}
	for source, want := range map[string]string{
		"components: {table: list.csv}\nsystem: a":                                 "needs a time_unit",
		"components: {table: other.csv}\nsystem: a":                                `m.yaml:1:21: cannot read "other.csv"`,
		"components: {table: ../list.csv}\nsystem: a":                              "in the folder of the model",
		"time_unit: h\ncomponents: {a: {life: never}, table: list.csv}\nsystem: a": `list.csv:2: component "a" is also given at`,
	} {
		_, err := load(t, source, "tag,mtbf (h)\na,5")
		refused(t, err, want)
	}
}

func TestWarningsAboutAList(t *testing.T) {
	for list, want := range map[string]string{
		"tag,scale,shape,price\na,eta,2,9":       `list.csv:1: column "price" is not understood, and is not used`,
		"tag,scale,shape,mttr\na,eta,2,":         `list.csv:2: column "mttr" is empty for "a"`,
		"tag,mtbf (years),mttr,shape\na,1,8,eta": `column "mttr" names no unit`,
	} {
		if w := mustLoad(t, listed, list).Warnings(); len(w) != 1 || !strings.Contains(w[0], want) {
			t.Errorf("%q: the warnings are %q, want %q", list, w, want)
		}
	}
}

// sheetOf returns a workbook with some rows, after a change to it.
func sheetOf(t *testing.T, rows [][]any, change func(*excelize.File) error) string {
	t.Helper()
	book := excelize.NewFile()
	var err error
	for i, row := range rows {
		err = errors.Join(err, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	err = errors.Join(err, change(book))
	saved, badSave := book.WriteToBuffer()
	if err := errors.Join(err, badSave); err != nil {
		t.Fatal(err)
	}
	return saved.String()
}

func TestCellsThatOnlySeemToHaveAValue(t *testing.T) {
	rows := [][]any{{"tag", "count", "scale", "shape"}, {"a", 2, "eta", 2}, {"b", nil, "eta", 2}}
	_, err := load(t, listed, sheetOf(t, rows, func(f *excelize.File) error { return f.SetCellFormula("Sheet1", "B3", "B2*2") }))
	refused(t, err, `:3: "#UNCALCULATED!" in column "count"`)
	merged := sheetOf(t, rows, func(f *excelize.File) error { return f.MergeCell("Sheet1", "B2", "B3") })
	if w := mustLoad(t, listed, merged).Warnings(); len(w) != 1 || !strings.Contains(w[0], ":2: the merged cells B2:B3") {
		t.Errorf("the warnings are %q", w)
	}
}

func TestAUnitInTheFormatOfACell(t *testing.T) {
	for _, c := range []struct {
		header, format string
		perHour        float64
	}{{"MTBF", `0 "days"`, 1. / 48}, {"rate", `0.0"/day"`, 2. / 24}, {"rate", `0 "FIT"`, 2e-9}} {
		list := sheetOf(t, [][]any{{"tag", c.header}, {"a", 2}}, func(f *excelize.File) error {
			style, err := f.NewStyle(&excelize.Style{CustomNumFmt: &c.format})
			return errors.Join(err, f.SetCellStyle("Sheet1", "B2", "B2", style))
		})
		equal(t, mustLoad(t, listed, list).data().Components[0].Life.Rate, c.perHour)
	}
}

func TestAListInAWorkbook(t *testing.T) {
	book := excelize.NewFile()
	for sheet, mtbf := range map[string]any{"Sheet1": 1234.5, "Old pumps": "?"} {
		if _, err := book.NewSheet(sheet); err != nil {
			t.Fatal(err)
		}
		for cell, row := range map[string][]any{"B2": {"Tag", "MTBF (days)", "Count"}, "B4": {101, mtbf, 2}} {
			if err := book.SetSheetRow(sheet, cell, &row); err != nil {
				t.Fatal(err)
			}
		}
	}
	saved, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	sheet := func(name string) string { return strings.Replace(listed, "list.csv", "'list.csv["+name+"]'", 1) }
	c := mustLoad(t, sheet("sheet1"), saved.String()).data().Components[0]
	equal(t, []any{c.Name, c.Count, c.Life.Rate}, []any{"plant.101", 2, 1 / (1234.5 * 24)})
	_, err = load(t, sheet("Old pumps"), saved.String())
	refused(t, err, `list.csv[Old pumps]:4: "?" in column "MTBF (days)"`)
	_, err = load(t, listed, saved.String())
	refused(t, err, "choose one with the form")
}
