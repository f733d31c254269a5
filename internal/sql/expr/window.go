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

// CountType returns the type of a count of a partition's rows.
func (w Window) CountType() Type { return Type{Kind: value.Bigint, Bounds: Bounds{Hi: w.Rows}} }

// IsOrdered reports whether the window sorts by anything but constants.
func (w Window) IsOrdered() bool { return slices.ContainsFunc(ExprsOf(w.Order), Varies) }

// WholePartition returns the window with no order and no frame.
func (w Window) WholePartition() Window { return Window{Partition: w.Partition, Rows: w.Rows} }

// WithFrame returns the window with another frame, or none if f is nil.
func (w Window) WithFrame(f *Frame) Window {
	w.Frame = f
	return w
}

// ThenBy returns the window with more sort keys after its own.
func (w Window) ThenBy(keys ...SortKey) Window {
	w.Order = slices.Concat(w.Order, keys)
	return w
}

// Reversed returns a window whose frames hold the same rows in the opposite order.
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
			key = b.EqualityKey(key)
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

// RowNumber is row_number() over w.
func (b *Builder) RowNumber(w Window) Expr {
	return AssumeWithin(b.Over(w.WithFrame(nil), w.CountType(), "row_number"), 1, max(1, w.Rows))
}

// Rank applies op, which is rank or dense_rank. With no order it is the constant 1, since MariaDB would reject the call.
func (b *Builder) Rank(op tree.Op, w Window) Expr {
	if !w.IsOrdered() {
		return b.Literal(w.CountType(), value.Int(1))
	}
	return AssumeWithin(b.Over(w.WithFrame(nil), w.CountType(), op), 1, max(1, w.Rows))
}

// CountRows is count(*) over w.
func (b *Builder) CountRows(w Window) Expr { return b.Over(w, w.CountType(), tree.CountRows) }
