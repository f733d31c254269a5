package duckdb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Lifetime says how long a table lasts.
type Lifetime string

// A Temporary table goes with its session, and hides a Stored one of the same name.
const (
	Temporary Lifetime = "TEMP TABLE"
	Stored    Lifetime = "TABLE"
	// A View is temporary too, and reads its files for each query.
	View Lifetime = "TEMP VIEW"
)

// Table is a table that is being filled.
type Table struct {
	appender *duckdb.Appender
	columns  []value.Column
	cells    []driver.Value
}

// Create makes an empty table, in place of any of the same name. The caller must Close it.
func (s *Session) Create(ctx context.Context, lifetime Lifetime, name string, columns []value.Column) (*Table, error) {
	definitions := make([]string, len(columns))
	for i, c := range columns {
		definitions[i] = dialect.DuckDB.Quote(c.Name) + " " + declare(c.Type)
	}
	err := s.Exec(ctx, "CREATE OR REPLACE "+string(lifetime)+" "+dialect.DuckDB.Quote(name)+" ("+strings.Join(definitions, ", ")+")")
	if err != nil {
		return nil, err
	}
	if lifetime == Temporary {
		return s.Extend(name, columns)
	}
	return s.appendTo("", name, columns)
}

// Extend opens a temporary table for more rows. The caller must Close it.
func (s *Session) Extend(name string, columns []value.Column) (*Table, error) {
	return s.appendTo("temp", name, columns)
}

// ExtendStored is Extend for a Stored table.
func (s *Session) ExtendStored(name string, columns []value.Column) (*Table, error) {
	return s.appendTo("", name, columns)
}

func (s *Session) appendTo(catalog, name string, columns []value.Column) (*Table, error) {
	appender, err := duckdb.NewAppender(s.conn, catalog, "main", name)
	if err != nil {
		return nil, err
	}
	return &Table{appender: appender, columns: columns, cells: make([]driver.Value, len(columns))}, nil
}

// Append adds a canonical row. It is a value.Sink.
func (t *Table) Append(row value.Row) error {
	for i, c := range t.columns {
		t.cells[i] = toDuckDB(c.Type, row[i])
	}
	return t.appender.AppendRow(t.cells...)
}

// Close makes the rows visible.
func (t *Table) Close() error { return t.appender.Close() }

// Load creates a temporary table and fills it.
func (s *Session) Load(ctx context.Context, name string, columns []value.Column, rows value.Stream) error {
	table, err := s.Create(ctx, Temporary, name, columns)
	if err != nil {
		return err
	}
	return errors.Join(rows(table.Append), table.Close())
}

// FromFiles makes a table or a View of Parquet files, whose columns are in the given order. There may be no files.
func (s *Session) FromFiles(ctx context.Context, lifetime Lifetime, name string, columns []value.Column, paths []string) error {
	outputs, quoted := make([]string, len(columns)), make([]string, len(paths))
	for i, path := range paths {
		quoted[i] = quoteText(path)
	}
	from := " FROM read_parquet([" + strings.Join(quoted, ", ") + "], hive_partitioning = false)"
	for i, c := range columns {
		cell := "#" + strconv.Itoa(i+1)
		if len(paths) == 0 {
			cell, from = "NULL", " WHERE false"
		}
		outputs[i] = cell + "::" + declare(c.Type) + " AS " + dialect.DuckDB.Quote(c.Name)
	}
	return s.Exec(ctx, "CREATE "+string(lifetime)+" "+dialect.DuckDB.Quote(name)+" AS SELECT "+strings.Join(outputs, ", ")+from)
}

func quoteText(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// QueryInPages is Query for a result that may not fit in memory. DuckDB holds a result whole, but it can spill a table.
func (s *Session) QueryInPages(ctx context.Context, sql string, receive value.Receiver) error {
	const pageBytes, firstPage, longestPage, perCell = 8 << 20, 16, 1 << 18, 16
	if err := s.Exec(ctx, "CREATE TEMP TABLE spotcheck_pages AS "+sql); err != nil {
		return err
	}
	var sink value.Sink
	for first, wanted := 0, firstPage; ; {
		rows, bytes := 0, 0
		page := fmt.Sprintf("FROM spotcheck_pages WHERE rowid >= %d AND rowid < %d", first, first+wanted)
		err := s.Query(ctx, page, func(columns []value.Column) (_ value.Sink, err error) {
			if sink == nil {
				sink, err = receive(columns)
			}
			return func(row value.Row) error {
				rows, bytes = rows+1, bytes+row.TextBytes()+perCell*len(row)
				return sink(row)
			}, err
		})
		if err != nil || rows < wanted {
			return err
		}
		first, wanted = first+wanted, max(1, min(4*wanted, longestPage, pageBytes*rows/bytes))
	}
}
