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

// column observes a column's cells, infers its type from them, and then converts them.
type column struct {
	position int
	// fastDigits is the longest small integer that takes the fast path. While observing, such a cell adds nothing
	// to what is known. While converting, it is already canonical.
	fastDigits int

	value.Column
	// native is the type that the file format or the database gives the column, if any.
	native value.Type
	// fileType is the column's type in the current file, until that file's first value merges it into native.
	// conflict is set if two files' types cannot be merged.
	fileType  *value.Type
	conflict  error
	hasValues bool
	// spelt lists the ways in which headers write the name. The first is used if another column's name differs only in case.
	spelt                []string
	declared, unnamed    bool
	bytesAreText, inJSON bool
	commaIsDecimal       bool
	hasNumberCells       bool
	nullValues           []string
	separator            string
	separators           separators
	order                DateOrder

	// first holds the first cell of each spelling.
	first [spellings]*example
	// whole and places are the most digits seen before and after the point. significantPlaces leaves out trailing zeros.
	whole, places, significantPlaces int
	past32, past64                   bool
	dayFirst, monthFirst, hasClock   bool
	// tooPrecise is a number that a float would round.
	tooPrecise *example
	// notTimeOfDay is a value of a database's time type that is no time of day, such as 100:00:00.
	notTimeOfDay *example
	// fewestPlaces is one more than the fewest places seen, or 0. isEndless says that a time was infinite, and isNested that an array
	// had several dimensions.
	fewestPlaces        int
	isEndless, isNested bool
	// isPlain is set for a column of a version that does not keep what its source means by it.
	isPlain bool
	// afterWord counts the cells that have been looked at since the first word.
	afterWord int
}

type example struct {
	place
	text string
}

