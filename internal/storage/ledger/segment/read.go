package segment

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/klauspost/compress/zstd"

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Neither constructor can fail with these arguments.
var (
	decoder, _ = zstd.NewReader(nil)
	// indexes is keyed by a segment's name, which is random, so all stores can share it. An index takes a few hundred KB.
	indexes, _ = lru.New[string, []block](128)
)

func (f Folder) read(ctx context.Context, s Segment, from, to int64) ([]byte, error) {
	data, err := f.Store.ReadRange(ctx, f.Path+s.Name, from, to-from)
	if errors.Is(err, store.ErrNotFound) {
		err = ErrMissing
	}
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", f.Path+s.Name, err)
	}
	return data, nil
}

func (f Folder) readIndex(ctx context.Context, s Segment) ([]block, error) {
	data, err := f.read(ctx, s, s.IndexAt, s.Size)
	if err != nil {
		return nil, err
	}
	if data, err = decoder.DecodeAll(data, nil); err != nil {
		return nil, f.damaged(s, err)
	}
	return store.Decode[[]block](bytes.NewReader(data))
}

func (f Folder) damaged(s Segment, err error) error {
	return fmt.Errorf("%s is damaged: %w", f.Path+s.Name, err)
}

// blockOf returns the place of the last block that begins at or before key, or 0.
func blockOf(index []block, key string) int {
	return max(0, sort.Search(len(index), func(i int) bool { return index[i].First > key })-1)
}

// find returns nil if the segment lacks the key. Once the index is cached, that seldom takes a read.
func (f Folder) find(ctx context.Context, s Segment, key string) (_ *Item, err error) {
	index, cached := indexes.Get(s.Name)
	if !cached {
		if index, err = f.readIndex(ctx, s); err != nil {
			return nil, err
		}
		indexes.Add(s.Name, index)
	}
	b := index[blockOf(index, key)]
	if !b.Keys.mayHave(key) {
		return nil, nil
	}
	data, err := f.read(ctx, s, b.Offset, b.Offset+b.Length)
	if err != nil {
		return nil, err
	}
	items, err := decodeBlock(data)
	if err != nil {
		return nil, f.damaged(s, err)
	}
	if at := slices.IndexFunc(items, func(item Item) bool { return item.Key == key }); at >= 0 {
		return &items[at], nil
	}
	return nil, nil
}

// Range is the keys from From up to, and without, To.
type Range struct{ From, To string }

// WithPrefix returns the range of the keys that begin with prefix. Keys are UTF-8, so none has the byte 0xff.
func WithPrefix(prefix string) Range { return Range{prefix, prefix + "\xff"} }

func (r Range) meets(s Segment) bool { return s.Last >= r.From && s.First < r.To }

// scan streams the items of segments that are in order and do not overlap. It holds one segment in memory at a time.
func (f Folder) scan(ctx context.Context, r Range, segments ...Segment) Items {
	return func(yield func(Item, error) bool) {
		for _, s := range segments {
			if !r.meets(s) {
				continue
			}
			if more, err := f.scanOne(ctx, r, s, func(item Item) bool { return yield(item, nil) }); err != nil {
				yield(Item{}, err)
				return
			} else if !more {
				return
			}
		}
	}
}

func (f Folder) scanOne(ctx context.Context, r Range, s Segment, yield func(Item) bool) (more bool, err error) {
	index, err := f.readIndex(ctx, s)
	if err != nil {
		return false, err
	}
	index = index[blockOf(index, r.From) : blockOf(index, r.To)+1]
	first, last := index[0], index[len(index)-1]
	data, err := f.read(ctx, s, first.Offset, last.Offset+last.Length)
	if err != nil {
		return false, err
	}
	for _, b := range index {
		items, err := decodeBlock(data[b.Offset-first.Offset:][:b.Length])
		if err != nil {
			return false, f.damaged(s, err)
		}
		for _, item := range items {
			if item.Key >= r.From && item.Key < r.To && !yield(item) {
				return false, nil
			}
		}
	}
	return true, nil
}
