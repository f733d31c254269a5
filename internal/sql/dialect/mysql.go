package dialect

import (
	"encoding/hex"
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MySQL and MariaDB differ only in the name of one collation, and in how a replacement names a group.
// Both get the workarounds for the bugs of either.
const (
	MySQL   Name = "mysql"
	MariaDB Name = "mariadb"
)

func mySQL(collation, group string) *dialect {
	templates := maps.Clone(mySQLTemplates)
	templates[tree.ReplaceBetween] = fmt.Sprintf(
		"(CONVERT(REGEXP_REPLACE($1, $2, CONCAT('%[1]s1', $3, '%[1]s2')) USING utf8mb4) COLLATE $C)", group)
	return &dialect{
		Traits: Traits{
			Engine: "MySQL", SingleFloat: "FLOAT", Packed: []string{"BIT", "GEOMETRY"},
			// It sorts by the first max_sort_length bytes, which sessions raise to cover this many characters.
			// A text past its default max_allowed_packet becomes NULL.
			Limits: Limits{Digits: 65, SortedLength: 16_000, TextLength: 1 << 20},
			Tokens: mySQLTokens,
		},
		quote: "`", collation: collation, templates: templates, rules: mySQLRules, typeName: mySQLType,
		lacks: []tree.Op{
			tree.FullJoin, tree.Lateral, tree.Correlated, tree.Exclude, tree.JoinedOver,
			tree.ReplaceFirst, tree.ReplaceEvery, tree.TrimAny, tree.SplitAny, "translate", tree.ValueAt,
		},
		literal: func(n *tree.Node) string { return mySQLLiteral(n, collation) },
	}
}

// mySQLTokens assumes the default treatment of backslashes, which is what sessions set.
var mySQLTokens = regexp.MustCompile(`(?s)/\*.*?\*/|(?:--[ \t\r]|#)[^\n]*|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|` +
	"`[^`]*`" + `|[\pL_][\pL\d_$]*|\S`)

// mySQLCopy copies the first argument of REPLACE.
// MariaDB's REPLACE edits it in place, and all uses of a computed column share one buffer.
const mySQLCopy = "CONCAT('', $1)"

var mySQLTemplates = map[tree.Op]string{
	// It sorts NULL first. COALESCE keeps MySQL 8.0 from taking a bare t.c2 for the output named c2.
	tree.AscNullsLast:   "$1 IS NULL, COALESCE($1)",
	tree.AscNullsFirst:  "COALESCE($1)",
	tree.DescNullsLast:  "COALESCE($1) DESC",
	tree.DescNullsFirst: "$1 IS NULL DESC, COALESCE($1) DESC",

	// MariaDB's hash join loses the rows of an outer join if it takes a test for NULL as part of an index's key.
	tree.IsNull:          "(($1 IS NULL) = 1)",
	tree.Same:            "(($1 <=> $2) = 1)",
	tree.ExtremumArg:     "COALESCE($1, $2)",
	tree.Divide:          "(($1 / $2) + 0e0)", // adding zero turns -0, which it would group apart, into 0
	tree.Remainder:       "(MOD($1, $2) + 0)", // a decimal can be -0 too
	tree.BitAnd:          "CAST(($1 & $2) AS SIGNED)",
	tree.BitOr:           "CAST(($1 | $2) AS SIGNED)",
	tree.BitXor:          "CAST(($1 ^ $2) AS SIGNED)",
	tree.ToSingle:        "(CAST(CAST($1 AS FLOAT) AS DOUBLE) + 0e0)",
	tree.Concatenate:     "CONCAT($1, $2)",
	tree.AddDays:         "DATE_ADD($1, INTERVAL $2 DAY)",
	tree.DaysBetween:     "DATEDIFF($1, $2)",
	tree.AddMonths:       "DATE_ADD($1, INTERVAL $2 MONTH)",
	tree.AddMicroseconds: "DATE_ADD(DATE_ADD($1, INTERVAL ($2 DIV 86400000000) DAY), INTERVAL MOD($2, 86400000000) MICROSECOND)",
	// It has no way to raise an error but to overflow. The message quotes the start of the expression, and so the fault's number.
	tree.Guard: "(CASE WHEN EXP($3 * ($2 IS TRUE)) > 0 THEN $1 END)",
	// If it merges a subquery, the computed columns can keep their values on rows that an outer join should fill with NULL.
	tree.Fence:            " LIMIT 18446744073709551615",
	tree.Matches:          "($1 REGEXP $2)",
	tree.Joined:           "GROUP_CONCAT($1$2 SEPARATOR '')",
	tree.ScaleToBigint:    "CAST(ROUND(($1 * $2)) AS SIGNED)",
	tree.ToText:           "(CAST($1 AS CHAR(80)) COLLATE $C)", // with no length, MariaDB may leave no room for a sign
	tree.BooleanToInteger: "($1 + 0)",
	tree.ToPosition:       "CAST($1 AS SIGNED)",
	tree.CountDistinct:    "LEAST(count(DISTINCT $1), count($1))", // it counts a constant subquery's NULL as a distinct value
	tree.CellHash:         "COALESCE(SHA2($1, 224), '')",
	tree.RowHash:          "CAST(CONV(LEFT(SHA2(CONCAT_WS(',', ${, }), 256), 15), 16, 10) AS UNSIGNED)",

	"bool_and": "min($1)$W",
	"bool_or":  "max($1)$W",
	"md5":      "(CONVERT(MD5($1) USING utf8mb4) COLLATE $C)",
	"ascii":    "ORD(CONVERT($1 USING utf32))",
	"chr":      "(CASE WHEN $1 IS NOT NULL THEN CONVERT(CHAR($1 USING utf32) USING utf8mb4) COLLATE $C END)",
	"initcap":  capitalise(),
	"length":   "CHAR_LENGTH($1)",
	"lower":    replaceLetters(upperCase, lowerCase),
	"upper":    replaceLetters(lowerCase, upperCase),
	"strpos":   "LOCATE($2, $1)",
	// MariaDB ignores a NULL replacement when there is nothing to replace. MySQL cuts a stored result as if
	// the replacement were a character shorter than declared, so TRIM declares one more.
	"replace": "(CASE WHEN $3 IS NOT NULL THEN REPLACE(" + mySQLCopy + ", $2, CONCAT($3, TRIM(' '))) END)",
	"split_part": "(CASE WHEN CHAR_LENGTH($1) - CHAR_LENGTH(REPLACE($1, $2, '')) < ($3 - 1) * CHAR_LENGTH($2) " +
		"THEN (_utf8mb4'' COLLATE $C) " +
		"ELSE SUBSTRING_INDEX(SUBSTRING_INDEX($1, $2, $3), $2, -1) END)",
}

var mySQLRules = map[tree.Op]func(*tree.Node) string{
	tree.Rescale:         mySQLRescale,
	tree.Multiply:        when(value.Float, "(($1 * $2) + 0e0)", "($1 * $2)"),
	tree.DivideWhole:     whenWide("CAST(($1 - MOD($1, $2)) / $2 AS DECIMAL(65,0))", "($1 DIV $2)"),
	tree.Quotient:        mySQLQuotient,
	tree.LongQuotient:    mySQLQuotient,
	tree.GroupKey:        mySQLExtremum("min"), // outside the select list it can read an aggregate, but not a computed key
	tree.AnyValue:        mySQLExtremum("min"),
	tree.FromText:        when(value.UUID, "$1", standard[tree.FromText]),
	tree.Counting:        mySQLCounting,
	tree.Substitute:      mySQLSubstitute,
	tree.RecursiveColumn: mySQLRecursiveColumn,
	tree.Normalise:       normalising("CONVERT($1 USING utf8mb4) COLLATE $C", "CONVERT(LOWER($1) USING utf8mb4) COLLATE $C", "($1 <> 0)"),

	"min": mySQLExtremum("min"),
	"max": mySQLExtremum("max"),
	// It makes a decimal's floor a BIGINT if it guesses that it fits.
	"ceil":  when(value.Float, "(ceil($1) + 0e0)", "CAST(ceil($1) AS DECIMAL(65,0))"),
	"floor": when(value.Float, "(floor($1) + 0e0)", "CAST(floor($1) AS DECIMAL(65,0))"),
	"round": when(value.Float, "(ROUND($1) + 0e0)", "round($1, $2)"),
	"trunc": when(value.Float, "((CASE WHEN $1 < 0 THEN CEIL($1) ELSE FLOOR($1) END) + 0e0)", "(TRUNCATE($1, $2) + 0)"),
	"extract": byWord(map[string]string{
		"week": "WEEKOFYEAR($1)", "doy": "DAYOFYEAR($1)", "dow": "(DAYOFWEEK($1) - 1)", "isodow": "(WEEKDAY($1) + 1)",
		"second": "(SECOND($1) * 1000000 + MICROSECOND($1))",
		"epoch":  "TIMESTAMPDIFF(MICROSECOND, TIMESTAMP '1970-01-01 00:00:00', $1)",
	}, standardExtract),
	"date_trunc": byWord(map[string]string{
		"year":    "CAST(DATE_FORMAT($1, '%Y-01-01') AS $T)",
		"quarter": "CAST(CAST(DATE_FORMAT($1, '%Y-01-01') AS DATE) + INTERVAL (QUARTER($1) - 1) QUARTER AS $T)",
		"month":   "CAST(DATE_FORMAT($1, '%Y-%m-01') AS $T)",
		"week":    "CAST(DATE($1) - INTERVAL WEEKDAY($1) DAY AS $T)",
		"day":     "CAST(DATE($1) AS $T)",
		"hour":    "CAST(DATE_FORMAT($1, '%Y-%m-%d %H:00:00') AS $T)",
		"minute":  "CAST(DATE_FORMAT($1, '%Y-%m-%d %H:%i:00') AS $T)",
		"second":  "CAST(DATE_FORMAT($1, '%Y-%m-%d %H:%i:%s') AS $T)",
	}, ""),
	"to_char": func(n *tree.Node) string {
		return "(CAST(DATE_FORMAT($1, '" + mySQLTimeFormat.Replace(n.Args[1].Value.Text) + "') AS CHAR) COLLATE $C)"
	},
}

var mySQLTimeFormat = strings.NewReplacer("YYYY", "%Y", "MM", "%m", "DD", "%d", "HH24", "%H", "MI", "%i", "SS", "%s")

// replaceLetters changes the case of ASCII letters alone, as byte-order collation has it.
func replaceLetters(from, to string) string {
	template := mySQLCopy
	for i := range from {
		template = fmt.Sprintf("REPLACE(%s, '%c', '%c')", template, from[i], to[i])
	}
	return template
}

// mySQLRescale hides a number from the indexes when it meets one of more places, which MySQL would round to look it up.
func mySQLRescale(n *tree.Node) string {
	if n.Type.Scale == 0 || n.Args[0].Op == tree.Literal {
		return "$1"
	}
	return "($1 + 0.0)"
}

// mySQLSubstitute is one REPLACE for each character. Each takes room on the server's stack, so there may be only so many.
func mySQLSubstitute(n *tree.Node) string {
	const most = 200
	from, to := strings.Split(n.Args[1].Value.Text, ""), strings.Split(n.Args[2].Value.Text, "")
	if len(from) > most {
		return ""
	}
	var template strings.Builder
	template.WriteString(strings.Repeat("REPLACE(", len(from)) + mySQLCopy)
	for i, with := range append(to, make([]string, len(from)-len(to))...) {
		fmt.Fprintf(&template, ", _utf8mb4 X'%x', _utf8mb4 X'%x')", from[i], with)
	}
	return template.String()
}

// mySQLExtremum compares text as bytes, which sort the same.
// Otherwise, if the text was built from a number, MySQL reads a group's first value as Latin-1.
func mySQLExtremum(name string) func(*tree.Node) string {
	return when(value.Text, "(CONVERT("+name+"(CAST($1 AS BINARY))$W USING utf8mb4) COLLATE $C)", name+"($1)$W")
}

// capitalise is initcap: it puts in upper case each letter that does not follow a letter or a digit.
func capitalise() string {
	template := replaceLetters(upperCase, lowerCase)
	for i := range lowerCase {
		template = fmt.Sprintf("REGEXP_REPLACE(%s, '(?<![A-Za-z0-9])%c', '%c')", template, lowerCase[i], upperCase[i])
	}
	return "(CONVERT(" + template + " USING utf8mb4) COLLATE $C)"
}

// mySQLCounting joins a table of the ten digits to itself, once for each digit of the count.
func mySQLCounting(n *tree.Node) string {
	digits := "SELECT 0 AS d"
	for d := 1; d <= 9; d++ {
		digits += fmt.Sprint(" UNION ALL SELECT ", d)
	}
	var terms, tables []string
	for place := range len(strconv.FormatInt(n.Args[0].Value.Int64()-1, 10)) {
		terms = append(terms, fmt.Sprintf("d%d.d * %s", place, powerOfTen(place)))
		tables = append(tables, fmt.Sprintf("(%s) AS d%d", digits, place))
	}
	sum := strings.Join(terms, " + ")
	return "SELECT " + sum + " AS c1 FROM " + strings.Join(tables, ", ") + " WHERE " + sum + " < $1"
}

// mySQLRecursiveColumn casts to a wide type, because MySQL sizes a recursive query's columns by its first rows.
func mySQLRecursiveColumn(n *tree.Node) string {
	switch kind := n.Type.Kind; {
	case kind == value.Text, kind == value.UUID:
		return "(CAST($1 AS CHAR(16000)) COLLATE $C)"
	case kind == value.Bytea:
		return ""
	case kind.IsInteger():
		return "CAST($1 AS DECIMAL(65,0))"
	default:
		return standard[tree.RecursiveColumn]
	}
}

func mySQLQuotient(n *tree.Node) string {
	up, down, _ := quotientParts(n)
	return "CAST(CAST(($1 * " + up + " - MOD($1 * " + up + ", $2)) / $2 AS DECIMAL(65,0)) * " + down + " AS $T)"
}

func mySQLType(t tree.Type) string {
	switch {
	case t.Wide:
		return "DECIMAL(65,0)"
	case t.Kind.IsInteger(), t.Kind == value.Boolean:
		return "SIGNED"
	case t.Kind == value.Numeric:
		return fmt.Sprintf("DECIMAL(65,%d)", t.Scale)
	case t.Kind == value.Float:
		return "DOUBLE"
	case t.Kind == value.Timestamp, t.Kind == value.Timestamptz:
		return "DATETIME(6)"
	case t.Kind == value.TimeOfDay:
		return "TIME(6)"
	case t.Kind == value.Bytea:
		return "BINARY"
	default:
		return string(t.Kind)
	}
}

func mySQLLiteral(n *tree.Node, collation string) string {
	textual := n.Type.Kind == value.Text || n.Type.Kind == value.UUID
	switch text := n.Value.Text; {
	case textual && !n.Value.Valid: // a bare NULL is binary, and makes whatever it is combined with binary
		return "(CONVERT(NULL USING utf8mb4) COLLATE " + collation + ")"
	case textual && strings.Contains(text, `\`): // this form does not depend on how the session treats backslashes
		return "(_utf8mb4 X'" + hex.EncodeToString([]byte(text)) + "' COLLATE " + collation + ")"
	case textual:
		return "(_utf8mb4" + quoted(text) + " COLLATE " + collation + ")"
	case is(n, value.Float):
		return "(" + floatText(n.Value) + ")"
	case is(n, value.Bytea):
		return "X'" + hexDigits(n.Value) + "'"
	default:
		return standardLiteral(n, mySQLType(n.Type))
	}
}
