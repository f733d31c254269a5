package source_test

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/workbook"
)

// sheetOf returns a workbook whose first sheet has the rows from B2 on, after edit has had its way with it.
func sheetOf(t *testing.T, edit func(*excelize.File) error, rows ...[]any) string {
	book := excelize.NewFile()
	for i, row := range rows {
		cell, _ := excelize.CoordinatesToCellName(2, i+2)
		if err := book.SetSheetRow("Sheet1", cell, &row); err != nil {
			t.Fatal(err)
		}
	}
	if edit != nil {
		if err := edit(book); err != nil {
			t.Fatal(err)
		}
	}
	saved, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return saved.String()
}

func TestAWorkbookIsReadAsItsCSVWouldBe(t *testing.T) {
	formatted := func(format string) func(*excelize.File) error {
		return func(f *excelize.File) error {
			style, _ := f.NewStyle(&excelize.Style{CustomNumFmt: &format})
			return f.SetCellStyle("Sheet1", "C3", "C3", style)
		}
	}
	one := func(edit func(*excelize.File) error, x any) string {
		return sheetOf(t, edit, []any{"k", "x"}, []any{1, x})
	}
	twoSheets := one(func(f *excelize.File) error {
		_, _ = f.NewSheet("Q2")
		return f.SetSheetCol("Q2", "A1", &[]any{"y", 7})
	}, 5)
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	part, _ := archive.Create("xl/worksheets/sheet1.xml")
	_, _ = part.Write(make([]byte, workbook.MaxUnpackedBytes+1))
	_ = archive.Close()

	tenth := 0.1
	for _, c := range []struct {
		content string
		options source.Options
		want    string
	}{
		{
			content: sheetOf(t, func(f *excelize.File) error { return f.MergeCell("Sheet1", "B2", "E2") }, []any{"Invoices, 2024"}, nil,
				[]any{"Code", "Due", "Paid", "Open"}, []any{"007", time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC), tenth + 0.2, true}, nil,
				[]any{"010", time.Date(2024, 2, 1, 13, 5, 0, 0, time.UTC), 1234.5, false}),
			want: "code text, due timestamp, paid numeric(5,1), open boolean: [[007 2024-01-31T00:00:00 0.3 true] [010 2024-02-01T13:05:00 " +
				"1234.5 false]]",
		},
		{content: one(formatted("dd.mm.yyyy"), 45322), want: "x date: [[1 2024-01-31]]"},
		{content: one(func(f *excelize.File) error {
			_ = f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)})
			return formatted("d-mmm-yy")(f)
		}, 43860), want: "x date: [[1 2024-01-31]]"},
		{content: one(formatted(`#,##0" days";[Red]-#,##0`), 1234.56), want: "x numeric(6,2): [[1 1234.56]]"},
		{content: one(formatted("[h]:mm"), 1.25), want: "[[1 30:00:00]]"},
		{content: one(formatted("00000"), 1067), want: "x text: [[1 01067]]"},
		{content: one(nil, 1.084), options: source.Options{DecimalSeparator: ","}, want: "[[1 1.084]]"},
		{content: sheetOf(t, nil, []any{"k", "x"}, []any{"a", 10}, []any{"Total", 10}), want: `line 4: it starts with "Total"`},
		{content: twoSheets, want: `it has the sheets ["Sheet1" "Q2"]: set sheet`},
		{content: twoSheets, options: source.Options{Sheet: "q2"}, want: "y integer: [[7]]"},
		{content: twoSheets, options: source.Options{Sheet: "Q3"}, want: `it has no sheet "Q3"`},
		{content: one(func(f *excelize.File) error { return f.SetCellFormula("Sheet1", "C3", "B3*2") }, nil), want: "cell C3 has a formula"},
		{content: one(func(f *excelize.File) error { return f.SetCellValue("Sheet1", "XFD5000", 1) }, 1), want: "spans over"},
		{content: bomb.String(), want: "unpacks to over the limit"},
		{content: twoSheets[:len(twoSheets)/2], want: "cannot be read as an .xlsx workbook"},
	} {
		got, err := load("f.xlsx", c.content, c.options)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("got %.200s, want %s", got, c.want)
		}
	}
}
