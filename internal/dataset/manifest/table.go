package manifest

import (
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Table is one signed table. Its rows have the ids 1 to Rows, and are grouped into blocks of consecutive ids.
type Table struct {
	plan.Table
	Name  string   `json:"name"`
	Notes []string `json:"notes,omitempty"`
	// Files is how many files the table was read from.
	Files int `json:"files,omitempty"`
	// Indexes has the column positions of each declared index.
	Indexes [][]int `json:"indexes,omitempty"`
	// Ends has the last id of each block.
	Ends []int64 `json:"ends"`
	// Digests has, for each column, the keyed digests of its blocks, concatenated.
	Digests [][]byte `json:"digests"`
	// Spans has, for each column of numbers or times, the spans of its blocks, concatenated. Formats 1 and 2 have none.
	Spans [][]byte `json:"spans,omitempty"`
	// Added is how many of the rows were added by changes. They have the highest ids.
	Added int64 `json:"added,omitempty"`
	// ChangedIn is the last snapshot that added or removed a row.
	ChangedIn int64 `json:"changedIn,omitempty"`
	// ErasedThrough is a snapshot. The rows that were dead by then have only NULLs, and Digests are of those.
	ErasedThrough int64 `json:"erasedThrough,omitempty"`

	// ReadAt is when the source was read, in the last reading that went into a snapshot. That snapshot is ReadIn.
	ReadAt time.Time `json:"readAt,omitzero"`
	ReadIn int64     `json:"readIn,omitempty"`
	// Database is the same for the tables that must move together, in a version that is updated in place.
	Database string `json:"database,omitempty"`

	deaths     []provider.Death
	deathsByID func() []provider.Death
}

// A block ends after BlockRows rows, or with the row that takes it past BlockBytes.
const (
	BlockRows  = 8192
	BlockBytes = 8 << 20
)

// The columns that Spotcheck adds to a provider's table.
var (
	IDColumn   = value.Column{Name: tree.IDColumn, Type: value.Of(value.Bigint)}
	MACColumn  = value.Column{Name: tree.MACColumn, Type: value.Of(value.Bytea)}
	DiedColumn = value.Column{Name: tree.DiedColumn, Type: value.Of(value.Bigint)}
)

// Rows streams one table of a version, in any order. Each row has its values and then its id.
// If ids are given, in ascending order, the other rows may be left out.
type Rows func(t *Table, ids ...int64) value.Stream

// SignedColumns returns the table's own columns, then the id and the MAC.
func (t *Table) SignedColumns() []value.Column {
	return append(slices.Clone(t.Columns), IDColumn, MACColumn)
}

// Pick returns the columns at the given positions, then the id.
func (t *Table) Pick(positions []int) []value.Column {
	columns := make([]value.Column, len(positions), len(positions)+1)
	for i, at := range positions {
		columns[i] = t.Columns[at]
	}
	return append(columns, IDColumn)
}

// All returns the position of every column.
func (t *Table) All() []int {
	all := make([]int, len(t.Columns))
	for i := range all {
		all[i] = i
	}
	return all
}

// FirstID returns the first id of a block.
func (t *Table) FirstID(block int) int64 {
	if block == 0 {
		return 1
	}
	return t.Ends[block-1] + 1
}

// MayHaveEndedAt reports whether the table could have had a highest id in this snapshot or an earlier one.
func (t *Table) MayHaveEndedAt(id int64) bool {
	_, endsBlock := slices.BinarySearch(t.Ends, id)
	return id == t.Rows-t.Added || id > t.Rows-t.Added && endsBlock
}

// MaxIndexedText is the most characters of text in one entry of an index. PostgreSQL takes 2,704 bytes, and InnoDB 3,072.
const MaxIndexedText = 600

// CanIndex reports whether every engine can index the columns at the given positions.
func (t *Table) CanIndex(columns []int) bool {
	const maxColumns = 16
	length := 0.0
	for _, at := range columns {
		if kind := t.Columns[at].Type.Kind; kind == value.Text || kind == value.Bytea || kind == value.UUID {
			length += t.Stats[at].Max
		}
	}
	return length <= MaxIndexedText && len(columns) <= maxColumns
}

// Trails reports whether another table of the same database has changed since this one was last read.
func (t *Table) Trails(other *Table) bool {
	return t.Database != "" && t.Database == other.Database && other.ChangedIn > t.ReadIn
}
