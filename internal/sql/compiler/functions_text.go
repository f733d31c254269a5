package compiler

import (
	"math"
	"unicode"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	sized = class{"text or a bytea", []value.Kind{value.Text, value.Bytea}}

	substring = function{signature{params: []class{texts, unsettled, integers}, optional: 1}, (*binder).substringOrMatch}

	textFunctions = map[string]function{
		"length":           unary(sized, (*binder).length),
		"char_length":      unary(texts, (*binder).length),
		"character_length": unary(texts, (*binder).length),
		"octet_length":     unary(sized, (*binder).octetLength),
		"lower":            unary(texts, (*binder).lower),
		"upper":            unary(texts, func(b *binder, s expr) expr { return b.make(s.typ, "upper", s) }),
		"left":             binary(texts, integers, (*binder).left),
		"right":            binary(texts, integers, func(b *binder, s, n expr) expr { return b.end("right", s, n) }),
		"substring":        substring,
		"substr":           {signature{params: []class{texts, integers, integers}, optional: 1}, (*binder).substring},
		"btrim":            trimming("btrim"),
		"ltrim":            trimming("ltrim"),
		"rtrim":            trimming("rtrim"),
		"strpos":           binary(texts, texts, (*binder).position),
		"position":         binary(texts, texts, (*binder).position),
		"starts_with": binary(texts, texts, func(b *binder, s, prefix expr) expr {
			return b.compare(tree.Equal, b.left(s, b.length(prefix)), prefix)
		}),
		"replace":    {signature{params: []class{texts, texts, texts}}, (*binder).replace},
		"translate":  {signature{params: []class{texts, texts, texts}}, (*binder).translate},
		"split_part": {signature{params: []class{texts, texts, integers}}, (*binder).splitPart},
		"overlay":    {signature{params: []class{texts, texts, integers, integers}, optional: 1}, (*binder).overlay},
		"concat":     {signature{params: []class{anything}, variadic: true}, (*binder).concat},
		"concat_ws":  {signature{params: []class{texts, anything}, variadic: true}, (*binder).concatWithSeparator},
		"format":     {signature{params: []class{texts, anything}, optional: 1, variadic: true}, (*binder).format},
		"lpad":       padding(func(b *binder, s, fill expr) expr { return b.concatenate(fill, s) }),
		"rpad":       padding((*binder).concatenate),
		"repeat":     binary(texts, integers, (*binder).repeat),
		"initcap":    unary(texts, func(b *binder, s expr) expr { return b.make(s.typ, "initcap", s) }),
		"reverse":    unary(texts, func(b *binder, s expr) expr { return b.make(s.typ, "reverse", s) }),
		"md5":        unary(texts, func(b *binder, s expr) expr { return b.make(text(32), "md5", s) }),
		"ascii": unary(texts, func(b *binder, s expr) expr {
			return b.make(integer(0, unicode.MaxRune), "ascii", b.left(s, b.whole(1)))
		}),
		"chr":          unary(integers, (*binder).character),
		"num_nulls":    counting((*binder).isNull),
		"num_nonnulls": counting((*binder).isKnown),
	}
)

// makeText is make for a text that may be longer than its arguments.
func (b *binder) makeText(length float64, op tree.Op, args ...expr) expr {
	limit, engine := b.catalog.tightest(func(l dialect.Limits) int { return l.TextLength })
	if limit > 0 && length > float64(limit) && length < unknownLength && b.catalog.Signed {
		b.refuseFor(engine, "judging by the data's lengths this text may pass %d characters, which %s cannot compute: use left()", limit, engine)
	}
	return b.make(text(length), op, args...)
}

func (b *binder) length(s expr) expr {
	if s.kind == value.Bytea {
		return b.octetLength(s)
	}
	return b.make(integer(0, s.hi), "length", s)
}

func (b *binder) octetLength(s expr) expr {
	return b.make(integer(0, s.hi*utf8.UTFMax), "octet_length", s)
}

// lower, like upper, changes ASCII letters alone, as byte-order collation has it.
func (b *binder) lower(s expr) expr { return b.make(s.typ, "lower", s) }

// offset is a position or a count of characters.
func (b *binder) offset(n expr) expr {
	if !n.fitsBits(32) {
		n = b.nullOutside(n, b.whole(math.MinInt32), b.whole(math.MaxInt32))
	}
	return b.make(n.typ, tree.ToPosition, n)
}

func (b *binder) atLeast(n expr, floor int64) expr {
	if n.lo >= float64(floor) {
		return n
	}
	t, args := b.unify("a lower bound", n, b.whole(floor))
	t.lo = float64(floor)
	return b.make(t, tree.AtLeast, args...)
}

func (b *binder) left(s, n expr) expr { return b.end("left", s, n) }

// end is left or right, for which a negative count means all but that many.
func (b *binder) end(op tree.Op, s, n expr) expr {
	if n.lo < 0 {
		rest := b.atLeast(b.add(b.length(s), n), 0)
		n = b.make(integer(0, max(s.hi, n.hi)), tree.IfNegative, n, rest)
	}
	return b.make(text(min(s.hi, n.hi)), op, s, b.offset(n))
}

// substringOrMatch takes a second argument that is text, and no number, for a regular expression.
func (b *binder) substringOrMatch(args []expr) expr {
	if from := args[1]; len(args) == 2 && (from.kind == value.Text || from.kind == "" && !from.isNull()) {
		return b.captured(args[0], b.flaggedPattern(args[1:], ""), 1)
	}
	args[1] = b.expect(args[1], integers, "substring")
	return b.substring(args)
}

func (b *binder) substring(args []expr) expr {
	s, start := args[0], b.atLeast(args[1], 1)
	if len(args) == 2 {
		return b.make(s.typ, "substr", s, b.offset(start))
	}
	count := args[2]
	if count.hi < 0 {
		b.refuse("a substring's length cannot be negative")
	}
	if args[1].lo < 1 { // positions before the first use up the count
		count = b.subtract(b.add(args[1], count), start)
		count.hi = args[2].hi
	}
	count = b.atLeast(count, 0)
	return b.make(text(min(s.hi, count.hi)), "substr", s, b.offset(start), b.offset(count))
}

func (b *binder) position(s, sought expr) expr {
	return b.make(integer(0, s.hi+1), "strpos", s, sought)
}

func (b *binder) concatenate(x, y expr) expr {
	x, y = b.settle(x, value.Text), b.settle(y, value.Text)
	if x.kind != value.Text && y.kind != value.Text || x.kind == value.Bytea || y.kind == value.Bytea {
		b.refuse("|| needs text, not %s and %s", x.typ, y.typ)
	}
	x, y = b.toText(x), b.toText(y)
	return b.makeText(x.hi+y.hi, tree.Concatenate, x, y)
}
