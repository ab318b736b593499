package lifedata

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbook saves each table on a sheet of its own, with column B shown rounded.
func workbook(t testing.TB, sheets ...[][]any) []byte {
	book := excelize.NewFile()
	rounded, err := book.NewStyle(&excelize.Style{NumFmt: 3})
	for i, rows := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		_, badSheet := book.NewSheet(name)
		err = errors.Join(err, badSheet)
		for j, row := range rows {
			cell := fmt.Sprint("B", j+2)
			err = errors.Join(err, book.SetCellStyle(name, cell, cell, rounded), book.SetSheetRow(name, cell, &row))
			if _, isTime := row[0].(time.Time); isTime {
				dated, badStyle := book.NewStyle(&excelize.Style{NumFmt: 16})
				err = errors.Join(err, badStyle, book.SetCellStyle(name, cell, cell, dated))
			}
		}
	}
	saved, badSave := book.WriteToBuffer()
	if err := errors.Join(err, badSave); err != nil {
		t.Fatal(err)
	}
	return saved.Bytes()
}

var pumps = [][]any{{"Pumps"}, {"Hours", "Failed"}, {1200.5, true}, {"30", false}}

func TestWorkbooks(t *testing.T) {
	other := [][]any{{"time"}, {1.234}, {5}}
	typed := [][]any{{"time"}, {"1.150"}, {2.5}}
	for _, e := range []example{
		{string(workbook(t, typed)), Options{Decimal: "comma"}, "1150 2.5"},
		{string(workbook(t, [][]any{{"Notes"}}, pumps)), Options{}, usual},
		{string(workbook(t, pumps, other)), Options{Sheet: "sheet2"}, "1.234 5"},
		{string(workbook(t, [][]any{{"time"}, {"1,5"}, {5}})), Options{}, "1.5 5"},
	} {
		if d, err := Parse("a.xlsx", []byte(e.file), e.options); err != nil || brief(d.Rows) != e.want {
			t.Errorf("got %+v, %v; want %s", d, err, e.want)
		}
	}
	wantRefusal(t, "a.xlsx", workbook(t, pumps, other), Options{}, "choose one with ReadOptions.Sheet")
	wantRefusal(t, "a.xlsx", workbook(t, pumps), Options{Sheet: "x"}, `the sheets are "Sheet1"`)
	wantRefusal(t, "a.xlsx", workbook(t, typed), Options{}, `:3: "1.150" is ambiguous`)
	wantRefusal(t, "a.xlsx", workbook(t, pumps)[:900], Options{}, "cannot be read as an xlsx")
	mayDay := time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC) // what a spreadsheet may make of 1.5
	wantRefusal(t, "a.xlsx", workbook(t, append(other, []any{mayDay})), Options{}, `a.xlsx[Sheet1]:5: "2024-05-01" in column "time" is a date`)
}

// LibreOffice 7.4 saved these. They have text in two fonts, booleans, formulas and formats of its own.
func TestWorkbooksOfLibreOffice(t *testing.T) {
	const hours = "1150.5 1900.25 2400+ 2650 3100+ 3500.75"
	for name, want := range map[string]string{"total": hours, "elapsed": hours, "1904": "1150 1900 3959+ 2650 3959+ 3500"} {
		if d, err := Load("testdata/libreoffice-"+name+".xlsx", Options{Until: "2030-01-01"}); err != nil || brief(d.Rows) != want {
			t.Errorf("%s: got %+v, %v; want %s", name, d, err, want)
		}
	}
}

// FuzzWorkbook changes the XML inside the archive, which changes to the bytes
// of the archive would seldom reach past its checksums.
func FuzzWorkbook(f *testing.F) {
	rows, texts, styles := `<row r="1"><c r="A1" t="s"><v>0</v></c></row><row r="3"><c r="A3" s="1"><v>12.5</v></c><c t="inlineStr"><is><t>F</t></is></c></row>`,
		`<si><t>time</t></si>`, `<numFmts><numFmt numFmtId="164" formatCode="0.0 &quot;h&quot;;[h]:mm"/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs>`
	if d, err := Parse("a", archiveOf(f, rows, texts, styles), Options{}); err != nil || brief(d.Rows) != "12.5" {
		f.Fatalf("the first seed gives %v, %v", d, err)
	}
	f.Add(rows, texts, styles)
	f.Add(`<row r="1048576"><c r="XFD9" t="s"><v>-1</v></c><c t="b"><f>A1</f><v>1</v></c></row>`, ``, `<cellXfs><xf numFmtId="14"/></cellXfs>`)
	f.Fuzz(func(t *testing.T, rows, texts, styles string) {
		checkParse(t, archiveOf(t, rows, texts, styles), Options{})
	})
}

func archiveOf(t testing.TB, rows, texts, styles string) []byte {
	var saved bytes.Buffer
	archive := zip.NewWriter(&saved)
	for _, part := range [][2]string{
		{"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`},
		{"_rels/.rels", `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r" Type="` + excelize.SourceRelationshipOfficeDocument + `" Target="xl/workbook.xml"/></Relationships>`},
		{"xl/workbook.xml", `<workbook xmlns="` + excelize.NameSpaceSpreadSheet.Value + `" xmlns:r="` + excelize.SourceRelationship.Value + `"><sheets><sheet name="a" sheetId="1" r:id="r"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r" Target="worksheets/sheet1.xml"/></Relationships>`},
		{"xl/worksheets/sheet1.xml", "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"},
		{"xl/sharedStrings.xml", `<sst xmlns="` + excelize.NameSpaceSpreadSheet.Value + `">` + texts + "</sst>"},
		{"xl/styles.xml", `<styleSheet xmlns="` + excelize.NameSpaceSpreadSheet.Value + `">` + styles + "</styleSheet>"},
	} {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: part[0]})
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(w, part[1])
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return saved.Bytes()
}
