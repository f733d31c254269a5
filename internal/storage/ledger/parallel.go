package ledger

import (
	"context"
	"iter"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// These many requests overlap a bucket's round trips. A manager that has just started serves no query of a contract until it has read
// that contract's journal, so that gets the most. The rest runs beside queries.
const (
	readsAtStart = 128
	atOnce       = 32
)

// each returns the results of work on every input, of which limit run at once. It stops at the first error.
func each[In, Out any](ctx context.Context, limit int, inputs []In, work func(context.Context, In) (Out, error)) ([]Out, error) {
	results := make([]Out, len(inputs))
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(limit)
	for i, input := range inputs {
		workers.Go(task.Catching(func() (err error) {
			if err = ctx.Err(); err == nil {
				results[i], err = work(ctx, input)
			}
			return err
		}))
	}
	return results, workers.Wait()
}

// forEach is each for work that has no result.
func forEach[In any](ctx context.Context, inputs []In, work func(context.Context, In) error) error {
	_, err := each(ctx, atOnce, inputs, func(ctx context.Context, input In) (struct{}, error) { return struct{}{}, work(ctx, input) })
	return err
}

// inOrder is each for results that may not fit in memory together.
func inOrder[In, Out any](ctx context.Context, inputs []In, work func(context.Context, In) (Out, error)) iter.Seq2[Out, error] {
	return func(yield func(Out, error) bool) {
		for some := range slices.Chunk(inputs, atOnce) {
			results, err := each(ctx, atOnce, some, work)
			for _, result := range results {
				if !yield(result, err) || err != nil {
					return
				}
			}
		}
	}
}
