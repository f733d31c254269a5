package e2e

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// site is a provider that can be put back as it was.
type site struct {
	login  provider.Config
	backUp func(table string) (restore func())
}

func databaseSite(server **servers.Database) func() site {
	return func() site {
		login := (*server).NewDatabase(GinkgoT(), "")
		return site{login, func(string) func() { return (*server).Backup(GinkgoT(), login.Database) }}
	}
}

func referenceSite() site {
	login := servers.NewReference(GinkgoT()).Config
	return site{login, func(table string) func() { return copyTable(login, login, table) }}
}

// copyTable reads a table now, and returns a function that loads those rows.
func copyTable(from, to provider.Config, name string) (load func()) {
	GinkgoHelper()
	table := provider.Table{Name: name}
	rows, err := value.Collect(func(sink value.Sink) error {
		return servers.Connect(GinkgoT(), from).Query(context.Background(), "SELECT * FROM "+name,
			value.Described(func(columns []value.Column) (value.Sink, error) {
				table.Columns, table.Stats = columns, make([]value.Stats, len(columns))
				return sink, nil
			}))
	})
	Expect(err).NotTo(HaveOccurred())
	return func() {
		GinkgoHelper()
		Expect(servers.Connect(GinkgoT(), to).Load(context.Background(), table, value.Rows(rows))).To(Succeed())
	}
}

var everySite = []TableEntry{
	Entry("PostgreSQL", databaseSite(&postgres)), Entry("MariaDB", databaseSite(&mariadb)), Entry("HTTP", referenceSite),
}

// afterTheChanges has queries of several shapes, and their answers once the orders are those from 12 to 30.
var afterTheChanges = map[string]string{
	ordersTotal:                                                                       "[[19 399]]",
	"SELECT id FROM orders WHERE id = 30":                                             "[[30]]",
	"SELECT id FROM orders WHERE id = 11":                                             "[]",
	"SELECT count(*), max(total) FROM orders WHERE id < 0":                            "[[0 NULL]]",
	"SELECT DISTINCT id / 10 FROM orders ORDER BY 1 DESC LIMIT 2":                     "[[3] [2]]",
	"SELECT id FROM orders WHERE id > 29 UNION SELECT min(id) FROM orders ORDER BY 1": "[[12] [30]]",
}

// changeOrders goes from the orders 1 to 20 to those from 12 to 30. The last change only removes a row.
func changeOrders() {
	GinkgoHelper()
	change("orders.csv", ordersFrom(11, 30))
	change("orders.csv", ordersFrom(12, 30))
}

func expectRightAnswers(more ...string) {
	GinkgoHelper()
	for sql, want := range afterTheChanges {
		s := team.Run("terms", sql, more...)
		Expect(s.Verdict).To(BeElementOf(v1alpha1.VerdictUnchecked, v1alpha1.VerdictVerified), "%s: %s", sql, Why(s))
		Expect(fmt.Sprint(Rows(s))).To(Equal(want), sql)
	}
}

func publishOrders(login provider.Config) v1alpha1.OutsourcedDatasetStatus {
	GinkgoHelper()
	team.AddProvider("acme", login)
	team.File("orders.csv", ordersFrom(1, 20))
	status := team.Publish(inPlace("acme")).Status
	team.Sign("terms", "alpha: 0, "+shortDeadline, "acme")
	return status
}

// expectARestoreToBeCaughtUp is also played on Trino.
func expectARestoreToBeCaughtUp(at site) {
	first := publishOrders(at.login)
	restore := at.backUp(first.Tables[0].RemoteName)
	changeOrders()
	restore()
	expectRightAnswers()
	restore()
	Expect(firstRow(team.Run("terms", ordersTotal, audit))).To(Equal("[19 399]"))
	Eventually(copyAt("acme")).Should(HaveField("Lag", int64(0)))
	Expect(version()).To(Equal(first.Version))
	Expect(team.Penalties()).To(BeEmpty())
}

