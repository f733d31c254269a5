package dataset

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compiler"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

const fingerprints = "fingerprints/"

// RequireWhole has a trusted engine show that its copy of a table is as it was published, by a fingerprint that
// it computes itself. One that is new, or has changed, is confirmed by reading the table back. Damage is a *Tampering.
//
// It guards against accidents only: an engine that wants to lie can repeat an old fingerprint.
func (v *Version) RequireWhole(ctx context.Context, at Placement, p provider.Provider, t *Table) error {
	key := v.placementKey(fingerprints, at.Provider, at.Target) + "." + t.Name
	known, err := store.Read[string](ctx, v.store, key)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	before, err := t.fingerprint(ctx, p)
	if err != nil || before == known {
		return err
	}
	if err := v.ReadBack(ctx, p, t, func(int64) {}); err != nil {
		return err
	}
	after, err := t.fingerprint(ctx, p)
	if err != nil {
		return err
	}
	if after != before {
		return fmt.Errorf("table %s changed while it was read back", t.Name)
	}
	return v.store.Put(ctx, key, store.JSON(after))
}

// fingerprint is the number of rows, and the sum of a hash of each.
func (t *Table) fingerprint(ctx context.Context, p provider.Provider) (string, error) {
	row, err := t.aggregate(ctx, p, func(d compiler.Dialect) string {
		var names []string
		for _, c := range t.Pick(t.All()) {
			names = append(names, d.Quote(c.Name))
		}
		return "sum(" + rowHash(d, names) + ")"
	})
	return fmt.Sprint(row), err
}

// rowHash is an integer that depends on every one of the columns. It differs from engine to engine.
func rowHash(d compiler.Dialect, columns []string) string {
	list := strings.Join(columns, ", ")
	switch d {
	case compiler.PostgreSQL:
		return "('x' || left(encode(sha256(convert_to(ROW(" + list + ")::text, 'UTF8')), 'hex'), 15))::bit(60)::bigint"
	case compiler.DuckDB:
		return "hash(" + list + ")"
	default:
		cells := "COALESCE(SHA2(" + strings.Join(columns, ", 224), ''), COALESCE(SHA2(") + ", 224), '')"
		return "CAST(CONV(LEFT(SHA2(CONCAT_WS(',', " + cells + "), 256), 15), 16, 10) AS UNSIGNED)"
	}
}

// aggregate returns the table's count of rows and, if more is given, one more number.
func (t *Table) aggregate(ctx context.Context, p provider.Provider, more func(compiler.Dialect) string) (value.Row, error) {
	d, err := p.Dialect(ctx)
	if err != nil {
		return nil, err
	}
	outputs, columns := "count(*)", []value.Column{{Type: value.Of(value.Bigint)}}
	if more != nil {
		outputs, columns = outputs+", "+more(d), append(columns, value.Column{Type: value.Of(value.Numeric)})
	}
	only, rows := make(value.Row, len(columns)), 0
	err = provider.Select(ctx, p, string(provider.ReadBack)+"SELECT "+outputs+" FROM "+t.Remote.In(d), columns)(func(row value.Row) error {
		copy(only, row)
		if rows++; rows > 1 {
			return &value.MalformedError{Problem: "a count returned more than one row"}
		}
		return nil
	})
	return only, err
}
