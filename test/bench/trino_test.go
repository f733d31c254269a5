package bench

import (
	"context"
	"fmt"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

// BenchmarkTrino loads a single node from Parquet, and then has it audit the reference provider.
func BenchmarkTrino(b *testing.B) {
	if servers.TrinoEnvironment() == "" {
		b.Skip(servers.NoTrino)
	}
	r, trino := newRig(b), servers.StartTrino(b, servers.TrinoOptions{Fast: true})
	b.Run("Publish", func(b *testing.B) { r.publishToTrino(b, trino) })
	b.Run("Auditor", func(b *testing.B) { r.auditByTrino(b, trino) })
}

// keptFiles leaves the staged file in place, for the baseline, and notes when the load was done with it.
type keptFiles struct {
	provider.Files
	loaded *time.Time
}

func (f keptFiles) Remove(context.Context, string) error {
	*f.loaded = time.Now()
	return nil
}

// publishToTrino times publishing from CSV, beside CREATE TABLE AS from the Parquet file that this wrote.
// One time ends when the rows are in a table. The other includes the fingerprint with which the read-back begins.
func (r *rig) publishToTrino(b *testing.B, trino *servers.Trino) {
	var loading, ours, baseline float64
	var loaded time.Time
	for _, rows := range []int{*copies * 5000, *copies * 50000} { // the first only warms Java up
		folder := b.TempDir()
		config := trino.StagedIn(folder)
		config.Staging.Files = keptFiles{config.Staging.Files, &loaded}
		repeatCensus(b, r.Path(fmt.Sprint(rows, ".csv")), rows)
		var table *manifest.Table
		began := time.Now()
		ours = timed(func() { table = r.publishUpToReadBack(b, config, rows) })
		loading = loaded.Sub(began).Seconds()

		var definitions []string
		for i, c := range table.SignedColumns() {
			declared := strings.NewReplacer("bytea", "varbinary", "text", "varchar", "numeric", "decimal").Replace(c.Type.String())
			definitions = append(definitions, fmt.Sprintf("c%d %s", i+1, declared))
		}
		staged, err := filepath.Glob(filepath.Join(folder, "*"))
		servers.Must(b, err)
		trino.Exec(b, fmt.Sprintf("CREATE TABLE hive.shop.staged (%s) WITH (format = 'PARQUET', external_location = 'file://%s')",
			strings.Join(definitions, ", "), staged[0]))
		baseline = timed(func() { trino.Exec(b, "CREATE TABLE baseline AS SELECT * FROM hive.shop.staged") })
		for _, name := range []string{"baseline", "hive.shop.staged", table.Remote.Name} {
			trino.Exec(b, "DROP TABLE "+name)
		}
	}
	report(b, "loaded-s", loading, baseline)
	report(b, "s", ours, baseline)
}

// auditByTrino convicts a cheat at a tenth of the rows and at all of them, each time with a fresh manager.
// The table has only the columns that the query reads, since the read-back before it is slow and is not what is measured.
func (r *rig) auditByTrino(b *testing.B, trino *servers.Trino) {
	proxy, cheat := servers.NewProxy(b, trino.Config.Address), servers.NewReference(b)
	r.AddProvider("cheat", cheat.Config)
	r.Secret("lake", map[string]string{"username": "spotcheck"})
	r.Apply(tenant.Provider, "lake", fmt.Sprintf("engine: Trino, address: %q, database: iceberg.shop, tls: Disable, secretRef: {name: lake}, "+
		"staging: {database: hive.shop, path: staged, location: 'file://%s'}", proxy.Address, r.Path("staged")))
	r.Sign("trusted", "auditorRef: {name: lake}", "cheat")
	var unread []string
	for name := range strings.SplitSeq(strings.ToLower(strings.TrimSpace(censusLines(b)[0])), ",") {
		if name = strings.Trim(name, `"`); name != "" && !strings.Contains(threeColumns, " "+name+" ") && name != "rpincome" {
			unread = append(unread, strconv.Quote(name))
		}
	}
	var requests atomic.Int64
	proxy.Intercept(func(sent string, _ net.Conn) bool {
		requests.Add(int64(strings.Count(sent, " /v1/statement")))
		return true
	})
	var memory, received, pages, took [2]float64
	for i, rows := range []int{*copies * 5000, *copies * 50000} {
		repeatCensus(b, r.Path(fmt.Sprint(rows, ".csv")), rows)
		r.Publish(fmt.Sprintf("tables: [{name: census, source: {path: %d.csv}, exclude: [%s]}], %s",
			rows, strings.Join(unread, ", "), tenant.Refs("cheat", "lake")))
		r.restart()
		r.Run("trusted", threeColumns, "verification: Check") // which opens the connections, and loads the sample
		cheat.Cheat("off-by-one")
		proxy.Received.Store(0)
		requests.Store(0)
		took[i] = timed(func() {
			if s := r.Run("trusted", threeColumns, "verification: Audit"); len(s.Penalties) != 1 {
				b.Fatal(tenant.Why(s))
			}
		})
		memory[i], received[i], pages[i] = r.memory(b, "VmHWM"), float64(proxy.Received.Load())/1000, float64(requests.Load())
		cheat.Cheat()
	}
	report(b, "peak-MiB", memory[1], memory[0])
	report(b, "kB", received[1], received[0])
	report(b, "pages", pages[1], pages[0])
	report(b, "s", took[1], took[0])
}
