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
	"math"
	"slices"
	"sort"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// History is a version and the changes to it that have been read so far. It is safe for concurrent use.
// A version that is not updated in place has a history too, with only the zero snapshot.
type History struct {
	// base is the version as it was sealed.
	base *manifest.Version

	mu sync.Mutex
	// tables are as of the last snapshot. Their slices are only appended to, so an earlier snapshot has a prefix of each.
	tables  []manifest.Table
	origins []Origin
	// entries has one element for each snapshot, in order.
	entries []entry
}

// entry describes one snapshot.
type entry struct {
	record.Snapshot
	madeAt time.Time
	// folder is the part of the backlog that holds the rows which the snapshot added.
	folder string
	// extents has an element for each table.
	extents    []extent
	collations []*collation.Collation
}

// extent says how much of a table belongs to a snapshot.
type extent struct {
	blocks, deaths, files int
	stats                 []value.Stats
	// endsInDeath is set if the last change to the table removed rows, and added none.
	endsInDeath bool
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
	h := &History{base: base, tables: slices.Clone(base.Tables)}
	first := entry{}
	if live := base.Live; live != nil {
		first = entry{Snapshot: record.Snapshot{Number: live.First, ID: base.Version}, madeAt: live.At, collations: base.Collations}
		for i := range h.tables {
			t := &h.tables[i]
			t.Ends, t.Digests, t.Spans = slices.Clip(t.Ends), clipEach(t.Digests), clipEach(t.Spans)
			h.origins = append(h.origins, newOrigin(live.Origins[i]))
		}
	}
	h.addEntry(first)
	return h
}

func clipEach(all [][]byte) [][]byte {
	clipped := make([][]byte, len(all))
	for i, one := range all {
		clipped[i] = slices.Clip(one)
	}
	return clipped
}

func (h *History) addEntry(e entry) {
	for i := range h.tables {
		t := &h.tables[i]
		size := extent{blocks: len(t.Ends), deaths: len(t.Deaths()), files: t.Files, stats: t.Stats}
		if len(h.entries) > 0 {
			before := h.last().extents[i]
			size.endsInDeath = size.blocks == before.blocks && (size.deaths > before.deaths || before.endsInDeath)
		}
		e.extents = append(e.extents, size)
	}
	h.entries = append(h.entries, e)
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
	for batch := int64(1); h.base.Live != nil && h.last().Number < upTo; batch = min(2*batch, maxBatch) {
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
	digest := h.base.Key().MAC("snapshot")
	digest.Write(encoded)
	next := record.Snapshot{Number: h.last().Number + 1, ID: hex.EncodeToString(digest.Sum(nil)[:8])}
	for _, tc := range c.Tables {
		t, origin := &h.tables[tc.Table], &h.origins[tc.Table]
		tc.applyTo(t, next.Number)
		origin.apply(tc.OriginChange)
		if t.Files > 0 {
			t.Files = len(origin.Parts)
		}
	}
	if c.Collations == nil {
		c.Collations = h.last().collations
	}
	h.addEntry(entry{Snapshot: next, madeAt: c.At, folder: c.Folder, collations: c.Collations})
	return nil
}

func (h *History) versionAt(e entry) *manifest.Version {
	v := *h.base
	if v.Live == nil {
		return &v
	}
	v.Snapshot, v.History, v.Tables, v.Collations = e.Snapshot, h, slices.Clone(h.tables), e.collations
	for i, size := range e.extents {
		t := &v.Tables[i]
		t.Snapshot, t.Ends, t.Files, t.Stats = e.Number, t.Ends[:size.blocks], size.files, size.stats
		t.Rows = t.FirstID(size.blocks) - 1
		t.Digests, t.Spans = slices.Clone(t.Digests), slices.Clone(t.Spans)
		t.SetDeaths(t.Deaths()[:size.deaths])
		if t.Added = t.Rows - h.base.Tables[i].Rows; t.Added > 0 {
			t.LastAdded = t.Rows
		}
		if size.endsInDeath {
			t.LastRemoved = t.Deaths()[size.deaths-1].ID
		}
	}
	return &v
}
