// Package scan reads a table from a provider and authenticates it against the manifest.
// A reply that is not what was published gives a *record.Tampering, and one from an earlier snapshot gives ErrBehind.
//
// It may import api/reasons, dataset/history, dataset/manifest, provider, storage/record, task and the packages under sql.
package scan

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Scan reads some columns of a table from providers, and passes on only what it has authenticated.
// It remembers which blocks it has read, so it can continue after a failure, or from another provider's copy.
type Scan struct {
	// Progress, if set, is called with the number of rows in each block that arrives.
	Progress func(rows int)

	version *manifest.Version
	table   *manifest.Table
	columns []int
	// newest is table, or else the same at a later snapshot that has erased more. It has the digests that the blocks must match.
	newest *manifest.Table
	// checkMACs is set if each row's MAC is checked too. That needs all the columns.
	checkMACs bool
	// deathsChecked is set once there is no need to ask which rows are dead.
	deathsChecked bool
	// failures counts the runs that have failed. Each halves the ranges, in case the provider limits how long a statement runs.
	failures int

	mu sync.Mutex
	// done says which blocks need not be read.
	done []bool
}

// New prepares to read the columns at the given positions.
func New(v *manifest.Version, t *manifest.Table, columns []int) *Scan {
	return &Scan{version: v, table: t, newest: t, columns: columns, done: make([]bool, len(t.Ends))}
}

// Within skips each block whose spans rule out one of the ranges, and returns how many rows are left to read.
func (s *Scan) Within(ranges []plan.Range) (rows int64) {
	for block := range s.done {
		for _, r := range ranges {
			s.done[block] = s.done[block] || s.table.RulesOut(block, r)
		}
		if !s.done[block] {
			rows += s.table.Ends[block] - s.table.FirstID(block) + 1
		}
	}
	return rows
}

// Lacking skips the blocks that are in a set, and does not ask which rows are dead. It is for filling gaps from any copy.
func (s *Scan) Lacking(have manifest.IDSet) *Scan {
	for block, end := range s.table.Ends {
		s.done[block] = end > 0 && have.Has(end)
	}
	s.deathsChecked = true
	return s
}

// rangesAtOnce is how many ranges are read in parallel. It leaves a core free if it can, so that queries need not wait.
// An audit makes way for those by itself.
func rangesAtOnce(purpose provider.Purpose) int {
	if cores := runtime.GOMAXPROCS(0); purpose != provider.Audit {
		return min(max(cores-1, 1), 2)
	}
	return 2
}

// Run reads the remaining blocks, in no particular order. The sink gets each row's columns and then its id. It gets dead rows too.
// From a copy that is behind, it reads all that there is before it fails.
// An erased row is passed on as NULLs, whatever the copy has for it.
func (s *Scan) Run(ctx context.Context, p provider.Provider, purpose provider.Purpose, sink value.Sink) error {
	for {
		failure := s.run(ctx, p, purpose, sink)
		if !errors.As(failure, new(*record.Tampering)) || !s.table.MarksDeadRows || s.version.History == nil {
			return failure
		}
		// An erasure is in the store before any provider hears of it, so one that explains the difference is found now.
		head, err := s.version.History.Newest(ctx)
		if err != nil {
			return err
		}
		switch newest := head.Table(s.table.Name); {
		case newest.ErasedThrough <= s.newest.ErasedThrough:
			return failure
		case newest.ErasedThrough > s.table.Snapshot && purpose == provider.Audit:
			return fmt.Errorf("rows of snapshot %d have been erased", s.table.Snapshot)
		default:
			s.newest = newest
		}
	}
}

func (s *Scan) run(ctx context.Context, p provider.Provider, purpose provider.Purpose, sink value.Sink) error {
	rowsPerRange := int64(32*manifest.BlockRows) >> s.failures
	d, err := p.Dialect(ctx)
	if err != nil {
		return err
	}
	readers, reading := errgroup.WithContext(ctx)
	readers.SetLimit(rangesAtOnce(purpose))
	done := slices.Clone(s.done)
	var behind atomic.Bool
	for from := 0; from < len(done); from++ {
		if done[from] {
			continue
		}
		r := &blockRange{Scan: s, current: from, last: from, sink: sink, behind: &behind}
		for r.last+1 < len(done) && !done[r.last+1] && s.size(from, r.last+1) <= rowsPerRange {
			r.last++
		}
		from = r.last
		readers.Go(task.Catching(func() error { return r.read(reading, p, purpose, d) }))
	}
	if err = readers.Wait(); err != nil {
		s.failures++
	} else if behind.Load() {
		err = ErrBehind
	} else if !s.deathsChecked {
		err = RequireDeaths(ctx, p, purpose, s.table)
		s.deathsChecked = err == nil
	}
	return err
}

