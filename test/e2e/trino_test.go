package e2e

import (
	"flag"
	"fmt"
	"net"
	"os"
	"strings"
	"sync/atomic"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var trinoWorkers = flag.Int("trino-workers", 0, "how many workers Trino has besides its coordinator. With two, one is killed.")

var _ = Describe("Trino", Label("trino"), Ordered, func() {
	var trino *servers.Trino

	BeforeAll(func() {
		if servers.TrinoEnvironment() == "" {
			Skip(servers.NoTrino)
		}
		trino = servers.StartTrino(GinkgoT(), servers.TrinoOptions{Workers: *trinoWorkers})
	})

	// addLake logs in by name alone, through a proxy that is given back, and loads from Parquet in a folder.
	addLake := func() *servers.Proxy {
		proxy := servers.NewProxy(GinkgoT(), trino.Config.Address)
		team.Secret("lake", map[string]string{"username": "spotcheck"})
		team.Apply(Provider, "lake", fmt.Sprintf("engine: Trino, address: %q, database: iceberg.shop, tls: Disable, secretRef: {name: lake}, "+
			"staging: {database: hive.shop, path: staged, location: 'file://%s'}", proxy.Address, team.Path("staged")))
		return proxy
	}

	It("follows changes as a provider, and is caught with a changed row", func() {
		addLake()
		team.File("orders1.csv", ordersFrom(1, 100))
		table := team.Publish(inPlace("lake")).Status.Tables[0].RemoteName
		team.Sign("terms", "auditFloor: 0, falseAlarmRate: 0.000000001", "lake")
		change("orders1.csv", ordersFrom(11, 101))
		Expect(team.Run("terms", ordersTotal, audit)).To(And(
			HaveField("Verdict", v1alpha1.VerdictVerified), WithTransform(firstRow, Equal("[91 5096]"))))
		for _, sql := range []string{"SELECT id, buyer FROM orders WHERE total > 20", "SELECT buyer, min(total) FROM orders GROUP BY buyer"} {
			Expect(team.Run("terms", sql, check).Verdict).To(Equal(v1alpha1.VerdictPlausible))
		}
		Expect(Why(team.Run("terms", "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 50) SELECT n FROM r"))).
			To(And(HavePrefix("InvalidSQL"), ContainSubstring("not supported on Trino")))
		Expect(os.ReadDir(team.Path("staged"))).To(BeEmpty())

		trino.Exec(GinkgoT(), "UPDATE "+table+" SET total = 0 WHERE id = 50")
		Expect(Fines(team.Run("terms", ordersTotal, audit))).To(ConsistOf("lake ForgedRows 520"))
	})

	It("gives no wrong answer when its table is rolled back, and is caught up", func() {
		expectARestoreToBeCaughtUp(site{trino.Config, func(table string) func() {
			backup := trino.Exec(GinkgoT(), `SELECT CAST(max_by(snapshot_id, committed_at) AS VARCHAR) FROM "`+table+`$snapshots"`)
			return func() { trino.Exec(GinkgoT(), "CALL system.rollback_to_snapshot('shop', '"+table+"', "+backup+")") }
		}})
	})

	It("convicts as the auditor without sending a row, and not from a damaged copy", func() {
		proxy, ref := addLake(), addReference("acme")
		team.File("orders1.csv", ordersFrom(1, 100))
		table := team.Publish(inPlace("lake", "acme")).Status.Tables[0].RemoteName
		team.Sign("terms", "auditorRef: {name: lake}", "acme")
		change("orders1.csv", ordersFrom(11, 101))
		Eventually(copyAt("lake")).Should(HaveField("Snapshot", snapshot()))

		var rowsRead atomic.Bool
		proxy.Intercept(func(sent string, _ net.Conn) bool {
			rowsRead.CompareAndSwap(false, strings.Contains(sent, "spotcheck_mac"))
			return true
		})
		ref.Cheat("off-by-one")
		s := team.Run("terms", ordersTotal, audit)
		Expect(Fines(s)).To(ConsistOf("acme WrongAnswer 520"))
		Expect(s.Audit.Method).To(Equal(v1alpha1.MethodTrustedEngine))
		Expect(rowsRead.Load()).To(BeFalse())

		ref.Cheat()
		trino.Exec(GinkgoT(), "UPDATE "+table+" SET total = 0 WHERE id = 50")
		s = team.Run("terms", ordersTotal, audit)
		Expect(s.Penalties).To(BeEmpty())
		Expect(rowsRead.Load()).To(BeTrue())
	})

	It("is read as a source, by a password over TLS", func() {
		team.AddProvider("lake", trino.Secure)
		addReference("acme")
		trino.Exec(GinkgoT(), `CREATE TABLE events AS SELECT 7 n, REAL '0.1' r, DECIMAL '1.50' d, ARRAY[1, 2] a, X'00ff' b, DATE '1582-10-10' day,
			TIMESTAMP '2024-03-01 09:30:00.123456' t, TIMESTAMP '2024-03-01 09:30:00.000001 +02:00' z, TIME '09:30:00.500000' c,
			UUID '80000000-0000-4000-8000-000000000001' u`)
		notes := team.Publish("tables: [{name: events, source: {database: {providerRef: {name: lake}, table: events}}}], " + Refs("acme")).
			Status.Tables[0].Notes
		Expect(notes).To(ConsistOf(ContainSubstring("is array at the source")))
		team.Sign("terms", "", "acme")
		Expect(firstRow(team.Run("terms", "SELECT * FROM events", audit))).To(Equal(`[7 0.1 1.50 [1,2] \x00ff 1582-10-10 ` +
			"2024-03-01T09:30:00.123456 2024-03-01T07:30:00.000001Z 09:30:00.5 80000000-0000-4000-8000-000000000001]"))
	})

	DescribeTable("fines nobody when a worker is killed in the middle of an audit", func(terms, provider string) {
		if *trinoWorkers < 2 {
			Skip("it needs -trino-workers 2")
		}
		proxy := addLake()
		addReference("acme")
		team.PublishCensus(20_000, "lake", "acme")
		team.Sign("terms", terms, provider)

		// The worker dies as the audit's statement is sent, so the coordinator still gives it work.
		var killed atomic.Bool
		proxy.Intercept(func(sent string, _ net.Conn) bool {
			if strings.Contains(sent, "spotcheck:audit") && killed.CompareAndSwap(false, true) {
				trino.Workers[0].Stop(syscall.SIGKILL)
			}
			return true
		})
		s := team.Run("terms", totalIncome, audit)
		Expect(killed.Load()).To(BeTrue())
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(s))
		Expect(team.Penalties()).To(BeEmpty())
		trino.Workers[0].Start(GinkgoT())
		trino.AwaitNodes(GinkgoT(), 1+*trinoWorkers)
	}, Entry("as the provider", "", "lake"), Entry("as the auditor", "auditorRef: {name: lake}", "acme"))
})
