package statement

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// notTextInSpreadsheet matches text that a spreadsheet would read as a formula, a number, a date or a boolean.
var notTextInSpreadsheet = regexp.MustCompile(
	`(?i)^(?:[^\pL]|(?:true|false)$|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-./ ]?\d)`)

// AsText puts an apostrophe before such text, as spreadsheets themselves do.
func AsText(text string) string {
	if notTextInSpreadsheet.MatchString(text) {
		return "'" + text
	}
	return text
}

// Line is one of a provider's statement: an answer that it signed, or a fine that it was told of.
type Line struct {
	At time.Time
	// Contract is NAMESPACE/NAME.
	Contract, Provider, ID string
	Price, Fine            decimal.Decimal
	IsFine                 bool
	Currency               string
}

// LineHeader is the first row of a provider's statement.
var LineHeader = []string{"time", "contract", "provider", "id", "price", "fine", "currency"}

// Cells returns the line as a row of CSV.
func (l Line) Cells() []string {
	price, fine := l.Price.String(), ""
	if l.IsFine {
		price, fine = "", l.Fine.String()
	}
	at := l.At.UTC().Format(time.RFC3339)
	return []string{AsText(at), AsText(l.Contract), AsText(l.Provider), AsText(l.ID), price, fine, AsText(l.Currency)}
}

// ReadLines reads a provider's statement. A spreadsheet may have saved it again: with other columns, in any order, and with
// semicolons or tabs between them.
func ReadLines(file io.Reader, visit func(Line)) error {
	text := bufio.NewReader(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
	rows := csv.NewReader(text)
	start, _ := text.Peek(text.Size()) // an error is met again below
	if at := bytes.IndexAny(start, ",;\t"); at >= 0 {
		rows.Comma = rune(start[at])
	}
	rows.FieldsPerRecord, rows.TrimLeadingSpace = -1, rows.Comma != '\t'
	var header []string
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) && header == nil {
			return errors.New("it is empty")
		} else if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i, cell := range row {
			row[i] = strings.TrimPrefix(strings.TrimSpace(cell), "'")
		}
		switch {
		case strings.Join(row, "") == "":
		case header == nil:
			header, err = headerOf(row)
		case len(row) < len(header) || strings.Join(row[len(header):], "") != "":
			err = fmt.Errorf("it has %d cells, and the header has %d", len(row), len(header))
		default:
			var l Line
			if l, err = lineOf(func(column string) string { return row[slices.Index(header, column)] }); err == nil {
				visit(l)
			}
		}
		if number, _ := rows.FieldPos(0); err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
	}
}

func headerOf(row []string) ([]string, error) {
	for i := range row {
		row[i] = strings.ToLower(row[i])
	}
	for _, column := range LineHeader {
		if !slices.Contains(row, column) {
			return nil, fmt.Errorf("there is no column %q: it must be the header that spotcheck provider statement prints", column)
		}
	}
	return row, nil
}

var (
	amount = regexp.MustCompile(`^\d{1,400}([.,]\d{1,400})?([Ee][-+]?\d\d?)?$`)
	// thousands may have either a decimal comma or one that groups digits.
	thousands = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)
)

func lineOf(cell func(column string) string) (l Line, err error) {
	l = Line{Contract: cell("contract"), Provider: cell("provider"), ID: cell("id"), Currency: cell("currency"), IsFine: cell("fine") != ""}
	if l.At, err = time.Parse(time.RFC3339, cell("time")); err != nil {
		return l, fmt.Errorf("the time %q is not written as 2026-12-31T23:59:59Z", cell("time"))
	}
	column, into := "price", &l.Price
	if l.IsFine {
		column, into = "fine", &l.Fine
	}
	if !amount.MatchString(cell(column)) || thousands.MatchString(cell(column)) {
		return l, fmt.Errorf("the %s %q is not written as 1234.5", column, cell(column))
	}
	*into, err = decimal.NewFromString(strings.Replace(cell(column), ",", ".", 1))
	return l, err
}
