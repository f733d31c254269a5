// Package replica manages a provider's copy of a version. A Copy loads it, tests it and brings changes to it. A Tracked one also
// tells the protocol what came of that.
//
// It may import api/reasons, dataset/history, dataset/manifest, dataset/scan, dataset/signed, protocol, provider,
// and the packages under sql and storage.
package replica

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Placement identifies a copy, and the way to it.
type Placement struct {
	Provider string
	// Target identifies the database, since a provider's address may be edited. Login identifies the credentials for it.
	Target, Login string
}

// Key names the copy of a version that is at this place.
func (at Placement) Key(version record.DatasetRef) protocol.CopyKey {
	return protocol.CopyKey{Dataset: version.Name, Version: version.Version, Provider: at.Provider, Target: at.Target}
}

// Copy is a version at one provider.
type Copy struct {
	version  *manifest.Version
	at       Placement
	provider provider.Provider
	// signer is nil for a provider that has no key.
	signer *signed.Provider
}

// Of returns the copy of a version that p holds, or is to hold.
func Of(v *manifest.Version, at Placement, p provider.Provider) Copy { return Copy{v, at, p, nil} }

// SignedBy returns a copy that is in service only once its provider has signed for it. signer may be nil.
func (c Copy) SignedBy(signer *signed.Provider) Copy {
	c.signer = signer
	return c
}

func (c Copy) requireHolding(ctx context.Context, t *manifest.Table) error {
	if c.signer == nil {
		return nil
	}
	return c.signer.RequireHolding(ctx, c.version, t)
}

// Step is what is being done to a table.
type Step string

// The steps of sending rows to a provider.
const (
	Loading     Step = "Loading"
	ReadingBack Step = "Reading back"
)

// Progress is told how many rows of a table a step has reached.
type Progress func(step Step, t *manifest.Table, rows int64)

// Supply returns a table's rows, each with its id last, or says why they cannot be had.
type Supply func(*manifest.Table) (value.Stream, error)

// SupplyOf is the Supply of rows that are at hand.
func SupplyOf(rows manifest.Rows) Supply {
	return func(t *manifest.Table) (value.Stream, error) { return rows(t), nil }
}

// Place loads the copy, and reads all of it back.
func (c Copy) Place(ctx context.Context, rows manifest.Rows, progress Progress) error {
	for i := range c.version.Tables {
		if err := c.ensure(ctx, &c.version.Tables[i], SupplyOf(rows), progress); err != nil {
			return err
		}
	}
	return nil
}

// ensure leaves alone a table that is already there and intact, from before a crash or under another address. Otherwise it replaces it.
func (c Copy) ensure(ctx context.Context, t *manifest.Table, supply Supply, progress Progress) error {
	err := c.readBack(ctx, t, progress)
	fault := provider.FaultOf(err)
	if err == nil || fault == provider.Unreachable || fault == provider.Unauthorized || fault == provider.BadSignature {
		return err
	}
	return c.replace(ctx, t, supply, progress)
}

func (c Copy) replace(ctx context.Context, t *manifest.Table, supply Supply, progress Progress) error {
	rows, err := supply(t)
	if err != nil {
		return err
	}
	if err = c.Load(ctx, t, rows, func(n int64) { progress(Loading, t, n) }); err == nil {
		err = c.readBack(ctx, t, progress)
	}
	if err == nil || errors.As(err, new(*record.Tampering)) { // a proof names its table
		return err
	}
	return fmt.Errorf("table %s, %w", t.Name, err)
}

func (c Copy) readBack(ctx context.Context, t *manifest.Table, progress Progress) error {
	err := c.withFingerprint(ctx, t, 0, t.Rows, func() error {
		return scan.ReadBack(ctx, c.provider, c.version, t, func(n int64) { progress(ReadingBack, t, n) })
	})
	if err != nil {
		return err
	}
	return c.requireHolding(ctx, t)
}

// Load signs a table's rows and sends them to the provider. It reads nothing back.
func (c Copy) Load(ctx context.Context, t *manifest.Table, rows value.Stream, progress func(int64)) (err error) {
	table := schemaOf(c.version, t)
	if table.SetAside, err = c.asideName(ctx, t); err != nil {
		return err
	}
	return c.provider.Load(ctx, table, sign(c.version, t, rows, progress))
}
