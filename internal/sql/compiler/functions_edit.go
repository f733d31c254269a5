package compiler

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// These are the text functions that cut, swap, pad and join.

var trimSides = map[tree.Op]string{"btrim": "BOTH", "ltrim": "LEADING", "rtrim": "TRAILING"}

func trimming(op tree.Op) function {
	return function{signature{params: []class{texts, texts}, optional: 1}, func(b *binder, args []expr) expr {
		return b.trim(op, args[0], b.constantText(append(args, b.string(" "))[1], "what to trim"))
	}}
}

func (b *binder) trim(op tree.Op, s expr, characters string) expr {
	if utf8.RuneCountInString(characters) == 1 {
		return b.make(s.typ, op, s, b.string(characters))
	}
	return b.make(s.typ, tree.TrimAny, s, b.string(characters), part(tree.Bare(trimSides[op])))
}

func (b *binder) replace(args []expr) expr {
	return b.makeText(args[0].hi*max(1, args[2].hi), "replace", args...)
}

func (b *binder) replaced(s expr, old, with string) expr {
	return b.replace([]expr{s, b.string(old), b.string(with)})
}

// translate is a replace for each character, which every engine has, unless one could undo another.
func (b *binder) translate(args []expr) expr {
	const mostReplaces = 32
	s, from, to := args[0], []rune(b.constantText(args[1], "what to translate")), []rune(b.constantText(args[2], "the translation"))
	var kept, with, dropped string
	isChain := len(from) <= mostReplaces
	for i, c := range from {
		switch {
		case strings.ContainsRune(kept+dropped, c):
		case i < len(to):
			isChain = isChain && !strings.ContainsRune(with, c)
			kept, with = kept+string(c), with+string(to[i])
		default:
			isChain, dropped = isChain && !strings.ContainsRune(with, c), dropped+string(c)
		}
	}
	if !isChain {
		return b.make(s.typ, "translate", s, b.string(kept+dropped), b.string(with))
	}
	replacements := append(strings.Split(with, ""), make([]string, len(from))...)
	for i, c := range []rune(kept + dropped) {
		s = b.replaced(s, string(c), replacements[i])
	}
	return s
}

func (b *binder) splitPart(args []expr) expr {
	s, delimiter, field := args[0], b.constantText(args[1], "the delimiter"), args[2]
	if delimiter == "" || isConstantZero(field) {
		b.refuse("the delimiter must not be empty, and the field must not be 0")
	}
	if field.constant != nil && field.lo >= 1 && !overlapsItself(delimiter) {
		return b.make(s.typ, "split_part", s, args[1], b.offset(field))
	}
	// DuckDB gives an empty text for a field that is NULL.
	field = b.nonZero(field)
	return b.onlyIf(b.isKnown(field), b.make(s.typ, tree.SplitAny, s, args[1], b.offset(field)))
}

func overlapsItself(s string) bool {
	for n := 1; n < len(s); n++ {
		if strings.HasSuffix(s, s[:n]) {
			return true
		}
	}
	return false
}

func (b *binder) overlay(args []expr) expr {
	return b.letAll(append(args, b.length(args[1]))[:4], func(v []expr) expr {
		s, start := v[0], b.nullOutside(v[2], b.whole(1), b.whole(1<<30))
		return b.join(b.left(s, b.plus(start, -1)), v[1], b.substring([]expr{s, b.add(start, v[3])}))
	})
}

// longestRepeat bounds what repeat and padding make. A longer text is NULL.
const longestRepeat = 10_000

func (b *binder) repeat(s, count expr) expr {
	count = b.nullOutside(b.atLeast(count, 0), b.whole(0), b.whole(longestRepeat))
	return b.makeText(s.hi*count.hi, "repeat", s, b.offset(count))
}

func padding(attach func(b *binder, s, fill expr) expr) function {
	return function{signature{params: []class{texts, integers, texts}, optional: 1}, func(b *binder, args []expr) expr {
		width := b.nullOutside(b.atLeast(args[1], 0), b.whole(0), b.whole(longestRepeat))
		e := b.letAll([]expr{args[0], width, append(args, b.string(" "))[2]}, func(v []expr) expr {
			s, width, fill := v[0], v[1], v[2]
			missing := knownWithin(b.atLeast(b.subtract(width, b.length(s)), 0), 0, width.hi)
			return attach(b, b.left(s, width), b.left(b.repeat(fill, missing), missing))
		})
		e.hi = width.hi
		return e
	}}
}

// character is chr, and NULL for a number that is no character.
func (b *binder) character(n expr) expr {
	const firstSurrogate, lastSurrogate = 0xd800, 0xdfff
	n = b.nullOutside(n, b.whole(1), b.whole(unicode.MaxRune))
	if n.hi >= firstSurrogate {
		n = b.let(n, func(n expr) expr {
			return b.onlyIf(b.not(b.isBetween(n, b.whole(firstSurrogate), b.whole(lastSurrogate))), n)
		})
	}
	return b.make(text(1), "chr", b.offset(n))
}

func (b *binder) orNothing(e expr) expr { return b.coalesce([]expr{e, b.string("")}) }

// concat skips NULLs, unlike ||.
func (b *binder) concat(args []expr) expr {
	for i, arg := range args {
		args[i] = b.orNothing(b.output(arg))
	}
	return b.join(args...)
}

// concatWithSeparator puts the separator before each text, and then cuts the first off.
func (b *binder) concatWithSeparator(args []expr) expr {
	separator, pieces := args[0], args[1:]
	for i, piece := range pieces {
		pieces[i] = b.orNothing(b.concatenate(separator, b.output(piece)))
	}
	return b.substring([]expr{b.join(pieces...), b.plus(b.length(separator), 1)})
}

func (b *binder) format(args []expr) expr {
	written, values := b.constantText(args[0], "the format"), args[1:]
	var pieces []expr
	for rest := written; ; {
		before, after, found := strings.Cut(rest, "%")
		pieces = append(pieces, b.string(before))
		switch {
		case !found:
			return b.concat(pieces)
		case strings.HasPrefix(after, "%"):
			pieces = append(pieces, b.string("%"))
		case strings.HasPrefix(after, "s") && len(values) > 0:
			pieces, values = append(pieces, values[0]), values[1:]
		default:
			b.unsupported("the format "+value.Quote(written), "use %% and one %s for each value")
		}
		rest = after[1:]
	}
}

// counting is a function that counts the arguments which pass a test.
func counting(test func(*binder, expr) expr) function {
	return function{signature{params: []class{anything}, variadic: true}, func(b *binder, args []expr) expr {
		count := b.whole(0)
		for _, arg := range args {
			count = b.add(count, b.cast(test(b, arg), value.Integer))
		}
		return count
	}}
}
