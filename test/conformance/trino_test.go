package conformance

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func trino(t *testing.T) subject {
	if servers.TrinoEnvironment() == "" {
		t.Skip(servers.NoTrino)
	}
	server := servers.StartTrino(t, servers.TrinoOptions{})
	byToken := server.Secure
	byToken.Username, byToken.Password, byToken.Token = "", "", server.Token
	return subject{
		config: server.Secure, plain: server.Config,
		others: map[string]provider.Config{"by a token": byToken, "by name, from Parquet": server.StagedIn(t.TempDir())},
		slow: "SELECT max(xxhash64(to_big_endian_64(a * b * c))) FROM UNNEST(sequence(1, 9999)) x(a), UNNEST(sequence(1, 9999)) y(b), " +
			"UNNEST(sequence(1, #)) z(c)",
		running: func() bool {
			return server.Exec(t, "SELECT count(*) FROM system.runtime.queries WHERE state = 'RUNNING' AND query LIKE 'SELECT max(%'") != "0"
		},
		own: func(t *testing.T) {
			loadInManyStatements(t, server)
			dropWhatAKilledLoadLeft(t, server)
			t.Run("deaths come before rows", func(t *testing.T) { cutAChangeShort(t, server) })
			t.Run("a new coordinator is tested", func(t *testing.T) { restartAndUpgrade(t, server) })
			t.Run("a limit that passes in the queue is throttling", func(t *testing.T) { timeOutInTheQueue(t, server) })
			t.Run("history is expired", func(t *testing.T) { expireHistory(t, server) })
		},
	}
}

func expectNothingStaged(t *testing.T, server *servers.Trino) {
	t.Helper()
	const staged = "SELECT count(*) FROM system.jdbc.tables WHERE table_schem = 'shop' AND table_name LIKE 'spotcheck_staged%'"
	if left := server.Exec(t, staged); left != "0" {
		t.Errorf("%s staged tables are left", left)
	}
}

func loadInManyStatements(t *testing.T, server *servers.Trino) {
	long := provider.Table{Name: "long", Columns: []value.Column{{Name: "s", Type: value.Of(value.Text)}}, Stats: make([]value.Stats, 1)}
	rows := slices.Repeat([]value.Row{{value.String(strings.Repeat("x", 600_000))}}, 3)
	servers.Must(t, servers.Connect(t, server.Config).Load(t.Context(), long, value.Rows(rows)))
	if got := server.Exec(t, `SELECT sum(length(s)) FROM "long"`); got != "1800000" {
		t.Errorf("the table has %s characters", got)
	}
	expectNothingStaged(t, server)
}

// keptFiles records the folder that it is told to remove, and does not remove it.
type keptFiles struct {
	provider.Files
	folder *string
}

func (u keptFiles) Remove(_ context.Context, folder string) error {
	*u.folder = folder
	return nil
}

func dropWhatAKilledLoadLeft(t *testing.T, server *servers.Trino) {
	place := t.TempDir()
	killed, staged := server.StagedIn(place), ""
	killed.Staging.Files = keptFiles{killed.Staging.Files, &staged}
	servers.Must(t, servers.Connect(t, killed).Load(t.Context(), table, only(1)))
	for _, database := range []string{"iceberg.shop", "hive.shop"} {
		server.Exec(t, "CREATE TABLE "+database+"."+staged+" (n INTEGER)")
	}
	servers.Must(t, servers.Connect(t, server.StagedIn(place)).Drop(t.Context(), table.Name))
	expectNothingStaged(t, server)
	if left, err := os.ReadDir(place); len(left) > 0 || err != nil {
		t.Errorf("the staging place has %v, %v", left, err)
	}
}
