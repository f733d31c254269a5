package source

import (
	"cmp"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// separators is what a column's numbers show of their decimal separator. It is a stored format.
type separators struct {
	// Point and Comma are set by a number that can have no other, such as 1.5 or 1.234,56.
	Point bool `json:"point,omitempty"`
	Comma bool `json:"comma,omitempty"`
	// BeforePoint and BeforeComma are the most digits before the mark in numbers that can be read both ways, such as 1.234 and 1,234.
	BeforePoint int `json:"beforePoint,omitempty"`
	BeforeComma int `json:"beforeComma,omitempty"`
	// IsPadded is set if one of those ends in a zero, as 12.500 does.
	IsPadded bool `json:"padded,omitempty"`
}

// observe notes a number of one of the spellings that have a point or a comma. It returns the number, unless that depends on the separator.
func (s *separators) observe(text string, spelt spelling) (n value.Number, isSettled bool) {
	byPoint, asPoint := value.SplitNumber(pointDecimal(text, "."))
	byComma, asComma := value.SplitNumber(pointDecimal(text, ","))
	switch {
	case spelt == pointGrouped:
		s.BeforePoint, s.IsPadded = max(s.BeforePoint, len(byPoint.Whole)), s.IsPadded || strings.HasSuffix(text, "0")
		return n, false
	case spelt == commaNumber && asPoint:
		s.BeforeComma = max(s.BeforeComma, len(byComma.Whole))
		return n, false
	case asPoint && !asComma:
		s.Point = true
		return byPoint, true
	default:
		s.Comma = s.Comma || !asPoint
		return byComma, true
	}
}

// chooseSeparator settles how the column's numbers are read. table is what all the table's columns show.
func (c *column) chooseSeparator(table separators) error {
	const advice = `set decimalSeparator to "." or ",", or give the column the type text in columns`
	own, marked := c.separators, c.seen(commaNumber, groupedNumber)
	// Nobody writes both 12.500 and 336 if the point is decimal.
	suggestsGroups := c.commaIsDecimal || own.IsPadded && c.fewestPlaces == 1
	switch {
	case c.separator != "":
		return nil
	case own.Point && own.Comma:
		return c.ambiguous(marked, "and the column's other values have both decimal commas and decimal points: correct them, "+
			"or give the column the type text in columns")
	case own.Comma, !own.Point && own.BeforeComma > 0 && own.BeforePoint == 0 && table.Comma && !table.Point:
		c.separator = ","
	case !own.Point && own.BeforeComma > 0:
		return c.ambiguous(c.first[commaNumber], "may have a decimal comma or a thousands separator: "+advice)
	case !own.Point && own.BeforePoint > 0 && (table.Comma || suggestsGroups && !table.Point):
		return c.ambiguous(c.first[pointGrouped], "may have a thousands separator or a decimal point: "+advice)
	case marked != nil:
		c.separator = "."
	}
	const groupDigits = 3
	for mark, before := range map[string]int{".": own.BeforePoint, ",": own.BeforeComma} {
		if before > 0 && mark == cmp.Or(c.separator, ".") {
			c.whole, c.places, c.significantPlaces = max(c.whole, before), max(c.places, groupDigits), max(c.significantPlaces, groupDigits)
		} else if before > 0 {
			c.whole = max(c.whole, before+groupDigits)
		}
	}
	return nil
}
