package verifier

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compiler"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Ask is Run for a client that waits on a connection. The query needs no name: it is given one. It is tried once, since the
// client can ask again, and one that is refused leaves no record.
//
// It returns once the commit is durable and any check has its verdict. Its error may be a *compiler.Refusal or a *Wait.
func (v *Verifier) Ask(ctx context.Context, q record.Query, t record.Terms, report func(Progress)) (record.Case, error) {
	if err := v.requireNotStalled(ctx, q.Contract); err != nil {
		return record.Case{}, err
	}
	v.pin(t.Dataset, +1)
	defer v.pin(t.Dataset, -1)
	commit := &record.Commit{Query: q.Named(record.NewName()), Terms: t}
	asking, cancel := context.WithTimeoutCause(ctx, q.Timeout, errTimedOut)
	defer cancel()
	plan, err := v.obtainAnswer(asking, commit, report)
	wait, _ := errors.AsType[*Wait](err)
	switch {
	case commit.Answer == nil && ctx.Err() != nil:
		return record.Case{}, context.Cause(ctx)
	case wait != nil && len(commit.Failed) > 0: // which the providers' accounts must show
		commit.Failure = &record.Failure{Reason: wait.Reason, Message: wait.Message}
	case err != nil:
		return record.Case{}, err
	}

	// An answer that is in hand goes on record, whether or not the client is still there.
	lasting, book := context.WithoutCancel(ctx), v.Book(q.Contract)
	if err := v.drawCoins(lasting, commit, plan); err != nil {
		return record.Case{}, err
	}
	if !commit.CheckDue() {
		if err := book.CommitInBatch(lasting, commit); err != nil {
			return record.Case{}, err
		}
		c := record.Case{Commit: commit, Receipt: commit.OwnReceipt()}
		v.config.Settled(c)
		return c, nil
	}
	if commit, err = book.Commit(lasting, commit); err != nil {
		return record.Case{}, err
	}
	open := v.resume(commit)
	open.follow(report)
	receipt, err := open.await(ctx)
	return record.Case{Commit: commit, Receipt: receipt}, err
}

// Describe compiles a query whose parameters have no values yet. The plan tells of its columns and its parameters.
func (v *Verifier) Describe(ctx context.Context, q record.Query, t record.Terms) (*compiler.Plan, error) {
	query, _, err := v.admit(ctx, &record.Commit{Query: q, Terms: t}, toDescribe)
	return query.plan, err
}

// Tables returns the tables of the terms' dataset. Without a dataset there are none to list.
func (v *Verifier) Tables(ctx context.Context, t record.Terms) ([]dataset.Table, error) {
	if t.Dataset == nil {
		return nil, nil
	}
	version, err := v.catalogs.version(ctx, &t)
	if err != nil {
		return nil, err
	}
	return version.Tables, nil
}

// Tend is for a process that answers clients but runs no controllers, and should be called every few seconds. It reads the books
// of the contracts that it has served, so that it sees others' fines and a changed store, and marks the versions that it is reading.
func (v *Verifier) Tend(ctx context.Context) (err error) {
	v.mu.Lock()
	contracts, versions := slices.Collect(maps.Keys(v.seen)), slices.Collect(maps.Keys(v.dispatching))
	v.mu.Unlock()
	for _, c := range contracts {
		_, _, unread := v.soundStatement(ctx, c)
		err = errors.Join(err, unread)
	}
	for _, version := range versions {
		err = errors.Join(err, version.Used(ctx, v.config.Store))
	}
	return err
}
