package agreement

import (
	"flag"
	"syscall"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var (
	trinoQueries = flag.Int("trino-queries", 40, "how many generated queries to run on Trino")
	trinoWorkers = flag.Int("trino-workers", 0, "how many workers Trino has besides its coordinator")
	trinoAddress = flag.String("trino-address", "", "a Trino on loopback to use, with the schema iceberg.shop, in place of starting one")
)

// Trino takes about a hundred times as long as the others over a small query, so it has a shorter run of its own.
func TestTrino(t *testing.T) {
	config := provider.Config{Engine: provider.Trino, Address: *trinoAddress, Database: "iceberg.shop", TLS: provider.Disable,
		Username: "spotcheck"}
	var beforeRound func()
	switch {
	case *trinoAddress != "":
	case servers.TrinoEnvironment() == "":
		t.Skip(servers.NoTrino)
	default:
		cluster := servers.StartTrino(t, servers.TrinoOptions{Workers: *trinoWorkers})
		config = cluster.Config
		if cluster.Coordinator != nil {
			beforeRound = restartNowAndThen(t, cluster)
		}
	}
	w := newWorldOf(t, map[dialect.Name]provider.Config{dialect.Trino: config})
	w.beforeRound = beforeRound
	t.Run("KnownAnswers", w.knownAnswers)
	t.Run("Regressions", w.regressions)
	t.Run("Generated", func(t *testing.T) { w.generated(t, *trinoQueries) })
}

// restartNowAndThen empties the cache of Trino's parser, which grows with each new shape of query until a node has no memory left.
func restartNowAndThen(t *testing.T, cluster *servers.Trino) (beforeRound func()) {
	const roundsThatFit = 3
	rounds := 0
	return func() {
		if rounds > 0 && rounds%roundsThatFit == 0 {
			for _, node := range append([]*servers.Process{cluster.Coordinator}, cluster.Workers...) {
				node.Stop(syscall.SIGKILL)
				node.Start(t)
			}
			cluster.AwaitNodes(t, 1+len(cluster.Workers))
		}
		rounds++
	}
}
