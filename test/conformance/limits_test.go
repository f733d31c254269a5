package conformance

import (
	"context"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// These fill a server's or a pooler's connections with Spotcheck's own. That must never count against the provider.

const auditRead = string(provider.Audit) + "SELECT 1"

// occupy keeps one statement running until the test ends.
func occupy(t *testing.T, d *servers.Database, p provider.Provider) {
	sleep := "SELECT pg_sleep(600) /* " + t.Name() + " */"
	go func() { _ = p.Query(t.Context(), sleep, discard) }()
	if !eventually(func() bool {
		return d.Exec(t, d.Config.Database, "SELECT count(*) FROM pg_stat_activity WHERE query = '"+sleep+"'") == "1"
	}) {
		t.Fatal("the first statement did not start")
	}
}

func TestAFullPgBouncerIsNotTheProvidersFault(t *testing.T) {
	d := servers.PostgreSQL(t)
	other := d.NewDatabase(t, "").Database
	for name, settings := range map[string][]string{
		"clients": {"max_client_conn = 1"},
		"pool":    {"default_pool_size = 1", "query_wait_timeout = 3"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := servers.Connect(t, servers.PgBouncer(t, d.Config, settings...))
			occupy(t, d, p)
			if err := p.Query(t.Context(), auditRead, discard); !provider.Throttled(err) {
				t.Errorf("an audit gave %v", err)
			}
		})
	}
	t.Run("silence", func(t *testing.T) {
		t.Parallel()
		login := servers.PgBouncer(t, d.Config, "max_user_connections = 1", "query_wait_timeout = 0")
		occupy(t, d, servers.Connect(t, login))
		unused := login // PgBouncer cannot finish the first login to a database without a server connection
		unused.Database = other
		for name, call := range map[string]func(context.Context) error{
			"an audit": func(ctx context.Context) error { return servers.Connect(t, login).Query(ctx, auditRead, discard) },
			"a load":   func(ctx context.Context) error { return servers.Connect(t, login).Load(ctx, table, only(1)) },
			"a login":  func(ctx context.Context) error { return servers.Connect(t, unused).Query(ctx, auditRead, discard) },
		} {
			var err error
			if !eventually(func() bool { // on a busy machine, the time may pass before PgBouncer has said a word
				ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
				defer cancel()
				err = call(ctx)
				return provider.Throttled(err)
			}) {
				t.Errorf("%s gave %v", name, err)
			}
		}
	})
	t.Run("idle sessions", func(t *testing.T) {
		t.Parallel()
		login := servers.PgBouncer(t, d.Config, "pool_mode = session", "default_pool_size = 1", "query_wait_timeout = 30")
		for range 2 {
			servers.Must(t, servers.Connect(t, login).Query(t.Context(), auditRead, discard))
		}
	})
}

// shareALimitedLogin has one manager take both of a login's connections, its spare included, and then leave them idle.
func shareALimitedLogin(t *testing.T, d *servers.Database) {
	login := d.Config
	login.Username = "limited"
	d.Exec(t, login.Database, "CREATE USER limited@'127.0.0.1' IDENTIFIED BY '"+servers.Password+"' WITH MAX_USER_CONNECTIONS 2; "+
		"GRANT SELECT ON *.* TO limited@'127.0.0.1'")
	servers.Must(t, servers.Connect(t, login).Query(t.Context(), "SELECT 1", discard))
	p := servers.Connect(t, login)
	if !eventually(func() bool {
		err := p.Query(t.Context(), auditRead, discard)
		if err != nil && !provider.Throttled(err) {
			t.Fatalf("an audit gave %v", err)
		}
		return err == nil
	}) {
		t.Error("another manager's audit never got a connection")
	}
}
