package replica

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Returned returns the latest snapshot that a copy has returned intact.
// It is zero if there is none, or if the version is not updated in place.
func Returned(ctx context.Context, s store.Store, ref record.DatasetRef, at Placement) (record.Snapshot, error) {
	return readOrZero[record.Snapshot](ctx, s, returned.key(ref, at.Provider, at.Target))
}

// ErrLagging means that a copy has not yet returned a snapshot.
var ErrLagging = errors.New("it has not caught up")

// RequireReturned fails with ErrLagging unless a copy has returned the view's snapshot, or a later one.
func RequireReturned(ctx context.Context, s store.Store, view record.View, at Placement) error {
	if view.Snapshot.Number == 0 {
		return nil
	}
	has, err := Returned(ctx, s, view.DatasetRef, at)
	if err == nil && has.Number < view.Snapshot.Number {
		return fmt.Errorf("%w with snapshot %d of dataset %s", ErrLagging, view.Snapshot.Number, view.Name)
	}
	return err
}

// AsReturned returns the version at the latest snapshot that the copy has returned.
func (c Copy) AsReturned(ctx context.Context) (*manifest.Version, error) {
	if c.version.Live == nil {
		return c.version, nil
	}
	snapshot, err := Returned(ctx, c.version.Store(), c.version.DatasetRef, c.at)
	if err != nil {
		return nil, err
	}
	return c.version.History.At(ctx, snapshot)
}

func (c Copy) recordReturned(ctx context.Context) error {
	if c.version.Live == nil {
		return nil
	}
	return c.version.Store().Put(ctx, c.key(returned), store.JSON(c.version.Snapshot))
}

// Diverged is the error for a copy that holds changes which the store does not.
// Either the store was restored from a backup, or the provider made the changes up.
type Diverged struct{ *record.Tampering }

func (d *Diverged) Unwrap() error { return d.Tampering }

// CatchUp brings a copy that is in service to its version's snapshot, with rows from h's backlog. It reads the changes back,
// and only then records the snapshot as returned.
//
// It never removes anything from the copy, because a store that is restored later might make the provider liable for it.
func (c Copy) CatchUp(ctx context.Context, h *history.History, progress Progress) error {
	from, err := c.AsReturned(ctx)
	if err != nil || from.Snapshot.Number >= c.version.Snapshot.Number {
		return err
	}
	tables := make([]*laggingTable, len(c.version.Tables))
	for i := range tables {
		tables[i] = &laggingTable{
			Copy: c, table: &c.version.Tables[i], progress: progress, since: from.Snapshot.Number, verified: from.Tables[i].Rows,
		}
		err := tables[i].readBack(ctx)
		if proof, ok := errors.AsType[*record.Tampering](err); ok {
			return &Diverged{proof}
		} else if err != nil {
			return err
		}
	}
	for _, lagging := range tables {
		if err := lagging.send(ctx, h); err != nil {
			return err
		}
	}
	return c.recordReturned(ctx)
}

// laggingTable is one table of a copy that is catching up.
type laggingTable struct {
	Copy
	table    *manifest.Table
	progress Progress
	// since is the snapshot that the copy had returned before.
	since int64
	// verified is the highest id that has been read back intact.
	verified int64
	// unmarked are the deaths that the provider lacks.
	unmarked []provider.Death
}

// readBack checks the rows and deaths that are new at the provider. There may be some from an attempt that was cut short.
func (l *laggingTable) readBack(ctx context.Context) (err error) {
	if l.verified < l.table.Rows {
		if err := l.readNewRows(ctx); err != nil {
			return err
		}
	}
	l.unmarked, err = scan.UnmarkedDeaths(ctx, l.provider, provider.ReadBack, l.table, l.since, tree.NeverDied-1)
	return err
}

func (l *laggingTable) readNewRows(ctx context.Context) error {
	t := l.table
	found, err := l.aggregate(ctx, t, nil, tree.Part("max", tree.Name(tree.IDColumn)))
	if err != nil {
		return err
	}
	highest := found[0].Int64()
	if highest == l.verified {
		return nil
	}
	if _, endsBlock := slices.BinarySearch(t.Ends, highest); highest < l.verified || !endsBlock {
		const problem = "it is the last row there, and no change ends with it"
		return &record.Tampering{Table: t.Name, FirstID: highest, LastID: highest, Problem: problem}
	}
	err = l.withFingerprint(ctx, t, l.verified, highest, func() error {
		return scan.ReadBackRange(ctx, l.provider, l.version, t, l.verified, highest, func(n int64) { l.progress(ReadingBack, t, l.verified+n) })
	})
	if err == nil {
		l.verified = highest
	}
	return err
}

// send sends what the provider lacks, and reads it back. It tries twice: an earlier process may still have been adding
// some of the rows, and then the first try does not mark their deaths.
func (l *laggingTable) send(ctx context.Context, h *history.History) error {
	t := l.table
	for tries := 0; l.verified < t.Rows || len(l.unmarked) > 0; tries++ {
		if tries == 2 && l.verified < t.Rows {
			return scan.Missing(t, l.verified+1, t.Rows)
		} else if tries == 2 {
			return scan.Revived(t, l.unmarked[0].ID)
		}
		// New rows are sent with their deaths already marked.
		deaths := slices.DeleteFunc(l.unmarked, func(d provider.Death) bool { return d.ID > l.verified })
		change := provider.Change{After: l.verified, Deaths: deaths}
		if l.verified < t.Rows {
			change.Rows = sign(l.version, t, h.RowsAfter(ctx, t, l.verified), func(n int64) { l.progress(Loading, t, l.verified+n) })
		}
		if err := l.provider.Apply(ctx, schemaOf(l.version, t), change); err != nil {
			return fmt.Errorf("table %s, %w", t.Name, err)
		}
		if err := l.readBack(ctx); err != nil {
			return err
		}
	}
	return nil
}
