// Package conformance tests what every provider's adapter must do. A new engine needs only an entry in subjects.
// test/agreement tests that its dialect gives the same answers as the others.
package conformance

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// subject is a running server, and the few statements that the suite needs in its own SQL.
type subject struct {
	config provider.Config
	// plain logs in without TLS. If it is zero, config does so once its TLS is disabled.
	plain provider.Config
	// slow takes at least # seconds.
	slow string
	// running reports whether a slow statement is running.
	running func() bool
	// limitTime gives the login a time limit of a second on statements. It is nil if the engine has none.
	limitTime func()
	// others are other ways to reach and load the same server.
	others map[string]provider.Config
	// own tests what no other engine has.
	own func(*testing.T)
}

var subjects = map[string]func(*testing.T) subject{
	"PostgreSQL": postgreSQL,
	"PgBouncer": func(t *testing.T) subject {
		// Every transaction gets a new session, which is the worst that a pooler in transaction mode can do.
		s := postgreSQL(t)
		s.config = servers.PgBouncer(t, s.config, "server_lifetime = 0")
		return s
	},
	"MariaDB": func(t *testing.T) subject {
		return database(t, servers.MariaDB(t), "SELECT max(BENCHMARK(1, 1) + SLEEP(#)) FROM seq_1_to_2",
			"SELECT count(*) FROM information_schema.processlist WHERE user = 'spotcheck' AND command = 'Query'",
			"ALTER USER spotcheck@'127.0.0.1' WITH MAX_STATEMENT_TIME 1 MAX_USER_CONNECTIONS 1")
	},
	"reference": func(t *testing.T) subject {
		ref := servers.NewReference(t)
		return subject{config: ref.Config, slow: "SELECT count(*) FROM range(#0000000000) WHERE range % 7 = 0", running: ref.Busy}
	},
	"Trino": trino,
}

func postgreSQL(t *testing.T) subject {
	return database(t, servers.PostgreSQL(t), "SELECT pg_sleep(#)",
		"SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'", "ALTER ROLE spotcheck SET statement_timeout = '1s'")
}

func database(t *testing.T, d *servers.Database, slow, countRunning, limitTime string) subject {
	exec := func(sql string) string { return d.Exec(t, d.Config.Database, sql) }
	return subject{
		config: d.Config, slow: slow, running: func() bool { return exec(countRunning) != "0" }, limitTime: func() { exec(limitTime) },
	}
}

func TestEveryAdapterConforms(t *testing.T) {
	for name, start := range subjects {
		t.Run(name, func(t *testing.T) {
			s := start(t)
			t.Run("every type comes back as it was loaded", s.roundTrip)
			t.Run("a load is whole or not at all", s.wholeLoads)
			t.Run("a change is whole or not at all, and safe to repeat", s.changes)
			t.Run("a load can set the table that it replaces aside", s.setsAside)
			t.Run("a query cannot write", s.readOnly)
			t.Run("failures are classed by whose they are", s.failures)
			t.Run("a server that hangs up, hangs or talks nonsense is blamed", s.misbehaving)
			t.Run("TLS is as strict as was asked", s.strictTLS)
			t.Run("a statement that is given up is stopped", s.cancelling)
			for how, config := range s.others {
				t.Run("every type comes back "+how, subject{config: config}.reloads)
			}
			if s.own != nil {
				t.Run("what is its own", s.own)
			}
			if name == "PostgreSQL" || name == "MariaDB" {
				t.Run("behind spotcheck provider", s.behindAFront)
			}
			if s.limitTime != nil {
				t.Run("a time limit is lifted for audits alone", s.timeLimits)
			}
		})
	}
}

func discard([]value.Column) (value.Sink, error) { return value.Discard, nil }

var (
	table   = provider.Table{Name: "t", Columns: []value.Column{{Name: "n", Type: value.Of(value.Integer)}}, Stats: make([]value.Stats, 1)}
	errOurs = errors.New("the owner's disk failed")
)

func only(n int64) value.Stream { return value.Rows([]value.Row{{value.Int(n)}}) }

func expectOnly(t *testing.T, p provider.Provider, n int64) {
	t.Helper()
	if row, err := provider.SelectRow(t.Context(), p, "SELECT n FROM t", value.Integer); err != nil || row[0] != value.Int(n) {
		t.Errorf("the table holds %v, %v", row, err)
	}
}

func sealEveryType(t *testing.T) *seal.Sealed {
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	columns, rows := cases.EveryType()
	sealed, err := seal.New(folder, manifest.Key("sixteen or more bytes"), record.DatasetRef{Namespace: "n", Name: "d"},
		[]seal.Source{{Name: "every", Table: &source.Table{Columns: columns, Rows: value.Rows(rows)}}}, func(string, int64) {})
	servers.Must(t, err)
	t.Cleanup(sealed.Close)
	return sealed
}

