// Package seal makes a version from sources: it copies their rows aside, digests each block, and checks the tables' keys.
//
// It may import dataset/manifest, dataset/source, storage/record, storage/scratch, storage/store, task and the packages under sql.
package seal

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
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

// Sealed is a version together with a private copy of its rows. Providers are loaded from that copy, so they get exactly
// what was digested even if the sources change meanwhile.
type Sealed struct {
	*manifest.Version
	spools map[string]Spool
}

// New reads the sources and makes a version of them. The same rows, schema and key always make the same version.
// It ignores ref.Version, and stores nothing until Save is called. The caller must Close the result.
func New(s store.Store, key manifest.Key, ref record.DatasetRef, sources []Source, progress Progress) (*Sealed, error) {
	return newSalted(s, key, ref, sources, "", progress)
}

// NewLive is like New, for a version that will be updated in place. first and reason go into its manifest.Live.
// The version gets a new name each time, since two histories that start from the same rows must never share a table.
func NewLive(
	s store.Store, key manifest.Key, ref record.DatasetRef, sources []Source, first int64, reason string, progress Progress,
) (*Sealed, error) {
	sealed, err := newSalted(s, key, ref, sources, rand.Text(), progress)
	if err != nil {
		return nil, err
	}
	sealed.Live = &manifest.Live{First: first, At: time.Now().UTC(), Reason: reason}
	for i, from := range sources {
		t := &sealed.Tables[i]
		t.MarksDeadRows = len(t.Key) > 0
		if t.MarksDeadRows && slices.ContainsFunc(t.Columns, func(c value.Column) bool { return c.Name == tree.DiedColumn }) {
			sealed.Close()
			return nil, &source.Error{
				File: "table " + t.Name, Column: tree.DiedColumn, Problem: "Spotcheck adds a column of that name, so rename or exclude this one",
			}
		}
		origin := manifest.Origin{Learned: from.Learned}
		for _, part := range from.Parts() {
			origin.Parts = append(origin.Parts, manifest.Part{Part: part})
		}
		sealed.Live.Origins = append(sealed.Live.Origins, origin)
	}
	return sealed, nil
}

// newSalted makes a version whose name is a keyed digest of the salt, the schema and the rows.
func newSalted(s store.Store, key manifest.Key, ref record.DatasetRef, sources []Source, salt string, progress Progress) (*Sealed, error) {
	ref.Version = ""
	sealed := &Sealed{Version: manifest.New(s, key, ref), spools: map[string]Spool{}}
	name := key.MAC("version")
	name.Write([]byte(salt))
	for _, from := range sources {
		table, err := sealed.read(from, progress)
		if err != nil {
			sealed.Close()
			return nil, fmt.Errorf("table %s: %w", from.Name, err)
		}
		name.Write(key.Derive("table", manifest.TableContext(ref, table.Name, table.Columns)...))
		for _, stored := range slices.Sorted(maps.Keys(table.Labels)) {
			name.Write(key.Derive("label", stored, table.Labels[stored]))
		}
		for _, c := range table.Columns {
			if c.Type.Meaning != (value.Meaning{}) {
				name.Write(key.Derive("meaning", c.Name, fmt.Sprint(c.Type.Meaning)))
			}
		}
		if len(from.Key) > 0 || len(from.Indexes) > 0 {
			name.Write(key.Derive("keys", fmt.Sprint(table.Key, table.Indexes)))
		}
		name.Write(value.Int(table.Rows).Append(nil))
		for _, hashes := range table.Digests {
			name.Write(hashes)
		}
		sealed.Tables = append(sealed.Tables, table)
	}
	err := sealed.learnCollations(sources)
	if err == nil && sealed.Collations != nil {
		err = json.NewEncoder(name).Encode(sealed.Collations)
	}
	if sealed.KeepsMeaning = true; err != nil {
		sealed.Close()
		return nil, err
	}
	sealed.DatasetRef.Version = hex.EncodeToString(name.Sum(nil)[:5])
	for i := range sealed.Tables {
		t := &sealed.Tables[i]
		t.Remote = tree.TableName{Name: t.Name + "_" + sealed.DatasetRef.Version}
		keyDigests(sealed.Version, t, 0)
	}
	return sealed, nil
}

// read spools one source and checks its keys. The table that it returns has plain hashes in place of digests.
func (s *Sealed) read(from Source, progress Progress) (manifest.Table, error) {
	t, spool, err := spoolTable(s.Namespace, from, progress)
	if errors.Is(err, source.ErrRetyped) { // the guess at the types was wrong, and has been corrected
		t, spool, err = spoolTable(s.Namespace, from, progress)
	}
	if err != nil {
		return t, err
	}
	s.spools[t.Name] = spool
	err = applyKeys(&t, from, spool.Rows())
	return t, err
}

// Blocks spools rows that are to be added to a table. It returns their blocks as a table of their own, whose digests are
// those that the blocks will have once added. The caller must Close the spool.
func Blocks(v *manifest.Version, t *manifest.Table, rows value.Stream) (manifest.Table, Spool, error) {
	from := Source{Name: t.Name, Table: &source.Table{Columns: t.Columns, Rows: rows}}
	added, spool, err := spoolTable(v.Namespace, from, func(string, int64) {})
	if err == nil {
		keyDigests(v, &added, len(t.Ends))
	}
	return added, spool, err
}

// keyDigests replaces a table's plain hashes with keyed digests, numbering its blocks from firstBlock.
func keyDigests(v *manifest.Version, t *manifest.Table, firstBlock int) {
	for column, hashes := range t.Digests {
		t.Digests[column] = nil
		for block := range t.Ends {
			digest := v.BlockDigest(t, column, firstBlock+block, hashes[block*sha256.Size:][:sha256.Size])
			t.Digests[column] = append(t.Digests[column], digest...)
		}
	}
}

// Spool returns the private copy of a table.
func (s *Sealed) Spool(t *manifest.Table) Spool { return s.spools[t.Name] }

// Rows is a manifest.Rows that reads the private copy, in the order of ids.
func (s *Sealed) Rows(t *manifest.Table, ids ...int64) value.Stream { return s.Spool(t).Rows(ids...) }

// Close deletes the private copy.
func (s *Sealed) Close() {
	for _, spool := range s.spools {
		spool.Close()
	}
}
