package agreement

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

// A production is SQL with holes: {i} is an integer expression, {X} is one of the sort being made,
// and {Y} one of another sort, the same throughout. A leading ~ marks a rounded result.
var holes = map[byte]sort{'i': integer, 'n': numeric, 'f': float, 't': text, 'b': boolean, 'd': date, 's': instant}

var productions = [sorts][]string{
	integer: {
		"({i} + {i})", "({i} - {i})", "({i} * {i})", "({i} / {i})", "({i} % {i})", "(- {i})", "abs({i})", "length({t})", "octet_length({t})",
		"strpos({t}, {t})", "position({t} IN {t})", "({d} - {d})", "{n}::bigint", "{f}::bigint", "{b}::int", "greatest({i}, {i})",
		"least({i}, {i}, {i})", "mod({i}, 3)",
	},
	numeric: {
		"({n} + {n})", "({n} - {i})", "({n} * {n})", "({i} * {n})", "~({n} / {n})", "~({i} / {n})", "({n} % {n})",
		"(- {n})", "abs({n})", "sign({n})",
		"round({n})", "round({n}, 1)", "round({i}, -1)", "round({n}, 6)", "trunc({n}, 1)", "trunc({n})", "ceil({n})", "floor({n})",
		"{i}::numeric", "{n}::numeric(36,1)",
		"~{f}::numeric", "~sqrt({n})", "~power({n}, 2)", "extract({field} FROM {s})", "extract(year FROM {d})", "extract(dow FROM {d})",
		"greatest({n}, {i})", "coalesce({i}, {n})",
	},
	float: {
		"({f} + {f})", "({f} - {n})", "({f} * {f})", "({f} / {f})", "({i} / {f})", "(- {f})", "abs({f})", "sign({f})", "round({f})", "ceil({f})",
		"floor({f})", "trunc({f})",
		"sqrt({f})", "{n}::float8", "{i}::float8", "round({i})", "~power({f}, 3)", "~date_part('{field}', {s})", "least({f}, {n})",
	},
	text: {
		"({t} || {t})", "({t} || {i})", "concat({t}, {i}, {t})", "upper({t})", "lower({t})", "left({t}, {k})", "right({t}, {k})",
		"substring({t} FROM {k})", "substr({t}, {k}, {k})",
		"trim({t})", "ltrim({t})", "rtrim({t}, 'a')", "replace({t}, {t}, {t})", "split_part({t}, ',', 2)", "split_part({t}, 'a', 1)", "{i}::text",
		"{b}::text", "{d}::text",
		"round({n}, 2)::text", "to_char({s}, 'YYYY-MM-DD HH24:MI:SS')", "to_char({d}, 'YYYY/MM')", "{t}::varchar(2)", "greatest({t}, {t})",
	},
	boolean: {
		"({Y} {op} {Y})", "({Y} {op} {Y})", "({Y} {op} {Y})", "({i} {op} {n})", "({n} {op} {f})", "({i} {op} {f})", "({d} {op} {s})",
		"({b} AND {b})", "({b} OR {b})", "(NOT {b})",
		"({Y} IS NULL)", "({Y} IS NOT NULL)", "({Y} IS DISTINCT FROM {Y})", "({b} IS NOT TRUE)", "({b} IS FALSE)", "({Y} IN ({Y}, {Y}))",
		"({Y} NOT IN ({Y}, NULL))",
		"({Y} BETWEEN {Y} AND {Y})", "({t} LIKE {pattern})", "({t} NOT ILIKE {pattern})", "({t} LIKE 'a#%%' ESCAPE '#')", "starts_with({t}, {t})",
	},
	date: {"({d} + {k})", "({d} - {k})", "{s}::date", "least({d}, {d})"},
	instant: {
		"({s} + INTERVAL '1 month')", "({d} - INTERVAL '1 year 2 days')", "({s} + INTERVAL '90' MINUTE)", "({s} - INTERVAL '13 months 1 second')",
		"date_trunc('{unit}', {s})", "date_trunc('{unit}', {d})", "{d}::timestamp", "{s}::timestamptz", "greatest({s}, {d})",
	},
}

var anySort = []string{"CASE WHEN {b} THEN {X} ELSE {X} END", "CASE {Y} WHEN {Y} THEN {X} END", "coalesce({X}, {X})", "nullif({X}, {X})"}

var aggregates = [sorts][]string{
	integer: {"count(*)", "count({Y})", "count(DISTINCT {Y})", "min({i})", "max({i})", "percentile_disc({p}) WITHIN GROUP (ORDER BY {i})"},
	numeric: {
		"sum({i})", "sum({n})", "sum(DISTINCT {n})", "~avg({i})", "~avg({n})", "~variance({i})", "~var_pop({n})", "~stddev({n})",
		"~stddev_pop({i})", "max({n})",
	},
	float: {
		"~sum({f})", "~avg({f})", "~var_samp({f})", "~stddev_pop({f})", "min({f})",
		"~percentile_cont({p}) WITHIN GROUP (ORDER BY {n})", "~percentile_cont({p}) WITHIN GROUP (ORDER BY {f})",
	},
	text:    {"min({t})", "max({t})", "percentile_disc({p}) WITHIN GROUP (ORDER BY {t})"},
	boolean: {"bool_and({b})", "bool_or({b})"},
	date:    {"min({d})", "max({d})"},
	instant: {"min({s})", "max({s})"},
}

