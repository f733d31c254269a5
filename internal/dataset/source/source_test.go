package source_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// load formats a file's table as "name type, …: rows". It panics if guessing the types changes anything.
func load(name, content string, o source.Options) (string, error) {
	read := func(open func(...source.Input) (*source.Table, error)) (table string, notes []string, err error) {
		inputs, _, err := source.Files(fstest.MapFS{name: {Data: []byte(content)}}, name)
		if err != nil {
			return "", nil, err
		}
		t, err := open(inputs...)
		if err != nil {
			return "", nil, err
		}
		rows, err := value.Collect(t.Rows)
		if errors.Is(err, source.ErrRetyped) {
			rows, err = value.Collect(t.Rows)
		}
		if err != nil {
			return "", nil, err
		}
		var columns []string
		for _, c := range t.Columns {
			columns = append(columns, c.Name+" "+c.Type.String())
		}
		return strings.Join(columns, ", ") + ": " + fmt.Sprint(rows), t.Notes, nil
	}
	ctx := context.Background()
	table, notes, err := read(func(in ...source.Input) (*source.Table, error) { return source.Read(ctx, o, in...) })
	for head := range 3 {
		guessed, guessedNotes, guessedErr := read(func(in ...source.Input) (*source.Table, error) { return source.Guess(ctx, head, o, in...) })
		if got, want := fmt.Sprint(guessed, guessedNotes, guessedErr), fmt.Sprint(table, notes, err); got != want {
			panic(fmt.Sprintf("%.200q, guessed from %d rows: got %.200s, want %.200s", content, head, got, want))
		}
	}
	return table, err
}

func encoded(e encoding.Encoding, text string) string {
	out, _ := e.NewEncoder().String(text)
	return out
}

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

const clean = "code,name,price,day\n007,Zoë,1.50,2024-01-31\n,,,\n010,\"a, €\",-20.25,2024-02-01\n"

var saved = map[string]string{
	"bom.csv":        "\xef\xbb\xbf" + clean,
	"utf16.csv":      encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
	"utf16be.csv":    encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
	"rows_trail.csv": strings.Replace(strings.ReplaceAll(clean, "\n", ",\n"), ",\n", "\n", 1),
	"head_trail.csv": strings.Replace(clean, "\n", ",\n", 1),
	"months.csv":     strings.NewReplacer("2024-01-31", "31 Jan 2024", "2024-02-01", `"February 1, 2024"`).Replace(clean),
	"copy.tsv":       "code\tname\tprice\tday\n007\tZoë\t1.50\t2024-01-31\n\\N\t\\N\t\\N\t\\N\n010\ta, €\t-20.25\t2024-02-01\n",
	"crlf.csv":       strings.ReplaceAll(clean, "\n", "\r\n"),
	"cr.csv":         strings.ReplaceAll(clean, "\n", "\r"),
	"unended.csv":    strings.TrimSuffix(clean, "\n"),
	"blank.csv":      "\n" + strings.ReplaceAll(clean, "\n", "\n\n \n"),
	"title.csv":      "Price list, 2024\n\n" + clean,
	"padded.csv":     "Price list,,,\n,,,\n" + clean + ",,,\n,,,\n",
	"trailing.csv":   strings.ReplaceAll(clean, "\n", ",\n"),
	"spaces.csv":     " Code , NAME,price ,day\n 007, Zoë\u00a0, 1.50 ,2024-01-31\n , , , \n010, \"a, €\" ,-20.25, 2024-02-01\n",
	"semicolons.csv": "sep=;\ncode;name;price;day\n007;Zoë;1,50;31.01.2024\n;;;\n010;a, €;-20,25;01.02.2024\n",
	"american.txt":   "code\tname\tprice\tday\n007\tZoë\t1.5\t1/31/2024\n\t\t\t\n010\ta, €\t-20.25\t2/1/2024\n",
	"quoted.csv": "\"code\",\"name\",\"price\",\"day\"\n\"007\",\"Zoë\",\"1.50\",\"2024-01-31\"\n,,\"\",\"\"\n\"010\",\"a, " +
		"€\",\"-20.25\",\"2024-02-01\"\n",
	"zipped.csv.gz": zipped(clean),
	"lines.jsonl.gz": zipped(`{"code":"007","name":"Zo\u00eb","price":1.5,"day":"2024-01-31"}` + "\n{}\n\n" +
		`{"day":"2024-02-01","price":-20.25,"name":"a, €","code":"010"}`),
	"misnamed.export": zipped(clean),
}

