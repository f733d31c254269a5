package bench

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/spotcheck-dev/spotcheck/internal/experiment"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

// BenchmarkCachedAudits runs on the large table. An index makes its queries cheap at the provider, so that the time is the audits'.
func BenchmarkCachedAudits(b *testing.B) {
	if cases.Census() == "" {
		b.Skip(cases.NoCensus)
	}
	g := newGatewayRig(b)
	repeatCensus(b, g.Path("census.csv"), *copies*50000)
	published := g.Publish("tables: [{name: census, source: {path: census.csv}, indexes: [{columns: [rpincome]}]}], " + tenant.Refs("pg"))
	g.psql(b, "CREATE VIEW census AS TABLE "+published.Status.Tables[0].RemoteName)
	g.Open("terms", "alpha: 0.05, auditFloor: 0.1", "pg")
	g.settle(b)
	b.Run("Audits", g.cachedAudits)
	b.Run("PaperQueries", g.paperQueries)
}

// cachedAudits gives each query a constant of its own, so that no answer is cached. A restart empties the cache.
func (g gatewayRig) cachedAudits(b *testing.B) {
	income := 30000
	audit := func(n int) float64 {
		conns, failures := make([]*pgx.Conn, n), make(chan error)
		for i := range conns {
			conns[i] = connect(b, g.gateway+"?spotcheck.verification=audit")
		}
		return timed(func() {
			for _, conn := range conns {
				income++
				sql := fmt.Sprint("SELECT sum(age) FROM census WHERE marital = 4 AND rpincome = ", income)
				go func() { failures <- conn.PgConn().Exec(ctx, sql).Close() }()
			}
			for range conns {
				servers.Must(b, <-failures)
			}
		})
	}
	cold := func(n int) float64 {
		g.restart()
		g.Run("terms", "SELECT count(*) FROM census WHERE rpincome = 1") // so that the manager has settled
		return audit(n)
	}
	var one, twenty, cached []float64
	for range 3 {
		one, twenty, cached = append(one, cold(1)), append(twenty, cold(20)), append(cached, audit(1))
	}
	report(b, "twenty-s", middle(twenty), middle(one))
	report(b, "cached-s", middle(cached), middle(one))
}

// paperQueries alternates query by query with its baseline, and each goes first half the time. The cache starts empty.
func (g gatewayRig) paperQueries(b *testing.B) {
	g.restart()
	g.Run("terms", "SELECT count(*) FROM census WHERE rpincome = 1")
	conns, kinds := [2]*pgx.Conn{connect(b, g.gateway), connect(b, g.straight)}, len(experiment.PaperQueries)
	before := g.Ledger("terms")()["pg"]
	var seconds [2]float64
	for i := range *paperCount {
		for _, side := range [][]int{{0, 1}, {1, 0}}[i/kinds%2] {
			seconds[side] += secondsOn(b, conns[side], experiment.PaperQueries[i%kinds])
		}
	}
	report(b, "ms", 1000*seconds[0]/float64(*paperCount), 1000*seconds[1]/float64(*paperCount))
	after := g.Ledger("terms")()["pg"]
	b.ReportMetric(float64(after.Checked-before.Checked), "checks")
	b.ReportMetric(float64(after.Audited-before.Audited), "audits")
}
