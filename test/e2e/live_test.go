package e2e

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

const (
	ordersHeader = "id,total,buyer\n"
	ordersTotal  = "SELECT count(*), sum(total) FROM orders"
)

// ordersFrom has an order for each id in a range, whose total is its id.
func ordersFrom(first, last int) []byte {
	csv := ordersHeader
	for id := first; id <= last; id++ {
		csv += fmt.Sprintf("%d,%[1]d,b%d\n", id, id%3)
	}
	return []byte(csv)
}

func inPlace(providers ...string) string {
	return "updates: InPlace, sampleCapacity: 2000, tables: [{name: orders, key: [id], source: {path: 'orders*.csv', pollInterval: 1s}}], " +
		Refs(providers...)
}

func snapshot() int64 { return team.Dataset().Status.Snapshot }

// change writes a file, and waits until every provider has the snapshot that it makes.
func change(name string, content []byte) {
	GinkgoHelper()
	changeAtAnyProvider(name, content)
	Eventually(func() []v1alpha1.CopyStatus { return team.Dataset().Status.Providers }).Should(HaveEach(HaveField("Lag", int64(0))))
}

// changeAtAnyProvider writes a file, and waits until the snapshot that it makes is served. A slow provider may not have it yet.
func changeAtAnyProvider(name string, content []byte) {
	GinkgoHelper()
	before := snapshot()
	team.File(name, content)
	Eventually(snapshot).Should(BeNumerically(">", before))
}

func copyAt(name string) func() v1alpha1.CopyStatus {
	return func() v1alpha1.CopyStatus {
		copies := team.Dataset().Status.Providers
		return copies[slices.IndexFunc(copies, func(c v1alpha1.CopyStatus) bool { return c.Name == name })]
	}
}

func firstRow(s v1alpha1.OutsourcedQueryStatus) string { return fmt.Sprint(Rows(s)[0]) }

