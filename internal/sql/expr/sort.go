package expr

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// SortKey is one term of an ORDER BY.
type SortKey struct {
	Expr
	Descending, NullsFirst bool
	// NeverNull says that the key needs no rule for NULL, which some engines need a second key to express.
	NeverNull bool
	// BreaksTies says that any order will do, as long as it tells different values apart. Engines then sort what they hold.
	BreaksTies bool
}

// SortedBy returns the value that an engine sorts for a key.
func (b *Builder) SortedBy(k SortKey) Expr {
	e := asKey(k.Expr)
	if !k.BreaksTies {
		e = b.OrderKey(k.Expr)
	}
	b.RequireSortable(e)
	return e
}

// SortNode returns a key, with its direction, as an item of tree.OrderBy.
func (b *Builder) SortNode(k SortKey) *tree.Node { return tree.Part(k.op(), b.SortedBy(k).Node) }

func (k SortKey) op() tree.Op {
	switch {
	case k.NeverNull && k.Descending:
		return tree.Descending
	case k.NeverNull:
		return tree.Ascending
	case k.Descending && k.NullsFirst:
		return tree.DescNullsFirst
	case k.Descending:
		return tree.DescNullsLast
	case k.NullsFirst:
		return tree.AscNullsFirst
	default:
		return tree.AscNullsLast
	}
}

// ExprsOf returns the expression of each key.
func ExprsOf(keys []SortKey) []Expr {
	exprs := make([]Expr, len(keys))
	for i, key := range keys {
		exprs[i] = key.Expr
	}
	return exprs
}

// RequireSortable refuses text or a bytea that may be longer than an engine sorts exactly.
func (b *Builder) RequireSortable(e Expr) {
	if !e.HasLength() {
		return
	}
	limit, engine := b.Catalog.TightestLimit(func(l dialect.Limits) int { return l.SortedLength })
	if limit > 0 && e.Hi > float64(limit) {
		b.RefuseFor(engine, "%s cannot sort or group values longer than %d characters exactly: use left(x, %[2]d)", engine, limit)
	}
}

// NotConstant wraps a literal in coalesce, so that no engine reads it as a column's position or as having no type.
func (b *Builder) NotConstant(e Expr) Expr {
	if e.Constant == nil {
		return e
	}
	return b.Make(e.Type, "coalesce", e, e)
}

// Ordering is the ORDER BY of a window or an aggregate. It is an empty part if there are no keys.
func (b *Builder) Ordering(order []SortKey) Expr {
	keys := make([]Expr, len(order))
	for i, key := range order {
		keys[i] = b.Make(Type{}, key.op(), b.SortedBy(key))
	}
	return b.clause(tree.OrderBy, keys)
}

// clause is List, or an empty part if there are no args.
func (b *Builder) clause(op tree.Op, args []Expr) Expr {
	if len(args) == 0 {
		return Part(nil)
	}
	return b.List(op, args)
}
