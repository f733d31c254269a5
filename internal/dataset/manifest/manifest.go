// Package manifest describes a version of a dataset: its tables, the digests and MACs that authenticate them, its key,
// and its folder in the store.
//
// It may import dataset/source, formats, provider, storage/record, storage/store and the packages under sql.
package manifest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Manifest is what the owner keeps of a version: enough to authenticate any of its columns.
type Manifest struct {
	record.DatasetRef
	Tables []Table `json:"tables"`
	// Collations are those of the columns that came from a database, and the defaults of those databases.
	Collations []*collation.Collation `json:"collations,omitempty"`
	// KeepsMeaning says that the columns have what their sources mean by them. Formats before 6 made text of enums, arrays and the like.
	KeepsMeaning bool `json:"keepsMeaning,omitempty"`
	// Live is nil unless the version is updated in place.
	Live *Live `json:"live,omitempty"`
}

// Live is the part of a manifest that only a version updated in place has.
type Live struct {
	// First is the number of the version's first snapshot. Numbers continue from one version of a dataset to the next.
	First int64     `json:"first"`
	At    time.Time `json:"at"`
	// Reason is why the previous version, if any, could not be updated in place.
	Reason string `json:"reason,omitempty"`
	// Origins has an entry for each table.
	Origins []Origin `json:"origins"`
}

// Origin says where the rows of a table's first snapshot came from.
type Origin struct {
	Learned source.Learned `json:"learned"`
	// Parts are in the order of their rows' ids.
	Parts []Part `json:"parts"`
	// RowMarks names the records that hold a digest of each row, if the table has a key.
	RowMarks []string `json:"rowMarks,omitempty"`
}

// Part is a file, or a table in a database, as it was last read.
type Part struct {
	source.Part
	// Digest is the state of a hash of the part's rows, to which more rows can be added. A table with a key has none.
	Digest []byte `json:"digest,omitempty"`
}

// Table finds a table by its name, or returns nil.
func (m *Manifest) Table(name string) *Table {
	at := slices.IndexFunc(m.Tables, func(t Table) bool { return strings.EqualFold(t.Name, name) })
	if at < 0 {
		return nil
	}
	return &m.Tables[at]
}

// Catalog is what queries on this version compile against, for providers of the given dialects.
func (m *Manifest) Catalog(dialects ...dialect.Name) plan.Catalog {
	return m.Describe(plan.Catalog{Signed: true, Dialects: dialects})
}

// Describe returns a catalog that has this version's tables, types and collations.
func (m *Manifest) Describe(c plan.Catalog) plan.Catalog {
	c.Lookup, c.NamedType, c.Collations = m.Lookup, m.namedType, m.Collations
	return c
}

func (m *Manifest) namedType(name string) (value.Type, bool) {
	for _, t := range m.Tables {
		if named, found := t.NamedType(name); found {
			return named, true
		}
	}
	return value.Type{}, false
}

// Letters returns the characters that are on record in any of the version's columns.
func (m *Manifest) Letters() (letters value.Letters) {
	for _, t := range m.Tables {
		for _, stats := range t.Stats {
			letters = letters.With(stats.Letters)
		}
	}
	return letters
}

// Lookup finds a table for the compiler.
func (m *Manifest) Lookup(name tree.TableName) (plan.Table, error) {
	if table := m.Table(name.Name); table != nil && (name.Schema == "" || name.Schema == "public") {
		return table.Table, nil
	}
	names := make([]string, len(m.Tables))
	for i, t := range m.Tables {
		names[i] = t.Name
	}
	return plan.Table{}, &plan.Refusal{
		Reason: fmt.Sprintf("table %q is not in dataset %s, which has %s", name, m.Name, strings.Join(names, ", ")),
	}
}
