package statement_test

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/statement"
)

func TestTextStaysTextInASpreadsheet(t *testing.T) {
	for text, marked := range map[string]bool{
		"acme": false, "marketing": false, "": false, "007": true, "1e5": true, "=1+1": true, "@a": true, "-a": true, "mar-1": true, "true": true,
	} {
		if got := statement.AsText(text); (got == "'"+text) != marked {
			t.Errorf("%q became %q", text, got)
		}
	}
}

var (
	noon       = time.Date(2026, 12, 3, 12, 0, 0, 0, time.UTC)
	one, fined = decimal.NewFromInt(1), decimal.NewFromInt(520)
)

func read(text string) (lines []statement.Line, err error) {
	err = statement.ReadLines(strings.NewReader(text), func(l statement.Line) { lines = append(lines, l) })
	return lines, err
}

func TestAStatementReadsAsItWasPrinted(t *testing.T) {
	lines := []statement.Line{
		{At: noon, Contract: "shop/terms", Provider: "007", ID: "1e5", Price: one, Currency: "=EUR"},
		{At: noon, Contract: "shop/terms", Provider: "007", ID: "1e5", Fine: fined, IsFine: true},
	}
	var printed strings.Builder
	if err := csv.NewWriter(&printed).WriteAll([][]string{statement.LineHeader, lines[0].Cells(), lines[1].Cells()}); err != nil {
		t.Fatal(err)
	}
	clean := printed.String()
	saved := "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n") + ",,,,,,\r\n"
	european := strings.Replace(strings.ReplaceAll(clean, ",", ";"), ";1;", ";1,0E+00;", 1)
	for _, text := range []string{clean, saved, european, strings.ReplaceAll(clean, ",", "\t"), strings.ReplaceAll(clean, "'", "")} {
		if got, err := read(text); err != nil || fmt.Sprint(got) != fmt.Sprint(lines) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"": "it is empty", "December\n" + clean: `line 1: there is no column "time"`,
		strings.Replace(clean, ",1,", `,"1,520",`, 1): `line 2: the price "1,520"`, clean[:len(clean)-6]: "line 3: it has 5 cells",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestDifferences(t *testing.T) {
	type (
		items = []statement.Item
		lines = []statement.Line
	)
	paid, signed := statement.Item{ID: "a", Answers: 1, Price: one}, statement.Line{At: noon, ID: "a", Price: one}
	fine, told := statement.Item{ID: "a", Fine: fined, Resolution: "Open"}, statement.Line{At: noon, ID: "a", Fine: fined, IsFine: true}
	caught, other := fine.Plus(statement.Item{Answers: 1}), statement.Line{At: noon, ID: "b", Price: one}
	day := func(answers int64) statement.Item {
		return statement.Item{Time: "2026-12-03", Answers: answers, Price: one}
	}
	for name, c := range map[string]struct {
		items
		lines
		want string
	}{
		"the same answer":         {items{paid}, lines{signed}, ""},
		"the same fine":           {items{caught}, lines{signed, told}, ""},
		"a fine by a later audit": {items{paid, fine.Plus(statement.Item{Price: one.Neg()})}, lines{signed, told}, ""},
		"an expired day":          {items{day(1)}, lines{other}, ""},
		"an expired fine":         {items{day(2), fine}, lines{signed, other, told}, ""},
		"an unpaid answer":        {items{paid}, lines{signed, other}, "b 0 1 the provider signed an answer"},
		"an unsigned answer":      {items{paid}, nil, "a 1 0 the books have an answer"},
		"an answer signed twice":  {items{paid}, lines{signed, signed}, "a 1 2 the provider signed 2 answers"},
		"another price":           {items{paid.Plus(statement.Item{Price: one})}, lines{signed}, "a 2 1 the prices differ"},
		"a held price":            {items{{ID: "a", Answers: 1, Held: one}}, lines{signed}, "a 0 1 the price is held"},
		"an untold fine":          {items{caught}, lines{signed}, "a 520 0 the books have a fine"},
		"an unknown fine":         {items{paid}, lines{signed, told}, "a 0 520 the provider was told"},
		"a longer day":            {items{day(1)}, lines{signed, other}, " 1 2 the books have 1 answers whose records have expired"},
	} {
		var comparison statement.Comparison
		for _, item := range c.items {
			comparison.AddItem(item)
		}
		for _, l := range c.lines {
			comparison.AddLine(l)
		}
		var got []string
		for _, d := range comparison.Differences() {
			got = append(got, fmt.Sprint(d.ID, " ", d.Books, " ", d.Statement, " ", d.Problem))
		}
		if len(got) != min(1, len(c.want)) || !strings.HasPrefix(strings.Join(got, ""), c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
