// Package pattern reads PostgreSQL's regular expressions, as far as they mean the same on every engine,
// and writes them in a plain syntax that has no flags and no named classes.
//
// It imports nothing of Spotcheck.
package pattern

import (
	"errors"
	"fmt"
	"regexp/syntax"
	"strings"
	"unicode"
)

// Pattern is a regular expression that every engine can match.
type Pattern struct{ root *syntax.Regexp }

const (
	// mostRepeats is PostgreSQL's limit on {n,m}.
	mostRepeats = 255
	longest     = 2000
)

// Alphabet says what the letters of the text that a pattern is matched with are.
type Alphabet struct {
	// Letters are the characters that the text may hold, in order, with all of ASCII.
	Letters []rune
	// Is reports whether a character is in a class, such as alpha.
	Is func(class string, r rune) bool
	// Cases returns what a character matches if case is ignored.
	Cases func(rune) []rune
}

// Parse reads a pattern. Its error names what is not portable.
func Parse(written string, ignoreCase bool, a Alphabet) (Pattern, error) {
	if len(written) > longest {
		return Pattern{}, fmt.Errorf("it is over %d bytes long", longest)
	}
	rest, flagged := strings.CutPrefix(written, "(?i)")
	translated, err := translator{a, ignoreCase || flagged}.translate([]rune(rest))
	if err != nil {
		return Pattern{}, err
	}
	root, err := syntax.Parse(translated, syntax.Perl|syntax.DotNL)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		return Pattern{}, errors.New(string(fault.Code))
	} else if err != nil {
		return Pattern{}, err
	}
	if has(root, func(r *syntax.Regexp) bool { return r.Op == syntax.OpRepeat && max(r.Min, r.Max) > mostRepeats }) {
		return Pattern{}, fmt.Errorf("a count in braces is over %d", mostRepeats)
	}
	return Pattern{root}, nil
}

func has(r *syntax.Regexp, test func(*syntax.Regexp) bool) bool {
	found := test(r)
	for _, sub := range r.Sub {
		found = found || has(sub, test)
	}
	return found
}

// Groups is how many pairs of capturing brackets it has.
func (p Pattern) Groups() int { return p.root.MaxCap() }

// Wrapped is the pattern inside one more pair of capturing brackets, which become the first.
func (p Pattern) Wrapped() string { return "(" + p.String() + ")" }

// String writes the pattern. Every character but a letter or a digit is \x{HHHHHH}, and the text's ends are \A and \z.
func (p Pattern) String() string {
	var out strings.Builder
	write(&out, p.root)
	return out.String()
}

func write(out *strings.Builder, r *syntax.Regexp) {
	switch r.Op {
	case syntax.OpLiteral:
		for _, c := range r.Rune {
			if r.Flags&syntax.FoldCase != 0 && c != unicode.SimpleFold(c) { // the parser's short form of [aA]
				out.WriteString("[" + character(c) + character(unicode.SimpleFold(c)) + "]")
			} else {
				out.WriteString(character(c))
			}
		}
	case syntax.OpBeginText:
		out.WriteString(`\A`)
	case syntax.OpEndText:
		out.WriteString(`\z`)
	case syntax.OpEmptyMatch:
		out.WriteString("(?:)")
	case syntax.OpCapture:
		enclose(out, "(", r.Sub[0])
	case syntax.OpConcat:
		for _, sub := range r.Sub {
			write(out, sub)
		}
	case syntax.OpAlternate:
		separator := "(?:"
		for _, sub := range r.Sub {
			out.WriteString(separator)
			write(out, sub)
			separator = "|"
		}
		out.WriteString(")")
	case syntax.OpStar, syntax.OpPlus, syntax.OpQuest, syntax.OpRepeat:
		writeRepeat(out, r)
	default:
		writeClass(out, firstOf(r))
	}
}

func enclose(out *strings.Builder, opening string, r *syntax.Regexp) {
	out.WriteString(opening)
	write(out, r)
	out.WriteString(")")
}

// writeRepeat makes every repeat greedy. That changes which text matches, but not whether any does.
func writeRepeat(out *strings.Builder, r *syntax.Regexp) {
	if isOneCharacter(r.Sub[0]) {
		write(out, r.Sub[0])
	} else {
		enclose(out, "(?:", r.Sub[0])
	}
	if least, most := counts(r); most < 0 {
		fmt.Fprintf(out, "{%d,}", least)
	} else {
		fmt.Fprintf(out, "{%d,%d}", least, most)
	}
}

// Class writes a class of those of the letters, which are in order, that pass a test.
func Class(letters []rune, test func(rune) bool) string {
	var out strings.Builder
	writeClass(&out, rangesOf(letters, test))
	return out.String()
}

func rangesOf(letters []rune, test func(rune) bool) (ranges class) {
	for _, r := range letters {
		if !test(r) {
			continue
		}
		if last := len(ranges) - 1; last > 0 && ranges[last] == r-1 {
			ranges[last] = r
		} else {
			ranges = append(ranges, r, r)
		}
	}
	return ranges
}

func writeClass(out *strings.Builder, c class) {
	opening := "["
	if len(c) == 0 || c[0] == 0 { // PostgreSQL takes no NUL in a pattern
		opening, c = "[^", c.complement()
	}
	switch {
	case len(c) == 0:
		out.WriteString(`[\s\S]`)
		return
	case c[0] == 0:
		out.WriteString(`[^\s\S]`)
		return
	}
	out.WriteString(opening)
	for i := 0; i < len(c); i += 2 {
		out.WriteString(character(c[i]))
		if c[i+1] > c[i] {
			out.WriteString("-" + character(c[i+1]))
		}
	}
	out.WriteString("]")
}

func character(c rune) string {
	if isLetterOrDigit(c) {
		return string(c)
	}
	return fmt.Sprintf(`\x{%06X}`, c)
}

func isLetter(c rune) bool { return c < unicode.MaxASCII && unicode.IsLetter(c) }

func isLetterOrDigit(c rune) bool { return isLetter(c) || c >= '0' && c <= '9' }
