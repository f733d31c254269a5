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
	profile = flag.String("gateway-profile", "", "a file for the manager's CPU profile under pgbench")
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
	b.Run("Memory", g.soak)
}

const pgbenchClients = 32

// pgbench returns the rate of its clients. Their queries differ in a constant, of which there are 90.
func pgbench(b *testing.B, url string, options ...string) float64 {
	script := filepath.Join(b.TempDir(), "script")
	servers.Must(b, os.WriteFile(script, []byte("\\set age random(1, 90)\nSELECT count(*) FROM census WHERE age > :age;\n"), 0o600))
	clients := fmt.Sprint("--client=", pgbenchClients)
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

// rate measures queries a second, alternating between the three ways to connect.
func (g gatewayRig) rate(b *testing.B) {
	const turns, objectsInTurn = 3, 600
	bouncer := g.plainURL(servers.PgBouncer(b, g.plain).Address)
	var ours, bounced, objects []float64
	for range turns {
		objects = append(objects, objectsInTurn/timed(func() { g.stream(b, "terms", objectsInTurn, 32, small) }))
		ours, bounced = append(ours, pgbench(b, g.gateway, "--time=5")), append(bounced, pgbench(b, bouncer, "--time=5"))
	}
	report(b, "queries/s", middle(ours), middle(bounced))
	b.ReportMetric(middle(objects), "objects/s")
	b.ReportMetric(middle(ours)/middle(objects), "ratio-to-objects")
	b.ReportMetric(float64(g.Ledger("terms")()["pg"].Audited), "audits")
	if *profile != "" {
		fetch := exec.Command("curl", "-so", *profile, "http://"+g.pprof+"/debug/pprof/profile?seconds=5")
		servers.Must(b, fetch.Start())
		pgbench(b, g.gateway, "--time=5")
		servers.Must(b, fetch.Wait())
	}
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
		pgbench(b, g.gateway, fmt.Sprint("--transactions=", *soak/parts/pgbenchClients))
		b.ReportMetric(g.memory(b, "VmRSS"), fmt.Sprintf("MiB-after-part-%d", part+1))
	}
}
