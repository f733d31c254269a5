package verifier

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// A check that is due is owed from the commit on. This file keeps the record of that debt, and holds the
// one way in which the owner can end it: a waiver.

// recall picks up what an earlier process put on record, once.
func (in *inquiry) recall(ctx context.Context) error {
	if in.recalled {
		return nil
	}
	id := in.open.commit.Query.ID()
	second, err := in.book.FindSecond(ctx, id)
	if err != nil {
		return err
	}
	debt, err := in.book.FindDebt(ctx, id)
	if err != nil {
		return err
	}
	in.join(second)
	in.saved, in.check, in.method, in.stop = debt, debt.Check, debt.Method, debt.Stop
	in.audit.Right, in.audit.Rows = debt.Right, debt.Rows
	for _, p := range in.audit.Parties {
		p.Findings = debt.Parties[p.Provider]
	}
	in.owed, err = in.audit.Resume(ctx)
	in.recalled = err == nil
	return err
}

// join makes the provider of the second answer a party.
func (in *inquiry) join(second *record.Second) {
	in.second = second
	if second != nil && second.Answer != nil && len(in.audit.Parties) == 1 {
		in.audit.Parties = append(in.audit.Parties, &audit.Party{Answer: *second.Answer})
	}
}

// Save implements audit.Host. It writes only what has changed.
func (in *inquiry) Save(ctx context.Context) error {
	debt := record.Debt{
		Check: in.check, Method: in.method, Right: in.audit.Right, Rows: in.audit.Rows, Stop: in.stop, Parties: map[string]record.Findings{},
	}
	for _, p := range in.audit.Parties {
		debt.Parties[p.Provider] = p.Findings
	}
	if reflect.DeepEqual(debt, in.saved) {
		return nil
	}
	if err := in.book.SaveDebt(ctx, in.open.commit.Query.ID(), debt); err != nil {
		return err
	}
	in.saved = debt
	in.config.Owed(in.book.Contract)
	return nil
}

// Stopped implements audit.Host. The message changes only with the reason, so a provider cannot churn the record by rewording an error.
func (in *inquiry) Stopped(ctx context.Context, why error) error {
	const longest = 1000
	switch {
	case why == nil:
		in.stop = nil
	case in.stop == nil || in.stop.Reason != classify.Reason(why):
		in.stop = &record.Stop{Reason: classify.Reason(why), Message: value.Clip(oneLine(why), longest)}
		in.log.Info("A check cannot go on, and stays owed", "reason", in.stop.Reason, "problem", in.stop.Message)
	}
	return in.Save(ctx)
}

func oneLine(err error) string { return strings.ReplaceAll(err.Error(), "\n", "; ") }

// ErrNoSuchAudit is a waiver for a case that is not on record.
var ErrNoSuchAudit = errors.New("no such audit is on record")

// Waive gives up a pending check or audit. What it has already proved is still fined. It returns the case's receipt,
// which has no Waiver if the case had ended before.
func (v *Verifier) Waive(ctx context.Context, contract record.Contract, id record.ID, name, reason string) (*record.Receipt, error) {
	if err := v.requireSoundBooks(ctx, contract); err != nil {
		return nil, err
	}
	book := v.Book(contract)
	c, err := book.Find(ctx, id)
	if err != nil || c.Receipt != nil {
		return c.Receipt, err
	}
	if c.Commit == nil {
		return nil, ErrNoSuchAudit
	}
	if _, err := book.Waive(ctx, id, &record.Waiver{Name: name, Reason: reason, At: time.Now().UTC()}); err != nil {
		return nil, err
	}
	open := v.resume(c.Commit)
	open.interrupt()
	return open.await(ctx)
}
