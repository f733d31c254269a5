package expr

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/pattern"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MakeText is make for a text that may be longer than its arguments.
func (b *Builder) MakeText(length float64, op tree.Op, args ...Expr) Expr {
	limit, engine := b.Catalog.TightestLimit(func(l dialect.Limits) int { return l.TextLength })
	if limit > 0 && length > float64(limit) && length < UnknownLength && b.Catalog.Signed {
		b.RefuseFor(engine, "judging by the data's lengths this text may pass %d characters, which %s cannot compute: use left()", limit, engine)
	}
	return b.Make(Text(length), op, args...)
}

func (b *Builder) Length(s Expr) Expr {
	if s.Kind == value.Bytea {
		return b.OctetLength(s)
	}
	return b.Make(Integer(0, s.Hi), "length", s)
}

func (b *Builder) OctetLength(s Expr) Expr {
	return b.Make(Integer(0, s.Hi*utf8.UTFMax), "octet_length", s)
}

// Lower, like upper, changes ASCII letters alone, as byte-order collation has it.
func (b *Builder) Lower(s Expr) Expr { return b.Make(s.Type, "lower", s) }

// TextPosition is a position or a count of characters.
func (b *Builder) TextPosition(n Expr) Expr {
	if !n.FitsBits(32) {
		n = b.NullOutside(n, b.Int(math.MinInt32), b.Int(math.MaxInt32))
	}
	return b.Make(n.Type, tree.ToPosition, n)
}

func (b *Builder) Left(s, n Expr) Expr { return b.LeftOrRight("left", s, n) }

// LeftOrRight is left or right, for which a negative count means all but that many.
func (b *Builder) LeftOrRight(op tree.Op, s, n Expr) Expr {
	if n.Lo < 0 {
		rest := b.AtLeast(b.Add(b.Length(s), n), 0)
		n = b.Make(Integer(0, max(s.Hi, n.Hi)), tree.IfNegative, n, rest)
	}
	return b.Make(Text(min(s.Hi, n.Hi)), op, s, b.TextPosition(n))
}

func (b *Builder) Substring(args []Expr) Expr {
	s, start := args[0], b.AtLeast(args[1], 1)
	if len(args) == 2 {
		return b.Make(s.Type, "substr", s, b.TextPosition(start))
	}
	count := args[2]
	if count.Hi < 0 {
		b.Refuse("a substring's length cannot be negative")
	}
	if args[1].Lo < 1 { // positions before the first use up the count
		count = b.Subtract(b.Add(args[1], count), start)
		count.Hi = args[2].Hi
	}
	count = b.AtLeast(count, 0)
	return b.Make(Text(min(s.Hi, count.Hi)), "substr", s, b.TextPosition(start), b.TextPosition(count))
}

func (b *Builder) Position(s, sought Expr) Expr {
	return b.Make(Integer(0, s.Hi+1), "strpos", s, sought)
}

func (b *Builder) Concat(x, y Expr) Expr {
	x, y = b.Infer(x, value.Text), b.Infer(y, value.Text)
	if x.Kind != value.Text && y.Kind != value.Text || x.Kind == value.Bytea || y.Kind == value.Bytea {
		b.Refuse("|| needs text, not %s and %s", x.Type, y.Type)
	}
	x, y = b.ToText(x), b.ToText(y)
	return b.MakeText(x.Hi+y.Hi, tree.Concatenate, x, y)
}

// ConcatAll is || over many texts.
func (b *Builder) ConcatAll(parts ...Expr) Expr {
	if len(parts) == 1 {
		return parts[0]
	}
	return b.Concat(b.ConcatAll(parts[:len(parts)/2]...), b.ConcatAll(parts[len(parts)/2:]...))
}

// These are the text functions that cut, swap, pad and join.

var trimSides = map[tree.Op]string{"btrim": "BOTH", "ltrim": "LEADING", "rtrim": "TRAILING"}

func (b *Builder) Trim(op tree.Op, s Expr, characters string) Expr {
	if utf8.RuneCountInString(characters) == 1 {
		return b.Make(s.Type, op, s, b.Text(characters))
	}
	return b.Make(s.Type, tree.TrimAny, s, b.Text(characters), Part(tree.Bare(trimSides[op])))
}

func (b *Builder) Replace(args []Expr) Expr {
	return b.MakeText(args[0].Hi*max(1, args[2].Hi), "replace", args...)
}

func (b *Builder) ReplaceConstant(s Expr, old, with string) Expr {
	return b.Replace([]Expr{s, b.Text(old), b.Text(with)})
}

func (b *Builder) SplitPart(args []Expr) Expr {
	s, delimiter, field := args[0], b.ConstantText(args[1], "the delimiter"), args[2]
	if delimiter == "" || IsConstantZero(field) {
		b.Refuse("the delimiter must not be empty, and the field must not be 0")
	}
	if field.Constant != nil && field.Lo >= 1 && !overlapsItself(delimiter) {
		return b.Make(s.Type, "split_part", s, args[1], b.TextPosition(field))
	}
	// DuckDB gives an empty text for a field that is NULL.
	field = b.nonZero(field)
	return b.OnlyIf(b.IsNotNull(field), b.Make(s.Type, tree.SplitAny, s, args[1], b.TextPosition(field)))
}

func overlapsItself(s string) bool {
	for n := 1; n < len(s); n++ {
		if strings.HasSuffix(s, s[:n]) {
			return true
		}
	}
	return false
}

func (b *Builder) SplitAt(s Expr, delimiter string, n int) Expr {
	return b.SplitPart([]Expr{s, b.Text(delimiter), b.Int(int64(n))})
}

func (b *Builder) Pattern(written string, ignoreCase bool) pattern.Pattern {
	p, err := pattern.Parse(written, ignoreCase)
	if err != nil {
		b.Unsupported("the regular expression "+value.Quote(written), err.Error())
	}
	return p
}

func (b *Builder) Matches(s Expr, p pattern.Pattern) Expr {
	return b.Make(Boolean, tree.Matches, s, Part(tree.Regexp(p.String())))
}
