package publish

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// What a database has when it is first read is what the owner meant to publish. A column or a table that appears later was put there
// by someone who may never have heard of the providers, so it stays home until the spec names it.

// knownNames is the stored list of the columns of a table, or the tables of a schema, that the owner has had a say on.
type knownNames struct {
	// Of says which source they are of.
	Of    string   `json:"of"`
	Names []string `json:"names"`
}

// readKnown returns nil if the source has not been read before.
func (f *Follower) readKnown(ctx context.Context, key, of string) (*knownNames, error) {
	known, err := store.Read[knownNames](ctx, f.config.Store, key)
	if errors.Is(err, store.ErrNotFound) || err == nil && known.Of != of {
		return nil, nil
	}
	return &known, err
}

// consent says which of a table's columns may be read.
type consent struct {
	knownNames
	withheld []string
	// isNews is set if the store has another list.
	isNews bool
}

func (f *Follower) columnsKey(t *table) string {
	return manifest.RecordKey(f.spec.Dataset, "columns."+strings.ToLower(t.Name))
}

func (f *Follower) consentTo(ctx context.Context, v *activeVersion, t *table, p provider.Provider) (*consent, error) {
	all, err := t.Database.ColumnNames(ctx, p, t.Options)
	if err != nil {
		return nil, err
	}
	c := &consent{knownNames: knownNames{Of: t.Database.Name.String()}}
	before, err := f.readKnown(ctx, f.columnsKey(t), c.Of)
	if err != nil {
		return nil, err
	}
	isKnown := func(string) bool { return true }
	if before != nil {
		isKnown = func(name string) bool { return slices.Contains(before.Names, name) }
	} else if published := f.publishedUnlisted(v, t); published != nil {
		isKnown = func(name string) bool {
			return slices.ContainsFunc(published.Columns, func(c value.Column) bool { return strings.EqualFold(published.Label(c), name) })
		}
	}
	for _, name := range all {
		if isKnown(name) || t.Options.Mentions(name, all) {
			c.Names = append(c.Names, name)
		} else {
			c.withheld = append(c.withheld, name)
		}
	}
	c.isNews = before == nil || !slices.Equal(before.Names, c.Names)
	if t.Options.Include != nil { // that says what is meant, so nothing awaits a decision
		c.withheld = nil
	}
	return c, nil
}

// publishedUnlisted returns a table that a format before 7 has, which kept no list of the source's columns. It is nil for any other.
func (f *Follower) publishedUnlisted(v *activeVersion, t *table) (published *manifest.Table) {
	f.locked(func() {
		if v != nil && f.specOf(v.head, t) == t.Spec {
			published = v.head.Table(t.Name)
		}
	})
	return published
}

// restrict makes options take no other columns, not even one that appears while the table is being read.
func (c *consent) restrict(o source.Options) source.Options {
	if o.Include == nil {
		o.Include = append([]string{}, c.Names...)
	}
	return o
}

func (f *Follower) saveConsent(ctx context.Context, r *tableReading) error {
	if r.consent == nil || !r.consent.isNews {
		return nil
	}
	return f.config.Store.Put(ctx, f.columnsKey(r.table), store.JSON(r.consent.knownNames))
}

// MaxTables is the most tables that a dataset may have, with those of its schemas.
const MaxTables = 256

