package source

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	totalLabel = regexp.MustCompile(`^(?i)(grand |gran |sub-? ?|sous-)?(tota(l|ls|le|les|al|lt|ux)|sum|summ[ae]|suma|somme|soma|` +
		`(gesamt|end|zwischen)(summe|betrag|ergebnis)|gesamt|insgesamt|razem|celkem|toplam|yhteensä|итого|всего|合計|合计)` +
		`( général| general| generale| geral| \d{4}| \(?\p{Sc}\)?)? ?:?$`)
	subtotalLabel = regexp.MustCompile(`^(?i)(sub|sous|zwischen)`)
)

// labelOfTotal returns the label of a row that has one such as Total, and otherwise only numbers.
func labelOfTotal(cells []cell) (label string) {
	const mostBefore, longest, firstLetters = 2, 24, "tTsSgGeEzZiIrRcCyY\xd0\xe5"
	at := 0
	for at < min(mostBefore, len(cells)-1) && cells[at].text == "" {
		at++
	}
	label = cells[at].text
	if len(label) < len("sum") || len(label) > longest || strings.IndexByte(firstLetters, label[0]) < 0 || !totalLabel.MatchString(label) {
		return ""
	}
	if rest := (record{cells: cells[at+1:]}); rest.numbers() == 0 || rest.numbers() < rest.filled() {
		return ""
	}
	return label
}

// withTotals returns a visitor that deals with rows of totals, which would double every sum. One that ends the file, or is a subtotal,
// is an error unless the options say what to do. Call atEnd after the last record.
func (to visitor) withTotals(choice Totals) (_ visitor, atEnd func() error) {
	var unsettled error
	checking := to
	checking.record = func(line int, cells []cell) error {
		label := labelOfTotal(cells)
		switch unsettled = nil; {
		case label == "", choice == KeepTotals:
		case choice == SkipTotals:
			to.note(fmt.Sprintf("line %d, which starts with %s, was left out", line, value.Quote(label)))
			return nil
		default:
			unsettled = &Error{Line: line, Problem: fmt.Sprintf(
				"it starts with %s, so it may add up the rows above: set totals to Skip, or to Keep if it is a row", value.Quote(label))}
			if subtotalLabel.MatchString(label) {
				return unsettled
			}
			to.note(fmt.Sprintf("line %d starts with %s, and was read as a row like any other", line, value.Quote(label)))
		}
		return to.record(line, cells)
	}
	return checking, func() error { return unsettled }
}
