package task_test

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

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

func TestALoopThatPanicsIsReportedAndStartedAgain(t *testing.T) {
	defer func(report func(*task.Panic)) { task.Report = report }(task.Report)
	synctest.Test(t, func(t *testing.T) {
		var reported []string
		task.Report = func(p *task.Panic) { reported = append(reported, p.Message) }
		task.Go(func() { panic("once") })
		synctest.Wait()
		task.Restarting(t.Context(), func(context.Context) {
			if len(reported) < 3 {
				panic("again")
			}
		})
		if !slices.Equal(reported, []string{"once", "again", "again"}) {
			t.Errorf("got %v", reported)
		}
	})
}

// A panic in a bare goroutine would end every tenant's operator.
func TestNoGoroutineIsStartedBare(t *testing.T) {
	bare, files := regexp.MustCompile(`(?m)(^|[{;])\s*go [\w.]+\(.*`), 0
	for _, folder := range []string{"cmd", "controllers", "internal", "verifier"} {
		err := filepath.WalkDir(filepath.Join("..", "..", folder), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || filepath.Base(path) == "task.go" {
				return err
			}
			source, err := os.ReadFile(path)
			if files++; bare.Match(source) {
				t.Errorf("%s has %s: use task.Go", path, bare.Find(source))
			}
			return err
		})
		if err != nil || files == 0 {
			t.Fatal(files, err)
		}
	}
}
