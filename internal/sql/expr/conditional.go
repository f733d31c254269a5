package expr

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// OnlyIf is e where the condition is true, and otherwise NULL.
func (b *Builder) OnlyIf(condition, e Expr) Expr { return b.Make(e.Type, tree.OnlyIf, condition, e) }

// Case is CASE. Its arguments are a condition and a result for each WHEN, and then the result for ELSE.
func (b *Builder) Case(args ...Expr) Expr {
	var conditions, results []Expr
	for pair := range slices.Chunk(args[:len(args)-1], 2) {
		conditions, results = append(conditions, pair[0]), append(results, pair[1])
	}
	return b.CaseOf(conditions, append(results, args[len(args)-1]))
}

// CaseOf is Case with the conditions and the results apart. The last result is the one for ELSE.
func (b *Builder) CaseOf(conditions, results []Expr) Expr {
	// PostgreSQL looks at ELSE first when it picks the type.
	t, results := b.convert(b.CommonType("CASE", append(slices.Clone(results[len(conditions):]), results...)), results)
	n := len(conditions)
	return b.enclosedWithNulls(func(spans ...Span) Span {
		for i, condition := range spans[:n] {
			if condition.isTrue() {
				return spans[n+i]
			}
		}
		return spans[2*n]
	}, func(args ...Expr) Expr {
		branches := make([]Expr, n)
		for i := range branches {
			branches[i] = b.Make(t, tree.When, args[i], args[n+i])
		}
		return b.Make(t, tree.Case, b.List(tree.Whens, branches), args[2*n])
	}, append(conditions, results...)...)
}

// Coalesce is the first of args that is not NULL.
func (b *Builder) Coalesce(args ...Expr) Expr {
	t, args := b.Unify("coalesce", args...)
	return b.enclosedWithNulls(func(spans ...Span) Span {
		result := nullSpan
		for _, s := range spans {
			if result.MaybeNull {
				result = Span{Lo: min(result.Lo, s.Lo), Hi: max(result.Hi, s.Hi), MaybeNull: s.MaybeNull}
			}
		}
		return result
	}, func(args ...Expr) Expr { return b.Make(t, "coalesce", args...) }, args...)
}
