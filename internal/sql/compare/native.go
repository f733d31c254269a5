package compare

import (
	"math"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// nativeTolerance is how far apart, relatively, two floats in Native answers may be.
const nativeTolerance = 1e-9

// Native is the shape of an answer to SQL that Spotcheck did not compile: a multiset, with
// floats compared to nine digits, since nothing is known of how they were computed.
//
// Given the columns of a second answer too, it allows for rounding only where both have a float.
// Otherwise a provider could loosen the comparison by the types that it claims.
func Native(columns []value.Column, others ...value.Column) Shape {
	tolerance := &Tolerance{}
	columns = slices.Clone(columns)
	for i, c := range columns {
		columns[i].Type = value.Of(c.Type.Kind) // 7.00 is 7, whatever scale each copy declares
		if c.Type.Kind != value.Float || i < len(others) && others[i].Type.Kind != value.Float {
			tolerance.Exact = append(tolerance.Exact, i)
			continue
		}
		tolerance.Inexact = append(tolerance.Inexact, Inexact{Column: i, Admits: func(honest value.Row, v value.Value) bool {
			x, y := honest[i].Float64(), v.Float64()
			return honest[i].Valid && v.Valid && math.Abs(x-y) <= nativeTolerance*min(math.Abs(x), math.Abs(y))
		}})
	}
	if len(tolerance.Inexact) == 0 {
		tolerance = nil
	}
	return Shape{Columns: columns, Visible: len(columns), Tolerance: tolerance}
}
