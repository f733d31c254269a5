// Package protocol is the state machine that decides which copies may be asked, who works on a case, and who is to blame.
// It has no I/O, clock or goroutine: Step takes a State and an Event, and returns the next State and what is to be done.
//
//   - copy.go and copy_events.go: a provider's copy of a version.
//   - case.go and case_events.go: an answer that is being checked, and its parties. lease.go: who owns it.
//   - read.go: an attempt to read a party's rows. blame.go: the one table that says what a failed attempt leads to.
//   - erasure.go: when dead rows may be erased.
//   - unfinished.go: an audit that is past the owner's limits.
//
// An event may be delivered twice, since a store's reply can be lost. The second delivery never adds to a clock or convicts.
// The types are a stored format: add fields freely, but never change what an existing one means.
//
// It may import only api/reasons and storage/record.
package protocol

import (
	"maps"
	"reflect"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// State is all that the protocol knows of one namespace. Step never changes one, nor anything that it points to.
type State struct {
	// Epoch counts the times that the store may have been restored. What a login proved in an earlier epoch no longer holds,
	// since a backup does not know which tables were dropped after it was taken.
	Epoch  int64
	Copies map[CopyKey]*Copy
	Cases  map[record.ID]*Case
	// Refusals has the shapes of query that could not be audited.
	Refusals map[Shape]*Refusal
	// Leases says until when each process owns its cases.
	Leases map[Owner]time.Time
}

// Event is a change, with the process that reports it and that process's time.
type Event struct {
	Change
	By Owner
	At time.Time
}

// Change is something that has happened. The types in this package that implement it are the whole list.
type Change interface{ apply(*transition) }

// Effect is something for the owner of a case to do.
type Effect struct {
	Kind EffectKind
	// Provider is set for ReadRows.
	Provider string
}

// EffectKind says what an Effect is.
type EffectKind string

// The kinds of effect. Each but Yield ends in an event.
const (
	// RunCheck tests the answer against the sample or a second provider, and ends in Checked.
	RunCheck EffectKind = "RunCheck"
	// ReadRows makes one attempt at a party's rows, from ReadBegan to ReadEnded.
	ReadRows EffectKind = "ReadRows"
	// Evaluate looks for the right answer anywhere, and ends in Judged or Unfinished.
	Evaluate EffectKind = "Evaluate"
	// Pause waits before the next round of attempts, and ends in Waited.
	Pause EffectKind = "Pause"
	// WriteReceipt ends in Recorded. It replaces any effects that are still to be carried out.
	WriteReceipt EffectKind = "WriteReceipt"
	// Yield says that the case is another process's, or has ended. It too replaces the others.
	Yield EffectKind = "Yield"
)

// Step returns the state after an event, and the effects that it calls for, in order.
// An entry that the event leaves as it was keeps its pointer.
func Step(s State, e Event) (State, []Effect) {
	t := &transition{State: s, by: e.By, at: e.At}
	e.apply(t)
	return t.State, t.effects
}

// Equal reports whether no Step between two states has changed anything.
func (s State) Equal(other State) bool {
	return s.Epoch == other.Epoch && maps.Equal(s.Copies, other.Copies) && maps.Equal(s.Cases, other.Cases) &&
		maps.Equal(s.Refusals, other.Refusals) && maps.EqualFunc(s.Leases, other.Leases, time.Time.Equal)
}

// transition is a Step in progress.
type transition struct {
	State
	by      Owner
	at      time.Time
	effects []Effect
}

// with returns a copy of a map in which key has the value. If it has an equal one already, that is the map itself.
func with[K comparable, V any](m map[K]V, key K, value V) map[K]V {
	if old, ok := m[key]; ok && reflect.DeepEqual(old, value) {
		return m
	}
	changed := make(map[K]V, len(m)+1)
	maps.Copy(changed, m)
	changed[key] = value
	return changed
}

func without[K comparable, V any](m map[K]V, key K) map[K]V {
	if _, ok := m[key]; ok {
		m = maps.Clone(m)
		delete(m, key)
	}
	return m
}

// Restored says that the store may have been restored from a backup.
type Restored struct{}

func (Restored) apply(t *transition) { t.Epoch++ }

// EpochSeen says that the cluster remembers an epoch. If the store's is lower, it was restored from a backup that is older than that.
type EpochSeen struct{ Epoch int64 }

func (e EpochSeen) apply(t *transition) { t.Epoch = max(t.Epoch, e.Epoch) }
