package source

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// splitter cuts delimited text into records. Unlike encoding/csv, it distinguishes an empty field (NULL) from "",
// and spaces around a value from spaces inside its quotes.
type splitter struct {
	*lines
	delimiter byte
	// quoting is empty if double quotes are only presumed. A record that reads as well in another way is then an error.
	quoting Quoting
	cells   []cell
	// width is the table's, once that is known. fullLines counts the record's lines that would have so many fields but for its quotes.
	width, fullLines int
}

// record is one row of a file. Its cells are valid until the next is read.
type record struct {
	line  int
	cells []cell
}

func (r record) filled() (n int) {
	for _, c := range r.cells {
		if c.text != "" {
			n++
		}
	}
	return n
}

// isBlank reports whether the line is empty.
func (r record) isBlank() bool { return len(r.cells) == 1 && r.cells[0].origin == null }

// isBare reports whether the line has nothing but delimiters.
func (r record) isBare() bool {
	return !slices.ContainsFunc(r.cells, func(c cell) bool { return c.origin != null })
}

func (s *splitter) record() (record, error) {
	line, err := s.next()
	if err != nil {
		return record{}, err
	}
	first, rest := s.number, string(line)
	switch hasBackslash := s.delimiter == '\t' && strings.Contains(rest, `\`); {
	case s.quoting == Backslashes:
		return record{first, s.splitEscaped(rest)}, nil
	case hasBackslash && s.quoting == "" && mayBeEscaped(rest):
		return record{}, &Error{Line: first, Problem: "its backslashes may be escapes, as PostgreSQL's COPY writes them, or text: " +
			"set quoting to Backslash, or to Double"}
	case s.splitPlain(rest):
		return record{first, s.cells}, nil
	}
	s.cells, s.fullLines = s.cells[:0], 0
	whole := rest
	for more := true; more; {
		end := 0
		for end < len(rest) && rest[end] != s.delimiter {
			end++
		}
		c := cell{text: rest[:end], origin: bare}
		if end > 0 && (rest[0] <= ' ' || rest[0] >= 0x80 || rest[end-1] <= ' ' || rest[end-1] >= 0x80) {
			c.text = strings.TrimSpace(c.text)
		}
		switch {
		case c.text == "":
			c.origin = null
		case c.text[0] == '"' && s.quoting != NoQuoting:
			if c, rest, err = s.quoted(rest[strings.IndexByte(rest, '"')+1:], first); err != nil {
				return record{}, err
			}
			end = 0
		}
		s.cells = append(s.cells, c)
		if len(s.cells) > maxFields {
			return record{}, &Error{Line: first, Problem: "it has more fields than a table may have columns"}
		}
		more = end < len(rest)
		if more {
			rest = rest[end+1:]
		}
	}
	if s.number > first && s.hasSwallowedRows(whole, s.number-first) {
		return record{}, &Error{Line: first, Problem: fmt.Sprintf("a quote is opened here and closed on line %d, though each line up to there "+
			"is a whole row by itself: set quoting to None if the quotes are text, or to Double", s.number)}
	}
	return record{first, s.cells}, nil
}

func (s *splitter) isFull(line string) bool {
	return strings.Count(line, string(s.delimiter)) == s.width-1
}

// hasSwallowedRows reports whether a record of several lines could as well be one row for each. Two lines of an address often have the
// commas for that by chance.
func (s *splitter) hasSwallowedRows(firstLine string, moreLines int) bool {
	return s.quoting == "" && s.width > 1 && s.isFull(firstLine) && s.fullLines == moreLines && (moreLines > 1 || s.delimiter != ',')
}

const maxFields = 20 * MaxColumns

// splitPlain is the fast path for a line with no quotes, spaces or non-ASCII bytes. It scans eight bytes at a time,
// and returns false for any other line.
func (s *splitter) splitPlain(line string) bool {
	if len(line) < 8 || len(line) >= maxFields {
		return false
	}
	cells, n, start := slices.Grow(s.cells[:0], len(line)+1)[:len(line)+1], 0, 0
	s.cells = cells
	for at := 0; at < len(line); at += 8 {
		from := min(at, len(line)-8) // the last eight may overlap those before
		o := loadEightBytes(line[from:])
		delimiters := o.equalTo(s.delimiter)
		if (o.equalTo('"')|o.maybeSpace())&^delimiters != 0 {
			return false
		}
		delimiters >>= 8 * (at - from)
		for ; delimiters != 0; delimiters &= delimiters - 1 {
			end := at + delimiters.first()
			cells[n], n, start = plainCell(line[start:end]), n+1, end+1
		}
	}
	cells[n] = plainCell(line[start:])
	s.cells = cells[:n+1]
	return true
}

func plainCell(text string) cell {
	origin := bare
	if text == "" {
		origin = null
	}
	return cell{text, origin}
}

// quoted reads a field from after its opening quote, and returns the rest of the line from the next delimiter.
func (s *splitter) quoted(rest string, first int) (cell, string, error) {
	var text strings.Builder
	for {
		before, after, closed := strings.Cut(rest, `"`)
		text.WriteString(before)
		switch {
		case text.Len() > value.MaxRowBytes:
			return cell{}, "", errTooLong(first)
		case closed && strings.HasPrefix(after, `"`):
			text.WriteByte('"')
			rest = after[1:]
		case closed:
			after = strings.TrimLeftFunc(after, func(r rune) bool { return unicode.IsSpace(r) && r != rune(s.delimiter) })
			if after != "" && after[0] != s.delimiter {
				return cell{}, "", &Error{
					Line: s.number, Problem: value.Quote(after) +
						` follows a closing quote: write a quote inside quotes as "", or set delimiter or quoting`,
				}
			}
			return cell{text.String(), quoted}, after, nil
		default:
			text.WriteByte('\n')
			line, err := s.next()
			if errors.Is(err, io.EOF) {
				err = &Error{Line: first, Problem: "a quote is opened and never closed: correct that, or set quoting to None"}
			}
			if err != nil {
				return cell{}, "", err
			}
			if rest = string(line); s.isFull(rest) {
				s.fullLines++
			}
		}
	}
}
