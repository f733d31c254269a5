package protocol

import (
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// editCopy changes a copy, if it is in one of the given states.
func (t *transition) editCopy(key CopyKey, from []CopyStatus, edit func(*Copy)) {
	if c := t.Copy(key); slices.Contains(from, c.Status) {
		edit(&c)
		t.Copies = with(t.Copies, key, &c)
	}
}

// editSharing is editCopy for a copy and for those that share any of some of its tables.
func (t *transition) editSharing(key CopyKey, tables []string, from []CopyStatus, edit func(*Copy)) {
	for _, other := range t.Sharing(key, tables) {
		t.editCopy(other.CopyKey, from, edit)
	}
	t.editCopy(key, from, edit)
}

var (
	inService    = []CopyStatus{Serving, Behind}
	outOfService = []CopyStatus{Loading, Spoiled}
)

// LoadBegan must be on record before a table is made or replaced. The load may go on only if the copy is then Loading.
type LoadBegan struct {
	Copy   CopyKey
	Tables []string
	Login  string
	// Table is the one that is about to be made. It is empty if the load only claims the tables that it shares, so that they are kept.
	Table string
}

func (e LoadBegan) apply(t *transition) {
	isRetired := func(c Copy) bool { return c.Status == Retired }
	if slices.ContainsFunc(t.Sharing(e.Copy, e.Tables), isRetired) { // one of the tables is being dropped
		return
	}
	begin := func(c *Copy) {
		c.Status, c.Replaced, c.Loads, c.LoadedAt = Loading, true, c.Loads+1, t.at
		// New tables lack the old ones' grants.
		c.Logins = slices.DeleteFunc(slices.Clone(c.Logins), func(login string) bool { return login != e.Login })
	}
	t.editCopy(e.Copy, []CopyStatus{Absent, Loading, Spoiled}, func(c *Copy) {
		c.Tables = e.Tables
		begin(c)
		for _, other := range t.Sharing(e.Copy, []string{e.Table}) {
			t.editCopy(other.CopyKey, slices.Concat(inService, outOfService), begin)
		}
	})
}

// LoadAdvanced says that rows are being read for a load, sent or read back. Send it at least once in each ReloadSilence.
type LoadAdvanced struct{ Copy CopyKey }

func (e LoadAdvanced) apply(t *transition) {
	t.editSharing(e.Copy, t.Copy(e.Copy).Tables, outOfService, func(c *Copy) { c.LoadedAt = t.at })
}

// ReloadFailed says that the provider refused a load, or that its rows can be had from nowhere.
type ReloadFailed struct{ Copy CopyKey }

func (e ReloadFailed) apply(t *transition) {
	t.editSharing(e.Copy, t.Copy(e.Copy).Tables, outOfService, func(c *Copy) {
		if c.Accepted {
			c.Status, c.Losses, c.LoadedAt = Spoiled, c.Losses+1, time.Time{}
		}
	})
}

// Accepted says that a login has read every row of a snapshot back intact. Loads is the copy's, from before the read.
type Accepted struct {
	Copy     CopyKey
	Tables   []string
	Snapshot record.Snapshot
	Login    string
	Loads    int64
}

func (e Accepted) apply(t *transition) {
	if t.Copy(e.Copy).Loads != e.Loads { // another process has begun to replace what was read
		return
	}
	t.editCopy(e.Copy, []CopyStatus{Absent, Loading, Spoiled}, func(c *Copy) {
		c.Status, c.Problem, c.Replaced, c.Tables, c.LoadedAt = Serving, "", false, e.Tables, t.at
		c.Accepted, c.AcceptedIn, c.Snapshot, c.Logins, c.ProvenIn = true, t.Epoch, e.Snapshot, []string{e.Login}, t.Epoch
	})
}

// CaughtUp says that a copy has shown that it holds a snapshot, and has returned intact whatever it was sent for that.
type CaughtUp struct {
	Copy     CopyKey
	Snapshot record.Snapshot
}

func (e CaughtUp) apply(t *transition) {
	t.editCopy(e.Copy, inService, func(c *Copy) {
		if e.Snapshot.Number >= c.Snapshot.Number {
			c.Status, c.Problem, c.Snapshot = Serving, "", e.Snapshot
		}
	})
}

// LoginProved says that a login has counted each table's rows and read its first block. Epoch is the one in which it began to.
type LoginProved struct {
	Copy  CopyKey
	Login string
	Epoch int64
}

func (e LoginProved) apply(t *transition) {
	const kept = 4 // a token may be renewed every hour
	if e.Epoch != t.Epoch || t.Proven(e.Copy, e.Login) {
		return
	}
	t.editCopy(e.Copy, slices.Concat(inService, outOfService), func(c *Copy) {
		if c.ProvenIn != t.Epoch {
			c.Logins, c.ProvenIn = nil, t.Epoch
		}
		c.Logins = append([]string{e.Login}, c.Logins[:min(len(c.Logins), kept-1)]...)
	})
}

// FoundBehind says that a copy lacks a snapshot that it had returned, or a table.
type FoundBehind struct {
	Copy    CopyKey
	Problem string
}

func (e FoundBehind) apply(t *transition) {
	t.editCopy(e.Copy, []CopyStatus{Serving}, func(c *Copy) { c.Status, c.Problem = Behind, e.Problem })
}

// FoundDamaged says that a copy is altered, or cannot be caught up. Those that share its tables go out of service with it.
type FoundDamaged struct {
	Copy    CopyKey
	Problem string
}

func (e FoundDamaged) apply(t *transition) {
	if !slices.Contains(inService, t.Copy(e.Copy).Status) {
		return
	}
	t.editSharing(e.Copy, t.Copy(e.Copy).Tables, inService, func(c *Copy) {
		c.Status, c.Problem, c.Losses, c.LoadedAt = Spoiled, e.Problem, c.Losses+1, time.Time{}
	})
}

// VersionRetired must be on record before a version's tables are dropped. It does nothing while a case reads the version.
// Only the copies that are then Retired may be dropped. They no longer list the tables that other versions keep.
type VersionRetired struct{ Version record.DatasetRef }

func (e VersionRetired) apply(t *transition) {
	for _, c := range t.Cases {
		if c.View.DatasetRef == e.Version {
			return
		}
	}
	for _, c := range t.CopiesOf(e.Version) {
		if c.Status != Retired {
			own := slices.DeleteFunc(slices.Clone(c.Tables), func(table string) bool { return len(t.Sharing(c.CopyKey, []string{table})) > 0 })
			t.Copies = with(t.Copies, c.CopyKey, &Copy{CopyKey: c.CopyKey, Status: Retired, Tables: own, Loads: c.Loads + 1})
		}
	}
}

// Dropped says that a copy's tables are gone.
type Dropped struct {
	Copy   CopyKey
	Tables []string
}

func (e Dropped) apply(t *transition) {
	if t.Copy(e.Copy).Status == Retired {
		t.Copies = without(t.Copies, e.Copy)
	}
	// If they were loaded again while a slow process was dropping them, nobody must be liable for that.
	t.editSharing(e.Copy, e.Tables, slices.Concat(inService, outOfService), func(c *Copy) {
		*c = Copy{CopyKey: c.CopyKey, Status: Loading, Tables: c.Tables, Loads: c.Loads + 1, Earliest: c.Earliest, Erased: c.Erased}
	})
}
