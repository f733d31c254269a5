package expr

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/pattern"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Engines agree only on the case of ASCII's letters. Any other letter that a text may hold is mapped by a table in the query.

var (
	asciiLetters = value.LettersBetween(0, unicode.MaxASCII)
	// everyRune has the characters of the planes that have letters.
	everyRune = sync.OnceValue(func() []rune {
		const lastLetter = 0x323af
		return []rune(value.LettersBetween(0, 0xd7ff) + value.LettersBetween(0xe000, lastLetter))
	})
	everyCased = sync.OnceValue(func() value.Letters {
		return value.Letters(slices.DeleteFunc(slices.Clone(everyRune()), func(r rune) bool { return !collation.IsCased(r) }))
	})
	// europeanLetters are few enough for every engine to map.
	europeanLetters = asciiLetters + value.LettersBetween('\u00a0', 'ž') + "ȘșȚț" +
		value.LettersBetween('Ά', 'ώ') + value.LettersBetween('Ѐ', 'џ')
)

func runesOf(letters value.Letters) []rune {
	if letters == value.AnyLetters {
		return everyRune()
	}
	return []rune(letters.With(asciiLetters))
}

// casing returns the collation that says what the letters of s are.
func (b *Builder) casing(s Expr) *collation.Collation {
	c := b.collationOf(s.Type)
	if at := strings.IndexFunc(string(c.Odd), s.Letters.MayHave); at >= 0 && s.Letters != value.AnyLetters {
		odd, _ := utf8.DecodeRuneInString(string(c.Odd[at:]))
		b.Unsupported(fmt.Sprintf("the case or class of %q under the collation %s", odd, c.ID), `take it out with replace, or add COLLATE "C"`)
	}
	return c
}

// mapped makes a table's replacements.
func (b *Builder) mapped(s Expr, table collation.Table) Expr {
	if s.Constant != nil && !s.IsNull() {
		return collatedAs(s, b.Text(table.Apply(s.Constant.Text)))
	}
	var from, to, dropped, made strings.Builder
	e, growth := s, 1
	for _, p := range table {
		made.WriteString(p.To)
		switch size := utf8.RuneCountInString(p.To); {
		case size > 1 || utf8.RuneCountInString(p.From) > 1:
			e, growth = b.Make(s.Type, "replace", e, b.Text(p.From), b.Text(p.To)), max(growth, size)
		case size == 0:
			dropped.WriteString(p.From)
		default:
			from.WriteString(p.From)
			to.WriteString(p.To)
		}
	}
	if from.Len()+dropped.Len() > 0 {
		e = b.Make(s.Type, tree.Substitute, e, b.Text(from.String()+dropped.String()), b.Text(to.String()))
	}
	e.Hi, e.Letters = s.Hi*float64(growth), s.Letters.With(value.LettersOf(made.String()))
	return e
}

func collatedAs(s, e Expr) Expr {
	e.Collation = s.Collation
	return e
}

// inASCII applies op, which is lower, upper or initcap, to ASCII's letters alone.
func (b *Builder) inASCII(op tree.Op, s Expr) Expr {
	cases := map[tree.Op]func(rune) rune{"lower": unicode.ToLower, "upper": unicode.ToUpper}
	convert := func(to func(rune) rune, text string) string {
		return strings.Map(func(r rune) rune {
			if r > unicode.MaxASCII {
				return r
			}
			return to(r)
		}, text)
	}
	if cases[op] != nil && s.Constant != nil && !s.IsNull() {
		return collatedAs(s, b.Text(convert(cases[op], s.Constant.Text)))
	}
	e := b.Make(AsHeld(s).Type, op, s)
	if all := string(s.Letters); s.Letters != value.AnyLetters {
		e.Letters = value.LettersOf(all + convert(unicode.ToLower, all) + convert(unicode.ToUpper, all))
	}
	return e
}

// LowerASCII changes ASCII's letters to lower case, and no others.
func (b *Builder) LowerASCII(s Expr) Expr { return b.inASCII("lower", s) }

