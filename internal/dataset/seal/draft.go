package seal

import (
	"cmp"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"hash"
	"maps"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Draft is a version to be made.
type Draft struct {
	Store store.Store
	Key   manifest.Key
	// Dataset needs no version.
	Dataset record.DatasetRef
	Entries []Entry
	// Base is the version that tables are kept from, if any are.
	Base *manifest.Version
	// Live is set for a version that will be updated in place. Assemble fills in its At, Follows and Origins.
	Live *manifest.Live
}

// Entry is one table of a draft. It has either Fresh or Kept.
type Entry struct {
	Fresh *Table
	// Kept is a table of the base. Providers that have it need not load it again.
	Kept *manifest.Table
	// Origin is for a version that is updated in place. That of a fresh table needs only its Spec.
	Origin manifest.Origin
	// Teacher is nil unless the source has collations of its own.
	Teacher Teacher
}

// Assemble makes the version, which takes over the fresh tables' rows. It stores nothing, and the caller must Close the result.
//
// The same tables and key always make the same version, unless it is updated in place: two histories must never share a table.
func (d Draft) Assemble() (*Sealed, error) {
	d.Dataset.Version = ""
	sealed := &Sealed{Version: manifest.New(d.Store, d.Key, d.Dataset), spools: map[string]Spool{}}
	sealed.KeepsMeaning = true
	for _, e := range d.Entries {
		if e.Fresh != nil {
			sealed.Tables = append(sealed.Tables, e.Fresh.Table)
			continue
		}
		kept := *e.Kept
		kept.SealedIn, kept.Snapshot, kept.LastAdded, kept.LastRemoved = cmp.Or(kept.SealedIn, d.Base.Version), 0, 0, 0
		sealed.Tables = append(sealed.Tables, kept)
		sealed.KeepsMeaning = sealed.KeepsMeaning && (d.Base.KeepsMeaning || e.Teacher == nil)
	}
	err := sealed.learnCollations(d)
	if err == nil && d.Live != nil {
		err = sealed.makeLive(d)
	}
	if err == nil {
		sealed.DatasetRef.Version, err = d.name(sealed.Collations)
	}
	if err != nil {
		return nil, err
	}
	for i, e := range d.Entries {
		if t := &sealed.Tables[i]; e.Fresh != nil {
			t.Remote = tree.TableName{Name: t.Name + "_" + sealed.DatasetRef.Version}
			keyDigests(sealed.Version, t, 0)
			sealed.spools[t.Name], e.Fresh.spool = e.Fresh.spool, Spool{}
		}
	}
	return sealed, nil
}

func (s *Sealed) makeLive(d Draft) error {
	live := *d.Live
	s.Live, live.At = &live, time.Now().UTC()
	for i, e := range d.Entries {
		switch t := &s.Tables[i]; {
		case e.Fresh == nil:
			live.Follows = d.Base.Version
		case slices.ContainsFunc(t.Columns, func(c value.Column) bool { return c.Name == tree.DiedColumn }):
			return &source.Error{
				File: "table " + t.Name, Column: tree.DiedColumn, Problem: "Spotcheck adds a column of that name, so rename or exclude this one",
			}
		default:
			t.MarksDeadRows, t.ChangedIn, t.ReadIn = true, live.First, live.First
			e.Origin.Learned, e.Origin.Parts = e.Fresh.from.Learned, e.Fresh.from.Parts()
		}
		live.Origins = append(live.Origins, e.Origin)
	}
	return nil
}

// name is a keyed digest of the schema and the rows.
func (d Draft) name(collations []*collation.Collation) (_ string, err error) {
	name := d.Key.MAC("version")
	if d.Live != nil {
		name.Write([]byte(rand.Text()))
	}
	for _, e := range d.Entries {
		if e.Fresh == nil {
			name.Write(d.Key.Derive("kept", e.Kept.Remote.Name))
		} else {
			d.describe(e.Fresh, name)
		}
	}
	if collations != nil {
		err = json.NewEncoder(name).Encode(collations)
	}
	return hex.EncodeToString(name.Sum(nil)[:5]), err
}

func (d Draft) describe(t *Table, to hash.Hash) {
	to.Write(d.Key.Derive("table", manifest.TableContext(d.Dataset, t.Name, t.Columns)...))
	for _, stored := range slices.Sorted(maps.Keys(t.Labels)) {
		to.Write(d.Key.Derive("label", stored, t.Labels[stored]))
	}
	for _, c := range t.Columns {
		if c.Type.Meaning != (value.Meaning{}) {
			to.Write(d.Key.Derive("meaning", c.Name, fmt.Sprint(c.Type.Meaning)))
		}
	}
	if len(t.from.Key) > 0 || len(t.from.Indexes) > 0 {
		to.Write(d.Key.Derive("keys", fmt.Sprint(t.Key, t.Indexes)))
	}
	to.Write(value.Int(t.Rows).Append(nil))
	for _, hashes := range t.Digests {
		to.Write(hashes)
	}
}
