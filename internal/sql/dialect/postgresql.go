package dialect

import (
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// PostgreSQL is also the dialect that users write in.
const PostgreSQL Name = "postgresql"

var postgreSQL = &dialect{
	Traits: Traits{Engine: "PostgreSQL", MindsCase: true, SingleFloat: "float4", Verbatim: []string{"json", "xml", value.UserDefined}},
	quote:  `"`, collation: `"C"`, typeName: postgreSQLType, literal: postgreSQLLiteral,
	templates: map[tree.Op]string{
		tree.InSubquery: "($1 IN ($2))",
		tree.ToText:     "(CAST($1 AS text) COLLATE $C)",
		tree.RowHash:    "('x' || left(encode(sha256(convert_to(ROW(${, })::text, 'UTF8')), 'hex'), 15))::bit(60)::bigint",

		"lower":   "lower($1 COLLATE $C)",
		"upper":   "upper($1 COLLATE $C)",
		"to_char": "(to_char($1, $2) COLLATE $C)",
	},
	rules: map[tree.Op]func(*tree.Node) string{
		tree.DivideWhole:  whenWide("div($1, $2)", "($1 / $2)"),
		tree.Quotient:     postgreSQLQuotient,
		tree.LongQuotient: postgreSQLQuotient,
		tree.Normalise:    normalising("CAST($1 AS text) COLLATE $C", "CAST($1 AS UUID)", "$1"),

		"round": when(value.Float, "round($1)", "round($1, $2)"),
		"trunc": when(value.Float, "trunc($1)", "trunc($1, $2)"),
		"extract": byWord(map[string]string{
			"second": "extract(microseconds FROM $1)", "epoch": "(extract(epoch FROM $1) * 1000000)",
		}, standardExtract),
	},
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
	case is(n, value.Text) && strings.Contains(text, `\`): // which then means the same whatever the session makes of backslashes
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
