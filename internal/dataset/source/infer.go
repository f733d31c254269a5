package source

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// family is a set of spellings that can share a column.
type family struct {
	kind      value.Kind
	spellings []spelling
}

var families = []family{
	{value.Numeric, []spelling{plainNumber, pointGrouped, commaNumber, groupedNumber, floatNumber, bareExponent}},
	{value.Date, []spelling{isoDate, isoTimestamp, zonedTimestamp, localDate}},
	{value.TimeOfDay, []spelling{timeOfDay}},
	{value.Boolean, []spelling{truthValue}},
	{value.UUID, []spelling{uuidText}},
	{value.Bytea, []spelling{hexBytes}},
	{value.Text, []spelling{word, code}},
}

// inferType sets the column's type. table is what all the columns show of their decimal separators.
func (c *column) inferType(table separators) (note string, err error) {
	if c.conflict != nil {
		return "", c.conflict
	}
	kind := c.Type.Kind
	if e := c.notTimeOfDay; e != nil && !c.declared {
		kind = value.Text
		note = fmt.Sprintf("%s: column %s can only be selected, grouped and cast to text, because row %d holds %s, which is no time of day",
			e.file, value.Quote(c.Name), e.line, value.Quote(e.text))
		if !c.isPlain {
			c.Type.Meaning = value.Meaning{Class: value.Other, Name: "time"}
		}
	}
	if kind == "" {
		kind, note = c.family()
		if kind == value.TimeOfDay { // 12:30 could also be minutes and seconds, or a score
			kind = value.Text
			note = fmt.Sprintf("column %s is text, and sorts as text: for times of day, give it the type time in columns", value.Quote(c.Name))
		}
		if kind != value.Text && c.first[missingMark] != nil {
			return "", c.ambiguous(c.first[missingMark], "is not like the column's other values: "+
				"if it marks a missing value, list it in nullValues; if it is data, give the column the type text in columns")
		}
	}
	switch {
	case c.isNested:
		note = fmt.Sprintf("column %s has arrays of several dimensions, so it can only be selected, grouped and cast to text",
			value.Quote(c.Name))
		c.Type.Meaning = value.Meaning{Class: value.Other, Name: c.Type.Describe()}
	case c.Type.Class == value.Packed:
	case c.Type.Class == value.Scaled:
		c.Type.Class = ""
		err = c.inferNumber(table)
		c.keepPlaces()
	case kind.IsNumber():
		err = c.inferNumber(table)
	case kind.IsTime():
		if err = c.inferTime(); c.isEndless {
			c.Type = value.Type{Kind: value.Bigint, Meaning: value.Meaning{Class: value.Endless, Of: c.Type.Kind}}
		}
	default:
		c.Type.Kind = kind
	}
	c.fastDigits = 0
	if c.Type == value.Of(value.Integer) || c.Type == value.Of(value.Bigint) {
		c.setFastDigits(math.MaxInt)
	}
	return note, err
}

func (c *column) family() (kind value.Kind, note string) {
	for _, family := range families {
		e := c.seen(family.spellings...)
		switch {
		case e == nil:
		case kind != "":
			return value.Text, fmt.Sprintf("%s: column %s is text because line %d holds %s",
				e.file, value.Quote(c.Name), e.line, value.Quote(e.text))
		default:
			kind = family.kind
		}
	}
	if e := c.first[word]; e != nil && unreadSpelling.MatchString(e.text) {
		note = fmt.Sprintf("column %s is text, and sorts as text, because %s is not written as a plain number or date",
			value.Quote(c.Name), value.Quote(e.text))
	}
	return cmp.Or(kind, value.Text), note
}

func (c *column) inferNumber(table separators) error {
	if err := c.chooseSeparator(table); err != nil {
		return err
	}
	if e := c.first[bareExponent]; e != nil && c.first[floatNumber] == nil && c.places == 0 {
		return c.ambiguous(e, "may be a code or a number: give the column the type text or double precision in columns")
	}
	if c.Type.Kind == value.Numeric && !c.fitsNumeric() {
		c.places = c.significantPlaces
	}
	fits := c.fitsNumeric()
	switch {
	case c.Type.Kind != "" && c.Type != value.Of(value.Numeric):
	case c.Type.Kind == "" && c.tooPrecise == nil && (c.seen(floatNumber, bareExponent) != nil || !fits):
		c.Type = value.Of(value.Float)
	case !fits:
		return c.ambiguous(cmp.Or(c.tooPrecise, c.seen(floatNumber, bareExponent, plainNumber, pointGrouped, commaNumber, code)),
			"and the column's other values need more than %d digits, or %d after the point: give the column the type double precision, "+
				"which rounds, or text",
			value.MaxPrecision, value.MaxScale)
	case c.places > 0 || c.past64 || c.Type.Kind != "":
		c.Type = value.Decimal(max(1, c.whole+c.places), c.places)
	case c.past32:
		c.Type = value.Of(value.Bigint)
	default:
		c.Type = value.Of(value.Integer)
	}
	return nil
}

// keepPlaces makes room for each value's own count of places, if the values differ in that.
func (c *column) keepPlaces() {
	switch t := &c.Type; {
	case c.fewestPlaces-1 == t.Scale || t.Scale == 0:
	case t.Precision+2 > value.MaxPrecision || t.Scale+2 > value.MaxScale:
		t.Class = value.Uneven
	default:
		t.Precision, t.Scale, t.Class = t.Precision+2, t.Scale+2, value.Scaled
	}
}

func (c *column) fitsNumeric() bool {
	return c.whole+c.places <= value.MaxPrecision && c.places <= value.MaxScale
}

func (c *column) inferTime() error {
	if local := c.first[localDate]; local != nil && c.order == "" {
		if c.dayFirst == c.monthFirst {
			return c.ambiguous(local, "may have the day or the month first: set dateOrder to DMY or MDY")
		}
		c.order = MonthFirst
		if c.dayFirst {
			c.order = DayFirst
		}
	}
	switch unzoned := c.seen(isoTimestamp, localDate); {
	case c.Type.Kind != "":
	case c.first[zonedTimestamp] != nil && unzoned != nil:
		return c.ambiguous(unzoned, "has no time zone, and other values have: give the column the type timestamptz in columns to read it as UTC")
	case c.first[zonedTimestamp] != nil:
		c.Type = value.Of(value.Timestamptz)
	case c.first[isoTimestamp] != nil || c.hasClock:
		c.Type = value.Of(value.Timestamp)
	default:
		c.Type = value.Of(value.Date)
	}
	return nil
}
