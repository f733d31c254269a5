package dialect

import (
	"regexp"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// PostgreSQL is also the dialect that users write in.
const PostgreSQL Name = "postgresql"

var postgreSQL = &dialect{
	Traits: Traits{Engine: "PostgreSQL", CaseSensitive: true, SingleFloat: "float4", Verbatim: []string{"json", "xml", value.UserDefined}},
	quote:  `"`, collation: `"C"`, typeName: postgreSQLType, literal: postgreSQLLiteral, pattern: postgreSQLPattern,
	templates: map[tree.Op]string{
		tree.InSubquery: "($1 IN ($2))",
		tree.ToText:     "(CAST($1 AS text) COLLATE $C)",
		tree.TypedText:  "(CAST($1 AS text) COLLATE $C)",
		tree.RowHash:    "('x' || left(encode(sha256(convert_to(ROW(${, })::text, 'UTF8')), 'hex'), 15))::bit(60)::bigint",
		// OFFSET keeps the planner from inlining each value at every use.
		tree.Let:      "(SELECT $3 FROM (SELECT $2 OFFSET 0) AS $1)",
		tree.Variable: "$1.$2",
		tree.Counting: "SELECT CAST(n AS BIGINT) AS c1 FROM generate_series(0, $1 - 1) AS n",
		tree.AnyValue: "(array_agg($1))[1]",
		// The message depends on the condition, or the cast would fail while the statement is planned.
		tree.Guard:      "(CASE WHEN CAST(CASE WHEN $2 THEN 'spotcheck fault $3: ' || $4 ELSE 't' END AS boolean) THEN $1 END)",
		tree.PowerOfTwo: "power(CAST(2 AS double precision), $1)",
		tree.RoughLog2:  "(ln($1) / 0.6931471805599453)",
		tree.AddMonths:  "($1 + make_interval(0, $2))",
		// An interval is multiplied in floats, which hold no more than some centuries of microseconds.
		tree.AddMicroseconds: "($1 + ($2 / 86400000000) * INTERVAL '1 day' + ($2 % 86400000000) * INTERVAL '1 microsecond')",
		tree.Matches:         "($1 ~ $2)",
		tree.Captured:        "(regexp_match($1, $2))[$3]",

		tree.BitXor:     "($1 # $2)",
		tree.MonthsAway: "CAST($1 AS interval) $3",

		tree.Elements:      "SELECT e.v COLLATE $C AS c1, e.n AS c2 FROM unnest(CAST($1 AS text[])) WITH ORDINALITY AS e (v, n)",
		tree.ArrayLength:   "cardinality(CAST($1 AS text[]))",
		tree.ArrayElement:  asText("(CAST($1 AS text[]))[$2]"),
		tree.ArrayHas:      "($2 = ANY (CAST($1 AS text[])))",
		tree.ArrayPosition: "array_position(CAST($1 AS text[]), $2)",
		tree.ArrayRemove:   asText("array_remove(CAST($1 AS text[]), $2)"),
		tree.ArrayContains: "(CAST($1 AS text[]) @> CAST($2 AS text[]))",
		tree.ArrayOverlaps: "(CAST($1 AS text[]) && CAST($2 AS text[]))",
		tree.ArrayJoin:     asText("array_to_string(CAST($1 AS text[]), $2)"),
		tree.ArrayInJSON:   asText("to_json(CAST($1 AS text[]))"),
		tree.ArraySplit:    asText("string_to_array($1, $2)"),

		// A part of a jsonb's text is the text of that part, so the cheaper json serves both.
		tree.JSONField:    asText("CAST($1 AS json) -> $2"),
		tree.JSONElement:  asText("CAST($1 AS json) -> $2"),
		tree.JSONStep:     asText("CAST($1 AS json) #> ARRAY[$2]"),
		tree.JSONUnquote:  asText("CAST($1 AS json) #>> '{}'"),
		tree.JSONQuote:    asText("to_json($1)"),
		tree.JSONKind:     asText("json_typeof(CAST($1 AS json))"),
		tree.JSONContains: "(CAST($1 AS jsonb) @> CAST($2 AS jsonb))",
		tree.JSONHas:      "jsonb_exists(CAST($1 AS jsonb), $2)",
		tree.JSONElements: asText(
			"(SELECT ARRAY(SELECT CAST(json_array_elements(j) AS text)) FROM CAST($1 AS json) AS j WHERE j IS NOT NULL)"),
		tree.JSONKeys:    asText("(SELECT ARRAY(SELECT json_object_keys(j)) FROM CAST($1 AS json) AS j WHERE j IS NOT NULL)"),
		tree.ToJSON:      asText("CAST($1 AS json)"),
		tree.ToJSONB:     asText("CAST($1 AS jsonb)"),
		tree.FloatToText: asText("CAST($1 + 0 AS $2)"),

		"regexp_count": "regexp_count($1, $2)",
		"initcap":      "initcap($1 COLLATE $C)",
		"chr":          "(chr($1) COLLATE $C)",
		"lower":        "lower($1 COLLATE $C)",
		"upper":        "upper($1 COLLATE $C)",
		"to_char":      "(to_char($1, $2) COLLATE $C)",
	},
	rules: map[tree.Op]func(*tree.Node) string{
		tree.DivideWhole:     whenWide("div($1, $2)", "($1 / $2)"),
		tree.Quotient:        postgreSQLQuotient,
		tree.LongQuotient:    postgreSQLQuotient,
		tree.RecursiveColumn: when(value.Text, "(CAST($1 AS text) COLLATE $C)", standard[tree.RecursiveColumn]),
		tree.Normalise:       normalising("CAST($1 AS text) COLLATE $C", "CAST($1 AS UUID)", "$1"),

		"round": when(value.Float, "round($1)", "round($1, $2)"),
		"trunc": when(value.Float, "trunc($1)", "trunc($1, $2)"),
		"extract": byWord(map[string]string{
			"second": "extract(microseconds FROM $1)", "epoch": "(extract(epoch FROM $1) * 1000000)",
		}, standardExtract),
	},
}

func asText(template string) string { return "(CAST(" + template + " AS text) COLLATE $C)" }

var codePoint = regexp.MustCompile(`\\x\{([0-9A-F]{6})\}`)

func postgreSQLPattern(text string) string {
	return strings.ReplaceAll(codePoint.ReplaceAllString(text, `\U00$1`), `\z`, `\Z`)
}

func postgreSQLQuotient(n *tree.Node) string {
	up, down, scale := quotientParts(n)
	return "round(div($1 * " + up + ", $2) * " + down + ", " + scale + ")"
}

func postgreSQLType(t tree.Type) string {
	switch {
	case t.Wide:
		return "numeric"
	case t.Kind.IsInteger():
		return "BIGINT"
	default:
		return string(t.Kind)
	}
}

func postgreSQLLiteral(n *tree.Node) string {
	switch text := n.Value.Text; {
	case is(n, value.Text) && strings.Contains(text, `\`): // this form does not depend on how the session treats backslashes
		return "(E" + strings.ReplaceAll(quoted(text), `\`, `\\`) + ` COLLATE "C")`
	case is(n, value.Text):
		return "(" + quoted(text) + ` COLLATE "C")`
	case is(n, value.Timestamptz):
		return "TIMESTAMPTZ '" + timeText(n.Value) + "+00'"
	case is(n, value.Bytea):
		return "decode('" + hexDigits(n.Value) + "', 'hex')"
	default:
		return standardLiteral(n, postgreSQLType(n.Type))
	}
}
