package postgres

import (
	"bufio"
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var capacity = adapter.Capacity{
	Engine: provider.PostgreSQL,
	Name: func(name string) string {
		switch {
		case len(name) > 63:
			return "a name of over 63 bytes: rename the column"
		case strings.Contains(" tableoid xmin cmin xmax cmax ctid ", " "+name+" "):
			return "a column with the name of a system column: change the annotation spotcheck.dev/reload, to have it stored under another"
		}
		return ""
	},
	Cell: func(_ value.Kind, text string) string {
		if strings.ContainsRune(text, 0) {
			return "a NUL byte in text"
		}
		return ""
	},
}

func (p postgres) Load(ctx context.Context, table provider.Table, rows value.Stream) error {
	rows, err := capacity.Check(table, rows)
	if err != nil {
		return err
	}
	name, names := dialect.PostgreSQL.Quote(table.Name), adapter.QuotedNames(dialect.PostgreSQL, table.Columns)
	var definitions []string
	for i, c := range table.Columns {
		definition, at := names[i]+" "+c.Type.String(), i
		if c.Type.Kind == value.Text {
			definition += ` COLLATE "C"`
		}
		if c.Name == tree.IDColumn || c.Name == tree.DiedColumn {
			at = 0 // first is fastest: PostgreSQL decodes a row from its start up to the last column needed
		}
		definitions = slices.Insert(definitions, at, definition)
	}
	create := "DROP TABLE IF EXISTS " + name + "; CREATE TABLE " + name + " (" + strings.Join(definitions, ", ") + ")"
	if table.Grows {
		create += "; " + setReplicaIdentity(table)
	}
	return p.write(ctx, func(ctx context.Context, conn *connection) error {
		if err := conn.setAside(ctx, table); err != nil {
			return err
		}
		if err := conn.exec(ctx, create); err != nil {
			return err
		}
		if err := conn.copyIn(ctx, table, rows, " (FREEZE)"); err != nil {
			return err
		}
		var indexes strings.Builder
		for _, index := range table.Indexes {
			columns := make([]string, len(index))
			for i, at := range index {
				columns[i] = names[at]
			}
			indexes.WriteString("CREATE INDEX ON " + name + " (" + strings.Join(columns, ", ") + "); ")
		}
		// A coarse ANALYZE is enough to plan by, and the provider may make a finer one.
		return conn.exec(ctx, indexes.String()+"SET LOCAL default_statistics_target = 20; ANALYZE "+name)
	})
}

func (c *connection) setAside(ctx context.Context, table provider.Table) error {
	if table.SetAside == "" {
		return nil
	}
	quote := dialect.PostgreSQL.Quote
	isFree, err := provider.SelectRow(ctx, c, "SELECT to_regclass("+nameAsText(table.SetAside)+") IS NULL", value.Boolean)
	if err != nil || isFree[0] != value.Bool(true) {
		return err
	}
	return c.exec(ctx, "ALTER TABLE IF EXISTS "+quote(table.Name)+" RENAME TO "+quote(table.SetAside))
}

func nameAsText(name string) string {
	return "'" + strings.ReplaceAll(dialect.PostgreSQL.Quote(name), "'", "''") + "'"
}

func (p postgres) Apply(ctx context.Context, table provider.Table, change provider.Change) error {
	if len(change.Deaths) > 0 {
		if err := p.ensureReplicaIdentity(ctx, table); err != nil {
			return err
		}
	}
	return p.write(ctx, func(ctx context.Context, conn *connection) error {
		// An advisory lock keeps a second writer out, and unlike LOCK TABLE does not wait for autovacuum.
		if err := conn.exec(ctx, fmt.Sprintf("SELECT pg_advisory_xact_lock(%d)", crc32.ChecksumIEEE([]byte(table.Name)))); err != nil {
			return err
		}
		return adapter.Writer{
			Dialect: dialect.PostgreSQL, Capacity: capacity, Querier: conn,
			Exec:   func(sql string) error { return conn.exec(ctx, sql) },
			Insert: func(rows value.Stream) error { return conn.copyIn(ctx, table, rows, "") },
		}.Apply(ctx, table, change)
	})
}

func (p postgres) Erase(ctx context.Context, table provider.Table, ids []int64) error {
	err := p.write(ctx, func(ctx context.Context, conn *connection) error {
		for _, sql := range adapter.Erasures(dialect.PostgreSQL, table, ids) {
			if err := conn.exec(ctx, sql); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	// The rows' old versions stay in the table's pages until a vacuum, and its values in the statistics. If this one fails, as at a
	// standby, autovacuum does it later.
	_ = p.With(ctx, func(ctx context.Context, conn *connection) error {
		return conn.exec(ctx, "VACUUM (ANALYZE, SKIP_LOCKED, INDEX_CLEANUP ON, TRUNCATE false) "+dialect.PostgreSQL.Quote(table.Name))
	})
	return nil
}

// setReplicaIdentity is needed because PostgreSQL refuses to update a published table that has neither an identity nor a primary key.
func setReplicaIdentity(table provider.Table) string {
	return "ALTER TABLE " + dialect.PostgreSQL.Quote(table.Name) + " REPLICA IDENTITY FULL"
}

// ensureReplicaIdentity mends a table that was loaded without an identity, if its updates are published.
// That locks out readers, so it soon gives up if a long query holds the table, and the follower tries again.
func (p postgres) ensureReplicaIdentity(ctx context.Context, table provider.Table) error {
	return p.write(ctx, func(ctx context.Context, conn *connection) error {
		needed, err := provider.SelectRow(ctx, conn, `SELECT relreplident = 'd' AND EXISTS (
SELECT FROM pg_publication_tables JOIN pg_publication USING (pubname) WHERE tablename = relname AND pubupdate
) FROM pg_class WHERE oid = to_regclass(`+nameAsText(table.Name)+`)`, value.Boolean)
		if err != nil || needed[0] != value.Bool(true) {
			return err
		}
		return conn.exec(ctx, "SET LOCAL lock_timeout = '1s'; "+setReplicaIdentity(table))
	})
}

func (c *connection) copyIn(ctx context.Context, table provider.Table, rows value.Stream, options string) error {
	names := adapter.QuotedNames(dialect.PostgreSQL, table.Columns)
	return adapter.Piped(func(w io.Writer) error { return writeCopy(w, table.Columns, rows) }, func(r io.Reader) error {
		_, err := c.CopyFrom(ctx, r, "COPY "+dialect.PostgreSQL.Quote(table.Name)+" ("+strings.Join(names, ", ")+") FROM STDIN"+options)
		return asTooWide(c.explain(err))
	})
}

// asTooWide turns the server's refusal of a row that does not fit in a page into an UnholdableError.
func asTooWide(err error) error {
	const programLimitExceeded = "54000"
	if codeOf(err) == programLimitExceeded {
		return &provider.UnholdableError{
			Engine: provider.PostgreSQL, Problem: "a row of over 8,160 bytes, counting up to 24 for each text: exclude columns, or split the table",
		}
	}
	return err
}

var copyEscapes = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)

// writeCopy writes COPY's text format.
func writeCopy(w io.Writer, columns []value.Column, rows value.Stream) error {
	out := bufio.NewWriterSize(w, 64<<10)
	escaped := make([]bool, len(columns))
	for i, c := range columns {
		escaped[i] = c.Type.Kind == value.Text || c.Type.Kind == value.Bytea
	}
	var line []byte
	err := rows(func(row value.Row) error {
		line = line[:0]
		for i, v := range row {
			switch {
			case !v.Valid:
				line = append(line, "\\N\t"...)
			case escaped[i]:
				line = append(append(line, copyEscapes.Replace(v.Text)...), '\t')
			case len(v.Text) == 1: // a fast path for the commonest cell
				line = append(line, v.Text[0], '\t')
			default:
				line = append(append(line, v.Text...), '\t')
			}
		}
		line[len(line)-1] = '\n'
		_, err := out.Write(line)
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

func (p postgres) Drop(ctx context.Context, name string) error {
	return p.write(ctx, func(ctx context.Context, conn *connection) error {
		return conn.exec(ctx, "DROP TABLE IF EXISTS "+dialect.PostgreSQL.Quote(name))
	})
}
