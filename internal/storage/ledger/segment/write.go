package segment

import (
	"bytes"
	"context"
	"crypto/rand"

	"github.com/klauspost/compress/zstd"

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// blockBytes is a block's size before compression. A look-up decompresses one block.
const blockBytes = 128 << 10

// fill is how full a segment is. Attachments count too, so that dropping one segment never means deleting very many of them.
func (s Segment) fill() int64 { return s.Size + s.Attached/8 }

// writer turns items into segments. It holds at most one in memory.
type writer struct {
	Folder
	encoder *zstd.Encoder
	// written lists the finished segments.
	written []Segment

	segment Segment
	file    []byte
	index   []block
	// plain and keys are those of the unfinished block.
	plain []byte
	keys  []string
}

func (f Folder) newWriter() (*writer, error) {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(2*blockBytes))
	return &writer{Folder: f, encoder: encoder}, err
}

func (w *writer) isEmpty() bool { return len(w.index) == 0 && len(w.keys) == 0 }

func (w *writer) add(ctx context.Context, item Item) (err error) {
	if w.isEmpty() {
		w.segment = Segment{Name: w.Prefix + rand.Text(), First: item.Key, Oldest: item.At.UTC()}
	} else if item.At.Before(w.segment.Oldest) {
		w.segment.Oldest = item.At.UTC()
	}
	w.segment.Last, w.keys = item.Key, append(w.keys, item.Key)
	w.segment.Attached += item.Attached
	if w.plain, err = appendItem(w.plain, item); err != nil {
		return err
	}
	if len(w.plain) >= blockBytes {
		w.endBlock()
	}
	if w.segment.fill() >= w.MaxBytes {
		return w.endSegment(ctx)
	}
	return ctx.Err()
}

func (w *writer) endBlock() {
	if len(w.keys) == 0 {
		return
	}
	w.file = w.encoder.EncodeAll(w.plain, w.file)
	size := int64(len(w.file))
	w.index = append(w.index, block{First: w.keys[0], Offset: w.segment.Size, Length: size - w.segment.Size, Keys: filterOf(w.keys)})
	w.segment.Size, w.plain, w.keys = size, w.plain[:0], w.keys[:0]
}

func (w *writer) endSegment(ctx context.Context) error {
	if w.isEmpty() {
		return nil
	}
	w.endBlock()
	var index bytes.Buffer
	if err := store.JSON(w.index)(&index); err != nil {
		return err
	}
	file := w.encoder.EncodeAll(index.Bytes(), w.file)
	w.segment.IndexAt, w.segment.Size = w.segment.Size, int64(len(file))
	w.written, w.file, w.index = append(w.written, w.segment), file[:0], nil
	return w.Store.Put(ctx, w.Path+w.segment.Name, store.Bytes(file))
}

// keep puts a segment that is not rewritten in its place among the new ones.
func (w *writer) keep(ctx context.Context, s Segment) error {
	err := w.endSegment(ctx)
	w.written = append(w.written, s)
	return err
}
