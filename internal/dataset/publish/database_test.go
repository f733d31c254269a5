package publish_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var (
	shared         servers.Scope
	sharedPostgres = sync.OnceValue(func() *servers.Database {
		return servers.PostgreSQL(&shared, "wal_level=logical", "max_replication_slots=40")
	})
)

func TestMain(m *testing.M) {
	defer shared.Close()
	m.Run()
}

// shop is a rig whose tables come from a database.
type shop struct {
	*rig
	server *servers.Database
	config provider.Config
	// wholeReads counts the statements that read all of a table.
	wholeReads int
	// afterRead, if set, is called after each of those.
	afterRead func()
}

func newShop(t *testing.T, server *servers.Database, schema, publication string, tables ...string) *shop {
	s := &shop{rig: newRig(t, nil, "acme"), server: server, config: server.NewDatabase(t, "")}
	s.exec(schema)
	link, err := links.Open("ours", "salt", s.config, new(net.Dialer).DialContext)
	servers.Must(t, err)
	t.Cleanup(link.Close)
	link.Provider = watched{link.Provider, s}
	s.links["ours"], s.spec.Tables = link, nil
	for _, name := range tables {
		s.spec.Tables = append(s.spec.Tables, databaseTable(name, publication))
	}
	s.restart()
	return s
}

func databaseTable(name, publication string) publish.Table {
	at := &publish.DatabaseTable{Provider: "ours"}
	at.Name.Name, at.Publication = name, publication
	return publish.Table{Name: name, Spec: "spec", Database: at, Options: source.Options{Followed: true}, PollInterval: time.Hour}
}

func (s *shop) exec(sql string) string {
	s.t.Helper()
	return s.server.Exec(s.t, s.config.Database, sql)
}

type watched struct {
	provider.Provider
	shop *shop
}

func (w watched) Consistently(ctx context.Context, tables []tree.TableName, read func(provider.Provider) error) error {
	return w.Provider.Consistently(ctx, tables, func(p provider.Provider) error { return read(watched{p, w.shop}) })
}

func (w watched) Query(ctx context.Context, sql string, receive value.Receiver) error {
	err := w.Provider.Query(ctx, sql, receive)
	if provider.WholeSourceRead.Labels(sql) {
		if w.shop.wholeReads++; w.shop.afterRead != nil {
			w.shop.afterRead()
		}
	}
	return err
}

const (
	ordersAndLines = `CREATE TABLE orders (id int PRIMARY KEY); CREATE TABLE line (id int PRIMARY KEY, order_id int);
INSERT INTO orders VALUES (0); INSERT INTO line VALUES (0, 0);`
	unmatched = "SELECT count(*) FROM (SELECT id FROM orders UNION ALL SELECT order_id FROM line) x GROUP BY id HAVING count(*) <> 2"
)

func TestTheTablesOfADatabaseAreOfOneMoment(t *testing.T) {
	for name, c := range map[string]struct {
		server               *servers.Database
		inPlace              bool
		more, ordersFollowed string
	}{
		"PostgreSQL":                {server: sharedPostgres(), inPlace: true},
		"PostgreSQL, not in place":  {server: sharedPostgres()},
		"MariaDB":                   {server: servers.MariaDB(t), inPlace: true},
		"one by the log, one whole": {sharedPostgres(), true, "CREATE PUBLICATION pub FOR TABLE orders", "pub"},
	} {
		s, n := newShop(t, c.server, ordersAndLines+c.more, "", "orders", "line"), 0
		s.spec.InPlace, s.spec.Tables[0].Database.Publication = c.inPlace, c.ordersFollowed
		s.restart()
		s.afterRead = func() {
			n++
			s.exec(fmt.Sprintf("BEGIN; INSERT INTO orders VALUES (%d); INSERT INTO line VALUES (%[1]d, %[1]d); COMMIT", n))
		}
		for round := range 4 {
			v := s.sync()
			if got := s.answer(v, "acme", unmatched); got != "" || c.inPlace && round > 0 && v.Table("orders").Alive() < 2 {
				t.Errorf("%s, round %d: of %d orders, these are unmatched: %s", name, round, v.Table("orders").Alive(), got)
			}
			if round == 2 {
				s.restart()
			}
		}
	}
}

func TestAJoinWithATableThatCannotBeReadHasAnEarlierSnapshot(t *testing.T) {
	s := newShop(t, sharedPostgres(), ordersAndLines, "", "orders", "line")
	first := s.sync()
	s.exec("ALTER TABLE orders RENAME TO away; INSERT INTO away VALUES (1); INSERT INTO line VALUES (1, 1)")
	status := s.follower.Sync(t.Context())
	v := status.Version
	if status.Sources[0].Problem == nil || status.Sources[1].Problem != nil || v.Table("line").Alive() != 2 {
		t.Fatalf("the status is %+v", status)
	}
	if v.History.InStep(v, []string{"line"}) != v || v.History.InStep(v, []string{"orders", "line"}).Snapshot != first.Snapshot {
		t.Error("a join reads the snapshot in which one table has gone on alone")
	}
	s.exec("ALTER TABLE away RENAME TO orders")
	if v = s.sync(); v.History.InStep(v, []string{"orders", "line"}) != v {
		t.Error("once it is mended, a join still reads an earlier snapshot")
	}
}

