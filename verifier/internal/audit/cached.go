package audit

import (
	"context"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// The cache can clear a party, but never convict one. A party whose answer differs from it is asked for its rows as usual, because
// only a read made after the commit can tell a wrong answer from forged or missing rows.

func (c *Case) extracts() []Extract {
	extracts := make([]Extract, len(c.Plan.Tables))
	for i, use := range c.Plan.Tables {
		extracts[i] = Extract{Version: c.Version.View(), Table: c.table(use), Columns: use.Columns}
	}
	return extracts
}

func (c *Case) answerKey() answerKey {
	return answerKey{c.Version.View(), c.Plan.ForAudit().SQL[dialect.Reference]}
}

// tryCache returns the right answer if the cache shows that every party gave it. Otherwise the case must read the rows itself, and
// other cases that need the same copy wait until it calls LetOthersRead.
func (c *Case) tryCache(ctx context.Context) *record.Result {
	if c.Cache == nil || c.Cache.limit == 0 {
		return nil
	}
	// The wait is limited, so that a provider that holds up the other audit's read soon has this audit's clock running too.
	timeout := time.After(2 * c.Grace())
	for {
		if cached, ok := c.cachedAnswer(ctx); ok {
			right := c.ifAllGave(ctx, cached)
			for _, e := range c.extracts() {
				if right != nil {
					c.Rows += e.Table.Rows
				}
			}
			return right
		}
		var other <-chan struct{}
		if c.LetOthersRead(); c.failed != nil { // the rows are cached, so there is no read to wait for
			return nil
		}
		if c.endRead, other = c.Cache.beginRead(readKey{c.Version.View(), c.Parties[0].Provider}); other == nil {
			return nil
		}
		c.Report("Waiting for rows that another audit is reading.")
		select {
		case <-other:
		case <-timeout:
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}

func (c *Case) cachedAnswer(ctx context.Context) (record.Result, bool) {
	if right, ok := c.Cache.answers.Get(c.answerKey()); ok {
		return right, true
	}
	var tables []*evaluator.Table
	defer func() { closeAll(tables) }()
	for _, wanted := range c.extracts() {
		table, _ := c.Cache.Open(wanted)
		if table == nil {
			return record.Result{}, false
		}
		tables = append(tables, table)
	}
	got := c.evaluate(ctx, c.firstOnAll(tables))
	return got.result, got.err == nil
}

// ifAllGave returns the right answer if every party gave it, and otherwise nil.
func (c *Case) ifAllGave(ctx context.Context, right record.Result) *record.Result {
	if wrong, err := c.differing(ctx, c.Parties, right); err != nil || len(wrong) > 0 {
		return nil
	}
	// The cached query may have named its columns differently, or made something else of them.
	right.Columns, right.Visible, right.Finish = c.Plan.Shape.Columns, c.Plan.Shape.Visible, c.Plan.Shape.Finish
	c.keepAnswer(&right)
	return &right
}

func (c *Case) keepCopy() {
	for i, e := range c.extracts() {
		if c.Cache != nil {
			c.Cache.Keep(e, c.copy.tables[i], e.Table.Rows)
		}
	}
}

// keepAnswer caches the right answer, if it is small enough to be held inline.
func (c *Case) keepAnswer(right *record.Result) {
	const longestKey = 16 << 10
	if key := c.answerKey(); c.Cache != nil && c.Cache.limit > 0 && right != nil && right.Blob == "" && len(key.sql) <= longestKey {
		c.Cache.answers.Add(key, *right)
	}
}
