// Package segment packs many small records into few large files, which are sorted, compressed and never changed.
//
// A segment is a run of zstd blocks, and then an index of them. A Tree arranges segments so that a key can be in only a few.
// Whoever uses a Tree stores it, and deletes the segments that it no longer names.
//
// It may import only storage/store.
package segment

import (
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Item is one record.
type Item struct {
	Key string
	At  time.Time
	// Attached is how many bytes belong to the record, and are stored elsewhere.
	Attached int64
	Data     []byte
	// Stored is its share of its compressed block. It is set by reading.
	Stored int64
}

// Items is a stream in the order of its keys, none of which repeats. It ends after an error.
type Items = iter.Seq2[Item, error]

// Segment describes one file.
type Segment struct {
	Name string `json:"name"`
	// First and Last are its least and greatest keys.
	First string `json:"first"`
	Last  string `json:"last"`
	// Size is the file's length. Its index begins at IndexAt.
	Size    int64 `json:"size"`
	IndexAt int64 `json:"indexAt"`
	// Attached is the sum of its items', and Oldest the earliest of their times.
	Attached int64     `json:"attached,omitempty"`
	Oldest   time.Time `json:"oldest"`
	// Sifted is when Tree.Sift last read it.
	Sifted time.Time `json:"sifted,omitzero"`
}

// Bytes is what the segment and its attachments take in the store.
func (s Segment) Bytes() int64 { return s.Size + s.Attached }

// Folder is where segments are kept.
type Folder struct {
	Store store.Store
	Path  string
	// Prefix begins the name of each new segment, and MaxBytes is the size at which it is closed.
	Prefix   string
	MaxBytes int64
}

// ErrMissing is a segment that is not in the store, as when a newer tree has replaced it.
// It is not store.ErrNotFound, so that nobody takes it for a record that was never written.
var ErrMissing = errors.New("a segment of the books is missing")

// block is an entry of a segment's index.
type block struct {
	First  string `json:"first"`
	Offset int64  `json:"offset"`
	Length int64  `json:"length"`
	Keys   filter `json:"keys"`
}

// header comes before an item's key and data in a block.
type header struct {
	KeyBytes, DataBytes uint32
	UnixMilli, Attached int64
}

func appendItem(to []byte, item Item) ([]byte, error) {
	h := header{uint32(len(item.Key)), uint32(len(item.Data)), item.At.UnixMilli(), item.Attached} //nolint:gosec // records are small
	to, err := binary.Append(to, binary.LittleEndian, h)
	return append(append(to, item.Key...), item.Data...), err
}

func decodeBlock(compressed []byte) (items []Item, err error) {
	plain, err := decoder.DecodeAll(compressed, nil)
	for err == nil && len(plain) > 0 {
		var h header
		n, short := binary.Decode(plain, binary.LittleEndian, &h)
		keyEnd := n + int(h.KeyBytes)
		end := keyEnd + int(h.DataBytes)
		if short != nil || end > len(plain) {
			return nil, io.ErrUnexpectedEOF
		}
		items = append(items, Item{Key: string(plain[n:keyEnd]), At: time.UnixMilli(h.UnixMilli), Attached: h.Attached, Data: plain[keyEnd:end]})
		plain = plain[end:]
	}
	for i := range items {
		items[i].Stored = int64(len(compressed) / len(items))
	}
	return items, err
}
