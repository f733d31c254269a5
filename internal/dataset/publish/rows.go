package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

var errNoHolder = errors.New("no provider holds the version yet")

// withRows calls use with the version's rows, and the snapshot that they are of.
// They come from the sources if possible, and otherwise from a provider's copy.
func (a *attempt) withRows(ctx context.Context, use func(*manifest.Version, manifest.Rows) error) error {
	rows, sourceErr := a.sourceRows(ctx)
	if sourceErr == nil {
		return use(a.v.history.First(), rows)
	}
	err := a.withHolder(ctx, func(holder *links.Link, held *manifest.Version) error { return use(held, a.rowsAt(ctx, holder, held)) })
	if a.noRows = errors.Is(err, errNoHolder); a.noRows {
		return sourceErr
	}
	return err
}

// sourceRows returns the rows that the version was sealed with. If they are no longer at hand, it reads the sources again.
func (a *attempt) sourceRows(ctx context.Context) (_ manifest.Rows, err error) {
	var sealed *seal.Sealed
	a.locked(func() { sealed = a.v.sealed })
	if sealed == nil && a.spec.InPlace {
		return nil, errNoHolder // the sources have neither the version's ids nor its dead rows
	}
	if sealed == nil {
		found := a.find(ctx, everyTable)
		defer found.close()
		if sealed, err = a.sealSources(ctx, found, "", a.activity); err != nil {
			return nil, err
		}
		a.locked(func() { a.v.sealed = sealed })
	}
	if sealed.DatasetRef != a.head.DatasetRef {
		return nil, &source.Error{
			File: a.spec.Tables[0].Name,
			Problem: "the sources no longer hold version " + a.head.Version +
				": change the annotation spotcheck.dev/reload to publish what they hold now",
		}
	}
	return sealed.Rows, nil
}

// rowsAt reads a provider's copy, and takes it out of service if it turns out to be altered.
func (a *attempt) rowsAt(ctx context.Context, holder *links.Link, held *manifest.Version) manifest.Rows {
	return func(t *manifest.Table, _ ...int64) value.Stream {
		return func(sink value.Sink) error {
			err := scan.Rows(ctx, holder, held)(t)(sink)
			if errors.As(err, new(*record.Tampering)) {
				return errors.Join(err, a.spoil(ctx, holder, err))
			}
			return err
		}
	}
}

// withHolder calls use on each provider whose copy is in service, until a call succeeds. use also gets the version at the
// snapshot that the provider has returned, and may skip the provider by returning errNoHolder.
func (a *attempt) withHolder(ctx context.Context, use func(*links.Link, *manifest.Version) error) error {
	var failures error
	for _, name := range a.spec.Providers {
		link, err := a.link(ctx, name)
		if err != nil {
			continue
		}
		at, s, err := a.stateOf(ctx, link)
		if err != nil || at.Status != protocol.Serving {
			continue
		}
		if a.spec.InPlace && link.Reachable(ctx) != nil { // a rewrite is better than waiting for this provider
			continue
		}
		held, err := a.copyAt(link).AsReturned(ctx, s)
		if err == nil {
			err = use(link, held)
		}
		if err == nil {
			return nil
		}
		if !errors.Is(err, errNoHolder) {
			failures = errors.Join(failures, fmt.Errorf("reading from %s: %w", name, err))
		}
	}
	return cmp.Or(failures, errNoHolder)
}