var tableName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,51}$`)

func (s Schema) describe() string {
	return strings.TrimSpace("schema "+s.Like.Database.Name.Schema) + " at " + s.Like.Database.Provider
}

func (f *Follower) schemaKey(s Schema) string {
	return manifest.RecordKey(f.spec.Dataset, fmt.Sprintf("schema.%x", sha256.Sum256([]byte(s.describe())))[:32])
}

// recallSchemas adds the tables of the schemas that have been read before. It asks no database.
func (f *Follower) recallSchemas(ctx context.Context) error {
	for _, g := range f.groups {
		for _, s := range slices.Clone(g.unlisted) {
			known, err := f.readKnown(ctx, f.schemaKey(s), s.describe())
			if err == nil && known != nil {
				err = f.addSchema(g, s, known.Names)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// listSchemas adds the tables of the schemas that are new, and notes those that have appeared in the others.
func (f *Follower) listSchemas(ctx context.Context, g *group, p provider.Provider) error {
	var withheld []string
	for i, s := range slices.Concat(g.listed, g.unlisted) {
		names, err := database.TablesIn(ctx, p, s.Like.Database.Name.Schema)
		if err == nil && i >= len(g.listed) {
			err = f.addNewSchema(ctx, g, s, names)
		}
		if err != nil {
			return err
		}
		for _, name := range names {
			if !slices.Contains(s.Exclude, name) && !slices.ContainsFunc(f.tables(), func(t *table) bool { return s.has(t.Table, name) }) {
				withheld = append(withheld, name)
			}
		}
	}
	f.locked(func() { g.withheld = withheld })
	return nil
}

func (f *Follower) addNewSchema(ctx context.Context, g *group, s Schema, names []string) error {
	if len(names) == 0 {
		return &source.Error{File: s.describe(), Problem: "it has no tables, or does not exist"}
	}
	for _, name := range s.Exclude { // a misspelt one would publish what was to stay private
		if !slices.Contains(names, name) {
			return &source.Error{File: s.describe(), Problem: "exclude lists " + value.Quote(name) + ", but it has only " + source.SomeNames(names)}
		}
	}
	if _, err := f.tablesOf(s, names); err != nil {
		return err
	}
	if err := f.config.Store.Put(ctx, f.schemaKey(s), store.JSON(knownNames{s.describe(), names})); err != nil {
		return err
	}
	return f.addSchema(g, s, names)
}

// has reports whether a table of the dataset is read from one of the schema's.
func (s Schema) has(t Table, name string) bool {
	at := s.Like.Database
	return t.Database != nil && t.Database.Provider == at.Provider && t.Database.Name.Name == name &&
		(t.Database.Name.Schema == at.Name.Schema || t.Database.Name.Schema == "" || at.Name.Schema == "")
}

func (f *Follower) addSchema(g *group, s Schema, names []string) error {
	tables, err := f.tablesOf(s, names)
	if err == nil {
		f.locked(func() {
			g.tables, g.listed = append(g.tables, tables...), append(g.listed, s)
			g.unlisted = slices.DeleteFunc(g.unlisted, func(other Schema) bool { return other.describe() == s.describe() })
		})
	}
	return err
}

// tablesOf returns the tables that a schema adds to the dataset. One that the spec lists by itself is left to that entry.
func (f *Follower) tablesOf(s Schema, names []string) (added []*table, err error) {
	const remedy = ": exclude it, or list it in tables under another name"
	others := f.tables()
	for _, name := range names {
		isNamesake := func(t *table) bool { return strings.EqualFold(t.Name, name) }
		switch {
		case slices.Contains(s.Exclude, name), slices.ContainsFunc(f.spec.Tables, func(t Table) bool { return s.has(t, name) }):
			continue
		case !tableName.MatchString(name):
			return nil, &source.Error{File: s.describe(), Problem: value.Quote(name) + " is not up to 52 letters, digits and underscores" + remedy}
		case slices.ContainsFunc(others, isNamesake), slices.ContainsFunc(added, isNamesake):
			return nil, &source.Error{File: s.describe(), Problem: "the dataset has another table called " + value.Quote(name) + remedy}
		case len(others)+len(added) == MaxTables:
			return nil, &source.Error{File: s.describe(), Problem: fmt.Sprintf("a dataset may have %d tables: exclude some", MaxTables)}
		}
		t, at := s.Like, *s.Like.Database
		t.Name, t.Database, at.Name.Name = name, &at, name
		added = append(added, &table{Table: t})
	}
	return added, nil
}

// names lists the columns that stay home. c may be nil.
func (c *consent) names() []string {
	if c == nil {
		return nil
	}
	return c.withheld
}