// Lower is lower(s).
func (b *Builder) Lower(s Expr) Expr {
	c := b.casing(s)
	return b.withKnownLetters(s, "lower", func(s Expr) Expr { return b.inCase("lower", b.withFinalSigma(s), c.Lower, collation.Bytes.Lower) })
}

// Upper is upper(s).
func (b *Builder) Upper(s Expr) Expr {
	c := b.casing(s)
	return b.withKnownLetters(s, "upper", func(s Expr) Expr { return b.inCase("upper", s, c.Upper, collation.Bytes.Upper) })
}

func (b *Builder) inCase(op tree.Op, s Expr, convert, plain func(rune) string) Expr {
	var table collation.Table
	for _, r := range s.Letters {
		if to := convert(r); to != plain(r) {
			table = append(table, collation.Pair{From: string(r), To: to})
		}
	}
	return b.inASCII(op, b.mapped(s, table))
}

// withKnownLetters applies a case mapping to a text whose letters may be any. Such a table is long, so it is spared the texts that are
// all ASCII, for which op does as well.
func (b *Builder) withKnownLetters(s Expr, op tree.Op, convert func(Expr) Expr) Expr {
	c := b.collationOf(s.Type)
	if s.Letters != value.AnyLetters {
		return convert(s)
	} else if c.Casing == collation.ASCII {
		return b.inASCII(op, s)
	}
	return b.Let(s, func(s Expr) Expr {
		known := s
		known.Letters = asciiLetters.With(everyCased())
		if op == "initcap" || slices.Contains(b.Dialects, dialect.MySQL) || slices.Contains(b.Dialects, dialect.MariaDB) {
			isOther := func(r rune) bool {
				return unicode.IsLetter(r) && !europeanLetters.MayHave(r) && (op == "initcap" || collation.IsCased(r))
			}
			known = b.FailsIf(b.matchesWritten(s, pattern.Class(everyRune(), isOther)), s,
				Limit(string(op)+" of letters besides Europe's, in a text whose letters are not on record,",
					`publish or reload its table, or add COLLATE "C"`))
			known.Letters = europeanLetters
		}
		e := convert(known)
		if !c.Turkish && (op != "initcap" || c.Words == nil) {
			e = b.Case(b.Equal(b.Length(s), b.OctetLength(s)), b.inASCII(op, s), e)
		}
		e.Letters = value.AnyLetters
		return e
	})
}

func (b *Builder) matchesWritten(s Expr, written string) Expr {
	return b.Make(Boolean, tree.Matches, s, Part(tree.Regexp(written)))
}

// ReplaceBetween puts middle in place of whatever a pattern matches between its two groups. The pattern is as sql/pattern writes one.
func (b *Builder) ReplaceBetween(s Expr, written, middle string) Expr {
	return b.Make(s.Type, tree.ReplaceBetween, s, Part(tree.Regexp(written)), b.Text(middle))
}

// withFinalSigma puts ς for a Σ that ends a word, if the collation does.
func (b *Builder) withFinalSigma(s Expr) Expr {
	if b.collationOf(s.Type).Casing != collation.Full || !s.Letters.MayHave('Σ') {
		return s
	}
	runes := runesOf(s.Letters)
	cased := pattern.Class(runes, func(r rune) bool { return collation.IsCased(r) && !collation.IsCaseIgnorable(r) })
	ignorable := pattern.Class(runes, collation.IsCaseIgnorable) + "{0,}"
	other := pattern.Class(runes, func(r rune) bool { return !collation.IsCased(r) && !collation.IsCaseIgnorable(r) })
	return b.ReplaceBetween(s, "("+cased+ignorable+`)\x{0003A3}(`+ignorable+"(?:"+other+`|\z))`, "ς")
}

