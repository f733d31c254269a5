package provider

import (
	"bufio"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/portable"
	"github.com/spotcheck-dev/spotcheck/internal/value"
)

var postgresLimits = limits{
	engine: PostgreSQL,
	name: func(name string) string {
		switch {
		case len(name) > 63:
			return "a name of over 63 bytes"
		case strings.Contains(" tableoid xmin cmin xmax cmax ctid ", " "+name+" "):
			return "a column with the name of a system column"
		}
		return ""
	},
	cell: func(_ value.Kind, text string) string {
		if hasNUL(text) {
			return "a NUL byte in text"
		}
		return ""
	},
}

func (p postgres) Load(ctx context.Context, table Table, rows value.Stream) error {
	rows, err := postgresLimits.check(table, rows)
	if err != nil {
		return err
	}
	quote := portable.PostgreSQL.Quote
	name, definitions := quote(table.Name), make([]string, len(table.Columns))
	for i, c := range table.Columns {
		if definitions[i] = quote(c.Name) + " " + c.Type.String(); c.Type.Kind == value.Text {
			definitions[i] += ` COLLATE "C"`
		}
	}
	return postgresFault(p.with(ctx, func(ctx context.Context, conn postgresConn) error {
		err := conn.exec(ctx, "BEGIN READ WRITE; DROP TABLE IF EXISTS "+name+"; CREATE TABLE "+name+" ("+strings.Join(definitions, ", ")+")")
		if err != nil {
			return err
		}
		err = piped(func(w io.Writer) error { return writeCopy(w, table.Columns, rows) }, func(r io.Reader) error {
			_, err := conn.CopyFrom(ctx, r, "COPY "+name+" FROM STDIN (FREEZE)")
			return err
		})
		if err != nil {
			return err
		}
		var indexes strings.Builder
		for _, column := range table.Indexed {
			indexes.WriteString("CREATE INDEX ON " + name + " (" + quote(column) + "); ")
		}
		// A coarse ANALYZE is enough to plan by until autovacuum makes its own, as it does after any load.
		return conn.exec(ctx, indexes.String()+"SET LOCAL default_statistics_target = 20; ANALYZE "+name+"; COMMIT")
	}))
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
			if !v.Valid {
				v.Text = `\N`
			} else if escaped[i] {
				v.Text = copyEscapes.Replace(v.Text)
			}
			line = append(append(line, v.Text...), '\t')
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

// piped feeds what write writes to read, and returns when both have. Its error is the first cause.
func piped(write func(io.Writer) error, read func(io.Reader) error) error {
	r, w := io.Pipe()
	written := make(chan error, 1)
	go func() {
		err := write(w)
		w.CloseWithError(err)
		written <- err
	}()
	err := read(r)
	_ = r.Close() // always nil
	if cause := <-written; cause != nil && (err == nil || !errors.Is(cause, io.ErrClosedPipe)) {
		return cause
	}
	return err
}

func (p postgres) Drop(ctx context.Context, name string) error {
	return postgresFault(p.with(ctx, func(ctx context.Context, conn postgresConn) error {
		return conn.exec(ctx, "BEGIN READ WRITE; DROP TABLE IF EXISTS "+portable.PostgreSQL.Quote(name)+"; COMMIT")
	}))
}
