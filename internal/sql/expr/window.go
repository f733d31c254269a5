package expr

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Window is what follows OVER.
type Window struct {
	Partition []Expr
	Order     []SortKey
	// Frame is nil for a function that takes none.
	Frame *Frame
	// Rows bounds the size of a partition.
	Rows float64
}

func (w Window) CountType() Type { return Type{Kind: value.Bigint, Bounds: Bounds{Hi: w.Rows}} }

func (w Window) IsOrdered() bool { return slices.ContainsFunc(ExprsOf(w.Order), Varies) }

// WholePartition is the window's partition, in no order.
func (w Window) WholePartition() Window { return Window{Partition: w.Partition, Rows: w.Rows} }

func (w Window) WithFrame(f *Frame) Window {
	w.Frame = f
	return w
}

func (w Window) ThenBy(keys ...SortKey) Window {
	w.Order = slices.Concat(w.Order, keys)
	return w
}

// Reversed has the same frames, with their rows in the opposite order.
func (w Window) Reversed() Window {
	w.Order = slices.Clone(w.Order)
	for i, key := range w.Order {
		w.Order[i].Descending, w.Order[i].NullsFirst = !key.Descending, !key.NullsFirst
	}
	return w.WithFrame(w.Frame.reversed())
}

// Over calls a window function, or an aggregate as one.
func (b *Builder) Over(w Window, t Type, op tree.Op, args ...Expr) Expr {
	if len(args) > 0 {
		args = append([]Expr{b.NotConstant(args[0])}, args[1:]...)
	}
	var partition []Expr
	for _, key := range w.Partition {
		if Varies(key) {
			b.RequireSortable(key)
			partition = append(partition, key)
		}
	}
	order := slices.DeleteFunc(slices.Clone(w.Order), func(key SortKey) bool { return !Varies(key.Expr) })
	clauses := []Expr{b.clause(tree.PartitionBy, partition), b.Ordering(order)}
	if w.Frame != nil {
		clauses = append(clauses, b.frameClauses(*w.Frame)...)
	}
	return b.Make(t, op, append(slices.Clone(args), b.List(tree.Over, clauses))...)
}

func (b *Builder) RowNumber(w Window) Expr {
	return AssumeWithin(b.Over(w.WithFrame(nil), w.CountType(), "row_number"), 1, max(1, w.Rows))
}

// Rank is rank or dense_rank. MariaDB takes neither without an order.
func (b *Builder) Rank(op tree.Op, w Window) Expr {
	if !w.IsOrdered() {
		return b.Literal(w.CountType(), value.Int(1))
	}
	return AssumeWithin(b.Over(w.WithFrame(nil), w.CountType(), op), 1, max(1, w.Rows))
}

func (b *Builder) CountRows(w Window) Expr { return b.Over(w, w.CountType(), tree.CountRows) }
