package verifier

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

var errTimedOut = &reasons.Error{Reason: reasons.Timeout, Message: "it did not answer in time"}

// dispatch gets a query its commit, which holds either an answer or a failure.
func (v *Verifier) dispatch(ctx context.Context, o Order, report func(Progress)) (record.Case, error) {
	if o.Terms == nil {
		return record.Case{}, o.Hold
	}
	v.lastDispatch.Store(time.Now().UnixNano())
	commit := &record.Commit{Query: o.Query, Terms: *o.Terms}
	if o.Interactive {
		commit.Query = o.Query.Named(record.NewName())
		commit.Query.SentAs = uuid.Must(uuid.NewRandomFromReader(rand.Reader)).String() // a simulation replaces that reader
	}
	asking, cancel := ctx, func() {}
	if !o.Deadline.IsZero() {
		// A last try that starts late still gets a second, to learn what is wrong.
		asking, cancel = context.WithTimeoutCause(ctx, max(time.Until(o.Deadline), time.Second), errTimedOut)
	}
	defer cancel()
	plan, err := v.obtainAnswer(asking, commit, o, report)
	if commit.Answer == nil && ctx.Err() != nil {
		return record.Case{}, context.Cause(ctx)
	}
	if err != nil {
		if commit.Failure, err = o.failureOf(err, commit.Failed, time.Now()); err != nil {
			return record.Case{}, err
		}
	}
	// An answer that has arrived is recorded, even if whoever asked has gone.
	return v.commit(context.WithoutCancel(ctx), commit, plan, o.Interactive)
}

// failureOf decides what becomes of a query that obtainAnswer gave err for. It returns either the failure to record, which ends the
// query, or an error, which leaves no record. failed lists the providers that were asked and did not answer.
func (o Order) failureOf(err error, failed []string, now time.Time) (*record.Failure, error) {
	wait, isWait := errors.AsType[*Wait](err)
	_, isStale := errors.AsType[*staleError](err)
	switch {
	case o.Unpublished != nil && namesWhatIsMissing(err):
		return nil, o.Unpublished
	case o.Interactive && isWait && len(failed) > 0: // the providers' accounts must show their failures
		return &record.Failure{Reason: wait.Reason, Message: wait.Message}, nil
	case o.Interactive && isStale:
		return nil, &Wait{Reason: reasons.DataStale, Message: err.Error()}
	case o.Interactive:
		return nil, err
	case isStale:
		return &record.Failure{Reason: reasons.DataStale, Message: err.Error(), Code: notInState}, nil
	case !isWait:
		return &record.Failure{Reason: reasons.InvalidSQL, Message: err.Error()}, nil
	case o.Deadline.IsZero() || now.Before(o.Deadline):
		return nil, wait
	default:
		return &record.Failure{Reason: reasons.Timeout, Message: fmt.Sprintf("No answer within %s: %s", o.Query.Timeout, wait.Message)}, nil
	}
}

func namesWhatIsMissing(err error) bool {
	refusal, ok := errors.AsType[*plan.Refusal](err)
	return ok && (refusal.Code == plan.UndefinedTable || refusal.Code == plan.UndefinedColumn)
}

// obtainAnswer fills in the commit's Answer or its Failure. Otherwise it returns a *plan.Refusal, a *staleError, or a *Wait if it is
// worth trying again. No coin has been drawn yet, so a provider cannot tell whether it will be checked.
func (v *Verifier) obtainAnswer(ctx context.Context, c *record.Commit, o Order, report func(Progress)) (*plan.Plan, error) {
	query, names, err := v.admitFresh(ctx, c, o)
	if err != nil {
		return nil, err
	}
	if c.Terms.Now.IsZero() { // the query does not read the clock
		c.Query.Began = time.Time{}
	}
	v.config.Rand().Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })

	var failed providerFailures
	c.Answer, failed = v.askInTurn(ctx, &c.Terms, names, func(name string) (*record.Answer, error) {
		return v.ask(ctx, query, &c.Terms, name, report)
	})
	if c.Catalog, c.Failed = query.catalog, failed.providersAtFault(); c.Answer != nil {
		c.Coins.Others = slices.DeleteFunc(names, func(name string) bool { return name == c.Answer.Provider })
		return query.plan, nil
	}
	if at := slices.IndexFunc(failed, func(f providerFailure) bool { return f.inData() != nil }); at >= 0 {
		fault := failed[at].inData()
		c.Failure = &record.Failure{Reason: reasons.DataError, Message: fault.Message, Code: fault.Code}
		return nil, nil
	}
	wait := failed.wait("")
	if !failed.final() {
		return nil, wait
	}
	c.Failure = &record.Failure{Reason: wait.Reason, Message: wait.Message}
	return nil, nil
}

// admit compiles a query, and names the providers that may be asked. Its error is a *plan.Refusal or a *Wait.
func (v *Verifier) admit(ctx context.Context, c *record.Commit, why purpose) (query compiled, names []string, err error) {
	var peers []*links.Link
	names = slices.Clone(c.Terms.Providers)
	if c.Terms.Dataset == nil {
		// With no dataset to audit, only a second provider can check an answer.
		var failed providerFailures
		if peers, failed = v.reachable(ctx, c); len(peers) < 2 {
			return query, nil, failed.wait("Two providers must be available. ")
		}
		names = slices.DeleteFunc(names, func(name string) bool {
			return !slices.ContainsFunc(peers, func(peer *links.Link) bool { return peer.Name == name })
		})
	}
	query, err = v.catalogs.compile(ctx, c.Query, &c.Terms, peers, why)
	if err == nil {
		err = v.requireAuditable(ctx, c)
	}
	if refusal, ok := errors.AsType[*plan.Refusal](err); ok {
		return query, nil, refusal
	} else if err != nil {
		return query, nil, &Wait{Reason: classify.Reason(err), Message: err.Error()}
	}
	return query, names, nil
}

func (v *Verifier) reachable(ctx context.Context, c *record.Commit) (peers []*links.Link, failed providerFailures) {
	for _, name := range c.Terms.Providers {
		link, err := v.eligible(ctx, c.Query.Contract, &c.Terms, name)
		if err == nil {
			err = link.Reachable(ctx)
		}
		if err != nil {
			failed = append(failed, providerFailure{name, err})
		} else {
			peers = append(peers, link)
		}
	}
	return peers, failed
}