// roundTrip also shows that the engine can count its rows, and notice a change by its own fingerprint.
func (s subject) roundTrip(t *testing.T) {
	ctx, p, at := t.Context(), servers.Connect(t, s.config), replica.Placement{Provider: "p", Target: "t", Login: "l"}
	sealed := sealEveryType(t)
	signed := &sealed.Tables[0]
	servers.Must(t, replica.Of(sealed.Version, at, p).Place(ctx, sealed.Rows, func(replica.Step, *manifest.Table, int64) {}))
	servers.Must(t, replica.Of(sealed.Version, at, p).ProveLogin(ctx))
	servers.Must(t, replica.Of(sealed.Version, at, p).RequireWhole(ctx, signed))

	// A cell that moves to another row is harder to notice than one that changes.
	trade := func(column, row, otherRow int) {
		changed, err := value.Collect(sealed.Rows(signed))
		servers.Must(t, err)
		changed[row][column], changed[otherRow][column] = changed[otherRow][column], changed[row][column]
		servers.Must(t, replica.Of(sealed.Version, replica.Placement{}, p).Load(ctx, signed, value.Rows(changed), func(int64) {}))
		if err := replica.Of(sealed.Version, at, p).RequireWhole(ctx, signed); !errors.As(err, new(*record.Tampering)) {
			t.Errorf("rows %d and %d traded their %s, which gave %v", row, otherRow, signed.Columns[column].Name, err)
		}
	}
	for column := range signed.Columns {
		trade(column, 0, 1)
	}
	const integer, text, zeroRow, emptyRow, nullRow = 2, 6, 2, 0, 3
	trade(integer, zeroRow, nullRow)
	trade(text, emptyRow, nullRow)
}

// reloads is a short roundTrip.
func (s subject) reloads(t *testing.T) {
	ctx, p := t.Context(), servers.Connect(t, s.config)
	sealed := sealEveryType(t)
	only := &sealed.Tables[0]
	servers.Must(t, replica.Of(sealed.Version, replica.Placement{}, p).Load(ctx, only, sealed.Rows(only), func(int64) {}))
	servers.Must(t, scan.ReadBack(ctx, p, sealed.Version, &sealed.Tables[0], func(int64) {}))
}

func (s subject) wholeLoads(t *testing.T) {
	ctx, p := t.Context(), servers.Connect(t, s.config)
	servers.Must(t, p.Load(ctx, table, only(1)))
	servers.Must(t, p.Load(ctx, table, only(2)))
	brokenOff := func(sink value.Sink) error { return errors.Join(only(3)(sink), errOurs) }
	if err := p.Load(ctx, table, brokenOff); !errors.Is(err, errOurs) {
		t.Errorf("a load that the owner broke off gave %v", err)
	}
	expectOnly(t, p, 2)
	for range 2 {
		servers.Must(t, p.Drop(ctx, "t"))
	}
	if err := p.Query(ctx, "SELECT n FROM t", discard); provider.FaultOf(err) != provider.Rejected {
		t.Errorf("a dropped table gave %v", err)
	}
}

func (s subject) changes(t *testing.T) {
	ctx, p, bigint := t.Context(), servers.Connect(t, s.config), value.Of(value.Bigint)
	columns := []value.Column{
		{Name: "s", Type: value.Of(value.Text)}, {Name: tree.IDColumn, Type: bigint}, {Name: tree.MACColumn, Type: value.Of(value.Bytea)},
		{Name: tree.DiedColumn, Type: bigint},
	}
	growing := provider.Table{Name: "growing", Columns: columns, Stats: []value.Stats{{Max: 1}, {}, {Max: 1}, {}}, Grows: true}
	row := func(id int64, text string) value.Stream {
		return value.Rows([]value.Row{{value.String(text), value.Int(id), value.Binary([]byte{1}), value.Int(tree.NeverDied)}})
	}
	expect := func(want string) {
		t.Helper()
		sql := "SELECT count(*), sum(length(s)), min(" + tree.DiedColumn + ") FROM growing"
		if got, err := provider.SelectRow(ctx, p, sql, value.Bigint, value.Numeric, value.Bigint); err != nil || fmt.Sprint(got) != want {
			t.Errorf("the table has %v, %v; want %s", got, err, want)
		}
	}
	servers.Must(t, p.Load(ctx, growing, row(1, "a")))
	change := provider.Change{After: 1, Rows: row(2, strings.Repeat("b", 300)), Deaths: []provider.Death{{ID: 1, Snapshot: 2}}}

	brokenOff := change
	brokenOff.Rows = func(sink value.Sink) error { return errors.Join(change.Rows(sink), errOurs) }
	if err := p.Apply(ctx, growing, brokenOff); !errors.Is(err, errOurs) {
		t.Errorf("a change that the owner broke off gave %v", err)
	}
	expect(fmt.Sprint([]int64{1, 1, tree.NeverDied}))

	var tries sync.WaitGroup
	for range 3 {
		tries.Go(func() { _ = p.Apply(ctx, growing, change) }) // an engine may refuse all but one
	}
	tries.Wait()
	servers.Must(t, p.Apply(ctx, growing, change))
	expect("[2 301 2]")

	// A table that lacks earlier rows, as after a restore, must not get a highest id that hides the gap.
	servers.Must(t, p.Apply(ctx, growing, provider.Change{After: 3, Rows: row(4, "c")}))
	expect("[2 301 2]")
	// Nor may it get a change that follows a death which it lacks.
	servers.Must(t, p.Apply(ctx, growing, provider.Change{After: 2, AfterDeath: 2, Rows: row(3, "c")}))
	expect("[2 301 2]")
	servers.Must(t, p.Apply(ctx, growing, provider.Change{After: 2, AfterDeath: 1, Rows: row(3, "c")}))
	expect("[3 302 2]")

	// Only a dead row is erased, and it stays as a row.
	for range 2 {
		servers.Must(t, p.Erase(ctx, growing, []int64{1, 2}))
		expect("[3 301 2]")
	}
}

