package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Not every engine can take an array apart. So where one is read as soon as it is made, the two are built as one step, which all can.

// ArrayMaker is a scalar function that returns an array. It is used under a subscript.
type ArrayMaker struct {
	Signature
	// Element builds element n, from 1, of the array.
	Element func(b *expr.Builder, args []expr.Expr, n int) expr.Expr
}

var arrayMakers = map[string]ArrayMaker{
	"regexp_match": {textPatternFlags, func(b *expr.Builder, args []expr.Expr, n int) expr.Expr {
		return captured(b, args[0], flaggedPattern(b, args[0], args[1:], "ic"), n)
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
		exists := b.And(b.Less(b.Int(0), b.Length(s)), b.NotLess(delimiters, b.Int(int64(n-1))))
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
	joined := joinedWith(b, a, b.MemberText(a.input), b.ConstantText(separator(), "the separator"))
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
	elements := joinedWith(b, a, a.filtered(b, b.ElementText(a.Args[0])), ",")
	return expr.As(expr.ArrayOf(a.Args[0].Type), b.ConcatAll(b.Text("{"), elements, b.Text("}")))
}

// NthOfArray is (array_agg(x ORDER BY y))[n], for a call with no DISTINCT.
func NthOfArray(b *expr.Builder, call AggregateCall, n int) expr.Expr {
	a := newAggregation(b, call)
	group := a.group()
	if a.Filter != nil {
		group.Partition = append(group.Partition, *a.Filter)
	}
	isNth := b.Equal(b.RowNumber(group.ThenBy(a.totalOrder()...)), b.Int(int64(n)))
	if a.input.Kind == value.UUID { // which has no min
		return b.Make(a.input.Type, tree.FromText, a.pick(b, isNth, b.ToText(a.input)))
	}
	if a.input.Kind == value.Bytea {
		b.Unsupported("a subscript of an array of bytea", "use DISTINCT ON")
	}
	return a.pick(b, isNth, a.input)
}
