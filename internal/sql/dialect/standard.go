package dialect

import (
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// standard has the templates that an engine uses unless its own file has one. An operation that is in neither is refused.
var standard = map[tree.Op]string{
	tree.Qualified: "$1.$2", tree.As: "$1 AS $2", tree.List: "${, }",
	tree.Let: "$3", tree.Variable: "$3", tree.Binding: "$1 AS $2",

	tree.Select: "SELECT ${}", tree.SelectDistinct: "SELECT DISTINCT ${}", tree.Derived: "($1) AS $2",
	tree.From: " FROM ${, }", tree.Where: " WHERE $1", tree.GroupBy: " GROUP BY ${, }", tree.Having: " HAVING $1",
	tree.OrderBy: " ORDER BY ${, }", tree.Limit: " LIMIT $1", tree.LimitOffset: " LIMIT $1 OFFSET $2",
	tree.Union: "$1 UNION $2", tree.UnionAll: "${ UNION ALL }",
	tree.Recursive: "WITH RECURSIVE $1 AS ($2) SELECT * FROM $1", tree.RecursiveColumn: "CAST($1 AS $T)",
	tree.FullJoin: "($1 FULL JOIN $2 ON $3)", tree.Lateral: "LATERAL ($1) AS $2", tree.Correlated: "$1", tree.Fence: "${}",
	tree.InnerJoin: "($1 JOIN $2 ON $3)", tree.LeftJoin: "($1 LEFT JOIN $2 ON $3)", tree.RightJoin: "($1 RIGHT JOIN $2 ON $3)",
	tree.Ascending: "$1", tree.Descending: "$1 DESC",
	tree.AscNullsLast: "$1 NULLS LAST", tree.DescNullsLast: "$1 DESC NULLS LAST",
	tree.AscNullsFirst: "$1 NULLS FIRST", tree.DescNullsFirst: "$1 DESC NULLS FIRST",

	tree.Subquery: "$1", tree.Scalar: "($1)", tree.Exists: "(EXISTS ($1))",
	// MariaDB and DuckDB are both wrong about when IN gives NULL, so they are asked only whether there is a match.
	tree.InSubquery: "(CASE WHEN $1 IS NULL THEN CASE WHEN NOT EXISTS ($2) THEN FALSE END " +
		"WHEN $1 IN ($2) THEN TRUE WHEN TRUE IN ($3) THEN NULL ELSE FALSE END)",
	tree.Among: "($1 IN ($2))", tree.Ternary: "(CASE WHEN $1 THEN TRUE WHEN $2 THEN NULL ELSE FALSE END)",

	tree.Equal: "($1 = $2)", tree.NotEqual: "($1 <> $2)", tree.Same: "($1 IS NOT DISTINCT FROM $2)",
	tree.Less: "($1 < $2)", tree.LessOrEqual: "($1 <= $2)", tree.Greater: "($1 > $2)", tree.GreaterOrEqual: "($1 >= $2)",
	tree.In: "($1 IN ($2))", tree.Like: "($1 LIKE $2 ESCAPE '!')", tree.And: "(${ AND })", tree.Or: "(${ OR })", tree.Not: "(NOT $1)",
	tree.IsNull: "($1 IS NULL)", tree.IsTrue: "($1 IS TRUE)", tree.IsFalse: "($1 IS FALSE)",
	tree.IsNotNull: "($1 IS NOT NULL)", tree.IsNotTrue: "($1 IS NOT TRUE)", tree.IsNotFalse: "($1 IS NOT FALSE)",

	tree.Case: "(CASE $1 ELSE $2 END)", tree.Whens: "${ }", tree.When: "WHEN $1 THEN $2", tree.WhenSmaller: "WHEN abs($1) < $2 THEN $3",
	tree.ExtremumArg: "$1", tree.Lookup: "$4",
	tree.NullIf: "(CASE WHEN $1 THEN NULL ELSE $2 END)", tree.OnlyIf: "(CASE WHEN $1 THEN $2 END)",
	tree.UnlessZero: "NULLIF($1, 0)", tree.UnlessNegative: "CASE WHEN $1 >= 0 THEN $1 END",
	tree.AtLeast: "(CASE WHEN $1 < $2 THEN $2 ELSE $1 END)", tree.IfNegative: "(CASE WHEN $1 < 0 THEN $2 ELSE $1 END)",

	tree.Add: "($1 + $2)", tree.Subtract: "($1 - $2)", tree.Multiply: "($1 * $2)", tree.Divide: "($1 / $2)", tree.Remainder: "($1 % $2)",
	tree.BitAnd: "($1 & $2)", tree.BitOr: "($1 | $2)", tree.ToSingle: "CAST(CAST($1 AS REAL) AS $T)",
	tree.Substitute: "translate($1, $2, $3)", tree.ReplaceBetween: `regexp_replace($1, $2, '\1' || $3 || '\2', 'g')`,
	tree.ValueAt:     "nth_value($1, $2)$W",
	tree.Concatenate: "($1 || $2)", tree.AddDays: "($1 + $2)", tree.DaysBetween: "($1 - $2)",
	tree.PowerOfTwo: "power(2, $1)", tree.RoughLog2: "log2($1)",

	tree.Cast: "CAST($1 AS $T)", tree.Promote: "$1", tree.FromText: "CAST($1 AS $T)",
	tree.Rescale: "$1", tree.LongToFloat: "CAST($1 AS $T)", tree.ScaleToBigint: "CAST(($1 * $2) AS BIGINT)",
	tree.BooleanToText: "(CASE WHEN $1 THEN $2 WHEN NOT $1 THEN $3 END)", tree.BooleanToInteger: "CAST($1 AS INTEGER)",
	tree.IntegerToBoolean: "($1 <> 0)", tree.ToPosition: "CAST($1 AS INTEGER)",

	tree.CountRows: "count(*)$W", tree.CountDistinct: "count(DISTINCT $1)", tree.Distinct: "DISTINCT $1",
	tree.GroupKey: "$1", tree.Repeated: "$1", tree.TypedText: "$1",
	tree.Joined: "string_agg($1, ''$2)", tree.JoinedOver: "string_agg($1, '')$W", tree.AnyValue: "min($1)",
	tree.Over: " OVER (${})", tree.PartitionBy: " PARTITION BY ${, }", tree.Frame: " $1 BETWEEN $2 AND $3", tree.Exclude: " EXCLUDE $1",
	tree.RankedFirst: "$1 IN (SELECT $1 FROM ($2) AS ranked WHERE $3)", tree.AnyFirst: "${ OR }", tree.IsFirst: "$1 = 1",
	tree.Total: "$1", tree.CellHash: "$1", tree.TableHash: "sum($1)",

	"count": "count($1)$W", "sum": "sum($1)$W", "min": "min($1)$W", "max": "max($1)$W", "var_pop": "var_pop($1)", "var_samp": "var_samp($1)",
	"bool_and": "bool_and($1)$W", "bool_or": "bool_or($1)$W",
	"row_number": "row_number()$W", "rank": "rank()$W", "dense_rank": "dense_rank()$W",
	"lag": "lag($1, $2)$W", "lead": "lead($1, $2)$W", "first_value": "first_value($1)$W", "nth_value": "nth_value($1, $2)$W",
	"coalesce": "COALESCE(${, })", "greatest": "greatest(${, })", "least": "least(${, })",
	"abs": "abs($1)", "sign": "CAST(sign($1) AS $T)", "sqrt": "sqrt($1)", "ceil": "ceil($1)", "floor": "floor($1)",
	"length": "length($1)", "octet_length": "octet_length($1)", "strpos": "strpos($1, $2)",
	"left": "left($1, $2)", "right": "right($1, $2)", "substr": "substr(${, })",
	"btrim": "TRIM(BOTH $2 FROM $1)", "ltrim": "TRIM(LEADING $2 FROM $1)", "rtrim": "TRIM(TRAILING $2 FROM $1)",
	"replace": "replace($1, $2, $3)", "split_part": "split_part($1, $2, $3)",
	"repeat": "repeat($1, $2)", "reverse": "reverse($1)", "translate": "translate($1, $2, $3)", "md5": "md5($1)",
	"ascii": "ascii($1)", "chr": "chr($1)", tree.SplitAny: "split_part($1, $2, $3)", tree.TrimAny: "TRIM($3 $2 FROM $1)",
	tree.ReplaceFirst: "regexp_replace($1, $2, $3)", tree.ReplaceEvery: "regexp_replace($1, $2, $3, 'g')",
	"date_trunc": "CAST(date_trunc('$2', $1) AS $T)",
}

// when is a rule that picks a template by the node's kind.
func when(kind value.Kind, then, otherwise string) func(*tree.Node) string {
	return func(n *tree.Node) string {
		if n.Type.Kind == kind {
			return then
		}
		return otherwise
	}
}

// byWord is a rule that picks a template by the node's second argument, such as the field of extract.
func byWord(templates map[string]string, otherwise string) func(*tree.Node) string {
	return func(n *tree.Node) string {
		if template, ok := templates[n.Args[1].Value.Text]; ok {
			return template
		}
		return otherwise
	}
}

const standardExtract = "extract($2 FROM $1)"

// normalising is the rule for tree.Normalise, from an engine's templates for three kinds.
func normalising(text, uuid, boolean string) func(*tree.Node) string {
	return func(n *tree.Node) string {
		switch n.Type.Kind {
		case value.Text, value.Opaque:
			return text
		case value.UUID:
			return uuid
		case value.Boolean:
			return boolean
		case value.Float, value.TimeOfDay, value.Timestamp, value.Timestamptz:
			return standard[tree.Cast]
		default:
			return "$1"
		}
	}
}

// quotientParts returns the two powers of ten, and the scale, that a decimal division needs.
// No engine's own division has the right scale, so each divides integers, truncates at one more place, and rounds that.
func quotientParts(n *tree.Node) (up, down, scale string) {
	return powerOfTen(n.Type.Scale + 1), "0." + strings.Repeat("0", n.Type.Scale) + "1", strconv.Itoa(n.Type.Scale)
}

func powerOfTen(n int) string { return "1" + strings.Repeat("0", n) }

const (
	lowerCase = "abcdefghijklmnopqrstuvwxyz"
	upperCase = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

func quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func floatText(v value.Value) string { return strconv.FormatFloat(v.Float64(), 'e', -1, 64) }

func timeText(v value.Value) string { return v.Time().Format("2006-01-02 15:04:05.000000") }

// standardLiteral writes the kinds that a dialect does not write itself. typeName is the dialect's for the node's type.
func standardLiteral(n *tree.Node, typeName string) string {
	switch v := n.Value; {
	case !v.Valid:
		return "CAST(NULL AS " + typeName + ")"
	case n.Type.Kind == value.Text:
		return quoted(v.Text)
	case n.Type.Kind == value.Boolean:
		return strings.ToUpper(v.Text)
	case n.Type.Kind == value.Float:
		return "CAST('" + floatText(v) + "' AS " + typeName + ")"
	case n.Type.Kind == value.Date:
		return "DATE '" + v.Text + "'"
	case n.Type.Kind == value.TimeOfDay:
		return "CAST('" + v.Text + "' AS " + typeName + ")"
	case n.Type.Kind.IsTime():
		return "TIMESTAMP '" + timeText(v) + "'"
	case n.Type.Kind == value.UUID:
		return "CAST('" + v.Text + "' AS UUID)"
	case n.Type.Kind == value.Numeric, strings.HasPrefix(v.Text, "-"):
		return "(" + v.Text + ")"
	default:
		return v.Text
	}
}

// is reports whether a literal is of a kind, and not NULL.
func is(n *tree.Node, kind value.Kind) bool { return n.Value.Valid && n.Type.Kind == kind }

func hexDigits(bytea value.Value) string { return strings.TrimPrefix(bytea.Text, `\x`) }

// whenWide is a rule that picks a template by whether the node's integers may pass 64 bits.
func whenWide(then, otherwise string) func(*tree.Node) string {
	return func(n *tree.Node) string {
		if n.Type.Wide {
			return then
		}
		return otherwise
	}
}
