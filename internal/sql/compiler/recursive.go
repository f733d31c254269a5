package compiler

import (
	"fmt"
	"math"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MaxRounds is how often the second part of a recursive UNION ALL may run. Past that the query fails, and nobody is blamed.
const MaxRounds = 100_000

// workingTable is a recursive query as its own second part sees it: the rows of the last round.
type workingTable struct {
	name    string
	alias   *tree.Node
	columns []column
	// reader is the one scope that may name it, and round that scope's view of the hidden count of rounds.
	reader *scope
	round  *expr
}

func namesTable(stmt *pg.SelectStmt, name string) (found bool) {
	Walk(stmt.ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
		table, ok := m.(*pg.RangeVar)
		found = found || ok && table.GetSchemaname() == "" && strings.EqualFold(table.GetRelname(), name)
		return !found
	})
	return found
}

// recursive binds a WITH query that names itself. Bounds cannot be followed round by round, so a column that may grow is
// given a wide range, and a value that leaves it fails the query.
func (b *binder) recursive(earlier *scope, cte *pg.CommonTableExpr) query {
	stmt := cte.GetCtequery().GetSelectStmt()
	b.blame(cte.GetLocation())
	switch {
	case stmt.GetOp() != pg.SetOperation_SETOP_UNION || namesTable(stmt.GetLarg(), cte.GetCtename()):
		b.refuse("recursive query %q must be a first part, then UNION or UNION ALL, and then the part that names it", cte.GetCtename())
	case cte.GetSearchClause() != nil || cte.GetCycleClause() != nil:
		b.unsupported("SEARCH or CYCLE", "carry the path as text, and test it with strpos")
	case stmt.GetSortClause() != nil || stmt.GetLimitCount() != nil || stmt.GetLimitOffset() != nil || stmt.GetWithClause() != nil:
		b.unsupported("ORDER BY, LIMIT or WITH inside a recursive query", "put it in the query that reads it")
	}
	start := b.selectAll(b.selection(&scope{parent: earlier}, stmt.GetLarg()))
	table := &workingTable{name: cte.GetCtename(), alias: b.alias(), columns: slices.Clone(start.outputs)}
	table.columns = b.aliased(source{columns: table.columns}, table.name, &pg.Alias{Colnames: cte.GetAliascolnames()}).columns
	step := b.settleRounds(earlier, table, stmt.GetRarg())

	all := query{rows: maxRows}
	for i, c := range table.columns {
		start.outputs[i].expr, step.outputs[i].expr = b.inColumn(start.outputs[i].expr, c.typ), b.inColumn(step.outputs[i].expr, c.typ)
		all.outputs = append(all.outputs, column{name: c.name, expr: expr{typ: c.typ}})
		if !stmt.GetAll() {
			b.requireSortable(all.outputs[i].expr)
		}
	}
	op := tree.Union
	if stmt.GetAll() {
		op = tree.UnionAll
		next := b.failingUnless(b.less(*table.round, b.whole(MaxRounds)), b.plus(*table.round, 1),
			fmt.Sprintf("a recursive query ran for over %d rounds", MaxRounds))
		start.outputs = append(start.outputs, column{expr: b.make(next.typ, tree.Roomy, b.whole(0))})
		step.outputs = append(step.outputs, column{expr: b.make(next.typ, tree.Roomy, next)})
	}
	all.whole = tree.Part(tree.Recursive, table.alias, tree.Part(op, start.build(), step.build()))
	return b.selectAll(all)
}

// settleRounds binds the second part again and again, until the working table's types hold what it makes of them.
func (b *binder) settleRounds(earlier *scope, table *workingTable, stmt *pg.SelectStmt) query {
	for round := 0; ; round++ {
		table.reader, table.round = &scope{parent: &scope{parent: earlier, working: table}}, nil
		step := b.selection(table.reader, stmt)
		switch {
		case table.round == nil || !step.plain:
			b.unsupported("DISTINCT, LIMIT, an aggregate or a window function in the second part of a recursive query",
				"put it in the query that reads it")
		case len(step.outputs) != len(table.columns):
			b.refuse("each side of UNION must have as many columns as the other")
		}
		settled := true
		for i, c := range table.columns {
			grown := b.grownType(c.typ, step.outputs[i].expr, round)
			settled, table.columns[i].typ = settled && grown == c.typ, grown
		}
		if settled {
			return step
		}
	}
}

// grownType is a column's type once it has taken a new value. One that is still growing after two rounds gets all its room.
func (b *binder) grownType(t typ, e expr, round int) typ {
	const longestText, widestNumber, widestFloat = 4000, 1e15, 1e100
	if t.kind == value.Interval {
		b.unsupported("an interval as a column of a recursive query", "carry a number, and multiply an interval by it")
	}
	grown, _ := b.unify("UNION", expr{typ: t, node: tree.Bare("NULL")}, e)
	grown.scale, grown.wide = max(t.scale, min(grown.scale, QuotientScale)), t.wide
	grown.least = 0
	if round < 2 && grown.kind == t.kind && grown.fitsBits(50) || grown.lo == t.lo && grown.hi == t.hi {
		return grown
	}
	var room bounds
	switch kind := grown.kind; {
	case kind == value.Text:
		room.hi = longestText
	case kind.IsInteger():
		room = assumedBounds(value.Of(kind))
		room.lo, room.hi = max(min(room.lo, math.MinInt32), -9e18), min(max(room.hi, math.MaxInt32), 9e18)
	case kind == value.Numeric:
		room = bounds{lo: -widestNumber, hi: widestNumber}
	case kind == value.Float:
		room = bounds{lo: -widestFloat, hi: widestFloat}
	case kind.IsTime():
		room = bounds{lo: startOfYear(1), hi: startOfYear(10000) - 1}
	default:
		return grown
	}
	grown.bounds = bounds{lo: min(room.lo, t.lo), hi: max(room.hi, t.hi), nonFinite: t.nonFinite}
	return grown
}

// inColumn converts a value for a column of a recursive query, and fails the query if it does not fit.
func (b *binder) inColumn(e expr, t typ) expr {
	const message = "a value in a recursive query grew too large"
	e = b.settle(e, t.kind)
	if e.kind == value.Numeric && t.kind == value.Numeric && e.scale > t.scale {
		e = b.round(e, t.scale)
	}
	switch fits := e.lo >= t.lo && e.hi <= t.hi; {
	case fits || e.isNull():
	case t.kind == value.Text:
		e = b.failingUnless(b.notLess(b.whole(int64(t.hi)), b.length(e)), e, message)
	case t.kind.IsNumber():
		e = b.failingUnless(b.isBetween(b.toFloat(e), b.float(t.lo), b.float(t.hi)), e, message)
	}
	e.bounds = t.bounds
	return b.make(t, tree.Roomy, b.promote(e, t))
}

func (b *binder) failingUnless(condition, e expr, message string) expr {
	return b.onlyIf(b.make(boolean, tree.Assert, condition, b.string(message)), e)
}

// readWorkingTable is the item of FROM by which a recursive query names itself.
func (b *binder) readWorkingTable(s *scope, table *workingTable) source {
	if s != table.reader || table.round != nil {
		b.unsupported("naming recursive query "+value.Quote(table.name)+" twice, or inside a subquery,", "join it once, in FROM")
	}
	alias, counter := b.alias(), column{expr: expr{typ: integer(0, MaxRounds)}}
	columns := columnsOf(alias, append(slices.Clone(table.columns), counter))
	table.round = &columns[len(table.columns)].expr
	return source{node: tree.Part(tree.As, table.alias, alias), columns: columns[:len(table.columns)], rows: maxRows, isWorking: true}
}
