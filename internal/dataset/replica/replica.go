// Package replica manages a provider's copy of a version. It loads the copy, brings changes to it and drops it, and it keeps
// the records that say whether the copy may be queried and whether the provider can be fined over it.
//
// It may import dataset/history, dataset/manifest, dataset/scan, provider, storage/record, storage/store and the packages under sql.
package replica

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Copy is a version at one provider.
type Copy struct {
	version  *manifest.Version
	at       Placement
	provider provider.Provider
}

// Of returns the copy of a version that p holds, or is to hold.
func Of(v *manifest.Version, at Placement, p provider.Provider) Copy { return Copy{v, at, p} }

// Step is what is being done to a table.
type Step string

// The steps of sending rows to a provider.
const (
	Loading     Step = "Loading"
	ReadingBack Step = "Reading back"
)

// Progress is told how many rows of a table a step has reached.
type Progress func(step Step, t *manifest.Table, rows int64)

// Place loads the copy, reads all of it back, and only then puts it in service.
func (c Copy) Place(ctx context.Context, rows manifest.Rows, progress Progress) error {
	if err := c.recordStage(ctx, begun); err != nil {
		return err
	}
	spoilage, err := SpoilageOf(ctx, c.version.Store(), c.version.DatasetRef, c.at)
	if err == nil && spoilage != nil {
		spoilage.Reloading = true // this ends the provider's liability before its tables are replaced
		err = c.version.Store().Put(ctx, c.key(spoiled), store.JSON(spoilage))
	}
	if err != nil {
		return err
	}
	for i := range c.version.Tables {
		if err := c.placeTable(ctx, &c.version.Tables[i], spoilage != nil, rows, progress); err != nil {
			return err
		}
	}
	return c.Confirm(ctx)
}

// placeTable loads a table and reads it back. A table that is already there and intact, from before a crash or under
// another address, is left alone unless reload is set.
func (c Copy) placeTable(ctx context.Context, t *manifest.Table, reload bool, rows manifest.Rows, progress Progress) error {
	readBack := func() error {
		return c.withFingerprint(ctx, t, 0, t.Rows, func() error {
			return scan.ReadBack(ctx, c.provider, c.version, t, func(n int64) { progress(ReadingBack, t, n) })
		})
	}
	if !reload {
		err := readBack()
		if fault := provider.FaultOf(err); err == nil || fault == provider.Unreachable || fault == provider.Unauthorized {
			return err
		}
	}
	err := c.Load(ctx, t, rows(t), func(n int64) { progress(Loading, t, n) })
	if err == nil {
		err = readBack()
	}
	if err == nil || errors.As(err, new(*record.Tampering)) { // a proof names its table
		return err
	}
	return fmt.Errorf("table %s, %w", t.Name, err)
}

// Load signs a table's rows and sends them to the provider. It reads nothing back and records nothing.
func (c Copy) Load(ctx context.Context, t *manifest.Table, rows value.Stream, progress func(int64)) error {
	return c.provider.Load(ctx, schemaOf(c.version, t), sign(c.version, t, rows, progress))
}

// Confirm puts the copy in service. From then on the provider can be fined for losing or altering it,
// so every table must have been read back intact first.
func (c Copy) Confirm(ctx context.Context) error {
	if err := errors.Join(c.recordLogin(ctx), c.recordReturned(ctx)); err != nil {
		return err
	}
	if err := c.version.Store().Delete(ctx, c.key(spoiled)); err != nil {
		return err
	}
	return c.recordStage(ctx, placed)
}

func (c Copy) recordStage(ctx context.Context, stage folder) error {
	placement := c.at
	for _, t := range c.version.Tables {
		placement.Tables = append(placement.Tables, t.Remote.Name)
	}
	return c.version.Store().Put(ctx, c.key(stage), store.JSON(placement))
}

func (c Copy) key(f folder) string { return f.key(c.version.DatasetRef, c.at.Provider, c.at.Target) }
