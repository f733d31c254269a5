package postgres_test

import (
	"context"
	"net"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/postgres"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// lateConn returns from each write well after the bytes have gone, as on a busy machine.
type lateConn struct{ net.Conn }

func (c lateConn) Write(p []byte) (int, error) {
	defer time.Sleep(300 * time.Millisecond)
	return c.Conn.Write(p)
}

func TestALargeAnswerThatArrivesBeforeTheWriteReturnsIsNoFlood(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a server")
	}
	p, err := postgres.Open(servers.PostgreSQL(t).Config, func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := provider.LoopbackOnly.Dial(ctx, network, address)
		return lateConn{conn}, err
	})
	servers.Must(t, err)
	defer p.Close()
	const sql = "SELECT repeat('x', 200) FROM generate_series(1, 50000)"
	for range 2 {
		rows, err := value.Collect(provider.Select(t.Context(), p, sql, []value.Column{{Type: value.Of(value.Text)}}))
		if err != nil || len(rows) != 50000 {
			t.Fatalf("got %d rows: %v", len(rows), err)
		}
	}
}
