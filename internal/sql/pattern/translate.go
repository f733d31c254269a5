package pattern

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// escapes maps each escape that means the same on every engine to how Go's parser spells it inside brackets.
// Go's \s lacks the vertical tab, so a named class is used.
var escapes = map[rune]string{
	'd': `\d`, 'D': `\D`, 'w': `\w`, 'W': `\W`, 's': "[:space:]", 'S': "[:^space:]", 'n': `\n`, 'r': `\r`, 't': `\t`, 'f': `\f`, 'v': `\v`,
}

// translate turns PostgreSQL's syntax into Go's. It folds case itself, since Go would fold more than ASCII.
func translate(rest []rune, ignoreCase bool) (string, error) {
	var out strings.Builder
	for len(rest) > 0 {
		piece, used, err := nextPiece(rest, ignoreCase)
		if err != nil {
			return "", err
		}
		out.WriteString(piece)
		rest = rest[used:]
	}
	return out.String(), nil
}

func nextPiece(rest []rune, ignoreCase bool) (piece string, used int, err error) {
	switch c := rest[0]; {
	case startsWith(rest, `\A`):
		return `\A`, 2, nil
	case startsWith(rest, `\Z`):
		return `\z`, 2, nil
	case c == '\\':
		piece, _, err = escape(rest)
		return "[" + piece + "]", 2, err
	case c == '[':
		return bracket(rest, ignoreCase)
	case startsWith(rest, "(?") && !startsWith(rest, "(?:"):
		return "", 0, errors.New("engines differ on lookahead, lookbehind and flags in brackets")
	case ignoreCase && isLetter(c):
		return "[" + span(c, c, true) + "]", 1, nil
	default:
		return string(c), 1, nil
	}
}

func startsWith(text []rune, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// escape reads a backslash and what follows. literal is the character that they stand for, or 0 if they stand for a class.
func escape(rest []rune) (piece string, literal rune, err error) {
	switch {
	case len(rest) < 2:
		return "", 0, errors.New("it ends with a backslash")
	case escapes[rest[1]] != "":
		return escapes[rest[1]], 0, nil
	case isLetterOrDigit(rest[1]):
		return "", 0, fmt.Errorf(`engines differ on \%c; for the edge of a word, write (^|\W) or (\W|$)`, rest[1])
	default:
		return character(rest[1]), rest[1], nil
	}
}

var namedClass = regexp.MustCompile(`^\[:(alnum|alpha|ascii|blank|cntrl|digit|graph|lower|print|punct|space|upper|word|xdigit):\]`)

func bracket(text []rune, ignoreCase bool) (piece string, used int, err error) {
	piece, used = "[", 1
	if startsWith(text, "[^") {
		piece, used = "[^", 2
	}
	for first := true; used < len(text); first = false {
		if text[used] == ']' && !first {
			return piece + "]", used + 1, nil
		}
		member, n, err := bracketMember(text[used:], ignoreCase)
		if err != nil {
			return "", 0, err
		}
		piece, used = piece+member, used+n
	}
	return "", 0, errors.New("missing closing ]")
}

// bracketMember reads a named class, an escape, a character or a range.
func bracketMember(rest []rune, ignoreCase bool) (piece string, used int, err error) {
	if name := namedClass.FindString(string(rest)); name != "" {
		if ignoreCase && (name == "[:lower:]" || name == "[:upper:]") {
			return "[:alpha:]", len(name), nil
		}
		return name, len(name), nil
	}
	if len(rest) > 1 && rest[0] == '[' && slices.Contains([]rune(":.="), rest[1]) {
		return "", 0, errors.New("engines differ on collating elements, and on this class")
	}
	piece, lo, used, err := rangeEnd(rest)
	if err != nil || lo == 0 {
		return piece, used, err
	}
	if len(rest) < used+2 || rest[used] != '-' || rest[used+1] == ']' {
		return span(lo, lo, ignoreCase), used, nil
	}
	_, hi, n, err := rangeEnd(rest[used+1:])
	if err == nil && hi < lo {
		err = errors.New("invalid character class range")
	}
	return span(lo, hi, ignoreCase), used + 1 + n, err
}

func rangeEnd(rest []rune) (piece string, literal rune, used int, err error) {
	if rest[0] != '\\' {
		return "", rest[0], 1, nil
	}
	piece, literal, err = escape(rest)
	return piece, literal, 2, err
}

// span writes a range for use inside brackets.
func span(lo, hi rune, ignoreCase bool) string {
	const caseBit = 'a' - 'A'
	piece := character(lo) + "-" + character(hi)
	for c := lo; ignoreCase && c <= min(hi, 'z'); c++ {
		if isLetter(c) {
			piece += string(c ^ caseBit)
		}
	}
	return piece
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
