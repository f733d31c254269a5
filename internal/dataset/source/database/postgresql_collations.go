package database

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// postgreSQLCollation selects a collationRef of the row l of pg_collation, in the database d.
// Releases differ in where they keep the locale.
const postgreSQLCollation = `CASE WHEN collname <> 'default' THEN collname::text
    WHEN collname = 'default' AND to_jsonb(d) ->> 'datlocprovider' = 'i'
      THEN coalesce(to_jsonb(d) ->> 'datlocale', to_jsonb(d) ->> 'daticulocale') || ' of ICU'
    WHEN collname = 'default'
      THEN concat_ws(' with ', to_jsonb(d) ->> 'datlocale', datcollate, nullif(datctype, datcollate)) || ' of libc' END,
  collnamespace::regnamespace || '.' || quote_ident(collname), collname = 'default'`

func postgreSQLRef(row value.Row) collationRef {
	return collationRef{id: row[0].Text, sql: row[1].Text, isDefault: row[2].Text == "t"}
}

var postgreSQLTeacher = teacher{sort: postgreSQLSort, defaults: postgreSQLDefault, finish: func(
	ctx context.Context, p provider.Provider, ref collationRef, c *collation.Collation, trials []string,
) error {
	if err := learnCasing(ctx, p, ref, c); err != nil {
		return err
	}
	if c.Order == nil && !c.IsUnordered && c.Casing == collation.ASCII {
		c.Letters = ""
	}
	if !ref.isDefault {
		c.Names = []string{ref.id}
		return nil
	}
	return learnNames(ctx, p, c, trials)
}}

// overTexts returns a statement that selects outputs for each of the texts in turn, as x.
func overTexts(ref collationRef, outputs string, texts []string) (string, error) {
	array, err := literal(dialect.PostgreSQL, value.JoinArray(rowOf(texts)))
	return fmt.Sprintf("SELECT %s FROM (SELECT v COLLATE %s AS x, n FROM unnest(%s::text[]) WITH ORDINALITY u (v, n)) t ORDER BY n",
		outputs, ref.sql, array), err
}

func postgreSQLSort(ref collationRef, texts []string) (string, error) {
	return overTexts(ref, "dense_rank() OVER (ORDER BY x)", texts)
}

func postgreSQLRefs(ctx context.Context, p provider.Provider, condition string) (refs []collationRef, err error) {
	const most = 10
	sql := fmt.Sprintf("SELECT %s FROM pg_collation l, pg_database d WHERE datname = current_database() AND collencoding IN (-1, encoding) "+
		"AND (%s) ORDER BY length(collname), collname LIMIT %d", postgreSQLCollation, condition, most)
	rows, err := selectUpTo(ctx, p, sql, most, value.Text, value.Text, value.Text)
	for _, row := range rows {
		refs = append(refs, postgreSQLRef(row))
	}
	return refs, err
}

func postgreSQLDefault(ctx context.Context, p provider.Provider) ([]collationRef, error) {
	return postgreSQLRefs(ctx, p, "collname = 'default'")
}

func learnCasing(ctx context.Context, p provider.Provider, ref collationRef, c *collation.Collation) error {
	classes := make([]string, len(collation.Classes))
	for i, class := range collation.Classes {
		classes[i] = fmt.Sprintf("CASE WHEN x ~ '[[:%s:]]' THEN '%[1]s' END", class)
	}
	if c.IsBlind() { // such a collation takes no regular expression
		classes = []string{"NULL"}
	}
	texts := characters(c.Letters)
	sql, err := overTexts(ref, "lower(x), upper(x), concat_ws(' ', "+strings.Join(classes, ", ")+"), "+
		"initcap(x || 'a'), initcap('a' || x || 'b'), initcap('a' || x || x || 'b')", texts)
	if err != nil {
		return err
	}
	rows, err := selectExactly(ctx, p, sql, len(texts), slices.Repeat([]value.Kind{value.Text}, 6)...)
	if err != nil {
		return err
	}
	letters := make([]collation.Letter, len(rows))
	for i, r := range []rune(c.Letters) {
		row := rows[i]
		letters[i] = collation.Letter{
			Rune: r, Lower: row[0].Text, Upper: row[1].Text, Classes: strings.Fields(row[2].Text),
			Leading: row[3].Text, Between: row[4].Text, TwiceBetween: row[5].Text,
		}
	}
	c.LearnCasing(letters)
	return nil
}

// learnNames finds the named collations of a database's own locale, or of its language, that are the same as its default.
func learnNames(ctx context.Context, p provider.Provider, c *collation.Collation, trials []string) error {
	const locale = `coalesce(to_jsonb(d) ->> 'datlocale', to_jsonb(d) ->> 'daticulocale', datcollate)`
	refs, err := postgreSQLRefs(ctx, p, "collname IN ('und-x-icu', 'unicode', "+locale+", split_part("+locale+", '.', 1), "+
		"replace("+locale+", 'UTF-8', 'utf8'), replace("+locale+", '_', '-') || '-x-icu', substring("+locale+" FROM '^[a-z]+') || '-x-icu')")
	for _, ref := range refs {
		if c.Order == nil || err != nil {
			break
		}
		other := &collation.Collation{Letters: c.Letters}
		sort := sorterOf(ctx, p, ref, postgreSQLSort)
		if err = c.Order.Test(sort, slices.Concat(trials, characters(c.Letters))); errors.Is(err, collation.ErrUnlearnable) {
			err = nil
		} else if err == nil {
			if err = learnCasing(ctx, p, ref, other); other.Casing == c.Casing && other.Turkish == c.Turkish && other.Odd == c.Odd {
				c.Names = append(c.Names, ref.id)
			}
		}
	}
	return err
}
