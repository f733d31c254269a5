package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

var errNoHolder = errors.New("no provider holds its rows yet")

// rowsOf returns the rows of a table of some snapshot of the version. They come from its source if possible, and else from a provider.
func (a *attempt) rowsOf(ctx context.Context, at *manifest.Version, t *manifest.Table, except string) (manifest.Rows, error) {
	rows, sourceErr := a.sourceRows(ctx, at, t)
	if sourceErr == nil {
		return rows, nil
	}
	holder, key, err := a.holderOf(ctx, t, except)
	if errors.Is(err, errNoHolder) {
		a.lacking = append(a.lacking, t.Name)
		return nil, sourceErr
	} else if err != nil {
		return nil, err
	}
	return a.rowsAt(ctx, holder, key, at), nil
}

// sourceRows returns the rows that a table was sealed with. If they are no longer at hand, it reads the source again.
func (a *attempt) sourceRows(ctx context.Context, at *manifest.Version, t *manifest.Table) (manifest.Rows, error) {
	var spool seal.Spool
	a.locked(func() { spool = a.v.spools[t.Name] })
	if at.Live != nil && (spool.File == nil || t.ChangedIn > at.Live.First) {
		return nil, errNoHolder // the source has neither the table's ids nor its dead rows
	}
	if spool.File == nil {
		fresh, err := a.readAgain(ctx, t.Name)
		if err != nil {
			return nil, fmt.Errorf("table %s: %w", t.Name, err)
		}
		if !fresh.SameAs(at, t) {
			fresh.Close()
			return nil, &source.Error{
				File: t.Name,
				Problem: "the sources no longer hold version " + at.Version +
					": change the annotation spotcheck.dev/reload to publish what they hold now",
			}
		}
		spool = fresh.Spool()
		a.locked(func() { a.v.spools[t.Name] = spool })
	}
	return func(_ *manifest.Table, ids ...int64) value.Stream { return spool.Rows(ids...) }, nil
}

func (a *attempt) readAgain(ctx context.Context, name string) (*seal.Table, error) {
	tables := a.tables()
	at := slices.IndexFunc(tables, func(t *table) bool { return strings.EqualFold(t.Name, name) })
	if at < 0 {
		return nil, source.ErrMissing
	}
	t := tables[at]
	if t.Database == nil {
		inputs, _, done, err := t.Find(ctx)
		if err != nil {
			return nil, err
		}
		defer done()
		return a.readFresh(ctx, seal.Source{Name: t.Name, Keys: t.Keys}, t.Options, inputs, a.activity)
	}
	link, err := a.link(ctx, t.Database.Provider)
	if err != nil {
		return nil, err
	}
	consent, err := a.consentTo(ctx, a.v, t, link)
	if err != nil {
		return nil, err
	}
	return a.readFreshTable(ctx, t, link, consent.restrict(t.Options), a.activity)
}

// holderOf finds a provider that has returned a table as it is, under this version or another. It fails with scan.ErrBehind if one is
// about to have, and otherwise with errNoHolder.
func (a *attempt) holderOf(ctx context.Context, t *manifest.Table, except string) (*links.Link, protocol.CopyKey, error) {
	s, err := a.log().Recent(ctx)
	if err != nil {
		return nil, protocol.CopyKey{}, err
	}
	err = errNoHolder
	for name, link := range a.candidates(ctx) {
		key := a.copyAt(link).Key
		for _, c := range append(s.Sharing(key, []string{t.Remote.Name}), s.Copy(key)) {
			isWell := false
			a.locked(func() { isWell = a.v.copies[name].failure == nil && a.v.copies[name].rewrite == nil })
			switch {
			case name == except || c.Status != protocol.Serving:
			case c.Snapshot.Number >= t.ChangedIn:
				return link, c.CopyKey, nil
			case isWell:
				err = scan.ErrBehind
			}
		}
	}
	return nil, protocol.CopyKey{}, err
}

// candidates yields the providers that rows may be read from.
func (a *attempt) candidates(ctx context.Context) iter.Seq2[string, *links.Link] {
	return func(yield func(string, *links.Link) bool) {
		for _, name := range a.spec.Providers {
			link, err := a.link(ctx, name)
			// In place, a rewrite is better than waiting for a provider.
			if err != nil || slices.Contains(a.failedHolders, name) || a.spec.InPlace && link.Reachable(ctx) != nil {
				continue
			}
			if !yield(name, link) {
				return
			}
		}
	}
}

// rowsAt reads a provider's copy, and takes it out of service if it turns out to be altered.
func (a *attempt) rowsAt(ctx context.Context, holder *links.Link, key protocol.CopyKey, held *manifest.Version) manifest.Rows {
	return func(t *manifest.Table, _ ...int64) value.Stream {
		return func(sink value.Sink) error {
			var refused error
			err := scan.Rows(ctx, holder, held)(t)(func(row value.Row) error {
				refused = sink(row)
				return refused
			})
			if err == nil || refused != nil {
				return err
			}
			a.failedHolders = append(a.failedHolders, holder.Name)
			if errors.As(err, new(*record.Tampering)) {
				_, unrecorded := a.log().Apply(ctx, protocol.FoundDamaged{Copy: key, Problem: err.Error()})
				err = errors.Join(err, unrecorded)
			}
			return fmt.Errorf("reading from %s: %w", holder.Name, err)
		}
	}
}

// withEachHolder runs work again for as long as it fails because of a provider that it read from.
func (a *attempt) withEachHolder(work func() error) (failures error) {
	for {
		failed := len(a.failedHolders)
		err := work()
		if err == nil {
			return nil
		}
		if len(a.lacking) > 0 && failures != nil && !a.spec.InPlace { // the rows exist, so the providers' failures say more
			a.lacking = nil
			return failures
		}
		if failures = errors.Join(failures, err); len(a.failedHolders) == failed {
			return failures
		}
	}
}

// withHolder calls use on each provider whose copy is in service, until a call succeeds. use also gets the version at the
// snapshot that the provider has returned, and may skip the provider by returning errNoHolder.
func (a *attempt) withHolder(ctx context.Context, use func(*links.Link, *manifest.Version) error) error {
	var failures error
	for name, link := range a.candidates(ctx) {
		at, s, err := a.stateOf(ctx, link)
		if err != nil || at.Status != protocol.Serving {
			continue
		}
		held, err := a.copyAt(link).AsReturned(ctx, s)
		if err == nil {
			err = use(link, held)
		}
		if err == nil {
			return nil
		}
		if !errors.Is(err, errNoHolder) {
			failures = errors.Join(failures, fmt.Errorf("reading from %s: %w", name, err))
		}
	}
	return cmp.Or(failures, errNoHolder)
}

// rowsByID reads a few rows of the newest snapshot, from a provider or from the backlog.
func (a *attempt) rowsByID(ctx context.Context, t *manifest.Table, ids []int64) (map[int64]value.Row, error) {
	rows := map[int64]value.Row{}
	for _, id := range ids {
		rows[id] = nil
	}
	var keep value.Sink = func(row value.Row) error {
		id := row[len(t.Columns)].Int64()
		if _, isWanted := rows[id]; isWanted {
			rows[id] = slices.Clone(row)
		}
		return nil
	}
	return rows, a.withHolder(ctx, func(holder *links.Link, held *manifest.Version) error {
		last := held.Table(t.Name).Rows
		there := slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return id > last })
		err := scan.ByID(ctx, holder, provider.ReadBack, held, held.Table(t.Name), there)(keep)
		if err == nil && len(there) < len(ids) {
			err = a.v.history.RowsAfter(ctx, t, last)(keep)
		}
		return err
	})
}
