package compiler

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) constant(c *pg.A_Const) expr {
	switch v := c.GetVal().(type) {
	case nil:
		return expr{constant: &value.Value{}, sql: verbatim("NULL")}
	case *pg.A_Const_Sval:
		s := value.String(v.Sval.GetSval())
		return expr{constant: &s, sql: textLiteral(s.Text)}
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

// literal renders v, which is canonical for t, and takes its bounds from it.
func (b *binder) literal(t typ, v value.Value) expr {
	var stats value.Stats
	stats.Add(t.kind, v)
	if stats.NonFinite {
		b.unsupported(v.Text+" as a literal", "MySQL has no such float")
	}
	if t.bounds = boundsOf(stats); t.kind.IsExact() && (t.kind == value.Numeric || t.wide) {
		b.requireDigits(t.digits(), t.scale)
	}
	return expr{typ: t, constant: &v, stated: true, sql: renderLiteral(t, v)}
}

func renderLiteral(t typ, v value.Value) fragment {
	if !v.Valid {
		return nullLiteral(t)
	}
	plain := verbatim(v.Text)
	switch t.kind {
	case value.Text:
		return textLiteral(v.Text)
	case value.Boolean:
		return verbatim(strings.ToUpper(v.Text))
	case value.Numeric:
		return form{all: "($1)", duckdb: "CAST('$1' AS $2)"}.fill(plain, typeName(t))
	case value.Float:
		return form{all: "CAST('$1' AS $2)", mysql: "($1)"}.fill(verbatim(strconv.FormatFloat(v.Float64(), 'e', -1, 64)), typeName(t))
	case value.Date:
		return fill("DATE '$1'", plain)
	case value.Timestamp:
		return fill("TIMESTAMP '$1'", verbatim(v.Time().Format(sqlTime)))
	case value.Timestamptz:
		return form{all: "TIMESTAMP '$1'", postgres: "TIMESTAMPTZ '$1+00'"}.fill(verbatim(v.Time().Format(sqlTime)))
	case value.UUID:
		return form{all: "CAST('$1' AS UUID)", mysql: "$2"}.fill(plain, textLiteral(v.Text))
	case value.Bytea:
		return form{duckdb: "unhex('$1')", postgres: "decode('$1', 'hex')", mysql: "X'$1'"}.fill(verbatim(hex.EncodeToString(v.Bytes())))
	default:
		if strings.HasPrefix(v.Text, "-") {
			return fill("($1)", plain)
		}
		return plain
	}
}

// nullLiteral always has a type: MySQL takes a bare NULL for binary, and then whatever is combined with it.
func nullLiteral(t typ) fragment {
	null := form{all: "CAST(NULL AS $1)"}
	switch t.kind {
	case value.Text, value.UUID:
		null.mysql = "(CONVERT(NULL USING utf8mb4) COLLATE $2)"
	case value.Boolean:
		null.mysql = "CAST(NULL AS SIGNED)"
	case value.Bytea:
		null.mysql = "CAST(NULL AS BINARY)"
	}
	return null.fill(typeName(t), each(Dialect.Collation))
}

const sqlTime = "2006-01-02 15:04:05.000000"

// textLiteral means the same whatever the session makes of backslashes.
func textLiteral(s string) fragment {
	quoted := "'" + strings.ReplaceAll(s, "'", "''") + "'"
	return each(func(d Dialect) string {
		escapes := strings.Contains(s, `\`)
		switch {
		case d == DuckDB:
			return quoted
		case d == PostgreSQL && escapes:
			return "(E" + strings.ReplaceAll(quoted, `\`, `\\`) + ` COLLATE "C")`
		case d == PostgreSQL:
			return "(" + quoted + ` COLLATE "C")`
		case escapes:
			return "(_utf8mb4 X'" + hex.EncodeToString([]byte(s)) + "' COLLATE " + d.Collation() + ")"
		default:
			return "(_utf8mb4" + quoted + " COLLATE " + d.Collation() + ")"
		}
	})
}

// typeName is the target of a CAST that gives t its working representation.
func typeName(t typ) fragment {
	switch {
	case t.wide:
		return form{duckdb: "HUGEINT", postgres: "numeric", mysql: "DECIMAL(65,0)"}.fill()
	case t.kind.IsInteger():
		return form{all: "BIGINT", mysql: "SIGNED"}.fill()
	case t.kind == value.Numeric:
		return form{duckdb: "DECIMAL(38,$1)", postgres: "numeric", mysql: "DECIMAL(65,$1)"}.fill(number(t.scale))
	case t.kind == value.Float:
		return form{all: "DOUBLE", postgres: "double precision"}.fill()
	case t.kind == value.Timestamp || t.kind == value.Timestamptz:
		return form{duckdb: "TIMESTAMP", postgres: string(t.kind), mysql: "DATETIME(6)"}.fill()
	default:
		return verbatim(string(t.kind))
	}
}

// constantInt reads an argument that must be written as a whole number.
func (b *binder) constantInt(e expr, what string) int {
	if e = b.settle(e, value.Integer); e.constant == nil || e.isNull() || !e.kind.IsInteger() {
		b.refuse("%s must be a constant whole number", what)
	}
	return int(e.constant.Int64())
}

// constantText reads an argument that must be written as a string.
func (b *binder) constantText(e expr, what string) string {
	if e = b.settle(e, value.Text); e.constant == nil || e.isNull() || e.kind != value.Text {
		b.refuse("%s must be a constant string", what)
	}
	return e.constant.Text
}
