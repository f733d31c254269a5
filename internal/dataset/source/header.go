package source

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// kindOf returns the kind that a cell suggests: Text for a word, and "" for an empty or missing value.
func kindOf(c cell) value.Kind {
	s, _ := spell(c.text)
	switch {
	case c.text == "", s == missingMark:
		return ""
	case s == code:
		return value.Numeric
	}
	at := slices.IndexFunc(families, func(f family) bool { return slices.Contains(f.spellings, s) })
	return families[at].kind
}

// columnKind returns the kind that all of a column's cells suggest: Text if they differ, and "" if all are empty or missing.
func columnKind(records []record, column int) (common value.Kind) {
	for _, r := range records {
		if column >= len(r.cells) {
			continue
		}
		switch kind := kindOf(r.cells[column]); {
		case kind == "":
		case common != "" && kind != common:
			return value.Text
		default:
			common = kind
		}
	}
	return common
}

func columnHas(records []record, column int, matches func(string) bool) bool {
	return slices.ContainsFunc(records, func(r record) bool { return column < len(r.cells) && matches(r.cells[column].text) })
}

var year = regexp.MustCompile(`^(19|20)\d\d$`)

// checkHeader fails if the presumed header looks like a row, or like the first line of a two-line header.
// It returns a note if there is no evidence either way.
func (l layout) checkHeader(line int) (note string, err error) {
	at := slices.IndexFunc(l.head, func(r record) bool { return r.line == line })
	if at < 0 {
		return "", nil
	}
	names, rows := l.head[at], l.head[at+1:]
	if err := secondHeaderLine(l.head[at:]); err != nil {
		return "", err
	}
	rows = slices.DeleteFunc(slices.Clone(rows), names.hasTextOf)
	var confirmed bool
	var likeData []string
	for i, name := range names.cells {
		switch own, below := kindOf(name), columnKind(rows, i); {
		case name.text == "":
		case year.MatchString(name.text) && len(rows) > 0 && !columnHas(rows, i, year.MatchString):
			confirmed = true
		case own != "" && own != value.Text && (own == below || below == ""):
			likeData = append(likeData, name.text)
		case below != "" && below != value.Text:
			confirmed = confirmed || own != "" || len(name.text) == 1 // N/A above numbers may be a missing number
		case columnHas(rows, i, func(text string) bool { return text == name.text }):
			likeData = append(likeData, name.text)
		}
	}
	switch {
	case confirmed, len(rows) == 0 && len(likeData) == 0:
		return "", nil
	case len(likeData) > 0:
		return "", &Error{Line: line, Problem: fmt.Sprintf(
			"%s looks like a value and not a name: set headerLine to 0 if there is no header, or to %d if this is it",
			value.Quote(likeData[0]), line)}
	default:
		return fmt.Sprintf("line %d was taken as the header, though the rows look no different: if it is a row, set headerLine to 0", line), nil
	}
}

// secondHeaderLine fails if the second of the records looks like more of the header.
func secondHeaderLine(records []record) error {
	if len(records) < 3 || !continuesHeader(records[0], records[1], records[2:]) {
		return nil
	}
	first, second := records[0].line, records[1].line
	return &Error{Line: second, Problem: fmt.Sprintf(
		"it looks like a second line of the header: set headerLine to %d to take the names from it, or to %d if it is a row", second, first)}
}

// continuesHeader reports whether the second line has words above every column of numbers or dates.
// A single such column could be a stray word in a row, so it counts only if the lines also look like a two-level header.
func continuesHeader(first, second record, rows []record) bool {
	if second.hasTextOf(first) {
		return false
	}
	words := 0
	for i, c := range second.cells {
		switch below := columnKind(rows, i); {
		case below == "", below == value.Text, kindOf(c) == "":
		case kindOf(c) == value.Text:
			words++
		default:
			return false
		}
	}
	hasGaps := first.cells[0].text == "" || second.cells[0].text == "" || first.numbers() > 0
	return words > 1 || words == 1 && hasGaps
}

func (r record) hasTextOf(other record) bool {
	return slices.EqualFunc(r.cells, other.cells, func(a, b cell) bool { return a.text == b.text })
}

// checkingRows returns a visitor that fails if the header is repeated, as it is in concatenated files.
func (to visitor) checkingRows(h header, headerLine int) visitor {
	strict := to
	strict.record = func(line int, cells []cell) error {
		if slices.EqualFunc(cells, h.fields, func(c cell, field value.Column) bool { return c.text == field.Name }) {
			return &Error{Line: line, Problem: fmt.Sprintf("it repeats the header: take it out, or set headerLine to %d if it is a row", headerLine)}
		}
		return to.record(line, cells)
	}
	return strict
}
