package compiler

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// groupKey is a GROUP BY expression as the rows see it, and as the groups do.
type groupKey struct {
	ofRow, ofGroup expr
	// inSet is ofRow, but NULL in the grouping sets that leave the key out.
	inSet expr
	// grouped is what GROUP BY names.
	grouped *tree.Node
}

// groupingSets is ROLLUP, CUBE or GROUPING SETS. Engines differ on which they have, so each row is repeated once for each set,
// with NULL for the keys that the set leaves out, and the set's number becomes one more key.
type groupingSets struct {
	sets [][]expr
	// numbers is the table of the sets' numbers that the rows are joined to.
	numbers source
	// empty is the numbers of the sets with no key. Those have a group even if there is no row, so they are joined on once more.
	empty []expr
	again source
	// ofGroup is the set's number as the groups see it, and grouped as GROUP BY names it.
	ofGroup expr
	grouped *tree.Node
}

// MaxGroupingSets bounds how many times over a query reads its rows.
const MaxGroupingSets = 256

func (b *binder) groupBy(s *scope, stmt *pg.SelectStmt, targets []target) {
	s.clause = "GROUP BY"
	sets := [][]expr{nil}
	for _, item := range stmt.GetGroupClause() {
		sets = b.product(sets, b.groupItem(s, item, targets))
	}
	if stmt.GetGroupDistinct() {
		sets = withoutRepeats(sets)
	}
	if len(sets) > 1 {
		b.expandSets(s, sets)
	}
	s.aggregated = s.aggregated || len(stmt.GetGroupClause()) > 0
	for _, key := range slices.Concat(sets...) {
		b.addKey(s, key)
	}
}

// groupItem returns the sets that one item of GROUP BY stands for.
func (b *binder) groupItem(s *scope, item *pg.Node, targets []target) (sets [][]expr) {
	defer b.descend()()
	if row := item.GetRowExpr(); row != nil {
		sets = [][]expr{nil}
		for _, member := range row.GetArgs() {
			sets = b.product(sets, b.groupItem(s, member, targets))
		}
		return sets
	}
	group := item.GetGroupingSet()
	if group == nil {
		return [][]expr{{b.groupExpr(s, item, targets)}}
	}
	if group.GetKind() != pg.GroupingSetKind_GROUPING_SET_SETS {
		sets = [][]expr{nil}
	}
	for _, member := range group.GetContent() {
		switch more := b.groupItem(s, member, targets); group.GetKind() {
		case pg.GroupingSetKind_GROUPING_SET_ROLLUP:
			sets = append(sets, slices.Concat(sets[len(sets)-1], more[0]))
		case pg.GroupingSetKind_GROUPING_SET_CUBE:
			sets = b.product(sets, append(more, nil))
		default:
			sets = append(sets, more...)
		}
	}
	return sets
}

func (b *binder) groupExpr(s *scope, item *pg.Node, targets []target) expr {
	names := make([]string, len(targets))
	for i, t := range targets {
		names[i] = t.name
	}
	// A name means an input column first, and only then an output.
	if found := b.outputNamed(s, item, names); len(found) > 0 && len(matching(s.columns, DefaultName(item))) == 0 {
		return b.notConstant(b.sortable(targets[found[0]].bind(), "GROUP BY"))
	}
	return b.notConstant(b.sortable(b.expr(s, item), "GROUP BY"))
}

func (b *binder) product(left, right [][]expr) (sets [][]expr) {
	if len(left)*len(right) > MaxGroupingSets {
		b.refuse("GROUP BY makes more than %d grouping sets", MaxGroupingSets)
	}
	for _, l := range left {
		for _, r := range right {
			sets = append(sets, slices.Concat(l, r))
		}
	}
	return sets
}

func holds(set []expr, key expr) bool {
	return slices.ContainsFunc(set, func(e expr) bool { return e.node.Equal(key.node) })
}

func withoutRepeats(sets [][]expr) (distinct [][]expr) {
	within := func(x, y []expr) bool { return !slices.ContainsFunc(x, func(e expr) bool { return !holds(y, e) }) }
	for _, set := range sets {
		if !slices.ContainsFunc(distinct, func(other []expr) bool { return within(set, other) && within(other, set) }) {
			distinct = append(distinct, set)
		}
	}
	return distinct
}

func (b *binder) expandSets(s *scope, sets [][]expr) {
	b.requireStage(s)
	g := &groupingSets{sets: sets}
	rows := make([][]expr, len(sets))
	for i, set := range sets {
		rows[i] = []expr{b.whole(int64(i))}
		if len(set) == 0 {
			g.empty = append(g.empty, rows[i][0])
		}
	}
	g.numbers = b.derived(b.rowsOf(rows))
	number := s.stage(g.numbers.columns[0].expr)
	if g.empty != nil {
		g.again = b.derived(b.rowsOf(rows))
		number = g.again.columns[0].expr
	}
	g.ofGroup, g.grouped, s.sets = b.make(number.typ, tree.GroupKey, number), number.node, g
}

