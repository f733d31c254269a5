package audit

import (
	"context"
	"slices"
	"time"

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
	return answerKey{c.Version.View(), c.Plan.SQL[dialect.Reference]}
}

// isFresh reports whether no read has begun or failed. After a failed attempt, only a full read ends the audit.
func (c *Case) isFresh() bool {
	isOwed := func(p *Party) bool { return p.Settled() || p.Unfinished > 0 || p.clock != nil && p.clock.contained() }
	return c.copy == nil && !slices.ContainsFunc(c.Parties, isOwed)
}

// tryCache clears every party if the cache shows that all are right. Otherwise the case must read the rows itself, and other cases
// that need the same copy wait until it calls endRead.
func (c *Case) tryCache(ctx context.Context) (cleared bool, endRead func()) {
	endRead = func() {}
	if c.Cache == nil || c.Cache.limit == 0 || !c.isFresh() {
		return false, endRead
	}
	// The wait is limited, so that a provider that holds up the other audit's read soon has this audit's clock running too.
	timeout := time.After(2 * c.grace())
	for {
		if right, ok := c.cachedAnswer(ctx); ok {
			if c.Cached = c.clearBy(ctx, right); c.Cached {
				for _, e := range c.extracts() {
					c.Rows += e.Table.Rows
				}
			}
			return c.Cached, endRead
		}
		end, other := c.Cache.beginRead(readKey{c.Version.View(), c.Parties[0].Provider})
		if end != nil {
			return false, end
		}
		c.Report("Waiting for rows that another audit is reading.")
		select {
		case <-other:
		case <-timeout:
			return false, endRead
		case <-ctx.Done():
			return false, endRead
		}
	}
}

func (c *Case) cachedAnswer(ctx context.Context) (record.Result, bool) {
	if right, ok := c.Cache.answers.Get(c.answerKey()); ok {
		return right, true
	}
	rows, err := c.newRows(ctx)
	if err != nil {
		return record.Result{}, false
	}
	defer rows.Close()
	for _, wanted := range c.extracts() {
		if _, ok := c.Cache.Lend(ctx, rows.Session, wanted); !ok {
			return record.Result{}, false
		}
	}
	first, _ := c.evaluatorsOn(rows)
	got := c.evaluate(ctx, first)
	return got.result, got.err == nil
}

func (c *Case) clearBy(ctx context.Context, right record.Result) bool {
	if wrong, err := c.differing(ctx, c.Parties, right); err != nil || len(wrong) > 0 {
		return false
	}
	right.Columns, right.Visible = c.Plan.Shape.Columns, c.Plan.Shape.Visible // the cached query may have named its columns differently
	c.Right = &right
	for _, p := range c.Parties {
		p.Cleared = true
	}
	c.keepAnswer()
	return true
}

func (c *Case) keepCopy(ctx context.Context) {
	for _, e := range c.extracts() {
		if c.Cache != nil {
			c.Cache.Keep(ctx, c.copy.Session, e, e.Table.Rows)
		}
	}
}

// keepAnswer caches the right answer, if it is small enough to be held inline.
func (c *Case) keepAnswer() {
	const longestKey = 16 << 10
	if key := c.answerKey(); c.Cache != nil && c.Cache.limit > 0 && c.Right != nil && c.Right.Blob == "" && len(key.sql) <= longestKey {
		c.Cache.answers.Add(key, *c.Right)
	}
}
