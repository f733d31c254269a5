package value

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// Value is one cell: NULL, which is the zero Value, or the canonical text of its type.
// Two values of one type are the same exactly when they are ==.
type Value struct {
	Text  string
	Valid bool
}

// Row is a tuple. A sink must copy a Row in order to keep it.
type Row []Value

// Sink receives a stream of rows. Its error ends the stream and is returned unchanged.
type Sink func(Row) error

// Stream sends rows to a sink.
type Stream func(Sink) error

var errNoMoreWanted = errors.New("no more rows are wanted")

// Pull gives a stream's rows one at a time. Once next has no more, it returns the error that ended them, if any. The caller must call stop.
func (s Stream) Pull() (next func() (row Row, ok bool, err error), stop func()) {
	var failure error
	pull, stop := iter.Pull(func(yield func(Row) bool) {
		failure = s(func(row Row) error {
			if !yield(row) {
				return errNoMoreWanted
			}
			return nil
		})
	})
	return func() (Row, bool, error) {
		row, ok := pull()
		return row, ok, failure
	}, stop
}

// Rows streams rows that are already in memory.
func Rows(rows []Row) Stream {
	return func(sink Sink) error {
		for _, row := range rows {
			if err := sink(row); err != nil {
				return err
			}
		}
		return nil
	}
}

// Collect reads a whole stream into memory.
func Collect(stream Stream) ([]Row, error) {
	var rows []Row
	err := stream(func(row Row) error {
		rows = append(rows, append(Row(nil), row...))
		return nil
	})
	return rows, err
}

// Pick returns the cells at the given positions.
func (r Row) Pick(positions []int) Row {
	picked := make(Row, len(positions))
	for i, at := range positions {
		picked[i] = r[at]
	}
	return picked
}

// TextBytes returns the total length of the cells' text.
func (r Row) TextBytes() (n int) {
	for i := range r {
		n += len(r[i].Text)
	}
	return n
}

// String wraps text that is already canonical.
func String(canonical string) Value { return Value{Text: canonical, Valid: true} }

// Int returns the canonical value of an integer.
func Int(n int64) Value { return String(strconv.FormatInt(n, 10)) }

// Double returns the canonical value of a float: its shortest text, with one zero and one NaN.
func Double(f float64) Value {
	switch magnitude := math.Abs(f); {
	case math.IsNaN(f):
		return String("NaN")
	case math.IsInf(f, 1):
		return String("Infinity")
	case math.IsInf(f, -1):
		return String("-Infinity")
	case f == 0:
		return String("0")
	case magnitude < 1e-4 || magnitude >= 1e15:
		return String(strconv.FormatFloat(f, 'e', -1, 64))
	default:
		return String(strconv.FormatFloat(f, 'f', -1, 64))
	}
}

// Single writes the shortest text that reads back as the same real.
func Single(f float64) Value {
	const firstExponent = 1e6 // where PostgreSQL starts to write a real with one
	shortest := String(strconv.FormatFloat(float64(float32(f)), 'e', -1, 32))
	if size := math.Abs(shortest.Float64()); size >= firstExponent && !math.IsInf(size, 0) {
		return shortest
	}
	return Double(shortest.Float64())
}

func (v Value) String() string {
	if !v.Valid {
		return "NULL"
	}
	return v.Text
}

// Int64 reads an integer. NULL reads as 0.
func (v Value) Int64() int64 {
	if n, err := strconv.Atoi(v.Text); err == nil { // Atoi is faster for short text
		return int64(n)
	}
	n, _ := strconv.ParseInt(v.Text, 10, 64)
	return n
}

// Float64 reads a number, to the nearest float. NULL reads as 0.
func (v Value) Float64() float64 {
	f, _ := strconv.ParseFloat(v.Text, 64)
	return f
}

// Decimal reads an exact number. NULL reads as 0.
func (v Value) Decimal() decimal.Decimal {
	d, _ := decimal.NewFromString(v.Text)
	return d
}

// Time reads a date or an instant, in UTC.
func (v Value) Time() time.Time {
	t, _, _ := parseTime(v.Text)
	return t
}

// Bytes reads a bytea.
func (v Value) Bytes() []byte {
	b, _ := parseBytes(v.Text)
	return b
}

// Compare orders two values of kind k as PostgreSQL does under byte-order collation:
// NULL after everything, and NaN after every other number.
func Compare(k Kind, a, b Value) int {
	switch {
	case a == b:
		return 0
	case !a.Valid:
		return 1
	case !b.Valid:
		return -1
	case k.IsInteger():
		return cmp.Compare(a.Int64(), b.Int64())
	case k == Numeric:
		return a.Decimal().Cmp(b.Decimal())
	case k == Float:
		return -cmp.Compare(-a.Float64(), -b.Float64()) // cmp puts NaN first
	case k.IsTime():
		return a.Time().Compare(b.Time())
	default:
		return strings.Compare(a.Text, b.Text)
	}
}
