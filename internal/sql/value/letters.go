package value

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Letters is a set of characters: each of them once, in order. It lets the compiler write a case mapping or a collation as a short table.
type Letters string

// AnyLetters stands for every character. No set is written like it.
const AnyLetters Letters = "**"

// LettersOf returns the characters of a text.
func LettersOf(text string) Letters {
	runes := []rune(text)
	slices.Sort(runes)
	return Letters(slices.Compact(runes))
}

// LettersBetween returns the characters from first to last.
func LettersBetween(first, last rune) Letters {
	var all strings.Builder
	for r := first; r <= last; r++ {
		all.WriteRune(r)
	}
	return Letters(all.String())
}

// With returns the characters that are in either set.
func (l Letters) With(other Letters) Letters {
	switch {
	case l == other, other == "", l == AnyLetters:
		return l
	case l == "", other == AnyLetters:
		return other
	}
	return LettersOf(string(l + other))
}

// MayHave reports whether r is in the set.
func (l Letters) MayHave(r rune) bool { return l == AnyLetters || strings.ContainsRune(string(l), r) }

// lettersIn returns the characters of cells that are encoded end to end.
func lettersIn(cells []byte) (Letters, error) {
	var ascii [utf8.RuneSelf]bool
	var found []rune
	others := map[rune]bool{}
	for rest := string(cells); rest != ""; {
		v, after, err := Cut(rest)
		if rest = after; err != nil {
			return "", err
		}
		for _, r := range v.Text {
			if r < utf8.RuneSelf && !ascii[r&0x7f] {
				ascii[r&0x7f], found = true, append(found, r)
			} else if r >= utf8.RuneSelf && !others[r] {
				others[r], found = true, append(found, r)
			}
		}
	}
	return LettersOf(string(found)), nil
}
