package verifier

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// ErrVersionGone is an answer that can no longer be audited, because its rows are no longer kept.
var ErrVersionGone = errors.New("the version that it was answered from has been dropped")

// Unaudited lists a contract's answers that were paid for without an audit, and that no later audit vouches for.
func (v *Verifier) Unaudited(ctx context.Context, contract record.Contract) ([]ledger.Unaudited, error) {
	if err := v.requireSoundBooks(ctx, contract); err != nil {
		return nil, err
	}
	return v.Book(contract).Unaudited(ctx)
}

// Review audits an answer that was paid for without an audit, and returns the receipt. A wrong answer is fined under the terms that it
// was given under, and loses its price. An answer is reviewed only once, however often this is called.
//
// It returns a *Wait while the provider's copy is out of service, so that one alteration is not fined again and again.
func (v *Verifier) Review(ctx context.Context, contract record.Contract, id record.ID) (*record.Receipt, error) {
	if err := v.requireSoundBooks(ctx, contract); err != nil {
		return nil, err
	}
	review, err := v.Book(contract).Find(ctx, id.Review())
	if err != nil || review.Receipt != nil {
		return review.Receipt, err
	}
	if review.Commit == nil {
		if review.Commit, err = v.commitReview(ctx, contract, id); err != nil {
			return nil, err
		}
	}
	return v.resume(review.Commit).await(ctx)
}

func (v *Verifier) commitReview(ctx context.Context, contract record.Contract, id record.ID) (*record.Commit, error) {
	book := v.Book(contract)
	original, err := book.Find(ctx, id)
	if err != nil {
		return nil, err
	}
	c := original.Commit
	if original.Receipt == nil || original.Receipt.Result == nil || original.Receipt.Audit != nil || c.Terms.Dataset == nil {
		return nil, ErrNoSuchAudit
	}
	defer v.pin(&c.Terms)()
	kept, err := manifest.Exists(ctx, v.config.Store, *c.Terms.Dataset)
	if err != nil {
		return nil, err
	}
	if !kept {
		return nil, ErrVersionGone
	}
	link, err := v.config.Directory.Link(ctx, contract.Namespace, c.Answer.Provider)
	if err != nil {
		return nil, err
	}
	if err := v.requireInService(ctx, c.Terms.View(), link); err != nil {
		return nil, &Wait{Reason: classify.Reason(err), Message: link.Name + ": " + err.Error()}
	}
	return book.Commit(ctx, c.Review(time.Now().UTC()))
}
