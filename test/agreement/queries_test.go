package agreement

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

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
	// unique are expressions that together identify each row that a window would see. It is nil if none are known.
	unique []string
	// inOutputs is set where a window function may stand.
	inOutputs bool
	// rich is set once the query has something that the compiler must build out of simpler parts.
	rich bool
	// mayBeRich is set for only some queries, so that the others put the plain renderings to the test.
	mayBeRich bool
	// hasSourceColumns is set where the tables have the columns that only a database can give.
	hasSourceColumns bool
}

// richly returns true with a chance of 1 in times, if the query may be rich.
func (g *generator) richly(times int) bool { return g.mayBeRich && g.IntN(times) == 0 }

func (g *generator) anySort() sort {
	if g.mayBeRich {
		return sort(g.IntN(int(sorts)))
	}
	return sort(g.IntN(int(span)))
}

var hole = regexp.MustCompile(`\{\w+\}`)

func (g *generator) expand(production string, own sort, depth int) string {
	other, before := g.anySort(), g.rounded
	production, rounds := strings.CutPrefix(production, "~")
	production, differs := strings.CutPrefix(production, "?")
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
		case (name == "g" || name == "m") && !g.grouped:
			return pick(g.Rand, g.tables) + "." + name
		case name == "g" || name == "m":
			return "min(" + pick(g.Rand, g.tables) + "." + name + ")"
		case isSourceColumn(name):
			return pick(g.Rand, g.tables) + "." + name
		case vocabulary[name] != nil:
			return pick(g.Rand, vocabulary[name])
		default:
			return g.expr(holes[name[0]], depth)
		}
	})
	g.amplified = g.amplified || differs || g.rounded > before
	if rounds {
		g.rounded++
	}
	return sql
}

// exact generates an expression for selecting or ordering rows.
func (g *generator) exact(s sort, depth int) string { return g.expand("{X}", s, depth) }

func (g *generator) expr(s sort, depth int) string {
	switch roll := g.IntN(100); {
	case g.inOutputs && g.IntN(9) == 0:
		return g.window(s)
	case g.hasSourceColumns && !g.grouped && sourceProductions[s] != nil && g.richly(4):
		g.rich = true
		return g.expand(pick(g.Rand, sourceProductions[s]), s, depth-1)
	case depth <= 0 || roll < 25:
		return g.leaf(s)
	case roll < 31 && g.nesting < 2 && !g.grouped && (s <= instant || g.IntN(3) == 0):
		return g.subquery(s)
	case roll > 82 && g.mayBeRich && richProductions[s] != nil:
		g.rich = true
		return g.expand(pick(g.Rand, richProductions[s]), s, depth-1)
	case roll < 42 || productions[s] == nil:
		return "(" + g.expand(pick(g.Rand, anySort), s, depth-1) + ")"
	default:
		return g.expand(pick(g.Rand, productions[s]), s, depth-1)
	}
}

