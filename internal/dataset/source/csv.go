package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// layout describes a delimited file, as inferred from its first bytes.
type layout struct {
	delimiter byte
	// head holds the first records that are not blank.
	head []record
	// width is their commonest number of fields, and fit is how many of them have that number.
	width, fit int
}

func layoutWith(head []byte, delimiter byte) layout {
	const enough = 100
	l, widths := layout{delimiter: delimiter}, map[int]int{}
	s := &splitter{lines: newLines(bufio.NewReaderSize(bytes.NewReader(head), len(head)+1)), delimiter: delimiter}
	for len(l.head) < enough {
		r, err := s.record()
		if err != nil {
			break // the full read reports this error
		}
		if r.filled() == 0 && (len(l.head) == 0 || r.isBlank()) || r.line == 1 && bytes.HasPrefix(head, []byte("sep=")) {
			continue
		}
		l.head = append(l.head, record{r.line, slices.Clone(r.cells)})
		widths[len(r.cells)]++
		if widths[len(r.cells)] > l.fit || widths[len(r.cells)] == l.fit && len(r.cells) > l.width {
			l.width, l.fit = len(r.cells), widths[len(r.cells)]
		}
	}
	return l
}

func findLayout(head []byte, format Format, o Options) layout {
	switch {
	case o.Delimiter != "":
		return layoutWith(head, o.Delimiter[0])
	case len(head) > 4 && bytes.HasPrefix(head, []byte("sep=")): // Excel's hint
		return layoutWith(head, head[4])
	case format == TSV:
		return layoutWith(head, '\t')
	}
	best, bestScore := layoutWith(head, ','), 0
	for _, delimiter := range []byte("\t;,|") {
		// A delimiter must be in the header too, or one column of decimal commas would pass for two.
		l := layoutWith(head, delimiter)
		if _, ok := l.findHeader(); ok && l.width > 1 && l.fit > bestScore {
			best, bestScore = l, l.fit
		}
	}
	if single := layoutWith(head, ';'); bestScore == 0 && single.width == 1 && len(best.head) > 1 && len(best.head[0].cells) == 1 {
		return single
	}
	return best
}

func (r record) numbers() (n int) {
	for _, c := range r.cells {
		if s, _ := spell(c.text); c.text != "" && s <= code {
			n++
		}
	}
	return n
}

// findHeader returns the header's line. It skips titles: rows that are too short, or have only their first cell filled.
func (l layout) findHeader() (line int, ok bool) {
	for i, r := range l.head {
		titled := len(r.cells) < l.width || l.width > 1 && (r.filled() == 0 || r.filled() == 1 && r.cells[0].text != "")
		if titled {
			continue
		}
		if i == 0 && r.numbers() < r.filled() || r.numbers() == 0 {
			return r.line, true
		}
		break
	}
	if len(l.head) > 0 && len(l.head[0].cells) == l.width && l.head[0].numbers() == 0 {
		return l.head[0].line, true // what looked like a title names only the first column
	}
	return 0, false
}

func scanCSV(in *bufio.Reader, format Format, o Options, to visitor) error {
	l := findLayout(peek(in), format, o)
	if len(l.head) == 0 && len(bytes.TrimSpace(peek(in))) == 0 {
		return errEmpty
	}
	headerLine, ok := l.findHeader()
	if o.HeaderLine != nil {
		headerLine = *o.HeaderLine
	} else if !ok && len(l.head) > 0 {
		if err := secondHeaderLine(l.head); err != nil {
			return err
		}
		return &Error{
			Line: l.head[0].line, Problem: "no line looks like a header with a name for each column: set headerLine, to 0 if there is none",
		}
	} else if !ok {
		headerLine = 1
	} else {
		note, err := l.checkHeader(headerLine)
		if err != nil {
			return err
		}
		if note != "" {
			to.note(note)
		}
	}

	s := &splitter{lines: newLines(in), delimiter: l.delimiter}
	s.tracker = to.text
	h := header{fields: make([]value.Column, l.width), commaIsDecimal: l.delimiter == ';'}
	for s.number < headerLine-1 {
		line, err := s.next()
		if err != nil {
			return noHeader(err, headerLine)
		}
		if title := strings.Trim(string(line), " \"\t"+string(l.delimiter)); title != "" && !strings.HasPrefix(title, "sep=") {
			to.note(fmt.Sprintf("line %d, above the header, was left out: %s", s.number, value.Quote(title)))
		}
	}
	if headerLine > 0 {
		r, err := s.record()
		if err != nil {
			return noHeader(err, headerLine)
		}
		h.fields = make([]value.Column, len(r.cells))
		for i, c := range r.cells {
			h.fields[i].Name = c.text
		}
	}
	if err := to.header(h); err != nil {
		return err
	}
	if o.HeaderLine == nil && len(h.fields) > 1 {
		to = to.checkingRows(h, headerLine)
	}
	if err := s.skipKnown(); err != nil {
		return err
	}
	return scanRecords(s, len(h.fields), o, to)
}

func noHeader(err error, line int) error {
	if errors.Is(err, io.EOF) {
		return &Error{Line: line, Problem: "the file ends before its header"}
	}
	return err
}

func scanRecords(s *splitter, width int, o Options, to visitor) error {
	// Rows of NULLs are held back until another record follows. Those after the last record are padding.
	nulls, firstNull := 0, 0
	for {
		r, err := s.record()
		switch {
		case errors.Is(err, io.EOF):
			if nulls > 0 {
				to.text.leaveOpen()
			}
			return nil
		case err != nil:
			return err
		case r.isBlank() && (width > 1 || o.BlankLines == SkipBlankLines):
			continue
		case r.cells[0].origin == null && r.isBare():
			nulls++
			if nulls == 1 {
				firstNull = r.line
			}
			continue
		case len(r.cells) < width || len(r.cells) > width && (record{cells: r.cells[width:]}).filled() > 0:
			return &Error{
				Line:    r.line,
				Problem: fmt.Sprintf("it has %d fields and the header %d: correct the line, or set delimiter or headerLine", len(r.cells), width),
			}
		case nulls > 0 && width == 1 && o.BlankLines == "":
			return &Error{
				Line: firstNull, Problem: "an empty line in a file of one column may be a NULL, or nothing: set blankLines to Keep or Skip",
			}
		}
		for ; nulls > 0; nulls-- {
			if err := to.record(firstNull, make([]cell, width)); err != nil {
				return err
			}
		}
		if err := to.record(r.line, r.cells[:width]); err != nil {
			return err
		}
	}
}
