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
		tree.DivideWhole: "($1 // $2)",
		tree.Rescale:     "CAST($1 AS $T)",                      // its own choice of a common decimal can round or overflow
		tree.LongToFloat: "CAST(CAST($1 AS VARCHAR) AS DOUBLE)", // it rounds twice from a decimal, and once from text
		tree.ToText:      "CAST($1 AS VARCHAR)",
		tree.RowHash:     "hash(${, })",
		tree.Promote:     "CAST($1 AS $T)",
		tree.Let:         "list_transform([struct_pack($2)], lambda $1: $3)[1]",
		tree.Binding:     "$2 := $1",
		tree.Variable:    "$1.$2",
		tree.Counting:    "SELECT range AS c1 FROM range($1)",
		// Its function error is volatile, and so cannot be in the key of a window.
		tree.Guard:           "(CASE WHEN CAST(CASE WHEN $2 THEN 'spotcheck fault $3: ' || $4 ELSE 't' END AS BOOLEAN) THEN $1 END)",
		tree.AddMonths:       "($1 + to_months($2))",
		tree.AddMicroseconds: "($1 + to_microseconds($2))",
		tree.Matches:         "regexp_matches($1, $2)",
		tree.Captured:        "(CASE WHEN regexp_matches($1, $2) THEN regexp_extract($1, $2, $3) END)",

		tree.BitXor:     "xor($1, $2)",
		tree.MonthsAway: "to_microseconds($2) $3",

		// Package sql/duckdb defines these functions.
		tree.Elements:      "SELECT e.v AS c1, e.n AS c2 FROM unnest(spotcheck_elements($1)) WITH ORDINALITY AS e (v, n)",
		tree.ArrayLength:   "len(spotcheck_elements($1))",
		tree.ArrayElement:  "spotcheck_array_element($1, $2)",
		tree.ArrayHas:      "spotcheck_array_has($1, $2)",
		tree.ArrayPosition: "spotcheck_array_position($1, $2)",
		tree.ArrayRemove:   "spotcheck_array_remove($1, $2)",
		tree.ArrayContains: "spotcheck_array_contains($1, $2)",
		tree.ArrayOverlaps: "spotcheck_array_overlaps($1, $2)",
		tree.ArrayJoin:     "spotcheck_array_join($1, $2)",
		tree.ArrayInJSON:   "spotcheck_array_in_json($1)",
		tree.ArraySplit:    "spotcheck_array_split($1, $2)",
		tree.JSONField:     "spotcheck_json_field($1, $2)",
		tree.JSONElement:   "spotcheck_json_element($1, $2)",
		tree.JSONStep:      "spotcheck_json_step($1, $2)",
		tree.JSONUnquote:   "spotcheck_json_unquote($1)",
		tree.JSONQuote:     "spotcheck_json_quote($1)",
		tree.JSONKind:      "spotcheck_json_kind($1)",
		tree.JSONContains:  "spotcheck_json_contains($1, $2)",
		tree.JSONHas:       "spotcheck_json_has($1, $2)",
		tree.JSONElements:  "spotcheck_json_elements($1)",
		tree.JSONKeys:      "spotcheck_json_keys($1)",
		tree.ToJSON:        "spotcheck_json($1)",
		tree.ToJSONB:       "spotcheck_jsonb($1)",
		tree.FloatToText:   "spotcheck_$2_text($1)",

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
