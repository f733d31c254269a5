package replica

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// fingerprint is a checksum that an engine computes of its own table.
type fingerprint struct {
	// Through is the highest id that is covered.
	Through int64 `json:"through"`
	// Sums has the number of rows, and the sum of their hashes.
	Sums string `json:"sums"`
}

// RequireWhole checks by a fingerprint that a trusted engine's copy of a table is as it was published. If the fingerprint
// is new or has changed, the table is read back first. Damage gives a *record.Tampering.
//
// It guards only against accidents: an engine that wants to lie can repeat an old fingerprint.
func (c Copy) RequireWhole(ctx context.Context, t *manifest.Table) error {
	known, err := c.storedFingerprint(ctx, t)
	if err != nil {
		return err
	}
	found, err := c.fingerprint(ctx, t, 0, known.Through)
	if err != nil {
		return err
	}
	if found != known {
		known = fingerprint{}
	}
	if known.Sums == "" || known.Through < t.Rows {
		err = c.extendFingerprint(ctx, t, known, t.Rows, func() error {
			return scan.ReadBackRange(ctx, c.provider, c.version, t, known.Through, t.Rows, func(int64) {})
		})
	}
	if err != nil {
		return err
	}
	return c.requireDeaths(ctx, t)
}

func (c Copy) fingerprintKey(t *manifest.Table) string {
	return manifest.Folder(c.version.DatasetRef) + "fingerprints/" + c.at.Provider + "/" + c.at.Target + "." + t.Name
}

// readOrZero returns the zero value for a record that does not exist.
func readOrZero[T any](ctx context.Context, s store.Store, key string) (T, error) {
	found, err := store.Read[T](ctx, s, key)
	if errors.Is(err, store.ErrNotFound) {
		err = nil
	}
	return found, err
}

// storedFingerprint has no Sums if none was taken. For a version that is not updated in place, only Sums is stored.
func (c Copy) storedFingerprint(ctx context.Context, t *manifest.Table) (fingerprint, error) {
	if c.version.Live != nil {
		return readOrZero[fingerprint](ctx, c.version.Store(), c.fingerprintKey(t))
	}
	sums, err := readOrZero[string](ctx, c.version.Store(), c.fingerprintKey(t))
	return fingerprint{t.Rows, sums}, err
}

// withFingerprint runs readBack, which checks the rows with after < id <= upTo. If the engine hashes cheaply, it also takes
// the fingerprint of those rows, so that no audit has to read them back again.
func (c Copy) withFingerprint(ctx context.Context, t *manifest.Table, after, upTo int64, readBack func() error) error {
	d, err := c.provider.Dialect(ctx)
	if err != nil {
		return err
	}
	if !d.Traits().HashesCheaply {
		return readBack()
	}
	var known fingerprint
	if after > 0 {
		if known, err = c.storedFingerprint(ctx, t); err != nil {
			return err
		}
		if known.Sums == "" || known.Through != after {
			return readBack()
		}
	}
	return c.extendFingerprint(ctx, t, known, upTo, readBack)
}

// extendFingerprint stores the fingerprint up to an id, starting from a known one, which may be zero.
// readBack checks the rows in between, which must hash the same before and after it.
func (c Copy) extendFingerprint(ctx context.Context, t *manifest.Table, known fingerprint, upTo int64, readBack func() error) error {
	before, err := c.fingerprint(ctx, t, known.Through, upTo)
	if err != nil {
		return err
	}
	if err := readBack(); err != nil {
		return err
	}
	after, err := c.fingerprint(ctx, t, known.Through, upTo)
	switch {
	case err != nil:
		return err
	case after != before:
		return fmt.Errorf("table %s changed while it was read back", t.Name)
	case c.version.Live == nil:
		return c.version.Store().Put(ctx, c.fingerprintKey(t), store.JSON(after.Sums))
	default:
		return c.version.Store().Put(ctx, c.fingerprintKey(t), store.JSON(known.plus(after)))
	}
}

// fingerprint has the engine compute the fingerprint of the rows with after < id <= upTo.
func (c Copy) fingerprint(ctx context.Context, t *manifest.Table, after, upTo int64) (fingerprint, error) {
	d, err := c.provider.Dialect(ctx)
	if err != nil {
		return fingerprint{}, err
	}
	where := idsUpTo(t, upTo)
	if after > 0 {
		where = tree.Part(tree.And, where, tree.Part(tree.Greater, tree.Name(tree.IDColumn), tree.Number(int(after))))
	}
	row, err := c.aggregate(ctx, t, where, append([]*tree.Node{tree.Part(tree.CountRows)}, hashAggregates(t, d.Traits())...)...)
	if err != nil || t.Snapshot == 0 && !d.Traits().HashesByColumn {
		return fingerprint{upTo, fmt.Sprint(row)}, err
	}
	return fingerprint{upTo, fmt.Sprint(row[0].Int64(), fold(row[1:]))}, nil
}

// hashAggregates returns aggregates that together depend on every cell of a table.
func hashAggregates(t *manifest.Table, engine dialect.Traits) []*tree.Node {
	var cells []*tree.Node
	for _, c := range t.Pick(t.All()) {
		cells = append(cells, tree.New(tree.CellHash, tree.Type{Kind: c.Type.Kind}, tree.Name(c.Name)))
	}
	if !engine.HashesByColumn {
		return []*tree.Node{tree.Part(tree.TableHash, tree.Part(tree.RowHash, cells...))}
	}
	var hashes []*tree.Node
	for _, cell := range cells {
		hashes = append(hashes, tree.Part(tree.TableHash, tree.Part(tree.RowHash, cell, tree.Name(tree.IDColumn))))
	}
	return hashes
}

// fold combines the low 64 bits of several hashes. It is a weighted sum, so the order of the hashes matters,
// and the results for two ranges of rows still add up to the result for both.
func fold(hashes []value.Value) (folded uint64) {
	const weight = 0x9e3779b97f4a7c15 // odd, so that no bit of a hash is lost
	for _, h := range hashes {
		folded = folded*weight + new(big.Int).And(h.Decimal().BigInt(), new(big.Int).SetUint64(math.MaxUint64)).Uint64()
	}
	return folded
}

// plus adds the fingerprint of the rows that follow, in a version that is updated in place.
func (f fingerprint) plus(next fingerprint) fingerprint {
	var rows, hashes [2]uint64
	for i, sums := range []string{f.Sums, next.Sums} {
		_, _ = fmt.Sscan(sums, &rows[i], &hashes[i]) // this leaves zeros for the zero fingerprint
	}
	return fingerprint{next.Through, fmt.Sprint(rows[0]+rows[1], hashes[0]+hashes[1])}
}

// requireDeaths checks the count of the dead rows and the sum of their ids. It reads the rows only if those are wrong.
func (c Copy) requireDeaths(ctx context.Context, t *manifest.Table) error {
	if !t.MarksDeadRows {
		return nil
	}
	dead := tree.Part(tree.And, idsUpTo(t, t.Rows), diedBy(t.Snapshot))
	found, err := c.aggregate(ctx, t, dead, tree.Part(tree.CountRows), tree.Part("sum", tree.Name(tree.IDColumn)))
	var ids int64
	for _, death := range t.Deaths() {
		ids += death.ID
	}
	if err != nil || found[0].Int64() == int64(len(t.Deaths())) && found[1].Int64() == ids {
		return err
	}
	return scan.RequireDeaths(ctx, c.provider, provider.ReadBack, t)
}
