package ledger

import (
	"context"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// EachCase visits every case that is still kept, once.
func (j Journal) EachCase(ctx context.Context, visit func(record.Case)) error {
	return j.eachCase(ctx, "", shelves, visit)
}

// eachCase visits the cases of some shelves whose keys begin with prefix. It follows the way that records move, from the journal
// through the archive to the segments, so it misses none.
func (j Journal) eachCase(ctx context.Context, prefix string, from []shelf, visit func(record.Case)) error {
	loose := map[record.ID]bool{}
	for _, folder := range []string{j.live(), j.archive()} {
		names, err := j.Store.List(ctx, folder)
		if err != nil {
			return err
		}
		ids := slices.DeleteFunc(idsOf(names), func(id record.ID) bool {
			shelf, key := shelfOf(id)
			return loose[id] || !slices.Contains(from, shelf) || !strings.HasPrefix(key, prefix)
		})
		for cases, err := range inOrder(ctx, ids, j.casesOf) {
			if err != nil {
				return err
			}
			for _, c := range cases {
				visit(c)
			}
		}
		for _, id := range ids {
			loose[id] = true
		}
	}
	for _, shelf := range from {
		err := j.eachPacked(ctx, shelf, segment.WithPrefix(prefix), func(item segment.Item) error {
			if loose[shelf.idOf(item.Key)] {
				return nil
			}
			cases, err := unpack(item.Data).cases()
			for _, c := range cases {
				visit(c)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// eachPacked visits a shelf's items in order. If compaction replaces a segment meanwhile, it goes on from the same key in the new ones.
func (j Journal) eachPacked(ctx context.Context, from shelf, keys segment.Range, visit func(segment.Item) error) error {
	for {
		c, err := j.latestCheckpoint(ctx)
		if err != nil {
			return err
		}
		for item, unread := range c.Shelves[from].Scan(ctx, j.segmentsOf(c), keys) {
			if err = unread; err != nil {
				break
			}
			if err := visit(item); err != nil {
				return err
			}
			keys.From = item.Key + "\x00"
		}
		if err == nil {
			return nil
		} else if again, err := j.isOvertaken(ctx, c, err); !again {
			return err
		}
	}
}

// idsOf lists, once each, the cases and batches that a folder has records of.
func idsOf(names []string) (ids []record.ID) {
	for _, name := range names {
		if suffixOf(name) != "" {
			ids = append(ids, idOf(name))
		}
	}
	return slices.Compact(ids) // one ID's names are next to each other
}
