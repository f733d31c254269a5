package arrowio_test

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func sample(t testing.TB) (columns []value.Column, rows []value.Row, stream []byte) {
	rows = []value.Row{nil, nil}
	for _, cell := range [][2]string{
		{"boolean", "true"}, {"smallint", "-3"}, {"bigint", "-9223372036854775808"}, {"numeric(38,2)", "-1000000000000000000000005.10"},
		{"float8", "NaN"}, {"text", "(null)"}, {"date", "0001-01-01"}, {"timestamp", "9999-12-31T23:59:59.999999"},
		{"timestamptz", "1969-12-31T23:59:59.5Z"}, {"uuid", "80000000-0000-4000-8000-000000000001"}, {"bytea", `\x00ff`},
	} {
		kind, _ := value.ParseType(cell[0])
		columns, rows[0], rows[1] = append(columns, value.Column{Name: cell[0], Type: kind}), append(rows[0], value.String(cell[1])),
			append(rows[1], value.Value{})
	}
	var out bytes.Buffer
	w := arrowio.NewStream(&out, columns)
	if err := errors.Join(value.Rows(rows)(w.Write), w.Close()); err != nil {
		t.Fatal(err)
	}
	return columns, rows, out.Bytes()
}

func read(stream []byte) (columns []value.Column, rows []value.Row, err error) {
	rows, err = value.Collect(func(sink value.Sink) error {
		return arrowio.ReadStream(bytes.NewReader(stream), value.Described(func(described []value.Column) (value.Sink, error) {
			columns = described
			return sink, nil
		}))
	})
	return columns, rows, err
}

func TestEveryTypeSurvives(t *testing.T) {
	columns, rows, stream := sample(t)
	if gotColumns, got, err := read(stream); err != nil || !reflect.DeepEqual(got, rows) || !reflect.DeepEqual(gotColumns, columns) {
		t.Errorf("got %v %v, %v", gotColumns, got, err)
	}
}

func TestAStreamCutAnywhereIsAnError(t *testing.T) {
	_, _, stream := sample(t)
	for n := range stream {
		if _, _, err := read(stream[:n]); err == nil {
			t.Errorf("the first %d of %d bytes pass for a whole answer", n, len(stream))
		}
	}
}

func TestAnyByteChangedIsSurvived(t *testing.T) {
	_, _, stream := sample(t)
	for at := range stream {
		for _, b := range []byte{0x7f, 0xff} {
			changed := bytes.Clone(stream)
			changed[at] = b
			if _, _, err := read(changed); err != nil && !errors.As(err, new(*value.MalformedError)) {
				t.Errorf("byte %d: %v", at, err)
			}
		}
	}
}

func FuzzReadStream(f *testing.F) {
	_, _, stream := sample(f)
	f.Add(stream)
	f.Fuzz(func(t *testing.T, stream []byte) {
		rows := 0
		err := arrowio.ReadStream(bytes.NewReader(stream), func([]value.Column) (value.Sink, error) {
			return func(value.Row) error {
				rows++
				if rows > 1000 {
					return &value.MalformedError{}
				}
				return nil
			}, nil
		})
		if err != nil && !errors.As(err, new(*value.MalformedError)) {
			t.Errorf("%v is not classed as the provider's fault", err)
		}
	})
}
