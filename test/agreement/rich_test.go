package agreement

import (
	"fmt"
	"slices"
	"strings"
)

// window is a call with OVER.
func (g *generator) window(s sort) string {
	g.rich, g.inOutputs = true, false
	defer func() { g.inOutputs = true }()
	calls, isPositional := windowCalls[s], windowCalls[s] == nil || g.IntN(2) == 0
	if isPositional {
		calls = slices.Concat(positionalCalls, ownPositionalCalls[s], ownPositionalCalls[s])
	}
	call, frame := g.expand(pick(g.Rand, calls), s, g.IntN(2)), pick(g.Rand, vocabulary["frame"])
	over := ""
	if g.IntN(3) > 0 {
		over = "PARTITION BY " + g.exact(sort(g.IntN(int(span))), 0) + " "
	}
	if !isPositional && g.IntN(4) == 0 {
		return call + " OVER (" + over + "ORDER BY " + g.expand(pick(g.Rand, vocabulary["range"]), s, 0) + ")"
	}
	var order []string
	if g.IntN(6) > 0 || strings.HasPrefix(frame, "GROUPS") {
		order = append(order, g.expand("{X} {direction}", sort(g.IntN(int(span))), g.IntN(2)))
	}
	if isPositional || strings.HasPrefix(frame, "ROWS") {
		if g.unique == nil || g.IntN(3) == 0 {
			g.amplified = true // PostgreSQL breaks the ties in its own way
		} else {
			order = append(order, g.unique...)
		}
	}
	if len(order) > 0 {
		over += "ORDER BY " + strings.Join(order, ", ")
	}
	return call + " OVER (" + over + " " + frame + ")"
}

// richFrom joins p to something other than a table, or in a way that not every engine has.
func (g *generator) richFrom(first, second string) string {
	g.unique = nil
	g.nesting += 2
	defer func() { g.nesting -= 2 }()
	switch key := pick(g.Rand, columns).name; g.IntN(5) {
	case 0, 1:
		g.tables, g.unique = []string{first, second}, []string{first + ".k", second + ".k"}
		return fmt.Sprintf("p %s FULL JOIN q %s ON %[1]s.%[3]s = %[2]s.%[3]s AND %[4]s", first, second, key, g.exact(boolean, 1))
	case 2:
		inner := g.alias()
		g.tables = []string{inner, first}
		lateral := fmt.Sprintf("LATERAL (SELECT * FROM q %s WHERE %[1]s.%[2]s >= %[3]s.%[2]s AND %[4]s ORDER BY k LIMIT 2) %[5]s",
			inner, key, first, g.exact(boolean, 1), second)
		g.tables = []string{first, second}
		return "p " + first + fmt.Sprintf(pick(g.Rand, []string{", %s", " LEFT JOIN %s ON true"}), lateral)
	case 3:
		return fmt.Sprintf("p %s RIGHT JOIN (VALUES (1, 'a'), (2, NULL), (2.5, 'é')) %s (i, s) ON %[1]s.i = %[2]s.i OR %[1]s.s = %[2]s.s",
			first, second)
	default:
		return fmt.Sprintf("generate_series(-3, 8, 2) %s (n) LEFT JOIN p %s ON %[1]s.n = %[2]s.i", second, first)
	}
}

// rareQueries are whole queries, over p as x1. The second column of each recursion is passed from each round to the next.
var rareQueries = []string{
	"WITH RECURSIVE r (n, v) AS (SELECT 1, {Y} FROM p x1 WHERE k < 4 UNION ALL " +
		"SELECT r.n + 1, coalesce({Y}, r.v) FROM r JOIN p x1 ON x1.k = r.n WHERE r.n < 5) SELECT * FROM r",
	"WITH RECURSIVE r AS (SELECT k, ''::text AS path FROM p x1 WHERE {b} UNION ALL " +
		"SELECT x1.k, left(path, 40) || '/' || coalesce({t}, '') FROM p x1, r WHERE x1.i = r.k AND x1.k > r.k) SELECT * FROM r",
	"WITH RECURSIVE r (k) AS (SELECT 1 UNION SELECT x1.i::int FROM r, p x1 WHERE x1.k <= r.k + 2 AND {b}) SELECT count(*), sum(k) FROM r",
	"WITH RECURSIVE r (n, a, d) AS (SELECT 0, x1.d + 0.0, day FROM p x1 WHERE {b} UNION ALL SELECT n + 1, a * 1.5, d + 20 " +
		"FROM r WHERE n < 6) " +
		"SELECT n, sum(a), max(d) FROM r GROUP BY n",
	"SELECT x1.k, n FROM p x1, generate_series({k}, x1.i + 2) n",
	"SELECT n, place FROM generate_series(2.5, (SELECT min(i) FROM p x1 WHERE {b}), -0.75) WITH ORDINALITY s (n, place)",
	"SELECT generate_series(timestamp '2023-10-31 10:00', (SELECT least(max({s})::timestamp, '2025-01-01') FROM p x1), '1 month')",
	"SELECT d::date, count(x1.k) FROM generate_series(date '2024-02-27', date '2024-03-02', '1 day') d " +
		"LEFT JOIN p x1 ON {s}::date = d GROUP BY 1",
	"SELECT array_agg({t} ORDER BY k), array_agg({i} ORDER BY k DESC) FILTER (WHERE {b}), array_agg({b} ORDER BY k) FROM p x1 GROUP BY i",
	"SELECT array_agg({s}::timestamp ORDER BY k), array_agg(DISTINCT {d}), cardinality(array_agg(DISTINCT {i})) FROM p x1 WHERE {b}",
	"SELECT string_agg({t}, ', ' ORDER BY {Y} {direction}, k), array_to_string(array_agg({i} ORDER BY k), '-') FROM p x1 GROUP BY ROLLUP (b)",
	"SELECT (array_agg({t} ORDER BY {Y} {direction}, k))[1] FROM p x1 GROUP BY i",
	"~SELECT corr(x1.d, i), covar_pop(k, i), regr_slope(i, k), regr_intercept(i, k), regr_r2(k, i), regr_sxx(k, i) " +
		"FROM p x1 WHERE {b} AND x1.d < 100",
	"~SELECT i, sum(g), stddev(g) FROM p x1 WHERE {b} AND g < 1000 GROUP BY i HAVING avg(g) > -7 ORDER BY i LIMIT 4",
	"SELECT k, {s} - {s}, age({s}, {s}) FROM p x1",
}

func (g *generator) rareQuery() (sql string, ordered bool) {
	g.tables, g.aliases, g.nesting = []string{"x1"}, 1, 2
	return g.expand(pick(g.Rand, rareQueries), text, 1), false
}
