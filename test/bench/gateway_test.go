package bench

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

var (
	soak    = flag.Int("soak", 1_000_000, "over how many gateway queries the manager's memory is followed")
	profile = flag.String("gateway-profile", "", "how the names of the manager's CPU profiles under pgbench begin")
	seconds = flag.Int("gateway-seconds", 5, "how long each turn of pgbench lasts")
)

// gatewayRig has one table at PostgreSQL. Both the contract "terms" and the baselines know it as census.
type gatewayRig struct {
	*rig
	gateway, straight, pprof string
}

func newGatewayRig(b *testing.B, managerFlags ...string) gatewayRig {
	gomega.RegisterTestingT(b)
	kube, pprof := cluster.Start(b, cases.Root()), servers.FreeAddress(b)
	manager := kube.StartManager(b, append(managerFlags, "--pprof-bind-address", pprof)...)
	r := &rig{Tenant: tenant.New(kube), manager: manager, postgres: servers.PostgreSQL(b), t: b}
	r.CacheLag = 0
	r.plain = r.postgres.Config
	r.plain.TLS = provider.Disable
	r.AddProvider("pg", r.plain)
	return gatewayRig{r, r.URL(r.manager.GatewayAddress, "terms"), r.plainURL(r.plain.Address), pprof}
}

func (r *rig) plainURL(address string) string {
	return fmt.Sprintf("postgresql://%s:%s@%s/%s?sslmode=disable", r.plain.Username, r.plain.Password, address, r.plain.Database)
}

func connect(b *testing.B, url string) *pgx.Conn {
	conn, err := pgx.Connect(ctx, url)
	servers.Must(b, err)
	b.Cleanup(func() { _ = conn.Close(ctx) })
	return conn
}

func secondsOn(b *testing.B, conn *pgx.Conn, sql string) float64 {
	return timed(func() { servers.Must(b, conn.PgConn().Exec(ctx, sql).Close()) })
}

func BenchmarkGateway(b *testing.B) {
	g := newGatewayRig(b)
	g.psql(b, "CREATE VIEW census AS TABLE "+g.PublishCensus(100, "pg"))
	g.Open("terms", "alpha: 0.02", "pg")
	b.Run("Latency", g.latency)
	b.Run("Rate", g.rate)
	b.Run("NewLiterals", func(b *testing.B) { g.beside(b, newLiterals, pgbenchClients) })
	b.Run("LargeResults", g.largeResults)
	b.Run("NewConnections", g.newConnections)
	b.Run("Memory", g.soak)
}

const pgbenchClients = 32

// These are scripts for pgbench. The small queries differ in a constant, of which there are 90.
const (
	smallQueries = "\\set age random(1, 90)\nSELECT count(*) FROM census WHERE age > :age;\n"
	newLiterals  = "\\set n random(1, 1000000000)\nSELECT count(*) FROM census WHERE age <> :n;\n"
)

// pgbench returns the rate of its clients.
func pgbench(b *testing.B, url, queries string, n int, options ...string) float64 {
	script := filepath.Join(b.TempDir(), "script")
	servers.Must(b, os.WriteFile(script, []byte(queries), 0o600))
	clients := fmt.Sprint("--client=", n)
	output, err := exec.Command("pgbench", append(options, "--no-vacuum", clients, "--file", script, url)...).CombinedOutput()
	if err != nil {
		b.Fatalf("pgbench: %v\n%s", err, output)
	}
	return rateIn(b, output)
}

func rateIn(b *testing.B, pgbenchOutput []byte) float64 {
	found := regexp.MustCompile(`tps = ([\d.]+)`).FindSubmatch(pgbenchOutput)
	if found == nil {
		b.Fatalf("pgbench gave no rate:\n%s", pgbenchOutput)
	}
	rate, _ := strconv.ParseFloat(string(found[1]), 64)
	return rate
}

// rate measures small queries, and also as objects.
func (g gatewayRig) rate(b *testing.B) {
	const objects = 600
	g.beside(b, smallQueries, pgbenchClients)
	b.ReportMetric(objects/timed(func() { g.stream(b, "terms", objects, 32, small) }), "objects/s")
	b.ReportMetric(float64(g.Ledger("terms")()["pg"].Audited), "audits")
}

