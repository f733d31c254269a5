package segment

import (
	"context"
	"iter"
)

// cursor reads a stream one item ahead.
type cursor struct {
	pull func() (Item, error, bool)
	stop func()
	next Item
	// more is false once the stream has ended, or has failed with err.
	more bool
	err  error
}

func newCursor(items Items) *cursor {
	c := &cursor{}
	c.pull, c.stop = iter.Pull2(items)
	c.take()
	return c
}

func (c *cursor) take() Item {
	item := c.next
	c.next, c.err, c.more = c.pull()
	c.more = c.more && c.err == nil
	return item
}

func (c *cursor) isBefore(key string) bool { return c.more && c.next.Key < key }

// union merges streams. Where several have a key, the last of them wins.
func union(streams ...Items) Items {
	return func(yield func(Item, error) bool) {
		cursors := make([]*cursor, len(streams))
		for i, items := range streams {
			cursors[i] = newCursor(items)
			defer cursors[i].stop()
		}
		for {
			var least *cursor
			for _, c := range cursors {
				if c.err != nil {
					yield(Item{}, c.err)
					return
				}
				if c.more && (least == nil || c.next.Key <= least.next.Key) {
					least = c
				}
			}
			if least == nil {
				return
			}
			item := least.next
			for _, c := range cursors {
				if c.more && c.next.Key == item.Key {
					c.take()
				}
			}
			if !yield(item, nil) {
				return
			}
		}
	}
}

// merge returns a level with items added. A key that the level has keeps its record. Only the segments that gain an item are
// rewritten, and small ones next to those.
func (f Folder) merge(ctx context.Context, level []Segment, items Items) ([]Segment, error) {
	w, err := f.newWriter()
	if err != nil {
		return nil, err
	}
	incoming, all := newCursor(items), WithPrefix("")
	defer incoming.stop()
	addBefore := func(key string) (err error) {
		for err == nil && incoming.isBefore(key) {
			err = w.add(ctx, incoming.take())
		}
		return err
	}
	for i, s := range level {
		if err := addBefore(s.First); err != nil {
			return nil, err
		}
		following := all.To
		if i+1 < len(level) {
			following = level[i+1].First
		}
		gains := incoming.more && incoming.next.Key <= s.Last
		if joins := f.isSmall(s) && (!w.isEmpty() || incoming.isBefore(following)); !gains && !joins {
			if err := w.keep(ctx, s); err != nil {
				return nil, err
			}
			continue
		}
		for item, err := range f.scan(ctx, all, s) {
			if err == nil {
				err = addBefore(item.Key)
			}
			if err == nil {
				err = w.add(ctx, item)
			}
			if err != nil {
				return nil, err
			}
			if incoming.more && incoming.next.Key == item.Key {
				incoming.take()
			}
		}
	}
	if err := addBefore(all.To); err != nil {
		return nil, err
	}
	if incoming.err != nil {
		return nil, incoming.err
	}
	err = w.endSegment(ctx)
	return w.written, err
}

func (f Folder) isSmall(s Segment) bool { return s.fill() < f.MaxBytes/2 }
