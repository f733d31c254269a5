package replica

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// A login is proven once it has read the copy. Until then, an error or a missing row may be the owner's mistake:
// the role may lack a privilege, or a row-level policy may hide rows from it.

// LoginProvenAt returns when a login last showed that it can read a copy, or the zero time if it never has.
func LoginProvenAt(ctx context.Context, s store.Store, ref record.DatasetRef, at Placement) (time.Time, error) {
	return readOrZero[time.Time](ctx, s, logins.key(ref, at.Provider, at.Login))
}

// ProveLogin reads each table's first block and counts its rows, and then records that the login could do so.
func (c Copy) ProveLogin(ctx context.Context) error {
	v, err := c.AsReturned(ctx)
	if err != nil {
		return err
	}
	for i := range v.Tables {
		t := &v.Tables[i]
		if err := scan.ReadBackRange(ctx, c.provider, v, t, 0, t.FirstID(min(1, len(t.Ends)))-1, func(int64) {}); err != nil {
			return err
		}
		count, err := c.aggregate(ctx, t, idsUpTo(t, t.Rows), tree.Part(tree.CountRows))
		if err != nil {
			return err
		}
		if seen := count[0].Int64(); seen != t.Rows {
			return &record.Tampering{Table: t.Name, Missing: seen < t.Rows, FirstID: 1, LastID: t.Rows, Problem: fmt.Sprintf("it counts %d", seen)}
		}
	}
	return c.recordLogin(ctx)
}

func (c Copy) recordLogin(ctx context.Context) error {
	if c.at.Login == "" {
		return nil
	}
	return c.version.Store().Put(ctx, logins.key(c.version.DatasetRef, c.at.Provider, c.at.Login), store.JSON(time.Now().UTC()))
}

// ForgetLogins makes every login prove itself again, on every version of a dataset. It ignores ref.Version.
// Call it if the store may have been restored, since a backup does not know which tables were dropped after it was taken.
func ForgetLogins(ctx context.Context, s store.Store, ref record.DatasetRef) error {
	versions, err := manifest.Versions(ctx, s, ref)
	for _, ref.Version = range versions {
		err = errors.Join(err, store.DeleteAll(ctx, s, logins.of(ref)))
	}
	return err
}

// HasLostATable reports whether a statement failed because a table can no longer be read at all.
// That is so if the provider rejected the statement, not for lack of a privilege, and rejects ProveLogin in the same way.
func (c Copy) HasLostATable(ctx context.Context, failure error) bool {
	rejected := func(err error) bool { return provider.FaultOf(err) == provider.Rejected && !provider.Denied(err) }
	return rejected(failure) && rejected(c.ProveLogin(ctx))
}