// newColumn returns the column for a field. names holds the names of all the header's fields.
func newColumn(position int, field namedField, names []string, h header, o Options) *column {
	c := &column{
		position: position, Column: value.Column{Name: strings.ToLower(field.Name)}, spelt: []string{field.Name}, unnamed: field.unnamed,
		commaIsDecimal: h.commaIsDecimal, nullValues: o.NullValues, separator: o.DecimalSeparator, order: o.DateOrder,
	}
	if field.Type.Kind != "" || h.sparse { // typed formats and JSON always use a decimal point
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

// beginHeader records how the next file describes the column.
func (c *column) beginHeader(field value.Column, h header) {
	c.inJSON, c.hasNumberCells = h.sparse, h.hasNumberCells
	c.bytesAreText = h.bytesMayBeText && field.Type.Kind == value.Bytea && c.declared && c.Type.Kind != value.Bytea
}

func (c *column) isNull(x cell) bool {
	return x.origin == null || len(c.nullValues) > 0 && c.marksNull(c.textOf(x))
}

// zeroDate is MySQL's placeholder for a missing date. In nullValues it also matches that date followed by a zero time.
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

func (c *column) isFast(x cell) bool {
	return len(x.text) <= c.fastDigits && x.origin != literal && value.IsSmallInteger(x.text)
}

// setFastDigits enables the fast path, unless a small integer is listed in nullValues.
func (c *column) setFastDigits(digits int) {
	if !slices.ContainsFunc(c.nullValues, value.IsSmallInteger) {
		c.fastDigits = digits
	}
}

func (c *column) observe(x cell, at place) {
	if c.isNull(x) {
		return
	}
	if c.fileType != nil {
		c.mergeFileType(example{at, x.text})
	}
	if x.origin != literal && c.first[plainNumber] != nil && value.IsSmallInteger(x.text) {
		c.whole, c.fewestPlaces = max(c.whole, len(x.text)), 1
		c.setFastDigits(c.whole)
		return
	}
	text := strings.TrimSpace(c.textOf(x))
	if c.Type.IsArray && !c.isNested {
		_, err := value.SplitArray(text)
		c.isNested = err != nil
	}
	if text == "" || c.Type.Kind == value.Text || c.Type.Class == value.Packed {
		return
	}
	if c.Type.Kind.IsTime() && value.Infinity(text) != 0 {
		c.isEndless = true
		return
	}
	if c.native.Kind == value.TimeOfDay && c.notTimeOfDay == nil {
		if _, err := value.Parse(c.native, text); err != nil {
			c.notTimeOfDay = &example{at, strings.Clone(text)}
		}
	}
	// One word makes the column text. Up to maxAfterWord more cells are observed, so that a note can say if the rest are numbers.
	const maxAfterWord = 1000
	if c.first[word] != nil && c.Type.Kind == "" {
		if c.afterWord == maxAfterWord {
			return
		}
		c.afterWord++
	}
	text = withLeadingMinus(text)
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
	switch isWritten := c.separator == "" && c.native.Kind == "" && !c.inJSON && !c.hasNumberCells; {
	case s == plainNumber && isWritten:
		c.separators.Point = c.separators.Point || n.Places > 0
	case s == commaNumber, s == groupedNumber, s == pointGrouped && isWritten:
		var isSettled bool
		if n, isSettled = c.separators.observe(text, s); !isSettled {
			return
		}
	case s == localDate:
		parts := dayMonthYear.FindStringSubmatch(text)
		c.dayFirst = c.dayFirst || atoi(parts[1]) > 12 || parts[2] == "."
		c.monthFirst, c.hasClock = c.monthFirst || atoi(parts[3]) > 12, c.hasClock || parts[5] != ""
	}
	c.measure(n, example{at, text})
}

func (c *column) measure(n value.Number, from example) {
	c.whole, c.places = max(c.whole, len(n.Whole)), max(c.places, n.Places)
	c.fewestPlaces = min(cmp.Or(c.fewestPlaces, math.MaxInt), n.Places+1)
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

// seen returns the first cell that had one of these spellings, trying them in order, or nil.
func (c *column) seen(among ...spelling) *example {
	for _, s := range among {
		if c.first[s] != nil {
			return c.first[s]
		}
	}
	return nil
}

// isPadding reports whether the column exists only because every line ends with a delimiter.
func (c *column) isPadding() bool {
	return c.unnamed && !c.declared && c.Type.Kind == "" && c.first == [spellings]*example{}
}

func (c *column) ambiguous(e *example, format string, args ...any) error {
	return &Error{File: e.file, Line: e.line, Column: c.Name, Problem: value.Quote(e.text) + " " + fmt.Sprintf(format, args...)}
}

// readsLike reports whether two typed columns convert every cell to the same value.
func (c *column) readsLike(other *column) bool {
	return c.Column == other.Column && c.separator == other.separator && c.order == other.order
}

func (c *column) convert(x cell) (value.Value, error) {
	if c.isNull(x) {
		return value.Value{}, nil
	}
	kind, text := c.Type.Kind, c.textOf(x)
	if kind == value.Text {
		return value.Hold(c.Type, text)
	}
	switch text = strings.TrimSpace(text); {
	case text == "":
		return value.Value{}, nil
	case c.Type.Class == value.Packed:
	case kind.IsTime(), c.Type.Class == value.Endless:
		text = isoTime(text, c.order)
	case kind.IsNumber() && c.separator != "":
		text = pointDecimal(withLeadingMinus(text), c.separator)
	case kind.IsNumber():
		text = withLeadingMinus(text)
	}
	v, err := value.Hold(c.Type, text)
	if err != nil && strings.HasPrefix(text, zeroDate) {
		return v, fmt.Errorf("%s is a zero date: to read it as NULL, list %q in nullValues", value.Quote(text), zeroDate)
	}
	if err != nil {
		err = errors.New(err.Error() +
			"; correct it, list it in nullValues if it marks a missing value, give the column another type in columns, or exclude it")
	}
	return v, err
}
