package dialect

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"unicode"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Trino keeps instants as TIMESTAMP(6), in UTC, and a uuid as text, so that neither depends on the catalog.
const Trino Name = "trino"

// A template that needs a value twice names it by a lambda over an array of one. Arguments stay outside
// the lambda's body, since that may hold no aggregate and no subquery.
var trino = &dialect{
	Traits: Traits{
		Engine: "Trino", SingleFloat: "REAL", HashesCheaply: true, HashesByColumn: true,
		// Each subquery takes a few stages of the 150 that a query may have.
		Limits: Limits{Digits: value.MaxPrecision, TextLength: 1 << 18, Subqueries: 40},
		Tokens: duckDB.Tokens,
	},
	quote: `"`, typeName: trinoType, literal: trinoLiteral, pattern: trinoPattern, admit: admitTrino,
	// Its recursion ends after ten rounds, and it plans few lateral joins.
	lacks: []tree.Op{tree.Recursive, tree.RecursiveColumn, tree.Lateral, tree.Correlated, tree.Exclude, tree.JoinedOver, tree.ReplaceFirst,
		tree.ReplaceEvery},
	templates: map[tree.Op]string{
		tree.InSubquery: "($1 IN ($2))",
		tree.IsTrue:     "COALESCE($1, FALSE)", tree.IsNotTrue: "(NOT COALESCE($1, FALSE))",
		tree.IsFalse: "(NOT COALESCE($1, TRUE))", tree.IsNotFalse: "COALESCE($1, TRUE)",
		tree.Guard:       "(CASE WHEN (CASE WHEN $2 THEN CAST(fail('spotcheck fault $3: ' || $4) AS BOOLEAN) ELSE TRUE END) THEN $1 END)",
		tree.ExtremumArg: "COALESCE($1, $2)",
		tree.Binding:     "$1",
		tree.Variable:    "$1.$2",
		tree.Joined:      "array_join(array_agg($1$2) FILTER (WHERE $1 IS NOT NULL), '')",
		tree.Matches:     "regexp_like($1, $2)",
		tree.Captured:    "regexp_extract($1, $2, $3)",

		tree.Rescale:       "CAST($1 AS $T)",
		tree.Promote:       "CAST($1 AS $T)",
		tree.LongToFloat:   "CAST(CAST($1 AS VARCHAR) AS DOUBLE)",
		tree.ScaleToBigint: "CAST(" + trinoRoundToEven("$1 * $2") + " AS BIGINT)",
		tree.ToText:        "CAST($1 AS VARCHAR)",
		tree.ToPosition:    "CAST($1 AS BIGINT)",

		tree.BitAnd:         "bitwise_and($1, $2)",
		tree.BitOr:          "bitwise_or($1, $2)",
		tree.BitXor:         "bitwise_xor($1, $2)",
		tree.ReplaceBetween: "regexp_replace($1, $2, '$$1' || $3 || '$$2')",
		tree.AddDays:        "date_add('day', $2, $1)",
		tree.DaysBetween:    "date_diff('day', $2, $1)",
		tree.AddMonths:      "date_add('month', $2, $1)",
		// It adds nothing finer than a millisecond.
		tree.AddMicroseconds: "CAST(from_unixtime_nanos(CAST(" + trinoEpoch + " + $2 AS DECIMAL(19,0)) * 1000) AS TIMESTAMP(6))",

		// It counts every row if it knows that the value is a constant. random() hides that.
		tree.CountDistinct: "count(DISTINCT IF(random() < 2, $1))",

		// The checksum of a ROW is slow, and stays the same if two rows trade a cell. So each cell is mixed with its row's id.
		tree.RowHash:   "bitwise_xor($1, $2 * 1000003)",
		tree.TableHash: "from_big_endian_64(reverse(checksum($1)))",

		"date_trunc":   "CAST(date_trunc('$2', CAST($1 AS TIMESTAMP(6))) AS $T)",
		"left":         "substr($1, 1, $2)",
		"right":        "reverse(substr(reverse($1), 1, $2))",
		"lower":        duckDBLower,
		"upper":        duckDBUpper("$1"),
		"initcap":      "regexp_replace(" + duckDBLower + ", '(?<![a-z0-9])([a-z])', x -> upper(x[1]))",
		"ascii":        trinoWith("$1", "CASE WHEN x = '' THEN 0 ELSE codepoint(CAST(x AS VARCHAR(1))) END"),
		"md5":          "lower(to_hex(md5(to_utf8($1))))",
		"regexp_count": "regexp_count($1, $2)",
		"repeat": trinoWith("ROW($1, $2)", "CASE WHEN x[2] IS NULL THEN NULL WHEN x[1] = '' OR x[2] <= 0 THEN substr(x[1], 1, 0) "+
			"ELSE rpad('', length(x[1]) * x[2], x[1]) END"),
		"replace":     trinoWith("ROW($1, $2, $3)", "CASE WHEN x[2] = '' THEN x[1] || substr(x[3], 1, 0) ELSE replace(x[1], x[2], x[3]) END"),
		"split_part":  trinoSplit,
		tree.SplitAny: trinoSplit,
	},
	rules: map[tree.Op]func(*tree.Node) string{
		tree.Let:          trinoLet,
		tree.Counting:     trinoCounting,
		tree.GroupKey:     trinoGroupKey,
		tree.Limit:        trinoLimit(""),
		tree.LimitOffset:  trinoLimit(" OFFSET $2"),
		tree.Add:          trinoSum("+"),
		tree.Subtract:     trinoSum("-"),
		tree.Multiply:     trinoProduct,
		tree.DivideWhole:  whenWide(trinoWith("ROW($1, $2)", trinoTruncated("x[1]", "x[2]")), "($1 / $2)"),
		tree.Quotient:     trinoQuotient,
		tree.LongQuotient: trinoQuotient,
		tree.Normalise:    trinoNormalise,
		tree.Distinct:     trinoDistinct,
		"coalesce":        trinoCoalesce,
		tree.Cast:         trinoCast,
		tree.Like:         trinoLike,
		tree.CellHash:     trinoCellHash,
		tree.Lookup:       trinoLookup,

		"sum":   trinoSumAggregate,
		"round": when(value.Float, trinoRoundToEven("$1"), "CAST(round($1, $2) AS $T)"),
		"trunc": when(value.Float, "truncate($1)", "CAST(truncate($1, $2) AS $T)"),
		"extract": byWord(map[string]string{
			"dow": "(day_of_week($1) % 7)", "isodow": "day_of_week($1)", "doy": "day_of_year($1)", "epoch": trinoEpoch,
			"second": trinoWith("$1", "second(x) * 1000000 + CAST(substr(CAST(x AS VARCHAR), -6) AS BIGINT)"),
		}, standardExtract),
		"to_char": func(n *tree.Node) string {
			return "date_format(date_trunc('second', CAST($1 AS TIMESTAMP(6))), '" + mySQLTimeFormat.Replace(n.Args[1].Value.Text) + "')"
		},
		"octet_length": func(n *tree.Node) string { return when(value.Text, "length(to_utf8($1))", "length($1)")(n.Args[0]) },
	},
}

