package mysql

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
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
		case kind == value.Float && (text == "NaN" || strings.HasSuffix(text, "Infinity")):
			return text
		case adapter.HasNUL(text):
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
	name, staged := dialect.MySQL.Quote(table.Name), stagedName(table.Name)
	return m.writing(ctx, func(ctx context.Context, c *connection) error {
		if err := c.lock(ctx, staged); err != nil {
			return err
		}
		if err := c.exec(ctx, "DROP TABLE IF EXISTS "+staged, "CREATE TABLE "+staged+" "+definitionOf(c.flavour.dialect, table),
			"BEGIN"); err != nil {
			return err
		}
		if err := c.insert(ctx, staged, table.Columns, rows); err != nil {
			return err
		}
		return c.exec(ctx, "COMMIT", "ANALYZE TABLE "+staged, "DROP TABLE IF EXISTS "+name, "RENAME TABLE "+staged+" TO "+name,
			"DO RELEASE_ALL_LOCKS()")
	})
}

// lock keeps two managers from filling one table at once.
func (c *connection) lock(ctx context.Context, name string) error {
	taken, err := provider.SelectRow(ctx, c, "SELECT GET_LOCK('"+name+"', 30)", value.Boolean)
	if err == nil && taken[0] != value.Bool(true) {
		return &provider.Error{Fault: provider.Unreachable, Message: "another session is loading the same table"}
	}
	return err
}

func (m mySQL) Drop(ctx context.Context, name string) error {
	return m.writing(ctx, func(ctx context.Context, c *connection) error {
		return c.exec(ctx, "DROP TABLE IF EXISTS "+dialect.MySQL.Quote(name)+", "+stagedName(name))
	})
}

func stagedName(table string) string {
	digest := sha256.Sum256([]byte(table))
	return "spotcheck_loading_" + hex.EncodeToString(digest[:8])
}

// writing makes the session writable for one task. If the task fails its connection is closed, so it never stays writable.
func (m mySQL) writing(ctx context.Context, task func(context.Context, *connection) error) error {
	return m.use(ctx, func(ctx context.Context, c *connection) error {
		if err := c.liftTimeLimit(ctx, true); err != nil {
			return err
		}
		if err := c.exec(ctx, "SET SESSION TRANSACTION READ WRITE"); err != nil {
			return err
		}
		if err := task(ctx, c); err != nil {
			return err
		}
		return c.exec(ctx, "SET SESSION TRANSACTION READ ONLY")
	})
}

func definitionOf(d dialect.Name, table provider.Table) string {
	// Short columns sort and group in memory, but share a row limit that long ones are outside of.
	const longestShort = 255
	room := 7000
	definitions := make([]string, len(table.Columns))
	for i, c := range table.Columns {
		declared, length := c.Type.String(), max(1, int(table.Stats[i].Max))
		short := length <= longestShort && room >= length*utf8.UTFMax
		switch c.Type.Kind {
		case value.Text:
			declared = "LONGTEXT"
			if short {
				declared, room = fmt.Sprintf("VARCHAR(%d)", length), room-length*utf8.UTFMax
			}
		case value.Bytea:
			declared = "LONGBLOB"
			if short {
				declared, room = fmt.Sprintf("VARBINARY(%d)", length), room-length
			}
		case value.UUID:
			declared = "CHAR(36)"
		case value.Timestamp, value.Timestamptz:
			declared = "DATETIME(6)" // TIMESTAMP ends in 2038
		}
		definitions[i] = d.Quote(c.Name) + " " + declared
	}
	for _, column := range table.Indexed {
		definitions = append(definitions, "INDEX ("+d.Quote(column)+")")
	}
	return "(" + strings.Join(definitions, ", ") + ") CHARACTER SET utf8mb4 COLLATE " + d.Collation()
}

func (c *connection) insert(ctx context.Context, table string, columns []value.Column, rows value.Stream) error {
	batchBytes := int(min(512<<10, c.maxPacket/4))
	var batch []byte
	flush := func() error {
		if len(batch) == 0 {
			return nil
		}
		statement := "INSERT INTO " + table + " VALUES " + string(batch[1:])
		batch = batch[:0]
		return c.exec(ctx, statement)
	}
	err := rows(func(row value.Row) error {
		batch = append(batch, ",("...)
		for i, v := range row {
			batch = append(appendValue(batch, columns[i].Type.Kind, v), ',')
		}
		batch[len(batch)-1] = ')'
		if len(batch) < batchBytes {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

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
		return append(hex.AppendEncode(append(sql, "_utf8mb4 X'"...), []byte(v.Text)), '\'')
	}
}
