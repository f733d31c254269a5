package provider_test

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestWhatAServerIsSetTo(t *testing.T) {
	for _, c := range []struct {
		server                     *servers.Database
		timeLimit, slow, remaining string
	}{
		{
			servers.PostgreSQL(t), "ALTER ROLE spotcheck SET statement_timeout = '200ms'", "SELECT pg_sleep(#)",
			"SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'",
		},
		{
			servers.MariaDB(t), "ALTER USER spotcheck@'127.0.0.1' WITH MAX_STATEMENT_TIME 0.2 MAX_USER_CONNECTIONS 1",
			"SELECT max(BENCHMARK(1, 1) + SLEEP(#)) FROM seq_1_to_2",
			"SELECT count(*) FROM information_schema.processlist WHERE user = 'spotcheck' AND command = 'Query'",
		},
	} {
		exec := func(sql string) string { return c.server.Exec(t, c.server.Config.Database, sql) }
		slow := func(seconds string) string { return strings.ReplaceAll(c.slow, "#", seconds) }

		t.Run(string(c.server.Config.Engine)+" stops a statement that is given up", func(t *testing.T) {
			ctx, giveUp := context.WithCancel(t.Context())
			go func() {
				for exec(c.remaining) == "0" {
					time.Sleep(20 * time.Millisecond)
				}
				giveUp()
			}()
			if err := servers.Connect(t, c.server.Config).Query(ctx, slow("600"), discard); !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			for tries := 0; exec(c.remaining) != "0"; tries++ {
				if time.Sleep(20 * time.Millisecond); tries == 100 {
					t.Fatal("it is still running")
				}
			}
		})

		t.Run(string(c.server.Config.Engine)+" has its time limit lifted for audits alone", func(t *testing.T) {
			exec(c.timeLimit)
			p := servers.Connect(t, c.server.Config)
			for range 2 {
				if err := p.Query(t.Context(), string(provider.Audit)+slow("0.3"), discard); err != nil {
					t.Errorf("an audit gave %v", err)
				}
				if err := p.Query(t.Context(), slow("5"), discard); provider.FaultOf(err) == "" {
					t.Errorf("a query gave %v", err)
				}
			}
		})
	}
}

func TestAPostgreSQLServerCannotFloodTheClientWhileItWrites(t *testing.T) {
	const most = 64 << 20
	login := servers.PostgreSQL(t).Config
	proxy := servers.NewProxy(t, login.Address)
	login.Address, login.TLS = proxy.Address, provider.Disable
	proxy.Intercept(func(sent string, client net.Conn) bool {
		row := append([]byte("D\x00\x00\x40\x04"), make([]byte, 0x4000)...)
		for n := 0; strings.Contains(sent, "a long statement"); n += len(row) {
			if _, err := client.Write(row); err != nil {
				return false
			}
			if n > most {
				t.Error("the client is still reading")
				return false
			}
		}
		return true
	})
	sql := "SELECT 'a long statement', '" + strings.Repeat("x", 32<<20) + "'"
	err := servers.Connect(t, login).Query(t.Context(), sql, func([]value.Column) (value.Sink, error) { return value.Discard, nil })
	if provider.FaultOf(err) == "" {
		t.Errorf("got %v", err)
	}
}
