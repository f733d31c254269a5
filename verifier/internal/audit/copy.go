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
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// localCopy holds the columns that the query reads. Its authenticated rows may come from several providers.
type localCopy struct {
	tables []*evaluator.Table
	// blocks has an entry for each table, which is nil unless a party has signed its answer.
	blocks []*blockFile
	// have says which rows of each table have come. missing counts those still to come, of total.
	have           []manifest.IDSet
	missing, total int64
	// broken is set if a row could not be written, so that the copy must be started again.
	broken bool
}

func (c *Case) startCopy() {
	if c.copy != nil && !c.copy.broken {
		return
	}
	c.dropCopy()
	c.copy, c.notBefore = &localCopy{}, map[protocol.CopyKey]time.Time{}
	for _, e := range c.extracts() {
		c.copy.tables, c.copy.have = append(c.copy.tables, e.empty()), append(c.copy.have, manifest.NewIDSet(e.Table.Rows))
		c.copy.total += e.Table.Rows
		var blocks *blockFile
		if c.IsSigned() {
			blocks = newBlockFile(e.Version.Namespace, e.Table, len(e.Columns))
		}
		c.copy.blocks = append(c.copy.blocks, blocks)
	}
	for _, p := range c.Parties {
		p.scans = c.newScans()
	}
	c.copy.missing = c.copy.total
}

// dropCopy frees the rows.
func (c *Case) dropCopy() {
	if c.copy != nil {
		closeAll(c.copy.tables)
		for _, blocks := range c.copy.blocks {
			blocks.close()
		}
		c.copy.broken = true
	}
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
		resumed := time.Now()
		s.Progress = func(rows int) {
			progress()
			c.MakeWay(ctx, time.Since(resumed))
			resumed = time.Now()
			progress() // the pause is not the provider's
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
	fresh := func(sink value.Sink) error {
		keep := c.table(c.Plan.Tables[at]).Bounding(sink)
		return rows(func(row value.Row) error {
			if !c.copy.have[at].Add(row[len(row)-1].Int64()) {
				return nil
			}
			c.copy.missing--
			c.copy.blocks[at].add(row)
			return keep(row)
		})
	}
	if c.tooLarge != nil {
		return fresh(value.Discard)
	}
	failure, unwritten := c.copy.tables[at].Append(fresh)
	if unwritten == nil {
		return failure
	}
	// The space is given back at once, so that audits which each hold part of it cannot wait for each other.
	own := evaluator.SizeOf(c.copy.tables)
	expected := float64(own) * float64(c.copy.total) / float64(c.copy.total-c.copy.missing)
	c.dropCopy()
	if quota, ok := errors.AsType[*scratch.QuotaError](unwritten); ok && (quota.Taken <= own || expected > float64(quota.Quota)) {
		c.tooLarge = fmt.Errorf("its rows alone need over %d MiB of scratch space", quota.Quota>>20)
	}
	return fmt.Errorf("the audit's rows cannot be kept: %w", unwritten)
}
