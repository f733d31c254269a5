package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

// bucketDelay stands in for the round trip to a cloud's bucket.
const bucketDelay = 20 * time.Millisecond

// BenchmarkBucket has the gateway's store on MinIO. Its baseline is one round trip for each query.
func BenchmarkBucket(b *testing.B) {
	g := newGatewayRig(b, "--store", servers.BucketURL("http://"+servers.FarAway(b, servers.MinIO(b), bucketDelay)))
	g.PublishCensus(100, "pg")
	g.Open("terms", "alpha: 0.02", "pg")
	conn := connect(b, g.gateway)
	report(b, "ms", 1000*median(101, func() float64 { return secondsOn(b, conn, small) }), 1000*bucketDelay.Seconds())
	rate := func() float64 {
		return pgbench(b, g.gateway, smallQueries, pgbenchClients, fmt.Sprint("--time=", *seconds))
	}
	report(b, "queries/s", median(3, rate), pgbenchClients/bucketDelay.Seconds())
	g.profile(b, smallQueries, pgbenchClients)
}

// BenchmarkShards compares the processor time that queries cost their own shard with what they cost another.
// The latter is the work that sharding does not divide.
func BenchmarkShards(b *testing.B) {
	const label, queries = "spotcheck.dev/shard", 2000
	store := servers.NewS3(b).StoreURL()
	g := newGatewayRig(b, "--store", store, "--watch-label-selector", "!"+label)
	busy := g.StartManager(b, "--store", store, "--watch-label-selector", label+"=busy")
	g.PublishCensus(100, "pg")
	g.Apply(tenant.Contract, "busy", "datasetRef: {name: data}, price: 1, fine: 500, alpha: 0.02, "+tenant.Refs("pg"), label, "busy")
	g.Await(tenant.Contract, "busy", "Active")

	idleBefore, busyBefore := processorSeconds(b, g.manager), processorSeconds(b, busy)
	took := timed(func() { g.stream(b, "busy", queries, 32, small) })
	perQuery := func(m *cluster.Manager, before float64) float64 {
		return 1000 * (processorSeconds(b, m) - before) / queries
	}
	report(b, "cpu-ms/query", perQuery(g.manager, idleBefore), perQuery(busy, busyBefore))
	b.ReportMetric(queries/took, "queries/s")
}

// processorSeconds returns the user and system time that a manager has used.
func processorSeconds(b *testing.B, m *cluster.Manager) (seconds float64) {
	const userTime, systemTime, ticksPerSecond = 13, 14, 100
	stat, err := os.ReadFile(filepath.Join("/proc", strconv.Itoa(m.Pid()), "stat"))
	if err != nil {
		b.Skip("processor time is read from /proc")
	}
	for _, field := range strings.Fields(string(stat))[userTime : systemTime+1] {
		ticks, err := strconv.ParseFloat(field, 64)
		servers.Must(b, err)
		seconds += ticks / ticksPerSecond
	}
	return seconds
}
