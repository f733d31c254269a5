package bind

import (
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// maxSeries is the most rows that generate_series may make, judging by the range of its arguments.
const maxSeries = 1_000_000

// tableFunction binds a function in FROM. s is a scope of its own. The query's last column counts its rows from 1.
func (b *binder) tableFunction(s *scope, call *pg.FuncCall) query {
	s.clause = "a function in FROM"
	q := byLastOutput(b.rowsOfFunction(s, call))
	q.yields, q.order = q.order, nil
	return q
}

func (b *binder) rowsOfFunction(s *scope, call *pg.FuncCall) query {
	name, args := parse.LastName(call.GetFuncname()), call.GetArgs()
	f, isKnown := builtins.LookupSetFunction(name)
	switch {
	case name == "generate_series" && (len(args) == 2 || len(args) == 3):
		return b.series(b.exprs(s, args))
	case name == "generate_series":
		b.Refuse("generate_series takes 2 or 3 arguments, not %d", len(args))
	case !isKnown:
		b.Unsupported("function "+name+" in FROM", "use a table, VALUES, generate_series or unnest")
	case name == "unnest" && len(args) == 1:
		if elements, _ := b.elements(s, args[0]); len(elements) > 0 {
			q := b.numberedRows(slices.Collect(slices.Chunk(elements, 1)))
			q.outputs[0].name = ""
			return q
		}
	}
	b.Require(tree.Part(tree.Elements)) // before LATERAL is, whose way out would not help
	return b.rowsOfArray(f, b.arguments(s, name, f.Signature, call)[0])
}

// rowsOfArray applies a function that makes rows.
func (b *binder) rowsOfArray(f builtins.SetFunction, x expr.Expr) query {
	b.selects++
	array := f.Array(b.Builder, x)
	rows := builtins.MostRows(array)
	q := b.selectAll(query{rows: rows, whole: b.Make(expr.Type{}, tree.Elements, array).Node, outputs: []column{
		{Expr: expr.Expr{Type: expr.AsHeld(array).Type}}, {Expr: expr.Expr{Type: expr.Type{Kind: value.Bigint, Bounds: expr.Between(1, rows)}}},
	}})
	element, number := q.outputs[0], q.outputs[1]
	q.outputs = nil
	for i, e := range f.Row(b.Builder, x, element.Expr) {
		q.outputs = append(q.outputs, column{name: append(slices.Clone(f.Columns), "")[i], Expr: e})
	}
	q.outputs = append(q.outputs, number)
	return q
}

// series binds generate_series. It counts up to the most rows that the series can have, and keeps the terms that are not past its end.
func (b *binder) series(args []expr.Expr) query {
	b.selects++
	if len(args) == 2 {
		args = append(args, b.Int(1))
	}
	if args[2].Kind == value.Interval || args[0].Kind.IsTime() || args[1].Kind.IsTime() {
		months, microseconds := b.FixedInterval(args[2], "the step of generate_series")
		days := b.ConstantInterval(args[2], "the step of generate_series").Days
		step := value.Span{Months: months, Days: days, Microseconds: microseconds - days*expr.MicrosecondsPerDay}
		return b.timeSeries(b.Finite(args[0]), b.Finite(args[1]), step)
	}
	kind := b.CommonKind("generate_series", append(args, b.Int(0)))
	for i := range args {
		args[i] = b.Expect(b.Infer(args[i], kind), expr.ExactNumbers, "generate_series")
	}
	start, stop, step := args[0], args[1], args[2]
	if step.Constant == nil || step.IsNull() {
		b.Refuse("the step of generate_series must be a constant")
	}
	return b.seriesTerms(start, stop, step.Constant.Float64(), func(k expr.Expr, _ expr.Window) expr.Expr {
		term := b.Add(start, b.Multiply(k, step))
		term.Kind = kind
		return term
	})
}

func (b *binder) timeSeries(start, stop expr.Expr, step value.Span) query {
	const shortestMonth = 28 * expr.SecondsPerDay
	kind := b.CommonKind("generate_series", []expr.Expr{start, stop})
	if kind != value.Timestamp {
		kind = value.Timestamptz
	}
	start = b.Cast(b.Expect(b.Infer(start, kind), expr.Instants, "generate_series"), kind)
	stop = b.Cast(b.Expect(b.Infer(stop, kind), expr.Instants, "generate_series"), kind)
	onTheWall := b.IsZoned(kind) && (step.Months != 0 || step.Days != 0)
	if onTheWall && step.Microseconds != 0 {
		b.Unsupported("a step of both days and hours in a session that is not in UTC", "use one or the other")
	}
	if step.Microseconds += step.Days * expr.MicrosecondsPerDay; step.Months != 0 && step.Microseconds != 0 {
		b.Unsupported("a step of both months and days", "use one or the other")
	}
	seconds := float64(step.Months)*shortestMonth + float64(step.Microseconds)/expr.MicrosecondsPerSecond
	start.Hi, stop.Hi = start.Hi+1, stop.Hi+1 // bounds leave out fractions of a second
	if !onTheWall {
		return b.seriesTerms(start, stop, seconds, func(k expr.Expr, soFar expr.Window) expr.Expr { return b.timeTerm(start, step, k, soFar) })
	}
	const shortestDay = 22.0 / 24
	// PostgreSQL adds each step to the last term, so a time that the clocks skip moves all later terms.
	skipped := expr.Limit("a series through a time that the session's clocks skip", "cast its ends to timestamp")
	return b.seriesTerms(start, stop, seconds*shortestDay, func(k expr.Expr, soFar expr.Window) expr.Expr {
		return b.Let(b.timeTerm(b.WallTime(start), step, k, soFar), func(wall expr.Expr) expr.Expr {
			return b.Let(b.Case(b.IsZero(k), start, b.Cast(wall, kind)), func(term expr.Expr) expr.Expr {
				isPast := b.Less(stop, term)
				if seconds < 0 {
					isPast = b.Less(term, stop)
				}
				return b.Requiring(b.Or(isPast, b.Equal(b.WallTime(term), wall)), term, skipped)
			})
		})
	})
}

// timeTerm is term number k of a series whose step has either months or microseconds.
func (b *binder) timeTerm(start expr.Expr, step value.Span, k expr.Expr, soFar expr.Window) expr.Expr {
	if step.Months == 0 {
		return b.AddMicroseconds(start, b.MulInt(k, step.Microseconds))
	}
	term := b.AddMonths(start, b.MulInt(k, step.Months))
	if isInEveryMonth(start) {
		return term
	}
	// PostgreSQL adds each step to the last term, so once a short month has lowered the day, it stays that low.
	day := b.Field("day", term)
	lost := b.Subtract(b.Over(soFar, day.Type, "min", day), day)
	return b.AddMicroseconds(term, b.MulInt(lost, expr.MicrosecondsPerDay))
}

// isInEveryMonth reports whether a time is sure to fall on one of a month's first 28 days.
func isInEveryMonth(t expr.Expr) bool {
	n := t.Node
	for n.Op == tree.Cast {
		n = n.Args[0]
	}
	return n.Op == tree.Literal && n.Value.Time().Day() <= 28 ||
		n.Op == "date_trunc" && slices.Contains([]string{"month", "quarter", "year"}, n.Args[1].Value.Text)
}

// seriesTerms builds the query for a series. step is the least distance between two terms, and termAt builds term number k.
func (b *binder) seriesTerms(start, stop expr.Expr, step float64, termAt func(k expr.Expr, soFar expr.Window) expr.Expr) query {
	if step == 0 {
		b.Refuse("the step of generate_series must not be zero")
	}
	distance, hasNotPassed := stop.Hi-start.Lo, tree.LessOrEqual
	if step < 0 {
		distance, hasNotPassed = start.Hi-stop.Lo, tree.GreaterOrEqual
	}
	length := max(1, math.Floor(distance/math.Abs(step)*(1+expr.Slack))+1)
	if length > maxSeries {
		b.Refuse("judging by the range of its arguments generate_series may make %.0f rows, and the limit is %d: "+
			"take larger steps, or bound its ends with least and greatest", length, maxSeries)
	}
	counter := expr.Type{Kind: value.Integer, Bounds: expr.Bounds{Hi: length - 1}}
	q := b.selectAll(query{
		outputs: []column{{Expr: expr.Expr{Type: counter}}}, whole: tree.Part(tree.Counting, tree.Number(int(length))), rows: length,
	})
	k := q.outputs[0].Expr
	term := termAt(k, expr.Window{Order: []expr.SortKey{{Expr: k, NeverNull: true}}, Frame: &expr.Frame{ByRows: true, Start: -expr.Unbounded}})
	isKept := b.Compare(hasNotPassed, term, stop)
	ends := start.Union(stop.Bounds)
	q.outputs = []column{{Expr: expr.AssumeWithin(term, ends.Lo, ends.Hi)}, {Expr: b.AddInt(k, 1)}}
	if isKept.Node.Contents().Windows > 0 {
		return b.filterRows(q, isKept)
	}
	q.body = append(q.body, tree.Part(tree.Where, isKept.Node))
	return q
}

// withSeriesInFrom moves a call of a function that makes rows from the select list to FROM, where it means the same
// as long as nothing is aggregated.
func (b *binder) withSeriesInFrom(stmt *pg.SelectStmt) (_ *pg.SelectStmt, moved bool) {
	find := func(stmt *pg.SelectStmt) (calls []*pg.Node) {
		parse.Walk((&pg.List{Items: stmt.GetTargetList()}).ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
			node, _ := m.(*pg.Node)
			if call := node.GetFuncCall(); call != nil && makesRows(parse.LastName(call.GetFuncname())) {
				calls = append(calls, node)
			}
			return node.GetSubLink() == nil
		})
		return calls
	}
	if len(find(stmt)) != 1 {
		return stmt, false
	}
	stmt = proto.CloneOf(stmt)
	node := find(stmt)[0]
	call, alias := node.GetFuncCall(), "a function in SELECT"
	function := pg.MakeSimpleRangeFunctionNode([]*pg.Node{pg.MakeListNode([]*pg.Node{{Node: node.GetNode()}})})
	name := pg.MakeStrNode(parse.LastName(call.GetFuncname()))
	function.GetRangeFunction().Alias = &pg.Alias{Aliasname: alias, Colnames: []*pg.Node{name}}
	node.Node = pg.MakeColumnRefNode([]*pg.Node{pg.MakeStrNode(alias), name}, call.GetLocation()).GetNode()
	stmt.FromClause = append(stmt.FromClause, function)
	return stmt, true
}

// makesRows reports whether a function makes rows of one column.
func makesRows(function string) bool {
	f, isKnown := builtins.LookupSetFunction(function)
	return function == "generate_series" || isKnown && len(f.Columns) < 2
}
