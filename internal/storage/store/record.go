package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spotcheck-dev/spotcheck/internal/formats"
)

type envelope[T any] struct {
	Format formats.Format `json:"format"`
	Record T              `json:"record"`
}

// JSON is a record with its format version.
func JSON[T any](record T) Content {
	return func(w io.Writer) error { return json.NewEncoder(w).Encode(envelope[T]{formats.Current, record}) }
}

// Decode reads what JSON wrote.
func Decode[T any](r io.Reader) (T, error) {
	var e envelope[T]
	err := json.NewDecoder(r).Decode(&e)
	if err == nil || e.Format > formats.Current { // if a later release wrote it, say so
		err = e.Format.Check()
	}
	return e.Record, err
}

// Read reads the JSON record at key.
func Read[T any](ctx context.Context, s Store, key string) (record T, err error) {
	r, err := s.Open(ctx, key)
	if err != nil {
		return record, err
	}
	defer r.Close()
	if record, err = Decode[T](r); err != nil {
		return record, fmt.Errorf("read %s: %w", key, err)
	}
	return record, nil
}

// CreateOrRead writes record if key is absent, and returns the record that is then stored there.
func CreateOrRead[T any](ctx context.Context, s Store, key string, record T) (T, error) {
	err := s.Create(ctx, key, JSON(record))
	if errors.Is(err, ErrExists) {
		return Read[T](ctx, s, key)
	}
	return record, err
}
