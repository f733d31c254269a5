package source

import (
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
	native value.Type
	// offered is the current file's type for it, until that file shows a value. conflict is set if two files' types cannot be merged.
	offered   *value.Type
	conflict  error
	hasValues bool
	// spelt lists the ways in which headers write its name. The first is its name if another column's differs only in case.
	spelt                []string
	declared, unnamed    bool
	bytesAreText, inJSON bool
	commaIsDecimal       bool
	nullValues           []string
	separator            string
	order                DateOrder

	// first holds the first cell of each spelling.
	first [spellings]*example
	// places is the most that are written after the point, and significantPlaces the same without trailing zeros.
	whole, places, significantPlaces int
	past32, past64                   bool
	dayFirst, monthFirst, clocked    bool
	// tooPrecise is a number that a float would round.
	tooPrecise *example
	// notTimeOfDay is a value of a database's time type that is no time of day, such as 100:00:00.
	notTimeOfDay *example
	// afterWord counts the cells that have been looked at since the first word.
	afterWord int
}

type example struct {
	place
	text string
}

// newColumn is given the names of all the header's fields.
func newColumn(position int, field namedField, names []string, h header, o Options) *column {
	c := &column{
		position: position, Column: value.Column{Name: strings.ToLower(field.Name)}, spelt: []string{field.Name}, unnamed: field.unnamed,
		commaIsDecimal: h.commaIsDecimal, nullValues: o.NullValues, separator: o.DecimalSeparator, order: o.DateOrder,
	}
	if field.Type.Kind != "" || h.sparse { // these formats spell numbers in one way
		c.separator = ""
	}
	declared := make([]string, len(o.Declared))
	for i, d := range o.Declared {
		declared[i] = d.Name
	}
	if entry, ok := optionFor(field.Name, declared, names); ok {
		c.Type, c.declared = o.Declared[slices.Index(declared, entry)].Type, true
	}
	return c
}

// beginHeader takes note of how the next file describes the column.
func (c *column) beginHeader(field value.Column, h header) {
	c.inJSON = h.sparse
	c.bytesAreText = h.bytesMayBeText && field.Type.Kind == value.Bytea && c.declared && c.Type.Kind != value.Bytea
}

func (c *column) isNull(x cell) bool {
	return x.origin == null || len(c.nullValues) > 0 && c.marksNull(c.textOf(x))
}

// zeroDate is MySQL's mark for no date. In nullValues it stands for that date with any zero time too.
const zeroDate = "0000-00-00"

func (c *column) marksNull(text string) bool {
	if strings.HasPrefix(text, zeroDate) && strings.Trim(text, "0-:. T") == "" && slices.Contains(c.nullValues, zeroDate) {
		return true
	}
	return slices.Contains(c.nullValues, text)
}

func (c *column) textOf(x cell) string {
	if c.bytesAreText {
		return string(value.String(x.text).Bytes())
	}
	return x.text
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
	if c.offered != nil {
		c.acceptOffered(example{at, x.text})
	}
	if x.origin != literal && c.first[plainNumber] != nil && value.IsSmallInteger(x.text) {
		c.whole = max(c.whole, len(x.text))
		c.setRoutine(c.whole)
		return
	}
	text := strings.TrimSpace(c.textOf(x))
	if text == "" || c.Type.Kind == value.Text {
		return
	}
	if c.native.Kind == value.TimeOfDay && c.notTimeOfDay == nil {
		if _, err := value.Parse(c.native, text); err != nil {
			c.notTimeOfDay = &example{at, strings.Clone(text)}
		}
	}
	// One word makes the column text. A few more cells are looked at, to tell the user if the rest are numbers.
	const mostAfterWord = 1000
	if c.first[word] != nil && c.Type.Kind == "" {
		if c.afterWord == mostAfterWord {
			return
		}
		c.afterWord++
	}
	read := text
	if c.separator != "" {
		read = pointDecimal(text, c.separator)
	}
	s, n := spell(read)
	if x.origin == literal && s <= truthValue && !c.declared {
		s = word
	}
	if s == bareExponent && (c.inJSON || c.Type.Kind != "") {
		s = floatNumber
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
	c.significantPlaces = max(c.significantPlaces, len(n.Fraction))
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

// readsLike reports whether two settled columns make the same value of every cell.
func (c *column) readsLike(other *column) bool {
	return c.Column == other.Column && c.separator == other.separator && c.order == other.order
}

func (c *column) convert(x cell) (value.Value, error) {
	if c.isNull(x) {
		return value.Value{}, nil
	}
	kind, text := c.Type.Kind, c.textOf(x)
	if kind == value.Text {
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
	if err != nil && strings.HasPrefix(text, zeroDate) {
		return v, fmt.Errorf("%s is a zero date: to read it as NULL, list %q in nullValues", value.Quote(text), zeroDate)
	}
	if err != nil {
		err = errors.New(err.Error() +
			"; correct it, list it in nullValues if it marks a missing value, give the column another type in columns, or exclude it")
	}
	return v, err
}
