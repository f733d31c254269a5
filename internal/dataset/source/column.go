package source

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// column gathers what a column's cells look like, settles its type, and then converts them.
type column struct {
	position int
	// routine is the most digits of a small integer that needs no looking at: it would teach
	// nothing new or, once the type is settled, it is canonical as it stands.
	routine int

	value.Column
	// native is the type that the format gives it, if any.
	native            value.Type
	declared, unnamed bool
	commaIsDecimal    bool
	nullValues        []string
	separator         string
	order             DateOrder

	// first holds the first cell of each spelling.
	first                         [spellings]*example
	whole, places                 int
	past32, past64                bool
	dayFirst, monthFirst, clocked bool
	// tooPrecise is a number that a float would round.
	tooPrecise *example
}

type example struct {
	place
	text string
}

func newColumn(position int, name string, field value.Column, h header, o Options) *column {
	c := &column{
		position: position, Column: value.Column{Name: name, Type: field.Type}, native: field.Type, unnamed: strings.TrimSpace(field.Name) == "",
		commaIsDecimal: h.commaIsDecimal, nullValues: o.NullValues, separator: o.DecimalSeparator, order: o.DateOrder,
	}
	if field.Type.Kind != "" || h.sparse { // these formats spell numbers in one way
		c.separator = ""
	}
	if at := slices.IndexFunc(o.Declared, func(d value.Column) bool { return strings.EqualFold(d.Name, name) }); at >= 0 {
		c.Type, c.declared = o.Declared[at].Type, true
	}
	if c.Type.Kind == value.Opaque {
		c.Type.Kind = value.Text
	}
	if c.Type.Precision > value.MaxPrecision {
		c.Type = value.Of(value.Numeric) // the values may fit, though the type does not
	}
	return c
}

func (c *column) isNull(x cell) bool {
	return x.origin == null || len(c.nullValues) > 0 && slices.Contains(c.nullValues, x.text)
}

func (c *column) isRoutine(x cell) bool {
	return len(x.text) <= c.routine && x.origin != literal && value.IsSmallInteger(x.text)
}

// setRoutine has no effect where a number may mark a missing value.
func (c *column) setRoutine(digits int) {
	if !slices.ContainsFunc(c.nullValues, value.IsSmallInteger) {
		c.routine = digits
	}
}

func (c *column) observe(x cell, at place) {
	if c.isNull(x) {
		return
	}
	if x.origin != literal && c.first[plainNumber] != nil && value.IsSmallInteger(x.text) {
		c.whole = max(c.whole, len(x.text))
		c.setRoutine(c.whole)
		return
	}
	text := strings.TrimSpace(x.text)
	if text == "" || c.Type.Kind == value.Text || c.first[word] != nil && c.Type.Kind == "" {
		return
	}
	read := text
	if c.separator != "" {
		read = pointDecimal(text, c.separator)
	}
	s, n := spell(read)
	if x.origin == literal && s <= truthValue && !c.declared {
		s = word
	}
	if c.first[s] == nil {
		c.first[s] = &example{at, strings.Clone(text)}
	}
	switch s {
	case commaNumber:
		n, _ = value.SplitNumber(pointDecimal(text, ","))
	case localDate:
		parts := dayMonthYear.FindStringSubmatch(text)
		c.dayFirst = c.dayFirst || atoi(parts[1]) > 12 || parts[2] == "."
		c.monthFirst, c.clocked = c.monthFirst || atoi(parts[3]) > 12, c.clocked || parts[5] != ""
	}
	c.measure(n, example{at, text})
}

func (c *column) measure(n value.Number, from example) {
	c.whole, c.places = max(c.whole, len(n.Whole)), max(c.places, n.Places)
	if len(n.Whole) > 9 {
		magnitude, err := strconv.ParseUint(n.Whole, 10, 64)
		if n.Negative {
			magnitude--
		}
		c.past32, c.past64 = c.past32 || err != nil || magnitude > math.MaxInt32, c.past64 || err != nil || magnitude > math.MaxInt64
	}
	const floatDigits = 15
	if digits := strings.Trim(n.Whole+n.Fraction, "0"); len(digits) > floatDigits && c.tooPrecise == nil {
		f, _ := strconv.ParseFloat(n.Whole+"."+n.Fraction, 64)
		if mantissa, _, _ := strings.Cut(strconv.FormatFloat(f, 'e', len(digits)-1, 64), "e"); strings.Replace(mantissa, ".", "", 1) != digits {
			c.tooPrecise = &example{from.place, strings.Clone(from.text)}
		}
	}
}