var _ = Describe("A dataset that is updated in place", func() {
	It("serves each change under every contract, from every engine, and keeps its version", func() {
		providers := addAll()
		team.File("orders1.csv", ordersFrom(1, 100))
		first := team.Publish(inPlace(providers...)).Status
		for _, name := range providers {
			team.Sign(name, "auditFloor: 0, falseAlarmRate: 0.000000001", name)
		}
		team.Sign("cross", "mode: CrossCheck", "postgres", "mariadb")
		team.Sign("both", "mode: CrossCheckAudit, auditFloor: 0", "mariadb", "reference")
		team.Sign("trusted", "auditorRef: {name: postgres}", "reference")
		team.Open("gateway", "alpha: 1", "postgres")
		conn, err := pgx.Connect(context.Background(), team.URL(manager.GatewayAddress, "gateway"))
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(conn.Close)

		expectEverywhere := func(rows, sum int) {
			GinkgoHelper()
			want := fmt.Sprint([]int{rows, sum})
			for contract, verdict := range map[string]string{"postgres": "Plausible", "cross": "Corroborated", "both": "Corroborated"} {
				Expect(team.Run(contract, ordersTotal, check)).
					To(And(HaveField("Verdict", BeEquivalentTo(verdict)), WithTransform(firstRow, Equal(want))))
			}
			for _, contract := range append([]string{"both", "trusted"}, providers...) {
				s := team.Run(contract, "SELECT count(*), sum(a.total) FROM orders a LEFT JOIN orders b ON a.id = b.id", audit)
				Expect(s).To(And(HaveField("Verdict", v1alpha1.VerdictVerified), WithTransform(firstRow, Equal(want))), Why(s))
				Expect(s.Terms.Snapshot).To(Equal(snapshot()))
			}
			for _, sql := range []string{"SELECT id, buyer FROM orders WHERE total > 20", "SELECT min(total), max(total) FROM orders"} {
				Expect(team.Run("mariadb", sql, check).Verdict).To(Equal(v1alpha1.VerdictPlausible))
			}
			got := make([]int, 2)
			Expect(conn.QueryRow(context.Background(), ordersTotal).Scan(&got[0], &got[1])).To(Succeed())
			Expect(got).To(Equal([]int{rows, sum}))
			Expect(team.Dataset().Status).To(And(HaveField("Version", first.Version), HaveField("Tables", ConsistOf(And(
				HaveField("RemoteName", first.Tables[0].RemoteName), HaveField("Rows", BeEquivalentTo(rows)))))))
		}
		change("orders2.csv", []byte(ordersHeader+"101,1000,"+strings.Repeat("a longer name ", 40)+"\n"))
		expectEverywhere(101, 6050)
		change("orders1.csv", append(ordersFrom(11, 99), "100,-5,b1\n"...))
		expectEverywhere(91, 5890)
		Expect(snapshot()).To(Equal(first.Snapshot + 2))

		By("drawing a sample again, from a provider")
		Expect(team.Change(Dataset, "data", "metadata: {annotations: {spotcheck.dev/resample: again}}")).To(Succeed())
		Eventually(func() string { return team.Dataset().Status.Sample.Request }).Should(Equal("again"))
		Expect(team.Run("postgres", ordersTotal, check).Verdict).To(Equal(v1alpha1.VerdictPlausible))
		Expect(team.Penalties()).To(BeEmpty())
	})

	It("fines a provider that answers from an older snapshot or revives a row, and names the snapshot in the evidence", func() {
		ref := addReference("acme")
		addDatabase("auditor", postgres)
		team.File("orders.csv", ordersFrom(1, 20))
		team.Publish(inPlace("acme", "auditor"))
		team.Sign("terms", "", "acme")
		team.Sign("trusted", "auditorRef: {name: auditor}", "acme")
		team.Sign("stops", "afterConviction: Stop, auditFloor: 0, epsilon: 0", "acme")
		for n, strategy := range []string{"stale", "revive-rows"} {
			change("orders.csv", ordersFrom(3+n, 25+n))
			ref.Cheat(strategy)
			for contract, verification := range map[string]string{"terms": audit, "trusted": audit, "stops": check} {
				Expect(Fines(team.Run(contract, ordersTotal, verification))).To(ConsistOf("acme WrongAnswer 520"), contract)
			}
			ref.Cheat()
			Expect(team.Run("terms", ordersTotal, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		}
		_, bundle := Fetch(team.Penalties()[0].Spec.Evidence.URL)
		team.File("bundle", bundle)
		Expect(kube.Command(filepath.Join(kube.Bin, "spotcheck"), "evidence", "verify", team.Path("bundle")).CombinedOutput()).
			To(MatchRegexp(`(?s)snapshot [23] of version.*the two answers differ`))
	})

	It("fines a provider that brings a dead row back in its table, and loads it again", func() {
		psql := addDatabase("acme", postgres)
		addReference("other")
		team.File("orders.csv", ordersFrom(1, 20))
		first := team.Publish(inPlace("acme", "other")).Status
		team.Sign("terms", "", "acme")
		change("orders.csv", ordersFrom(2, 20))
		psql("UPDATE " + first.Tables[0].RemoteName + " SET spotcheck_died = 99")
		Expect(Fines(team.Run("terms", ordersTotal, audit))).To(ConsistOf("acme ForgedRows 520"))
		Expect(firstRow(team.Run("terms", ordersTotal, audit))).To(Equal("[19 209]"))
		Expect(version()).To(Equal(first.Version))
	})

	It("goes on without a provider that hangs, shows its lag, and lets it catch up", func() {
		c := postgres.NewDatabase(GinkgoT(), "")
		proxy := servers.NewProxy(GinkgoT(), c.Address)
		c.Address, c.TLS = proxy.Address, provider.Disable
		team.AddProvider("slow", c)
		addReference("quick")
		team.File("orders1.csv", ordersFrom(1, 10))
		team.Publish(inPlace("slow", "quick"))
		team.Sign("slow", "", "slow")
		team.Sign("both", "", "slow", "quick")

		release := make(chan struct{})
		proxy.Intercept(func(sent string, _ net.Conn) bool {
			if strings.Contains(sent, "COPY") {
				<-release
			}
			return true
		})
		changeAtAnyProvider("orders2.csv", ordersFrom(11, 20))
		changeAtAnyProvider("orders1.csv", ordersFrom(2, 10))
		Eventually(copyAt("slow")).Should(And(HaveField("Snapshot", int64(1)), HaveField("Lag", int64(2)),
			HaveField("BehindSince", Not(BeNil()))))
		Expect(copyAt("quick")()).To(And(HaveField("Snapshot", int64(3)), HaveField("Lag", int64(0))))
		Expect(scrapeAsPrometheus()).To(ContainSubstring(
			`spotcheck_dataset_provider_lag_snapshots{dataset="data",namespace="%s",provider="slow"} 2`,
			team.Namespace))
		for range 4 {
			Expect(team.Run("both", ordersTotal, audit)).To(And(HaveField("Provider", "quick"), WithTransform(firstRow, Equal("[19 209]"))))
		}
		Expect(team.Run("slow", ordersTotal, audit)).To(And(HaveField("Terms.Snapshot", int64(1)), WithTransform(firstRow, Equal("[10 55]"))))

		close(release)
		Eventually(copyAt("slow")).Should(HaveField("Lag", int64(0)))
		Expect(firstRow(team.Run("slow", ordersTotal, audit))).To(Equal("[19 209]"))
		team.Await(Dataset, "data", "Published")
	})

	It("stalls on a repeated key, and says why a change made a new version", func() {
		addReference("acme")
		team.File("orders1.csv", ordersFrom(1, 10))
		first := team.Publish(inPlace("acme")).Status
		team.Sign("terms", "", "acme")
		team.File("orders2.csv", ordersFrom(10, 12))
		Expect(team.Await(Dataset, "data", "InvalidSource")).
			To(ContainSubstring(`row 10 of orders1.csv and row 1 of orders2.csv both have ["10"]`))
		Expect(firstRow(team.Run("terms", ordersTotal, audit))).To(Equal("[10 55]"))

		change("orders2.csv", []byte(ordersHeader+"11,0.5,b\n"))
		Expect(team.Await(Dataset, "data", "Published")).To(ContainSubstring(`column "total" was integer`))
		Expect(team.Dataset().Status).To(And(HaveField("Version", Not(Equal(first.Version))),
			HaveField("VersionReason", ContainSubstring("total"))))
		Expect(firstRow(team.Run("terms", ordersTotal, audit))).To(Equal("[11 55.5]"))
	})

	It("follows a database by its primary key and a bucket, and shows a query both at one snapshot", func() {
		psql, s3 := addDatabase("own", postgres), servers.NewS3(GinkgoT())
		addReference("acme")
		psql("CREATE TABLE buyers (name text PRIMARY KEY, city text); INSERT INTO buyers VALUES ('b0', 'Oslo'), ('b1', 'Rome'), ('b2', 'Oslo')")
		s3.Put(GinkgoT(), "orders/1.csv", string(ordersFrom(1, 6)))
		first := team.Publish(fmt.Sprintf(`updates: InPlace, %s, tables: [
			{name: buyers, source: {database: {providerRef: {name: own}, table: buyers}, pollInterval: 1s}},
			{name: orders, source: {bucket: {name: %s, key: 'orders/*.csv', endpoint: %q}, pollInterval: 1s}}]`,
			Refs("acme"), servers.Bucket, s3.URL)).Status
		team.Sign("terms", "", "acme")
		inOslo := func() string {
			return team.Run("terms", "SELECT sum(total) FROM orders JOIN buyers ON buyer = name WHERE city = 'Oslo'", audit).Result.Summary
		}
		Expect(inOslo()).To(Equal("16"))
		Consistently(snapshot, "2s").Should(Equal(first.Snapshot))
		psql("UPDATE buyers SET city = 'Oslo' WHERE name = 'b1'; DELETE FROM buyers WHERE name = 'b0'")
		s3.Put(GinkgoT(), "orders/2.csv", string(ordersFrom(7, 9)))
		Eventually(inOslo).WithPolling(time.Second).Should(Equal("27"))
		Expect(version()).To(Equal(first.Version))
	})
})

var _ = DescribeTable("The last good version serves while the next is loaded", func(updates string) {
	ref := addReference("acme")
	team.File("orders.csv", ordersFrom(1, 10))
	spec := "updates: " + updates + ", " + Refs("acme") + ", tables: [{name: orders, source: {path: orders.csv}}"
	team.Publish(spec + "]")
	team.Sign("terms", "", "acme")
	release := make(chan struct{})
	ref.Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
		if strings.Contains(body, "spotcheck:read-back") {
			<-release
		}
		return false
	})
	team.Apply(Dataset, "data", spec+", {name: more, source: {path: orders.csv}}]")
	ofNewTable := team.Submit("terms", "SELECT count(*) FROM more", audit)
	team.Await(Dataset, "data", "Publishing")
	Expect(firstRow(team.Run("terms", ordersTotal, audit))).To(Equal("[10 55]"))
	team.Await(Query, ofNewTable, "DatasetNotReady")
	close(release)
	Expect(team.Verdict(ofNewTable).Result.Summary).To(Equal("10"))
}, Entry(nil, "NewVersion"), Entry(nil, "InPlace"))