// size estimates the cost of reading consecutive blocks, in rows. A block with fewer rows has wider ones, so it counts as full.
// A table that is updated in place is the exception, since small changes leave small blocks.
func (s *Scan) size(first, last int) int64 {
	if s.table.Snapshot == 0 {
		return int64(last-first+1) * manifest.BlockRows
	}
	return s.table.Ends[last] - s.table.FirstID(first) + 1
}

// blockRange reads consecutive blocks with one statement.
type blockRange struct {
	*Scan
	current, last int
	sink          value.Sink
	signer        *manifest.Signer
	// behind is set if the reply ends where an earlier snapshot does.
	behind *atomic.Bool
	// block has the rows of the current block that have arrived, and bytes is the length of their text.
	block value.Columns
	bytes int
	// next is the id that must come next.
	next int64
}

func (r *blockRange) read(ctx context.Context, p provider.Provider, purpose provider.Purpose, d dialect.Name) error {
	t, columns := r.table, r.table.Pick(r.columns)
	r.block, r.next = make(value.Columns, len(r.columns)), t.FirstID(r.current)
	if r.checkMACs {
		columns, r.signer = t.SignedColumns(), r.version.Signer(t)
	}
	// The first range has no lower bound and the last has no upper one, so that rows made up outside 1..N are found too.
	// A table that is updated in place always needs the upper bound, since later snapshots have rows past N.
	condition := "TRUE"
	if r.current > 0 {
		condition = fmt.Sprintf("%s >= %d", tree.IDColumn, r.next)
	}
	if r.last < len(t.Ends)-1 || t.Snapshot > 0 {
		condition += fmt.Sprintf(" AND %s <= %d", tree.IDColumn, t.Ends[r.last])
	}
	if err := provider.Select(ctx, p, selectSQL(purpose, d, t, columns, condition), columns)(r.receive); err != nil {
		return err
	}
	switch {
	case r.next > t.Ends[r.last]:
		return r.deliver()
	case !t.MayHaveEndedAt(r.next - 1):
		return Missing(t, r.next, t.Ends[r.last])
	case r.next > t.Ends[r.current]:
		r.behind.Store(true)
		return r.deliver()
	default:
		r.behind.Store(true)
		return nil
	}
}

func selectSQL(purpose provider.Purpose, d dialect.Name, t *manifest.Table, columns []value.Column, condition string) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = d.Quote(c.Name)
	}
	return fmt.Sprintf("%sSELECT %s FROM %s WHERE %s ORDER BY %s", purpose, strings.Join(names, ", "), d.Table(t.Remote), condition,
		tree.IDColumn)
}

func (r *blockRange) receive(row value.Row) error {
	t, id := r.table, row[len(r.columns)].Int64()
	switch {
	case id > r.next && r.next <= t.Ends[r.last]:
		return Missing(t, r.next, min(id-1, t.Ends[r.last]))
	case id != r.next || id > t.Ends[r.last]:
		return Repeated(t, id)
	case r.newest.IsErased(id):
		clear(row[:len(r.columns)])
	case r.checkMACs && !r.signer.Authentic(row):
		return Forged(t, row)
	}
	// A block is delivered only when the next row arrives or the reply ends, in case its last row is repeated.
	if id > t.Ends[r.current] {
		if err := r.deliver(); err != nil {
			return err
		}
	}
	r.next++
	r.block.Add(row)
	r.bytes += row[:len(r.columns)].TextBytes()
	if r.bytes > manifest.BlockBytes+value.MaxRowBytes {
		return &record.Tampering{Table: t.Name, FirstID: t.FirstID(r.current), LastID: id, Problem: "they are larger than what was published"}
	}
	return nil
}

// deliver authenticates the current block and passes it on.
func (r *blockRange) deliver() error {
	t, first := r.table, r.table.FirstID(r.current)
	for i, column := range r.columns {
		plain := sha256.Sum256(r.block[i])
		found, expected := r.version.BlockDigest(t, column, r.current, plain[:]), r.newest.Digest(column, r.current)
		if !hmac.Equal(found, expected) {
			return &record.Tampering{
				Table: t.Name, FirstID: first, LastID: t.Ends[r.current], Expected: hex.EncodeToString(expected), Found: hex.EncodeToString(found),
				Problem: "column " + value.Quote(t.Columns[column].Name) + " is not as it was published",
			}
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	rows, id := int(r.next-first), first-1
	err := r.block.Rows(rows)(func(row value.Row) error {
		id++
		return r.sink(append(row, value.Int(id)))
	})
	if err != nil {
		return err
	}
	r.done[r.current] = true
	if r.Progress != nil {
		r.Progress(rows)
	}
	r.current++
	r.block.Reset()
	r.bytes = 0
	return nil
}
