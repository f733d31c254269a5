package signer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// This file reads from the database what the signer did not see arrive, as when a table is older than its key.

// survey begins a table's digests afresh: it checks the table's types and ids, and reads which rows are dead.
func (s *Signer) survey(ctx context.Context, t *table, o outline) error {
	engine, err := s.dialect(ctx)
	if err != nil {
		return err
	}
	described, err := provider.Describe(ctx, s.Provider, engine, tree.TableName{Name: o.Name})
	if err != nil {
		return err
	}
	if !isStoredAs(engine, o.stored(), described) {
		return failure(httpapi.Damaged, "table %s has other columns", o.Name)
	}
	from := " FROM " + engine.Quote(o.Name)
	ids, err := provider.SelectRow(ctx, s.Provider,
		fmt.Sprintf("%sSELECT count(*), count(DISTINCT %[2]s), coalesce(min(%[2]s), 1), coalesce(max(%[2]s), 0)%[3]s",
			provider.ReadBack, tree.IDColumn, from), value.Bigint, value.Bigint, value.Bigint, value.Bigint)
	if err != nil {
		return err
	}
	if o.Highest = ids[3].Int64(); ids[0] != ids[3] || ids[1] != ids[3] || ids[2].Int64() != 1 {
		return failure(httpapi.Damaged, "the ids of table %s are not 1 to %d", o.Name, o.Highest)
	}
	var deaths []provider.Death
	if o.MarksDeaths {
		sql := fmt.Sprintf("%sSELECT %s, %s%s WHERE %[3]s IS NULL OR %[3]s <> %[5]d",
			provider.ReadBack, tree.IDColumn, tree.DiedColumn, from, tree.NeverDied)
		err = provider.Select(ctx, s.Provider, sql, []value.Column{idColumn, diedColumn})(func(row value.Row) error {
			death := provider.Death{ID: row[0].Int64(), Snapshot: row[1].Int64()}
			if death.Snapshot < 1 || death.Snapshot > tree.NeverDied {
				return failure(httpapi.Damaged, "row %d of table %s has no proper %s", death.ID, o.Name, tree.DiedColumn)
			}
			deaths = append(deaths, death)
			return nil
		})
	}
	if err == nil {
		err = s.forget(t)
	}
	if err != nil {
		return err
	}
	if len(deaths) > 0 {
		o.LastDeath = attest.InOrder(deaths)[len(deaths)-1].ID
	}
	d := &digests{outline: o}
	d.addDeaths(deaths)
	t.adopt(d)
	return s.save(t, 0, deaths)
}

func isMySQL(engine dialect.Name) bool { return engine == dialect.MySQL || engine == dialect.MariaDB }

// isStoredAs reports whether a table is as a load of some columns would have made it.
func isStoredAs(engine dialect.Name, columns, described []value.Column) bool {
	return len(columns) == len(described) && !slices.ContainsFunc(described, func(found value.Column) bool {
		at := slices.IndexFunc(columns, func(c value.Column) bool { return c.Name == found.Name })
		if at < 0 {
			return true
		}
		want := columns[at].Type
		if isMySQL(engine) {
			want.Kind = plan.HeldByMySQL(want.Kind)
		}
		isTime := want.Kind == value.TimeOfDay && (strings.EqualFold(found.Declared, "time") || found.Declared == "TIME(6)")
		isInstant := engine == dialect.DuckDB && want.Kind == value.Timestamptz && found.Type.Kind == value.Timestamp
		isNumber := want.Kind != value.Numeric || want.Scale == found.Type.Scale && want.Precision > 0
		return (want.Kind != found.Type.Kind || !isNumber) && !isTime && !isInstant
	})
}

// digestBlocks makes the tree have blocks with the given ends from a position on. It reads those that it lacks.
func (s *Signer) digestBlocks(ctx context.Context, t *table, from int, ends []int64) error {
	const blocksAtOnce = 32
	d := t.digests
	for len(ends) > 0 && from < len(d.tree.Blocks()) && d.tree.Blocks()[from].Last == ends[0] {
		from, ends = from+1, ends[1:]
	}
	for some := range slices.Chunk(ends, blocksAtOnce) {
		blocks, err := s.readBlocks(ctx, d.outline, d.tree.EndOf(from), some)
		if err != nil {
			return err
		}
		if from < len(d.tree.Blocks()) {
			d.tree = d.tree.Prefix(from)
		}
		for _, block := range blocks {
			d.tree.Append(block)
		}
		if err := s.save(t, from, nil); err != nil {
			return errors.Join(err, s.forget(t))
		}
		from += len(blocks)
	}
	return nil
}