// trinoWith computes body with x as the value.
func trinoWith(x, body string) string { return "transform(ARRAY[" + x + "], x -> " + body + ")[1]" }

var (
	// trinoEpoch is the microseconds since 1970. Only a timestamp's text shows those under a millisecond.
	trinoEpoch = trinoWith("CAST($1 AS TIMESTAMP(6))",
		"date_diff('second', TIMESTAMP '1970-01-01 00:00:00', date_trunc('second', x)) * 1000000 + "+
			"CAST(substr(CAST(x AS VARCHAR), -6) AS BIGINT)")
	// Its own split_part is NULL past the last field, and does not count from the end.
	trinoSplit = trinoWith("ROW(split($1, $2), $3)", "CASE WHEN x[1] IS NOT NULL THEN COALESCE(element_at(x[1], x[2]), '') END")
)

// trinoRoundToEven rounds halves to the even neighbour. Trino's own round takes them away from zero.
func trinoRoundToEven(x string) string {
	return trinoWith(x, "CASE WHEN abs(x) >= 4503599627370496e0 THEN x "+
		"WHEN abs(x - truncate(x)) = 5e-1 THEN 2 * round(x / 2) ELSE round(x) END")
}

func trinoLet(n *tree.Node) string {
	var fields []string
	for _, binding := range n.Args[1].Args {
		fields = append(fields, binding.Args[1].Value.Text+" "+trinoType(binding.Args[0].Type))
	}
	return "transform(ARRAY[CAST(ROW($2) AS ROW(" + strings.Join(fields, ", ") + "))], $1 -> $3)[1]"
}

// trinoCounting joins short sequences, since one may have only 10,000 numbers.
func trinoCounting(n *tree.Node) string {
	const longest = 10_000
	count := n.Args[0].Value.Int64()
	return fmt.Sprintf("SELECT high * %d + low AS c1 FROM UNNEST(sequence(0, %d)) AS h(high), UNNEST(sequence(0, %d)) AS l(low) "+
		"WHERE high * %[1]d + low < $1", longest, max(0, count-1)/longest, max(0, min(count, longest)-1))
}