func TestAFileAsPeopleSaveItLoadsAsTheCleanOne(t *testing.T) {
	const want = "code text, name text, price numeric(4,2), day date: [[007 Zoë 1.50 2024-01-31] [NULL NULL NULL NULL] [010 a, " +
		"€ -20.25 2024-02-01]]"
	saved["clean.csv"] = clean
	for name, content := range saved {
		if got, err := load(name, content, source.Options{}); got != want || err != nil {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}

func TestNothingIsDroppedRoundedOrGuessed(t *testing.T) {
	declare := func(name string, t value.Type) source.Options {
		return source.Options{Declared: []value.Column{{Name: name, Type: t}}}
	}
	many := "k,x\n" + strings.Repeat("a,1\n", 100_000)
	turkish, totalled := encoded(charmap.Windows1254, "k,s\n1,Işıl Yılmaz\n"), "id,city,paid\n1,Köln,10\n2,Oslo,20\n,Total,30\n"
	const inches = "id\titem\tqty\n1\t\"Jumbo pipe\t5\n2\telbow\t7\n3\those 20\"\t9\n4\tvalve\t11\n"
	for _, c := range []struct {
		content string
		options source.Options
		want    string
	}{
		{content: ",a,a,a_2\n1,2,3,4\n", want: "column1 integer, a integer, a_3 integer, a_2 integer: [[1 2 3 4]]"},
		{content: "a,b,c\n9007199254740993,-2147483648,9223372036854775808\n",
			want: "a bigint, b integer, c numeric(19,0): [[9007199254740993 -2147483648 9223372036854775808]]"},
		{content: "a,b\n\"\",\" x\n\"\"\"\n", want: "a text, b text: [[  x\n\"]]"},
		{content: "a,b,c\n1e-3,TRUE,2024-03-10 02:30:00+08\n",
			want: "a double precision, b boolean, c timestamptz: [[0.001 true 2024-03-09T18:30:00Z]]"},
		{content: "a,b\n", want: "a text, b text: []"},
		{content: "x\n1,5\n2,25\n", options: source.Options{DecimalSeparator: ","}, want: "x numeric(3,2): [[1.50] [2.25]]"},
		{content: many + "a,2.5\n", want: "k text, x numeric(2,1): [[a 1.0]"},
		{content: many + "a,A12\n", want: "k text, x text: [[a 1]"},
		{content: "ip,phone\n10.100.200.123,+441234567890\n", want: "ip text, phone text"},

		{content: many + "a,N\n",
			want: `line 100002, column "x": "N" is not like the column's other values: if it marks a missing value, list it in nullValues`},
		{content: "k,x\na,1\nb,N\n", options: source.Options{NullValues: []string{"N"}}, want: "x integer: [[a 1] [b NULL]]"},
		{content: "k,x\na,1\nb,N\n", options: declare("X", value.Of(value.Text)), want: "x text: [[a 1] [b N]]"},
		{content: "k,d\na,03/04/2024\n", want: `line 2, column "d": "03/04/2024" may have the day or the month first: set dateOrder`},
		{content: "k,d\na,03/04/2024 1:05 PM\n", options: source.Options{DateOrder: source.MonthFirst}, want: "[[a 2024-03-04T13:05:00]]"},
		{content: "k,x\na,\"1,234\"\n", want: "set decimalSeparator"},
		{content: "k,x\na,\"1,234\"\nb,5.5\n", options: source.Options{DecimalSeparator: "."}, want: "[[a 1234.0] [b 5.5]]"},
		{content: "x;y\n1,5;1.234\n", want: `column "y": "1.234" may have a thousands separator`},
		{content: "x;y\n1,5;1.234\n", options: source.Options{DecimalSeparator: ","}, want: "[[1.5 1234]]"},
		{content: "k,t\na,2024-01-01 10:00\nb,2024-01-01 10:00Z\n", want: "has no time zone"},
		{content: "k,x\na,1.005\n", options: declare("x", value.Decimal(5, 2)), want: `line 2, column "x": "1.005" is not a valid numeric(5,2)`},
		{content: "k,x\na,1e300\nb,0.12345678901234567891\n", want: "need more than 38 digits"},
		{content: "k,x\na,1\n", options: declare("y", value.Of(value.Text)),
			want: `column "y": it is listed in columns, but the source has only "k", "x"`},
		{content: "k,x\na,1\nb\nc,3\n", want: "line 3: it has 1 fields and the header 2"},
		{content: "k,x\na,1\nb,\"2\n", want: "line 3: a quote is opened and never closed"},
		{content: "1,2\n3,4\n", want: "set headerLine"},
		{content: "1,2\n3,4\n", options: source.Options{HeaderLine: new(0)}, want: "column1 integer, column2 integer: [[1 2] [3 4]]"},
		{content: "x\n1\n\n2\n", want: "line 3: an empty line in a file of one column may be a NULL"},
		{content: "x\n1\n\n2\n\n", options: source.Options{BlankLines: source.NullBlankLines}, want: "[[1] [NULL] [2]]"},
		{content: "k,s\na,é\nb,\xe9\n", want: "line 3: it is not UTF-8: save the file as that, or set encoding"},
		{content: many + "b,\xe9\n", want: "line 100002: it is not UTF-8"},
		{content: turkish, want: "line 2: it is not UTF-8"},
		{content: turkish, options: source.Options{Encoding: "windows-1254"}, want: "[[1 Işıl Yılmaz]]"},
		{content: turkish, options: source.Options{Encoding: "Turkish"}, want: "no known encoding"},
		{content: encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "k,s\n"), want: "set encoding to UTF-16LE"},

		{content: inches, want: "line 2: a quote is opened here and closed on line 4"},
		{content: strings.ReplaceAll(inches, "\t", ","), want: "set quoting"},
		{content: inches, options: source.Options{Quoting: source.NoQuoting},
			want: `[[1 "Jumbo pipe 5] [2 elbow 7] [3 hose 20" 9] [4 valve 11]]`},
		{content: "id\titem\n1\t\"Jumbo\" pipe\n", want: `[[1 "Jumbo" pipe]]`},
		{content: "id,to,n\n1,\"High St, 5\nOslo, N\",2\n", want: "[[1 High St, 5\nOslo, N 2]]"},
		{content: "id\tp\n1\t\\N\n2\tC:\\\\tmp\n3\t\"a\\tb\n4\t\n", want: "[[1 NULL] [2 C:\\tmp] [3 \"a\tb] [4 ]]"},
		{content: "id\tp\n2\tC:\\\\tmp\n", want: "line 2: its backslashes may be escapes"},
		{content: "id\tp\n2\tC:\\tmp\n", want: `[[2 C:\tmp]]`},

		{content: "day;shop;paid\n2024-06-19;north;15;\n2024-06-20;south;20;\n", want: "day date, shop text, paid integer:"},
		{content: "town;people\nKöln;1.084\nBonn;336\nUlm;12.500\n", want: `"1.084" may have a thousands separator`},
		{content: "town\tpeople\nKöln\t1.084\nBonn\t336\nUlm\t12.500\n", want: `"1.084" may have a thousands separator`},
		{content: "town,km\nKöln,1.084\nBonn,336\n", want: "km numeric(6,3): [[Köln 1.084] [Bonn 336.000]]"},
		{content: "id;paid\n1;1.234,56\n2;19,90\n3;2.000\n", want: "paid numeric(6,2): [[1 1234.56] [2 19.90] [3 2000.00]]"},
		{content: "id;paid\n1;(1.234,56)\n2;19,90-\n3;−5\n", want: "paid numeric(6,2): [[1 -1234.56] [2 -19.90] [3 -5.00]]"},
		{content: "id;see\n1;(5)\n2;7\n", want: "see text: [[1 (5)] [2 7]]"},
		{content: "id;paid\n1;1,234.56\n2;19.90\n3;20,000\n", want: "paid numeric(7,2): [[1 1234.56] [2 19.90] [3 20000.00]]"},
		{content: "id;paid\n1;1 234,56\n2;19,90\n", want: "paid numeric(6,2): [[1 1234.56] [2 19.90]]"},
		{content: "id;paid\n1;1.234.567\n2;1.234\n", want: "paid integer: [[1 1234567] [2 1234]]"},
		{content: "id;paid\n1;1.5\n2;19,90\n", want: "both decimal commas and decimal points"},
		{content: "id,due\n1,31 Jan 2024\n2,1. März 2024\n", want: "due date: [[1 2024-01-31] [2 2024-03-01]]"},
		{content: "id,due\n1,31-JAN-2024 1:05 PM\n", want: "due timestamp: [[1 2024-01-31T13:05:00]]"},

		{content: totalled, want: `line 4: it starts with "Total", so it may add up the rows above: set totals`},
		{content: "city;paid\nKöln;10\nOslo;20\nSumme;30\n;\n", want: "set totals"},
		{content: "city;paid\nKöln;10\nSubtotal;10\nOslo;20\n", want: "line 3: it starts with"},
		{content: totalled, options: source.Options{Totals: source.SkipTotals}, want: "[[1 Köln 10] [2 Oslo 20]]"},
		{content: totalled, options: source.Options{Totals: source.KeepTotals}, want: "[NULL Total 30]]"},
		{content: "firm,land,n\nShell,NL,1\nTotal,FR,2\n", want: "[Total FR 2]]"},

		{content: "a,b,c\n1,2,3\n", options: source.Options{Include: []string{"C", "a"}}, want: "a integer, c integer: [[1 3]]"},
		{content: "a,b,c\n1,2,3\n", options: source.Options{Include: []string{"d"}}, want: `column "d": it is listed in include`},
		{content: "spotcheck_id,x\n1,2\n", want: "rename"},
		{content: "", want: "it is empty"},
		{content: "PK\x03\x04", want: "save it as CSV"},
		{content: zipped(many)[:200], want: "damaged or cut short"},
		{content: "PAR1\x15junk", want: "cannot be read as Parquet"},
		{content: "{\"a\":1}\n[2]\n", want: "line 2: each line must be one JSON object"},
		{content: strings.Repeat("c,", source.MaxColumns) + "c\n", want: "may have 1000 columns"},
		{content: "k,s\na," + strings.Repeat("x", value.MaxRowBytes+1<<20), want: "line 2: the record is over the limit"},
	} {
		got, err := load("f", c.content, c.options)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%.60q: got %.200s, want %s", c.content, got, c.want)
		}
	}
}

