package scan

import (
	"context"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

func badRow(t *manifest.Table, id int64, problem string) *record.Tampering {
	return &record.Tampering{Table: t.Name, FirstID: id, LastID: id, Problem: problem}
}

// Forged is the proof that a signed row fails its MAC.
func Forged(t *manifest.Table, signed value.Row) *record.Tampering {
	proof := badRow(t, signed[len(signed)-2].Int64(), "it fails its MAC")
	proof.Rows = []value.Row{slices.Clone(signed)}
	return proof
}

// Repeated is the proof that a row came twice, or was not asked for.
func Repeated(t *manifest.Table, id int64) *record.Tampering {
	return badRow(t, id, "it came twice, or is not one of those asked for")
}

// Revived is the proof that a provider shows a row which is not in the table's snapshot.
func Revived(t *manifest.Table, id int64) *record.Tampering {
	return badRow(t, id, fmt.Sprintf("it is no row of snapshot %d", t.Snapshot))
}

// Missing is the proof that a range of rows was left out.
func Missing(t *manifest.Table, first, last int64) *record.Tampering {
	return &record.Tampering{Table: t.Name, Missing: true, FirstID: first, LastID: last, Problem: "missing"}
}

// Signed streams the whole signed rows that meet an SQL condition. It does not authenticate them.
func Signed(ctx context.Context, p provider.Provider, t *manifest.Table, condition string) value.Stream {
	return signed(ctx, p, provider.Audit, t, condition)
}

func signed(ctx context.Context, p provider.Provider, why provider.Purpose, t *manifest.Table, condition string) value.Stream {
	return func(sink value.Sink) error {
		d, err := p.Dialect(ctx)
		if err != nil {
			return err
		}
		return provider.Select(ctx, p, selectSQL(why, d, t, t.SignedColumns(), condition), t.SignedColumns())(sink)
	}
}

// Pinpoint takes the proof that a block's digest is wrong, and adds the first rows of the block that fail their MACs,
// if the provider shows any.
func Pinpoint(ctx context.Context, p provider.Provider, v *manifest.Version, proof *record.Tampering) {
	const maxRows = 10
	if proof.Expected == "" {
		return
	}
	t, left := v.Table(proof.Table), proof.LastID-proof.FirstID+1
	signer := v.Signer(t)
	// The digest is proof enough, so an error here does not matter.
	_ = Signed(ctx, p, t, fmt.Sprintf("%s BETWEEN %d AND %d", tree.IDColumn, proof.FirstID, proof.LastID))(func(row value.Row) error {
		if !signer.Authentic(row) && row[len(row)-1].Valid && len(row.Key()) < 64<<10 {
			proof.Rows = append(proof.Rows, slices.Clone(row))
		}
		left--
		if left < 0 || len(proof.Rows) == maxRows {
			return proof
		}
		return nil
	})
}
