package segment

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Tree is a log-structured merge tree. Each level's segments are in order and do not overlap, so a look-up reads at most one of them.
// New items enter the first level, and sink as each level fills. Its methods never change it.
type Tree [][]Segment

// growth is how many times more each level holds than the one before. The second holds one full segment.
const growth = 8

// Segments lists every segment.
func (t Tree) Segments() []Segment { return slices.Concat(t...) }

// Find returns nil if the tree lacks the key. If it was added twice, the first record is found.
func (t Tree) Find(ctx context.Context, in Folder, key string) (*Item, error) {
	found := make([]*Item, len(t))
	var readers errgroup.Group
	for depth, level := range t {
		if at := placeOf(level, key); at < len(level) && level[at].First <= key {
			readers.Go(task.Catching(func() (err error) {
				found[depth], err = in.find(ctx, level[at], key)
				return err
			}))
		}
	}
	err := readers.Wait()
	slices.Reverse(found)
	return cmp.Or(found...), err
}

// placeOf returns the place of the first segment that ends at or after key.
func placeOf(level []Segment, key string) int {
	return sort.Search(len(level), func(i int) bool { return level[i].Last >= key })
}

// Scan streams the items in a range.
func (t Tree) Scan(ctx context.Context, in Folder, r Range) Items {
	levels := make([]Items, len(t))
	for depth, level := range t {
		levels[depth] = in.scan(ctx, r, level...)
	}
	return union(levels...)
}

// Add returns the tree with items added.
func (t Tree) Add(ctx context.Context, in Folder, items Items) (_ Tree, err error) {
	if t = slices.Clone(t); len(t) == 0 {
		t = Tree{nil}
	}
	if t[0], err = in.merge(ctx, t[0], items); err != nil {
		return nil, err
	}
	for depth, room := 0, in.MaxBytes/growth; depth < len(t); depth, room = depth+1, room*growth {
		for fillOf(t[depth]) > room {
			if depth+1 == len(t) {
				t = append(t, nil)
			}
			// The oldest goes, so that each part of a level has its turn.
			sinking := slices.MinFunc(t[depth], func(a, b Segment) int { return a.Oldest.Compare(b.Oldest) })
			if t[depth+1], err = in.sink(ctx, sinking, t[depth+1]); err != nil {
				return nil, err
			}
			t[depth] = slices.DeleteFunc(slices.Clone(t[depth]), func(s Segment) bool { return s.Name == sinking.Name })
		}
	}
	return t, nil
}

func fillOf(level []Segment) (fill int64) {
	for _, s := range level {
		fill += s.fill()
	}
	return fill
}

// sink returns a level with a segment's items added. Where keys grow with time, a full segment is never rewritten.
func (f Folder) sink(ctx context.Context, s Segment, level []Segment) ([]Segment, error) {
	if at := placeOf(level, s.First); !f.isSmall(s) && (at == len(level) || level[at].First > s.Last) {
		return slices.Insert(slices.Clone(level), at, s), nil
	}
	return f.merge(ctx, level, f.scan(ctx, WithPrefix(""), s))
}

// Sift returns the tree without those items of one segment that drop chooses.
func (t Tree) Sift(ctx context.Context, in Folder, s Segment, drop func(Item) (bool, error)) (Tree, error) {
	w, err := in.newWriter()
	if err != nil {
		return nil, err
	}
	for item, err := range in.scan(ctx, WithPrefix(""), s) {
		var dropped bool
		if err == nil {
			dropped, err = drop(item)
		}
		if err == nil && !dropped {
			err = w.add(ctx, item)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := w.endSegment(ctx); err != nil {
		return nil, err
	}
	for i := range w.written {
		w.written[i].Sifted = time.Now().UTC()
	}
	t = slices.Clone(t)
	for depth, level := range t {
		if at := slices.IndexFunc(level, func(held Segment) bool { return held.Name == s.Name }); at >= 0 {
			t[depth] = slices.Concat(level[:at], w.written, level[at+1:])
		}
	}
	return t, nil
}
