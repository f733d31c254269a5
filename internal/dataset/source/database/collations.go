package database

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// collationRef is a collation at a source.
type collationRef struct {
	// id is its name in a manifest, and sql what follows COLLATE at the source.
	id, sql   string
	isDefault bool
}

// teacher asks one engine about its collations.
type teacher struct {
	// sort returns the statement that ranks some texts, in the order in which they are given.
	sort func(ref collationRef, texts []string) (string, error)
	// defaults lists the collations that queries have whatever their columns.
	defaults func(context.Context, provider.Provider) ([]collationRef, error)
	// finish learns whatever else there is to know.
	finish func(ctx context.Context, p provider.Provider, ref collationRef, c *collation.Collation, trials []string) error
}

var teachers = map[dialect.Name]teacher{dialect.PostgreSQL: postgreSQLTeacher, dialect.MySQL: mySQLTeacher, dialect.MariaDB: mySQLTeacher}

// Collations learns the collations of the table's columns from p. Apart from p and o, its parameters are those of a seal.Teacher.
func (t Table) Collations(
	ctx context.Context, p provider.Provider, o source.Options, l seal.Lesson, note func(string),
) (learned []*collation.Collation, err error) {
	d, err := p.Dialect(ctx)
	teach, hasCollations := teachers[d]
	if err != nil || !hasCollations {
		return nil, err
	}
	refs, err := teach.defaults(ctx, p)
	if err != nil {
		return nil, err
	}
	columns, err := t.columns(ctx, p, d, o)
	if err != nil {
		return nil, err
	}
	for _, c := range columns {
		refs = append(refs, c.collation)
	}
	letters, trials := collation.Alphabet(l.Letters), collation.Trials(l.Values)
	for _, ref := range refs {
		isKnown := func(c *collation.Collation) bool { return c.ID == ref.id }
		if ref.id == "" || slices.ContainsFunc(l.Known, isKnown) || slices.ContainsFunc(learned, isKnown) {
			continue
		}
		c := &collation.Collation{ID: ref.id, IsDefault: ref.isDefault, Casing: collation.Simple, Letters: letters}
		if err = c.Learn(sorterOf(ctx, p, ref, teach.sort), letters, trials); errors.Is(err, collation.ErrUnlearnable) {
			note(fmt.Sprintf(`texts of the collation %s cannot be sorted or compared by < here, but for COLLATE "C": %v`, ref.id, err))
		} else if err != nil {
			return nil, fmt.Errorf("learn the collation %s: %w", ref.id, err)
		}
		if err := teach.finish(ctx, p, ref, c, trials); err != nil {
			return nil, fmt.Errorf("learn the collation %s: %w", ref.id, err)
		}
		learned = append(learned, c)
	}
	return learned, nil
}

func sorterOf(
	ctx context.Context, p provider.Provider, ref collationRef, statement func(collationRef, []string) (string, error),
) collation.Sorter {
	return func(texts []string) (ranks []int, err error) {
		sql, err := statement(ref, texts)
		if err != nil {
			return nil, err
		}
		rows, err := selectExactly(ctx, p, sql, len(texts), value.Bigint)
		for _, row := range rows {
			ranks = append(ranks, int(row[0].Int64()))
		}
		return ranks, err
	}
}

// selectExactly runs a statement that returns so many rows.
func selectExactly(ctx context.Context, p provider.Provider, sql string, rows int, kinds ...value.Kind) ([]value.Row, error) {
	found, err := selectUpTo(ctx, p, sql, rows, kinds...)
	if err == nil && len(found) < rows {
		return nil, &value.MalformedError{Problem: "fewer rows came than were asked for"}
	}
	return found, err
}

func selectUpTo(ctx context.Context, p provider.Provider, sql string, rows int, kinds ...value.Kind) (found []value.Row, err error) {
	columns := make([]value.Column, len(kinds))
	for i, kind := range kinds {
		columns[i].Type = value.Of(kind)
	}
	err = provider.Select(ctx, p, sql, columns)(func(row value.Row) error {
		if found = append(found, slices.Clone(row)); len(found) > rows {
			return &value.MalformedError{Problem: "more rows came than were asked for"}
		}
		return nil
	})
	return found, err
}

func literal(d dialect.Name, text string) (string, error) {
	return d.Render(tree.Constant(tree.Type{Kind: value.Text}, value.String(text)))
}

func rowOf(texts []string) value.Row {
	row := make(value.Row, len(texts))
	for i, text := range texts {
		row[i] = value.String(text)
	}
	return row
}

func characters(letters value.Letters) []string { return strings.Split(string(letters), "") }
