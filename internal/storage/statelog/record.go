package statelog

import (
	"maps"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// A record whose number is a multiple of wholeEvery has every entry, so a reader needs none before it. The last keptRecords stay.
const (
	wholeEvery  = 32
	keptRecords = 2 * wholeEvery
)

// entries is one record: what a transition changed.
type entries struct {
	Epoch    int64                        `json:"epoch,omitempty"`
	Leases   map[protocol.Owner]time.Time `json:"leases,omitempty"`
	Copies   []*protocol.Copy             `json:"copies,omitempty"`
	Cases    []*protocol.Case             `json:"cases,omitempty"`
	Refusals []*protocol.Refusal          `json:"refusals,omitempty"`
	// Dropped, Recorded and Forgotten name the copies, the cases and the refusals that are gone.
	Dropped   []protocol.CopyKey `json:"dropped,omitempty"`
	Recorded  []record.ID        `json:"recorded,omitempty"`
	Forgotten []protocol.Shape   `json:"forgotten,omitempty"`
}

func difference(before, after protocol.State) entries {
	e := entries{Epoch: after.Epoch, Leases: after.Leases}
	e.Copies, e.Dropped = changes(before.Copies, after.Copies)
	e.Cases, e.Recorded = changes(before.Cases, after.Cases)
	e.Refusals, e.Forgotten = changes(before.Refusals, after.Refusals)
	return e
}

func changes[K comparable, V any](before, after map[K]*V) (changed []*V, gone []K) {
	for key, entry := range after {
		if before[key] != entry {
			changed = append(changed, entry)
		}
	}
	for key := range before {
		if after[key] == nil {
			gone = append(gone, key)
		}
	}
	return changed, gone
}

func withRecords(s protocol.State, records []entries) protocol.State {
	next := protocol.State{
		Copies: map[protocol.CopyKey]*protocol.Copy{}, Cases: map[record.ID]*protocol.Case{}, Refusals: map[protocol.Shape]*protocol.Refusal{},
	}
	maps.Copy(next.Copies, s.Copies)
	maps.Copy(next.Cases, s.Cases)
	maps.Copy(next.Refusals, s.Refusals)
	for _, e := range records {
		next.Epoch, next.Leases = e.Epoch, e.Leases
		applyChanges(next.Copies, e.Copies, e.Dropped, func(c *protocol.Copy) protocol.CopyKey { return c.CopyKey })
		applyChanges(next.Cases, e.Cases, e.Recorded, func(c *protocol.Case) record.ID { return c.ID })
		applyChanges(next.Refusals, e.Refusals, e.Forgotten, func(r *protocol.Refusal) protocol.Shape { return r.Shape })
	}
	return next
}

// applyChanges is the inverse of changes.
func applyChanges[K comparable, V any](to map[K]*V, changed []*V, gone []K, keyOf func(*V) K) {
	for _, entry := range changed {
		to[keyOf(entry)] = entry
	}
	for _, key := range gone {
		delete(to, key)
	}
}
