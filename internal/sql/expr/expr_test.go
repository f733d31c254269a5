package expr_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func newBuilder() *expr.Builder {
	return expr.NewBuilder("", plan.Catalog{Signed: true, Dialects: []dialect.Name{dialect.PostgreSQL}}, &expr.Mode{})
}

func column(t expr.Type) expr.Expr {
	t.Least = 1
	return expr.Expr{Type: t, Node: tree.New(tree.Qualified, t.TreeType(), tree.Bare("t"), tree.Bare("c"))}
}

func quoted(text string) expr.Expr { return expr.Quoted(value.String(text)) }

func TestBuilder(t *testing.T) {
	b := newBuilder()
	n, s := column(expr.Integer(0, 9)), column(expr.Text(5))
	big := column(expr.Type{Kind: value.Bigint, Bounds: expr.Between(0, 1e18)})
	cases := []struct {
		name  string
		build func() expr.Expr
		// want is the type and the SQL for PostgreSQL, or else the refusal.
		want string
	}{
		{"constants fold", func() expr.Expr { return b.MulInt(b.Int(6), 7) }, "integer: 42"},
		{"a literal takes its partner's kind", func() expr.Expr { return b.Equal(n, quoted("7")) }, "boolean: (t.c = 7)"},
		{"a zero divisor gives NULL", func() expr.Expr { return b.Divide(b.Int(1), n) }, "integer: (1 / CAST(NULLIF(t.c, 0) AS BIGINT))"},
		{"a product widens", func() expr.Expr { return b.MulInt(big, 100) }, "numeric(38,0): (CAST(t.c AS numeric) * 100)"},
		{"a cast that fits has no guard", func() expr.Expr { return b.Cast(n, value.Smallint) }, "smallint: CAST(t.c AS BIGINT)"},
		{
			"a cast that may not fit raises a fault", func() expr.Expr { return b.Cast(big, value.Smallint) },
			"smallint: CAST((CASE WHEN CAST(CASE WHEN (NOT ((t.c >= (-32768)) AND (t.c <= 32767))) " +
				`THEN 'spotcheck fault 7100: ' || ('' COLLATE "C") ELSE 't' END AS boolean) ` +
				"THEN (CASE WHEN ((t.c >= (-32768)) AND (t.c <= 32767)) THEN t.c END) END) AS BIGINT)",
		},
		{
			"a month keeps to its last day",
			func() expr.Expr { return b.AddMonths(b.Cast(quoted("2024-01-31"), value.Timestamp), b.Int(1)) },
			"timestamp: TIMESTAMP '2024-02-29 00:00:00.000000'",
		},
		{"an interval's time is microseconds", func() expr.Expr { return b.ParseInterval("1.5 hours ago") }, "bigint: (-5400000000)"},
		{
			"Let names a value once",
			func() expr.Expr { return b.Let(b.Length(s), func(x expr.Expr) expr.Expr { return b.Less(x, x) }) },
			"boolean: (SELECT (l1.v1 < l1.v1) FROM (SELECT length(t.c) AS v1 OFFSET 0) AS l1)",
		},
		{"kinds that do not mix", func() expr.Expr { return b.Coalesce(n, s) }, "coalesce cannot mix integer with text"},
		{"a bad literal", func() expr.Expr { return b.Add(n, quoted("x")) }, `"x" is not a valid integer`},
		{"too many digits", func() expr.Expr {
			return b.Multiply(b.Multiply(big, big), big)
		}, "judging by the data's range this needs 55 digits"},
		{"an operation that an engine lacks", func() expr.Expr { return b.Make(s.Type, "soundex", s) }, "soundex is not supported on DuckDB"},
	}
	for _, c := range cases {
		var (
			e   expr.Expr
			got string
		)
		err := expr.Catch(func() { e = c.build() })
		if err == nil {
			got, err = dialect.PostgreSQL.Render(e.Node)
			got = b.OutputType(e.Type).String() + ": " + got
		}
		if err == nil && got != c.want || err != nil && !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, c.want)
		}
	}
}

func TestBoundsHoldEveryResultOfArithmetic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		operand := func() (int64, expr.Expr) {
			ends := rapid.SliceOfN(rapid.Int64Range(-1e9, 1e9), 3, 3).Draw(t, "a value and its bounds")
			slices.Sort(ends)
			return ends[1], column(expr.Integer(float64(ends[0]), float64(ends[2])))
		}
		b := newBuilder()
		x, ofX := operand()
		y, ofY := operand()
		check := func(op string, result int64, e expr.Expr) {
			if float64(result) < e.Lo || float64(result) > e.Hi {
				t.Fatalf("%d %s %d is outside %v", x, op, y, e.Bounds)
			}
		}
		check("+", x+y, b.Add(ofX, ofY))
		check("-", x-y, b.Subtract(ofX, ofY))
		check("*", x*y, b.Multiply(ofX, ofY))
		if y != 0 {
			check("/", x/y, b.Divide(ofX, ofY))
			check("%", x%y, b.Modulo(ofX, ofY))
		}
	})
}

func TestAFloatSumIsEnclosedUntilItIsCompared(t *testing.T) {
	b := newBuilder()
	sum := column(expr.Float(expr.Between(0, 100)))
	sum.Enclosure = func(value.Row) expr.Span { return expr.Span{Lo: 9, Hi: 11} }
	if span := b.Multiply(sum, b.Float(2)).Enclosure(nil); !span.Contains(18) || !span.Contains(22) || span.Contains(22.1) || b.ExactSums {
		t.Errorf("twice the sum is in %v, and ExactSums is %v", span, b.ExactSums)
	}
	if err := expr.Catch(func() { b.Less(sum, b.Float(10)) }); !errors.Is(err, expr.ErrRestart) || !b.ExactSums {
		t.Errorf("comparing the sum gives %v, and ExactSums is %v", err, b.ExactSums)
	}
}