// digestErased digests again the blocks that have rows which are to count as erased from now on.
func (s *Signer) digestErased(ctx context.Context, t *table, through int64) error {
	d := t.digests
	if through <= d.Erased {
		return nil
	}
	blocks, changed := d.tree.Blocks(), map[int]bool{}
	for id, died := range d.died {
		if died > d.Erased && died <= through {
			changed[sort.Search(len(blocks), func(i int) bool { return blocks[i].Last >= id })] = true
		}
	}
	o, erased := d.outline, attest.Tree{}
	o.Erased = through
	for n, block := range blocks {
		if changed[n] {
			again, err := s.readBlocks(ctx, o, erased.EndOf(n), []int64{block.Last})
			if err != nil {
				return err
			}
			block = again[0]
		}
		erased.Append(block)
	}
	d.outline, d.tree = o, erased
	if err := s.save(t, 0, nil); err != nil {
		return errors.Join(err, s.forget(t))
	}
	return nil
}

// readBlocks digests consecutive blocks that follow an id.
func (s *Signer) readBlocks(ctx context.Context, o outline, after int64, ends []int64) (blocks []attest.Block, err error) {
	cells, last, all := make(value.Columns, len(o.Columns)), ends[len(ends)-1], make([]int, len(o.Columns))
	for i := range all {
		all[i] = i
	}
	if ends[0] == 0 {
		blocks = append(blocks, attest.BlockOf(0, cells))
	}
	damaged := failure(httpapi.Damaged, "table %s lacks or repeats some of the rows %d to %d", o.Name, after+1, last)
	condition := fmt.Sprintf("%[1]s > %[2]d AND %[1]s <= %[3]d", tree.IDColumn, after, last)
	err = s.rowsOf(ctx, provider.ReadBack, o, all, condition)(func(row value.Row) error {
		if after++; row[len(all)].Int64() != after || after > last {
			return damaged
		}
		if cells.Add(row); after == ends[len(blocks)] {
			blocks = append(blocks, attest.BlockOf(after, cells))
			cells.Reset()
		}
		return nil
	})
	if err == nil && len(blocks) < len(ends) {
		err = damaged
	}
	return blocks, err
}

// picked returns some of the table's own columns, and then the id and any mark of death.
func (o outline) picked(positions []int) (columns []value.Column) {
	for _, at := range positions {
		columns = append(columns, o.Columns[at])
	}
	if columns = append(columns, idColumn); o.MarksDeaths {
		return append(columns, diedColumn)
	}
	return columns
}

// rowsOf streams the picked columns of some rows, in the order of their ids. Erased rows are NULL, whatever the database has.
func (s *Signer) rowsOf(ctx context.Context, why provider.Purpose, o outline, positions []int, condition string) value.Stream {
	return func(sink value.Sink) error {
		engine, err := s.dialect(ctx)
		if err != nil {
			return err
		}
		columns := o.picked(positions)
		sql := fmt.Sprintf("%sSELECT %s FROM %s WHERE %s ORDER BY %s",
			why, strings.Join(adapter.QuotedNames(engine, columns), ", "), engine.Quote(o.Name), condition, tree.IDColumn)
		var uuids []int
		for i, c := range columns {
			if c.Type.Kind == value.UUID && isMySQL(engine) { // it compares them as the texts that they are there
				columns[i].Type, uuids = value.Of(value.Text), append(uuids, i)
			}
		}
		return provider.Select(ctx, s.Provider, sql, columns)(func(row value.Row) error {
			for _, at := range uuids {
				if uuid, _ := value.Parse(value.Of(value.UUID), row[at].Text); row[at].Valid && uuid != row[at] {
					return failure(httpapi.Damaged, "column %s of table %s has a text that is no uuid", columns[at].Name, o.Name)
				}
			}
			if died := row[len(row)-1]; o.MarksDeaths && died.Valid && died.Int64() <= o.Erased {
				clear(row[:len(positions)])
			}
			return sink(row)
		})
	}
}
