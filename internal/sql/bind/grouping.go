package bind

import (
	"errors"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// groupKey is one GROUP BY expression. ofRow is how it is written before grouping, and ofGroup how it is written after.
type groupKey struct {
	ofRow, ofGroup expr.Expr
	// inSet is ofRow, but NULL in the grouping sets that leave the key out.
	inSet expr.Expr
	// grouped is the node that is written in GROUP BY.
	grouped *tree.Node
	// fromWithin is how a subquery reads it.
	fromWithin *tree.Node
}

// groupingSets is ROLLUP, CUBE or GROUPING SETS. Engines differ on which they have, so each row is repeated once for each set,
// with NULL for the keys that the set leaves out, and the set's number becomes one more key.
type groupingSets struct {
	sets [][]expr.Expr
	// numbers is the table of the sets' numbers that the rows are joined to.
	numbers source
	// empty has the numbers of the sets with no key.
	// Such a set has a group even if there are no rows, so the rows are outer-joined to a second table of the numbers, numbersAgain.
	empty        []expr.Expr
	numbersAgain source
	// ofGroup and grouped are the set's number, in the same two forms as in a groupKey.
	ofGroup expr.Expr
	grouped *tree.Node
}

// maxGroupingSets limits how many times each row is repeated.
const maxGroupingSets = 256

func (b *binder) groupBy(s *scope, stmt *pg.SelectStmt, targets []target) {
	s.clause, s.byTarget = "GROUP BY", map[int]expr.Expr{}
	s.hasSets = slices.ContainsFunc(stmt.GetGroupClause(), func(item *pg.Node) bool { return item.GetGroupingSet() != nil })
	sets := [][]expr.Expr{nil}
	for _, item := range stmt.GetGroupClause() {
		sets = b.crossSets(sets, b.groupItem(s, item, targets))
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
func (b *binder) groupItem(s *scope, item *pg.Node, targets []target) (sets [][]expr.Expr) {
	defer b.descend()()
	if row := item.GetRowExpr(); row != nil {
		sets = [][]expr.Expr{nil}
		for _, member := range row.GetArgs() {
			sets = b.crossSets(sets, b.groupItem(s, member, targets))
		}
		return sets
	}
	group := item.GetGroupingSet()
	if group == nil {
		return [][]expr.Expr{{b.groupExpr(s, item, targets)}}
	}
	if group.GetKind() != pg.GroupingSetKind_GROUPING_SET_SETS {
		sets = [][]expr.Expr{nil}
	}
	for _, member := range group.GetContent() {
		switch more := b.groupItem(s, member, targets); group.GetKind() {
		case pg.GroupingSetKind_GROUPING_SET_ROLLUP:
			sets = append(sets, slices.Concat(sets[len(sets)-1], more[0]))
		case pg.GroupingSetKind_GROUPING_SET_CUBE:
			sets = b.crossSets(sets, append(more, nil))
		default:
			sets = append(sets, more...)
		}
	}
	return sets
}

func (b *binder) groupExpr(s *scope, item *pg.Node, targets []target) expr.Expr {
	names := make([]string, len(targets))
	for i, t := range targets {
		names[i] = t.name
	}
	// A name means an input column first, and only then an output.
	var key expr.Expr
	if found := b.outputNamed(s, item, names); len(found) > 0 && len(matching(s.columns, parse.DefaultName(item))) == 0 {
		key = b.outputAsKey(s, targets, found[0])
	} else {
		key = b.NotConstant(b.Infer(b.expr(s, item), value.Text))
	}
	s.written = append(s.written, key)
	return key
}

// outputAsKey binds an output that GROUP BY names. As in PostgreSQL, it is another key than an earlier output with the same expression.
func (b *binder) outputAsKey(s *scope, targets []target, at int) expr.Expr {
	e := b.Infer(targets[at].bind(), value.Text)
	key := b.NotConstant(e)
	if s.hasSets && slices.ContainsFunc(targets[:at], func(earlier target) (isSame bool) {
		offset := b.Offset
		// An output that cannot be a key, such as an aggregate, is refused here.
		if err := expr.Catch(func() { isSame = b.Infer(earlier.bind(), value.Text).Node.Equal(e.Node) }); errors.Is(err, expr.ErrRestart) {
			expr.Abort(err)
		}
		b.Offset = offset
		return isSame
	}) {
		key = b.Make(key.Type, tree.Repeated, key, expr.Part(tree.Number(at)))
	}
	key.FixedScale = e.FixedScale
	s.byTarget[at] = key
	return key
}

// output binds the output at a position.
func (b *binder) output(s *scope, t target, at int) expr.Expr {
	if key, isKey := s.byTarget[at]; isKey && s.sets != nil {
		return s.grouped(key)
	}
	return t.bind()
}

func (b *binder) crossSets(left, right [][]expr.Expr) (sets [][]expr.Expr) {
	if len(left)*len(right) > maxGroupingSets {
		b.Refuse("GROUP BY makes more than %d grouping sets", maxGroupingSets)
	}
	for _, l := range left {
		for _, r := range right {
			sets = append(sets, slices.Concat(l, r))
		}
	}
	return sets
}

func containsExpr(set []expr.Expr, key expr.Expr) bool {
	return slices.ContainsFunc(set, func(e expr.Expr) bool { return e.Node.Equal(key.Node) })
}

func withoutRepeats(sets [][]expr.Expr) (distinct [][]expr.Expr) {
	within := func(x, y []expr.Expr) bool {
		return !slices.ContainsFunc(x, func(e expr.Expr) bool { return !containsExpr(y, e) })
	}
	for _, set := range sets {
		if !slices.ContainsFunc(distinct, func(other []expr.Expr) bool { return within(set, other) && within(other, set) }) {
			distinct = append(distinct, set)
		}
	}
	return distinct
}

func (b *binder) expandSets(s *scope, sets [][]expr.Expr) {
	b.requireStage(s)
	g := &groupingSets{sets: sets}
	rows := make([][]expr.Expr, len(sets))
	for i, set := range sets {
		rows[i] = []expr.Expr{b.Int(int64(i))}
		if len(set) == 0 {
			g.empty = append(g.empty, rows[i][0])
		}
	}
	g.numbers = b.derivedTable(b.rowsOf(rows))
	number := s.stage(g.numbers.columns[0].Expr)
	if g.empty != nil {
		g.numbersAgain = b.derivedTable(b.rowsOf(rows))
		number = g.numbersAgain.columns[0].Expr
	}
	g.ofGroup, g.grouped, s.sets = b.Make(number.Type, tree.GroupKey, number), number.Node, g
}

// setsWithout returns the numbers of the sets that do not have a key.
func (b *binder) setsWithout(g *groupingSets, key expr.Expr) (numbers []expr.Expr) {
	for i, set := range g.sets {
		if !containsExpr(set, key) {
			numbers = append(numbers, b.Int(int64(i)))
		}
	}
	return numbers
}

func (b *binder) addKey(s *scope, key expr.Expr) {
	if slices.ContainsFunc(s.keys, func(k groupKey) bool { return k.ofRow.Node.Equal(key.Node) }) {
		return
	}
	k := groupKey{ofRow: key, inSet: key}
	if s.sets != nil {
		if numbers := b.setsWithout(s.sets, key); numbers != nil {
			k.inSet = b.Make(key.Type, tree.NullIf, b.In(s.sets.numbers.columns[0].Expr, numbers), key)
		}
	}
	compared := b.EqualityKey(k.inSet)
	b.RequireSortable(compared)
	k.grouped = s.stage(compared).Node
	selected := tree.New(tree.GroupKey, key.TreeType(), k.grouped)
	if k.fromWithin = k.grouped; !compared.Node.Equal(k.inSet.Node) { // PostgreSQL shows any one of a group's values
		selected = tree.New("min", key.TreeType(), s.stage(k.inSet).Node)
		k.fromWithin = selected
	}
	selected = selected.AsAliasOf(key.Node)
	k.ofGroup = expr.Expr{Type: key.Type, FixedScale: key.FixedScale, GroupKey: len(s.keys) + 1, Node: selected}
	s.keys = append(s.keys, k)
}

// groupByDependent adds a column to GROUP BY if its table's unique key is there already. That cannot change the groups.
func (b *binder) groupByDependent(s *scope, c column) {
	isLoose := func(key expr.Expr) bool {
		return !slices.ContainsFunc(s.keys, func(k groupKey) bool { return k.inSet.Node.Equal(key.Node) })
	}
	if len(c.tableKey) == 0 || slices.ContainsFunc(c.tableKey, isLoose) || s.grouped(c.Expr).GroupKey > 0 {
		return
	}
	if s.sets != nil {
		for i := range s.sets.sets {
			s.sets.sets[i] = append(s.sets.sets[i], c.Expr)
		}
	}
	b.addKey(s, c.Expr)
}

// grouping is the function GROUPING: a bit for each argument, set where the group's set leaves it out.
func (b *binder) grouping(s *scope, f *pg.GroupingFunc) expr.Expr {
	if s.clause != "" {
		b.Refuse("GROUPING cannot be used in %s", s.clause)
	}
	bits := b.Int(0)
	for _, key := range b.exprs(s, f.GetArgs()) {
		if key.GroupKey == 0 {
			b.Refuse("the arguments of GROUPING must be in GROUP BY")
		}
		bits = b.MulInt(bits, 2)
		if s.sets == nil {
			continue
		}
		named := s.keys[key.GroupKey-1].ofRow
		if at := slices.IndexFunc(s.written, func(e expr.Expr) bool { return e.Node.Equal(named.Node) || repeats(e.Node, named.Node) }); at >= 0 {
			named = s.written[at]
		}
		if numbers := b.setsWithout(s.sets, named); numbers != nil {
			bits = b.Add(bits, b.Case(b.In(s.sets.ofGroup, numbers), b.Int(1), b.Int(0)))
		}
	}
	return bits
}

// groupWindow returns a row's group as a window. An aggregate can use a window only from a subquery, so it requires staging.
func (b *binder) groupWindow(s *scope) expr.Window {
	b.requireStage(s)
	w := expr.Window{Rows: s.rows}
	for _, key := range s.keys {
		w.Partition = append(w.Partition, key.inSet)
	}
	if s.sets != nil {
		w.Partition = append(w.Partition, s.sets.numbers.columns[0].Expr)
	}
	return w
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
	number, staged := g.numbersAgain.columns[0].Expr, s.stage(g.numbers.columns[0].Expr)
	table := tree.Part(tree.LeftJoin, g.numbersAgain.node, stage.table(append(rows, tree.Part(tree.Fence))), b.Equal(number, staged).Node)
	where = tree.Part(tree.Where, b.Or(b.IsNotNull(staged), b.In(number, g.empty)).Node)
	return []*tree.Node{tree.Part(tree.From, table), where, tree.Clause(tree.GroupBy, keys...)}
}

func (b *binder) requireGrouped(s *scope, exprs []expr.Expr) {
	strays := []*expr.ColumnReference{s.ungrouped}
	for _, e := range exprs {
		strays = append(strays, e.Ungrouped)
	}
	for _, stray := range strays {
		if stray != nil {
			b.Offset = stray.Offset
			b.RefuseAs(plan.GroupingError, "column %q must be in GROUP BY or inside an aggregate", stray.Name)
		}
	}
}

// stage returns e as an aggregate must name it: as a column of the staging layer, if there is one.
func (s *scope) stage(e expr.Expr) expr.Expr {
	if s.staging != nil {
		e.Node, e.Parts, e.Formula = s.staging.column(e.Node).AsAliasOf(e.Node), nil, nil
	}
	return e
}
