package conformance

import (
	"context"
	"fmt"
	"os"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// These run databases as people commonly do. None may make an honest provider lose rows, give a wrong answer, or take the blame.

// changing has the columns of a table that is updated in place.
var changing = provider.Table{Name: "changing", Stats: make([]value.Stats, 2), Grows: true, Columns: []value.Column{
	{Name: tree.IDColumn, Type: value.Of(value.Bigint)}, {Name: tree.DiedColumn, Type: value.Of(value.Bigint)},
}}

func alive(id int64) value.Stream {
	return value.Rows([]value.Row{{value.Int(id), value.Int(tree.NeverDied)}})
}

// replaceRow adds the row after id, and marks id as dead.
func replaceRow(id int64) provider.Change {
	return provider.Change{After: id, Rows: alive(id + 1), Deaths: []provider.Death{{ID: id, Snapshot: id + 1}}}
}

func expectAlive(t *testing.T, login provider.Config, id int64) {
	t.Helper()
	sql := fmt.Sprintf("SELECT %s FROM changing WHERE %s = %d", tree.IDColumn, tree.DiedColumn, int64(tree.NeverDied))
	if row, err := provider.SelectRow(t.Context(), servers.Connect(t, login), sql, value.Bigint); err != nil || row[0] != value.Int(id) {
		t.Errorf("the living row is %v, want %d: %v", row, id, err)
	}
}

func TestAChangeSurvivesACrashWithSynchronousCommitOff(t *testing.T) {
	d := servers.PostgreSQL(t, "synchronous_commit=off", "wal_writer_delay=10s", "wal_level=replica")
	p := servers.Connect(t, d.Config)
	servers.Must(t, p.Load(t.Context(), changing, alive(1)))
	for id := range int64(3) {
		servers.Must(t, p.Apply(t.Context(), changing, replaceRow(id+1)))
	}
	d.Crash()
	d.Start(t)
	expectAlive(t, d.Config, 4)
}

func TestRowsDieAtAPostgreSQLThatPublishesAllTables(t *testing.T) {
	d := servers.PostgreSQL(t, "wal_level=logical")
	d.Exec(t, d.Config.Database, "CREATE PUBLICATION everything FOR ALL TABLES")
	p := servers.Connect(t, d.Config)
	servers.Must(t, p.Load(t.Context(), changing, alive(1)))
	servers.Must(t, p.Apply(t.Context(), changing, replaceRow(1)))
	expectAlive(t, d.Config, 2)

	d.Exec(t, d.Config.Database, "ALTER TABLE changing REPLICA IDENTITY DEFAULT") // as earlier releases left it
	servers.Must(t, p.Apply(t.Context(), changing, replaceRow(2)))
	expectAlive(t, d.Config, 3)

	// Only a table's owner can alter it, so a table that is not published must be left alone.
	d.Exec(t, d.Config.Database, "ALTER TABLE changing REPLICA IDENTITY DEFAULT; DROP PUBLICATION everything; CREATE TABLE other (n int); "+
		"CREATE PUBLICATION other FOR TABLE other; CREATE ROLE writer LOGIN PASSWORD '"+servers.Password+"'; GRANT ALL ON changing TO writer")
	writer := d.Config
	writer.Username = "writer"
	servers.Must(t, servers.Connect(t, writer).Apply(t.Context(), changing, replaceRow(3)))
	expectAlive(t, d.Config, 4)
}

func TestAFullPgBouncerIsNotTheProvidersFault(t *testing.T) {
	d := servers.PostgreSQL(t)
	for name, settings := range map[string][]string{
		"clients": {"max_client_conn = 1"},
		"pool":    {"default_pool_size = 1", "query_wait_timeout = 3"},
	} {
		t.Run(name, func(t *testing.T) {
			p := servers.Connect(t, servers.PgBouncer(t, d.Config, settings...))
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			sleep := "SELECT pg_sleep(600) AS " + name
			go func() { _ = p.Query(ctx, sleep, discard) }()
			if !eventually(func() bool {
				return d.Exec(t, d.Config.Database, "SELECT count(*) FROM pg_stat_activity WHERE query = '"+sleep+"'") == "1"
			}) {
				t.Fatal("the first statement did not start")
			}
			if err := p.Query(t.Context(), string(provider.Audit)+"SELECT 1", discard); !provider.Throttled(err) {
				t.Errorf("an audit gave %v", err)
			}
		})
	}
}

func TestAMySQLWithNoTransactionsAndNoWarningsByDefault(t *testing.T) {
	t.Run("MariaDB", func(t *testing.T) { withoutTransactionsOrWarnings(t, servers.MariaDB(t)) })
	t.Run("MySQL", func(t *testing.T) {
		if servers.MySQLProgram() == "" && os.Getenv("REQUIRE_MYSQL") == "" {
			t.Skip("MySQL is not installed: hack/mysql.sh installs it")
		}
		withoutTransactionsOrWarnings(t, servers.MySQL(t, servers.MySQLProgram()))
	})
}

func withoutTransactionsOrWarnings(t *testing.T, d *servers.Database) {
	d.Exec(t, d.Config.Database, "SET GLOBAL default_storage_engine = MyISAM, GLOBAL max_error_count = 0, GLOBAL max_allowed_packet = 1048576")
	subject{config: d.Config}.changes(t)
	engine := d.Exec(t, d.Config.Database, "SELECT engine FROM information_schema.tables WHERE table_name = 'growing'")
	if engine != "InnoDB" {
		t.Errorf("the table is stored by %s, which cannot roll a change back", engine)
	}
	err := servers.Connect(t, d.Config).Query(t.Context(), "SELECT repeat('x', 2000000)", discard)
	if provider.FaultOf(err) != provider.Rejected {
		t.Errorf("a text that the server turned into NULL gave %v", err)
	}
}