func (g *generator) leaf(s sort) string {
	if s >= span {
		return g.computedLeaf(s)
	}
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

func (g *generator) computedLeaf(s sort) string {
	g.rich = true
	switch {
	case g.grouped && len(g.keys[s]) > 0 && g.IntN(2) == 0:
		return pick(g.Rand, g.keys[s])
	case g.grouped && g.IntN(2) == 0:
		return g.aggregate(s)
	case s == clock:
		return g.expand("{s}::time", s, 0)
	default:
		return g.expand(pick(g.Rand, []string{"({s} - {s})", "INTERVAL '1 day'", "INTERVAL '-1.5 hours'", "INTERVAL '14 mons 3 days'"}), s, 0)
	}
}

func (g *generator) aggregate(s sort) string {
	choices := aggregates[s]
	if choices == nil || richAggregates[s] != nil && g.richly(4) {
		choices, g.rich = richAggregates[s], true
	}
	production := pick(g.Rand, choices)
	// Where large floats cancel, PostgreSQL's sum is far from the exact one.
	g.amplified = g.amplified || s == float && strings.Contains(production, "({f})")
	if g.IntN(5) == 0 && !strings.HasSuffix(production, "]") {
		production += " FILTER (WHERE {b})"
	}
	inOutputs := g.inOutputs
	g.grouped, g.inOutputs = false, false
	defer func() { g.grouped, g.inOutputs = true, inOutputs }()
	return g.expand(production, s, g.IntN(2))
}

func (g *generator) alias() string {
	g.aliases++
	return fmt.Sprint("x", g.aliases)
}

func (g *generator) subquery(s sort) string {
	outer, keys, inOutputs, alias := g.tables, g.keys, g.inOutputs, g.alias()
	g.nesting++
	defer func() {
		g.tables, g.keys, g.grouped, g.inOutputs, g.nesting = outer, keys, false, inOutputs, g.nesting-1
	}()
	other := g.anySort()
	needle := g.exact(other, 1)
	g.inOutputs = false
	g.tables, g.keys = append([]string{alias, alias}, outer[:g.IntN(len(outer)+1)]...), [sorts][]string{}
	from := " FROM " + pick(g.Rand, []string{"p", "q"}) + " " + alias + " WHERE " + g.exact(boolean, 2)
	g.tables = []string{alias}
	roll := g.IntN(4)
	if g.richly(3) {
		roll = 4
	}
	switch {
	case s == boolean && roll == 4 && g.IntN(3) == 0:
		g.rich = true
		return fmt.Sprintf("((%s, %s.i) %s (SELECT %s, %s.i%s))", needle, outer[0], pick(g.Rand, []string{"IN", "NOT IN", "< ANY"}),
			g.exact(other, 1), alias, from)
	case s == boolean && roll == 4:
		g.rich = true
		return "(" + needle + g.expand(" {op} ", s, 0) + pick(g.Rand, []string{"ANY", "ALL"}) + " (SELECT " + g.exact(other, 1) + from + "))"
	case roll == 4:
		g.rich = true
		return "(SELECT " + g.exact(s, 1) + from + " AND " + alias + ".k " + pick(g.Rand, []string{"= 1", "< 3", "= " + outer[0] + ".i"}) + ")"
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
	g.tables, g.unique = []string{first}, []string{first + ".k"}
	if g.richly(8) {
		g.rich = true
		return g.richFrom(first, second)
	}
	switch g.IntN(10) {
	case 0, 1:
		g.unique = append(g.unique, second+".k")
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
		g.tables, g.unique, g.hasSourceColumns = []string{first}, nil, false
		return fmt.Sprintf("(SELECT %s%s FROM p %s) %s", pick(g.Rand, []string{"", "DISTINCT "}), strings.Join(list, ", "), second, first)
	default:
		return pick(g.Rand, []string{"p ", "p ", "q "}) + first
	}
}

func (g *generator) groupBy(shape []sort) (clause string) {
	var keys []string
	for range g.IntN(3) {
		s := pick(g.Rand, shape)
		g.nesting += 2
		keys = append(keys, "coalesce("+g.exact(s, g.IntN(2))+")")
		g.nesting -= 2
		if g.IntN(2) == 0 && bareColumn.MatchString(keys[len(keys)-1]) {
			keys[len(keys)-1] = strings.TrimPrefix(keys[len(keys)-1], "coalesce")
		}
		g.keys[s] = append(g.keys[s], keys[len(keys)-1])
	}
	switch list := strings.Join(keys, ", "); {
	case len(keys) == 0:
		g.unique = []string{"count(*)"}
	case g.richly(4):
		g.rich, g.unique = true, nil
		g.keys[integer] = append(g.keys[integer], "GROUPING("+list+")")
		clause = " GROUP BY " + fmt.Sprintf(pick(g.Rand,
			[]string{"ROLLUP (%s)", "CUBE (%s)", "GROUPING SETS (%s)", "GROUPING SETS ((%s), (), ())"}), list)
		// PostgreSQL folds constants before it matches outputs to keys, so it can take one computed expression for another.
		g.amplified = g.amplified || slices.ContainsFunc(keys, func(key string) bool { return !bareColumn.MatchString(key) })
	case g.richly(12) && g.unique != nil:
		g.rich, g.unique = true, append(keys, g.unique[0])
		g.keys[text] = append(g.keys[text], g.tables[0]+".s")
		clause = " GROUP BY " + strings.Join(g.unique, ", ")
	default:
		g.unique, clause = keys, " GROUP BY "+list
	}
	g.grouped = true
	if g.IntN(5) == 0 {
		clause += " HAVING " + g.exact(boolean, 1)
	}
	return clause
}

var bareColumn = regexp.MustCompile(`^(coalesce)?\(x\d+\.\w+\)$`)

func (g *generator) selection(shape []sort) string {
	g.grouped, g.keys = false, [sorts][]string{}
	tail := " FROM " + g.from()
	if g.IntN(3) > 0 {
		tail += " WHERE " + g.exact(boolean, 2)
	}
	if g.IntN(2) == 0 {
		tail += g.groupBy(shape)
	}
	outputs := make([]string, len(shape))
	g.inOutputs = g.richly(2)
	for i, s := range shape {
		outputs[i] = g.expr(s, g.IntN(4))
	}
	g.inOutputs = false
	switch list := strings.Join(outputs, ", "); {
	case g.IntN(8) == 0:
		g.amplified = g.amplified || g.rounded > 0
		return "SELECT DISTINCT " + list + tail
	case g.richly(16):
		g.rich, g.amplified = true, g.amplified || g.rounded > 0 || g.IntN(3) == 0
		on := "coalesce(" + g.exact(sort(g.IntN(int(span))), 0) + ")"
		if g.amplified {
			return "(SELECT DISTINCT ON (" + on + ") " + list + tail + ")"
		}
		return "(SELECT DISTINCT ON (" + on + ") " + list + tail + " ORDER BY " + on + ", " + g.everyColumn(shape) + ")"
	default:
		return "SELECT " + list + tail
	}
}

// everyColumn orders by all outputs, so that PostgreSQL breaks ties as Spotcheck does.
func (g *generator) everyColumn(shape []sort) string {
	var keys []string
	for _, at := range g.Perm(len(shape)) {
		keys = append(keys, fmt.Sprint(at+1, " ", pick(g.Rand, vocabulary["direction"])))
	}
	return strings.Join(keys, ", ")
}

func (g *generator) query() (sql string, ordered bool) {
	g.mayBeRich = g.IntN(2) == 0
	if g.richly(16) {
		g.rich = true
		return g.rareQuery()
	}
	shape := make([]sort, 1+g.IntN(3))
	for i := range shape {
		shape[i] = pick(g.Rand, []sort{integer, integer, numeric, numeric, float, float, text, text, text, boolean, date, instant})
		if g.IntN(7) == 0 {
			shape[i] = pick(g.Rand, []sort{uuid, bytea, g.anySort()})
		}
	}
	sql = g.selection(shape)
	if g.IntN(8) == 0 {
		op := "UNION"
		if g.mayBeRich {
			op = pick(g.Rand, []string{"UNION", "INTERSECT", "EXCEPT"})
		}
		sql += " " + op + pick(g.Rand, []string{" ", " ALL "}) + g.selection(shape)
		g.rich, g.amplified = g.rich || op != "UNION", g.amplified || g.rounded > 0
	}
	if g.IntN(20) == 0 || strings.HasPrefix(sql, "(") {
		sql = "WITH named AS (" + sql + ") SELECT * FROM named"
	}
	if g.IntN(3) > 0 {
		return sql, false
	}
	g.amplified = g.amplified || g.rounded > 0 && len(shape) > 1
	if g.richly(8) {
		g.rich, g.amplified = true, g.amplified || g.rounded > 0
		return sql + " ORDER BY 1 FETCH FIRST 3 ROWS WITH TIES", false
	}
	return sql + " ORDER BY " + g.everyColumn(shape) + pick(g.Rand, []string{"", " LIMIT 3", " LIMIT 5 OFFSET 2", " OFFSET 1"}), true
}
