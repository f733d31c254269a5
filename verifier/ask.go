package verifier

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// catchUpWait is how long a query waits for a copy that is behind, if no other can answer.
const catchUpWait = 10 * time.Second

// askInTurn asks each provider until one answers. Those that the state ruled out get another chance if none does, since the state in
// memory may be late, and a copy that is behind soon catches up.
func (v *Verifier) askInTurn(
	ctx context.Context, t *record.Terms, names []string, ask func(name string) (*record.Answer, error),
) (*record.Answer, providerFailures) {
	var failed providerFailures
	for pause, waited := time.Duration(0), time.Duration(0); ; pause = min(2*pause+task.Tick/2, time.Second) {
		var ruledOut providerFailures
		for _, name := range names {
			a, err := ask(name)
			if err == nil {
				return a, failed
			}
			if f := (providerFailure{name, err}); f.inData() != nil { // any other provider would fail too
				return nil, append(failed, f)
			} else if f.isByState() {
				ruledOut = append(ruledOut, f)
			} else {
				failed = append(failed, f)
			}
		}
		isWorthIt := pause == 0 && len(ruledOut) > 0 || waited < catchUpWait && slices.ContainsFunc(ruledOut, providerFailure.isBehind)
		if !isWorthIt || t.Dataset == nil || task.Sleep(ctx, pause) != nil {
			return nil, append(failed, ruledOut...)
		}
		waited, names = waited+pause, nil
		for _, f := range ruledOut {
			names = append(names, f.provider)
		}
		v.lookAgain(ctx, t, names)
	}
}

// lookAgain reads the latest state, and puts back in service each copy that turns out to be behind no longer.
// Whatever fails here is met again when the provider is asked.
func (v *Verifier) lookAgain(ctx context.Context, t *record.Terms, names []string) {
	s, err := v.config.Logs.Of(t.Dataset.Namespace).Latest(ctx)
	if err != nil {
		return
	}
	for _, name := range names {
		link, err := v.config.Directory.Link(ctx, t.Dataset.Namespace, name)
		if err != nil || s.Copy(link.Placement().Key(*t.Dataset)).Status != protocol.Behind {
			continue
		}
		if at, err := v.copyAt(ctx, t, link); err == nil {
			_ = at.Verify(ctx, s)
		}
	}
}

func (v *Verifier) copyAt(ctx context.Context, t *record.Terms, link *links.Link) (replica.Tracked, error) {
	version, err := v.catalogs.version(ctx, t)
	if err != nil {
		return replica.Tracked{}, err
	}
	return link.Copy(v.config.Logs, version), nil
}

// ask sends a query to one provider and stores the answer. First and second requests both use it, so they look alike.
func (v *Verifier) ask(ctx context.Context, q compiled, t *record.Terms, name string, report func(Progress)) (*record.Answer, error) {
	report(Progress{Stage: reasons.Queued, Message: "Waiting for a turn at " + name + "."})
	release, err := v.queries.acquire(ctx, q.query.Contract.Namespace, name)
	if err != nil {
		return nil, err
	}
	release = sync.OnceFunc(release)
	defer release()
	link, err := v.eligible(ctx, q.query.Contract, t, name)
	if err == nil && !q.isCheck { // within a check, a request that is not sent could be held against a provider
		err = v.requireWritable(q.query.Contract)
	}
	if err != nil {
		return nil, err
	}
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	report(Progress{Stage: reasons.Querying, Message: "Waiting for " + name + " to answer."})
	a, err := v.send(ctx, q, t, link, release)
	if errors.As(err, new(*plan.Fault)) && q.isCheck && t.Dataset == nil { // no audit can say what the first answer should have been
		q.plan = q.plan.ForAudit()
		a, err = v.send(ctx, q, t, link, release)
	}
	if err == nil && !q.isCheck {
		if err := v.requireUnerased(ctx, t, link); err != nil {
			return nil, err
		}
	}
	if err == nil {
		return a, nil
	} else if errors.As(err, new(*plan.Fault)) {
		return nil, err
	}
	link.Failed(err)
	if t.Dataset != nil {
		switch at, unopened := v.copyAt(ctx, t, link); {
		case unopened != nil:
		case errors.As(err, new(*record.Tampering)): // it signs for other rows than were published
			err = cmp.Or(at.Spoil(ctx, err), error(&reasons.Error{Reason: reasons.CopyOutOfService, Message: err.Error()}))
		default:
			err = at.NoteIfBehind(ctx, at.Diagnose(ctx, err, q.plan.Tables))
		}
	}
	return nil, requestError{err}
}

// send calls received once the provider has sent its last row, which is before the answer is stored.
func (v *Verifier) send(ctx context.Context, q compiled, t *record.Terms, link *links.Link, received func()) (*record.Answer, error) {
	ctx = provider.WithQueryID(ctx, q.query.SentID())
	dialect, err := link.Dialect(ctx)
	if err != nil {
		return nil, err
	}
	a := &record.Answer{Provider: link.Name, Dialect: dialect, Login: link.Login, Address: link.Address}
	if a.SQL, err = q.sql(dialect); err != nil {
		return nil, err
	}
	if err := requireWithinLimits(ctx, link, a.SQL, q.plan); err != nil {
		return nil, err
	}
	var from provider.Provider = link
	if link.Signer != nil {
		asking := link.Signer.Asking(link, signed.Question{
			ID: q.query.SentID(), Terms: signed.TermsOf(q.query.Contract, link.Name, t), Dialect: dialect,
			Plan: q.plan, SQL: a.SQL, Version: q.version, Ended: received,
		})
		from = asking
		defer func() { a.Signed = asking.Signed }()
	}
	shape := &compare.Shape{}
	rows := func(sink value.Sink) error {
		return from.Query(ctx, a.SQL, func(columns []value.Column) (value.Sink, error) {
			*shape = compare.Native(columns)
			return value.Expect(shape.Columns, sink)(columns)
		})
	}
	if q.plan != nil {
		shape, rows = &q.plan.Shape, scan.Answer(ctx, from, "", q.plan)
	}
	keeper := v.keeper(q.query)
	if q.isCheck {
		keeper = keeper.WithoutQuotas()
	}
	a.Result, err = keeper.Keep(ctx, shape, func(sink value.Sink) error {
		err := rows(sink)
		if err == nil {
			received()
		}
		return err
	})
	return a, err
}
