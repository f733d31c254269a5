package compiler

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) caseWhen(s *scope, c *pg.CaseExpr) expr {
	var conditions, results []expr
	for _, node := range c.GetArgs() {
		when := node.GetCaseWhen()
		condition := b.expr(s, when.GetExpr())
		if c.GetArg() != nil {
			condition = b.compare(tree.Equal, b.expr(s, c.GetArg()), condition)
		}
		conditions = append(conditions, b.expect(condition, booleans, "WHEN"))
		results = append(results, b.expr(s, when.GetResult()))
	}
	otherwise := untypedNull()
	if c.GetDefresult() != nil {
		otherwise = b.expr(s, c.GetDefresult())
	}
	return b.firstThatHolds(conditions, append(results, otherwise))
}

// firstThatHolds is CASE. The last result is the one for ELSE.
func (b *binder) firstThatHolds(conditions, results []expr) expr {
	t, results := b.unify("CASE", results...)
	n := len(conditions)
	return b.choosing(func(spans ...span) span {
		for i, condition := range spans[:n] {
			if condition.isTrue() {
				return spans[n+i]
			}
		}
		return spans[2*n]
	}, func(args ...expr) expr {
		branches := make([]expr, n)
		for i := range branches {
			branches[i] = b.make(t, tree.When, args[i], args[n+i])
		}
		return b.make(t, tree.Case, b.list(tree.Whens, branches), args[2*n])
	}, append(conditions, results...)...)
}

func (b *binder) coalesce(args []expr) expr {
	t, args := b.unify("coalesce", args...)
	return b.choosing(func(spans ...span) span {
		result := nullSpan
		for _, s := range spans {
			if result.maybeNull {
				result = span{lo: min(result.lo, s.lo), hi: max(result.hi, s.hi), maybeNull: s.maybeNull}
			}
		}
		return result
	}, func(args ...expr) expr { return b.make(t, "coalesce", args...) }, args...)
}

func (b *binder) nullIf(x, y expr) expr {
	if x.encloses != nil && y.constant != nil && y.kind.IsNumber() && y.constant.Valid && y.constant.Float64() == 0 {
		// This is the guard of a divisor. Near zero, honest engines may differ on whether it is NULL.
		return b.tolerant(func(s ...span) span {
			s[0].maybeNull = s[0].maybeNull || s[0].holds(0)
			return s[0]
		}, func(args ...expr) expr { return b.make(x.typ, tree.UnlessZero, args...) }, x)
	}
	t, args := b.unify("nullif", x, y)
	if x.kind.IsInteger() && y.kind.IsInteger() || x.kind.IsTime() || x.kind == value.Numeric && y.kind.IsExact() {
		t, args[0] = x.typ, x // PostgreSQL compares these without converting the result
	}
	t.bounds = args[0].bounds
	return b.make(t, tree.NullIf, b.compare(tree.Equal, x, y), args[0])
}

// extreme is greatest or least. They skip NULLs.
func (b *binder) extreme(name string, args []expr) expr {
	t, args := b.unify(name, args...)
	b.expect(args[0], orderable, name)
	if len(args) == 1 {
		return args[0]
	}
	// Only a constant is sure not to be NULL, and so to bound the result.
	for _, arg := range args {
		switch {
		case arg.constant == nil || arg.isNull() || t.hasLength():
		case name == "least":
			t.hi = min(t.hi, arg.hi)
		default:
			t.lo = max(t.lo, arg.lo)
		}
	}
	all := b.list(tree.List, args)
	filled := make([]expr, len(args))
	for i, arg := range args {
		filled[i] = b.make(t, tree.Contender, arg, all)
	}
	return b.make(t, tree.Op(name), filled...)
}
