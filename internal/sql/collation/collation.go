// Package collation holds what a source database means by its text: the order, the upper and lower case, and what counts as a letter.
//
// Engines have different collations, in different releases, or none. So Spotcheck learns a collation by asking the source to sort short
// texts, and writes it into each query as tables of just the letters that the query can meet.
//
// It may import only sql/value.
package collation

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Collation is one of a source's. It is stored in a manifest.
type Collation struct {
	// ID is how columns refer to it, and Names are those by which COLLATE can.
	ID    string   `json:"id"`
	Names []string `json:"names,omitempty"`
	// IsDefault says that it is a database's own, which literals have.
	IsDefault bool   `json:"default,omitempty"`
	Casing    Casing `json:"casing"`
	Turkish   bool   `json:"turkish,omitempty"`
	// Letters are those that the source was asked about. It is empty if others would tell nothing new.
	Letters value.Letters `json:"letters,omitempty"`
	// Odd are the letters whose case or class at the source is not what Casing says.
	Odd value.Letters `json:"odd,omitempty"`
	// Words is nil if a word is a run of letters and digits.
	Words *Words `json:"words,omitempty"`
	// Order is nil for the order of bytes. IsUnordered says that it could not be learned.
	Order       *Order `json:"order,omitempty"`
	IsUnordered bool   `json:"unordered,omitempty"`
}

// Casing is a way to tell letters and their cases.
type Casing string

// The casings.
const (
	// ASCII knows no other letters.
	ASCII Casing = "ascii"
	// Simple is the C library's, in which a letter's other case is one letter.
	Simple Casing = "libc"
	// Full is ICU's, in which ß becomes SS, and Σ becomes ς at the end of a word.
	Full Casing = "icu"
)

// Words says where initcap finds a word.
type Words struct {
	// Inside are the characters that words are made of. Those in Skipped may stand before a word's first letter.
	Inside  value.Letters `json:"inside"`
	Skipped value.Letters `json:"skipped,omitempty"`
	// Joining are the characters that do not end a word if they stand between two letters, such as an apostrophe.
	Joining value.Letters `json:"joining,omitempty"`
}

// The collations that need no source.
var (
	// Bytes is PostgreSQL's "C".
	Bytes = &Collation{ID: "C", Names: []string{"C", "POSIX", "ucs_basic"}, Casing: ASCII}
	// Unicode is C.UTF-8, which text has if its source gives it no other.
	Unicode = &Collation{ID: "C.UTF-8", Names: []string{"C.utf8", "C.UTF-8"}, IsDefault: true, Casing: Simple}
)

// IsBlind reports whether texts that differ can be equal, as when case does not count.
func (c *Collation) IsBlind() bool { return c.Order != nil && c.Order.IsBlind }

// Lower returns a letter's lower case.
func (c *Collation) Lower(r rune) string { return c.convert(r, unicode.LowerCase) }

// Upper returns a letter's upper case.
func (c *Collation) Upper(r rune) string { return c.convert(r, unicode.UpperCase) }

// Title returns a letter as it starts a word.
func (c *Collation) Title(r rune) string {
	if c.Casing == Full {
		return c.convert(r, unicode.TitleCase)
	}
	return c.Upper(r)
}

func (c *Collation) convert(r rune, to int) string {
	tag := language.Und
	if c.Turkish {
		tag = language.Turkish
	}
	switch {
	case c.Casing == ASCII && r > unicode.MaxASCII:
		return string(r)
	case c.Casing == Full && to == unicode.LowerCase:
		return cases.Lower(tag).String(string(r))
	case c.Casing == Full && to == unicode.UpperCase:
		return cases.Upper(tag).String(string(r))
	case c.Casing == Full:
		return cases.Title(tag).String(string(r))
	case c.Turkish && to == unicode.LowerCase:
		return string(unicode.TurkishCase.ToLower(r))
	case c.Turkish:
		return string(unicode.TurkishCase.ToUpper(r))
	default:
		return string(unicode.To(to, r))
	}
}

// Cases returns what a letter of a regular expression matches if case is ignored.
func (c *Collation) Cases(r rune) []rune {
	if c.Casing == Full {
		return []rune{unicode.ToLower(r), unicode.ToUpper(r)}
	}
	return []rune(c.Lower(r) + c.Upper(r))
}

// Classes are the classes of a regular expression that depend on the collation.
var Classes = strings.Fields("alpha digit upper lower space punct graph print")

// Is reports whether a character is in a class of a regular expression, such as alpha.
func (c *Collation) Is(class string, r rune) bool {
	switch {
	case class == "ascii":
		return r <= unicode.MaxASCII
	case class == "blank":
		return r == ' ' || r == '\t'
	case class == "cntrl":
		return unicode.IsControl(r)
	case class == "xdigit":
		return unicode.Is(unicode.ASCII_Hex_Digit, r)
	case class == "word":
		return r == '_' || c.Is("alnum", r)
	case class == "alnum":
		return c.Is("alpha", r) || c.Is("digit", r)
	case c.Casing == Full:
		return isInICU(class, r)
	default:
		return (c.Casing != ASCII || r <= unicode.MaxASCII) && isInLibc(class, r)
	}
}

func isInICU(class string, r rune) bool {
	switch class {
	case "alpha":
		return unicode.IsLetter(r)
	case "digit":
		return unicode.IsDigit(r)
	case "upper":
		return unicode.IsUpper(r)
	case "lower":
		return unicode.IsLower(r)
	case "space":
		return unicode.IsSpace(r) || r >= 0x1c && r <= 0x1f
	case "punct":
		return unicode.IsPunct(r)
	case "graph":
		return unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.P, unicode.S, unicode.Co)
	default:
		return unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.P, unicode.S, unicode.Z)
	}
}

func isInLibc(class string, r rune) bool {
	switch class {
	case "alpha":
		return unicode.In(r, unicode.L, unicode.Nl, unicode.Other_Alphabetic) || r > unicode.MaxASCII && unicode.IsDigit(r)
	case "digit":
		return r >= '0' && r <= '9'
	case "upper":
		return unicode.In(r, unicode.Lu, unicode.Other_Uppercase) || unicode.ToLower(r) != r
	case "lower":
		return unicode.In(r, unicode.Ll, unicode.Other_Lowercase) || unicode.ToUpper(r) != r
	case "space":
		return unicode.IsSpace(r) && !slices.Contains([]rune{0x85, 0xa0, 0x2007, 0x202f}, r)
	case "punct":
		return isInLibc("graph", r) && !isInLibc("alpha", r) && !isInLibc("digit", r)
	case "graph":
		return isInLibc("print", r) && !isInLibc("space", r)
	default:
		return unicode.In(r, unicode.L, unicode.M, unicode.N, unicode.P, unicode.S, unicode.Zs, unicode.Cf, unicode.Co)
	}
}

// IsCased reports whether a character has a case, for the rule of the final sigma.
func IsCased(r rune) bool {
	return unicode.In(r, unicode.Lu, unicode.Ll, unicode.Lt, unicode.Other_Lowercase, unicode.Other_Uppercase)
}

// IsCaseIgnorable reports whether that rule looks past a character.
func IsCaseIgnorable(r rune) bool {
	return unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf, unicode.Lm, unicode.Sk) || strings.ContainsRune("'.:·‘’․‧", r)
}
