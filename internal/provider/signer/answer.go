package signer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Signing signs rows that have been given. It waits for the log, so they should be sent on first.
type Signing func() (attest.Note, error)

// Answer runs a statement, to sign its rows. receive gets them canonical.
func (s *Signer) Answer(ctx context.Context, sql string, r httpapi.Signing, receive value.Receiver) (Signing, error) {
	if !attest.IsQueryID(r.Query) || !attest.AreTypes(r.Columns) {
		return nil, errors.New("the request for a signature is not in the protocol's form")
	}
	if _, isAgreed := s.agreed.Get(r.Terms); !isAgreed {
		return nil, errStale
	}
	views, err := s.viewsOf(ctx, r.Roots)
	if err != nil {
		return nil, err
	}
	a := attest.Answer{Terms: r.Terms, Roots: r.Roots, Query: r.Query, SQL: attest.Sum(sql)}
	if a.Dialect, err = s.dialect(ctx); err != nil {
		return nil, err
	}
	rows := attest.NewRowsHash()
	err = s.Query(ctx, sql, func(described []value.Column) (value.Sink, error) {
		types, sent := r.Columns, asText(described)
		if types == nil {
			types = arrowio.Columns(arrowio.Schema(described)) // which is what the client sees
			sent = types
		}
		a.Types = attest.SumTypes(types)
		sink, err := receive(sent)
		if err != nil {
			return nil, err
		}
		return value.Expect(types, rows.Before(sink))(described)
	})
	if err != nil {
		return nil, err
	}
	// The owner may have replaced a table while the statement ran.
	if slices.ContainsFunc(views, func(v *view) bool { return !v.isTrue() }) {
		return nil, errStale
	}
	a.Rows, a.At = rows.Sum(), time.Now().UTC().Truncate(time.Millisecond)
	return func() (attest.Note, error) { return s.sign(a) }, nil
}

func asText(columns []value.Column) []value.Column {
	texts := make([]value.Column, len(columns))
	for i, c := range columns {
		texts[i] = value.Column{Name: c.Name, Type: value.Of(value.Text)}
	}
	return texts
}

// dialect asks the database only the first time.
func (s *Signer) dialect(ctx context.Context) (dialect.Name, error) {
	if known := s.speaks.Load(); known != nil {
		return *known, nil
	}
	d, err := s.Dialect(ctx)
	if err == nil {
		s.speaks.Store(&d)
	}
	return d, err
}

func (s *Signer) viewsOf(ctx context.Context, roots []attest.Hash) ([]*view, error) {
	views := make([]*view, len(roots))
	for i, root := range roots {
		v, known := s.views.Get(root)
		if !known || !v.isTrue() {
			return nil, errStale
		}
		if err := s.requireLastChange(ctx, v); err != nil {
			return nil, err
		}
		views[i] = v
	}
	return views, nil
}

// requireLastChange notices a database that was restored from a backup, which takes longer than the interval.
func (s *Signer) requireLastChange(ctx context.Context, v *view) error {
	const interval = time.Second
	last, now := v.table.last.Load(), time.Now()
	if last == nil || now.Sub(time.Unix(0, last.seen.Load())).Abs() < interval {
		return nil
	}
	highest, hasDeath, err := s.progress(ctx, v.Name, last.death)
	if err != nil {
		return err
	}
	if highest >= last.highest && hasDeath {
		last.seen.Store(now.UnixNano())
		return nil
	}
	t, err := s.lock(ctx, v.Name)
	if err != nil {
		return err
	}
	defer t.unlock()
	return cmp.Or(s.forget(t), errStale)
}

// Read is Answer for what the database has in one block of a view.
func (s *Signer) Read(ctx context.Context, r httpapi.ReadRequest, receive value.Receiver) (Signing, error) {
	views, err := s.viewsOf(ctx, []attest.Hash{r.Root})
	if err != nil {
		return nil, err
	}
	v, blocks := views[0], len(views[0].tree.Blocks())
	isNoColumn := func(at int) bool { return at < 0 || at >= len(v.Columns) }
	if !attest.IsQueryID(r.Query) || r.Block < 0 || r.Block >= blocks || slices.ContainsFunc(r.Columns, isNoColumn) {
		return nil, errors.New("the request for a block is not in the protocol's form")
	}
	read := attest.Read{
		Root: r.Root, Query: r.Query, Block: r.Block, First: v.tree.EndOf(r.Block) + 1, Last: v.tree.EndOf(r.Block + 1), Columns: r.Columns,
	}
	// The outer blocks are open-ended, so that rows which were made up are in one of them.
	condition := "TRUE"
	if r.Block > 0 {
		condition = fmt.Sprintf("%s >= %d", tree.IDColumn, read.First)
	}
	if r.Block < blocks-1 || v.snapshot > 0 {
		condition += fmt.Sprintf(" AND %s <= %d", tree.IDColumn, read.Last)
	}
	sink, err := receive(v.picked(r.Columns))
	if err != nil {
		return nil, err
	}
	rows := attest.NewRowsHash()
	if err := s.rowsOf(ctx, provider.Audit, v.outline, r.Columns, condition)(rows.Before(sink)); err != nil {
		return nil, err
	}
	// Unlike an answer, a read has the dead rows too.
	if !v.isTrue() || v.table.blanked.Load() > v.Erased {
		return nil, errStale
	}
	read.Rows, read.At = rows.Sum(), time.Now().UTC().Truncate(time.Millisecond)
	return func() (attest.Note, error) { return s.sign(read) }, nil
}
