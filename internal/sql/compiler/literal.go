package compiler

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) constant(c *pg.A_Const) expr {
	switch v := c.GetVal().(type) {
	case nil:
		return untypedNull()
	case *pg.A_Const_Sval:
		return untyped(value.String(v.Sval.GetSval()))
	case *pg.A_Const_Boolval:
		return b.literal(boolean, value.Bool(v.Boolval.GetBoolval()))
	case *pg.A_Const_Ival:
		return b.whole(int64(v.Ival.GetIval()))
	case *pg.A_Const_Fval:
		if n, err := strconv.ParseInt(v.Fval.GetFval(), 10, 64); err == nil {
			return b.whole(n)
		}
		return b.parseLiteral(value.Numeric, v.Fval.GetFval())
	default:
		b.unsupported("a bit string", `write a bytea, such as '\x0f'::bytea`)
		return expr{}
	}
}

// untyped is a quoted literal.
func untyped(v value.Value) expr {
	return expr{constant: &v, node: tree.Constant(tree.Type{Kind: value.Text}, v)}
}

func (b *binder) whole(n int64) expr {
	if n < math.MinInt32 || n > math.MaxInt32 {
		return b.literal(typ{kind: value.Bigint}, value.Int(n))
	}
	return b.literal(typ{kind: value.Integer}, value.Int(n))
}

func (b *binder) float(f float64) expr { return b.literal(typ{kind: value.Float}, value.Double(f)) }

func (b *binder) string(s string) expr { return b.literal(text(0), value.String(s)) }

// parseLiteral reads the text of a literal as the kind that its use asks for.
func (b *binder) parseLiteral(kind value.Kind, written string) expr {
	t := value.Of(kind)
	if kind != value.Text && kind != value.Bytea {
		written = strings.TrimSpace(written)
	}
	if kind == value.Interval {
		return b.parseInterval(written)
	}
	if kind.IsTime() {
		return b.timeLiteral(kind, written)
	}
	if n, ok := value.SplitNumber(written); ok && kind == value.Numeric {
		t = value.Decimal(max(1, len(n.Whole)+n.Places), n.Places)
	}
	if kind == value.Bytea && !strings.Contains(written, `\`) {
		return b.literal(typ{kind: kind}, value.Binary([]byte(written)))
	}
	v, err := value.Parse(t, written)
	if err != nil {
		b.refuseAs(InvalidText, "%v", err)
	}
	return b.literal(typ{kind: kind, scale: t.Scale}, v)
}

// looseDate is a date with slashes, or with no separators, or with no leading zeros, and whatever follows it.
var looseDate = regexp.MustCompile(`^(?:(\d{4})[-/](\d\d?)[-/](\d\d?)|(\d{4})(\d\d)(\d\d))([ T].*)?$`)

var withOffset = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)([ T]\d[\d:.]*)? ?([+-]\d\d(?::?\d\d)*)$`)

// timeLiteral drops what the kind has no room for, as PostgreSQL does: the time of day from a date, and the zone from a timestamp.
func (b *binder) timeLiteral(kind value.Kind, written string) expr {
	if named, ok := b.namedTime(kind, written); ok {
		return named
	}
	if m := looseDate.FindStringSubmatch(written); m != nil {
		written = fmt.Sprintf("%s-%02s-%02s%s", m[1]+m[4], m[2]+m[5], m[3]+m[6], m[7])
	}
	if m := withOffset.FindStringSubmatch(written); m != nil { // as JDBC sends every date and time
		if written = m[1] + cmp.Or(m[2], " 00:00:00"); kind == value.Timestamptz {
			written += m[3]
		}
	}
	read := kind
	if writtenAs, _ := value.TimeKind(written); kind == value.Date && writtenAs == value.Timestamp {
		read = value.Timestamp
	}
	v, err := value.Parse(value.Of(read), written)
	if err != nil {
		b.refuseAs(InvalidTime, "%v", err)
	}
	return b.cast(b.literal(typ{kind: read}, v), kind)
}

// literal is v, which is canonical for t, and takes its bounds from it.
func (b *binder) literal(t typ, v value.Value) expr {
	var stats value.Stats
	stats.Add(t.kind, v)
	if stats.NonFinite {
		b.unsupported(v.Text+" as a literal", "MySQL has no such float")
	}
	t.bounds = boundsOf(stats)
	if t.kind.IsExact() && (t.kind == value.Numeric || t.wide) {
		b.requireDigits(t.digits(), t.scale)
	}
	return expr{typ: t, constant: &v, stated: true, node: tree.Constant(t.rendered(), v)}
}

// constantInt reads an argument that must be written as a whole number.
func (b *binder) constantInt(e expr, what string) int {
	e = b.settle(e, value.Integer)
	if e.constant == nil || e.isNull() || !e.kind.IsInteger() {
		b.refuse("%s must be a constant whole number", what)
	}
	return int(e.constant.Int64())
}

func (b *binder) positiveInt(e expr, what string) int {
	n := b.constantInt(e, what)
	if n < 1 {
		b.refuse("%s must be 1 or more", what)
	}
	return n
}

// constantText reads an argument that must be written as a string.
func (b *binder) constantText(e expr, what string) string {
	e = b.settle(e, value.Text)
	if e.constant == nil || e.isNull() || e.kind != value.Text {
		b.refuse("%s must be a constant string", what)
	}
	return e.constant.Text
}
