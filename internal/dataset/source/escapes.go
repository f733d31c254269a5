package source

import (
	"regexp"
	"strings"
)

// This file reads the text format of PostgreSQL's COPY, which MySQL's INTO OUTFILE shares.

const escapedNull = `\N`

var (
	unescaper = strings.NewReplacer(`\\`, `\`, `\t`, "\t", `\n`, "\n", `\r`, "\r", `\b`, "\b", `\f`, "\f", `\v`, "\v")
	// onlyEscapes matches text in which each backslash begins an escape.
	onlyEscapes  = regexp.MustCompile(`^([^\\]|\\[\\tnrbfvN])*$`)
	hasNullField = regexp.MustCompile(`(?m)(^|\t)\\N(\t|\r?$)`)
)

// isEscaped reports whether text can only have been written with escapes.
func isEscaped(text []byte) bool { return hasNullField.Match(text) && onlyEscapes.Match(text) }

// mayBeEscaped reports whether a line looks as if it had been.
func mayBeEscaped(line string) bool {
	return hasNullField.MatchString(line) || strings.Contains(line, `\\`) && onlyEscapes.MatchString(line)
}

func (s *splitter) splitEscaped(line string) []cell {
	s.cells = s.cells[:0]
	for field := range strings.SplitSeq(line, string(s.delimiter)) {
		switch {
		case field == escapedNull:
			s.cells = append(s.cells, cell{})
		case len(s.cells) <= maxFields:
			s.cells = append(s.cells, cell{unescaper.Replace(field), quoted})
		}
	}
	return s.cells
}
