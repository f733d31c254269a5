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
		Tokens: regexp.MustCompile(`(?s)/\*.*?\*/|--[^\r\n]*|'[^']*'|"[^"]*"|[\pL_][\pL\d_$]*|\S`),
	},
	quote: `"`, collation: `"C"`, typeName: duckDBType, literal: duckDBLiteral,
	templates: map[tree.Op]string{
		tree.DivideWhole:     "($1 // $2)",
		tree.Rescale:         "CAST($1 AS $T)",                      // its own choice of a common decimal can round or overflow
		tree.LongToFloat:     "CAST(CAST($1 AS VARCHAR) AS DOUBLE)", // it rounds twice from a decimal, and once from text
		tree.ToText:          "CAST($1 AS VARCHAR)",
		tree.RowHash:         "hash(${, })",
		tree.Promote:         "CAST($1 AS $T)",
		tree.Let:             "list_transform([struct_pack($2)], lambda $1: $3)[1]",
		tree.Binding:         "$2 := $1",
		tree.Variable:        "$1.$2",
		tree.Counting:        "SELECT range AS c1 FROM range($1)",
		tree.Assert:          "(CASE WHEN NOT $1 THEN error($2) ELSE TRUE END)",
		tree.AddMonths:       "($1 + to_months($2))",
		tree.AddMicroseconds: "($1 + to_microseconds($2))",
		tree.Matches:         "regexp_matches($1, $2)",
		tree.Captured:        "(CASE WHEN regexp_matches($1, $2) THEN regexp_extract($1, $2, $3) END)",

		"ascii":        "(CASE WHEN $1 = '' THEN 0 ELSE unicode($1) END)",
		"regexp_count": "len(regexp_extract_all($1, $2))",
		// Its own reverse keeps a combining accent with its letter, and PostgreSQL's does not.
		"reverse": `array_to_string(list_reverse(regexp_extract_all($1, '[\s\S]')), '')`,
		"initcap": "array_to_string(list_transform(regexp_extract_all(" + duckDBLower + ", '[a-z0-9]+|[^a-z0-9]+'), " +
			"lambda word: " + duckDBUpper("left(word, 1)") + " || substr(word, 2)), '')",
		"lower": duckDBLower,
		"upper": duckDBUpper("$1"),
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

const duckDBLower = "translate($1, '" + upperCase + "', '" + lowerCase + "')"

func duckDBUpper(text string) string {
	return "translate(" + text + ", '" + lowerCase + "', '" + upperCase + "')"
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
	} else if n.Op == tree.LongQuotient {
		truncated = longDivision(x, y, shift, int(n.Args[2].Value.Int64()))
	}
	_, down, scale := quotientParts(n)
	return "round(CAST(" + truncated + " AS DECIMAL(38,0)) * " + down + ", " + scale + ")"
}

// longDivision divides x·10^digits by y, atOnce digits at a time. Only the remainder is scaled up, so nothing overflows.
func longDivision(x, y string, digits, atOnce int) string {
	quotient, remainder := x+" // "+y, x+" % "+y
	for ; digits > 0; digits -= atOnce {
		power := "CAST('" + powerOfTen(min(digits, atOnce)) + "' AS HUGEINT)"
		quotient = "(" + quotient + ") * " + power + " + " + remainder + " * " + power + " // " + y
		remainder += " * " + power + " % " + y
	}
	return quotient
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
