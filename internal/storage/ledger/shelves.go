package ledger

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// shelf names one of a contract's trees of segments.
type shelf string

// The gateway's names grow with time. Kept apart from the objects' IDs, a new one lies past every segment, and takes no read.
const (
	batches      shelf = "batches"
	gatewayCases shelf = "gateway"
	objectCases  shelf = "objects"
)

var shelves = []shelf{gatewayCases, objectCases, batches}

const segmentBytes = 8 << 20

// shelfOf says where a case or a batch is packed, and under what key. A batch's ID is its name.
func shelfOf(id record.ID) (shelf, string) {
	switch digest, uid, isCase := strings.Cut(string(id), "-"); {
	case !isCase:
		return batches, string(id)
	case id.IsOfGateway():
		return gatewayCases, uid + "." + digest
	default:
		return objectCases, string(id)
	}
}

func (s shelf) idOf(key string) record.ID {
	if uid, digest, _ := strings.Cut(key, "."); s == gatewayCases {
		return record.ID(digest + "-" + uid)
	}
	return record.ID(key)
}

func (j Journal) segmentsOf(c *checkpoint) segment.Folder {
	return segment.Folder{Store: j.Store, Path: j.folder("segments"), Prefix: c.prefix, MaxBytes: segmentBytes}
}

// files holds the records of a case or a batch, byte for byte as they were written, by their suffixes.
type files map[string][]byte

// separator cannot occur in JSON.
const separator = 0

func (f files) pack() (data []byte) {
	for _, suffix := range slices.Sorted(maps.Keys(f)) {
		data = append(append(data, suffix...), separator)
		data = append(append(data, f[suffix]...), separator)
	}
	return data
}

func unpack(data []byte) files {
	f, parts := files{}, bytes.Split(data, []byte{separator})
	for ; len(parts) > 1; parts = parts[2:] {
		f[string(parts[0])] = parts[1]
	}
	return f
}

// packed returns nil if no segment of the checkpoint holds the case or batch.
func (j Journal) packed(ctx context.Context, c *checkpoint, id record.ID) (files, error) {
	shelf, key := shelfOf(id)
	item, err := c.Shelves[shelf].Find(ctx, j.segmentsOf(c), key)
	if err != nil || item == nil {
		return nil, err
	}
	return unpack(item.Data), nil
}
