package store

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
)

const identityKey = "identity"

// Identity tells one store from another. A store gets it when it is first asked, and a copy keeps it.
func Identity(ctx context.Context, s Store) (string, error) {
	id, err := Read[string](ctx, s, identityKey)
	if errors.Is(err, ErrNotFound) {
		return CreateOrRead(ctx, s, identityKey, strings.ToLower(rand.Text()[:12]))
	}
	return id, err
}
