package replica

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// ErrLost means that a copy lacks one of its tables.
var ErrLost = &reasons.Error{Reason: reasons.CopyBehind, Message: "it has lost a table"}

// Probe asks in one small statement whether the copy has a table, at its snapshot. Its error may be ErrLost or scan.ErrBehind.
func (c Copy) Probe(ctx context.Context, t *manifest.Table) error {
	const limit = 15 * time.Second
	noReply := &provider.Error{Fault: provider.Unreachable, Message: "no reply within " + limit.String()}
	ctx, cancel := context.WithTimeoutCause(ctx, limit, noReply)
	defer cancel()
	_, err := scan.Count(ctx, c.provider, provider.ReadBack, t, tree.Part(tree.Equal, tree.Name(tree.IDColumn), tree.Number(0)))
	// Every engine names a table that it lacks, in whatever language. Any other refusal is some other trouble.
	if isRejected(err) && strings.Contains(err.Error(), t.Remote.Name) {
		return fmt.Errorf("%w: %s: %s", ErrLost, t.Name, err.Error()) // as text, so that it does not count as the provider's failure
	}
	return err
}

// isRejected reports whether a statement was refused, and not for lack of a privilege.
func isRejected(err error) bool {
	return provider.FaultOf(err) == provider.Rejected && !provider.Denied(err)
}

// Diagnose returns ErrLost if a statement on some tables was rejected because one is gone. Otherwise it returns the failure.
func (c Copy) Diagnose(ctx context.Context, failure error, tables []plan.TableUse) error {
	if !isRejected(failure) {
		return failure
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	for _, use := range tables {
		if err := c.Probe(ctx, c.version.Table(use.Name.Name)); errors.Is(err, ErrLost) {
			return err
		}
	}
	return failure
}

// IsBehind reports whether an error says that a copy lacks a snapshot or a table.
func IsBehind(err error) bool { return errors.Is(err, scan.ErrBehind) || errors.Is(err, ErrLost) }

// ProveLogin reads each table's first block, and counts its rows.
func (c Copy) ProveLogin(ctx context.Context) error {
	for i := range c.version.Tables {
		t := &c.version.Tables[i]
		if err := c.requireKnownErasures(ctx, t); err != nil {
			return err
		}
		if err := scan.ReadBackRange(ctx, c.provider, c.version, t, 0, t.FirstID(min(1, len(t.Ends)))-1, func(int64) {}); err != nil {
			return err
		}
		seen, err := scan.Count(ctx, c.provider, provider.ReadBack, t, idsUpTo(t, t.Rows))
		if err != nil {
			return err
		}
		if seen != t.Rows {
			return &record.Tampering{Table: t.Name, Missing: seen < t.Rows, FirstID: 1, LastID: t.Rows, Problem: fmt.Sprintf("it counts %d", seen)}
		}
	}
	return nil
}