// Capitalise is initcap(s).
func (b *Builder) Capitalise(s Expr) Expr {
	c := b.casing(s)
	return b.withKnownLetters(s, "initcap", func(s Expr) Expr {
		words := c.Words
		if words == nil {
			words = &collation.Words{Inside: value.Letters(slices.DeleteFunc([]rune(s.Letters), func(r rune) bool { return !c.Is("alnum", r) }))}
		}
		isPlain := func(r rune) bool {
			return words.Inside.MayHave(r) == collation.Bytes.Is("alnum", r) && !words.Joining.MayHave(r) &&
				c.Lower(r) == collation.Bytes.Lower(r) && c.Title(r) == collation.Bytes.Title(r)
		}
		if !strings.ContainsFunc(string(s.Letters), func(r rune) bool { return !isPlain(r) }) {
			return b.inASCII("initcap", s)
		}
		return b.capitaliseWords(s, c, words)
	})
}

// capitaliseWords puts a mark before each word, and a stand-in for each mark with its letter. It then lowers the rest.
func (b *Builder) capitaliseWords(s Expr, c *collation.Collation, words *collation.Words) Expr {
	const mark, mostLetters = '\uf000', 500
	class := func(test func(rune) bool) string { return pattern.Class([]rune(s.Letters), test) }
	isLetter := func(r rune) bool { return words.Inside.MayHave(r) && c.Is("alpha", r) }
	letters := class(isLetter) + "(?:" + class(words.Joining.MayHave) + class(isLetter) + "){0,}"
	first := class(func(r rune) bool { return words.Inside.MayHave(r) && !isLetter(r) && !words.Skipped.MayHave(r) })
	later := class(func(r rune) bool { return words.Inside.MayHave(r) && !isLetter(r) })
	word := "(" + class(words.Skipped.MayHave) + "{0,})((?:" + letters + "|" + first + ")(?:" + letters + "|" + later + "){0,})"

	hide, reveal, standIn := collation.Table{}, collation.Table{{From: string(mark)}}, rune(mark)
	for _, r := range s.Letters {
		if c.Title(r) != c.Lower(r) {
			standIn++
			hide = append(hide, collation.Pair{From: string(mark) + string(r), To: string(standIn)})
			reveal = append(reveal, collation.Pair{From: string(standIn), To: c.Title(r)})
		}
	}
	if len(hide) > mostLetters || strings.ContainsFunc(string(s.Letters), func(r rune) bool { return r >= mark && r <= standIn }) {
		b.Unsupported("initcap of a text with so many different letters", "use upper(left(x, 1)) || lower(substr(x, 2))")
	}
	marked := b.mapped(b.ReplaceBetween(b.withFinalSigma(s), word, string(mark)), hide)
	e := b.mapped(b.inCase("lower", marked, c.Lower, collation.Bytes.Lower), reveal)
	e.Letters = value.Letters(slices.DeleteFunc([]rune(e.Letters), func(r rune) bool { return r >= mark && r <= standIn }))
	return e
}

// Pattern parses one of the compiler's own regular expressions, which know only ASCII's letters.
func (b *Builder) Pattern(written string, ignoreCase bool) pattern.Pattern {
	return b.parsePattern(written, ignoreCase, collation.Bytes, asciiLetters)
}

// PatternFor parses a regular expression that s is to be matched with, or refuses one that is not portable.
func (b *Builder) PatternFor(s Expr, written string, ignoreCase bool) pattern.Pattern {
	if c := b.collationOf(s.Type); !ignoreCase && !strings.Contains(written, `\`) && !strings.Contains(written, "[:") &&
		!strings.HasPrefix(written, "(?i)") {
		return b.parsePattern(written, false, c, asciiLetters)
	}
	return b.parsePattern(written, ignoreCase, b.casing(s), s.Letters)
}

func (b *Builder) parsePattern(written string, ignoreCase bool, c *collation.Collation, letters value.Letters) pattern.Pattern {
	p, err := pattern.Parse(written, ignoreCase, pattern.Alphabet{Letters: runesOf(letters), Is: c.Is, Cases: c.Cases})
	if err != nil {
		b.Unsupported("the regular expression "+value.Quote(written), err.Error())
	}
	return p
}
