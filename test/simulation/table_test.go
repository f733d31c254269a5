package simulation

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// The positions of a table's columns. Only one that is updated in place has the last.
const numberAt, idAt, macAt, diedAt = 0, 1, 2, 3

// table is what a provider holds, in the order of its ids. It is never changed, so a standby and a backup can share it.
type table struct {
	columns []value.Column
	rows    []value.Row
	// digest is of everything but the MACs.
	digest [sha256.Size]byte
}

func newTable(columns []value.Column, rows []value.Row) *table {
	text := fmt.Append(nil, columns)
	for _, row := range rows {
		for at, cell := range row {
			if at != macAt {
				text = cell.Append(text)
			}
		}
	}
	return &table{columns, rows, sha256.Sum256(text)}
}

// edited returns the table with a change made to a copy of each row.
func (t *table) edited(edit func(value.Row)) *table {
	rows := make([]value.Row, len(t.rows))
	for i, row := range t.rows {
		rows[i] = slices.Clone(row)
		edit(rows[i])
	}
	return newTable(t.columns, rows)
}

func (t *table) without(id int64) *table {
	return newTable(t.columns, slices.DeleteFunc(slices.Clone(t.rows), func(row value.Row) bool { return row[idAt].Int64() == id }))
}

func (t *table) erased(ids []int64) *table {
	return t.edited(func(row value.Row) {
		if slices.Contains(ids, row[idAt].Int64()) && row[diedAt].Int64() < tree.NeverDied {
			row[numberAt], row[macAt] = value.Value{}, value.Value{}
		}
	})
}

// changed does what provider.Provider.Apply asks for.
func (t *table) changed(change provider.Change, added []value.Row) *table {
	isAwaitedDeath := func(row value.Row) bool {
		return row[idAt].Int64() == change.AfterDeath && row[diedAt].Int64() < tree.NeverDied
	}
	if change.AfterDeath != 0 && !slices.ContainsFunc(t.rows, isAwaitedDeath) {
		return t
	}
	if t.rows[len(t.rows)-1][idAt].Int64() == change.After {
		t = &table{columns: t.columns, rows: slices.Concat(t.rows, added)}
	}
	return t.edited(func(row value.Row) {
		for _, death := range change.Deaths {
			if row[idAt].Int64() == death.ID {
				row[diedAt] = value.Int(death.Snapshot)
			}
		}
	})
}

// evaluator runs the providers' statements in DuckDB, and keeps the replies for all later histories. A table's name and its MACs differ
// in each version, so DuckDB sees one name, and each row's position in place of its MAC.
type evaluator struct {
	session *duckdb.Session
	loaded  [sha256.Size]byte
	replies map[[sha256.Size]byte]reply
}

type reply struct {
	columns []value.Column
	rows    []value.Row
}

// tableOf returns the name of the table that a statement reads, or "".
func tableOf(sql string) string {
	_, rest, found := strings.Cut(sql, `"t_`)
	if !found {
		return ""
	}
	return "t_" + rest[:strings.IndexByte(rest, '"')]
}

// run returns rows that the caller may change.
func (e *evaluator) run(sql string, t *table) (reply, error) {
	const mostReplies = 200_000
	if name := tableOf(sql); name != "" {
		sql = strings.ReplaceAll(sql, name, "t")
	}
	key := sha256.Sum256(append([]byte(servers.WithoutQueryID(sql)), t.digest[:]...))
	kept, found := e.replies[key]
	if !found {
		var err error
		if kept, err = e.compute(sql, t); err != nil {
			return reply{}, err
		}
		if len(e.replies) == mostReplies {
			clear(e.replies)
		}
		e.replies[key] = kept
	}
	r := reply{columns: slices.Clone(kept.columns), rows: make([]value.Row, len(kept.rows))}
	mac := slices.IndexFunc(r.columns, func(c value.Column) bool { return c.Type.Kind == value.Bytea })
	for i, row := range kept.rows {
		if r.rows[i] = slices.Clone(row); mac >= 0 {
			r.rows[i][mac] = t.rows[slices.Index(positions, row[mac])][macAt]
		}
	}
	return r, nil
}

// positions has the stand-in for the MAC of each row.
var positions = func() (all []value.Value) {
	for at := range 256 {
		all = append(all, value.Binary([]byte{byte(at)}))
	}
	return all
}()

func (e *evaluator) compute(sql string, t *table) (r reply, err error) {
	ctx := context.Background()
	if t.rows != nil && e.loaded != t.digest {
		at := 0
		masked := t.edited(func(row value.Row) { row[macAt], at = positions[at], at+1 })
		if err := e.session.Load(ctx, "t", t.columns, value.Rows(masked.rows)); err != nil {
			return r, err
		}
		e.loaded = t.digest
	}
	r.rows, err = value.Collect(func(sink value.Sink) error {
		return e.session.Query(ctx, sql, func(columns []value.Column) (value.Sink, error) {
			r.columns = columns
			return sink, nil
		})
	})
	return r, err
}
