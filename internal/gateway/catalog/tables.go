package catalog

import (
	"crypto/sha256"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Tables is what the catalogue shows of a contract's tables. It never changes, so sessions can share one.
type Tables struct {
	Facts  []*facts
	Digest [sha256.Size]byte
}

// Each table's OID is followed by room for the OIDs of its indexes and constraints.
const firstOID, oidsPerTable = 16384, 10_000

// relation is a published table, with what its source says of it.
type relation struct {
	*manifest.Table
	about source.About
	// aboutColumns has an entry for each of the published columns.
	aboutColumns []source.AboutColumn
	oid          int
	indexes      []index
}

type index struct {
	name    string
	columns []int
	// kind is that of its constraint, p or u. It is empty if it has none.
	kind string
}

// TablesOf describes some tables. A constraint is left out unless all of its columns are published.
func TablesOf(tables []manifest.Table, abouts manifest.Abouts) *Tables {
	relations := make([]relation, len(tables))
	for i := range tables {
		relations[i] = newRelation(&tables[i], abouts[tables[i].Name], firstOID+oidsPerTable*i)
	}
	names := &facts{Name: "table_facts", Columns: "id name quoted row_count comment"}
	columns := &facts{Name: "column_facts", Columns: "table_id number name type_id modifier not_null comment"}
	indexes := &facts{Name: "index_facts", Columns: "id table_id name numbers quoted kind"}
	references := &facts{Name: "reference_facts", Columns: "id table_id name numbers quoted target_id target_numbers target_quoted index_id"}
	for _, r := range relations {
		names.add(number(r.oid), r.Name, quoted(r.Name), number(r.Alive()), r.about.Comment)
		r.addColumns(columns)
		for n, index := range r.indexes {
			numbers, list := r.written(index.columns)
			indexes.add(number(r.oid+n+1), number(r.oid), index.name, numbers, list, index.kind)
		}
		r.addReferences(references, relations)
	}
	described, all := &Tables{Facts: []*facts{names, columns, indexes, references}}, value.Row{}
	for _, f := range described.Facts {
		all = append(all, value.String(string(f.Cells)))
	}
	described.Digest = sha256.Sum256(all.Append(nil))
	return described
}

func newRelation(t *manifest.Table, about source.About, oid int) relation {
	r := relation{Table: t, about: about, oid: oid}
	for _, c := range t.Columns {
		r.aboutColumns = append(r.aboutColumns, r.aboutColumn(t.Label(c)))
	}
	r.indexes = r.listIndexes()
	return r
}

func (r relation) aboutColumn(label string) source.AboutColumn {
	for _, matches := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		if found := slices.IndexFunc(r.about.Columns, func(c source.AboutColumn) bool { return matches(c.Published, label) }); found >= 0 {
			return r.about.Columns[found]
		}
	}
	return source.AboutColumn{}
}

// positions finds columns by their source's names. It returns nil if one is not published.
func (r relation) positions(names []string) (found []int) {
	for _, name := range names {
		for at, c := range r.aboutColumns {
			if c.Name == name {
				found = append(found, at)
			}
		}
	}
	if len(found) != len(names) {
		return nil
	}
	return found
}

// written lists columns by their numbers, and by their names.
func (r relation) written(columns []int) (numbers, names string) {
	var numbered, named []string
	for _, at := range columns {
		numbered, named = append(numbered, number(at+1)), append(named, quoted(r.Label(r.Columns[at])))
	}
	return strings.Join(numbered, " "), strings.Join(named, ", ")
}

func (r relation) listIndexes() (indexes []index) {
	if len(r.Key) > 0 {
		indexes = append(indexes, index{r.Name + "_pkey", r.Key, "p"})
	}
	for _, c := range r.about.Constraints {
		if columns := r.positions(c.Columns); c.Target == "" && columns != nil && !slices.Equal(columns, r.Key) {
			indexes = append(indexes, index{c.Name, columns, "u"})
		}
	}
	for _, columns := range r.Indexes {
		words := []string{r.Name}
		for _, at := range columns {
			words = append(words, r.Label(r.Columns[at]))
		}
		indexes = append(indexes, index{strings.Join(words, "_") + "_idx", columns, ""})
	}
	return indexes
}

func (r relation) addColumns(to *facts) {
	for at, c := range r.Columns {
		described, about := pgtypes.ColumnOf(c), r.aboutColumns[at]
		to.add(number(r.oid), number(at+1), r.Label(c), number(described.OID), number(described.Modifier),
			strconv.FormatBool(about.NotNull || slices.Contains(r.Key, at)), about.Comment)
	}
}

func (r relation) addReferences(to *facts, all []relation) {
	for n, c := range r.about.Constraints {
		at := slices.IndexFunc(all, func(other relation) bool { return other.about.ID == c.Target })
		if c.Target == "" || at < 0 {
			continue
		}
		target := all[at]
		own, theirs := r.positions(c.Columns), target.positions(c.TargetColumns)
		key := slices.IndexFunc(target.indexes, func(i index) bool {
			return i.kind != "" && slices.Equal(slices.Sorted(slices.Values(i.columns)), slices.Sorted(slices.Values(theirs)))
		})
		if own != nil && key >= 0 {
			numbers, names := r.written(own)
			targetNumbers, targetNames := target.written(theirs)
			to.add(number(r.oid+len(r.indexes)+n+1), number(r.oid), c.Name, numbers, names, number(target.oid), targetNumbers, targetNames,
				number(target.oid+key+1))
		}
	}
}
