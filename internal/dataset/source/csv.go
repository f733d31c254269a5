package source

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// layout describes a delimited file, as inferred from its first bytes.
type layout struct {
	// delimiter is 0 for a workbook's sheet.
	delimiter byte
	quoting   Quoting
	// head holds the first records that are not blank.
	head []record
	// width is their commonest number of fields, and fit is how many of them have that number.
	width, fit int
	// isBroken says that a fault in the text cut head short.
	isBroken bool
}

// headRecords is how many records a layout is inferred from.
const headRecords = 100

// layoutOf reads the first records. The full read reports any error in them.
func layoutOf(next func() (record, error)) (l layout) {
	widths := map[int]int{}
	for len(l.head) < headRecords {
		r, err := next()
		if err != nil {
			l.isBroken = !errors.Is(err, io.EOF)
			break
		}
		if r.filled() == 0 && (len(l.head) == 0 || r.isBlank()) || r.line == 1 && strings.HasPrefix(r.cells[0].text, "sep=") {
			continue
		}
		l.head = append(l.head, record{r.line, slices.Clone(r.cells)})
		widths[len(r.cells)]++
		if widths[len(r.cells)] > l.fit || widths[len(r.cells)] == l.fit && len(r.cells) > l.width {
			l.width, l.fit = len(r.cells), widths[len(r.cells)]
		}
	}
	// Some programs end each row with a delimiter, but not the header.
	fillsLast := func(r record) bool { return len(r.cells) >= l.width && r.cells[l.width-1].origin != null }
	if l.width > 2 && widths[l.width-1] > 0 && !slices.ContainsFunc(l.head, fillsLast) {
		l.width--
		l.fit += widths[l.width]
	}
	return l
}

func layoutWith(head []byte, delimiter byte, quoting Quoting) layout {
	read := func(quoting Quoting) layout {
		s := &splitter{lines: newLines(bufio.NewReaderSize(bytes.NewReader(head), len(head)+1)), delimiter: delimiter, quoting: quoting}
		l := layoutOf(s.record)
		l.delimiter, l.quoting = delimiter, quoting
		return l
	}
	if quoting != "" {
		return read(quoting)
	}
	if delimiter == '\t' && isEscaped(head[:bytes.LastIndexByte(head, '\n')+1]) {
		return read(Backslashes)
	}
	l := read(DoubleQuotes)
	// Tab-separated text often has no quoting, and then a quote is just a character.
	if l.quoting = ""; l.isBroken && delimiter == '\t' && len(head) < headBytes {
		if plain := read(NoQuoting); plain.fit == len(plain.head) {
			return plain
		}
	}
	return l
}

func findLayout(head []byte, format Format, o Options) layout {
	with := func(delimiter byte) layout { return layoutWith(head, delimiter, o.Quoting) }
	switch {
	case o.Delimiter != "":
		return with(o.Delimiter[0])
	case len(head) > 4 && bytes.HasPrefix(head, []byte("sep=")): // Excel's hint
		return with(head[4])
	case format == TSV:
		return with('\t')
	}
	best, bestScore := with(','), 0
	for _, delimiter := range []byte("\t;,|") {
		// A delimiter must be in the header too, or one column of decimal commas would pass for two.
		l := with(delimiter)
		if _, ok := l.findHeader(); ok && l.width > 1 && l.fit > bestScore {
			best, bestScore = l, l.fit
		}
	}
	if single := with(';'); bestScore == 0 && single.width == 1 && len(best.head) > 1 && len(best.head[0].cells) == 1 {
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
	headerLine, err := l.headerLine(o, to)
	if err != nil {
		return err
	}
	s := &splitter{lines: newLines(in), delimiter: l.delimiter, quoting: l.quoting, width: l.width}
	s.tracker = to.text
	for s.number < headerLine-1 {
		line, err := s.next()
		if err != nil {
			return noHeader(err, headerLine)
		}
		to.noteTitle(s.number, strings.Trim(string(line), " \"\t"+string(l.delimiter)))
	}
	return l.scanFromHeader(headerLine, s.record, s.skipKnown, o, to)
}

func (to visitor) noteTitle(line int, title string) {
	if title != "" && !strings.HasPrefix(title, "sep=") {
		to.note(fmt.Sprintf("line %d, above the header, was left out: %s", line, value.Quote(title)))
	}
}

// headerLine returns the line that names the columns, or 0 if the options say that there is none.
func (l layout) headerLine(o Options, to visitor) (int, error) {
	line, ok := l.findHeader()
	switch {
	case o.HeaderLine != nil:
		return *o.HeaderLine, nil
	case ok:
		note, err := l.checkHeader(line)
		if note != "" {
			to.note(note)
		}
		return line, err
	case len(l.head) == 0:
		return 1, nil
	default:
		return 0, cmp.Or(secondHeaderLine(l.head), error(&Error{
			Line: l.head[0].line, Problem: "no line looks like a header with a name for each column: set headerLine, to 0 if there is none",
		}))
	}
}

// scanFromHeader reads the header, which is the next record, and then the rows. It calls beforeRows in between.
func (l layout) scanFromHeader(headerLine int, next func() (record, error), beforeRows func() error, o Options, to visitor) error {
	h := header{fields: make([]value.Column, l.width), commaIsDecimal: l.delimiter == ';', hasNumberCells: l.delimiter == 0}
	if headerLine > 0 {
		r, err := next()
		if err != nil {
			return noHeader(err, headerLine)
		}
		if len(r.cells) == l.width+1 && r.cells[l.width].origin == null { // only the header ends with a delimiter
			r.cells = r.cells[:l.width]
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
	if err := beforeRows(); err != nil {
		return err
	}
	to, atEnd := to.withTotals(o.Totals)
	if err := l.scanRecords(next, len(h.fields), o, to); err != nil {
		return err
	}
	return atEnd()
}

func noHeader(err error, line int) error {
	if errors.Is(err, io.EOF) {
		return &Error{Line: line, Problem: "the file ends before its header"}
	}
	return err
}

func (l layout) scanRecords(next func() (record, error), width int, o Options, to visitor) error {
	// Rows of NULLs are held back until another record follows. Those after the last record are padding.
	nulls, firstNull := 0, 0
	for {
		r, err := next()
		switch {
		case errors.Is(err, io.EOF):
			if nulls > 0 {
				to.text.leaveOpen()
			}
			return nil
		case err != nil:
			return err
		case l.quoting == Backslashes && len(r.cells) == width: // this way of writing has no padding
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
