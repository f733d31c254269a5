package workbook

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

type sheet struct {
	book            *excelize.File
	name, separator string
	countsFrom1904  bool
	formats         map[int]numberFormat
	// tried counts the formulas that have been computed.
	tried int
}

// numberFormat is what a cell's format says of its number. How it is shown otherwise, as with a currency or rounded, is ignored.
type numberFormat struct {
	hasDate, hasClock bool
	// digits is set by a format such as 00000, which keeps a code's leading zeros.
	digits int
}

// cell returns a cell's text, given its raw value.
func (s *sheet) cell(column, row int, raw string) (value.Value, error) {
	name, err := excelize.CoordinatesToCellName(column, row)
	if err != nil {
		return value.Value{}, damaged(err)
	}
	kind, err := s.book.GetCellType(s.name, name)
	if err != nil {
		return value.Value{}, damaged(err)
	}
	isNumber := kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber
	switch number, notNumber := strconv.ParseFloat(raw, 64); {
	case raw == "" && s.isUncomputed(name, isNumber):
		return value.Value{}, fmt.Errorf("cell %s has a formula whose value was never saved: open the workbook in a spreadsheet, and save it",
			name)
	case raw == "":
		return value.Value{}, nil
	case kind == excelize.CellTypeBool:
		return value.Bool(raw == "1"), nil
	case !isNumber || notNumber != nil:
		return value.String(raw), nil //nolint:nilerr // it is text
	default:
		format, err := s.formatOf(name)
		return value.String(s.numberText(number, format)), err
	}
}

// isUncomputed reports whether an empty cell has a formula that a program wrote, and no spreadsheet has computed.
func (s *sheet) isUncomputed(cell string, isNumber bool) bool {
	const mostTried = 10 // a formula may well give empty text, and computing one is slow
	formula, _ := s.book.GetCellFormula(s.name, cell)
	if formula == "" {
		return false
	}
	if merged, _ := s.book.GetCellValue(s.name, cell, excelize.Options{RawCellValue: true}); merged != "" || isNumber {
		return merged == "" // otherwise the formula is that of the cell which this one is merged into
	}
	if s.tried++; s.tried > mostTried {
		return false
	}
	computed, _ := s.book.CalcCellValue(s.name, cell)
	return computed != ""
}

// notFields matches the parts of a format that are literal text, a colour, a locale or a condition.
var notFields = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general|e[+-]`)

func (s *sheet) formatOf(cell string) (numberFormat, error) {
	id, err := s.book.GetCellStyle(s.name, cell)
	if format, known := s.formats[id]; known || err != nil || id == 0 {
		return format, err
	}
	style, err := s.book.GetStyle(id)
	if err != nil {
		return numberFormat{}, damaged(err)
	}
	var format numberFormat
	// The numbers are those of ECMA-376's built-in formats.
	switch n := style.NumFmt; {
	case style.CustomNumFmt != nil:
		fields := notFields.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), "")
		format.hasClock = strings.ContainsAny(fields, "hs")
		format.hasDate = strings.ContainsAny(fields, "yd") || strings.Contains(fields, "m") && !format.hasClock
		if strings.Trim(*style.CustomNumFmt, "0") == "" {
			format.digits = len(*style.CustomNumFmt)
		}
	case n >= 18 && n <= 21, n == 32, n == 33, n >= 45 && n <= 47:
		format.hasClock = true
	case n >= 14 && n <= 22, n >= 27 && n <= 36, n >= 50 && n <= 58:
		format.hasDate, format.hasClock = true, n == 22
	}
	s.formats[id] = format
	return format, nil
}

func (s *sheet) numberText(number float64, format numberFormat) string {
	const millisecondsPerDay, lastDay = 86_400_000, 2_958_465
	// A spreadsheet keeps times to the millisecond, and numbers to 15 digits. Anything finer is the noise of binary fractions.
	since := time.Duration(math.Round(math.Mod(number, 1)*millisecondsPerDay)) * time.Millisecond
	switch isTime := number >= 0 && number < lastDay+1; {
	case format.hasDate && isTime:
		day, _ := excelize.ExcelDateToTime(math.Floor(number), s.countsFrom1904) // it fails only for a negative number
		if since == 0 && !format.hasClock {
			return day.Format(time.DateOnly)
		}
		return day.Add(since).Format("2006-01-02 15:04:05.999")
	case format.hasClock && isTime:
		return fmt.Sprintf("%02d", int(number)*24+int(since.Hours())) + time.Time{}.Add(since).Format(":04:05.999")
	case format.digits > 1 && number == math.Trunc(number):
		return fmt.Sprintf("%0*.0f", format.digits, number)
	case number != math.Trunc(number):
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'g', 15, 64), 64)
	}
	return strings.Replace(strconv.FormatFloat(number, 'f', -1, 64), ".", s.separator, 1)
}