var vocabulary = map[string][]string{
	"op":      strings.Fields("= = <> < <= > >="),
	"field":   strings.Fields("year quarter month week day doy dow isodow hour minute second epoch"),
	"unit":    strings.Fields("year quarter month week day hour minute second"),
	"p":       strings.Fields("0 0.07 0.25 0.5 0.9 1"),
	"pattern": {"'a%'", "'%a'", "'_'", "'__'", "'%'", "'a_'", `'%\%%'`, `'\_'`, `'%\\%'`, "'%!%'", "'é'", "'E%'", "'k'", "''", "'x%y'"},
}

// generator writes one random query.
type generator struct {
	*rand.Rand
	// tables are the aliases in scope. In a grouped query's outputs, keys and aggregates are the leaves instead.
	tables  []string
	keys    [sorts][]string
	grouped bool
	aliases int
	nesting int
	// rounded counts the places where Spotcheck may round differently from PostgreSQL.
	rounded int
	// amplified is set if such a difference could grow past the last digits.
	amplified bool
}

var hole = regexp.MustCompile(`\{\w+\}`)

func (g *generator) expand(production string, own sort, depth int) string {
	other, before := sort(g.IntN(int(sorts))), g.rounded
	production, rounds := strings.CutPrefix(production, "~")
	sql := hole.ReplaceAllStringFunc(production, func(h string) string {
		switch name := h[1 : len(h)-1]; {
		case name == "X":
			return g.expr(own, depth)
		case name == "Y":
			return g.expr(other, depth)
		case name == "k" && !g.grouped && g.IntN(2) == 0:
			return pick(g.Rand, g.tables) + ".i"
		case name == "k":
			return fmt.Sprintf("(%d)", g.IntN(7)-2)
		case vocabulary[name] != nil:
			return pick(g.Rand, vocabulary[name])
		default:
			return g.expr(holes[name[0]], depth)
		}
	})
	g.amplified = g.amplified || g.rounded > before
	if rounds {
		g.rounded++
	}
	return sql
}

// exact is an expression that decides which rows there are, or their order.
func (g *generator) exact(s sort, depth int) string { return g.expand("{X}", s, depth) }

func (g *generator) expr(s sort, depth int) string {
	switch roll := g.IntN(100); {
	case depth <= 0 || roll < 25:
		return g.leaf(s)
	case roll < 31 && g.nesting < 2 && !g.grouped && s <= instant:
		return g.subquery(s)
	case roll < 42 || productions[s] == nil:
		return "(" + g.expand(pick(g.Rand, anySort), s, depth-1) + ")"
	default:
		return g.expand(pick(g.Rand, productions[s]), s, depth-1)
	}
}

func (g *generator) leaf(s sort) string {
	c := pick(g.Rand, columns)
	for c.sort != s {
		c = pick(g.Rand, columns)
	}
	switch literal := g.IntN(5) == 0; {
	case g.grouped && len(g.keys[s]) > 0 && g.IntN(2) == 0:
		return pick(g.Rand, g.keys[s])
	case g.grouped && aggregates[s] != nil && !literal:
		return g.aggregate(s)
	case !g.grouped && !literal:
		return pick(g.Rand, g.tables) + "." + c.name
	case s == integer || s == numeric && g.IntN(2) == 0:
		return "(" + pick(g.Rand, c.values) + map[sort]string{numeric: " + 0.0"}[s] + ")"
	default:
		return "'" + strings.ReplaceAll(pick(g.Rand, c.values), "'", "''") + "'::" + c.kind
	}
}

func (g *generator) aggregate(s sort) string {
	production := pick(g.Rand, aggregates[s])
	if g.IntN(5) == 0 {
		production += " FILTER (WHERE {b})"
	}
	g.grouped = false
	defer func() { g.grouped = true }()
	return g.expand(production, s, g.IntN(2))
}

func (g *generator) alias() string {
	g.aliases++
	return fmt.Sprint("x", g.aliases)
}

