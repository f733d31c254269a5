package statelog

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spotcheck-dev/spotcheck/internal/formats/transitions"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

func (l *Log) folder() string { return "state/" + l.namespace + "/" }

func (l *Log) key(number int64) string { return fmt.Sprintf("%s%012d", l.folder(), number) }

// list returns the numbers of the records, in order.
func (l *Log) list(ctx context.Context) (numbers []int64, err error) {
	names, err := l.all.store.List(ctx, l.folder())
	for _, name := range names {
		if number, err := strconv.ParseInt(name, 10, 64); err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers, err
}

// refresh reads what is new in the store. The caller holds the turn.
func (l *Log) refresh(ctx context.Context) (err error) {
	for range 3 { // a record may be deleted between the listing and the read
		if err = l.read(ctx); !errors.Is(err, store.ErrNotFound) {
			break
		}
	}
	return err
}

func (l *Log) read(ctx context.Context) error {
	next, known := &view{asOf: time.Now()}, l.view.Load()
	numbers, err := l.list(ctx)
	switch {
	case err != nil:
		return err
	case len(numbers) > 0:
		next.next = numbers[len(numbers)-1] + 1
		next.State, err = l.readRecords(ctx, known, numbers)
	case known != nil && known.next == 0:
		next.State = known.State
	default:
		next.State, err = transitions.FromSnapshots(ctx, l.all.store, l.namespace)
	}
	if err == nil {
		l.publish(next)
	}
	return err
}

// readRecords goes on from the known view, which may be nil, or else from the last whole record.
func (l *Log) readRecords(ctx context.Context, known *view, numbers []int64) (s protocol.State, _ error) {
	last := numbers[len(numbers)-1]
	from := last - last%wholeEvery
	if known != nil && known.next > from && slices.Contains(numbers, known.next-1) {
		s, from = known.State, known.next
	}
	records := make([]entries, last+1-from)
	readers, ctx := errgroup.WithContext(ctx)
	for i := range records {
		readers.Go(task.Catching(func() (err error) {
			records[i], err = store.Read[entries](ctx, l.all.store, l.key(from+int64(i)))
			return err
		}))
	}
	if err := readers.Wait(); err != nil || len(records) == 0 {
		return s, err
	}
	return withRecords(s, records), nil
}