func TestWhatAppearsAtASourceStaysHomeUntilTheSpecNamesIt(t *testing.T) {
	s := newShop(t, sharedPostgres(), "CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1); CREATE TABLE secrets (id int)", "")
	s.spec.Schemas = []publish.Schema{{Like: databaseTable("", ""), Exclude: []string{"secret"}}}
	s.restart()
	if failure := s.follower.Sync(t.Context()).Failure; !strings.Contains(fmt.Sprint(failure), `exclude lists "secret"`) {
		t.Errorf("with a misspelt exclude it fails with %v", failure)
	}
	s.spec.Schemas[0].Exclude = []string{"secrets"}
	s.restart()
	first := s.sync()
	s.exec("ALTER TABLE t ADD iban text DEFAULT 'DE02'; INSERT INTO t VALUES (2); CREATE TABLE cards (id int)")
	for _, edit := range []func(){func() {}, func() { s.spec.Identity.Reload = "again" }, func() { s.spec.Identity.KeyID = "rotated" }} {
		edit()
		s.restart()
		status := s.follower.Sync(t.Context())
		if got := s.rows(status.Version, "acme"); got != "1;2" || len(status.Version.Tables) != 1 ||
			fmt.Sprint(status.Sources[0].Withheld, status.WithheldTables) != "[iban] [cards]" {
			t.Errorf("after %s it has %q, and the status is %+v", first.Version, got, status)
		}
	}
	taking := databaseTable("t", "")
	taking.Spec, taking.Options.Include = "with iban", []string{"id", "iban"}
	s.spec.Tables = []publish.Table{taking, databaseTable("cards", "")}
	s.restart()
	status := s.follower.Sync(t.Context())
	if got := s.rows(status.Version, "acme"); got != "1 DE02;2 DE02" || len(status.Version.Tables) != 2 || status.WithheldTables != nil {
		t.Errorf("once the spec names them it has %q, and the status is %+v", got, status)
	}
}

// The long text does not compress, so it is stored apart, and the log leaves it out of an update that does not change it.
const replicatedSchema = `CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE FUNCTION long(n int) RETURNS text LANGUAGE sql AS $$ SELECT string_agg(md5((n + i)::text), '') FROM generate_series(1, 200) i $$;
CREATE TABLE t (id int PRIMARY KEY, n int, story text, code char(4), r real, m mood, at timestamptz, tags text[], x numeric, wait interval);
CREATE TABLE bag (n int, story text); ALTER TABLE bag REPLICA IDENTITY FULL;
INSERT INTO t SELECT i, i, long(i), 'ab', 0.1, 'sad', '2024-03-01 10:00Z', '{a,"b c"}', 1.25, '1 day' FROM generate_series(1, 5) i;
INSERT INTO bag VALUES (1, long(1)), (1, long(1)), (2, NULL);
CREATE PUBLICATION pub FOR TABLE t, bag`

// requireSameAsSource compares both tables with the source's, by PostgreSQL's own text for them.
func (s *shop) requireSameAsSource(v *manifest.Version, after string) {
	s.t.Helper()
	for _, sql := range []string{
		"SELECT concat_ws('|', id, n, md5(story), code::text, (r * 10)::int, m, extract(epoch FROM at)::bigint, tags, x, wait) FROM t",
		"SELECT concat_ws('|', n, md5(story)) FROM bag",
	} {
		want := strings.Split(s.exec(sql), "\n")
		if slices.Sort(want); s.answer(v, "acme", sql) != strings.Join(want, ";") {
			s.t.Fatalf("after %s it has\n%s\nand the source\n%s", after, s.answer(v, "acme", sql), strings.Join(want, ";"))
		}
	}
}

