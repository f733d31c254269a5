package protocol

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// CopyKey names a version of a dataset at one database. Target identifies the database, since a provider's address may be edited.
type CopyKey struct {
	Dataset  string `json:"dataset"`
	Version  string `json:"version"`
	Provider string `json:"provider"`
	Target   string `json:"target"`
}

// Of reports whether the copy is one of a version.
func (k CopyKey) Of(version record.DatasetRef) bool {
	return k.Dataset == version.Name && k.Version == version.Version
}

// CopyStatus is the state that a copy is in.
type CopyStatus string

// The states of a copy.
const (
	// Absent has never been loaded.
	Absent CopyStatus = ""
	// Loading may have some of its tables, or have had some replaced.
	Loading CopyStatus = "Loading"
	// Serving has returned every row of its Snapshot intact.
	Serving CopyStatus = "Serving"
	// Behind was Serving, and then said that it lacks a snapshot or a table. That may be a standby, a crash or a restored backup.
	Behind CopyStatus = "Behind"
	// Spoiled was found altered, or has lost more than can be caught up. It must be loaded again.
	Spoiled CopyStatus = "Spoiled"
	// Retired is about to be dropped.
	Retired CopyStatus = "Retired"
)

// Copy is what is known of one copy.
type Copy struct {
	CopyKey
	Status CopyStatus `json:"status"`
	// Problem is why it is Behind or Spoiled, or is being loaded again.
	Problem string `json:"problem,omitempty"`
	// Tables are those that Spotcheck has made there, or begun to.
	Tables []string `json:"tables"`

	// Accepted is set once it has returned every row intact. From then on the provider must keep them.
	Accepted bool `json:"accepted,omitempty"`
	// Snapshot is the latest that it has returned intact. It is zero unless the version is updated in place.
	Snapshot record.Snapshot `json:"snapshot,omitzero"`
	// Replaced is set once we have begun to replace the tables that it returned, until it returns the new ones.
	Replaced bool `json:"replaced,omitempty"`
	// AcceptedIn is the epoch of its last whole read-back.
	AcceptedIn int64 `json:"acceptedIn,omitempty"`

	// Logins have shown, in the epoch ProvenIn, that they can read it.
	Logins   []string `json:"logins,omitempty"`
	ProvenIn int64    `json:"provenIn,omitempty"`

	// Loads counts the loads that were begun. Losses counts the times that it was spoiled, or could not be loaded again.
	Loads  int64 `json:"loads,omitempty"`
	Losses int64 `json:"losses,omitempty"`
	// LoadedAt is when a load of it last made progress.
	LoadedAt time.Time `json:"loadedAt,omitzero"`
	// Earliest is the first snapshot that it may still be asked about. Erased is the first that can still be audited:
	// the rows that were dead by then may have been erased.
	Earliest int64 `json:"earliest,omitempty"`
	Erased   int64 `json:"erased,omitempty"`
}

// Copy returns what is known of a copy, which may be Absent.
func (s State) Copy(key CopyKey) Copy {
	if c := s.Copies[key]; c != nil {
		return *c
	}
	return Copy{CopyKey: key}
}

// CopiesOf lists the copies of a version, by provider.
func (s State) CopiesOf(version record.DatasetRef) (copies []Copy) {
	for key, c := range s.Copies {
		if key.Of(version) {
			copies = append(copies, *c)
		}
	}
	slices.SortFunc(copies, func(a, b Copy) int {
		return cmp.Or(cmp.Compare(a.Provider, b.Provider), cmp.Compare(a.Target, b.Target))
	})
	return copies
}

// A version may keep tables of the one before, so copies at one place can share tables.

// Sharing lists the other copies at a copy's place that have any of some tables, by version.
func (s State) Sharing(key CopyKey, tables []string) (others []Copy) {
	for other, c := range s.Copies {
		if other != key && other.Dataset == key.Dataset && other.Provider == key.Provider && other.Target == key.Target && c.HasAny(tables) {
			others = append(others, *c)
		}
	}
	slices.SortFunc(others, func(a, b Copy) int { return cmp.Compare(a.Version, b.Version) })
	return others
}

// HasAny reports whether the copy has any of some tables.
func (c Copy) HasAny(tables []string) bool {
	return slices.ContainsFunc(c.Tables, func(table string) bool { return slices.Contains(tables, table) })
}

// NeedsReload reports whether the copy was accepted, and its tables must now be replaced.
func (c Copy) NeedsReload() bool { return c.Status == Spoiled || c.Status == Loading && c.Accepted }

// FellFrom reports whether the copy has gone out of service, or further out, since it was in another state. A reload that fails
// does not count, or each would call for the next at once.
func (c Copy) FellFrom(before Copy) bool {
	return c.Status != before.Status && (c.Status == Behind || c.Status == Spoiled && before.Status != Loading)
}

// Proven reports whether a login has shown that it can read a copy. Until then an error or a missing row may be the owner's
// mistake: the role may lack a privilege, or a row-level policy may hide rows from it.
func (s State) Proven(key CopyKey, login string) bool {
	c := s.Copy(key)
	return c.ProvenIn == s.Epoch && slices.Contains(c.Logins, login)
}

// Refusal says why a copy may not be asked about a snapshot. It is nil if it may.
func (c Copy) Refusal(snapshot int64) *reasons.Error {
	switch {
	case c.NeedsReload():
		return &reasons.Error{
			Reason: reasons.CopyOutOfService, Message: "its copy of dataset " + c.Dataset + " is out of service until it is loaded again",
		}
	case c.Status == Behind:
		return &reasons.Error{Reason: reasons.CopyBehind, Message: "its copy of dataset " + c.Dataset + " is behind, and is being caught up"}
	case c.Status != Serving:
		return &reasons.Error{Reason: reasons.NotPublished, Message: "dataset " + c.Dataset + " is not published to it yet"}
	case c.Snapshot.Number < snapshot:
		return &reasons.Error{
			Reason: reasons.ProviderLagging, Message: fmt.Sprintf("it has not caught up with snapshot %d of dataset %s", snapshot, c.Dataset),
		}
	case snapshot < c.Earliest:
		return &reasons.Error{
			Reason: reasons.SnapshotErased, Message: fmt.Sprintf("snapshot %d of dataset %s has rows that are due to be erased", snapshot,
				c.Dataset),
		}
	default:
		return nil
	}
}
