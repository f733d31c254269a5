package compiler

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// An array is never computed. Where one is made and at once taken apart, the two steps become one.

// subscript binds one element of the array that a function returns.
func (b *binder) subscript(s *scope, e *pg.A_Indirection) expr {
	b.blame(firstLocation(e))
	index, call := e.GetIndirection()[0].GetAIndices(), e.GetArg().GetFuncCall()
	if len(e.GetIndirection()) != 1 || index == nil || index.GetIsSlice() || call == nil {
		b.unsupported("this subscript or field selection", "take one element of array_agg, regexp_match or string_to_array")
	}
	n := b.positiveInt(b.expr(s, index.GetUidx()), "a subscript")
	switch name := lastName(call.GetFuncname()); name {
	case "regexp_match":
		args := b.arguments(s, name, textPatternFlags, call)
		return b.captured(args[0], b.flaggedPattern(args[1:], "ic"), n)
	case "string_to_array":
		args := b.arguments(s, name, signature{params: []class{texts, texts}}, call)
		return b.nthField(args[0], b.constantText(args[1], "the delimiter"), n)
	default:
		return b.nthOfArray(b.arrayAggregation(s, e.GetArg(), "a subscript"), n)
	}
}

// nthField is split_part, but NULL where there is no such field.
func (b *binder) nthField(s expr, delimiter string, n int) expr {
	if delimiter == "" {
		b.refuse("the delimiter must not be empty")
	}
	return b.let(s, func(s expr) expr {
		delimiters := b.divide(b.subtract(b.length(s), b.length(b.replaced(s, delimiter, ""))), b.length(b.string(delimiter)))
		exists := b.and(b.less(b.string(""), s), b.notLess(delimiters, b.whole(int64(n-1))))
		return b.onlyIf(exists, b.splitPart([]expr{s, b.string(delimiter), b.whole(int64(n))}))
	})
}

// arrayFunction binds a function whose first argument is array_agg.
func (b *binder) arrayFunction(s *scope, name string, args []*pg.Node) expr {
	if wanted := arrayFunctions[name]; len(args) != wanted {
		b.refuse("%s takes %s, not %d", name, counted(wanted, "argument"), len(args))
	}
	a := b.arrayAggregation(s, args[0], name)
	present := a.filtered(b, b.whole(1))
	rows := b.count(a.of(present))
	if name == "array_to_string" {
		joined := b.joinedWith(a, b.output(a.input), b.constantText(b.expr(s, args[1]), "the separator"))
		return b.onlyIf(b.less(b.whole(0), rows), b.coalesce([]expr{joined, b.string("")}))
	}
	if name == "array_length" && b.constantInt(b.expr(s, args[1]), "the dimension") != 1 {
		return b.literal(integer(0, 0), value.Value{})
	}
	if a.distinct { // NULL is one more value
		nulls := b.count(a.of(b.onlyIf(b.isNull(a.args[0]), present)))
		rows = b.add(b.count(a), b.extreme("least", []expr{nulls, b.whole(1)}))
	}
	return b.nullIf(rows, b.whole(0))
}

// arrayFunctions has how many arguments each takes.
var arrayFunctions = map[string]int{"array_to_string": 2, "array_length": 2, "cardinality": 1}
