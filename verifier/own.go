package verifier

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// This file is how a caseRunner comes to own its case, and how its events reach the log.

var errNotOwner = errors.New("another process owns the case")

func (cr *caseRunner) id() record.ID { return cr.open.commit.Query.ID() }

func (cr *caseRunner) stateLog() *statelog.Log { return cr.config.Logs.Of(cr.book.Contract.Namespace) }

func claimOf(c *record.Commit) protocol.Claimed {
	return protocol.Claimed{
		Subject: protocol.SubjectOf(c), Providers: []string{c.Answer.Provider}, Committer: protocol.Owner(c.Committer), CommittedAt: c.At,
	}
}

// claim takes the case, or fails with errNotOwner. A case that this process committed is its own, and needs no record yet.
func (cr *caseRunner) claim(ctx context.Context) error {
	cr.current, cr.todo, cr.unwritten = nil, nil, nil
	s, err := cr.stateLog().Recent(ctx)
	if err != nil {
		return err
	}
	// In Sample mode only an audit that could not be finished has a second answer.
	if cr.second == nil && (cr.open.commit.Terms.Mode != record.Sample || s.Cases[cr.id()] != nil) {
		second, err := cr.book.FindSecond(ctx, cr.id())
		if err != nil {
			return err
		}
		cr.setSecond(second)
	}
	claim := claimOf(cr.open.commit)
	for _, p := range cr.audit.Parties[1:] {
		claim.Providers = append(claim.Providers, p.Provider)
	}
	if s.Cases[cr.id()] == nil && claim.Committer == cr.config.Logs.Owner() {
		cr.note(claim)
	} else if err := cr.Record(ctx, claim); err != nil {
		return err
	}
	cr.audit.Rows = max(cr.audit.Rows, cr.current.Rows)
	return cr.pauseAfterCrashes(ctx)
}

// setSecond takes the record of the second answer, which may be nil.
func (cr *caseRunner) setSecond(second *record.Second) {
	if cr.second = second; second != nil && second.Answer != nil {
		cr.audit.Parties = append(cr.audit.Parties, &audit.Party{Answer: *second.Answer})
	}
}

// pauseAfterCrashes slows down a case whose reads have killed one manager after another.
func (cr *caseRunner) pauseAfterCrashes(ctx context.Context) error {
	const longest = protocol.Lease / 2
	for _, p := range cr.current.Parties {
		if p.Crashes > 1 && cr.current.Stage != protocol.Closed {
			return task.Sleep(ctx, min(time.Duration(p.Crashes-1)*time.Second, longest))
		}
	}
	return nil
}

// note steps the case in memory. The event is written with the next one that is recorded, or never, if the receipt comes first.
// It is only for events that do not concern a copy, and that a successor would arrive at again.
func (cr *caseRunner) note(change protocol.Change) {
	var s protocol.State
	if cr.current != nil {
		s.Cases = map[record.ID]*protocol.Case{cr.id(): cr.current}
	}
	s, effects := protocol.Step(s, protocol.Event{Change: change, By: cr.config.Logs.Owner(), At: time.Now().UTC()})
	cr.unwritten = append(cr.unwritten, change)
	cr.advance(s.Cases[cr.id()], effects)
}

// Record implements audit.Host. It fails with errNotOwner if the case has passed to another process.
func (cr *caseRunner) Record(ctx context.Context, change protocol.Change) error {
	after, err := cr.stateLog().Apply(ctx, append(slices.Clip(cr.unwritten), change)...)
	if err != nil {
		return err
	}
	cr.unwritten = nil
	if slices.Contains(after.Effects, protocol.Effect{Kind: protocol.Yield}) {
		cr.todo = after.Effects
		return errNotOwner
	}
	cr.advance(after.Cases[cr.id()], after.Effects)
	return nil
}

func (cr *caseRunner) advance(c *protocol.Case, effects []protocol.Effect) {
	if cr.current = c; len(effects) > 0 {
		cr.todo = effects
	}
}

// Current implements audit.Host.
func (cr *caseRunner) Current() *protocol.Case { return cr.current }

// keepLease renews this process's lease until ctx ends. It ends the attempt if the case passes to another process, as by a waiver.
func (cr *caseRunner) keepLease(ctx context.Context) {
	me := cr.config.Logs.Owner()
	for task.Sleep(ctx, protocol.Lease/10) == nil {
		s, err := cr.stateLog().Recent(ctx)
		switch c := s.Cases[cr.id()]; {
		case err != nil:
		case c != nil && c.Owner != me:
			cr.open.interrupt()
		case time.Until(s.Leases[me]) < protocol.Lease*7/10:
			_, _ = cr.stateLog().Apply(ctx, protocol.Renewed{}) // the next tick tries again
		}
	}
}

// forget takes a case that has a receipt out of the state, which ends any containment.
func (cr *caseRunner) forget(ctx context.Context) {
	if s, err := cr.stateLog().Recent(ctx); err == nil && s.Cases[cr.id()] != nil {
		_, _ = cr.stateLog().Apply(ctx, protocol.Recorded{Case: cr.id()}) // if this fails, the next statement of the books does it
	}
}

// forgetEnded does what forget does for the cases of a contract that are no longer open, as after a crash.
func (v *Verifier) forgetEnded(ctx context.Context, s protocol.State, contract record.Contract, open []ledger.Pending) error {
	ended := maps.Clone(s.Cases)
	for _, p := range open {
		delete(ended, p.Commit.Query.ID())
	}
	for _, id := range slices.Sorted(maps.Keys(ended)) {
		if ended[id].Contract != contract {
			continue
		}
		c, err := v.Book(contract).Find(ctx, id)
		if err == nil && (c.Commit == nil || c.Receipt != nil) {
			_, err = v.config.Logs.Of(contract.Namespace).Apply(ctx, protocol.Recorded{Case: id})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
