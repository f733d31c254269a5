package compiler

import (
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	sized = class{"text or a bytea", []value.Kind{value.Text, value.Bytea}}

	substring = function{params: []class{texts, integers, integers}, optional: 1, bind: (*binder).substring}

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
		"substr":           substring,
		"btrim":            trimming("btrim"),
		"ltrim":            trimming("ltrim"),
		"rtrim":            trimming("rtrim"),
		"strpos":           binary(texts, texts, (*binder).position),
		"position":         binary(texts, texts, (*binder).position),
		"starts_with": binary(texts, texts, func(b *binder, s, prefix expr) expr {
			return b.compare(tree.Equal, b.left(s, b.length(prefix)), prefix)
		}),
		"replace":    {params: []class{texts, texts, texts}, bind: (*binder).replace},
		"split_part": {params: []class{texts, texts, integers}, bind: (*binder).splitPart},
		"concat":     {params: []class{orderable}, variadic: true, bind: (*binder).concat},
	}
)

// makeText is make for a text that may be longer than its arguments.
func (b *binder) makeText(length float64, op tree.Op, args ...expr) expr {
	limit, _ := b.catalog.tightest(func(l dialect.Limits) int { return l.TextLength })
	if limit > 0 && length > float64(limit) && b.catalog.Signed {
		b.refuse("judging by the data's lengths this text may pass %d characters", limit)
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
		b.refuse("judging by the data's range this position may not fit an integer")
	}
	return b.make(n.typ, tree.ToPosition, n)
}

func (b *binder) atLeast(n expr, floor int64) expr {
	if n.lo >= float64(floor) {
		return n
	}
	n.lo, n.hi = float64(floor), max(n.hi, float64(floor))
	return b.make(n.typ, tree.AtLeast, n, b.whole(floor))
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

func (b *binder) oneCharacter(e expr, what string) expr {
	if utf8.RuneCountInString(b.constantText(e, what)) != 1 {
		b.refuse("%s must be one character: engines differ on longer ones", what)
	}
	return e
}

func trimming(op tree.Op) function {
	return function{params: []class{texts, texts}, optional: 1, bind: func(b *binder, args []expr) expr {
		cut := b.oneCharacter(append(args, b.string(" "))[1], "what to trim")
		return b.make(args[0].typ, op, args[0], cut)
	}}
}

func (b *binder) position(s, sought expr) expr {
	return b.make(integer(0, s.hi+1), "strpos", s, sought)
}

func (b *binder) replace(args []expr) expr {
	return b.makeText(args[0].hi*max(1, args[2].hi), "replace", args...)
}

func (b *binder) splitPart(args []expr) expr {
	s, delimiter := args[0], b.oneCharacter(args[1], "the delimiter")
	if b.constantInt(args[2], "the field") < 1 {
		b.refuse("the field must be 1 or more")
	}
	return b.make(s.typ, "split_part", s, delimiter, b.offset(args[2]))
}

// concat skips NULLs, unlike ||.
func (b *binder) concat(args []expr) expr {
	joined := b.string("")
	for _, arg := range args {
		joined = b.concatenate(joined, b.coalesce([]expr{b.toText(arg), b.string("")}))
	}
	return joined
}

func (b *binder) concatenate(x, y expr) expr {
	x, y = b.settle(x, value.Text), b.settle(y, value.Text)
	if x.kind != value.Text && y.kind != value.Text || x.kind == value.Bytea || y.kind == value.Bytea {
		b.refuse("|| needs text, not %s and %s", x.typ, y.typ)
	}
	x, y = b.toText(x), b.toText(y)
	return b.makeText(x.hi+y.hi, tree.Concatenate, x, y)
}
