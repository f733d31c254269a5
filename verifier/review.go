package verifier

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// ErrVersionGone is an answer that can no longer be audited, because its rows are no longer kept.
var ErrVersionGone = errors.New("the rows that it was answered from have been dropped or erased")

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
// It returns a *Wait while the provider's copy is being mended, so that one alteration is not fined again and again.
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
	return v.resume(review.Commit, false).await(ctx)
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
	s, err := v.config.Logs.Of(contract.Namespace).Latest(ctx)
	if err != nil {
		return nil, err
	}
	isClosed := func(held protocol.Copy) bool { return held.Earliest > c.Terms.Snapshot.Number }
	if !kept || slices.ContainsFunc(s.CopiesOf(*c.Terms.Dataset), isClosed) {
		return nil, ErrVersionGone
	}
	if _, _, err := v.catalogs.recompile(ctx, c); err != nil {
		return nil, err
	}
	review := c.Review(time.Now().UTC())
	review.Committer = string(v.config.Logs.Owner())
	if review.Reviews.OfSpoiledCopy, err = v.isExcused(ctx, c); err != nil {
		return nil, err
	}
	return book.Commit(ctx, review)
}

// isExcused reports whether an answer must be audited without holding its provider's rows against it, since its copy is known
// to be out of service. Its error is a *Wait if the audit needs that copy, and it may yet be mended.
func (v *Verifier) isExcused(ctx context.Context, c *record.Commit) (bool, error) {
	version := *c.Terms.Dataset
	link, err := v.config.Directory.Link(ctx, version.Namespace, c.Answer.Provider)
	if err != nil {
		return false, err
	}
	at, err := v.copyAt(ctx, &c.Terms, link)
	if err != nil {
		return false, err
	}
	log := v.config.Logs.Of(version.Namespace)
	s, err := log.Latest(ctx)
	var found error
	if held := s.Copy(at.Key); err == nil && held.Accepted && !held.NeedsReload() {
		found = at.Verify(ctx, s)
		s, err = log.Latest(ctx)
	}
	refusal := s.Copy(at.Key).Refusal(c.Terms.Snapshot.Number)
	if err != nil || refusal == nil {
		return false, err
	}
	serves := func(other protocol.Copy) bool {
		return other.Status == protocol.Serving && other.Provider != link.Name && slices.Contains(c.Terms.Providers, other.Provider)
	}
	switch current, err := manifest.ReadCurrent(ctx, v.config.Store, version); {
	case err != nil:
		return false, err
	case s.Copy(at.Key).Accepted && (errors.Is(found, scan.ErrBehind) || slices.ContainsFunc(s.CopiesOf(version), serves)):
		return true, nil
	case current.Version == version.Version:
		return false, &Wait{Reason: refusal.Reason, Message: link.Name + ": " + refusal.Message}
	case !s.Copy(at.Key).Accepted:
		return false, ErrVersionGone
	default:
		return true, nil
	}
}

// IsInDoubt reports whether a copy of a version was spoiled, and has given answers that no audit has looked at.
func (v *Verifier) IsInDoubt(ctx context.Context, version record.DatasetRef) (bool, error) {
	s, err := v.config.Logs.Of(version.Namespace).Recent(ctx)
	spoiled := slices.DeleteFunc(s.CopiesOf(version), func(c protocol.Copy) bool { return !c.NeedsReload() && c.Status != protocol.Behind })
	if err != nil || len(spoiled) == 0 {
		return false, err
	}
	inDoubt := func(a ledger.Unaudited) bool {
		return a.Version == version.Version && a.Review == "" &&
			slices.ContainsFunc(spoiled, func(c protocol.Copy) bool { return c.Provider == a.Provider })
	}
	contracts, err := ledger.ContractsIn(ctx, v.config.Store, version.Namespace)
	for _, c := range contracts {
		answers, err := v.Book(c).Unaudited(ctx)
		if err != nil || slices.ContainsFunc(answers, inDoubt) {
			return true, err
		}
	}
	return false, err
}
