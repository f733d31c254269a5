package mysql

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var capacity = adapter.Capacity{
	Engine: provider.MySQL,
	Name: func(name string) string {
		switch {
		case utf8.RuneCountInString(name) > 64:
			return "a name of over 64 characters"
		case strings.ContainsFunc(name, func(r rune) bool { return r > 0xffff }):
			return "a name with a character past U+FFFF"
		}
		return ""
	},
	Cell: func(kind value.Kind, text string) string {
		switch {
		case adapter.IsNonFinite(kind, text):
			return text
		case strings.ContainsRune(text, 0):
			return "a NUL byte in text and still sort it"
		}
		return ""
	},
}

// Load uses many-row INSERTs. LOAD DATA LOCAL is off by default in MySQL 8, turns errors into
// warnings, and lets the server choose what the client reads.
func (m mySQL) Load(ctx context.Context, table provider.Table, rows value.Stream) error {
	rows, err := capacity.Check(table, rows)
	if err != nil {
		return err
	}
	// DDL commits at once in MySQL, so the table is filled under another name.
	staged := stagedName(table.Name)
	return m.writing(ctx, func(ctx context.Context, c *connection) error {
		if err := c.lock(ctx, staged); err != nil {
			return err
		}
		if err := c.create(ctx, staged, table); err != nil {
			return asTooWide(err)
		}
		if err := c.exec(ctx, "BEGIN"); err != nil {
			return err
		}
		if err := c.insert(ctx, staged, table.Columns, rows); err != nil {
			return asTooWide(err)
		}
		if err := c.exec(ctx, "COMMIT", "ANALYZE TABLE "+staged); err != nil {
			return err
		}
		if err := c.putInPlace(ctx, table.Name, table.SetAside); err != nil {
			return err
		}
		return c.exec(ctx, "DO RELEASE_ALL_LOCKS()")
	})
}

// putInPlace gives the staged table its name. One RENAME swaps it with the table that it replaces, so that there is always a table.
func (c *connection) putInPlace(ctx context.Context, table, aside string) error {
	const tableExists = 1050
	name, staged, replaced := dialect.MySQL.Quote(table), stagedName(table), replacedName(table)
	err := c.exec(ctx, "RENAME TABLE "+staged+" TO "+name)
	if errorNumber(err) == tableExists && aside != "" {
		err = c.exec(ctx, "RENAME TABLE "+name+" TO "+dialect.MySQL.Quote(aside)+", "+staged+" TO "+name)
	}
	if errorNumber(err) != tableExists {
		return err
	}
	drop := "DROP TABLE IF EXISTS " + replaced // a load that was cut short may have left one
	return c.exec(ctx, drop, "RENAME TABLE "+name+" TO "+replaced+", "+staged+" TO "+name, drop)
}

func (m mySQL) Apply(ctx context.Context, table provider.Table, change provider.Change) error {
	return m.writing(ctx, func(ctx context.Context, c *connection) error {
		if err := c.lock(ctx, stagedName(table.Name)); err != nil {
			return err
		}
		if err := c.exec(ctx, "BEGIN"); err != nil {
			return err
		}
		err := adapter.Writer{
			Dialect: c.flavour.dialect, Capacity: capacity, Querier: c,
			Exec: func(sql string) error { return c.exec(ctx, sql) },
			Insert: func(rows value.Stream) error {
				return c.insert(ctx, dialect.MySQL.Quote(table.Name), table.Columns, rows)
			},
		}.Apply(ctx, table, change)
		if err != nil {
			return asTooWide(err)
		}
		return c.exec(ctx, "COMMIT", "DO RELEASE_ALL_LOCKS()")
	})
}

func (m mySQL) Erase(ctx context.Context, table provider.Table, ids []int64) error {
	return m.writing(ctx, func(ctx context.Context, c *connection) error {
		return c.exec(ctx, adapter.Erasures(c.flavour.dialect, table, ids)...)
	})
}

// lock keeps two managers from filling one table at once.
func (c *connection) lock(ctx context.Context, name string) error {
	taken, err := provider.SelectRow(ctx, c, "SELECT GET_LOCK('"+name+"', 30)", value.Boolean)
	if err == nil && taken[0] != value.Bool(true) {
		return &provider.Error{Fault: provider.Unreachable, Throttled: true, Message: "another session is loading the same table"}
	}
	return err
}

