package replica

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Retire removes a version, unless a case still reads it: first the providers' liability, then its tables, then its records.
// It calls drop for each copy. If that fails, the records stay for another try.
func Retire(ctx context.Context, s store.Store, logs *statelog.Logs, ref record.DatasetRef, drop func(protocol.Copy) error) error {
	after, err := logs.Of(ref.Namespace).Apply(ctx, protocol.VersionRetired{Version: ref})
	if err != nil || slices.ContainsFunc(after.CopiesOf(ref), func(c protocol.Copy) bool { return c.Status != protocol.Retired }) {
		return err
	}
	if err := DropRetired(ctx, logs, ref, drop); err != nil {
		return err
	}
	return store.DeleteAll(ctx, s, manifest.Folder(ref))
}

// DropRetired drops the copies of a version that are Retired. If the version is wanted again, they cannot be loaded until then.
func DropRetired(ctx context.Context, logs *statelog.Logs, ref record.DatasetRef, drop func(protocol.Copy) error) error {
	log := logs.Of(ref.Namespace)
	s, failures := log.Recent(ctx)
	for _, c := range s.CopiesOf(ref) {
		if c.Status != protocol.Retired {
			continue
		}
		err := drop(c)
		if err == nil {
			_, err = log.Apply(ctx, protocol.Dropped{Copy: c.CopyKey, Tables: c.Tables})
		}
		failures = errors.Join(failures, err)
	}
	return failures
}
