package database

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestMySQLColumn(t *testing.T) {
	enum := value.Type{Kind: value.Text, Meaning: value.Meaning{Class: value.Enum, Name: "enum", Labels: `{"a b",c}`}}
	for _, c := range []struct {
		declared, collation string
		want                column
	}{
		{"int(10) unsigned", "", column{}},
		{"bigint unsigned", "", column{}},
		{"float(7,4)", "", column{cast: "DOUBLE", isSingle: true, meaning: value.Meaning{Class: value.Real}}},
		{"bit(63)", "", column{cast: "UNSIGNED", as: value.Of(value.Bigint)}},
		{"bit(64)", "", column{cast: "UNSIGNED", as: value.Decimal(20, 0)}},
		{"time(3)", "", column{as: value.Of(value.TimeOfDay)}},
		{"varchar(9)", dialect.MariaDB.Collation(), column{}},
		{"varchar(9)", "utf8mb4_general_ci", column{collation: collationRef{id: "utf8mb4_general_ci", sql: "utf8mb4_general_ci"}}},
		{"enum('a b','c')", "utf8mb4_general_ci", column{as: enum}},
	} {
		if got := mySQLColumn(c.declared, c.collation); got != c.want {
			t.Errorf("%s %s: got %+v, want %+v", c.declared, c.collation, got, c.want)
		}
	}
}

func TestSingleText(t *testing.T) {
	for sent, want := range map[string]string{
		"0.10000000149011612": "0.1", "1.2345679e+08": "123456792", "-0.5": "-0.5", "3.4028234663852886e+38": "3.4028235e+38", "NaN": "NaN",
	} {
		if got := singleText(sent); got != want {
			t.Errorf("%s: got %s, want %s", sent, got, want)
		}
	}
}

func TestSingleTextKeepsEveryFloatAndItsOrder(t *testing.T) {
	widened := func(f float32) float64 {
		parsed, _ := strconv.ParseFloat(singleText(value.Double(float64(f)).Text), 64)
		return parsed
	}
	for bits := uint32(1); bits < math.Float32bits(math.MaxFloat32); bits += 100_003 {
		f, next := math.Float32frombits(bits), math.Float32frombits(bits+1)
		if float32(widened(f)) != f || widened(f) >= widened(next) {
			t.Fatalf("%v and %v became %v and %v", f, next, widened(f), widened(next))
		}
	}
}

func TestColumnsThatShareACaveatShareANote(t *testing.T) {
	var notes []string
	columns := []column{{name: "a", caveat: "is odd"}, {name: "b"}, {name: "c", caveat: "is big"}, {name: "d", caveat: "is odd"}}
	noteCaveats(columns, func(note string) { notes = append(notes, note) })
	if want := []string{`each of the columns "a", "d" is odd`, `column "c" is big`}; !slices.Equal(notes, want) {
		t.Errorf("got %q", notes)
	}
}

func TestRetyping(t *testing.T) {
	var described []value.Column
	var rows []value.Row
	columns := []column{{name: "f", isSingle: true}, {name: "at", as: value.Of(value.TimeOfDay)}}
	receive := retyping(columns, func(columns []value.Column) (value.Sink, error) {
		described = columns
		return func(row value.Row) error {
			rows = append(rows, row)
			return nil
		}, nil
	})
	sent := []value.Column{{Name: "CAST(f)", Type: value.Of(value.Float)}, {Name: "at", Type: value.Of(value.Opaque)}}
	if _, err := receive(sent[:1]); !errors.As(err, new(*value.MalformedError)) {
		t.Errorf("a result that lacks a column: got %v", err)
	}
	sink, err := receive(sent)
	if err == nil {
		err = value.Rows([]value.Row{{value.String("0.10000000149011612"), value.String("09:30:00")}, {{}, {}}})(sink)
	}
	want := []value.Column{{Name: "f", Type: value.Of(value.Float)}, {Name: "at", Type: value.Of(value.TimeOfDay)}}
	if err != nil || !slices.Equal(described, want) || fmt.Sprint(rows) != "[[0.1 09:30:00] [NULL NULL]]" {
		t.Errorf("got %v, %v, %v", described, rows, err)
	}
}

func TestATablesNameIsQuotedInCatalogQueries(t *testing.T) {
	got, err := aboutTable(dialect.PostgreSQL, "@schema, @name, @quoted", tree.TableName{Schema: "@name", Name: `o'b"`})
	if want := `('@name' COLLATE "C"), ('o''b"' COLLATE "C"), ('"@name"."o''b"""' COLLATE "C")`; got != want || err != nil {
		t.Errorf("got %s, %v, want %s", got, err, want)
	}
}
