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
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Shown is the signed rows that a party produced.
type Shown struct {
	*Rows
	ids manifest.IDSet
	// target is the copy that they came from.
	target string
}

// Show asks a party for signed rows of the query's one table. The caller must Close what it returns.
//
// It returns nil and an excuse if the rows convict the party, or if it does not return them. Not returning them is counted as Withheld
// but is not fined: this statement is as complex as the query, and only a full audit's simple reads are owed.
func (c *Case) Show(ctx context.Context, p *Party, rows dialect.Statement) (shown *Shown, excuse string, err error) {
	k, err := c.clockOf(ctx, p)
	if err != nil {
		return nil, "", err
	}
	release, err := c.Admit(ctx, p.Provider)
	if err != nil {
		return nil, "", err
	}
	defer release()
	ended, err := c.attempt(ctx, p)
	if err != nil {
		return nil, "", err
	}
	defer ended()
	link, notLiable := c.link(ctx, p.Provider)
	if notLiable == nil {
		notLiable = c.requireLiableAfterLogin(ctx, link, k)
	}
	if notLiable != nil {
		return nil, fmt.Sprintf("%s cannot be asked for its rows: %v", p.Provider, notLiable), nil
	}

	shown, failure := c.fetchSigned(ctx, link, string(provider.Audit)+rows[p.Dialect])
	if failure != nil && !cameFromProvider(failure) {
		return nil, "", failure
	}
	tampering, tampered := errors.AsType[*record.Tampering](failure)
	switch notLiable := c.requireLiable(ctx, link); {
	case notLiable != nil:
		if shown != nil {
			shown.Close()
		}
		return nil, fmt.Sprintf("the rows of %s cannot be held against it: %v", p.Provider, notLiable), nil
	case failure == nil:
		return shown, "", nil
	case tampered:
		return nil, tampering.Error(), c.convictOnRows(ctx, p, link.Target, tampering)
	default:
		p.Withheld = p.Withheld || c.requireProvidersFault(ctx, link, failure) == nil
		return nil, fmt.Sprintf("%s did not show its rows: %v", p.Provider, failure), nil
	}
}

// fetchSigned runs a statement that selects whole signed rows, and keeps those columns of them that the query touches.
func (c *Case) fetchSigned(ctx context.Context, link *links.Link, sql string) (*Shown, error) {
	rows, err := c.newRows(ctx)
	if err != nil {
		return nil, err
	}
	use := c.Plan.Tables[0]
	t, kept := c.table(use), append(slices.Clone(use.Columns), len(use.Table.Columns))
	shown, signer := &Shown{Rows: rows, ids: manifest.NewIDSet(t.Rows), target: link.Target}, c.Version.Signer(t)
	bounded, cancel := context.WithTimeoutCause(ctx, max(10*c.grace(), time.Minute), errSilent)
	defer cancel()
	_, err = c.timedRead(bounded, c.grace(), func(ctx context.Context, progress func()) error {
		return rows.load(ctx, t, use.Columns, func(sink value.Sink) error {
			return provider.Select(ctx, link, sql, t.SignedColumns())(func(row value.Row) error {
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
	})
	if err != nil {
		rows.Close()
		return nil, err
	}
	return shown, nil
}

// ShowYourWork asks each party for the rows that its answer rests on. It can convict, but never clears. It returns the first problem
// that it found, or "".
func (c *Case) ShowYourWork(ctx context.Context) (problem string, err error) {
	all := make([]*Shown, len(c.Parties))
	for i, p := range c.Parties {
		if p.Settled() {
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
		first, second := c.evaluatorsOn(shown.Rows)
		if _, err := c.judge(ctx, []*Party{p}, "the rows that it shows give", first, second); err != nil {
			problem = cmp.Or(problem, err.Error()) // the full audit then decides
		}
	}
	for i, p := range c.Parties {
		for j, other := range all {
			if i != j && all[i] != nil && other != nil && p.Proof == nil {
				if err := c.findOmission(ctx, p, all[i], other); err != nil {
					return "", err
				}
			}
		}
		if p.Proof != nil {
			problem = cmp.Or(problem, p.Proof.Message)
		}
	}
	return problem, nil
}

// findOmission convicts a party that left out a row which its peer showed. We apply the query's filter to the peer's rows ourselves,
// or the peer could frame the party by showing too many. As for a wrong answer, both evaluators must agree.
func (c *Case) findOmission(ctx context.Context, p *Party, own, peers *Shown) error {
	ids := []value.Column{{Type: value.Of(value.Bigint)}}
	omitted, anyOmitted := make(manifest.IDSet, len(own.ids)), false
	err := peers.Select(ctx, c.Plan.Matching, ids)(func(row value.Row) error {
		if id := row[0].Int64(); !own.ids.Has(id) {
			anyOmitted = omitted.Add(id) || anyOmitted
		}
		return nil
	})
	if err != nil || !anyOmitted {
		return err
	}
	err = peers.selectOnTwin(ctx, c.Plan.Matching, ids)(func(row value.Row) error {
		id := row[0].Int64()
		if !omitted.Has(id) {
			return nil
		}
		return &record.Tampering{
			Table: c.table(c.Plan.Tables[0]).Name, Missing: true, FirstID: id, LastID: id, Problem: "it matches the filter, and was left out",
		}
	})
	if tampering, ok := errors.AsType[*record.Tampering](err); ok {
		return c.convictOnRows(ctx, p, own.target, tampering)
	}
	return nil // a twin that fails confirms nothing, and the full audit follows
}
