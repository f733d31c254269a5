package conformance

import (
	"fmt"
	"net"
	"os"
	"strings"
	"sync/atomic"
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

func TestMySQLDeployments(t *testing.T) {
	deployments := func(t *testing.T, d *servers.Database) {
		t.Run("a reload leaves no moment without a table", func(t *testing.T) { reloadInOneStep(t, d) })
		t.Run("the driver's own error is unclassed", func(t *testing.T) {
			err := servers.Connect(t, d.Config).Query(t.Context(), "SELECT 1"+strings.Repeat(" ", 64<<20), discard)
			if !provider.Unclassed(err) {
				t.Errorf("a statement that the driver will not send gave %#v", err)
			}
		})
		t.Run("a restored backup", func(t *testing.T) { restoreBackup(t, d) })
		t.Run("a primary and a standby", func(t *testing.T) {
			standby := d.Standby(t)
			writeBehindABalancer(t, d, standby)
			killBehindABalancer(t, d, standby)
		})
		t.Run("idle connections make room", func(t *testing.T) { shareALimitedLogin(t, d) })
		t.Run("no transactions and no warnings by default", func(t *testing.T) { withoutTransactionsOrWarnings(t, d) })
	}
	t.Run("MariaDB", func(t *testing.T) {
		t.Parallel()
		deployments(t, servers.MariaDB(t))
	})
	t.Run("MySQL", func(t *testing.T) {
		if servers.MySQLProgram() == "" && os.Getenv("REQUIRE_MYSQL") == "" {
			t.Skip("MySQL is not installed: hack/mysql.sh installs it")
		}
		t.Parallel()
		d := servers.MySQL(t, servers.MySQLProgram())
		t.Run("a server that hangs up, hangs or talks nonsense is blamed", subject{config: d.Config}.misbehaving)
		deployments(t, d)
	})
}

// reloadInOneStep reads the table before each statement of a reload.
func reloadInOneStep(t *testing.T, d *servers.Database) {
	login := d.NewDatabase(t, "")
	reader := servers.Connect(t, login)
	servers.Must(t, reader.Load(t.Context(), table, only(1)))
	proxy, proxied := behindProxy(t, login)
	proxy.Intercept(func(sent string, _ net.Conn) bool {
		if err := reader.Query(t.Context(), "SELECT n FROM t", discard); provider.FaultOf(err) != "" {
			t.Errorf("before %q: %v", sent, err)
		}
		return true
	})
	p := servers.Connect(t, proxied)
	servers.Must(t, p.Load(t.Context(), table, only(2)))
	expectOnly(t, reader, 2)

	// What a reload that is cut short leaves behind is removed by the next one, or by a drop.
	for want, tidy := range map[string]func() error{
		"t": func() error { return reader.Load(t.Context(), table, only(4)) }, "": func() error { return reader.Drop(t.Context(), "t") },
	} {
		servers.Must(t, reader.Load(t.Context(), table, only(1)))
		var swapped atomic.Bool
		proxy.Intercept(func(sent string, _ net.Conn) bool { return !swapped.Swap(strings.Contains(sent, "RENAME TABLE `t`")) })
		if err := p.Load(t.Context(), table, only(3)); err == nil {
			t.Error("the reload was not cut")
		}
		servers.Must(t, tidy())
		if left := d.Exec(t, login.Database, "SHOW TABLES"); left != want {
			t.Errorf("the tables are %q, want %q", left, want)
		}
	}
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
