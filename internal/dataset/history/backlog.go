package history

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// The backlog keeps the rows that changes add, since the source may change again. They go to each provider, to a copy that was
// restored from a backup, and to an audit that finds a copy behind.

func backlogFolder(v *manifest.Version) string { return manifest.Folder(v.DatasetRef) + "backlog/" }

func backlogKey(v *manifest.Version, folder string, t *manifest.Table, block int) string {
	return fmt.Sprintf("%s%s/%s.%d", backlogFolder(v), folder, t.Name, block)
}

// WriteBacklog stores the rows that a change adds to one table of head, one block in each record.
// folder is the Change's, and rows are encoded as value.WriteTo does.
func WriteBacklog(ctx context.Context, head *manifest.Version, folder string, c TableChange, rows io.Reader) error {
	var pending []byte
	t := &head.Tables[c.Table]
	id, block := t.Rows, 0
	return value.ReadEncoded(rows, func(encoded []byte) error {
		id, pending = id+1, append(binary.AppendUvarint(pending, uint64(len(encoded))), encoded...)
		if id < c.Ends[block] {
			return nil
		}
		err := head.Put(ctx, backlogKey(head, folder, t, len(t.Ends)+block), pending)
		block, pending = block+1, pending[:0]
		return err
	})
}

// ErrTooFarBehind means that rows are no longer in the backlog.
var ErrTooFarBehind = errors.New("it lacks changes that are no longer kept")

// RowsAfter streams a table's rows after an id from the backlog, each with its id last. A block must end at that id.
func (h *History) RowsAfter(ctx context.Context, t *manifest.Table, after int64) value.Stream {
	return func(sink value.Sink) error {
		var (
			keys     []string
			numbered value.Row
		)
		for block, _ := slices.BinarySearch(t.Ends, after+1); block < len(t.Ends); block++ {
			keys = append(keys, backlogKey(h.base, h.folderOf(t, block), t, block))
		}
		id := after
		err := h.base.ReadEach(ctx, keys, func(rows []byte) error {
			return value.ReadFrom(bytes.NewReader(rows))(func(row value.Row) error {
				id++
				numbered = append(append(numbered[:0], row...), value.Int(id))
				return sink(numbered)
			})
		})
		if errors.Is(err, store.ErrNotFound) {
			return ErrTooFarBehind
		}
		return err
	}
}

// folderOf returns the folder of the change that added a block.
func (h *History) folderOf(t *manifest.Table, block int) string {
	h.mu.Lock()
	defer h.mu.Unlock()
	table := h.base.Position(t.Name)
	return h.entries[sort.Search(len(h.entries), func(i int) bool { return len(h.entries[i].tables[table].Ends) > block })].folder
}

// DropBacklog deletes the rows that were added by a snapshot or before it.
func (h *History) DropBacklog(ctx context.Context, upTo int64) error {
	folders, err := store.Folders(ctx, h.base.Store(), backlogFolder(h.base))
	for _, folder := range folders {
		if snapshotOf(folder) <= upTo {
			err = errors.Join(err, store.DeleteAll(ctx, h.base.Store(), backlogFolder(h.base)+folder+"/"))
		}
	}
	return err
}

// EraseBacklog blanks the rows of head that are erased and died after a snapshot. It also deletes what was left by changes that failed.
// No change may be under way.
func (h *History) EraseBacklog(ctx context.Context, head *manifest.Version, after int64) error {
	for i := range head.Tables {
		t := &head.Tables[i]
		for _, block := range t.BlocksOf(t.DeathsIn(after, t.ErasedThrough)) {
			if block < len(h.base.Tables[i].Ends) {
				continue
			}
			if err := h.eraseBlock(ctx, t, block); err != nil && !errors.Is(err, store.ErrNotFound) {
				return err
			}
		}
	}
	folders, err := store.Folders(ctx, h.base.Store(), backlogFolder(h.base))
	for _, folder := range folders {
		if h.isLeftOver(folder) {
			err = errors.Join(err, store.DeleteAll(ctx, h.base.Store(), backlogFolder(h.base)+folder+"/"))
		}
	}
	return err
}

func (h *History) eraseBlock(ctx context.Context, t *manifest.Table, block int) error {
	key := backlogKey(h.base, h.folderOf(t, block), t, block)
	rows, err := h.base.Read(ctx, key)
	if err != nil {
		return err
	}
	var erased bytes.Buffer
	write, id := value.WriteTo(&erased), t.FirstID(block)-1
	err = value.ReadFrom(bytes.NewReader(rows))(func(row value.Row) error {
		if id++; t.IsErased(id) {
			clear(row)
		}
		return write(row)
	})
	if err != nil {
		return err
	}
	return h.base.Put(ctx, key, erased.Bytes())
}

// isLeftOver reports whether a folder of the backlog was for a snapshot that another change has since made.
func (h *History) isLeftOver(folder string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	at := snapshotOf(folder) - h.entries[0].Number
	return at >= 0 && at < int64(len(h.entries)) && h.entries[at].folder != folder
}

// snapshotOf returns the snapshot that a folder of the backlog is for.
func snapshotOf(folder string) int64 {
	prefix, _, _ := strings.Cut(folder, "-")
	number, _ := strconv.ParseInt(prefix, 10, 64) // NewChange has named it
	return number
}
