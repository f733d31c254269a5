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

// A check that is due is owed from the moment of the commit. This file loads and saves the record of that debt. It also implements
// waivers, which are the owner's only way to end one.

// loadDebt reads what an earlier process recorded of this case. It does so only once.
func (cr *caseRunner) loadDebt(ctx context.Context) error {
	if cr.debtLoaded {
		return nil
	}
	id := cr.open.commit.Query.ID()
	second, err := cr.book.FindSecond(ctx, id)
	if err != nil {
		return err
	}
	debt, err := cr.book.FindDebt(ctx, id)
	if err != nil {
		return err
	}
	cr.join(second)
	cr.saved, cr.check, cr.method, cr.clockStop = debt, debt.Check, debt.Method, debt.ClockStop
	cr.audit.Right, cr.audit.Rows = debt.Right, debt.Rows
	for _, p := range cr.audit.Parties {
		p.Findings = debt.Parties[p.Provider]
	}
	cr.owed, err = cr.audit.Resume(ctx)
	cr.debtLoaded = err == nil
	return err
}

// join makes the provider of the second answer a party.
func (cr *caseRunner) join(second *record.Second) {
	cr.second = second
	if second != nil && second.Answer != nil && len(cr.audit.Parties) == 1 {
		cr.audit.Parties = append(cr.audit.Parties, &audit.Party{Answer: *second.Answer})
	}
}

// Save implements audit.Host. It writes only what has changed.
func (cr *caseRunner) Save(ctx context.Context) error {
	debt := record.Debt{
		Check: cr.check, Method: cr.method, Right: cr.audit.Right, Rows: cr.audit.Rows, ClockStop: cr.clockStop,
		Parties: map[string]record.Findings{},
	}
	for _, p := range cr.audit.Parties {
		debt.Parties[p.Provider] = p.Findings
	}
	if reflect.DeepEqual(debt, cr.saved) {
		return nil
	}
	if err := cr.book.SaveDebt(ctx, cr.open.commit.Query.ID(), debt); err != nil {
		return err
	}
	cr.saved = debt
	cr.config.Owed(cr.book.Contract)
	return nil
}

// SaveClockStop implements audit.Host. The message changes only when the reason does, so that a provider cannot cause endless writes
// by rewording an error.
func (cr *caseRunner) SaveClockStop(ctx context.Context, why error) error {
	const longest = 1000
	switch {
	case why == nil:
		cr.clockStop = nil
	case cr.clockStop == nil || cr.clockStop.Reason != classify.Reason(why):
		cr.clockStop = &record.ClockStop{Reason: classify.Reason(why), Message: value.Clip(oneLine(why), longest)}
		cr.log.Info("A check cannot go on, and stays owed", "reason", cr.clockStop.Reason, "problem", cr.clockStop.Message)
	}
	return cr.Save(ctx)
}

func oneLine(err error) string { return strings.ReplaceAll(err.Error(), "\n", "; ") }

// ErrNoSuchAudit is a waiver for a case that is not on record.
var ErrNoSuchAudit = errors.New("no such audit is on record")

// Waive gives up a pending check or audit. An offence that was already proved is still fined. It returns the case's receipt, which has
// no Waiver if the case had already ended.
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