func (g *generator) subquery(s sort) string {
	outer, keys, alias := g.tables, g.keys, g.alias()
	g.nesting++
	defer func() { g.tables, g.keys, g.grouped, g.nesting = outer, keys, false, g.nesting-1 }()
	other := sort(g.IntN(int(sorts)))
	needle := g.exact(other, 1)
	g.tables, g.keys = append([]string{alias, alias}, outer[:g.IntN(len(outer)+1)]...), [sorts][]string{}
	from := " FROM " + pick(g.Rand, []string{"p", "q"}) + " " + alias + " WHERE " + g.exact(boolean, 2)
	g.tables = []string{alias}
	switch roll := g.IntN(4); {
	case s == boolean && roll == 0:
		return "(" + pick(g.Rand, []string{"", "NOT "}) + "EXISTS (SELECT *" + from + "))"
	case s == boolean && roll < 3:
		return "(" + needle + pick(g.Rand, []string{" IN", " NOT IN"}) + " (SELECT " + g.exact(other, 1) + from + "))"
	case roll == 3:
		return "(SELECT " + g.exact(s, 1) + from + " ORDER BY 1 DESC LIMIT 1)"
	default:
		g.grouped = true
		return "(SELECT " + g.expand("{X}", s, 0) + " AS v" + from + " HAVING count(*) >= 0)"
	}
}

func (g *generator) from() string {
	first, second := g.alias(), g.alias()
	g.tables = []string{first}
	switch g.IntN(10) {
	case 0, 1:
		g.tables = append(g.tables, second)
		key := pick(g.Rand, columns).name
		g.nesting += 2
		defer func() { g.nesting -= 2 }()
		return fmt.Sprintf("p %s %s JOIN q %s ON %[1]s.%[4]s = %[3]s.%[4]s %[5]s %[6]s",
			first, pick(g.Rand, []string{"", "LEFT", "RIGHT"}), second, key,
			pick(g.Rand, []string{"AND", "AND", "OR"}), g.exact(boolean, 1))
	case 2:
		g.tables = []string{second}
		list := make([]string, len(columns))
		for i, c := range columns {
			list[i] = c.name
			if c.name != "i" && g.IntN(4) == 0 {
				list[i] = g.exact(c.sort, 1) + " AS " + c.name
			}
		}
		g.tables = []string{first}
		return fmt.Sprintf("(SELECT %s%s FROM p %s) %s", pick(g.Rand, []string{"", "DISTINCT "}), strings.Join(list, ", "), second, first)
	default:
		return pick(g.Rand, []string{"p ", "p ", "q "}) + first
	}
}

func (g *generator) selection(shape []sort) string {
	g.grouped, g.keys = false, [sorts][]string{}
	tail := " FROM " + g.from()
	if g.IntN(3) > 0 {
		tail += " WHERE " + g.exact(boolean, 2)
	}
	if g.IntN(2) == 0 {
		var keys []string
		for range g.IntN(3) {
			s := pick(g.Rand, shape)
			g.nesting += 2
			keys = append(keys, "coalesce("+g.exact(s, g.IntN(2))+")")
			g.nesting -= 2
			if g.IntN(2) == 0 && strings.HasPrefix(keys[len(keys)-1], "coalesce(x") {
				keys[len(keys)-1] = strings.TrimPrefix(keys[len(keys)-1], "coalesce")
			}
			g.keys[s] = append(g.keys[s], keys[len(keys)-1])
		}
		g.grouped = true
		if len(keys) > 0 {
			tail += " GROUP BY " + strings.Join(keys, ", ")
		}
		if g.IntN(5) == 0 {
			tail += " HAVING " + g.exact(boolean, 1)
		}
	}
	outputs := make([]string, len(shape))
	for i, s := range shape {
		outputs[i] = g.expr(s, g.IntN(4))
	}
	head := "SELECT "
	if g.IntN(8) == 0 {
		head, g.amplified = "SELECT DISTINCT ", g.amplified || g.rounded > 0
	}
	return head + strings.Join(outputs, ", ") + tail
}

func (g *generator) query() (sql string, ordered bool) {
	shape := make([]sort, 1+g.IntN(3))
	for i := range shape {
		shape[i] = pick(g.Rand, []sort{integer, integer, numeric, numeric, float, float, text, text, boolean, date, instant, uuid, bytea})
	}
	sql = g.selection(shape)
	if g.IntN(10) == 0 {
		sql += pick(g.Rand, []string{" UNION ", " UNION ALL "}) + g.selection(shape)
		g.amplified = g.amplified || g.rounded > 0
	}
	if g.IntN(20) == 0 {
		sql = "WITH named AS (" + sql + ") SELECT * FROM named"
	}
	if g.IntN(3) > 0 {
		return sql, false
	}
	// Every column is a key, so that PostgreSQL's order is as settled as Spotcheck's.
	var keys []string
	for _, at := range g.Perm(len(shape)) {
		keys = append(keys, fmt.Sprint(at+1, pick(g.Rand, []string{"", " DESC", " NULLS FIRST", " DESC NULLS LAST"})))
	}
	g.amplified = g.amplified || g.rounded > 0 && len(shape) > 1
	return sql + " ORDER BY " + strings.Join(keys, ", ") + pick(g.Rand, []string{"", " LIMIT 3", " LIMIT 5 OFFSET 2", " OFFSET 1"}), true
}
