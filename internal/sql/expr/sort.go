package expr

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

type SortKey struct {
	Expr
	Descending, NullsFirst bool
	// NeverNull lets it be written as one bare key on every engine.
	NeverNull bool
}

func (k SortKey) SortNode() *tree.Node { return tree.Part(k.op(), k.Node) }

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

func ExprsOf(keys []SortKey) []Expr {
	exprs := make([]Expr, len(keys))
	for i, key := range keys {
		exprs[i] = key.Expr
	}
	return exprs
}

// Sortable settles a value that the user sorts or groups by.
func (b *Builder) Sortable(e Expr, use string) Expr {
	if e.Kind == ArrayKind {
		b.Unsupported("an array in "+use, "use string_agg")
	}
	return b.Infer(e, value.Text)
}

func (b *Builder) RequireSortable(e Expr) {
	if !e.HasLength() {
		return
	}
	limit, engine := b.Catalog.TightestLimit(func(l dialect.Limits) int { return l.SortedLength })
	if limit > 0 && e.Hi > float64(limit) {
		b.RefuseFor(engine, "%s cannot sort or group values longer than %d characters exactly: use left(x, %[2]d)", engine, limit)
	}
}

// NotConstant keeps a literal from being read as a column's position, or as being of no type.
func (b *Builder) NotConstant(e Expr) Expr {
	if e.Constant == nil {
		return e
	}
	return b.Make(e.Type, "coalesce", e, e)
}

func (b *Builder) Ordering(order []SortKey) Expr {
	keys := make([]Expr, len(order))
	for i, key := range order {
		b.RequireSortable(key.Expr)
		keys[i] = b.Make(Type{}, key.op(), key.Expr)
	}
	return b.clause(tree.OrderBy, keys)
}

// clause is list, or nothing if there are no args.
func (b *Builder) clause(op tree.Op, args []Expr) Expr {
	if len(args) == 0 {
		return Part(nil)
	}
	return b.List(op, args)
}
