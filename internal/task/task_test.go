package task_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// TestRelayEndsAsALoopWould stops either side at every point, by an error and by a panic.
func TestRelayEndsAsALoopWould(t *testing.T) {
	const items, perBatch = 20, 3
	errProducer, errConsumer := errors.New("producer"), errors.New("consumer")
	for _, panics := range []bool{false, true} {
		fail := func(err error) error {
			if panics {
				panic(err)
			}
			return err
		}
		for producerStops := range items + 1 {
			for consumerStops := range items + 1 {
				var got []int
				err := task.Relay(func(batch *[]int, pass func() error) error {
					for i := range items {
						if i == producerStops {
							return fail(errProducer)
						}
						*batch = append(*batch, i)
						if len(*batch) == perBatch {
							if err := pass(); err != nil {
								return err
							}
						}
					}
					return nil
				}, func(batch *[]int) error {
					for _, i := range *batch {
						if i == consumerStops {
							return fail(errConsumer)
						}
						got = append(got, i)
					}
					*batch = (*batch)[:0]
					return nil
				})

				var want error
				if consumerStops < producerStops {
					want = errConsumer
				} else if producerStops < items {
					want = errProducer
				}
				if caught := (*task.Panic)(nil); panics && want != nil && errors.As(err, &caught) && caught.Message == want.Error() {
					err = want
				}
				if !errors.Is(err, want) || len(got) != min(producerStops, consumerStops) || !slices.IsSorted(got) {
					t.Fatalf("stopping at %d and %d (panics: %t) gave %v and %v, not %v", producerStops, consumerStops, panics, got, err, want)
				}
			}
		}
	}
}
