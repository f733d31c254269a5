package replica

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Diverged is the error for a copy that holds changes which the store does not.
// Either the store was restored from a backup, or the provider made the changes up.
type Diverged struct{ *record.Tampering }

func (d *Diverged) Unwrap() error { return d.Tampering }

// CatchUp brings a copy that is in service to its version's snapshot, with rows from the backlog, however far it has fallen back.
// It reads the changes back, and only then records the snapshot as returned.
//
// With everyTable it also looks at the tables that have not changed, which finds changes that a restored store lacks.
//
// It never removes anything from the copy, because a store that is restored later might make the provider liable for it.
func (c Tracked) CatchUp(ctx context.Context, s protocol.State, everyTable bool, progress Progress) error {
	from, err := c.AsReturned(ctx, s)
	if err != nil {
		return err
	}
	var tables []*laggingTable
	for i := range c.version.Tables {
		t, had := &c.version.Tables[i], &from.Tables[i]
		if everyTable || s.Copy(c.Key).Status == protocol.Behind || t.ChangedIn > had.Snapshot {
			lagging := &laggingTable{Tracked: c, table: t, had: had, progress: progress, since: had.Snapshot, verified: had.Rows}
			if err := lagging.measure(ctx); err != nil {
				return err
			}
			tables = append(tables, lagging)
		}
	}
	for _, lagging := range tables {
		if err := lagging.send(ctx); err != nil {
			return err
		}
		if err := c.requireHolding(ctx, lagging.table); err != nil {
			return err
		}
	}
	_, err = c.Apply(ctx, protocol.CaughtUp{Copy: c.Key, Snapshot: c.version.Snapshot})
	return err
}

// laggingTable is one table of a copy that is catching up.
type laggingTable struct {
	Tracked
	// table is as it should be, and had as the copy last returned it.
	table, had *manifest.Table
	progress   Progress
	// since is a snapshot whose deaths the copy is known to have.
	since int64
	// verified is the highest id that has been read back intact.
	verified int64
	// unmarked are the deaths that the provider lacks.
	unmarked []provider.Death
}

// measure finds out what the provider lacks. A change must never go on top of a gap, since the last change vouches for the others.
func (l *laggingTable) measure(ctx context.Context) error {
	err := l.NoteIfBehind(ctx, l.Probe(ctx, l.had))
	if errors.Is(err, scan.ErrBehind) {
		var highest int64
		highest, err = l.highestID(ctx)
		l.since, l.verified = 0, min(highest, l.verified)
	}
	if err == nil {
		err = l.readBack(ctx)
	}
	if proof, ok := errors.AsType[*record.Tampering](err); ok {
		return &Diverged{proof}
	}
	return err
}

func (l *laggingTable) highestID(ctx context.Context) (int64, error) {
	t := l.table
	found, err := l.aggregate(ctx, t, nil, tree.Part("max", tree.Name(tree.IDColumn)))
	if err != nil {
		return 0, err
	}
	highest := found[0].Int64()
	if !t.MayHaveEndedAt(highest) {
		const problem = "it is the last row there, and no change ends with it"
		return 0, &record.Tampering{Table: t.Name, FirstID: highest, LastID: highest, Problem: problem}
	}
	return highest, nil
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
	highest, err := l.highestID(ctx)
	switch {
	case err != nil, highest == l.verified:
		return err
	case highest < l.verified:
		return scan.ErrBehind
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
// some of the rows, and then the first try does not mark their deaths. If they are still lacking, a standby may be what was read.
func (l *laggingTable) send(ctx context.Context) error {
	t := l.table
	for tries := 0; l.verified < t.Rows || len(l.unmarked) > 0; tries++ {
		if tries == 2 {
			return scan.ErrBehind
		}
		change := provider.Change{After: l.verified, Deaths: l.deathsToSend()}
		change.AfterDeath = l.lastDeathBeside(change.Deaths)
		if l.verified < t.Rows {
			rows := l.version.History.RowsAfter(ctx, t, l.verified)
			change.Rows = sign(l.version, t, rows, func(n int64) { l.progress(Loading, t, l.verified+n) })
		}
		if err := l.provider.Apply(ctx, schemaOf(l.version, t), change); err != nil {
			return fmt.Errorf("table %s, %w", t.Name, err)
		}
		if err := l.readBack(ctx); err != nil {
			return err
		}
	}
	if l.had.LastRemoved == 0 {
		return nil
	}
	// The provider may have lost that death since it was measured, and new rows would not show it.
	return l.NoteIfBehind(ctx, l.Probe(ctx, l.had))
}

// deathsToSend has the deaths of the new snapshots even if they were seen marked, since that may have been at another server than the
// one that takes the change. New rows are sent with their deaths already marked.
func (l *laggingTable) deathsToSend() []provider.Death {
	isNew := func(d provider.Death) bool { return d.Snapshot > l.had.Snapshot }
	deaths := append(slices.DeleteFunc(l.unmarked, isNew), l.table.Deaths()[len(l.had.Deaths()):]...)
	return slices.DeleteFunc(deaths, func(d provider.Death) bool { return d.ID > l.verified })
}

// lastDeathBeside returns the id of the last removed row that the provider should already have as dead, or 0.
func (l *laggingTable) lastDeathBeside(sent []provider.Death) int64 {
	isSent := map[int64]bool{}
	for _, d := range sent {
		isSent[d.ID] = true
	}
	for _, d := range slices.Backward(l.had.Deaths()) {
		if d.ID <= l.verified && !isSent[d.ID] {
			return d.ID
		}
	}
	return 0
}
