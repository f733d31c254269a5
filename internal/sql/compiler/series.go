package compiler

import (
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MaxSeries is the most rows that generate_series may make, judging by the range of its arguments.
const MaxSeries = 1_000_000

// tableFunction binds a function in FROM. s is a scope of its own. The query's last column counts its rows from 1.
func (b *binder) tableFunction(s *scope, call *pg.FuncCall) query {
	s.clause = "a function in FROM"
	switch name, args := lastName(call.GetFuncname()), call.GetArgs(); {
	case name == "generate_series" && (len(args) == 2 || len(args) == 3):
		return b.series(b.exprs(s, args))
	case name == "generate_series":
		b.refuse("generate_series takes 2 or 3 arguments, not %d", len(args))
	case name == "unnest" && len(args) == 1:
		var rows [][]expr
		for i, element := range b.elements(s, args[0]) {
			rows = append(rows, []expr{element, b.whole(int64(i + 1))})
		}
		if len(rows) == 0 {
			b.unsupported("unnest of an empty array", "use WHERE false")
		}
		return b.rowsOf(rows)
	default:
		b.unsupported("function "+name+" in FROM", "use a table, VALUES, generate_series or unnest")
	}
	return query{}
}

// series counts up to the most rows that it can have, and keeps the terms that have not passed the end.
func (b *binder) series(args []expr) query {
	b.selects++
	if len(args) == 2 {
		args = append(args, b.whole(1))
	}
	if args[2].kind == value.Interval || args[0].kind.IsTime() || args[1].kind.IsTime() {
		return b.timeSeries(args[0], args[1], b.constantInterval(args[2], "the step of generate_series"))
	}
	kind := b.commonKind("generate_series", append(args, b.whole(0)))
	for i := range args {
		args[i] = b.expect(b.settle(args[i], kind), exacts, "generate_series")
	}
	start, stop, step := args[0], args[1], args[2]
	if step.constant == nil || step.isNull() {
		b.refuse("the step of generate_series must be a constant")
	}
	return b.terms(start, stop, step.constant.Float64(), func(k expr, _ window) expr {
		term := b.add(start, b.multiply(k, step))
		term.kind = kind
		return term
	})
}

func (b *binder) timeSeries(start, stop expr, step interval) query {
	const shortestMonth = 28 * secondsPerDay
	kind := b.commonKind("generate_series", []expr{start, stop})
	if kind != value.Timestamp {
		kind = value.Timestamptz
	}
	start = b.cast(b.expect(b.settle(start, kind), times, "generate_series"), kind)
	stop = b.cast(b.expect(b.settle(stop, kind), times, "generate_series"), kind)
	if step.months != 0 && step.microseconds != 0 {
		b.unsupported("a step of both months and days", "use one or the other")
	}
	seconds := float64(step.months)*shortestMonth + float64(step.microseconds)/microsecondsPerSecond
	start.hi, stop.hi = start.hi+1, stop.hi+1 // bounds leave out fractions of a second
	return b.terms(start, stop, seconds, func(k expr, soFar window) expr {
		if step.months == 0 {
			return b.addMicroseconds(start, b.times(k, step.microseconds))
		}
		term := b.addMonths(start, b.times(k, step.months))
		if isInEveryMonth(start) {
			return term
		}
		// PostgreSQL adds each step to the last term, so a day that a short month cuts back stays cut.
		day := b.field("day", term)
		lost := b.subtract(b.over(soFar, day.typ, "min", day), day)
		return b.addMicroseconds(term, b.times(lost, microsecondsPerDay))
	})
}

// isInEveryMonth reports whether a time is sure to fall on one of a month's first 28 days.
func isInEveryMonth(t expr) bool {
	n := t.node
	for n.Op == tree.Cast {
		n = n.Args[0]
	}
	return n.Op == tree.Literal && n.Value.Time().Day() <= 28 ||
		n.Op == "date_trunc" && slices.Contains([]string{"month", "quarter", "year"}, n.Args[1].Value.Text)
}

// terms is given the least that one step can move, and how to compute term number k.
func (b *binder) terms(start, stop expr, step float64, termAt func(k expr, soFar window) expr) query {
	if step == 0 {
		b.refuse("the step of generate_series must not be zero")
	}
	distance, hasNotPassed := stop.hi-start.lo, tree.LessOrEqual
	if step < 0 {
		distance, hasNotPassed = start.hi-stop.lo, tree.GreaterOrEqual
	}
	length := max(1, math.Floor(distance/math.Abs(step)*(1+slop))+1)
	if length > MaxSeries {
		b.refuse("judging by the range of its arguments generate_series may make %.0f rows, and the limit is %d: "+
			"take larger steps, or bound its ends with least and greatest", length, MaxSeries)
	}
	counter := typ{kind: value.Integer, bounds: bounds{hi: length - 1}}
	q := b.selectAll(query{
		outputs: []column{{expr: expr{typ: counter}}}, whole: tree.Part(tree.Counting, tree.Number(int(length))), rows: length,
	})
	k := q.outputs[0].expr
	term := termAt(k, window{order: []sortKey{{expr: k, neverNull: true}}, frame: &frame{byRows: true, start: -unbounded}})
	isKept := b.compare(hasNotPassed, term, stop)
	ends := start.union(stop.bounds)
	q.outputs = []column{{expr: knownWithin(term, ends.lo, ends.hi)}, {expr: b.plus(k, 1)}}
	if isKept.node.Contents().Windows > 0 {
		return b.keeping(q, isKept)
	}
	q.body = append(q.body, tree.Part(tree.Where, isKept.node))
	return q
}

// withSeriesInFrom moves a call of generate_series or unnest from the select list to FROM, where it means the same
// as long as nothing is aggregated.
func (b *binder) withSeriesInFrom(stmt *pg.SelectStmt) (_ *pg.SelectStmt, moved bool) {
	find := func(stmt *pg.SelectStmt) (calls []*pg.Node) {
		Walk((&pg.List{Items: stmt.GetTargetList()}).ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
			node, _ := m.(*pg.Node)
			if call := node.GetFuncCall(); call != nil && makesRows(lastName(call.GetFuncname())) {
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
	name := pg.MakeStrNode(lastName(call.GetFuncname()))
	function.GetRangeFunction().Alias = &pg.Alias{Aliasname: alias, Colnames: []*pg.Node{name}}
	node.Node = pg.MakeColumnRefNode([]*pg.Node{pg.MakeStrNode(alias), name}, call.GetLocation()).GetNode()
	stmt.FromClause = append(stmt.FromClause, function)
	return stmt, true
}

func makesRows(function string) bool { return function == "generate_series" || function == "unnest" }
