package verifier

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// ErrNoSuchAudit is a waiver for a case that is not on record.
var ErrNoSuchAudit = errors.New("no such audit is on record")

// Waive gives up a pending check or audit, which is the owner's only way to end one. An offence that was already proved is still
// fined. It returns the case's receipt, which has no Waiver if the case had already ended.
func (v *Verifier) Waive(ctx context.Context, contract record.Contract, id record.ID, name, reason string) (*record.Receipt, error) {
	if err := v.requireSoundBooks(ctx, contract); err != nil {
		return nil, err
	}
	c, err := v.Book(contract).Find(ctx, id)
	if err != nil || c.Receipt != nil {
		return c.Receipt, err
	}
	if c.Commit == nil {
		return nil, ErrNoSuchAudit
	}
	claim := claimOf(c.Commit)
	claim.Waiver = &record.Waiver{Name: name, Reason: reason, At: time.Now().UTC()}
	if _, err := v.config.Logs.Of(contract.Namespace).Apply(ctx, claim); err != nil {
		return nil, err
	}
	open := v.resume(c.Commit, false)
	open.interrupt()
	return open.await(ctx)
}
