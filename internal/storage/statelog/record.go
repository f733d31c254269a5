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
	Epoch  int64                        `json:"epoch,omitempty"`
	Leases map[protocol.Owner]time.Time `json:"leases,omitempty"`
	Copies []*protocol.Copy             `json:"copies,omitempty"`
	Cases  []*protocol.Case             `json:"cases,omitempty"`
	// Dropped and Recorded name the copies and the cases that are gone.
	Dropped  []protocol.CopyKey `json:"dropped,omitempty"`
	Recorded []record.ID        `json:"recorded,omitempty"`
}

func difference(before, after protocol.State) entries {
	e := entries{Epoch: after.Epoch, Leases: after.Leases}
	e.Copies, e.Dropped = changes(before.Copies, after.Copies)
	e.Cases, e.Recorded = changes(before.Cases, after.Cases)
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
	next := protocol.State{Copies: map[protocol.CopyKey]*protocol.Copy{}, Cases: map[record.ID]*protocol.Case{}}
	maps.Copy(next.Copies, s.Copies)
	maps.Copy(next.Cases, s.Cases)
	for _, e := range records {
		next.Epoch, next.Leases = e.Epoch, e.Leases
		for _, c := range e.Copies {
			next.Copies[c.CopyKey] = c
		}
		for _, c := range e.Cases {
			next.Cases[c.ID] = c
		}
		for _, key := range e.Dropped {
			delete(next.Copies, key)
		}
		for _, id := range e.Recorded {
			delete(next.Cases, id)
		}
	}
	return next
}
