package signer

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A write goes on even if its client leaves. One that was cancelled as it committed could land after the signer had moved on.
// If the signer cannot tell exactly what a write did, it forgets the table, and reads it when it is next asked for its holdings.

// Load implements provider.Provider.
func (s *Signer) Load(ctx context.Context, table provider.Table, rows value.Stream) error {
	o, err := outlineOf(table)
	if err != nil {
		return err
	}
	if table.SetAside != "" && !asideName.MatchString(table.SetAside) {
		return fmt.Errorf("%s is not a name that Spotcheck sets a table aside under", value.Quote(table.SetAside))
	}
	t, err := s.lock(ctx, table.Name)
	if err != nil {
		return err
	}
	defer t.unlock()
	if err := s.forget(t); err != nil {
		return err
	}
	received := newReceiver(o, 0)
	if err := s.Provider.Load(context.WithoutCancel(ctx), table, received.passing(withinLengths(table, rows))); err != nil {
		return err
	}
	if !received.isRegular {
		return nil
	}
	if received.finish(); received.blocks == nil {
		received.endBlock()
	}
	d := &digests{outline: o}
	d.add(received, received.deaths)
	t.adopt(d)
	return s.save(t, 0, received.deaths)
}

// withinLengths refuses a text that is longer than the table was made for. MySQL would cut its trailing spaces off without an error.
func withinLengths(table provider.Table, rows value.Stream) value.Stream {
	var texts []int
	for i, c := range table.Columns {
		if c.Type.Kind == value.Text && !table.Grows {
			texts = append(texts, i)
		}
	}
	return func(sink value.Sink) error {
		return rows(func(row value.Row) error {
			for _, at := range texts {
				if longest := int(table.Stats[at].Max); len(row[at].Text) > longest && utf8.RuneCountInString(row[at].Text) > longest {
					return fmt.Errorf("column %s has a longer text than was declared", value.Quote(table.Columns[at].Name))
				}
			}
			return sink(row)
		})
	}
}

func (d *digests) add(received *receiver, deaths []provider.Death) {
	if d.tree.EndOf(len(d.tree.Blocks())) == d.Highest {
		for _, block := range received.blocks {
			d.tree.Append(block)
		}
	}
	d.Highest = received.last
	d.addDeaths(deaths)
}

// Apply implements provider.Provider.
func (s *Signer) Apply(ctx context.Context, table provider.Table, change provider.Change) error {
	o, err := outlineOf(table)
	if err != nil {
		return err
	}
	t, err := s.lock(ctx, table.Name)
	if err != nil {
		return err
	}
	defer t.unlock()
	ctx = context.WithoutCancel(ctx)
	d := t.digests
	if d == nil || !d.isOf(o) || d.Highest != change.After || !t.admits(change.Deaths) {
		if err := s.forget(t); err != nil {
			return err
		}
		return s.Provider.Apply(ctx, table, change)
	}
	if err := s.doubt(t); err != nil {
		return err
	}
	received := newReceiver(o, d.Highest)
	if rows := change.Rows; rows != nil {
		change.Rows = func(sink value.Sink) error {
			return received.passing(rows)(func(row value.Row) error {
				// The views end before the change can commit.
				if n := len(received.deaths); !received.isRegular || n > 0 && !t.isLater(received.deaths[n-1].Snapshot) {
					received.isRegular = false
					t.generation.Add(1)
				}
				return sink(row)
			})
		}
	}
	if err := s.Provider.Apply(ctx, table, change); err != nil || !received.isRegular {
		return errors.Join(err, s.forget(t))
	}
	if received.finish(); !d.Grows {
		received.blocks = nil // MySQL may have cut a text short, so they are digested from the database
	}
	return s.noteChange(ctx, t, received, change.Deaths)
}

// noteChange adds a change to the digests, once the database has shown that it took it.
func (s *Signer) noteChange(ctx context.Context, t *table, received *receiver, sent []provider.Death) error {
	d := t.digests
	isKnown := func(death provider.Death) bool { return d.died[death.ID] != 0 }
	deaths := append(slices.DeleteFunc(slices.Clone(sent), isKnown), received.deaths...)
	if len(deaths) > 0 {
		d.LastDeath = deaths[0].ID
	}
	from := len(d.tree.Blocks())
	d.Changed = true
	d.add(received, deaths)
	if highest, hasDeath, err := s.progress(ctx, d.Name, d.LastDeath); err != nil || highest != d.Highest || !hasDeath {
		return s.forget(t)
	}
	t.adopt(d)
	return s.save(t, from, deaths)
}

