package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Engines never compute an array. A function that makes one and the function or subscript that reads it are built as one step.

// ArrayMaker is a scalar function that returns an array. It can only be used with a subscript.
type ArrayMaker struct {
	Signature
	// Element builds element n, from 1, of the array.
	Element func(b *expr.Builder, args []expr.Expr, n int) expr.Expr
}

var arrayMakers = map[string]ArrayMaker{
	"regexp_match": {textPatternFlags, func(b *expr.Builder, args []expr.Expr, n int) expr.Expr {
		return captured(b, args[0], flaggedPattern(b, args[1:], "ic"), n)
	}},
	"string_to_array": {takes(expr.Texts, expr.Texts), func(b *expr.Builder, args []expr.Expr, n int) expr.Expr {
		return nthField(b, args[0], b.ConstantText(args[1], "the delimiter"), n)
	}},
}

// LookupArrayMaker finds a scalar function that returns an array by name.
func LookupArrayMaker(name string) (ArrayMaker, bool) {
	f, ok := arrayMakers[name]
	return f, ok
}

// nthField is split_part, but NULL where there is no such field.
func nthField(b *expr.Builder, s expr.Expr, delimiter string, n int) expr.Expr {
	if delimiter == "" {
		b.Refuse("the delimiter must not be empty")
	}
	return b.Let(s, func(s expr.Expr) expr.Expr {
		delimiters := b.Divide(b.Subtract(b.Length(s), b.Length(b.ReplaceConstant(s, delimiter, ""))), b.Length(b.Text(delimiter)))
		exists := b.And(b.Less(b.Text(""), s), b.NotLess(delimiters, b.Int(int64(n-1))))
		return b.OnlyIf(exists, b.SplitPart([]expr.Expr{s, b.Text(delimiter), b.Int(int64(n))}))
	})
}

// ArrayReader is a function whose first argument must be a call of array_agg. The two become one aggregate.
type ArrayReader struct {
	Arity int
	// Build is given the call of array_agg, and a function that binds the second argument.
	Build func(b *expr.Builder, call AggregateCall, second func() expr.Expr) expr.Expr
}

var arrayReaders = map[string]ArrayReader{
	"array_to_string": {2, arrayToString},
	"array_length":    {2, arrayLength},
	"cardinality": {1, func(b *expr.Builder, call AggregateCall, _ func() expr.Expr) expr.Expr {
		return arrayLength(b, call, func() expr.Expr { return b.Int(1) })
	}},
}

// LookupArrayReader finds a function that takes an array by name.
func LookupArrayReader(name string) (ArrayReader, bool) {
	f, ok := arrayReaders[name]
	return f, ok
}

func arrayToString(b *expr.Builder, call AggregateCall, separator func() expr.Expr) expr.Expr {
	a := newAggregation(b, call)
	rows := buildCount(b, a.withInput(a.filtered(b, b.Int(1))))
	joined := joinedWith(b, a, b.OutputText(a.input), b.ConstantText(separator(), "the separator"))
	return b.OnlyIf(b.Less(b.Int(0), rows), b.Coalesce(joined, b.Text("")))
}

func arrayLength(b *expr.Builder, call AggregateCall, dimension func() expr.Expr) expr.Expr {
	a := newAggregation(b, call)
	present := a.filtered(b, b.Int(1))
	rows := buildCount(b, a.withInput(present))
	if b.ConstantInt(dimension(), "the dimension") != 1 {
		return b.Literal(expr.Integer(0, 0), value.Value{})
	}
	if a.Distinct { // NULL is one more value
		nulls := buildCount(b, a.withInput(b.OnlyIf(b.IsNull(a.Args[0]), present)))
		rows = b.Add(buildCount(b, a), Extreme(b, "least", []expr.Expr{nulls, b.Int(1)}))
	}
	return NullIf(b, rows, b.Int(0))
}

// arrayAgg builds the text in which PostgreSQL would write the array.
func arrayAgg(b *expr.Builder, a aggregation) expr.Expr {
	element := a.filtered(b, b.Coalesce(quotedElement(b, a.Args[0]), b.Text("NULL")))
	e := b.ConcatAll(b.Text("{"), joinedWith(b, a, element, ","), b.Text("}"))
	e.Kind = expr.ArrayKind
	return e
}

func quotedElement(b *expr.Builder, x expr.Expr) expr.Expr {
	written := b.OutputText(x)
	if x.Kind != value.Text && x.Kind != value.Timestamp && x.Kind != value.Timestamptz && x.Kind != value.Interval {
		return written
	}
	return b.Let(written, func(s expr.Expr) expr.Expr {
		escaped := b.ReplaceConstant(b.ReplaceConstant(s, `\`, `\\`), `"`, `\"`)
		escaped.Hi = 2 * s.Hi
		needsQuotes := b.Matches(s, b.Pattern(`^$|^[nN][uU][lL][lL]$|[{},"\\\s]`, false))
		return b.Case(needsQuotes, b.ConcatAll(b.Text(`"`), escaped, b.Text(`"`)), s)
	})
}

// NthOfArray is (array_agg(x ORDER BY y))[n].
func NthOfArray(b *expr.Builder, call AggregateCall, n int) expr.Expr {
	a := newAggregation(b, call)
	if a.Distinct {
		b.Unsupported("a subscript of array_agg with DISTINCT", "select the distinct values in a subquery")
	}
	group := a.group()
	if a.Filter != nil {
		group.Partition = append(group.Partition, *a.Filter)
	}
	isNth := b.Equal(b.RowNumber(group.ThenBy(a.totalOrder()...)), b.Int(int64(n)))
	return a.pick(b, isNth, b.Expect(a.input, expr.OrderableOrBooleans, "a subscript of array_agg"))
}
