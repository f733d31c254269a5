package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// localCopy holds the columns that the query reads, in the reference engine. Its authenticated rows may come from several providers.
type localCopy struct {
	*Rows
	tables []copiedTable
	// missing counts the rows still to come, of total.
	missing, total int64
	// broken is set if the engine failed to take a row, so that the copy must be started again.
	broken bool
}

type copiedTable struct {
	columns []value.Column
	have    manifest.IDSet
}

func (c *Case) startCopy(ctx context.Context) error {
	if c.copy != nil && !c.copy.broken {
		return nil
	}
	if c.copy != nil {
		c.copy.Close()
	}
	rows, err := c.newRows(ctx)
	if err != nil {
		c.copy = nil
		return err
	}
	c.copy, c.notBefore = &localCopy{Rows: rows, broken: true}, map[protocol.CopyKey]time.Time{}
	// All the space is reserved at once, so that two audits cannot deadlock, each holding part of it.
	var bytes int64
	for _, use := range c.Plan.Tables {
		bytes += Extract{Table: c.table(use), Columns: use.Columns}.bytes(c.table(use).Rows)
	}
	if err := rows.room.Reserve(bytes); err != nil {
		return err
	}
	for _, use := range c.Plan.Tables {
		t := c.table(use)
		if err := rows.load(ctx, t, use.Columns, value.Rows(nil)); err != nil {
			return err
		}
		c.copy.tables = append(c.copy.tables, copiedTable{t.Bounded(use.Columns), manifest.NewIDSet(t.Rows)})
		c.copy.total += t.Rows
	}
	for _, p := range c.Parties {
		p.scans = c.newScans()
	}
	c.copy.missing, c.copy.broken = c.copy.total, false
	return nil
}

func (c *Case) newScans() []*scan.Scan {
	scans := make([]*scan.Scan, len(c.Plan.Tables))
	for i, use := range c.Plan.Tables {
		scans[i] = scan.New(c.Version, c.table(use), slices.Clone(use.Columns))
	}
	return scans
}

// read continues one provider's scans, and keeps the rows that the local copy lacks. From a copy that is behind it reads all there is.
func (c *Case) read(ctx context.Context, from *links.Link, scans []*scan.Scan, progress func()) (behind error) {
	for i, s := range scans {
		s.Progress = func(rows int) {
			progress()
			c.Rows += int64(rows)
			c.Report(fmt.Sprintf("Auditing %s: %d of %d rows are authenticated.", from.Name, c.copy.total-c.copy.missing, c.copy.total))
		}
		err := c.extend(i, func(sink value.Sink) error { return s.Run(ctx, from, provider.Audit, sink) })
		if errors.Is(err, scan.ErrBehind) {
			behind = err
		} else if err != nil {
			return err
		}
	}
	return behind
}

// extend adds authenticated rows, each with its id last, to the plan's table at a position.
func (c *Case) extend(at int, rows value.Stream) error {
	use, copied := c.Plan.Tables[at], c.copy.tables[at]
	table, err := c.copy.Extend(use.Remote.Name, copied.columns)
	if err != nil {
		return err
	}
	var refused error
	keep := c.table(use).Bounding(table.Append)
	err = rows(func(row value.Row) error {
		if refused == nil && copied.have.Add(row[len(row)-1].Int64()) {
			c.copy.missing--
			refused = keep(row)
		}
		return refused
	})
	if refused = errors.Join(refused, table.Close()); refused != nil {
		c.copy.broken = true
		return fmt.Errorf("the reference engine cannot hold the audit's rows: %w", refused)
	}
	return err
}
