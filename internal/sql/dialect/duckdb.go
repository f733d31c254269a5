package dialect

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// DuckDB keeps instants as TIMESTAMP, in UTC.
const DuckDB Name = "duckdb"

var duckDB = &dialect{
	Traits: Traits{
		Engine: "DuckDB",
		// Its planning time grows with the cube of the number of subqueries, and each takes memory of its own.
		Limits: Limits{Digits: value.MaxPrecision, Subqueries: 128},
		Tokens: regexp.MustCompile(`(?s)/\*.*?\*/|--[^\n]*|'[^']*'|"[^"]*"|[\pL_][\pL\d_$]*|\S`),
	},
	quote: `"`, collation: `"C"`, typeName: duckDBType, literal: duckDBLiteral,
	templates: map[tree.Op]string{
		tree.DivideWhole: "($1 // $2)",
		tree.Rescale:     "CAST($1 AS $T)",                      // left alone, it would round or overflow to find a common decimal
		tree.LongToFloat: "CAST(CAST($1 AS VARCHAR) AS DOUBLE)", // it rounds twice from a decimal, and once from text
		tree.ToText:      "CAST($1 AS VARCHAR)",
		tree.RowHash:     "hash(${, })",

		"lower": "translate($1, '" + upperCase + "', '" + lowerCase + "')",
		"upper": "translate($1, '" + lowerCase + "', '" + upperCase + "')",
		"btrim": "trim($1, $2)",
		"ltrim": "ltrim($1, $2)",
		"rtrim": "rtrim($1, $2)",
	},
	rules: map[tree.Op]func(*tree.Node) string{
		tree.Quotient:     duckDBQuotient,
		tree.LongQuotient: duckDBQuotient,
		tree.Normalise:    normalising("CAST($1 AS VARCHAR)", "CAST($1 AS UUID)", "$1"),

		"round": when(value.Float, "(CASE WHEN abs($1) < 4503599627370496 THEN CAST(CAST($1 AS BIGINT) AS DOUBLE) ELSE $1 END)",
			"round($1, $2)"),
		"trunc":   when(value.Float, "trunc($1)", "trunc($1, $2)"),
		"extract": byWord(map[string]string{"second": "extract(microseconds FROM $1)", "epoch": "epoch_us($1)"}, standardExtract),
		"to_char": func(n *tree.Node) string {
			return "strftime($1, '" + duckDBTimeFormat.Replace(n.Args[1].Value.Text) + "')"
		},
		"octet_length": func(n *tree.Node) string { return when(value.Text, "strlen($1)", "octet_length($1)")(n.Args[0]) },
	},
}

var duckDBTimeFormat = strings.NewReplacer("YYYY", "%Y", "MM", "%m", "DD", "%d", "HH24", "%H", "MI", "%M", "SS", "%S")

func duckDBQuotient(n *tree.Node) string {
	unscaled := func(arg int) string {
		if n.Args[arg-1].Type.Scale == 0 {
			return fmt.Sprintf("CAST($%d AS HUGEINT)", arg)
		}
		return fmt.Sprintf("CAST(replace(CAST($%d AS VARCHAR), '.', '') AS HUGEINT)", arg)
	}
	shift := n.Type.Scale + 1 + n.Args[1].Type.Scale - n.Args[0].Type.Scale
	x, y, power := unscaled(1), unscaled(2), "CAST('"+powerOfTen(max(shift, -shift))+"' AS HUGEINT)"
	truncated := x + " * " + power + " // " + y
	if shift < 0 {
		truncated = x + " // " + y + " // " + power
	} else if n.Op == tree.LongQuotient { // only the remainder is scaled up
		truncated = x + " // " + y + " * " + power + " + " + x + " % " + y + " * " + power + " // " + y
	}
	_, down, scale := quotientParts(n)
	return "round(CAST(" + truncated + " AS DECIMAL(38,0)) * " + down + ", " + scale + ")"
}

func duckDBType(t tree.Type) string {
	switch {
	case t.Wide:
		return "HUGEINT"
	case t.Kind.IsInteger():
		return "BIGINT"
	case t.Kind == value.Numeric:
		return fmt.Sprintf("DECIMAL(38,%d)", t.Scale)
	case t.Kind == value.Float:
		return "DOUBLE"
	case t.Kind == value.Timestamp, t.Kind == value.Timestamptz:
		return "TIMESTAMP"
	default:
		return string(t.Kind)
	}
}

func duckDBLiteral(n *tree.Node) string {
	switch {
	case is(n, value.Numeric):
		return "CAST('" + n.Value.Text + "' AS " + duckDBType(n.Type) + ")"
	case is(n, value.Bytea):
		return "unhex('" + hexDigits(n.Value) + "')"
	default:
		return standardLiteral(n, duckDBType(n.Type))
	}
}
