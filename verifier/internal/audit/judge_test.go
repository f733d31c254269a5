package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

func TestOneEvaluatorAcquitsAndItTakesBothToConvict(t *testing.T) {
	const fails, tooLarge = -1, -2
	errEngine, errUnfinished := errors.New("the engine failed"), errors.New("unfinished")
	errDoubted := errors.New("unfinished, and doubted")
	rowsOf := func(n int64) value.Stream { return value.Rows([]value.Row{{value.Int(n)}}) }
	says := func(n int64) method {
		return func(_ context.Context, use func(value.Stream) error) error {
			switch n {
			case fails:
				return errEngine
			case tooLarge:
				return worker.ErrMemory(1)
			}
			return use(rowsOf(n))
		}
	}
	for name, c := range map[string]struct {
		answers       []int64
		first, second int64
		convicted     []bool
		err           error
	}{
		"both agree with it":               {[]int64{1}, 1, 1, []bool{false}, nil},
		"only the first agrees with it":    {[]int64{1}, 1, 2, []bool{false}, nil},
		"only the second agrees with it":   {[]int64{1}, 2, 1, []bool{false}, nil},
		"one fails, and one agrees":        {[]int64{1}, fails, 1, []bool{false}, nil},
		"both are against it":              {[]int64{1}, 2, 2, []bool{true}, nil},
		"both are against one of two":      {[]int64{1, 2}, 2, 2, []bool{true, false}, nil},
		"all three differ":                 {[]int64{1}, 2, 3, []bool{false}, errEvaluationsDiffer},
		"each sides with another party":    {[]int64{1, 2}, 1, 2, []bool{false, false}, errEvaluationsDiffer},
		"one is against it, and one fails": {[]int64{1}, 2, fails, []bool{false}, errEngine},
		"one is too large, and one agrees": {[]int64{1}, tooLarge, 1, []bool{false}, nil},
		"both are too large":               {[]int64{1}, tooLarge, tooLarge, []bool{false}, errUnfinished},
		"one is too large, and one fails":  {[]int64{1}, tooLarge, fails, []bool{false}, errEngine},
		"one against, and one too large":   {[]int64{1}, 2, tooLarge, []bool{false}, errDoubted},
	} {
		shape := compare.Shape{Columns: []value.Column{{Name: "n", Type: value.Of(value.Bigint)}}, Visible: 1}
		audit := &Case{Commit: &record.Commit{}, Plan: &plan.Plan{Shape: shape}, Keeper: results.Keeper{MaxBytes: 1 << 20}}
		for _, n := range c.answers {
			result, err := audit.Keeper.Keep(t.Context(), &shape, rowsOf(n))
			if err != nil {
				t.Fatal(err)
			}
			audit.Parties = append(audit.Parties, &Party{Answer: record.Answer{Provider: fmt.Sprint(n), Result: result}})
		}
		right, wrong, err := audit.judge(t.Context(), audit.Parties, "it is", says(c.first), says(c.second))
		if unfinished, ok := errors.AsType[*UnfinishedError](err); ok {
			err = map[bool]error{false: errUnfinished, true: errDoubted}[unfinished.Doubted]
		}
		var convicted []bool
		for _, p := range audit.Parties {
			convicted = append(convicted, wrong[p.Provider] != nil)
		}
		if !errors.Is(err, c.err) || !slices.Equal(convicted, c.convicted) || (right == nil) != (c.err != nil) {
			t.Errorf("%s: convicted %v, with the answer %v and the error %v", name, convicted, right, err)
		}
	}
}
