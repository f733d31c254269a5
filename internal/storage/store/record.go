package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
)

// Format is the version of the records that this release writes. It reads every earlier one, and no later one.
const Format = 4

// CheckFormat refuses a format that this release cannot read.
func CheckFormat(format int) error {
	if format < 1 || format > Format {
		return fmt.Errorf("its format is %d, and this release reads 1 to %d", format, Format)
	}
	return nil
}

type envelope[T any] struct {
	Format int `json:"format"`
	Record T   `json:"record"`
}

// JSON is a record with its format version.
func JSON[T any](record T) Content {
	return func(w io.Writer) error { return json.NewEncoder(w).Encode(envelope[T]{Format, record}) }
}

// Decode reads what JSON wrote.
func Decode[T any](r io.Reader) (T, error) {
	var e envelope[T]
	err := json.NewDecoder(r).Decode(&e)
	if err == nil || e.Format > Format { // if a later release wrote it, say so
		err = CheckFormat(e.Format)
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