var _ = Describe("An honest provider gives no wrong answer, and is not fined,", func() {
	DescribeTable("when it is restored from a backup that lacks the last changes", func(open func() site) {
		expectARestoreToBeCaughtUp(open())
	}, everySite)

	DescribeTable("when it is restored from a backup that lacks the table", func(open func() site) {
		at := open()
		team.AddProvider("acme", at.login)
		table := team.PublishCensus(500, "acme")
		team.Sign("terms", shortDeadline, "acme")
		right := team.Run("terms", totalIncome, audit)
		Expect(servers.Connect(GinkgoT(), at.login).Drop(context.Background(), table)).To(Succeed())
		Expect(team.Run("terms", totalIncome, audit)).To(And(
			HaveField("Verdict", v1alpha1.VerdictVerified), HaveField("Result.Summary", right.Result.Summary)))
		team.Await(Dataset, "data", "Published")
	}, everySite)

	DescribeTable("when it is restored between its answer and the audit", func(lost string) {
		acme := addProxiedAcme(postgres)
		empty := postgres.Backup(GinkgoT(), acme.login.Database)
		team.File("orders.csv", ordersFrom(1, 20))
		restore := empty
		switch lost {
		case "changes":
			team.Publish(inPlace("acme"))
			restore = postgres.Backup(GinkgoT(), acme.login.Database)
			changeOrders()
		case "a table that has grown in place":
			team.File("orders.csv", ordersFrom(12, 20))
			team.Publish(inPlace("acme"))
			change("orders.csv", ordersFrom(12, 30))
		default:
			team.File("orders.csv", ordersFrom(12, 30))
			team.Publish("tables: [{name: orders, source: {path: orders.csv}}], " + Refs("acme"))
		}
		team.Sign("terms", "auditDeadline: 20s", "acme")
		var once sync.Once
		acme.Intercept(func(sent string, _ net.Conn) bool {
			defer GinkgoRecover()
			if strings.Contains(sent, "spotcheck:audit") {
				once.Do(restore)
			}
			return true
		})
		Expect(team.Run("terms", ordersTotal, audit)).To(And(
			HaveField("Verdict", v1alpha1.VerdictVerified), WithTransform(firstRow, Equal("[19 399]"))))
	}, Entry(nil, "changes"), Entry(nil, "a table that has grown in place"), Entry(nil, "the table"))

	DescribeTable("when its address also leads to a standby that lags", func(start func(servers.T) *servers.Database) {
		primary := start(GinkgoT())
		login, standby := primary.NewDatabase(GinkgoT(), ""), primary.Standby(GinkgoT())
		// The proxy's connections are cut before each query, so that the balancer chooses again.
		proxy := servers.NewProxy(GinkgoT(), servers.Balance(GinkgoT(), login.Address, standby.Config.Address, standby.Config.Address))
		login.Address, login.TLS = proxy.Address, provider.Disable
		first := publishOrders(login)
		standby.CatchUp(GinkgoT())
		standby.Pause(GinkgoT())
		changeOrders()
		for _, verification := range []string{"verification: Random", audit} {
			for sql, want := range afterTheChanges {
				proxy.Cut()
				s := team.Run("terms", sql, verification)
				Expect(fmt.Sprint(s.Penalties, Rows(s))).To(Equal("[] "+want), "%s: %s", sql, Why(s))
			}
		}
		wasBehind := regexp.MustCompile(`Took a copy out of service.*"` + team.Namespace + `".*"Behind"`)
		Expect(wasBehind.MatchString(manager.Output())).To(BeTrue(), "no statement reached the standby")
		Expect(version()).To(Equal(first.Version))
	},
		Entry("PostgreSQL", func(t servers.T) *servers.Database { return servers.PostgreSQL(t) }),
		Entry("MariaDB", servers.MariaDB),
	)

	It("when every other request over HTTP goes to a replica that lags", func() {
		primary, replica := servers.NewReference(GinkgoT()), servers.NewReference(GinkgoT())
		copyTable(primary.Config, replica.Config, publishOrders(primary.Config).Tables[0].RemoteName)()
		changeOrders()
		var requests atomic.Int32
		toReplica := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: replica.Config.Address})
		primary.Intercept(func(w http.ResponseWriter, r *http.Request, body string) bool {
			// Each audit reaches the replica, and so does every third request of any other kind.
			if requests.Add(1)%3 != 0 && !strings.Contains(body, "spotcheck:audit") {
				return false
			}
			r.Body = io.NopCloser(strings.NewReader(body))
			toReplica.ServeHTTP(w, r)
			return true
		})
		expectRightAnswers()
		expectRightAnswers(audit)
	})

	It("when it commits without waiting for its disk, and crashes just after a change", func() {
		server := servers.PostgreSQL(GinkgoT(), "synchronous_commit=off", "wal_writer_delay=10s")
		publishOrders(server.Config)
		changeOrders()
		server.Crash()
		server.Start(GinkgoT())
		expectRightAnswers(audit)
	})

	It("behind PgBouncer, in a database that rounds floats and publishes all its tables", func() {
		login := postgres.NewDatabase(GinkgoT(), "")
		postgres.Exec(GinkgoT(), login.Database, "CREATE PUBLICATION everything FOR ALL TABLES; "+
			"ALTER DATABASE "+login.Database+" SET extra_float_digits = 0")
		team.AddProvider("acme", servers.PgBouncer(GinkgoTB(), login, "default_pool_size = 2"))
		team.File("t.csv", []byte("k,x\n1,1.0000000000000002e-1\n2,3e0\n"))
		team.Publish("updates: InPlace, tables: [{name: t, key: [k], source: {path: t.csv, pollInterval: 1s}}], " + Refs("acme"))
		team.Sign("terms", "", "acme")
		change("t.csv", []byte("k,x\n1,1.0000000000000002e-1\n2,3.0000000000000004e-1\n"))
		Expect(team.Run("terms", "SELECT x FROM t ORDER BY k", audit)).To(And(HaveField("Verdict", v1alpha1.VerdictVerified),
			WithTransform(func(s v1alpha1.OutsourcedQueryStatus) string { return fmt.Sprint(Rows(s)) },
				Equal("[[0.10000000000000002] [0.30000000000000004]]"))))
	})

	It("when it is one of two replicas with no dataset, and lags for a moment", func() {
		east, west := addDatabase("east", postgres), addDatabase("west", mariadb)
		east("CREATE TABLE t (n int); INSERT INTO t VALUES (1), (2)")
		west("CREATE TABLE t (n int); INSERT INTO t VALUES (1)")
		team.Apply(Contract, "terms", "mode: CrossCheck, alpha: 1, fine: 50, price: 1, maxReplicaLag: 1m, "+Refs("east", "west"))
		name := team.Submit("terms", "SELECT sum(n) FROM t")
		Eventually(func() string { return team.Await(Query, name, "Checking") }).Should(ContainSubstring("The answers differ"))
		west("INSERT INTO t VALUES (2)")
		s := team.Verdict(name)
		Expect(Why(s)).To(MatchRegexp("^Inconclusive.*did not last"))
		Expect(s.Result.Summary).To(Equal("3"))
		Expect(s.Payments).To(ConsistOf(
			v1alpha1.Payment{Provider: "east", Earned: "1", Held: "0"}, v1alpha1.Payment{Provider: "west", Earned: "0", Held: "1"}))
	})
})

