// Package results keeps answers of any size, and serves them to whoever holds their link.
//
// It may import formats, statement, the packages under storage, and those under sql that do not need the parser.
package results

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/formats"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// DefaultMaxBytes is the largest answer, unless the manager is told otherwise.
const DefaultMaxBytes = 1 << 30

// inlineBytes is the largest answer that is stored inside its record.
const inlineBytes = 16 << 10

// TooLargeError is an answer past the limit.
type TooLargeError struct {
	Limit int64
	// Row is set if it is one row that is too large.
	Row bool
}

func (e *TooLargeError) Error() string {
	if e.Row {
		return value.ErrRowTooLarge.Error()
	}
	return fmt.Sprintf("the answer is over the limit of %d bytes", e.Limit)
}

// Keeper stores one query's answers.
type Keeper struct {
	Store    store.Store
	Folder   string
	MaxBytes int64
	// Namespace is whose answers they are. Quota may be nil.
	Namespace string
	Quota     *Quota
}

// WithoutQuotas returns a keeper for the answers that a check or an audit needs. A full namespace must not shield a cheat or cause a
// fine.
func (k Keeper) WithoutQuotas() Keeper {
	k.Namespace, k.Quota = scratch.ForChecks(k.Namespace), nil
	return k
}

// Keep stores an answer's rows. It reads shape's columns only after rows has ended, because those of a Native answer are learnt as it
// arrives.
func (k Keeper) Keep(ctx context.Context, shape *compare.Shape, rows value.Stream) (result record.Result, err error) {
	digest, spool := sha256.New(), &scratch.Spool{Namespace: k.Namespace, InMemory: inlineBytes}
	defer spool.Close()
	write := value.WriteTo(spool)
	err = rows(func(row value.Row) error {
		result.Count++
		const rowOverhead = 100
		switch {
		case spool.Size() > k.MaxBytes:
			return &TooLargeError{Limit: k.MaxBytes}
		case shape.Tolerance != nil && spool.Size()+rowOverhead*result.Count > k.MaxBytes/inexactShare:
			return &TooLargeError{Limit: k.MaxBytes / inexactShare}
		}
		return write(row)
	})
	if errors.Is(err, value.ErrRowTooLarge) {
		return result, &TooLargeError{Limit: value.MaxRowBytes, Row: true}
	} else if err != nil {
		return result, err
	}
	result.Columns, result.Visible, result.Finish = shape.Columns, shape.Visible, shape.Finish
	written, err := spool.Reader()
	if err != nil {
		return result, err
	}
	if spool.Size() <= inlineBytes {
		encoded, _ := io.ReadAll(io.TeeReader(written, digest)) // it is in memory
		result.Inline, err = value.Collect(value.ReadFrom(bytes.NewReader(encoded)))
	} else if err = k.Quota.admit(ctx, k.Namespace, spool.Size()); err == nil {
		result.Blob = fmt.Sprint(k.Folder, rand.Text(), ".", spool.Size())
		err = k.Store.Put(ctx, result.Blob, func(w io.Writer) error {
			_, err := io.Copy(w, io.MultiReader(bytes.NewReader([]byte{byte(formats.Current)}), io.TeeReader(written, digest)))
			return err
		})
	}
	result.Digest = digestOf(digest)
	return result, err
}

// An answer with float aggregates is compared in memory, so its limit is divided by inexactShare.
const inexactShare = 16

// Rows streams a stored answer. It ends in an error if the store has altered it, so that damage
// on the owner's side cannot pass for a provider's wrong answer.
func Rows(ctx context.Context, s store.Store, r record.Result) value.Stream {
	return func(sink value.Sink) error {
		if r.Blob == "" {
			return Verified(r.Digest, value.Rows(r.Inline))(sink)
		}
		blob, err := s.Open(ctx, r.Blob)
		if err != nil {
			return err
		}
		defer blob.Close()
		var format [1]byte
		if _, err = io.ReadFull(blob, format[:]); err == nil {
			err = formats.Format(format[0]).Check()
		}
		if err != nil {
			return fmt.Errorf("%s: %w", r.Blob, err)
		}
		digest := sha256.New()
		err = value.ReadFrom(io.TeeReader(blob, digest))(func(row value.Row) error {
			if len(row) != len(r.Columns) {
				return ErrAltered
			}
			return sink(row)
		})
		if err == nil && digestOf(digest) != r.Digest {
			return ErrAltered
		}
		return err
	}
}

func digestOf(h hash.Hash) string { return "sha256:" + hex.EncodeToString(h.Sum(nil)) }

// Shown streams a stored answer as the user sees it, with the columns of Result.Shown.
func Shown(ctx context.Context, s store.Store, r record.Result) value.Stream {
	return func(sink value.Sink) error {
		return finish.Rows(Rows(ctx, s, r), r.Finish)(func(row value.Row) error { return sink(row[:r.Visible]) })
	}
}

// ErrAltered is damage in the store.
var ErrAltered = errors.New("a stored answer does not match its digest")

// Verified passes the rows on, and fails at their end unless they have the given digest.
func Verified(digest string, rows value.Stream) value.Stream {
	return func(sink value.Sink) error {
		found := sha256.New()
		write := value.WriteTo(found)
		err := rows(func(row value.Row) error {
			if err := write(row); err != nil {
				return err
			}
			return sink(row)
		})
		if err == nil && digestOf(found) != digest {
			return ErrAltered
		}
		return err
	}
}

// Head returns the visible cells of the first rows, as many as fit in room bytes of JSON.
func Head(ctx context.Context, s store.Store, r record.Result, room int) ([]value.Row, error) {
	var head []value.Row
	errFull := errors.New("full")
	err := Shown(ctx, s, r)(func(row value.Row) error {
		encoded, err := json.Marshal(row)
		room -= len(encoded) + 1
		if room < 0 || err != nil {
			return errFull
		}
		head = append(head, slices.Clone(row))
		return nil
	})
	if errors.Is(err, errFull) {
		err = nil
	}
	return head, err
}

// Contrast says how an answer differs from the right one. source is the words that introduce that.
func Contrast(claimed, right record.Result, source string) string {
	said, found := Summary(claimed), Summary(right)
	if said == found {
		found += " with other values"
	}
	return fmt.Sprintf("it answered %s, and %s %s", said, source, found)
}

// Summary describes an answer in a few words: its value if it has only one, or else its number of rows.
func Summary(r record.Result) string {
	const most = 60
	switch {
	case r.Count != 1:
		return fmt.Sprintf("%d rows", r.Count)
	case r.Visible != 1 || len(r.Inline) != 1:
		return "1 row"
	}
	rows, _ := value.Collect(finish.Rows(value.Rows(r.Inline), r.Finish)) // rows in memory cannot fail
	only, kind := rows[0][0], r.Shown()[0].Type.Kind
	if !kind.IsNumber() && only.Valid && (len(only.Text) > most || kind == value.Text) {
		return value.Quote(only.Text)
	}
	return only.String()
}