func (s subject) readOnly(t *testing.T) {
	p := servers.Connect(t, s.config)
	servers.Must(t, p.Load(t.Context(), table, only(1)))
	for _, sql := range []string{
		"DELETE FROM t", "SELECT 1; DELETE FROM t", "DROP TABLE t", "--\rDELETE FROM t /*\nSELECT 1 */", "/**/ INSERT INTO t /**/ SELECT 2",
	} {
		if err := p.Query(t.Context(), sql, discard); provider.FaultOf(err) != provider.Rejected {
			t.Errorf("%s gave %v", sql, err)
		}
	}
	expectOnly(t, p, 1)
}

func (s subject) failures(t *testing.T) {
	wrong, away := s.config, s.config
	wrong.Password, wrong.Token, away.Address = "a-wrong-secret", "a-wrong-secret", servers.FreeAddress(t)
	for want, c := range map[provider.Fault]provider.Config{provider.Unauthorized: wrong, provider.Unreachable: away} {
		if _, err := servers.Connect(t, c).Dialect(t.Context()); provider.FaultOf(err) != want ||
			strings.Contains(fmt.Sprint(err), "a-wrong-secret") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	p := servers.Connect(t, s.config)
	if err := provider.Select(t.Context(), p, "SELECT 1", table.Columns)(func(value.Row) error { return errOurs }); !errors.Is(err, errOurs) {
		t.Errorf("a read that the owner broke off gave %v", err)
	}
	if _, err := provider.SelectRow(t.Context(), p, "SELECT 1, 2", value.Integer); provider.FaultOf(err) != provider.Malformed {
		t.Errorf("a column too many gave %v", err)
	}
}

func (s subject) strictTLS(t *testing.T) {
	c := s.config
	_, _, c.CA = servers.Certificate(t, t.TempDir())
	c.TLS = provider.VerifyFull
	if _, err := servers.Connect(t, c).Dialect(t.Context()); err == nil {
		t.Error("VerifyFull took a stranger's certificate, or none")
	} else if s.config.TLS != provider.Disable && !provider.FailedLocally(err) {
		t.Errorf("the provider is blamed for a certificate that our side cannot verify: %v", err)
	}
	c.TLS = provider.Require
	if _, err := servers.Connect(t, c).Dialect(t.Context()); (err == nil) != (s.config.TLS != provider.Disable) {
		t.Errorf("Require gave %v", err)
	}
}

func (s subject) taking(seconds string) string { return strings.ReplaceAll(s.slow, "#", seconds) }

// eventually reports whether a condition comes true within 30 seconds.
func eventually(condition func() bool) bool {
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if condition() {
			return true
		}
	}
	return false
}

func (s subject) cancelling(t *testing.T) {
	ctx, giveUp := context.WithCancel(t.Context())
	p, ended := servers.Connect(t, s.config), make(chan error)
	go func() { ended <- p.Query(ctx, s.taking("600"), discard) }()
	started := eventually(s.running)
	giveUp()
	if err := <-ended; !started || !errors.Is(err, context.Canceled) {
		t.Fatalf("it started: %t, and gave %v", started, err)
	}
	if !eventually(func() bool { return !s.running() }) {
		t.Error("it is still running")
	}
}

func (s subject) timeLimits(t *testing.T) {
	s.limitTime()
	p := servers.Connect(t, s.config)
	for range 2 {
		if err := p.Query(t.Context(), string(provider.Audit)+s.taking("1.2"), discard); err != nil {
			t.Errorf("an audit gave %v", err)
		}
		if err := p.Query(t.Context(), s.taking("20"), discard); provider.FaultOf(err) == "" {
			t.Errorf("a query gave %v", err)
		}
	}
}