func (m mySQL) Drop(ctx context.Context, name string) error {
	return m.writing(ctx, func(ctx context.Context, c *connection) error {
		return c.exec(ctx, "DROP TABLE IF EXISTS "+dialect.MySQL.Quote(name)+", "+stagedName(name)+", "+replacedName(name))
	})
}

func stagedName(table string) string {
	digest := sha256.Sum256([]byte(table))
	return "spotcheck_loading_" + hex.EncodeToString(digest[:8])
}

func replacedName(table string) string { return stagedName(table) + "_old" }

// writing makes a session at a primary writable for one job. If that fails its connection is closed, so it never stays writable.
func (m mySQL) writing(ctx context.Context, work job) error {
	const optionPreventsStatement, readOnlyMode = 1290, 1836
	return m.AtPrimary(ctx, guarded(requirePrimary), guarded(func(ctx context.Context, c *connection) error {
		if err := c.liftTimeLimit(ctx, true); err != nil {
			return err
		}
		if err := c.exec(ctx, "SET SESSION TRANSACTION READ WRITE"); err != nil {
			return err
		}
		err := work(ctx, c)
		if number := errorNumber(err); number == optionPreventsStatement || number == readOnlyMode { // as in a failover
			return adapter.ErrReadOnly
		} else if err != nil {
			return err
		}
		return c.exec(ctx, "SET SESSION TRANSACTION READ ONLY")
	}))
}

// requirePrimary asks, and does not wait for a refusal, since a login with many rights may write even to a read-only replica.
func requirePrimary(ctx context.Context, c *connection) error {
	settings, err := provider.SelectRow(ctx, c, "SELECT CONCAT(@@read_only), CONCAT(@@innodb_read_only)", value.Text, value.Text)
	if err == nil && slices.ContainsFunc(settings, func(v value.Value) bool { return v.Text != "0" && v.Text != "OFF" }) {
		return adapter.ErrReadOnly
	}
	return err
}

func (c *connection) insert(ctx context.Context, table string, columns []value.Column, rows value.Stream) error {
	batchBytes, head := int(min(512<<10, c.maxPacket/4)), "INSERT INTO "+table+" VALUES "
	var batch, tuple []byte
	flush := func() error {
		if len(batch) == 0 {
			return nil
		}
		statement := head + string(batch[1:])
		batch = batch[:0]
		return c.exec(ctx, statement)
	}
	var n int64
	err := rows(func(row value.Row) error {
		n++
		tuple = append(tuple[:0], ",("...)
		for i, v := range row {
			tuple = append(appendValue(tuple, columns[i].Type.Kind, v), ',')
		}
		tuple[len(tuple)-1] = ')'
		if size := len(head) + len(tuple); int64(size) >= c.maxPacket {
			return &provider.UnholdableError{
				Engine: provider.MySQL, Row: n, Problem: fmt.Sprintf("a row that takes %d bytes to send: max_allowed_packet is %d", size, c.maxPacket),
			}
		}
		if len(batch)+len(tuple) > batchBytes {
			if err := flush(); err != nil {
				return err
			}
		}
		batch = append(batch, tuple...)
		return nil
	})
	if err != nil {
		return err
	}
	return flush()
}

// textEscapes assumes that sql_mode lacks NO_BACKSLASH_ESCAPES, which sessionSettings ensures.
var textEscapes = strings.NewReplacer(`\`, `\\`, "'", "''")

func appendValue(sql []byte, kind value.Kind, v value.Value) []byte {
	switch {
	case !v.Valid:
		return append(sql, "NULL"...)
	case kind == value.Float:
		return strconv.AppendFloat(sql, v.Float64(), 'e', -1, 64)
	case kind.IsExact(), kind == value.Boolean:
		return append(sql, v.Text...)
	case kind.IsTime():
		return append(append(append(sql, '\''), strings.TrimSuffix(v.Text, "Z")...), '\'')
	case kind == value.Bytea:
		return append(append(append(sql, "X'"...), v.Text[2:]...), '\'')
	default:
		return append(append(append(sql, '\''), textEscapes.Replace(v.Text)...), '\'')
	}
}
