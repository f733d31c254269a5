package verifier

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Order is a query to run.
type Order struct {
	Query record.Query
	// Terms is nil if there are none yet. Hold then says why.
	Terms *record.Terms
	Hold  *Wait
	// Freshness goes with the terms. It may be nil.
	Freshness Freshness
	// KeepsSnapshot says that the query may read no other snapshot than that of the terms.
	KeepsSnapshot bool
	// Unpublished is set while a newer version of the dataset is being published. A query that names a table or a column
	// which the terms' version lacks then waits for the newer one.
	Unpublished *Wait
	// Deadline is when a query that has no answer fails. The zero time is never.
	Deadline time.Time
	// Restored makes the query take over the case of an earlier one with the same name and spec.
	Restored bool
	// Interactive is for a client that waits on a connection, and can ask again. The verifier names the query, tries it once,
	// and records nothing unless a provider was asked.
	Interactive bool
}

// Wait is why a query cannot be answered yet. Run it again later.
type Wait reasons.Error

func (w *Wait) Error() string { return w.Message }

// Progress is what a query is doing. Commit is nil until its answer is on record.
type Progress struct {
	// Stage is Queued, Querying, Checking, Auditing or CheckBlocked.
	Stage   reasons.Reason
	Message string
	Commit  *record.Commit
}

// Run takes a query from its present step to its receipt. If ctx ends after the commit, the check goes on in the background.
// The error may be a *Wait or, for an Interactive order, a *plan.Refusal.
func (v *Verifier) Run(ctx context.Context, o Order, report func(Progress)) (record.Case, error) {
	if err := v.storeBefore(o, nil); err != nil {
		return record.Case{}, err
	}
	err := v.requireSoundBooks(ctx, o.Query.Contract)
	if gap, ok := errors.AsType[*ledger.Gap](err); ok {
		err = &Wait{Reason: reasons.StoreChanged, Message: "Its contract is stalled: " + gap.Problem + "."}
	}
	if err != nil {
		return record.Case{}, err
	}
	c, err := v.findCase(ctx, o)
	if err == nil && c.Commit == nil {
		defer v.pin(o.Terms)()
		c, err = v.dispatch(ctx, o, report)
	}
	if err != nil {
		return c, v.storeBefore(o, err)
	} else if c.Receipt != nil {
		return c, nil
	}
	open := v.resume(c.Commit, o.Interactive)
	open.follow(report)
	c.Receipt, err = open.await(ctx)
	return c, err
}

// findCase returns what is already on record for an order.
func (v *Verifier) findCase(ctx context.Context, o Order) (record.Case, error) {
	if o.Interactive {
		return record.Case{}, nil
	}
	book := v.Book(o.Query.Contract)
	c, err := book.Find(ctx, o.Query.ID())
	if err == nil && c.Commit == nil && o.Restored {
		return book.FindLike(ctx, o.Query)
	}
	return c, err
}
