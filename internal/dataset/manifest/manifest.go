// Package manifest describes a version of a dataset: its tables, the digests and MACs that authenticate them, its key,
// and its folder in the store.
//
// It may import api/reasons, dataset/source, formats, provider, storage/record, storage/store and the packages under sql.
package manifest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"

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
	// Follows names the version that some of the tables are kept from, if any are.
	Follows string `json:"follows,omitempty"`
	// Positions has an entry for each database that is followed by replication.
	Positions map[string]Position `json:"positions,omitempty"`
}

// Position says which of a database's transactions some tables have had.
type Position struct {
	// Tables has a digest of each such table's definition at the source.
	Tables map[string]string `json:"tables"`
	// LSN is a place in the database's log. They have had every transaction that committed before it.
	LSN uint64 `json:"lsn"`
	// Seen is the snapshot in which the tables in Compared were read whole. Those have also had the transactions that it shows, which all
	// committed before SeenUntil. The other tables have had the ones among them that committed before Drained.
	Seen      string   `json:"seen,omitempty"`
	Compared  []string `json:"compared,omitempty"`
	SeenUntil uint64   `json:"seenUntil,omitempty"`
	Drained   uint64   `json:"drained,omitempty"`
}

// Origin says where a table's rows came from, as of a version's first snapshot.
type Origin struct {
	// Spec is a digest of the table's part of the dataset's spec. Formats before 7 have none.
	Spec    string         `json:"spec,omitempty"`
	Learned source.Learned `json:"learned"`
	// Parts are the files, or the table in a database, as they were last read.
	Parts []source.Part `json:"parts"`
	// Locations is nil if the parts hold the rows in the order of their ids. Otherwise they may overlap, and the later one is right.
	Locations []Location `json:"locations,omitempty"`
	// RowMarks names the records that hold a digest of each row, in the order of ids.
	RowMarks []string `json:"rowMarks,omitempty"`

	// The rest is set for a table that is kept from an earlier version. DeadSince is when the first row that is not erased died.
	Deaths      []provider.Death `json:"deaths,omitempty"`
	EndsInDeath bool             `json:"endsInDeath,omitempty"`
	DeadSince   time.Time        `json:"deadSince,omitzero"`
}

// Location says which part holds a range of ids.
type Location struct {
	Part  string `json:"part"`
	First int64  `json:"first"`
	Last  int64  `json:"last"`
}

// Position returns a table's place in Tables, or -1.
func (m *Manifest) Position(name string) int {
	return slices.IndexFunc(m.Tables, func(t Table) bool { return strings.EqualFold(t.Name, name) })
}

// RemoteNames lists the tables as providers name them.
func (m *Manifest) RemoteNames() (names []string) {
	for _, t := range m.Tables {
		names = append(names, t.Remote.Name)
	}
	return names
}

// Table finds a table by its name, or returns nil.
func (m *Manifest) Table(name string) *Table {
	at := m.Position(name)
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
	return plan.TypeNamed(name, m.NamedTypes())
}

// NamedTypes lists the enums and the opaque types of all the tables.
func (m *Manifest) NamedTypes() (named []value.Type) {
	for _, t := range m.Tables {
		named = append(named, t.NamedTypes()...)
	}
	return named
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
