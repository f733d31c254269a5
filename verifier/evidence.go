package verifier

import (
	"context"
	"errors"
	"io"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// writeEvidence stores a fine's bundle, and sets its digest.
func (cr *caseRunner) writeEvidence(ctx context.Context, fine *record.Fine, a record.Answer, proof record.Proof) error {
	header := cr.headerOf(fine, a, proof)
	var key manifest.Key
	if version := cr.audit.Version; version != nil {
		key = version.Key()
	}
	columns := &scratch.Spool{Namespace: scratch.ForChecks(cr.book.Contract.Namespace), InMemory: 1 << 20}
	defer columns.Close()
	if a.Signed != nil {
		var lacking error
		if header.Grounds, lacking = cr.audit.Grounds(ctx, a, proof, columns); lacking == nil {
			lacking = header.CheckStatement()
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		} else if lacking != nil {
			header.Grounds, header.Lacking = nil, oneLine(lacking)
			cr.log.Info("A fine rests on the owner's word", "provider", a.Provider, "why", header.Lacking)
		}
	}
	return cr.config.Store.Put(ctx, fine.Evidence, func(w io.Writer) (err error) {
		fine.EvidenceDigest, err = evidence.Write(w, header, key, func(r record.Result) value.Stream {
			return results.Rows(ctx, cr.config.Store, r)
		})
		if err != nil || header.Grounds == nil {
			return err
		}
		written, err := columns.Reader()
		if err == nil {
			_, err = io.Copy(w, written)
		}
		return err
	})
}

func (cr *caseRunner) headerOf(fine *record.Fine, a record.Answer, proof record.Proof) evidence.Header {
	c := cr.open.commit
	_, answeredAt := c.Asked()
	header := evidence.Header{
		Query: c.Query, Terms: c.Terms, Catalog: c.Catalog, Answer: a, Proof: proof, Amount: fine.Amount,
		AnsweredAt: answeredAt, At: fine.At, AuditMethod: cr.current.Method,
	}
	header.Query.Asker = "" // the provider gets the bundle
	if check := cr.current.Check; check != nil {
		header.CheckMethod = check.Method
	}
	if proof.Tampering != nil && a.Signed != nil { // its rows have every column
		tampering := *proof.Tampering
		tampering.Rows, tampering.SignedRead, header.Proof.Tampering = nil, "", &tampering
	}
	if version := cr.audit.Version; version != nil {
		header.Catalog.Tables, header.Catalog.Collations, header.Catalog.Types = map[string]plan.Table{}, version.Collations, version.NamedTypes()
		for _, use := range cr.query.plan.Tables {
			header.Catalog.Tables[version.Table(use.Name.Name).Name] = use.WithoutUnreadStats()
		}
	}
	return header
}

// RemoveColumns rewrites a fine's bundle without its columns, which may hold personal data. It reports whether it had any.
func (v *Verifier) RemoveColumns(ctx context.Context, fine record.Fine) (had bool, err error) {
	header, err := v.evidenceOf(ctx, fine)
	if err != nil || header.Grounds == nil {
		return false, err
	}
	return true, v.config.Store.Put(ctx, fine.Evidence, func(w io.Writer) error {
		bundle, err := v.config.Store.Open(ctx, fine.Evidence)
		if err != nil {
			return err
		}
		defer bundle.Close()
		return evidence.WithoutColumns(w, bundle)
	})
}

// evidenceOf reads the header of a fine's bundle. It is zero if the bundle is lost.
func (v *Verifier) evidenceOf(ctx context.Context, fine record.Fine) (evidence.Header, error) {
	bundle, err := v.config.Store.Open(ctx, fine.Evidence)
	if errors.Is(err, store.ErrNotFound) {
		return evidence.Header{}, nil
	} else if err != nil {
		return evidence.Header{}, err
	}
	defer bundle.Close()
	return evidence.ReadHeader(bundle)
}