func TestTheFirstRowsDoNotDecideATable(t *testing.T) {
	families := [][]string{
		{"1", "22", "-3", "007", "1.5", "1.250", `"1,5"`, "1e3", "4000000000", "N"},
		{"2024-01-31", "01/02/2024", "13/02/2024", "02/13/2024", "2024-01-31 10:00", "2024-01-31 10:00Z"},
		{"true", "x", "é", "1"},
	}
	rng, loaded := rand.New(rand.NewPCG(1, 1)), 0
	for range 600 {
		content, a, b := "a;b;\n", families[rng.IntN(3)], families[rng.IntN(3)]
		for range 4 {
			content += a[rng.IntN(1+rng.IntN(len(a)))] + ";" + append(b, "")[rng.IntN(len(b)+1)] + ";" + strings.Repeat("1", rng.IntN(9)/8) + "\n"
		}
		if _, err := load("f", content, source.Options{}); err == nil {
			loaded++
		}
	}
	if loaded < 200 {
		t.Errorf("only %d files load", loaded)
	}
}

// A space before each delimiter keeps a line off the fast path, and means nothing.
func TestPlainLinesSplitAsOthersDo(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		cells := make([]string, 2+rng.IntN(12))
		for i := range cells {
			cells[i] = "x!#-+"[:rng.IntN(6)]
		}
		cells[rng.IntN(len(cells))] = "y"
		o := source.Options{HeaderLine: new(0), Delimiter: ","}
		got, err := load("f", strings.Join(cells, ","), o)
		if want, _ := load("f", strings.Join(cells, " ,"), o); got != want || err != nil {
			t.Fatalf("%q: got %s, %v, want %s", cells, got, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, content := range saved {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if _, err := load("f", content, source.Options{}); err != nil && !errors.As(err, new(*source.Error)) {
			t.Errorf("%q: %v does not say where", content, err)
		}
	})
}
