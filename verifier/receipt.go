package verifier

import (
	"context"
	"crypto/rand"
	"io"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compiler"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

// writeReceipt decides the case, and returns the receipt that stands. Evidence is written first, so no fine lacks it.
func (in *inquiry) writeReceipt(ctx context.Context, end ending) (*record.Receipt, error) {
	if err := in.audit.SpoilTampered(ctx); err != nil {
		return nil, err
	}
	c, parties := in.open.commit, in.audit.Parties
	f := findings{commit: c, check: in.check, parties: parties, right: in.audit.Right, failedSecond: in.failedSecond, ending: end}
	if in.second != nil {
		f.failedSecond = in.second.Failed
	}
	if in.method != "" {
		f.audit = &record.Audit{Method: in.method, Rows: in.audit.Rows, Cached: in.audit.Cached}
	}
	receipt, proofs := decide(f)
	receipt.At = time.Now().UTC()
	for i, proof := range proofs {
		if proof == nil {
			continue
		}
		fine, err := in.fine(ctx, parties[i].Answer, *proof, receipt.At)
		if err != nil {
			return nil, err
		}
		receipt.Charges[i].Fine = fine
	}
	receipt, err := in.book.Receipt(ctx, c.Query.ID(), receipt)
	if err != nil {
		return nil, err
	}
	in.logReceipt(receipt)
	for _, p := range parties {
		_ = in.audit.Release(ctx, p) // whoever next reads a stall that has a receipt clears it
	}
	return receipt, nil
}

func (in *inquiry) logReceipt(r *record.Receipt) {
	first := in.open.commit.Answer.Provider
	if r.Waiver != nil {
		in.log.Info("Waived an audit", "provider", first, "waiver", r.Waiver.Name, "reason", r.Waiver.Reason)
	} else if r.Audit != nil {
		in.log.Info("Finished an audit", "provider", first, "method", r.Audit.Method, "rows", r.Audit.Rows, "verdict", r.Verdict)
	}
	for _, fine := range r.Fines() {
		in.log.Info("Fined a provider", "provider", fine.Provider, "offence", fine.Offence, "amount", fine.Amount.String(),
			"penalty", fine.Penalty)
	}
}

func (in *inquiry) fine(ctx context.Context, a record.Answer, proof record.Proof, at time.Time) (*record.Fine, error) {
	c := in.open.commit
	uid, answeredAt := c.Asked()
	penalty := c.Query.PenaltyName(a.Provider)
	fine := &record.Fine{
		Penalty: penalty, Query: c.Query.Name, QueryUID: uid, Provider: a.Provider, Offence: proof.Offence, Message: proof.Message,
		Amount: c.Terms.Penalty(), Currency: c.Terms.Currency, At: at, Dataset: c.Terms.Dataset,
		Evidence: results.EvidenceFolder + c.Query.Contract.Namespace + "/" + penalty + "-" + rand.Text(),
	}
	header := evidence.Header{
		Query: c.Query, Terms: c.Terms, Catalog: c.Catalog, Answer: in.withAddress(ctx, a), Proof: proof, Amount: fine.Amount,
		AnsweredAt: answeredAt, At: at, AuditMethod: in.method,
	}
	if in.check != nil {
		header.CheckMethod = in.check.Method
	}
	var key dataset.Key
	if version := in.audit.Version; version != nil {
		key, header.Catalog.Tables = version.Key(), map[string]compiler.Table{}
		for _, use := range in.query.plan.Tables {
			header.Catalog.Tables[version.Table(use.Name.Name).Name] = use.Table
		}
	}
	err := in.config.Store.Create(ctx, fine.Evidence, func(w io.Writer) (err error) {
		fine.EvidenceDigest, err = evidence.Write(w, header, key, func(r record.Result) value.Stream {
			return results.Rows(ctx, in.config.Store, r)
		})
		return err
	})
	return fine, err
}

// withAddress fills in the address that a format 1 answer lacks, if the provider is still reached in the same way.
func (in *inquiry) withAddress(ctx context.Context, a record.Answer) record.Answer {
	if a.Address != "" {
		return a
	}
	if link, err := in.config.Directory.Link(ctx, in.book.Contract.Namespace, a.Provider); err == nil && link.Login == a.Login {
		a.Address = link.Address
	}
	return a
}