// progress asks the database for a table's highest id, and whether a row is dead.
func (s *Signer) progress(ctx context.Context, name string, death int64) (highest int64, hasDeath bool, err error) {
	d, err := s.dialect(ctx)
	if err != nil {
		return 0, false, err
	}
	row, err := provider.SelectRow(ctx, s.Provider, string(provider.ReadBack)+adapter.HighestID(d, name), value.Bigint)
	if err == nil {
		hasDeath, err = adapter.FollowsDeath(ctx, s.Provider, d, name, death)
	}
	return row[0].Int64(), hasDeath, err
}

// admits reports whether a change with some deaths leaves every view as it is.
func (t *table) admits(deaths []provider.Death) bool {
	d, seen := t.digests, map[int64]bool{}
	for _, death := range deaths {
		known := d.died[death.ID]
		isNew := known == 0 && d.MarksDeaths && death.ID >= 1 && death.ID <= d.Highest && t.isLater(death.Snapshot)
		if seen[death.ID] || !isNew && (known == 0 || known != death.Snapshot) {
			return false
		}
		seen[death.ID] = true
	}
	return t.signedThrough != wholeTable
}

// isLater reports whether a snapshot is after all that has been digested or signed.
func (t *table) isLater(snapshot int64) bool {
	return snapshot < tree.NeverDied && snapshot > max(t.signedThrough, t.digests.deaths.Through(), t.digests.Erased)
}

// Erase implements provider.Provider.
func (s *Signer) Erase(ctx context.Context, table provider.Table, ids []int64) error {
	t, err := s.lock(ctx, table.Name)
	if err != nil {
		return err
	}
	defer t.unlock()
	if d := t.digests; d == nil || d.Name != table.Name || !d.MarksDeaths {
		err = s.forget(t)
	} else {
		for _, id := range ids {
			d.Blanked = max(d.Blanked, d.died[id])
		}
		t.blanked.Store(d.Blanked)
		err = s.save(t, len(d.tree.Blocks()), nil)
	}
	if err != nil {
		return err
	}
	return s.Provider.Erase(context.WithoutCancel(ctx), table, ids)
}

// Drop implements provider.Provider.
func (s *Signer) Drop(ctx context.Context, name string) error {
	if asideName.MatchString(name) {
		return s.Provider.Drop(ctx, name)
	}
	t, err := s.lock(ctx, name)
	if err != nil {
		return err
	}
	defer t.unlock()
	if err := s.forget(t); err != nil {
		return err
	}
	return s.Provider.Drop(context.WithoutCancel(ctx), name)
}

// Blocks are cut as the owner cuts them, so that they seldom have to be read again.
const (
	blockRows  = 8192
	blockBytes = 8 << 20
)

// receiver digests rows on their way to the database.
type receiver struct {
	outline
	// isRegular is cleared by a row that is out of order, or has no proper mark. The rest is then of no use.
	isRegular bool
	last      int64
	blocks    []attest.Block
	deaths    []provider.Death

	cells       value.Columns
	rows, bytes int
}

func newReceiver(o outline, after int64) *receiver {
	return &receiver{outline: o, isRegular: true, last: after, cells: make(value.Columns, len(o.Columns))}
}

func (r *receiver) passing(rows value.Stream) value.Stream {
	return func(sink value.Sink) error {
		return rows(func(row value.Row) error {
			if r.isRegular {
				r.take(row)
			}
			return sink(row)
		})
	}
}

func (r *receiver) take(row value.Row) {
	if r.rows == blockRows || r.bytes > blockBytes {
		r.endBlock()
	}
	r.last++
	r.isRegular = row[len(r.Columns)].Int64() == r.last
	if died := row[len(row)-1].Int64(); r.MarksDeaths && died != tree.NeverDied {
		r.deaths = append(r.deaths, provider.Death{ID: r.last, Snapshot: died})
		r.isRegular = r.isRegular && died > 0 && died < tree.NeverDied
	}
	size := 0
	for i, cells := range r.cells {
		r.cells[i] = row[i].Append(cells)
		size += len(r.cells[i]) - len(cells)
	}
	var prefix [binary.MaxVarintLen64]byte
	r.rows, r.bytes = r.rows+1, r.bytes+size+binary.PutUvarint(prefix[:], uint64(size))
}

func (r *receiver) endBlock() {
	r.blocks = append(r.blocks, attest.BlockOf(r.last, r.cells))
	r.cells.Reset()
	r.rows, r.bytes = 0, 0
}

func (r *receiver) finish() {
	if r.rows > 0 {
		r.endBlock()
	}
}
