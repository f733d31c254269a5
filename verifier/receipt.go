package verifier

import (
	"context"
	"crypto/rand"
	"io"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/portable"
	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/results"
	"github.com/spotcheck-dev/spotcheck/internal/value"
)

// writeReceipt decides the case, and returns the receipt that stands. Evidence is written first, so no fine lacks it.
func (in *inquiry) writeReceipt(ctx context.Context, unfinished error) (*record.Receipt, error) {
	if in.check == nil { // a second answer from before a restart has a price to hold too
		if _, err := in.recallSecond(ctx); err != nil {
			return nil, err
		}
	}
	c, parties := in.open.commit, in.audit.Parties
	f := findings{commit: c, check: in.check, parties: parties, right: in.audit.Right, unfinished: unfinished}
	if in.method != "" {
		f.audit = &record.Audit{Method: in.method, Rows: in.audit.Rows}
	}
	receipt, proofs := decide(f)
	receipt.At = time.Now().UTC()
	for i, proof := range proofs {
		if proof != nil {
			var err error
			if receipt.Charges[i].Fine, err = in.fine(ctx, parties[i].Answer, *proof, receipt.At); err != nil {
				return nil, err
			}
		}
	}
	receipt, err := in.Book(c.Query.Contract).Receipt(ctx, c.Query.ID(), receipt)
	if err != nil {
		return nil, err
	}
	for _, p := range parties {
		_ = in.audit.Release(ctx, p) // whoever next reads a stall that has a receipt clears it
	}
	return receipt, nil
}

func (in *inquiry) fine(ctx context.Context, a record.Answer, proof evidence.Proof, at time.Time) (*record.Fine, error) {
	c := in.open.commit
	fine := &record.Fine{
		Penalty: c.Query.PenaltyName(a.Provider), Query: c.Query.Name, QueryUID: c.Query.UID, Provider: a.Provider,
		Offence: proof.Offence, Message: proof.Message, Amount: c.Terms.Penalty(), Currency: c.Terms.Currency, At: at,
		Evidence: results.EvidenceFolder + c.Query.Contract.Namespace + "/" + c.Query.PenaltyName(a.Provider) + "-" + rand.Text(),
	}
	header := evidence.Header{Query: c.Query, Terms: c.Terms, Catalog: c.Catalog, Answer: a, Proof: proof, Amount: fine.Amount, At: at}
	var key dataset.Key
	if c.Terms.Dataset != nil {
		key, header.Catalog.Tables = in.audit.Version.Key(), map[string]portable.Table{}
		for _, use := range in.query.plan.Tables {
			header.Catalog.Tables[in.audit.Version.Table(use.Name.Name).Name] = use.Table
		}
	}
	return fine, in.config.Store.Create(ctx, fine.Evidence, func(w io.Writer) (err error) {
		fine.EvidenceDigest, err = evidence.Write(w, header, key, func(r record.Result) value.Stream { return results.Rows(ctx, in.config.Store, r) })
		return err
	})
}
