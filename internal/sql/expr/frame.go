package expr

import (
	"cmp"
	"math"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// Frame is the rows of a partition that an aggregate sees. GROUPS, and RANGE with an offset, are both turned into
// RANGE over one ascending integer that is never NULL, which every engine has.
type Frame struct {
	// ByRows is set for ROWS. Otherwise the frame is a RANGE, in which rows that tie are all the current row.
	ByRows bool
	// Start and End are offsets from the current row, negative before it.
	Start, End int64
	// Exclude is what follows EXCLUDE, if anything.
	Exclude string
	// StartAt and EndAt, if set, are ends of a RANGE that is measured in months. Start and End then only say on which side they lie.
	StartAt, EndAt *Expr
	// KeyIsNull is set for a RANGE with an offset. Where it is true, an offset reaches only the rows that tie with the current one.
	KeyIsNull *Expr
}

// IsWhole reports whether the frame is unbounded at both ends.
func (f Frame) IsWhole() bool { return f.Start == -Unbounded && f.End == Unbounded }

// HasOffsets reports whether either end is n PRECEDING or n FOLLOWING.
func (f Frame) HasOffsets() bool {
	return f.Start != 0 && f.Start != -Unbounded || f.End != 0 && f.End != Unbounded
}

// HoldsCurrentRow reports whether the current row lies between the frame's ends.
func (f Frame) HoldsCurrentRow() bool { return f.Start <= 0 && f.End >= 0 }

func (f Frame) reversed() *Frame {
	f.Start, f.End = -f.End, -f.Start
	return &f
}

// WithoutOffsets returns the frame with each offset replaced by CURRENT ROW.
func (f Frame) WithoutOffsets() *Frame {
	if f.Start != -Unbounded {
		f.Start = 0
	}
	if f.End != Unbounded {
		f.End = 0
	}
	return &f
}

// Unbounded is an offset that reaches the end of any partition.
const Unbounded = math.MaxInt64

// WholeFrame is the frame of every row in the partition.
var WholeFrame = &Frame{ByRows: true, Start: -Unbounded, End: Unbounded}

func (b *Builder) frameClauses(f Frame) []Expr {
	edge := func(offset int64) *tree.Node {
		distance := strconv.FormatInt(max(offset, -offset), 10)
		if max(offset, -offset) == Unbounded {
			distance = "UNBOUNDED"
		}
		return tree.Bare([]string{distance + " PRECEDING", "CURRENT ROW", distance + " FOLLOWING"}[cmp.Compare(offset, 0)+1])
	}
	mode := "RANGE"
	if f.ByRows {
		mode = "ROWS"
	}
	start, end := cmp.Or(f.StartAt, new(Part(edge(f.Start)))), cmp.Or(f.EndAt, new(Part(edge(f.End))))
	clauses := []Expr{b.Make(Type{}, tree.Frame, Part(tree.Bare(mode)), *start, *end)}
	if f.Exclude != "" {
		clauses = append(clauses, b.Make(Type{}, tree.Exclude, Part(tree.Bare(f.Exclude))))
	}
	return clauses
}
