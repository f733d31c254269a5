package adapter

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Writer is a session inside a write transaction, which holds a lock on the table.
type Writer struct {
	Dialect  dialect.Name
	Capacity Capacity
	provider.Querier
	Exec   func(sql string) error
	Insert func(value.Stream) error
}

// Apply does the work of provider.Provider.Apply. The caller begins and commits the transaction.
func (w Writer) Apply(ctx context.Context, table provider.Table, change provider.Change) error {
	if follows, err := FollowsDeath(ctx, w, w.Dialect, table.Name, change.AfterDeath); !follows {
		return err
	}
	highest, err := provider.SelectRow(ctx, w, HighestID(w.Dialect, table.Name), value.Bigint)
	if err != nil {
		return err
	}
	if change.Rows != nil && highest[0].Int64() == change.After {
		rows, err := w.Capacity.Check(table, change.Rows)
		if err == nil {
			err = w.Insert(rows)
		}
		if err != nil {
			return err
		}
	}
	for sql := range DeathUpdates(w.Dialect, table.Name, change.Deaths) {
		if err := w.Exec(sql); err != nil {
			return err
		}
	}
	return nil
}

// FollowsDeath reports whether a table meets the condition of provider.Change.AfterDeath.
func FollowsDeath(ctx context.Context, q provider.Querier, d dialect.Name, table string, id int64) (bool, error) {
	if id == 0 {
		return true, nil
	}
	sql := fmt.Sprintf("SELECT count(*) FROM %s WHERE %s = %d AND %s < %d", d.Quote(table), tree.IDColumn, id, tree.DiedColumn, tree.NeverDied)
	found, err := provider.SelectRow(ctx, q, sql, value.Bigint)
	return err == nil && found[0].Int64() > 0, err
}

// HasTable reports whether a table can be read.
func HasTable(ctx context.Context, q provider.Querier, d dialect.Name, name string) bool {
	_, err := provider.SelectRow(ctx, q, string(provider.ReadBack)+"SELECT 1 FROM "+d.Quote(name)+" LIMIT 0", value.Bigint)
	return err == nil
}

// QuotedNames returns the columns' names as SQL.
func QuotedNames(d dialect.Name, columns []value.Column) (names []string) {
	for _, c := range columns {
		names = append(names, d.Quote(c.Name))
	}
	return names
}

// HighestID returns a query for a table's highest id.
func HighestID(d dialect.Name, table string) string {
	return "SELECT max(" + tree.IDColumn + ") FROM " + d.Quote(table)
}

const maxIDsPerUpdate = 5000

// DeathUpdates yields the statements that mark rows as dead.
func DeathUpdates(d dialect.Name, table string, deaths []provider.Death) iter.Seq[string] {
	return func(yield func(string) bool) {
		for left := deaths; len(left) > 0; {
			var ids []string
			snapshot := left[0].Snapshot
			for ; len(left) > 0 && left[0].Snapshot == snapshot && len(ids) < maxIDsPerUpdate; left = left[1:] {
				ids = append(ids, strconv.FormatInt(left[0].ID, 10))
			}
			if !yield(fmt.Sprintf("UPDATE %s SET %s = %d WHERE %s IN (%s)",
				d.Quote(table), tree.DiedColumn, snapshot, tree.IDColumn, strings.Join(ids, ","))) {
				return
			}
		}
	}
}

// Erasures returns the statements that do the work of provider.Provider.Erase. They leave alone a row that is not marked as dead.
func Erasures(d dialect.Name, table provider.Table, ids []int64) (statements []string) {
	var cells []string
	for _, c := range table.Columns {
		if c.Name != tree.IDColumn && c.Name != tree.DiedColumn {
			cells = append(cells, d.Quote(c.Name)+" = NULL")
		}
	}
	for some := range slices.Chunk(ids, maxIDsPerUpdate) {
		list := make([]string, len(some))
		for i, id := range some {
			list[i] = strconv.FormatInt(id, 10)
		}
		statements = append(statements, fmt.Sprintf("UPDATE %s SET %s WHERE %s IN (%s) AND %s < %d",
			d.Quote(table.Name), strings.Join(cells, ", "), tree.IDColumn, strings.Join(list, ","), tree.DiedColumn, tree.NeverDied))
	}
	return statements
}