var _ = Describe("A cheat that answers unchecked from an old dump", func() {
	It("is fined for those answers, even after it has forced a new version", func() {
		acme := addProxiedAcme(postgres)
		first := publishOrders(acme.login)
		table, restore := first.Tables[0].RemoteName, postgres.Backup(GinkgoT(), acme.login.Database)
		change("orders.csv", ordersFrom(1, 30))
		restore()
		// A made-up last row lets it claim the snapshot.
		acme.exec(fmt.Sprintf("INSERT INTO %[1]s (spotcheck_id, spotcheck_died, spotcheck_mac, id, total, buyer) "+
			"SELECT 30, spotcheck_died, spotcheck_mac, 30, 30, buyer FROM %[1]s WHERE spotcheck_id = 1", table))
		Expect(firstRow(team.Run("terms", ordersTotal))).To(Equal("[21 240]"))
		Expect(firstRow(team.Run("terms", "SELECT min(id) FROM orders"))).To(Equal("[1]"))
		acme.exec("UPDATE " + table + " SET spotcheck_id = 29 WHERE spotcheck_id = 30")
		team.File("orders.csv", ordersFrom(1, 31))
		Eventually(version).ShouldNot(Equal(first.Version))
		Consistently(acme.exec, "4s").WithArguments("SELECT to_regclass('" + table + "')").Should(Equal(table))

		stdout, stderr, code := plugin("unchecked", "terms", "--audit")
		Expect(stdout).To(MatchRegexp(`\nq1 .* Cheated\nq2 .* Verified\n$`), stderr)
		Expect(code).To(Equal(2))
	})

	It("makes the command fail if they can no longer be audited", func() {
		psql := addDatabase("acme", postgres)
		table := team.PublishCensus(100, "acme")
		team.Sign("terms", "alpha: 0", "acme")
		team.Run("terms", totalIncome)
		team.File("census.csv", Synthetic(200, 2))
		reload()
		Eventually(psql).WithArguments("SELECT to_regclass('" + table + "')").Should(BeEmpty())
		_, stderr, code := plugin("unchecked", "terms", "--audit")
		Expect(stderr).To(ContainSubstring("1 of 1 answers could not be audited"))
		Expect(code).To(Equal(1))
	})
})