func TestTheLogGivesWhatAComparisonWould(t *testing.T) {
	s := newShop(t, sharedPostgres(), replicatedSchema, "pub", "t", "bag")
	s.sync()
	const dropSlot = "SELECT pg_terminate_backend(active_pid, 5000), pg_drop_replication_slot(slot_name) FROM pg_replication_slots " +
		"WHERE database = current_database()"
	for _, step := range []struct {
		sql      string
		compared int
	}{
		{"INSERT INTO t VALUES (6, 6, 'é', 'x', 3.3, 'glad', '2025-01-01 00:00+05', '{}', 7.75, '-2 months'); INSERT INTO bag VALUES (2, NULL)",
			0},
		{"UPDATE t SET n = n + 1", 0},
		{"UPDATE t SET id = id + 100 WHERE id < 3; UPDATE t SET n = 0 WHERE id = 101; UPDATE t SET id = 1 WHERE id = 102", 0},
		{"UPDATE bag SET n = 3 WHERE ctid = (SELECT min(ctid) FROM bag WHERE n = 1); DELETE FROM bag WHERE n = 2", 0},
		{"BEGIN; DELETE FROM t; ROLLBACK; DELETE FROM t WHERE id = 3; INSERT INTO t (id, story) VALUES (3, long(9)); UPDATE t SET n = 9", 0},
		{"TRUNCATE bag; INSERT INTO bag VALUES (7, 'new'); UPDATE t SET n = 4 WHERE id = 4", 1},
		{"ALTER TABLE t ADD iban text DEFAULT 'DE02'; UPDATE t SET n = 5", 1},
		{"UPDATE t SET n = 6 WHERE id = 5", 0},
		{"ALTER TABLE t ALTER n TYPE int USING n * 2", 1},
		{"ALTER TYPE mood RENAME VALUE 'sad' TO 'blue'", 3}, // t is then read again, for a new version,
		{"ALTER PUBLICATION pub DROP TABLE bag; INSERT INTO bag VALUES (8, ''); ALTER PUBLICATION pub ADD TABLE bag", 2},
		{"UPDATE t SET n = 7; " + dropSlot, 2},
		{"UPDATE t SET n = 8; INSERT INTO bag VALUES (8, '')", 0},
	} {
		s.exec(step.sql)
		s.wholeReads = 0
		status := s.follower.Sync(t.Context())
		if status.Failure != nil {
			status = s.follower.Sync(t.Context())
		}
		if s.requireSameAsSource(status.Version, step.sql); s.wholeReads != step.compared || status.Failure != nil {
			t.Errorf("%s: %d tables were read whole, and the status is %+v", step.sql, s.wholeReads, status)
		}
	}

	before := s.sync()
	if s.exec("UPDATE t SET iban = 'FR76'"); s.sync().Snapshot != before.Snapshot {
		t.Error("a change to a column that stays home made a snapshot")
	}
	s.follower.Close()
	servers.Must(t, s.follower.DropSlots(t.Context()))
	if left := s.exec("SELECT count(*) FROM pg_replication_slots WHERE database = current_database()"); left != "0" {
		t.Errorf("%s slots are left", left)
	}
}

func TestRestartsAndFailedWritesLoseAndRepeatNothing(t *testing.T) {
	s, rng := newShop(t, sharedPostgres(), replicatedSchema, "pub", "t", "bag"), rand.New(rand.NewPCG(3, 4))
	filling := &fillingStore{Store: s.store}
	filling.left.Store(math.MaxInt32)
	s.store = filling
	s.restart()
	s.sync()
	s.wholeReads = 0
	for n := range 25 {
		sql := fmt.Sprintf("INSERT INTO bag VALUES (%d, 'same'); UPDATE t SET n = n + 1 WHERE id = %d; "+
			"DELETE FROM bag WHERE ctid = (SELECT min(ctid) FROM bag WHERE n = %d)", rng.IntN(3), 1+rng.IntN(5), rng.IntN(6))
		s.exec(sql)
		if rng.IntN(2) == 0 {
			filling.left.Store(rng.Int32N(6))
			s.follower.Sync(t.Context())
			filling.left.Store(math.MaxInt32)
		}
		if rng.IntN(2) == 0 {
			s.restart()
		}
		s.requireSameAsSource(s.sync(), fmt.Sprint("step ", n))
	}
	if s.wholeReads > 0 {
		t.Errorf("%d tables were read whole", s.wholeReads)
	}
}

func TestATableThatTheLogCannotVouchForIsComparedAndSaysWhy(t *testing.T) {
	const table, all = "CREATE TABLE t (id int PRIMARY KEY, n int); ", "CREATE PUBLICATION pub FOR TABLE t"
	for why, schema := range map[string]string{
		"does not exist":              table,
		"not in the publication":      table + "CREATE PUBLICATION pub",
		"leaves out a kind of change": table + all + " WITH (publish = 'insert')",
		"leaves out some of its rows": table + all + " WHERE (id > 5)",
		`lacks the column "n"`:        table + all + " (id)",
		"REPLICA IDENTITY FULL":       "CREATE TABLE t (id int, n int); " + all,
		"not a table":                 "CREATE TABLE u (id int, n int); CREATE VIEW t AS TABLE u; CREATE PUBLICATION pub FOR TABLE u",
		"": "CREATE TABLE t (id int PRIMARY KEY, n int) PARTITION BY RANGE (id); CREATE TABLE u PARTITION OF t DEFAULT; " +
			all + " WITH (publish_via_partition_root)",
	} {
		s := newShop(t, sharedPostgres(), schema, "pub", "t")
		s.exec("INSERT INTO t VALUES (1, 1)")
		s.sync()
		s.exec("INSERT INTO t VALUES (2, 2)")
		status := s.follower.Sync(t.Context())
		if got := status.Sources[0].Compared; !strings.Contains(got, why) || (why == "") != (got == "") ||
			s.rows(status.Version, "acme") != "1 1;2 2" {
			t.Errorf("%s: it has %q, and is compared because %q: %v", why, s.rows(status.Version, "acme"), got, status.Failure)
		}
	}
}
