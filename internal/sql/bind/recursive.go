package bind

import (
	"math"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// maxRounds is how many times the second part of a recursive UNION ALL may run. Past that a provider's statement fails, and the
// auditor's stops: PostgreSQL may leave an endless recursion early, and the auditor must still find the answer.
const maxRounds = 100_000

// maxGrowingRows is the same for a UNION whose values grow from round to round. Counting its rounds would keep its repeats apart.
const maxGrowingRows = 500_000

func endless(limit string) plan.Fault {
	return expr.Limit("a recursive query of over "+limit, "give its second part a WHERE that ends it")
}

// workingTable is the table that the second part of a recursive query reads: the rows of the previous round.
type workingTable struct {
	name    string
	alias   *tree.Node
	columns []column
	// reader is the only scope that may read the table. round is the hidden column that counts rounds, as that scope reads it.
	reader *scope
	round  *expr.Expr
	// grows says that a column's values are not known to stay among those of the data, so that a UNION may never end.
	grows bool
}

func namesTable(stmt *pg.SelectStmt, name string) (found bool) {
	parse.Walk(stmt.ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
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
	b.Locate(cte.GetLocation())
	switch {
	case stmt.GetOp() != pg.SetOperation_SETOP_UNION || namesTable(stmt.GetLarg(), cte.GetCtename()):
		b.Refuse("recursive query %q must be a first part, then UNION or UNION ALL, and then the part that names it", cte.GetCtename())
	case cte.GetSearchClause() != nil || cte.GetCycleClause() != nil:
		b.Unsupported("SEARCH or CYCLE", "carry the path as text, and test it with strpos")
	case stmt.GetSortClause() != nil || stmt.GetLimitCount() != nil || stmt.GetLimitOffset() != nil || stmt.GetWithClause() != nil:
		b.Unsupported("ORDER BY, LIMIT or WITH inside a recursive query", "put it in the query that reads it")
	}
	start := b.selectAll(b.selectStmt(&scope{parent: earlier}, stmt.GetLarg()))
	table := &workingTable{name: cte.GetCtename(), alias: b.alias(), columns: slices.Clone(start.outputs)}
	table.columns = b.aliased(source{columns: table.columns}, table.name, &pg.Alias{Colnames: cte.GetAliascolnames()}).columns
	step := b.bindUntilTypesAreStable(earlier, table, stmt.GetRarg())

	all := query{rows: maxRows}
	for i, c := range table.columns {
		start.outputs[i].Expr, step.outputs[i].Expr = b.inColumn(start.outputs[i].Expr, c.Type), b.inColumn(step.outputs[i].Expr, c.Type)
		all.outputs = append(all.outputs, column{name: c.name, Expr: expr.Expr{Type: c.Type}})
		if !stmt.GetAll() {
			if b.RequireSortable(all.outputs[i].Expr); !b.IsOwnKey(start.outputs[i].Expr) {
				b.Unsupported("UNION over "+c.String()+" in a recursive query", "use UNION ALL, or cast it to text")
			}
		}
	}
	op := tree.Union
	if stmt.GetAll() {
		op = tree.UnionAll
		next := b.Requiring(b.Less(*table.round, b.Int(maxRounds)), b.AddInt(*table.round, 1), endless("100,000 rounds"))
		step = b.withCondition(step, b.IsNotNull(*table.round))
		start.outputs = append(start.outputs, column{Expr: b.Make(next.Type, tree.RecursiveColumn, b.Int(0))})
		step.outputs = append(step.outputs, column{Expr: b.Make(next.Type, tree.RecursiveColumn, next)})
	}
	all.whole = tree.Part(tree.Recursive, table.alias, tree.Part(op, b.build(start), b.build(step)))
	if op == tree.Union && table.grows {
		return b.cutShort(b.selectAll(all))
	}
	return b.selectAll(all)
}

// cutShort fails at a row past maxGrowingRows. The total rendering goes on for as many rows again, since engines order a round's rows
// in their own ways.
func (b *binder) cutShort(q query) query {
	q.limit = new(2 * maxGrowingRows)
	q = b.selectAll(q)
	isEarly := b.NotLess(b.Int(maxGrowingRows), b.RowNumber(expr.Window{Rows: q.rows}))
	return b.filterRows(q, b.FailsIf(b.Not(isEarly), b.Literal(expr.Boolean, value.Bool(true)), endless("500,000 rows under UNION")))
}

// bindUntilTypesAreStable binds the second part repeatedly, widening the working table's types until they hold its outputs.
func (b *binder) bindUntilTypesAreStable(earlier *scope, table *workingTable, stmt *pg.SelectStmt) query {
	for round := 0; ; round++ {
		table.reader, table.round = &scope{parent: &scope{parent: earlier, working: table}}, nil
		step := b.selectStmt(table.reader, stmt)
		switch {
		case table.round == nil || !step.plain:
			b.Unsupported("DISTINCT, LIMIT, an aggregate or a window function in the second part of a recursive query",
				"put it in the query that reads it")
		case len(step.outputs) != len(table.columns):
			b.Refuse("each side of UNION must have as many columns as the other")
		}
		stable := true
		for i, c := range table.columns {
			grown := b.grownType(c.Type, step.outputs[i].Expr, round)
			table.grows = table.grows || round > 0 && grown.Bounds != c.Bounds || !grown.FitsBits(50) && grown.Bounds != c.Bounds
			stable, table.columns[i].Type = stable && grown == c.Type, grown
		}
		if stable {
			return step
		}
	}
}

// grownType widens a column's type to hold e. If it is still growing after two rounds, it gets the widest range allowed.
func (b *binder) grownType(t expr.Type, e expr.Expr, round int) expr.Type {
	const longestText, widestNumber, widestFloat = 4000, 1e15, 1e100
	mostPlaces := 0
	if e.Kind == value.Numeric {
		mostPlaces = b.Places()
	}
	if t.Kind == value.Interval {
		b.Unsupported("an interval as a column of a recursive query", "carry a number, and multiply an interval by it")
	} else if e.Kind == expr.EndlessKind && t.Kind != e.Kind {
		b.Unsupported("a time that may be infinite in only the second part of a recursive query", "join the column on afterwards")
	}
	grown, _ := b.Unify("UNION", expr.Expr{Type: t, Node: tree.Bare("NULL")}, e)
	grown.Scale, grown.Wide = max(t.Scale, min(grown.Scale, mostPlaces)), t.Wide
	if grown.Least = 0; e.Kind == value.Numeric && e.Scale > grown.Scale {
		grown.Rounding = max(grown.Rounding, expr.Rounded)
	}
	if round < 2 && grown.Kind == t.Kind && grown.FitsBits(50) || grown.Lo == t.Lo && grown.Hi == t.Hi {
		return grown
	}
	var room expr.Bounds
	switch kind := grown.Kind; {
	case grown.IsHeldAsText():
		room.Hi = longestText
	case kind.IsInteger():
		room = expr.AssumedBounds(value.Of(kind))
		room.Lo, room.Hi = max(min(room.Lo, math.MinInt32), -9e18), min(max(room.Hi, math.MaxInt32), 9e18)
	case kind == value.Numeric:
		room = expr.Bounds{Lo: -widestNumber, Hi: widestNumber}
	case kind == value.Float:
		room = expr.Bounds{Lo: -widestFloat, Hi: widestFloat}
	case kind.IsTime():
		room = expr.Bounds{Lo: expr.StartOfYear(1), Hi: expr.StartOfYear(10000) - 1}
	default:
		return grown
	}
	grown.Bounds = expr.Bounds{Lo: min(room.Lo, t.Lo), Hi: max(room.Hi, t.Hi), NonFinite: t.NonFinite}
	return grown
}

// inColumn converts a value for a column of a recursive query, and fails the query if it does not fit.
func (b *binder) inColumn(e expr.Expr, t expr.Type) expr.Expr {
	tooLarge := expr.Limit("so large a value in a recursive query", "end the recursion sooner, or carry it as double precision")
	if t.Kind.IsInteger() {
		tooLarge = expr.Fault(plan.OutOfRange, string(t.Kind)+" out of range")
	}
	e = b.InferAs(e, t)
	if e.Kind == value.Numeric && t.Kind == value.Numeric && e.Scale > t.Scale {
		e = b.RoundedTo(e, t.Scale)
	}
	switch fits := e.Lo >= t.Lo && e.Hi <= t.Hi; {
	case fits || e.IsNull():
	case t.IsHeldAsText():
		e = b.Requiring(b.NotLess(b.Int(int64(t.Hi)), b.Length(e)), e, tooLarge)
	case t.Kind.IsNumber():
		e = b.Requiring(b.IsBetween(b.ToFloat(e), b.Float(t.Lo), b.Float(t.Hi)), e, tooLarge)
	}
	e.Bounds = t.Bounds
	return b.Make(t, tree.RecursiveColumn, b.Promote(e, t))
}

// readWorkingTable returns the item of FROM by which a recursive query reads itself.
func (b *binder) readWorkingTable(s *scope, table *workingTable) source {
	if s != table.reader || table.round != nil {
		b.Unsupported("naming recursive query "+value.Quote(table.name)+" twice, or inside a subquery,", "join it once, in FROM")
	}
	alias, counter := b.alias(), column{Expr: expr.Expr{Type: expr.Integer(0, maxRounds)}}
	columns := columnsOf(alias, append(slices.Clone(table.columns), counter))
	table.round = &columns[len(table.columns)].Expr
	return source{node: tree.Part(tree.As, table.alias, alias), columns: columns[:len(table.columns)], rows: maxRows, isWorking: true}
}
