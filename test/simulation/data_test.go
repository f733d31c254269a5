package simulation

import (
	"context"
	"fmt"
	"slices"
	"testing/fstest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// numbers is the content of the dataset's one table: each number from first to last.
type numbers struct{ first, last int64 }

var firstNumbers = numbers{0, 11}

// query is a statement, and which numbers it selects.
type query struct {
	sql     string
	selects func(n int64) bool
	sums    bool
}

var queries = []query{
	{sql: "SELECT sum(n) FROM t", selects: func(int64) bool { return true }, sums: true},
	{sql: "SELECT n FROM t WHERE n % 2 = 0", selects: func(n int64) bool { return n%2 == 0 }},
	// This is empty until the first change, so a copy that is behind has no row in which to say so.
	{sql: "SELECT n FROM t WHERE n > 11", selects: func(n int64) bool { return n > 11 }},
}

// answer works out the right answer without SQL.
func (ns numbers) answer(sql string) (selected []int64) {
	q, sum := queries[slices.IndexFunc(queries, func(q query) bool { return q.sql == sql })], int64(0)
	for n := ns.first; n <= ns.last; n++ {
		if q.selects(n) {
			selected, sum = append(selected, n), sum+n
		}
	}
	if q.sums {
		return []int64{sum}
	}
	return selected
}

func cellsOf(r record.Result) (cells []int64) {
	for _, row := range r.Inline {
		cells = append(cells, row[0].Int64())
	}
	slices.Sort(cells)
	return cells
}

func (w *world) isRight(c *record.Commit, r record.Result) bool {
	return slices.Equal(cellsOf(r), w.views[c.Terms.View()].answer(c.Query.SQL))
}

// changeSource removes the first number. It usually adds one at the end too.
func (w *world) changeSource() {
	if w.source.first++; w.source.last-w.source.first < firstNumbers.last-1 || w.rng.IntN(4) > 0 {
		w.source.last++
	}
	w.leader.wakeDataset()
}

func (w *world) findSource(context.Context) ([]source.Input, string, func(), error) {
	csv := []byte("n\n")
	for n := w.source.first; n <= w.source.last; n++ {
		csv = fmt.Appendln(csv, n)
	}
	inputs, stamp, err := source.Files(fstest.MapFS{"t.csv": {Data: csv, ModTime: time.Unix(w.source.first, 0)}}, "t.csv")
	return inputs, stamp, func() {}, err
}
