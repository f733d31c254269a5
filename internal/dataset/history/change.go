package history

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Change is the stored record of how a snapshot differs from the one before.
type Change struct {
	// Follows is the ID of the snapshot before.
	Follows string    `json:"follows"`
	At      time.Time `json:"at"`
	// Folder is the part of the backlog that holds the new rows.
	Folder string        `json:"folder"`
	Tables []TableChange `json:"tables"`
	// Collations replace the version's, if the new rows have letters that those did not know.
	Collations []*collation.Collation `json:"collations,omitempty"`
	// Positions replace those of the same databases.
	Positions map[string]manifest.Position `json:"positions,omitempty"`
	// Successor, if set, ends the history in place of making a snapshot. It names the version that goes on changing the tables.
	Successor string `json:"successor,omitempty"`
}

// Erasure blanks the rows of a table that were dead at a snapshot.
type Erasure struct {
	Through int64 `json:"through"`
	// Digests has, for each column, the new digests of the Blocks that this changes, concatenated.
	Blocks  []int    `json:"blocks"`
	Digests [][]byte `json:"digests"`
}

// TableChange is one table's part of a Change.
type TableChange struct {
	// Table is the table's position in the manifest.
	Table int `json:"table"`
	// Ends, Digests and Spans describe the new blocks.
	Ends    []int64  `json:"ends,omitempty"`
	Digests [][]byte `json:"digests,omitempty"`
	Spans   [][]byte `json:"spans,omitempty"`
	// Stats has the new bounds of each column whose bounds have widened.
	Stats map[int]value.Stats `json:"stats,omitempty"`
	Died  []int64             `json:"died,omitempty"`
	OriginChange
	// ReadAt and Database are as in a manifest.Table. ReadAt is zero if the change does not come from the source.
	ReadAt   time.Time `json:"readAt,omitzero"`
	Database string    `json:"database,omitempty"`
	Erasure  *Erasure  `json:"erasure,omitempty"`
}

func changeKey(v *manifest.Version, snapshot int64) string {
	return fmt.Sprintf("%schanges/%d", manifest.Folder(v.DatasetRef), snapshot)
}

// NewChange returns an empty change that follows head.
func NewChange(head *manifest.Version) Change {
	return Change{Follows: head.Snapshot.ID, Folder: fmt.Sprint(head.Snapshot.Number+1, "-", rand.Text())}
}

// ErrOvertaken means that a snapshot was recorded by another process first.
var ErrOvertaken = errors.New("another manager is following the same sources")

// Append stores a change as the snapshot after head. Its rows must be in the backlog already. It fails if that snapshot
// exists, and no provider hears of a change before it is stored, so an id is never given to two rows.
func Append(ctx context.Context, head *manifest.Version, c Change) error {
	var plain bytes.Buffer
	c.At = time.Now().UTC()
	if err := store.JSON(c)(&plain); err != nil {
		return err
	}
	err := head.Create(ctx, changeKey(head, head.Snapshot.Number+1), plain.Bytes())
	if errors.Is(err, store.ErrExists) {
		return ErrOvertaken
	}
	return err
}

// applyTo returns a table as it is after the change. The two share the arrays that are only appended to.
func (c TableChange) applyTo(t manifest.Table, snapshot int64) *manifest.Table {
	t.Digests, t.Spans = slices.Clone(t.Digests), slices.Clone(t.Spans)
	for column := range c.Digests {
		t.Digests[column] = append(t.Digests[column], c.Digests[column]...)
		t.Spans[column] = append(t.Spans[column], c.Spans[column]...)
	}
	if len(c.Stats) > 0 {
		t.Stats = slices.Clone(t.Stats)
	}
	for column, stats := range c.Stats {
		t.Stats[column] = stats
	}
	deaths := t.Deaths()
	for _, id := range c.Died {
		deaths = append(deaths, provider.Death{ID: id, Snapshot: snapshot})
		t.ChangedIn, t.LastRemoved = snapshot, id
	}
	if t.SetDeaths(deaths); len(c.Ends) > 0 {
		last := c.Ends[len(c.Ends)-1]
		t.Ends, t.Added, t.Rows = append(t.Ends, c.Ends...), t.Added+last-t.Rows, last
		t.ChangedIn, t.LastAdded, t.LastRemoved = snapshot, last, 0
	}
	if !c.ReadAt.IsZero() {
		t.ReadAt, t.ReadIn, t.Database = c.ReadAt, snapshot, c.Database
	}
	if c.Erasure != nil {
		c.Erasure.applyTo(&t)
	}
	return &t
}

func (e *Erasure) applyTo(t *manifest.Table) {
	t.ErasedThrough = e.Through
	for column, digests := range e.Digests {
		t.Digests[column] = slices.Clone(t.Digests[column])
		for _, block := range e.Blocks {
			digests = digests[copy(t.Digest(column, block), digests):]
		}
	}
}
