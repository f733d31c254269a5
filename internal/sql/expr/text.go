package expr

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/pattern"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MakeText is Make for text of the given length, which may be longer than its arguments. It refuses a length past an engine's limit.
func (b *Builder) MakeText(length float64, op tree.Op, args ...Expr) Expr {
	limit, engine := b.Catalog.TightestLimit(func(l dialect.Limits) int { return l.TextLength })
	if limit > 0 && length > float64(limit) && length < UnknownLength && b.Catalog.Signed {
		b.RefuseFor(engine, "judging by the data's lengths this text may pass %d characters, which %s cannot compute: use left()", limit, engine)
	}
	return b.Make(Text(length), op, args...)
}

// Length is the number of characters in text, or of bytes in a bytea.
func (b *Builder) Length(s Expr) Expr {
	if s.Kind == value.Bytea {
		return b.OctetLength(s)
	}
	return b.Make(Integer(0, s.Hi), "length", s)
}

// OctetLength is the number of bytes in text or a bytea.
func (b *Builder) OctetLength(s Expr) Expr {
	return b.Make(Integer(0, s.Hi*utf8.UTFMax), "octet_length", s)
}

// TextPosition casts n to the 32-bit integer that engines take as a position or a count.
func (b *Builder) TextPosition(n Expr) Expr {
	if !n.FitsBits(32) {
		n = b.Within(n, b.Int(math.MinInt32), b.Int(math.MaxInt32), outOfRange(value.Integer))
	}
	return b.Make(n.Type, tree.ToPosition, n)
}

// Left is left(s, n).
func (b *Builder) Left(s, n Expr) Expr { return b.LeftOrRight("left", s, n) }

// LeftOrRight applies op, which is left or right. A negative count means all but that many characters.
func (b *Builder) LeftOrRight(op tree.Op, s, n Expr) Expr {
	if n.Lo < 0 {
		rest := b.AtLeast(b.Add(b.Length(s), n), 0)
		n = b.Make(Integer(0, max(s.Hi, n.Hi)), tree.IfNegative, n, rest)
	}
	return b.Make(Text(min(s.Hi, n.Hi)), op, s, b.TextPosition(n))
}

// Substring takes a text, a start from 1 and, optionally, a count of characters.
func (b *Builder) Substring(args []Expr) Expr {
	s, start := args[0], b.AtLeast(args[1], 1)
	if len(args) == 2 {
		return b.Make(s.Type, "substr", s, b.TextPosition(start))
	}
	count := args[2]
	if args[1].Lo < 1 { // positions before the first use up the count
		count = b.Subtract(b.Add(args[1], count), start)
		count.Hi = args[2].Hi
	}
	count = b.AtLeast(count, 0)
	return b.Make(Text(min(s.Hi, count.Hi)), "substr", s, b.TextPosition(start), b.TextPosition(count))
}

// Position is the position of sought in s, counting from 1, or 0 if it does not occur.
func (b *Builder) Position(s, sought Expr) Expr {
	return b.Make(Integer(0, s.Hi+1), "strpos", s, sought)
}

// Concat is x || y. One of them must be text, and the other is cast to text.
func (b *Builder) Concat(x, y Expr) Expr {
	x, y = b.Infer(x, value.Text), b.Infer(y, value.Text)
	if !isCollatable(x.Type) && !isCollatable(y.Type) || x.Kind == value.Bytea || y.Kind == value.Bytea {
		b.Unsupported("|| on "+x.String()+" and "+y.String(), "")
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

func (b *Builder) withoutPadding(s Expr) Expr {
	if !s.Letters.MayHave(' ') {
		return s
	}
	return b.Trim("rtrim", s, " ")
}

// toChar is a cast to char(n), which cuts or pads.
func (b *Builder) toChar(s Expr, n int) Expr {
	const longest = 10_000
	if n < 1 || n > longest {
		b.Unsupported(fmt.Sprintf("char(%d)", n), "use text")
	}
	t := TypeOf(value.OfClass(value.Char))
	t.Meaning.Length = n
	if s.Constant != nil && !s.IsNull() {
		return As(t, collatedAs(s, b.Text(string([]rune(s.Constant.Text + strings.Repeat(" ", n))[:n]))))
	}
	return As(t, b.Left(b.Concat(s, b.Text(strings.Repeat(" ", n))), b.Int(int64(n))))
}

var trimSides = map[tree.Op]string{"btrim": "BOTH", "ltrim": "LEADING", "rtrim": "TRAILING"}

// Trim cuts the given characters from s. op is btrim, ltrim or rtrim.
func (b *Builder) Trim(op tree.Op, s Expr, characters string) Expr {
	if op == "rtrim" && s.Constant != nil && !s.IsNull() {
		return collatedAs(s, b.Text(strings.TrimRight(s.Constant.Text, characters)))
	}
	if utf8.RuneCountInString(characters) == 1 {
		return b.Make(s.Type, op, s, b.Text(characters))
	}
	return b.Make(s.Type, tree.TrimAny, s, b.Text(characters), Part(tree.Bare(trimSides[op])))
}

// Replace takes a text, what to search for, and its replacement.
func (b *Builder) Replace(args []Expr) Expr {
	return b.MakeText(args[0].Hi*max(1, args[2].Hi), "replace", args...)
}

// ReplaceConstant is Replace with constants for the search and the replacement.
func (b *Builder) ReplaceConstant(s Expr, old, with string) Expr {
	return b.Replace([]Expr{s, b.Text(old), b.Text(with)})
}

// SplitPart takes a text, a constant delimiter, and the number of the field to return.
func (b *Builder) SplitPart(args []Expr) Expr {
	s, delimiter, field := args[0], b.ConstantText(args[1], "the delimiter"), args[2]
	if delimiter == "" || IsConstantZero(field) {
		b.Refuse("the delimiter must not be empty, and the field must not be 0")
	}
	if field.Constant != nil && field.Lo >= 1 && !overlapsItself(delimiter) {
		return b.Make(s.Type, "split_part", s, args[1], b.TextPosition(field))
	}
	// DuckDB gives an empty text for a field that is NULL.
	number := b.nonZero(field)
	e := b.OnlyIf(b.IsNotNull(number), b.Make(s.Type, tree.SplitAny, s, args[1], b.TextPosition(number)))
	if field.Lo > 0 || field.Hi < 0 {
		return e
	}
	return b.FailsIf(b.WhereGiven(b.IsZero(field), s), e, Fault(plan.InvalidParameter, "field position must not be zero"))
}

func overlapsItself(s string) bool {
	for n := 1; n < len(s); n++ {
		if strings.HasSuffix(s, s[:n]) {
			return true
		}
	}
	return false
}

// SplitAt is SplitPart with a constant field.
func (b *Builder) SplitAt(s Expr, delimiter string, n int) Expr {
	return b.SplitPart([]Expr{s, b.Text(delimiter), b.Int(int64(n))})
}

// Matches is true where s matches p.
func (b *Builder) Matches(s Expr, p pattern.Pattern) Expr {
	return b.Make(Boolean, tree.Matches, s, Part(tree.Regexp(p.String())))
}
