package manifest

import (
	"encoding/binary"
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A span is the least and the greatest value of one column in one block, as two floats.
const spanBytes = 16

// AddSpan records the span of a column's next block, if the column holds numbers or times.
func (t *Table) AddSpan(column int, block value.Stats) {
	if kind := t.Columns[column].Type.Kind; !kind.IsNumber() && !kind.IsTime() {
		return
	}
	if block.NonFinite {
		block.Min, block.Max = math.Inf(-1), math.Inf(1)
	}
	for _, end := range []float64{block.Min, block.Max} {
		t.Spans[column] = binary.BigEndian.AppendUint64(t.Spans[column], math.Float64bits(end))
	}
}

// RulesOut reports whether a block's span shows that it has no row in a range.
func (t *Table) RulesOut(block int, r plan.Range) bool {
	if r.Column >= len(t.Spans) || len(t.Spans[r.Column]) == 0 {
		return false
	}
	span := t.Spans[r.Column][block*spanBytes:]
	least, greatest := math.Float64frombits(binary.BigEndian.Uint64(span)), math.Float64frombits(binary.BigEndian.Uint64(span[spanBytes/2:]))
	return greatest < r.Min || least > r.Max
}
