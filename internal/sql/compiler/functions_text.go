package compiler

import (
	"unicode/utf8"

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
		"upper":            unary(texts, func(b *binder, s expr) expr { return b.mapLetters(s, "upper", lowerCase, upperCase) }),
		"left":             binary(texts, integers, (*binder).left),
		"right":            binary(texts, integers, func(b *binder, s, n expr) expr { return b.end("right", s, n) }),
		"substring":        substring,
		"substr":           substring,
		"btrim":            trimming("trim", "BOTH"),
		"ltrim":            trimming("ltrim", "LEADING"),
		"rtrim":            trimming("rtrim", "TRAILING"),
		"strpos":           binary(texts, texts, (*binder).position),
		"position":         binary(texts, texts, (*binder).position),
		"starts_with":      binary(texts, texts, func(b *binder, s, prefix expr) expr { return b.compare("=", b.left(s, b.length(prefix)), prefix) }),
		"replace":          {params: []class{texts, texts, texts}, bind: (*binder).replace},
		"split_part":       {params: []class{texts, texts, integers}, bind: (*binder).splitPart},
		"concat":           {params: []class{orderable}, variadic: true, bind: (*binder).concat},
	}
)

// maxTextLength keeps computed text under MySQL's default packet size, past which it becomes NULL.
const maxTextLength = 1 << 20

func (b *binder) makeText(length float64, f form, args ...expr) expr {
	if length > maxTextLength && b.catalog.Signed {
		b.refuse("judging by the data's lengths this text may pass %d characters", maxTextLength)
	}
	return b.make(text(length), f, args...)
}

func (b *binder) length(s expr) expr {
	if s.kind == value.Bytea {
		return b.octetLength(s)
	}
	return b.make(integer(0, s.hi), form{all: "length($1)", mysql: "CHAR_LENGTH($1)"}, s)
}

func (b *binder) octetLength(s expr) expr {
	f := form{all: "octet_length($1)"}
	if s.kind == value.Text {
		f.duckdb = "strlen($1)"
	}
	return b.make(integer(0, s.hi*utf8.UTFMax), f, s)
}

const (
	lowerCase = "abcdefghijklmnopqrstuvwxyz"
	upperCase = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

func (b *binder) lower(s expr) expr { return b.mapLetters(s, "lower", upperCase, lowerCase) }

// ownCopy is what MariaDB's REPLACE is given: it edits its argument in place, and a computed column shares one buffer among its uses.
const ownCopy = "CONCAT('', $1)"

// mapLetters changes the case of ASCII letters alone, as byte-order collation has it.
func (b *binder) mapLetters(s expr, name, from, to string) expr {
	mysql := ownCopy
	for i := range from {
		mysql = "REPLACE(" + mysql + ", '" + from[i:i+1] + "', '" + to[i:i+1] + "')"
	}
	return b.make(s.typ, form{duckdb: "translate($1, '" + from + "', '" + to + "')", postgres: name + `($1 COLLATE "C")`, mysql: mysql}, s)
}

// offset is a position or a count of characters.
func (b *binder) offset(n expr) expr {
	if !n.fitsBits(32) {
		b.refuse("judging by the data's range this position may not fit an integer")
	}
	return b.make(n.typ, form{all: "CAST($1 AS INTEGER)", mysql: "CAST($1 AS SIGNED)"}, n)
}

func (b *binder) atLeast(n expr, floor int64) expr {
	if n.lo >= float64(floor) {
		return n
	}
	n.lo, n.hi = float64(floor), max(n.hi, float64(floor))
	return b.make(n.typ, form{all: "(CASE WHEN $1 < $2 THEN $2 ELSE $1 END)"}, n, b.whole(floor))
}

func (b *binder) left(s, n expr) expr { return b.end("left", s, n) }

// end is left or right, for which a negative count means all but that many.
func (b *binder) end(name string, s, n expr) expr {
	if n.lo < 0 {
		rest := b.atLeast(b.add(b.length(s), n), 0)
		n = b.make(integer(0, max(s.hi, n.hi)), form{all: "(CASE WHEN $1 < 0 THEN $2 ELSE $1 END)"}, n, rest)
	}
	return b.make(text(min(s.hi, n.hi)), form{all: name + "($1, $2)"}, s, b.offset(n))
}

func (b *binder) substring(args []expr) expr {
	s, start := args[0], b.atLeast(args[1], 1)
	if len(args) == 2 {
		return b.make(s.typ, form{all: "substr($1, $2)"}, s, b.offset(start))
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
	return b.make(text(min(s.hi, count.hi)), form{all: "substr($1, $2, $3)"}, s, b.offset(start), b.offset(count))
}

func (b *binder) oneCharacter(e expr, what string) expr {
	if utf8.RuneCountInString(b.constantText(e, what)) != 1 {
		b.refuse("%s must be one character: engines differ on longer ones", what)
	}
	return e
}

func trimming(name, side string) function {
	return function{params: []class{texts, texts}, optional: 1, bind: func(b *binder, args []expr) expr {
		cut := b.oneCharacter(append(args, b.string(" "))[1], "what to trim")
		return b.make(args[0].typ, form{all: "TRIM(" + side + " $2 FROM $1)", duckdb: name + "($1, $2)"}, args[0], cut)
	}}
}

func (b *binder) position(s, part expr) expr {
	return b.make(integer(0, s.hi+1), form{all: "strpos($1, $2)", mysql: "LOCATE($2, $1)"}, s, part)
}

func (b *binder) replace(args []expr) expr {
	// MariaDB overlooks a NULL replacement when there is nothing to replace. MySQL cuts a stored result as if
	// the replacement were a character shorter than declared, so TRIM declares one more.
	f := form{all: "replace($1, $2, $3)", mysql: "(CASE WHEN $3 IS NOT NULL THEN REPLACE(" + ownCopy + ", $2, CONCAT($3, TRIM(' '))) END)"}
	return b.makeText(args[0].hi*max(1, args[2].hi), f, args...)
}

func (b *binder) splitPart(args []expr) expr {
	s, delimiter := args[0], b.oneCharacter(args[1], "the delimiter")
	if b.constantInt(args[2], "the field") < 1 {
		b.refuse("the field must be 1 or more")
	}
	return b.make(s.typ, form{
		all: "split_part($1, $2, $3)",
		mysql: "(CASE WHEN CHAR_LENGTH($1) - CHAR_LENGTH(REPLACE($1, $2, '')) < $3 - 1 THEN $4 " +
			"ELSE SUBSTRING_INDEX(SUBSTRING_INDEX($1, $2, $3), $2, -1) END)",
	}, s, delimiter, b.offset(args[2]), b.string(""))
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
	return b.makeText(x.hi+y.hi, form{all: "($1 || $2)", mysql: "CONCAT($1, $2)"}, x, y)
}
