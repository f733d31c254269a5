package database

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Definition is what PostgreSQL's catalog says of a table that is to be followed through a publication.
type Definition struct {
	OID uint32
	// Digest changes with anything that alters the table's rows, or what they mean, without a word in the log: a rewrite, a partition
	// that is attached, a label that is renamed, or a time outside the publication.
	Digest string
	// obstacle is why the log lacks some of its changes, if it does.
	obstacle string
	// identity lists the columns by which the log names an old row. unlogged lists those that it does not give as they are read.
	identity, unlogged []string
}

// Published is a table and the publication that is said to have it.
type Published struct {
	Table
	Publication string
}

// The row of pg_publication_tables is read as JSON, since releases before 15 lack some of its columns.
const definitions = `WITH members AS MATERIALIZED (
  SELECT pubname, schemaname, tablename, to_jsonb(m) AS member FROM pg_publication_tables m WHERE pubname = ANY (@publications::text[]))
SELECT c.oid,
  md5(concat_ws(';', c.oid, c.relfilenode, c.relreplident, p.xmin, member, columns.digest, identity,
    (SELECT array_agg(objid ORDER BY objid) FROM pg_depend WHERE refclassid = 'pg_publication'::regclass AND refobjid = p.oid),
    (SELECT array_agg(relfilenode ORDER BY oid) FROM pg_partition_tree(c.oid) JOIN pg_class ON oid = relid),
    (SELECT array_agg(e ORDER BY e.oid) FROM pg_enum e WHERE columns.may_have_labels))),
  CASE WHEN p.oid IS NULL THEN 'the publication does not exist'
    WHEN c.relkind NOT IN ('r', 'p') THEN 'it is not a table'
    WHEN c.relkind = 'p' AND NOT p.pubviaroot THEN 'the publication lacks publish_via_partition_root'
    WHEN member IS NULL THEN 'it is not in the publication'
    WHEN NOT (pubinsert AND pubupdate AND pubdelete AND pubtruncate) THEN 'the publication leaves out a kind of change'
    WHEN member ->> 'rowfilter' IS NOT NULL THEN 'the publication leaves out some of its rows'
    WHEN row_security_active(c.oid) THEN 'a row-level policy applies to it'
    WHEN c.relkind = 'r' AND EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid) THEN 'other tables inherit from it' END,
  identity::text, unlogged::text
FROM unnest(@tables::text[], @publications::text[]) WITH ORDINALITY given (name, publication, n)
LEFT JOIN pg_class c ON c.oid = to_regclass(name) LEFT JOIN pg_namespace s ON s.oid = c.relnamespace
LEFT JOIN pg_publication p ON p.pubname = publication
LEFT JOIN members m ON (m.pubname, schemaname, tablename) = (p.pubname, nspname, c.relname)
CROSS JOIN LATERAL (
  SELECT array_agg((attname, attnum, atttypid, atttypmod, attcollation) ORDER BY attnum)::text AS digest,
    bool_or(atttypid >= 16384) AS may_have_labels,
    array_agg(attname ORDER BY attnum) FILTER (WHERE c.relreplident = 'f' OR EXISTS (
      SELECT FROM pg_index WHERE indrelid = c.oid AND indimmediate AND attnum = ANY ((indkey::int2[])[:indnkeyatts - 1])
      AND CASE c.relreplident WHEN 'd' THEN indisprimary WHEN 'i' THEN indisreplident END)) AS identity,
    array_agg(attname) FILTER (WHERE attgenerated <> '' OR NOT jsonb_exists(member -> 'attnames', attname)) AS unlogged
  FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped) columns
ORDER BY n`

// Define describes some tables of a PostgreSQL database, in one statement.
func Define(ctx context.Context, p provider.Provider, tables []Published) ([]Definition, error) {
	names, publications := make([]string, len(tables)), make([]string, len(tables))
	for i, t := range tables {
		names[i], publications[i] = dialect.PostgreSQL.Table(t.Name), t.Publication
	}
	nameList, errNames := literal(dialect.PostgreSQL, value.JoinArray(rowOf(names)))
	publicationList, err := literal(dialect.PostgreSQL, value.JoinArray(rowOf(publications)))
	if err = cmp.Or(errNames, err); err != nil {
		return nil, err
	}
	sql := strings.NewReplacer("@tables", nameList, "@publications", publicationList).Replace(definitions)
	rows, err := selectExactly(ctx, p, sql, len(tables), value.Bigint, value.Text, value.Text, value.Text, value.Text)
	defined := make([]Definition, len(rows))
	for i, row := range rows {
		oid := uint32(row[0].Int64()) //nolint:gosec // it is an oid
		defined[i] = Definition{OID: oid, Digest: row[1].Text + row[2].Text, obstacle: row[2].Text}
		defined[i].identity, defined[i].unlogged = textsOf(row[3]), textsOf(row[4])
	}
	return defined, err
}

func textsOf(array value.Value) (texts []string) {
	elements, _ := value.SplitArray(array.Text) // NULL has none
	for _, element := range elements {
		texts = append(texts, element.Text)
	}
	return texts
}

// Layout turns rows of PostgreSQL's log into those that a read of the table would give.
type Layout struct {
	// Taken names the columns that the options do not leave out, in the table's order.
	Taken []string

	// columns and described have an element for each of those.
	columns   []column
	described []value.Column
}

// Layout describes the table as it is read with some options.
func (t Table) Layout(ctx context.Context, p provider.Provider, o source.Options) (*Layout, error) {
	sql, columns, err := t.selection(ctx, p, o)
	if err != nil {
		return nil, err
	}
	l, excluded := &Layout{}, o.Excluded(fieldsOf(columns))
	return l, p.Query(ctx, sql+" LIMIT 0", func(described []value.Column) (value.Sink, error) {
		for i, c := range columns[:min(len(columns), len(described))] {
			if !excluded[i] {
				l.Taken, l.columns, l.described = append(l.Taken, c.name), append(l.columns, c), append(l.described, described[i])
			}
		}
		return value.Discard, nil
	})
}

// Obstacle says why the log is not enough to follow a table, or is empty. key has the positions of its key among the taken columns.
func (l *Layout) Obstacle(d Definition, key []int) string {
	if d.obstacle != "" {
		return d.obstacle
	}
	for i, c := range l.columns {
		switch {
		case slices.Contains(d.unlogged, c.name):
			return "the publication lacks the column " + value.Quote(c.name) + ", as it does any that is generated"
		case c.cast == "numeric":
			return "the log writes the column " + value.Quote(c.name) + " as money, by the server's locale"
		case (len(key) == 0 || slices.Contains(key, i)) && !slices.Contains(d.identity, c.name):
			return "the log does not say which row a change is to: give it a primary key that is published, or REPLICA IDENTITY FULL"
		}
	}
	return ""
}

// Input returns a source of rows from the log, which have the taken columns.
func (l *Layout) Input(rows []value.Row) source.Input {
	return source.Typed("the log", func(_ context.Context, _ source.Options, _ func(string), receive value.Receiver) error {
		sink, err := retyping(l.columns, receive)(l.described)
		for n := 0; err == nil && n < len(rows); n++ {
			for i, c := range l.columns {
				if c.cast == "text" { // a char(n)
					rows[n][i].Text = strings.TrimRight(rows[n][i].Text, " ")
				}
			}
			err = sink(rows[n])
		}
		return err
	})
}
