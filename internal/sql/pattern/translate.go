package pattern

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// escapes maps each escape of one character to how Go's parser spells it, and classEscapes each of a class to its name.
var (
	escapes      = map[rune]string{'n': `\n`, 'r': `\r`, 't': `\t`, 'f': `\f`, 'v': `\v`}
	classEscapes = map[rune]string{'d': "digit", 'w': "word", 's': "space"}
)

type translator struct {
	Alphabet
	ignoreCase bool
}

// translate turns PostgreSQL's syntax into Go's. It folds case and spells classes out itself, by the alphabet's rules.
func (t translator) translate(rest []rune) (string, error) {
	var out strings.Builder
	for len(rest) > 0 {
		piece, used, err := t.nextPiece(rest)
		if err != nil {
			return "", err
		}
		out.WriteString(piece)
		rest = rest[used:]
	}
	return out.String(), nil
}

func (t translator) nextPiece(rest []rune) (piece string, used int, err error) {
	switch c := rest[0]; {
	case startsWith(rest, `\A`):
		return `\A`, 2, nil
	case startsWith(rest, `\Z`):
		return `\z`, 2, nil
	case c == '\\':
		piece, _, err = t.escape(rest)
		return "[" + piece + "]", 2, err
	case c == '[':
		return t.bracket(rest)
	case startsWith(rest, "(?") && !startsWith(rest, "(?:"):
		return "", 0, errors.New("engines differ on lookahead, lookbehind and flags in brackets")
	case t.ignoreCase && slices.ContainsFunc(t.Cases(c), func(other rune) bool { return other != c }):
		return "[" + t.span(c, c) + "]", 1, nil
	default:
		return string(c), 1, nil
	}
}

func startsWith(text []rune, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// escape reads a backslash and what follows. literal is the character that they stand for, or 0 if they stand for a class.
func (t translator) escape(rest []rune) (piece string, literal rune, err error) {
	switch {
	case len(rest) < 2:
		return "", 0, errors.New("it ends with a backslash")
	case isLetter(rest[1]) && classEscapes[unicode.ToLower(rest[1])] != "":
		return t.class(classEscapes[unicode.ToLower(rest[1])], unicode.IsUpper(rest[1])), 0, nil
	case escapes[rest[1]] != "":
		return escapes[rest[1]], 0, nil
	case isLetterOrDigit(rest[1]):
		return "", 0, fmt.Errorf(`engines differ on \%c; for the edge of a word, write (^|\W) or (\W|$)`, rest[1])
	default:
		return character(rest[1]), rest[1], nil
	}
}

var namedClass = regexp.MustCompile(`^\[:(alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|word|xdigit):\]`)

func (t translator) bracket(text []rune) (piece string, used int, err error) {
	piece, used = "[", 1
	if startsWith(text, "[^") {
		piece, used = "[^", 2
	}
	for first := true; used < len(text); first = false {
		if text[used] == ']' && !first {
			return piece + "]", used + 1, nil
		}
		member, n, err := t.bracketMember(text[used:])
		if err != nil {
			return "", 0, err
		}
		piece, used = piece+member, used+n
	}
	return "", 0, errors.New("missing closing ]")
}

// bracketMember reads a named class, an escape, a character or a range.
func (t translator) bracketMember(rest []rune) (piece string, used int, err error) {
	if name := namedClass.FindString(string(rest)); name != "" {
		class := strings.Trim(name, "[:]")
		if t.ignoreCase && (class == "lower" || class == "upper") {
			class = "alpha"
		}
		return t.class(class, false), len(name), nil
	}
	if len(rest) > 1 && rest[0] == '[' && slices.Contains([]rune(":.="), rest[1]) {
		return "", 0, errors.New("engines differ on collating elements, and on this class")
	}
	piece, lo, used, err := t.rangeEnd(rest)
	if err != nil || lo == 0 {
		return piece, used, err
	}
	if len(rest) < used+2 || rest[used] != '-' || rest[used+1] == ']' {
		return t.span(lo, lo), used, nil
	}
	_, hi, n, err := t.rangeEnd(rest[used+1:])
	if err == nil && hi < lo {
		err = errors.New("invalid character class range")
	}
	return t.span(lo, hi), used + 1 + n, err
}

func (t translator) rangeEnd(rest []rune) (piece string, literal rune, used int, err error) {
	if rest[0] != '\\' {
		return "", rest[0], 1, nil
	}
	piece, literal, err = t.escape(rest)
	return piece, literal, 2, err
}

// class writes the ranges of a named class, or of its opposite, for use inside brackets.
func (t translator) class(name string, isNegated bool) string {
	ranges := rangesOf(t.Letters, func(r rune) bool { return t.Is(name, r) })
	if isNegated {
		ranges = ranges.complement()
	}
	var out strings.Builder
	for ends := range slices.Chunk(ranges, 2) {
		out.WriteString(character(ends[0]) + "-" + character(ends[1]))
	}
	return out.String()
}

// span writes a character or a range for use inside brackets.
func (t translator) span(lo, hi rune) string {
	const lastCased = 0x1ffff
	var out strings.Builder
	if !t.ignoreCase || lo < hi { // as in PostgreSQL, a single character matches only its cases
		out.WriteString(character(lo) + "-" + character(hi))
	}
	for c := lo; t.ignoreCase && c <= min(hi, max(lo, lastCased)); c++ {
		for _, other := range t.Cases(c) {
			if lo == hi || other < lo || other > hi {
				out.WriteString(character(other))
			}
		}
	}
	return out.String()
}

// FromSimilar turns a pattern of SIMILAR TO into a regular expression.
func FromSimilar(written string, escape rune) string {
	var out strings.Builder
	escaped, inBrackets := false, false
	for _, c := range written {
		switch {
		case escaped:
			out.WriteString(`\` + string(c))
		case c == escape:
		case c == '\\', !inBrackets && strings.ContainsRune(".^$", c):
			out.WriteString(`\` + string(c))
		case !inBrackets && c == '%':
			out.WriteString(".*")
		case !inBrackets && c == '_':
			out.WriteString(".")
		default:
			inBrackets = c == '[' || inBrackets && c != ']'
			out.WriteRune(c)
		}
		escaped = !escaped && c == escape
	}
	return "^(?:" + out.String() + ")$"
}