// lacking is the numbers of the sets that leave a key out.
func (b *binder) lacking(g *groupingSets, key expr) (numbers []expr) {
	for i, set := range g.sets {
		if !holds(set, key) {
			numbers = append(numbers, b.whole(int64(i)))
		}
	}
	return numbers
}

func (b *binder) addKey(s *scope, key expr) {
	if slices.ContainsFunc(s.keys, func(k groupKey) bool { return k.ofRow.node.Equal(key.node) }) {
		return
	}
	b.requireSortable(key)
	k := groupKey{ofRow: key, inSet: key}
	if s.sets != nil {
		if numbers := b.lacking(s.sets, key); numbers != nil {
			k.inSet = b.make(key.typ, tree.NullIf, b.in(s.sets.numbers.columns[0].expr, numbers), key)
		}
	}
	k.grouped = s.stage(k.inSet).node
	selected := tree.New(tree.GroupKey, key.rendered(), k.grouped).StandingFor(key.node)
	k.ofGroup = expr{typ: key.typ, stated: key.stated, key: len(s.keys) + 1, node: selected}
	s.keys = append(s.keys, k)
}

// groupByDependent makes a column a key if its table's key is one already, and so settles it.
func (b *binder) groupByDependent(s *scope, c column) {
	isLoose := func(key expr) bool {
		return !slices.ContainsFunc(s.keys, func(k groupKey) bool { return k.inSet.node.Equal(key.node) })
	}
	if len(c.tableKey) == 0 || slices.ContainsFunc(c.tableKey, isLoose) || s.grouped(c.expr).key > 0 {
		return
	}
	if s.sets != nil {
		for i := range s.sets.sets {
			s.sets.sets[i] = append(s.sets.sets[i], c.expr)
		}
	}
	b.addKey(s, c.expr)
}

// grouping is the function GROUPING: a bit for each argument, set where the group's set leaves it out.
func (b *binder) grouping(s *scope, f *pg.GroupingFunc) expr {
	if s.clause != "" {
		b.refuse("GROUPING cannot be used in %s", s.clause)
	}
	bits := b.whole(0)
	for _, key := range b.exprs(s, f.GetArgs()) {
		if key.key == 0 {
			b.refuse("the arguments of GROUPING must be in GROUP BY")
		}
		bits = b.times(bits, 2)
		if s.sets == nil {
			continue
		}
		if numbers := b.lacking(s.sets, s.keys[key.key-1].ofRow); numbers != nil {
			bits = b.add(bits, b.choose(b.in(s.sets.ofGroup, numbers), b.whole(1), b.whole(0)))
		}
	}
	return bits
}

// peers is a row's group, as a window. To use it in an aggregate, the rows must first be staged.
func (b *binder) peers(s *scope) window {
	b.requireStage(s)
	w := window{rows: s.rows}
	for _, key := range s.keys {
		w.partition = append(w.partition, key.inSet)
	}
	if s.sets != nil {
		w.partition = append(w.partition, s.sets.numbers.columns[0].expr)
	}
	return w
}

// stage returns e as the aggregating query sees it.
func (s *scope) stage(e expr) expr {
	if s.staging != nil {
		e.node, e.parts = s.staging.column(e.node).StandingFor(e.node), nil
	}
	return e
}

// groupedBody is a SELECT's clauses from FROM to GROUP BY.
func (b *binder) groupedBody(s *scope, from, where *tree.Node) []*tree.Node {
	var keys []*tree.Node
	for _, key := range s.keys {
		keys = append(keys, key.grouped)
	}
	if s.staging == nil {
		return []*tree.Node{from, where, tree.Clause(tree.GroupBy, keys...)}
	}
	b.requireCorrelation(s)
	g := s.sets
	if g != nil {
		keys = append(keys, g.grouped)
		var tables []*tree.Node
		if from != nil {
			tables = slices.Clone(from.Args)
		}
		from = tree.Part(tree.From, append(tables, g.numbers.node)...)
	}
	rows, stage := []*tree.Node{from, where}, layer{alias: s.staging.alias, columns: slices.Clone(s.staging.columns)}
	if hasWindows(stage.columns) {
		rows = b.layered(stage.columns, rows, nil)
	}
	if g == nil || g.empty == nil {
		return []*tree.Node{tree.Part(tree.From, stage.table(rows)), tree.Clause(tree.GroupBy, keys...)}
	}
	number, staged := g.again.columns[0].expr, s.stage(g.numbers.columns[0].expr)
	table := tree.Part(tree.LeftJoin, g.again.node, stage.table(append(rows, tree.Part(tree.Fence))), b.equal(number, staged).node)
	where = tree.Part(tree.Where, b.or(b.isKnown(staged), b.in(number, g.empty)).node)
	return []*tree.Node{tree.Part(tree.From, table), where, tree.Clause(tree.GroupBy, keys...)}
}

func (b *binder) requireGrouped(s *scope, exprs []expr) {
	strays := []*reference{s.stray}
	for _, e := range exprs {
		strays = append(strays, e.stray)
	}
	for _, stray := range strays {
		if stray != nil {
			b.at = stray.at
			b.refuseAs(GroupingError, "column %q must be in GROUP BY or inside an aggregate", stray.name)
		}
	}
}
