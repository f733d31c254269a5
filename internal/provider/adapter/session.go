package adapter

import (
	"cmp"
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Session is a provider whose queries all go to one connection.
type Session struct {
	provider.Provider
	Speaks dialect.Name
	Run    func(ctx context.Context, sql string, receive value.Receiver) error
}

// Dialect needs no other connection.
func (s Session) Dialect(context.Context) (dialect.Name, error) { return s.Speaks, nil }

// Query reads a result to its end even if the receiver fails, since the connection is needed for the next.
func (s Session) Query(ctx context.Context, sql string, receive value.Receiver) error {
	var refused error
	err := s.Run(ctx, sql, func(columns []value.Column) (value.Sink, error) {
		var sink value.Sink
		sink, refused = receive(columns)
		return func(row value.Row) error {
			if refused == nil {
				refused = sink(row)
			}
			return nil
		}, nil
	})
	return cmp.Or(refused, err)
}
