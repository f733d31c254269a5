// Package finish makes the cells that the user sees from those that a provider returned. It does what engines would each do in their own
// way: a last quotient to PostgreSQL's number of places, or the text of an interval. It is data, so that it is stored with an answer.
//
// It may import only sql/value.
package finish

import (
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Output says how to finish one of an answer's visible columns.
type Output struct {
	Column int        `json:"column"`
	Type   value.Type `json:"type"`
	// Form is empty if only the type changes.
	Form Form `json:"form,omitempty"`
	// Formula computes a Numeric from other cells of the row. Where it is nil or has no value, the provider's cell is trimmed of zeros.
	Formula *Formula `json:"formula,omitempty"`
}

// Form is how a provider's cell holds a value.
type Form string

// The forms. Each but Numeric and Justified is a value.Class.
const (
	Numeric Form = "numeric"
	// Justified is an interval as its microseconds.
	Justified Form = "justified"
	Packed         = Form(value.Packed)
	Endless        = Form(value.Endless)
	Real           = Form(value.Real)
)

// Columns returns the columns with their finished types.
func Columns(returned []value.Column, outputs []Output) []value.Column {
	columns := slices.Clone(returned)
	for _, o := range outputs {
		columns[o.Column].Type = o.Type
	}
	return columns
}

// Rows streams the rows with their cells finished. They keep their hidden cells.
func Rows(returned value.Stream, outputs []Output) value.Stream {
	if !slices.ContainsFunc(outputs, func(o Output) bool { return o.Form != "" }) {
		return returned
	}
	return func(sink value.Sink) error {
		var finished value.Row
		return returned(func(row value.Row) error {
			finished = append(finished[:0], row...)
			for _, o := range outputs {
				if row[o.Column].Valid {
					finished[o.Column] = o.cell(row)
				}
			}
			return sink(finished)
		})
	}
}

func (o Output) cell(row value.Row) value.Value {
	switch v := row[o.Column]; o.Form {
	case Numeric:
		if n := o.Formula.of(row); n != nil {
			return value.String(n.Text('f'))
		}
		return value.String(v.Decimal().String())
	case Justified:
		return value.String(value.Justified(v.Int64()).String())
	case Packed:
		return value.String(value.Unpack(v).String())
	case Endless:
		return endless(o.Type.Kind, v.Int64())
	case Real:
		return value.Single(v.Float64())
	default:
		return v
	}
}

func endless(kind value.Kind, microseconds int64) value.Value {
	v, err := value.Instant(kind, time.UnixMicro(microseconds))
	switch {
	case err == nil:
		return v
	case microseconds < 0:
		return value.String("-infinity")
	default:
		return value.String("infinity")
	}
}
