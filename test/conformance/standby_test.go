package conformance

import (
	"fmt"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestAPostgreSQLWithAStandby(t *testing.T) {
	d := servers.PostgreSQL(t)
	standby := d.Standby(t, "max_standby_streaming_delay=0")
	t.Run("writes find the primary", func(t *testing.T) { writeBehindABalancer(t, d, standby) })
	t.Run("a restored backup", func(t *testing.T) { restoreBackup(t, d) })
	t.Run("writes find the primary through PgBouncer", func(t *testing.T) {
		login := d.Config
		login.Address = servers.Balance(t, standby.Config.Address, d.Config.Address)
		servers.Must(t, servers.Connect(t, servers.PgBouncer(t, login)).Load(t.Context(), table, only(1)))
	})
	t.Run("a recovery conflict is temporary", func(t *testing.T) {
		primary, ended := servers.Connect(t, d.Config), make(chan error, 1)
		servers.Must(t, primary.Load(t.Context(), table, only(1)))
		standby.CatchUp(t)
		p := servers.Connect(t, standby.Config)
		go func() { ended <- p.Query(t.Context(), string(provider.Audit)+"SELECT pg_sleep(60) FROM t", discard) }()
		eventually(func() bool {
			return standby.Exec(t, d.Config.Database, "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'") == "1"
		})
		servers.Must(t, primary.Load(t.Context(), table, only(2)))
		if err := <-ended; provider.FaultOf(err) != provider.Unreachable || provider.Unclassed(err) {
			t.Errorf("got %#v", err)
		}
	})
}

// once fails the test if a stream is read twice.
func once(t *testing.T, rows value.Stream) value.Stream {
	read := false
	return func(sink value.Sink) error {
		if read {
			t.Error("the rows were read twice")
		}
		read = true
		return rows(sink)
	}
}

func writeBehindABalancer(t *testing.T, d *servers.Database, standby *servers.Standby) {
	ctx := t.Context()
	standbyFirst := func() provider.Provider {
		login := d.Config
		login.Address = servers.Balance(t, standby.Config.Address, standby.Config.Address, standby.Config.Address, d.Config.Address)
		return servers.Connect(t, login)
	}
	servers.Must(t, standbyFirst().Load(ctx, changing, once(t, alive(1))))
	standby.CatchUp(t)
	standby.Pause(t)
	change := replaceRow(1)
	change.Rows = once(t, change.Rows)
	servers.Must(t, standbyFirst().Apply(ctx, changing, change))
	expectAlive(t, d.Config, 2)
	expectAlive(t, standby.Config, 1)
	standby.Resume(t)
	expectAlive(t, standby.Config, 2)

	err := servers.Connect(t, standby.Config).Load(ctx, changing, func(value.Sink) error { return errOurs })
	if provider.FaultOf(err) != provider.Unreachable || provider.Unclassed(err) {
		t.Errorf("a load with no primary gave %#v", err)
	}
	for login, want := range map[provider.Config]error{d.Config: nil, standby.Config: adapter.ErrReadOnly} {
		login.OnlyPrimary = true
		if err := servers.Connect(t, login).Query(ctx, "SELECT 1", discard); fmt.Sprint(err) != fmt.Sprint(want) {
			t.Errorf("a query that is only for a primary gave %v, want %v", err, want)
		}
	}
	servers.Must(t, standbyFirst().Drop(ctx, changing.Name))
	expectGone(t, d.Config, changing.Name)
}

func expectGone(t *testing.T, login provider.Config, name string) {
	t.Helper()
	if err := servers.Connect(t, login).Query(t.Context(), "SELECT * FROM "+name, discard); provider.FaultOf(err) != provider.Rejected {
		t.Errorf("table %s gave %v", name, err)
	}
}

// killBehindABalancer gives up a statement at the primary, while the spare connection for KILL leads to the standby.
func killBehindABalancer(t *testing.T, d *servers.Database, standby *servers.Standby) {
	login := d.Config
	login.Address = servers.Balance(t, standby.Config.Address, d.Config.Address)
	const slow = "SELECT BENCHMARK(100000000000, SHA1(RAND()))" // unlike SLEEP, this does not notice that its client has left
	s := subject{config: login, slow: slow, running: func() bool {
		return d.Exec(t, login.Database, "SELECT count(*) FROM information_schema.processlist WHERE info = '"+slow+"'") != "0"
	}}
	s.cancelling(t)
}

func restoreBackup(t *testing.T, d *servers.Database) {
	login := d.NewDatabase(t, "")
	p := servers.Connect(t, login)
	servers.Must(t, p.Load(t.Context(), changing, alive(1)))
	restore := d.Backup(t, login.Database)
	for range 2 {
		servers.Must(t, p.Apply(t.Context(), changing, replaceRow(1)))
		expectAlive(t, login, 2)
		servers.Must(t, p.Load(t.Context(), table, only(1)))
		restore()
		expectAlive(t, login, 1)
		expectGone(t, login, table.Name)
	}
}
