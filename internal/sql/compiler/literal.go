package compiler

import (
	"math"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) constant(c *pg.A_Const) expr {
	switch v := c.GetVal().(type) {
	case nil:
		return expr{constant: &value.Value{}, node: tree.Bare("NULL")}
	case *pg.A_Const_Sval:
		s := value.String(v.Sval.GetSval())
		return expr{constant: &s, node: tree.Constant(tree.Type{Kind: value.Text}, s)}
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
	if n, ok := value.SplitNumber(written); ok && kind == value.Numeric {
		t = value.Decimal(max(1, len(n.Whole)+n.Places), n.Places)
	}
	if kind == value.Bytea && !strings.Contains(written, `\`) {
		return b.literal(typ{kind: kind}, value.Binary([]byte(written)))
	}
	v, err := value.Parse(t, written)
	if err != nil {
		b.refuse("%v", err)
	}
	return b.literal(typ{kind: kind, scale: t.Scale}, v)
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

// constantText reads an argument that must be written as a string.
func (b *binder) constantText(e expr, what string) string {
	e = b.settle(e, value.Text)
	if e.constant == nil || e.isNull() || e.kind != value.Text {
		b.refuse("%s must be a constant string", what)
	}
	return e.constant.Text
}