// trinoGroupKey reads a computed key through an aggregate, since Trino never matches an expression with a lambda to its GROUP BY.
func trinoGroupKey(n *tree.Node) string {
	if n.Args[0].Op == tree.Qualified {
		return "$1"
	}
	return "min($1)"
}

// trinoLimit drops a limit that is too large for Trino to sort with. No result is that long.
func trinoLimit(offset string) func(*tree.Node) string {
	return func(n *tree.Node) string {
		if n.Args[0].Value.Int64() > math.MaxInt32/2 {
			return offset + " LIMIT ALL"
		}
		return offset + " LIMIT $1"
	}
}

// From release 477 on, a decimal result that could pass 38 digits is rounded to fewer places, though never to under six.
// Releases before that keep every place, and give a quotient the scale of its operands. These rules mean the same on both.
const trinoKeptPlaces = 6

// trinoSum casts both operands to the result's type, so that Trino has no extra places to round away.
func trinoSum(sign string) func(*tree.Node) string {
	return when(value.Numeric, "(CAST($1 AS $T) "+sign+" CAST($2 AS $T))", "($1 "+sign+" $2)")
}

func trinoProduct(n *tree.Node) string {
	if n.Type.Kind != value.Numeric || n.Type.Scale <= trinoKeptPlaces {
		return "($1 * $2)"
	}
	return "CAST(" + trinoScaled(trinoUnscaled(n, 1)+" * "+trinoUnscaled(n, 2), n.Args[0].Type.Scale+n.Args[1].Type.Scale) + " AS $T)"
}

// trinoUnscaled is an argument's digits as a whole number, and trinoScaled a whole number with so many places.
func trinoUnscaled(n *tree.Node, arg int) string {
	scale := n.Args[arg-1].Type.Scale
	if scale == 0 {
		return fmt.Sprintf("CAST($%d AS DECIMAL(38,0))", arg)
	}
	return fmt.Sprintf("CAST(replace(CAST(CAST($%d AS DECIMAL(38,%d)) AS VARCHAR), '.', '') AS DECIMAL(38,0))", arg, scale)
}

func trinoScaled(whole string, places int) string {
	return fmt.Sprintf("CAST(%s AS VARCHAR) || 'E-%d'", whole, places)
}

// trinoTruncated divides whole numbers. It takes the remainder off first, since a quotient is rounded.
func trinoTruncated(x, y string) string {
	return fmt.Sprintf("CAST((%[1]s - %[1]s %% %[2]s) / %[2]s AS DECIMAL(38,0))", x, y)
}

func trinoQuotient(n *tree.Node) string {
	power := func(digits int) string { return "DECIMAL '" + powerOfTen(digits) + "'" }
	x, y, shift := "x[1]", "x[2]", n.Type.Scale+1+n.Args[1].Type.Scale-n.Args[0].Type.Scale
	var truncated string
	switch {
	case shift < 0:
		truncated = trinoTruncated(trinoTruncated(x, y), power(-shift))
	case n.Op == tree.LongQuotient:
		quotient, remainder := trinoTruncated(x, y), x+" % "+y
		for digits, atOnce := shift, int(n.Args[2].Value.Int64()); digits > 0; digits -= atOnce {
			raised := "(" + remainder + " * " + power(min(digits, atOnce)) + ")"
			quotient, remainder = "("+quotient+" * "+power(min(digits, atOnce))+" + "+trinoTruncated(raised, y)+")", raised+" % "+y
		}
		truncated = quotient
	default:
		truncated = trinoTruncated("("+x+" * "+power(shift)+")", y)
	}
	return trinoWith("ROW("+trinoUnscaled(n, 1)+", "+trinoUnscaled(n, 2)+")", "CAST("+trinoScaled(truncated, n.Type.Scale+1)+" AS $T)")
}

// trinoSumAggregate adds integers as decimals where their sum may pass 64 bits.
func trinoSumAggregate(n *tree.Node) string {
	switch {
	case n.Args[0].Op == tree.Distinct:
		return "CAST(sum($1) AS $T)"
	case n.Type.Wide, n.Type.Kind == value.Numeric && n.Type.Scale == 0:
		return "sum(CAST($1 AS $T))$W"
	default:
		return standard["sum"]
	}
}

// trinoDistinct widens integers inside DISTINCT, where trinoSumAggregate cannot cast them.
func trinoDistinct(n *tree.Node) string {
	if n.Args[0].Type.Kind.IsInteger() {
		return "DISTINCT CAST($1 AS DECIMAL(38,0))"
	}
	return standard[tree.Distinct]
}

