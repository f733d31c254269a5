// Package seal makes a version from sources: it copies their rows aside, digests each block, and checks the tables' keys.
//
// It may import dataset/manifest, dataset/source, storage/record, storage/scratch, storage/store, task and the packages under sql.
package seal

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Source is a table to publish.
type Source struct {
	Name string
	*source.Table
	Keys
	// Teacher is nil unless the source has collations of its own.
	Teacher Teacher
}

// Progress is told how many rows of a table have been read.
type Progress func(table string, rows int64)

// Table is a private copy of a source. Providers are loaded from that, so they get exactly what was digested even if the source changes.
type Table struct {
	// Table has plain hashes in place of digests.
	manifest.Table
	from  Source
	spool Spool
}

// Read copies a source and checks its keys. The caller must Close the result.
func Read(namespace string, from Source, progress Progress) (*Table, error) {
	t, spool, err := spoolTable(namespace, from, progress)
	if errors.Is(err, source.ErrRetyped) { // the guess at the types was wrong, and has been corrected
		t, spool, err = spoolTable(namespace, from, progress)
	}
	if err != nil {
		return nil, err
	}
	if err := applyKeys(&t, from, spool.Rows()); err != nil {
		spool.Close()
		return nil, err
	}
	return &Table{t, from, spool}, nil
}

// Spool returns the rows.
func (t *Table) Spool() Spool { return t.spool }

// Close deletes the rows, unless a Sealed has taken them over.
func (t *Table) Close() {
	if t.spool.File != nil {
		t.spool.Close()
	}
}

// SameAs reports whether the table has the very columns, keys and rows of one in a version.
func (t *Table) SameAs(v *manifest.Version, other *manifest.Table) bool {
	keyed := t.Table
	keyed.SealedIn = other.SealedIn
	keyDigests(v, &keyed, 0)
	return slices.EqualFunc(t.Columns, other.Columns, func(a, b value.Column) bool { return a.Name == b.Name && a.Type == b.Type }) &&
		maps.Equal(t.Labels, other.Labels) && slices.Equal(t.Key, other.Key) && slices.EqualFunc(t.Indexes, other.Indexes, slices.Equal) &&
		slices.EqualFunc(keyed.Digests, other.Digests, bytes.Equal)
}

// Sealed is a version together with the private copies of its new tables.
type Sealed struct {
	*manifest.Version
	spools map[string]Spool
}

// New reads the sources and makes a version of them, as Assemble does.
func New(s store.Store, key manifest.Key, ref record.DatasetRef, sources []Source, progress Progress) (*Sealed, error) {
	return Draft{Store: s, Key: key, Dataset: ref}.Of(sources, progress)
}

// Of reads the sources, and assembles the draft with those as its tables.
func (d Draft) Of(sources []Source, progress Progress) (*Sealed, error) {
	for _, from := range sources {
		t, err := Read(d.Dataset.Namespace, from, progress)
		if err != nil {
			return nil, fmt.Errorf("table %s: %w", from.Name, err)
		}
		defer t.Close()
		d.Entries = append(d.Entries, Entry{Fresh: t, Teacher: from.Teacher})
	}
	return d.Assemble()
}

// Blocks spools rows that are to be added to a table. It returns their blocks as a table of their own, whose digests are
// those that the blocks will have once added. The caller must Close the spool.
func Blocks(v *manifest.Version, t *manifest.Table, rows value.Stream) (manifest.Table, Spool, error) {
	from := Source{Name: t.Name, Table: &source.Table{Columns: t.Columns, Rows: rows}}
	added, spool, err := spoolTable(v.Namespace, from, func(string, int64) {})
	if added.SealedIn = t.SealedIn; err == nil {
		keyDigests(v, &added, len(t.Ends))
	}
	return added, spool, err
}

// keyDigests replaces a table's plain hashes with keyed digests, numbering its blocks from firstBlock.
func keyDigests(v *manifest.Version, t *manifest.Table, firstBlock int) {
	t.Digests = slices.Clone(t.Digests)
	for column, hashes := range t.Digests {
		t.Digests[column] = nil
		for block := range t.Ends {
			digest := v.BlockDigest(t, column, firstBlock+block, hashes[block*sha256.Size:][:sha256.Size])
			t.Digests[column] = append(t.Digests[column], digest...)
		}
	}
}

// Spool returns the private copy of a table. It has no File if the table is kept from another version.
func (s *Sealed) Spool(t *manifest.Table) Spool { return s.spools[t.Name] }

// Rows is a manifest.Rows that reads the private copy, in the order of ids.
func (s *Sealed) Rows(t *manifest.Table, ids ...int64) value.Stream { return s.Spool(t).Rows(ids...) }

// Close deletes the private copy.
func (s *Sealed) Close() {
	for _, spool := range s.spools {
		spool.Close()
	}
}
