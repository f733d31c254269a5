package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// Shown is the signed rows that a party produced.
type Shown struct {
	*evaluator.Table
	ids manifest.IDSet
}

// Show asks a party for signed rows of the query's one table. The caller must Close what it returns.
//
// It returns nil and an excuse if the rows convict the party, or if it does not return them. Not returning them is counted as Withheld
// but is not fined: this statement is as complex as the query, and only a full audit's simple reads are owed.
func (c *Case) Show(ctx context.Context, p *Party, rows dialect.Statement) (shown *Shown, excuse string, err error) {
	release, err := c.Admit(ctx, p.Provider)
	if err != nil {
		return nil, "", err
	}
	defer release()
	end, err := c.attempt(ctx, p, true, func(link *links.Link, _ *protocol.ReadEnded) (failure error) {
		shown, failure = c.fetchSigned(ctx, link, rows[p.Dialect])
		return failure
	})
	switch after := c.stateOf(p); {
	case errors.As(err, new(*scratch.QuotaError)): // the full audit then decides
		excuse, err = "the rows behind the answer cannot be kept: "+err.Error(), nil
	case err != nil:
	case after.Status == protocol.Convicted:
		excuse = end.Problem
	case end.Outcome != protocol.Returned:
		excuse = fmt.Sprintf("%s did not show its rows: %s", p.Provider, end.Problem)
	case after.Attempt.Liability != protocol.Liable:
		excuse = fmt.Sprintf("the rows of %s cannot be held against it, since its copy or its login is not proved", p.Provider)
	default:
		return shown, "", nil
	}
	if shown != nil {
		shown.Close()
	}
	return nil, excuse, err
}

// fetchSigned runs a statement that selects whole signed rows, and keeps those columns of them that the query touches.
func (c *Case) fetchSigned(ctx context.Context, link *links.Link, sql string) (*Shown, error) {
	use := c.Plan.Tables[0]
	t, kept := c.table(use), append(slices.Clone(use.Columns), len(use.Table.Columns))
	shown, signer := &Shown{ids: manifest.NewIDSet(t.Rows)}, c.Version.Signer(t)
	bounded, cancel := context.WithTimeoutCause(ctx, max(10*c.Grace(), time.Minute), errSilent)
	defer cancel()
	_, err := c.timedRead(bounded, c.Grace(), func(ctx context.Context, progress func()) (err error) {
		shown.Table, err = c.extracts()[0].Load(func(sink value.Sink) error {
			return scan.Claimed(ctx, link, provider.Audit, sql, c.Plan.Holds(), t.SignedColumns())(func(row value.Row) error {
				if !signer.Authentic(row) {
					return scan.Forged(t, row)
				}
				id := row[len(t.Columns)].Int64()
				if !t.Shows(id) {
					return scan.Revived(t, id)
				}
				if !shown.ids.Add(id) {
					return scan.Repeated(t, id)
				}
				c.Rows++
				if c.Rows%1000 == 0 {
					progress()
				}
				return sink(row.Pick(kept))
			})
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	return shown, nil
}

// ShowYourWork asks each party for the rows that its answer rests on. It can convict, but never clears. It returns the first problem
// that it found, or "".
func (c *Case) ShowYourWork(ctx context.Context) (problem string, err error) {
	all := make([]*Shown, len(c.Parties))
	for i, p := range c.Parties {
		if c.stateOf(p).Settled() {
			continue
		}
		c.Report("Asking " + p.Provider + " for the signed rows behind its answer.")
		shown, excuse, err := c.Show(ctx, p, c.Plan.SignedRows)
		if err != nil {
			return "", err
		}
		problem = cmp.Or(problem, excuse)
		if shown == nil {
			continue
		}
		defer shown.Close()
		all[i] = shown
		tables := []*evaluator.Table{shown.Table}
		_, wrong, err := c.judge(ctx, []*Party{p}, "the rows that it shows give", c.on(tables, false), c.on(tables, true))
		if err != nil {
			problem = cmp.Or(problem, err.Error()) // the full audit then decides
		} else if proof := wrong[p.Provider]; proof != nil {
			if err := c.Record(ctx, protocol.Shown{Case: c.id(), Provider: p.Provider, Proof: proof}); err != nil {
				return "", err
			}
		}
	}
	for i, p := range c.Parties {
		for j, other := range all {
			if i != j && all[i] != nil && other != nil && c.stateOf(p).Proof == nil {
				if err := c.findOmission(ctx, p, all[i], other); err != nil {
					return "", err
				}
			}
		}
		if proof := c.stateOf(p).Proof; proof != nil {
			problem = cmp.Or(problem, proof.Message)
		}
	}
	return problem, nil
}

// findOmission convicts a party that left out a row which its peer showed. We apply the query's filter to the peer's rows ourselves,
// or the peer could frame the party by showing too many. As for a wrong answer, both evaluations must agree.
func (c *Case) findOmission(ctx context.Context, p *Party, own, peers *Shown) error {
	q := c.query([]*evaluator.Table{peers.Table}, c.Plan.Matching, []value.Column{{Type: value.Of(value.Bigint)}})
	eachMatch := func(visit func(id int64) error) error {
		return c.Evaluator.Select(ctx, q, func(rows value.Stream) error {
			return rows(func(row value.Row) error { return visit(row[0].Int64()) })
		})
	}
	omitted, anyOmitted := make(manifest.IDSet, len(own.ids)), false
	err := eachMatch(func(id int64) error {
		if !own.ids.Has(id) {
			anyOmitted = omitted.Add(id) || anyOmitted
		}
		return nil
	})
	if q.Cautious = true; err == nil && anyOmitted {
		err = eachMatch(func(id int64) error {
			if !omitted.Has(id) {
				return nil
			}
			return &record.Tampering{
				Table: c.table(c.Plan.Tables[0]).Name, Missing: true, FirstID: id, LastID: id, Problem: "it matches the filter, and was left out",
			}
		})
	}
	if tampering, ok := errors.AsType[*record.Tampering](err); ok {
		if link, err := c.link(ctx, p.Provider); err == nil {
			if err := c.secure(ctx, p, link, tampering); err != nil {
				return err
			}
		}
		return c.Record(ctx, protocol.Shown{Case: c.id(), Provider: p.Provider, Proof: tampering.Proof()})
	}
	return nil // an evaluation that fails confirms nothing, and the full audit follows
}