// trinoCoalesce handles a COALESCE of one value, which Trino rejects.
func trinoCoalesce(n *tree.Node) string {
	if len(n.Args) == 1 {
		return "IF(TRUE, $1)"
	}
	return standard["coalesce"]
}

// trinoLike hides a column from the planner, which fails as it tries to push down a constant pattern that holds a lambda.
func trinoLike(n *tree.Node) string {
	if n.Args[1].Op == tree.Literal {
		return standard[tree.Like]
	}
	return "(($1 || '') LIKE $2 ESCAPE '!')"
}

// trinoCast takes a time of day from a timestamp's text. Its own cast is a second off for a fraction before 1970.
func trinoCast(n *tree.Node) string {
	if n.Type.Kind == value.TimeOfDay && n.Args[0].Type.Kind.IsTime() {
		return "CAST(substr(CAST(CAST($1 AS TIMESTAMP(6)) AS VARCHAR), -15) AS $T)"
	}
	return standard[tree.Cast]
}

// trinoLookup is a binary search in constants that are packed into bytes.
// A CASE with a thousand branches takes many seconds to plan, and does not fit in one Java method.
func trinoLookup(n *tree.Node) string {
	entry := func(constants *tree.Node, at string) string {
		var packed []byte
		for _, constant := range constants.Args {
			packed, _ = binary.Append(packed, binary.BigEndian, constant.Value.Int64()) // it fails only for a type with no fixed size
		}
		return fmt.Sprintf("from_big_endian_64(substr(X'%x', %s * 8 + 1, 8))", packed, at)
	}
	last := len(n.Args[1].Args) - 1
	var steps []string
	for step := 1 << (bits.Len(uint(last)) - 1); step > 0; step /= 2 {
		steps = append(steps, strconv.Itoa(step))
	}
	next := fmt.Sprintf("least(place + step, %d)", last)
	return fmt.Sprintf("CAST(reduce(ARRAY[%s], 0, (place, step) -> IF(%s <= $1, %s, place), place -> %s) AS $T)",
		strings.Join(steps, ", "), entry(n.Args[1], next), next, entry(n.Args[2], "place"))
}

// trinoCellHash makes a BIGINT of any value.
func trinoCellHash(n *tree.Node) string {
	switch kind := n.Type.Kind; {
	case kind.IsInteger(), kind == value.Boolean:
		return "CAST($1 AS BIGINT)"
	case kind == value.Bytea:
		return "from_big_endian_64(xxhash64($1))"
	default:
		return "from_big_endian_64(xxhash64(to_utf8(CAST($1 AS VARCHAR))))"
	}
}

func trinoNormalise(n *tree.Node) string {
	if n.Type.Kind == value.Timestamptz {
		return "CAST($1 AT TIME ZONE 'UTC' AS $T)"
	}
	return normalising("CAST($1 AS VARCHAR)", "CAST($1 AS VARCHAR)", "$1")(n)
}

func trinoType(t tree.Type) string {
	switch {
	case t.Wide:
		return "DECIMAL(38,0)"
	case t.Kind == value.Timestamp, t.Kind == value.Timestamptz:
		return "TIMESTAMP(6)"
	case t.Kind == value.TimeOfDay:
		return "TIME(6)"
	case t.Kind == value.Bytea:
		return "VARBINARY"
	case t.Kind.IsNumber(), t.Kind == value.Boolean, t.Kind == value.Date:
		return duckDBType(t)
	default:
		return "VARCHAR"
	}
}

func trinoLiteral(n *tree.Node) string {
	switch {
	case is(n, value.Numeric), n.Value.Valid && n.Type.Wide:
		return "CAST('" + n.Value.Text + "' AS " + trinoType(n.Type) + ")"
	case is(n, value.UUID):
		return quoted(n.Value.Text)
	case is(n, value.Bytea):
		return "X'" + hexDigits(n.Value) + "'"
	default:
		return standardLiteral(n, trinoType(n.Type))
	}
}

// trinoPattern writes each code point as itself, with a backslash before punctuation.
func trinoPattern(text string) string {
	return codePoint.ReplaceAllStringFunc(text, func(escape string) string {
		number, _ := strconv.ParseInt(escape[len(`\x{`):len(escape)-1], 16, 32) // the expression has matched only hex digits
		if c := rune(number); c > ' ' && c < unicode.MaxASCII {
			return `\` + string(c)
		}
		return string(rune(number))
	})
}
