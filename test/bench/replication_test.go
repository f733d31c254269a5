package bench

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

// BenchmarkReplication follows a table through its database's log, with a client of the gateway that waits to see each change.
// It needs no census, since only the number of rows matters.
func BenchmarkReplication(b *testing.B) {
	g, large := newGatewayRig(b), *copies*50000
	source := servers.PostgreSQL(b, "wal_level=logical", "max_wal_size=8GB")
	g.AddProvider("ours", source.Config)
	writer := connect(b, strings.Replace(g.straight, g.plain.Address, source.Config.Address, 1))
	secondsOn(b, writer, "CREATE PUBLICATION pub FOR ALL TABLES")
	follow := func(table string, rows int) (change func() float64) {
		secondsOn(b, writer, fmt.Sprintf("CREATE TABLE %s (id int PRIMARY KEY, n int, note text); "+
			"INSERT INTO %[1]s SELECT i, 0, md5(i::text) FROM generate_series(1, %d) i", table, rows))
		g.Apply(tenant.Dataset, "data", fmt.Sprintf("updates: InPlace, %s, tables: [{name: %s, source: {database: "+
			"{providerRef: {name: ours}, table: %[2]s, publication: pub}}}]", tenant.Refs("pg"), table))
		gomega.Eventually(func() string { return g.Condition(tenant.Dataset, "data", "Ready").Reason },
			time.Hour).Should(gomega.Equal("Published"))
		g.Open("terms", "alpha: 0", "pg")
		reader, n := connect(b, g.gateway), 0
		return func() float64 {
			n++
			secondsOn(b, writer, fmt.Sprintf("UPDATE %s SET n = %d WHERE id = 1", table, n))
			return timed(func() {
				for seen := 0; seen != n; time.Sleep(20 * time.Millisecond) {
					servers.Must(b, reader.QueryRow(ctx, "SELECT n FROM "+table+" WHERE id = 1").Scan(&seen))
				}
			})
		}
	}
	alone := func(change func() float64) float64 {
		change() // the first fills the index of keys
		return median(15, func() float64 {
			time.Sleep(600 * time.Millisecond) // so that it does not wait for its turn
			return change()
		})
	}
	tenth := alone(follow("tenth", large/10))
	change := follow("whole", large)
	b.Run("OneRow", func(b *testing.B) { report(b, "s", alone(change), tenth) })
	b.Run("UnderLoad", func(b *testing.B) {
		const rate, seconds = 500, 20
		script := filepath.Join(b.TempDir(), "script")
		servers.Must(b, os.WriteFile(script, fmt.Appendf(nil, "\\set id random(2, %d)\nUPDATE whole SET n = n + 1 WHERE id = :id;\n", large),
			0o600))
		var output bytes.Buffer
		load := exec.Command("pgbench", "--no-vacuum", "--client=4", fmt.Sprint("--rate=", rate), fmt.Sprint("--time=", seconds),
			"--file", script, writer.Config().ConnString())
		load.Stdout = &output
		servers.Must(b, load.Start())
		var took []float64
		for began := time.Now(); time.Since(began) < seconds*time.Second; time.Sleep(rand.N(500 * time.Millisecond)) {
			took = append(took, change())
		}
		servers.Must(b, load.Wait())
		report(b, "s", middle(took), 2)
		b.ReportMetric(rateIn(b, output.Bytes()), "transactions/s")
	})
}