// beside measures queries a second, alternating between the gateway and PgBouncer.
func (g gatewayRig) beside(b *testing.B, queries string, clients int) {
	bouncer, duration := g.plainURL(servers.PgBouncer(b, g.plain).Address), fmt.Sprint("--time=", *seconds)
	var ours, bounced []float64
	for range 3 {
		ours = append(ours, pgbench(b, g.gateway, queries, clients, duration))
		bounced = append(bounced, pgbench(b, bouncer, queries, clients, duration))
	}
	report(b, "queries/s", middle(ours), middle(bounced))
	g.profile(b, queries, clients)
}

func (g gatewayRig) profile(b *testing.B, queries string, clients int, options ...string) {
	if *profile != "" {
		fetch := exec.Command("curl", "-so", *profile+filepath.Base(b.Name()), "http://"+g.pprof+"/debug/pprof/profile?seconds=3")
		servers.Must(b, fetch.Start())
		pgbench(b, g.gateway, queries, clients, append(options, "--time=3")...)
		servers.Must(b, fetch.Wait())
	}
}

func (g gatewayRig) largeResults(b *testing.B) {
	g.psql(b, `CREATE TABLE wide AS SELECT n AS id, n % 1000 AS customer, (n * 7919 % 100000 / 100.0)::numeric(10,2) AS total,
date '2024-01-01' + n % 366 AS day, timestamp '2024-01-01' + n * interval '61 seconds' AS at, 'note ' || n AS note, n % 3 = 0 AS paid,
n::bigint * 1000003 AS reference FROM generate_series(1, 50000) n`)
	g.Apply(tenant.Dataset, "wide", "tables: [{name: wide, source: {database: {providerRef: {name: pg}, table: wide}}}], "+tenant.Refs("pg"))
	g.Await(tenant.Dataset, "wide", "Published")
	g.Open("wide", "alpha: 0.02, datasetRef: {name: wide}", "pg")
	g.gateway = g.URL(g.manager.GatewayAddress, "wide")
	g.beside(b, "SELECT * FROM wide;", 4)
}

// newConnections compares the manager's processor time for a login and SELECT 1 with that for a small query on an open connection.
func (g gatewayRig) newConnections(b *testing.B) {
	microseconds := func(queries string, n int, options ...string) float64 {
		before := g.processorSeconds(b)
		pgbench(b, g.gateway, queries, 1, append(options, fmt.Sprint("--transactions=", n))...)
		return 1e6 * (g.processorSeconds(b) - before) / float64(n)
	}
	report(b, "µs", microseconds("SELECT 1;", 1000, "--connect"), microseconds(smallQueries, 3000))
	g.profile(b, "SELECT 1;", 1, "--connect")
}

// processorSeconds is the time that the manager's threads have run.
func (r *rig) processorSeconds(b *testing.B) (seconds float64) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", r.manager.Pid()))
	if len(threads) == 0 {
		b.Skip("processor time is read from /proc")
	}
	for _, path := range threads {
		var nanoseconds float64
		content, _ := os.ReadFile(path)
		_, _ = fmt.Sscan(string(content), &nanoseconds)
		seconds += nanoseconds / 1e9
	}
	return seconds
}

// latency measures one client. Its baseline is the database's latency, plus one synced write to the store, plus 1 ms.
func (g gatewayRig) latency(b *testing.B) {
	folder, err := store.OpenFolder(servers.TempDir(b))
	servers.Must(b, err)
	gateway, straight := connect(b, g.gateway), connect(b, g.straight)
	var ours, database, write []float64
	for i := range 2000 {
		ours, database = append(ours, secondsOn(b, gateway, small)), append(database, secondsOn(b, straight, small))
		write = append(write, timed(func() { servers.Must(b, folder.Create(ctx, fmt.Sprint("records/", i), store.JSON(small))) }))
	}
	report(b, "ms", 1000*middle(ours), 1000*(middle(database)+middle(write))+1)
	b.ReportMetric(1000*middle(database), "database-ms")
	b.ReportMetric(1000*middle(write), "sync-ms")
}

// soak reports the manager's memory after each fifth of the queries.
func (g gatewayRig) soak(b *testing.B) {
	const parts = 5
	b.ReportMetric(0, "ns/op")
	for part := range parts {
		pgbench(b, g.gateway, smallQueries, pgbenchClients, fmt.Sprint("--transactions=", *soak/parts/pgbenchClients))
		b.ReportMetric(g.memory(b, "VmRSS"), fmt.Sprintf("MiB-after-part-%d", part+1))
	}
}