// seen returns the first cell of the first of these spellings that occurs.
func (c *column) seen(among ...spelling) *example {
	for _, s := range among {
		if c.first[s] != nil {
			return c.first[s]
		}
	}
	return nil
}

// isPadding is true of what a delimiter at the end of every line leaves.
func (c *column) isPadding() bool {
	return c.unnamed && !c.declared && c.Type.Kind == "" && c.first == [spellings]*example{}
}

func (c *column) hasDecimalCommas() bool {
	return c.commaIsDecimal && c.first[commaNumber] != nil && c.first[word] == nil
}

func (c *column) ambiguous(e *example, format string, args ...any) error {
	return &Error{File: e.file, Line: e.line, Column: c.Name, Problem: value.Quote(e.text) + " " + fmt.Sprintf(format, args...)}
}

// families are the spellings that can share a column.
var families = []struct {
	kind      value.Kind
	spellings []spelling
}{
	{value.Numeric, []spelling{plainNumber, pointGrouped, commaNumber, groupedNumber, floatNumber}},
	{value.Date, []spelling{isoDate, isoTimestamp, zonedTimestamp, localDate}},
	{value.Boolean, []spelling{truthValue}},
	{value.UUID, []spelling{uuidText}},
	{value.Bytea, []spelling{hexBytes}},
	{value.Text, []spelling{word, code}},
}

// settle fixes the column's type. commas says whether the table writes decimal commas anywhere.
func (c *column) settle(commas bool) (note string, err error) {
	kind := c.Type.Kind
	if kind == "" {
		kind, note = c.family()
		if kind != value.Text && c.first[missingMark] != nil {
			return "", c.ambiguous(c.first[missingMark], "is not like the column's other values: "+
				"if it marks a missing value, list it in nullValues; if it is data, give the column the type text in columns")
		}
	}
	switch {
	case kind.IsNumber():
		err = c.settleNumber(commas)
	case kind.IsTime():
		err = c.settleTime()
	default:
		c.Type = value.Of(kind)
	}
	c.routine = 0
	if c.Type.Kind == value.Integer || c.Type.Kind == value.Bigint {
		c.setRoutine(math.MaxInt)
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
	return cmp.Or(kind, value.Text), ""
}

func (c *column) settleNumber(commas bool) error {
	const settles = `set decimalSeparator to "." or ",", or give the column the type text in columns`
	if odd := c.seen(commaNumber, groupedNumber); c.separator == "" && odd != nil {
		if !c.commaIsDecimal || c.first[pointGrouped] != nil || c.first[groupedNumber] != nil {
			return c.ambiguous(odd, "may have a decimal comma or a thousands separator: "+settles)
		}
		c.separator = ","
	} else if c.separator == "" && commas && c.first[pointGrouped] != nil {
		return c.ambiguous(c.first[pointGrouped], "may have a thousands separator, since other columns have decimal commas: "+settles)
	}
	fits := c.whole+c.places <= value.MaxPrecision && c.places <= value.MaxScale
	switch {
	case c.Type.Kind != "" && c.Type != value.Of(value.Numeric):
	case c.Type.Kind == "" && c.tooPrecise == nil && (c.first[floatNumber] != nil || !fits):
		c.Type = value.Of(value.Float)
	case !fits:
		return c.ambiguous(cmp.Or(c.tooPrecise, c.seen(floatNumber, plainNumber, pointGrouped, commaNumber, code)),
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

func (c *column) settleTime() error {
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
	case c.first[isoTimestamp] != nil || c.clocked:
		c.Type = value.Of(value.Timestamp)
	default:
		c.Type = value.Of(value.Date)
	}
	return nil
}

// readsLike reports whether two settled columns make the same value of every cell.
func (c *column) readsLike(other *column) bool {
	return c.Column == other.Column && c.separator == other.separator && c.order == other.order
}

func (c *column) convert(x cell) (value.Value, error) {
	kind, text := c.Type.Kind, x.text
	switch {
	case c.isNull(x):
		return value.Value{}, nil
	case kind == value.Text:
		return value.Parse(c.Type, text)
	}
	switch text = strings.TrimSpace(text); {
	case text == "":
		return value.Value{}, nil
	case kind.IsNumber() && c.separator != "":
		text = pointDecimal(text, c.separator)
	case kind.IsTime():
		text = isoTime(text, c.order)
	}
	v, err := value.Parse(c.Type, text)
	if err != nil {
		err = errors.New(err.Error() +
			"; correct it, list it in nullValues if it marks a missing value, or give the column another type in columns")
	}
	return v, err
}
