package verifier

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/formats"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

// writeReceipt decides the case, and returns the stored receipt, which may be another process's. Evidence is written first, so no fine
// lacks it.
func (cr *caseRunner) writeReceipt(ctx context.Context) (*record.Receipt, error) {
	c, parties := cr.open.commit, cr.audit.Parties
	f := findings{Case: cr.current, commit: c, failedSecond: cr.failedSecond}
	for _, p := range parties {
		f.results = append(f.results, p.Result)
	}
	if cr.second != nil {
		f.failedSecond = cr.second.Failed
	}
	receipt, proofs := decide(f)
	receipt.At = time.Now().UTC()
	for i, proof := range proofs {
		if proof == nil {
			continue
		}
		fine, err := cr.fine(ctx, parties[i].Answer, *proof, receipt.At)
		if err != nil {
			return nil, err
		}
		receipt.Charges[i].Fine = fine
	}
	receipt, err := cr.book.Receipt(ctx, c.Query.ID(), receipt)
	if err != nil {
		return nil, err
	}
	cr.logReceipt(receipt)
	cr.forget(ctx)
	return receipt, nil
}

func (cr *caseRunner) logReceipt(r *record.Receipt) {
	first := cr.open.commit.Answer.Provider
	if r.Waiver != nil {
		cr.log.Info("Waived an audit", "provider", first, "waiver", r.Waiver.Name, "reason", r.Waiver.Reason)
	} else if r.Audit != nil {
		cr.log.Info("Finished an audit", "provider", first, "method", r.Audit.Method, "rows", r.Audit.Rows, "verdict", r.Verdict)
	}
	for _, fine := range r.Fines() {
		cr.log.Info("Fined a provider", "provider", fine.Provider, "offence", fine.Offence, "amount", fine.Amount.String(),
			"penalty", fine.Penalty)
	}
}

func (cr *caseRunner) fine(ctx context.Context, a record.Answer, proof record.Proof, at time.Time) (*record.Fine, error) {
	c := cr.open.commit
	uid, _ := c.Asked()
	penalty := c.Query.PenaltyName(a.Provider)
	fine := &record.Fine{
		Penalty: penalty, Query: c.Query.Name, QueryUID: uid, Provider: a.Provider, Offence: proof.Offence, Message: proof.Message,
		Amount: c.Terms.Penalty(), Currency: c.Terms.Currency, At: at, Dataset: c.Terms.Dataset, SentAs: c.Query.SentAs,
		Evidence: results.EvidenceFolder + c.Query.Contract.Namespace + "/" + penalty + "-" + rand.Text(),
	}
	if a.Address == "" {
		if link, err := cr.config.Directory.Link(ctx, c.Query.Contract.Namespace, a.Provider); err == nil {
			a = formats.AnswerWithAddress(a, link.Login, link.Address)
		}
	}
	return fine, cr.writeEvidence(ctx, fine, a, proof)
}
