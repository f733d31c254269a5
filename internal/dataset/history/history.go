// Package history stores the changes to a version that is updated in place, and returns the version at any snapshot.
// It also keeps the rows that each change adds, for a time.
//
// It may import dataset/manifest, dataset/source, provider, storage/record, storage/store and the packages under sql.
package history

import (
	"bytes"
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// History is a version and the changes to it that have been read so far. It is safe for concurrent use.
// A version that is not updated in place has a history too, with only the zero snapshot.
type History struct {
	// base is the version as it was sealed.
	base *manifest.Version

	mu sync.Mutex
	// origins and positions are as of the last snapshot.
	origins   []Origin
	positions map[string]manifest.Position
	// entries has one element for each snapshot, in order.
	entries []entry
	// successor is set once another version has taken the tables over.
	successor string
}

// entry describes one snapshot.
type entry struct {
	record.Snapshot
	madeAt time.Time
	// folder is the part of the backlog that holds the rows which the snapshot added.
	folder string
	// tables are shared with the entry before, unless the snapshot changed them.
	tables     []*manifest.Table
	collations []*collation.Collation
}

// ErrNoSuchSnapshot means that the store does not hold a snapshot, as after a restore.
var ErrNoSuchSnapshot = fmt.Errorf("the store does not hold that snapshot: %w", store.ErrNotFound)

// errOtherHistory means that the store was replaced after some of its changes had been read.
var errOtherHistory = errors.New("the store has changed")

// IsOutdated reports whether an error means that the history must be opened again.
func IsOutdated(err error) bool {
	return errors.Is(err, ErrNoSuchSnapshot) || errors.Is(err, errOtherHistory)
}

// Open reads a version's manifest, and fails as manifest.Open does. Changes are read when they are first needed.
func Open(ctx context.Context, s store.Store, key manifest.Key, ref record.DatasetRef) (*History, error) {
	base, err := manifest.Open(ctx, s, key, ref)
	if err != nil {
		return nil, err
	}
	return New(base), nil
}

// New starts the history of a version that has just been opened or sealed.
func New(base *manifest.Version) *History {
	live := base.Live
	if live == nil {
		return &History{base: base, entries: []entry{{}}}
	}
	h := &History{base: base, positions: map[string]manifest.Position{}}
	maps.Copy(h.positions, live.Positions)
	first := entry{Snapshot: record.Snapshot{Number: live.First, ID: base.Version}, madeAt: live.At, collations: base.Collations}
	for i, t := range base.Tables {
		origin := live.Origins[i]
		t.Ends, t.Digests, t.Spans = slices.Clip(t.Ends), clipEach(t.Digests), clipEach(t.Spans)
		if t.SetDeaths(slices.Clip(origin.Deaths)); origin.EndsInDeath {
			t.LastRemoved = origin.Deaths[len(origin.Deaths)-1].ID
		}
		if t.Added > 0 {
			t.LastAdded = t.Rows
		}
		first.tables, h.origins = append(first.tables, &t), append(h.origins, newOrigin(origin))
	}
	h.entries = []entry{first}
	return h
}

func clipEach(all [][]byte) [][]byte {
	clipped := make([][]byte, len(all))
	for i, one := range all {
		clipped[i] = slices.Clip(one)
	}
	return clipped
}

func (h *History) last() entry { return h.entries[len(h.entries)-1] }

// First returns the version at its first snapshot.
func (h *History) First() *manifest.Version {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.versionAt(h.entries[0])
}

// At returns the version at a snapshot.
func (h *History) At(ctx context.Context, s record.Snapshot) (*manifest.Version, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if err := h.readChanges(ctx, s.Number); err != nil {
		return nil, err
	}
	at := s.Number - h.entries[0].Number
	if at < 0 || at >= int64(len(h.entries)) || h.entries[at].Snapshot != s {
		return nil, fmt.Errorf("snapshot %d: %w", s.Number, ErrNoSuchSnapshot)
	}
	return h.versionAt(h.entries[at]), nil
}

// Newest returns the version with all the changes that the store holds.
// It fails with ErrNoSuchSnapshot if the store has lost the last snapshot that was read.
func (h *History) Newest(ctx context.Context) (_ *manifest.Version, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	var kept bool
	if len(h.entries) == 1 {
		kept, err = manifest.Exists(ctx, h.base.Store(), h.base.DatasetRef)
	} else {
		kept, err = store.Exists(ctx, h.base.Store(), changeKey(h.base, h.last().Number))
	}
	if err != nil || !kept {
		return nil, cmp.Or(err, ErrNoSuchSnapshot)
	}
	if err := h.readChanges(ctx, math.MaxInt64); err != nil {
		return nil, err
	}
	return h.versionAt(h.last()), nil
}

// SupersededAt returns when the first snapshot after s was made, or the zero time if there is none.
func (h *History) SupersededAt(s record.Snapshot) time.Time {
	h.mu.Lock()
	defer h.mu.Unlock()
	if next := max(0, s.Number+1-h.entries[0].Number); next < int64(len(h.entries)) {
		return h.entries[next].madeAt
	}
	return time.Time{}
}

// LastMadeBefore returns the number of the last snapshot that was made before a time, or 0.
func (h *History) LastMadeBefore(t time.Time) int64 {
	h.mu.Lock()
	defer h.mu.Unlock()
	if n := sort.Search(len(h.entries), func(i int) bool { return !h.entries[i].madeAt.Before(t) }); n > 0 {
		return h.entries[n-1].Number
	}
	return 0
}

// readChanges reads the changes up to a snapshot, or as many as exist. Usually none or one is new, so its batches start small.
func (h *History) readChanges(ctx context.Context, upTo int64) error {
	const maxBatch = 32
	for batch := int64(1); h.base.Live != nil && h.successor == "" && h.last().Number < upTo; batch = min(2*batch, maxBatch) {
		var keys []string
		for ahead := range min(batch, upTo-h.last().Number) {
			keys = append(keys, changeKey(h.base, h.last().Number+1+ahead))
		}
		err := h.base.ReadEach(ctx, keys, h.apply)
		if errors.Is(err, store.ErrNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// apply adds the snapshot that a stored Change makes.
func (h *History) apply(encoded []byte) error {
	c, err := store.Decode[Change](bytes.NewReader(encoded))
	if err != nil {
		return err
	}
	if c.Follows != h.last().ID {
		return fmt.Errorf("the change after snapshot %d is of another history: %w", h.last().Number, errOtherHistory)
	}
	if h.successor = c.Successor; h.successor != "" {
		return nil
	}
	digest := h.base.Key().MAC("snapshot")
	digest.Write(encoded)
	next := entry{
		Snapshot: record.Snapshot{Number: h.last().Number + 1, ID: hex.EncodeToString(digest.Sum(nil)[:8])},
		madeAt:   c.At, folder: c.Folder, tables: slices.Clone(h.last().tables), collations: c.Collations,
	}
	for _, tc := range c.Tables {
		t, origin := tc.applyTo(*next.tables[tc.Table], next.Number), &h.origins[tc.Table]
		if origin.apply(tc.OriginChange); t.Files > 0 {
			t.Files = len(origin.Parts)
		}
		next.tables[tc.Table] = t
	}
	if c.Collations == nil {
		next.collations = h.last().collations
	}
	maps.Copy(h.positions, c.Positions)
	h.entries = append(h.entries, next)
	return nil
}

func (h *History) versionAt(e entry) *manifest.Version {
	v := *h.base
	if v.Live == nil {
		return &v
	}
	v.Snapshot, v.History, v.Tables, v.Collations = e.Snapshot, h, make([]manifest.Table, len(e.tables)), e.collations
	for i, t := range e.tables {
		v.Tables[i] = *t
		v.Tables[i].Snapshot = e.Number
		v.Tables[i].SetDeaths(t.Deaths()) // so that the history does not keep each snapshot's deaths in order of id
	}
	return &v
}

// Successor names the version that has taken the tables over, if the changes that have been read end so.
func (h *History) Successor() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.successor
}

// Positions returns how far replication had got at the last snapshot that has been read.
func (h *History) Positions() map[string]manifest.Position {
	h.mu.Lock()
	defer h.mu.Unlock()
	return maps.Clone(h.positions)
}

// InStep implements manifest.History.
func (h *History) InStep(v *manifest.Version, tables []string) *manifest.Version {
	for {
		earliest := v.Snapshot.Number
		for _, name := range tables {
			t := v.Table(name)
			if slices.ContainsFunc(tables, func(other string) bool { return t.Trails(v.Table(other)) }) {
				earliest = min(earliest, t.ReadIn)
			}
		}
		switch {
		case earliest == v.Snapshot.Number:
			return v
		case earliest < v.Live.First:
			return nil
		}
		h.mu.Lock()
		v = h.versionAt(h.entries[earliest-v.Live.First])
		h.mu.Unlock()
	}
}

// DeadSince returns when the first of a table's dead rows that is not erased died. It is zero if there is none.
func (h *History) DeadSince(v *manifest.Version, table int) time.Time {
	t := &v.Tables[table]
	left := t.DeathsIn(t.ErasedThrough, t.Snapshot)
	switch {
	case len(left) == 0:
		return time.Time{}
	case left[0].Snapshot < v.Live.First:
		return v.Live.Origins[table].DeadSince
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.entries[left[0].Snapshot-v.Live.First].madeAt
}
