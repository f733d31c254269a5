package ledger

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// readFiles reads the records of a case or a batch from a folder. If the first is absent it returns nil.
func (j Journal) readFiles(ctx context.Context, folder string, id record.ID, suffixes ...string) (files, error) {
	f := files{}
	for i, suffix := range suffixes {
		r, err := j.Store.Open(ctx, folder+string(id)+suffix)
		if err == nil {
			f[suffix], err = io.ReadAll(r)
			_ = r.Close() // it was only read
		}
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return nil, err
		} else if err != nil && i == 0 {
			return nil, nil
		}
	}
	return f, nil
}

// suffixesOf lists the records that are kept of a case or a batch. It exists if the first does.
func suffixesOf(id record.ID) []string {
	if shelf, _ := shelfOf(id); shelf == batches {
		return []string{batchSuffix}
	}
	return []string{commitSuffix, receiptSuffix, secondSuffix}
}

// compacted returns nil unless the case or batch has been compacted. A record leaves the journal only after that, so whoever looks
// in the journal first and here afterwards cannot miss it.
func (j Journal) compacted(ctx context.Context, id record.ID) (files, error) {
	for {
		c, err := j.latestCheckpoint(ctx)
		if err != nil {
			return nil, err
		}
		f, err := j.packed(ctx, c, id)
		if err == nil && (f != nil || c.NoArchive) {
			return f, nil
		} else if err == nil {
			f, err = j.readFiles(ctx, j.archive(), id, suffixesOf(id)...)
		}
		if again, err := j.isOvertaken(ctx, c, err); !again {
			return f, err
		}
	}
}

// lookUp returns one record, and the rest of its case if that has been compacted. It prefers the compacted record, because the
// journal's may be from a writer that came too late.
func (j Journal) lookUp(ctx context.Context, id record.ID, suffix string) (files, error) {
	live, err := j.readFiles(ctx, j.live(), id, suffix)
	if err != nil {
		return nil, err
	}
	f, err := j.compacted(ctx, id)
	if f[suffix] == nil {
		return live, err
	}
	return f, err
}

func decode[T any](data []byte) (*T, error) {
	if data == nil {
		return nil, nil
	}
	return store.Decode[*T](bytes.NewReader(data))
}

func suffixOf(name string) string { return strings.TrimPrefix(name, string(idOf(name))) }

// find returns nil for a record that was never written.
func find[T any](ctx context.Context, j Journal, name string) (*T, error) {
	f, err := j.lookUp(ctx, idOf(name), suffixOf(name))
	if err != nil {
		return nil, err
	}
	return decode[T](f[suffixOf(name)])
}

// createOrRead writes a record unless one was ever written under its name, and returns the one that was written first.
func createOrRead[T any](ctx context.Context, j Journal, name string, r *T) (*T, error) {
	r, err := store.CreateOrRead(ctx, j.Store, j.live()+name, r)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	f, unread := j.compacted(ctx, idOf(name))
	if unread != nil {
		return nil, unread
	}
	if first := f[suffixOf(name)]; first != nil {
		return decode[T](first)
	}
	return r, err
}

// cases decodes a case, or those of a batch.
func (f files) cases() ([]record.Case, error) {
	batch, err := decode[record.Batch](f[batchSuffix])
	if err != nil {
		return nil, err
	}
	if batch != nil {
		return batch.Cases(), nil
	}
	var c record.Case
	if c.Commit, err = decode[record.Commit](f[commitSuffix]); err != nil || c.Commit == nil {
		return nil, err
	}
	if c.Receipt = c.Commit.OwnReceipt(); c.Receipt == nil {
		c.Receipt, err = decode[record.Receipt](f[receiptSuffix])
	}
	return []record.Case{c}, err
}

// casesOf returns what is on record of a case, or of those in a batch.
func (j Journal) casesOf(ctx context.Context, id record.ID) ([]record.Case, error) {
	f, err := j.lookUp(ctx, id, suffixesOf(id)[0])
	if err != nil {
		return nil, err
	}
	cases, err := f.cases()
	if err == nil && len(cases) == 1 && cases[0].Receipt == nil {
		cases[0].Receipt, err = find[record.Receipt](ctx, j, string(id)+receiptSuffix)
	}
	return cases, err
}

// Find returns what is on record for a query. Its Commit is nil if nothing is.
func (j Journal) Find(ctx context.Context, id record.ID) (record.Case, error) {
	batch, place, isBatched := id.Batch()
	if isBatched {
		id = record.ID(batch)
	}
	cases, err := j.casesOf(ctx, id)
	if err != nil || place >= len(cases) {
		return record.Case{}, err
	}
	return cases[place], nil
}

// FindLike returns the latest case of an object with the same name and spec, whatever its UID.
func (j Journal) FindLike(ctx context.Context, q record.Query) (latest record.Case, err error) {
	err = j.eachCase(ctx, q.NamePrefix(), []shelf{objectCases}, func(c record.Case) {
		q.UID = c.Commit.Query.UID
		if q.Equal(c.Commit.Query) && c.Commit.Reviews == nil && (latest.Commit == nil || c.Commit.At.After(latest.Commit.At)) {
			latest = c
		}
	})
	return latest, err
}
