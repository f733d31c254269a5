package e2e

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

const shopTables = `CREATE TABLE customers (id int PRIMARY KEY, name text);
CREATE TABLE orders (id int PRIMARY KEY, customer int, total int);
INSERT INTO customers VALUES (1, 'Ada Byron'), (2, 'Mary Kom'); INSERT INTO orders VALUES (1, 1, 500), (2, 2, 86);`

func wholeShop(more string, providers ...string) string {
	return "updates: InPlace, sampleCapacity: 100, schemas: [{providerRef: {name: ours}, " + more + "}], " + Refs(providers...)
}

// analyst is a client of the gateway, under the contract "gateway".
type analyst struct {
	conn     *pgx.Conn
	warnings []string
}

func newAnalyst(providers ...string) *analyst {
	team.Open("gateway", "alpha: 0", providers...)
	a := &analyst{}
	config, err := pgx.ParseConfig(team.URL(manager.GatewayAddress, "gateway"))
	Expect(err).NotTo(HaveOccurred())
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { a.warnings = append(a.warnings, n.Severity+" "+n.Message) }
	a.conn, err = pgx.ConnectConfig(context.Background(), config)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(a.conn.Close)
	return a
}

// ask returns a query's one cell, or its error, and then its warnings.
func (a *analyst) ask(sql string) string {
	var cell string
	a.warnings = nil
	if err := a.conn.QueryRow(context.Background(), sql, pgx.QueryExecModeSimpleProtocol).Scan(&cell); err != nil {
		return err.Error()
	}
	return strings.Join(append([]string{cell}, a.warnings...), " ")
}

func (a *analyst) dataAge() time.Duration {
	GinkgoHelper()
	age, err := time.ParseDuration(a.ask("SHOW spotcheck.data_age"))
	Expect(err).NotTo(HaveOccurred())
	return age
}

func datasetCondition(kind string) func() string {
	return func() string { return team.Condition(Dataset, "data", kind).Message }
}

var _ = Describe("A dataset that follows a shop's database", func() {
	const revenue = "SELECT sum(total) FROM orders"
	var ours func(string) string
	BeforeEach(func() {
		ours = addDatabase("ours", postgres)
		ours(shopTables)
	})

	It("says how old its tables are, warns of one that it cannot follow, and refuses that past maxLag", func() {
		addReference("acme")
		team.Publish(wholeShop("pollInterval: 1s", "acme") + ", maxLag: 6s")
		a := newAnalyst("acme")
		Expect(a.ask(revenue)).To(Equal("586"))
		Expect(a.dataAge()).To(BeNumerically("<", 6*time.Second))

		ours("ALTER TABLE orders RENAME TO sales; INSERT INTO customers VALUES (3, 'Li Na'); INSERT INTO sales VALUES (3, 3, 1000)")
		Eventually(a.ask).WithArguments("SELECT count(*) FROM customers").Should(Equal("3"))
		Eventually(a.ask).WithArguments(revenue).Should(MatchRegexp(`^586 WARNING .*table orders was last known .*does not exist`))
		Expect(a.ask("SELECT count(*) FROM customers c LEFT JOIN orders o ON o.customer = c.id")).To(Or(HavePrefix("2 WARNING"),
			ContainSubstring("55000")))
		Eventually(a.ask).WithArguments(revenue).Should(MatchRegexp(`maxLag of 6s: .*does not exist.*SQLSTATE 55000`))
		Expect(team.Run("gateway", revenue).Ready()).To(HaveField("Reason", "DataStale"))
		Expect(a.ask("SELECT count(*) FROM customers")).To(Equal("3"))
		Expect(datasetCondition(v1alpha1.ConditionStale)()).To(HavePrefix("table orders: "))
		Expect(scrapeAsPrometheus()).To(And(
			ContainSubstring(`spotcheck_dataset_stale{dataset="data",namespace=%q} 1`, team.Namespace),
			ContainSubstring(`spotcheck_dataset_data_age_seconds{dataset="data",namespace=%q,table="orders"}`, team.Namespace)))

		By("answering at any age with a maxLag of 0")
		Expect(team.Change(Dataset, "data", "spec: {maxLag: 0}")).To(Succeed())
		Eventually(a.ask).WithArguments(revenue).Should(HavePrefix("586 WARNING"))
		Expect(a.dataAge()).To(BeNumerically(">=", 6*time.Second))
		old := team.Run("gateway", revenue)
		Expect(old.DataAge.Duration).To(BeNumerically(">=", 6*time.Second))
		Expect(old.Conditions).To(ContainElement(HaveField("Type", v1alpha1.ConditionStale)))

		ours("ALTER TABLE sales RENAME TO orders")
		Eventually(a.ask).WithArguments(revenue).Should(Equal("1586"))
		Eventually(datasetCondition(v1alpha1.ConditionStale)).Should(BeEmpty())

		By("taking a source that is removed as gone, and not as stale")
		Expect(team.Change(Dataset, "data", "spec: {maxLag: 1s}")).To(Succeed())
		team.Remove(Provider, "ours")
		Eventually(datasetCondition(v1alpha1.ConditionSourceGone)).Should(ContainSubstring(`"orders"`))
		Consistently(a.ask, 2*time.Second).WithArguments(revenue).Should(Equal("1586"))
	})

	It("counts a lagging provider in the age of its answers", func() {
		addReference("acme")
		c := postgres.NewDatabase(GinkgoT(), "")
		proxy := servers.NewProxy(GinkgoT(), c.Address)
		c.Address, c.TLS = proxy.Address, provider.Disable
		team.AddProvider("slow", c)
		team.Publish(wholeShop("pollInterval: 1s", "acme", "slow") + ", maxLag: 5s")
		a := newAnalyst("slow")
		proxy.CutOn("COPY")
		ours("INSERT INTO orders VALUES (3, 1, 1000)")
		Eventually(a.ask).WithArguments(revenue).Should(MatchRegexp("slow lacks its latest changes.*55000"))
		Expect(a.ask("SELECT count(*) FROM customers")).To(Equal("2"))
		proxy.Intercept(nil)
		Eventually(a.ask).WithArguments(revenue).Should(Equal("1586"))
	})

	It("keeps a new column home, and erases a customer everywhere once no Penalty needs her", func() {
		at := map[string]func(string) string{"pg": addDatabase("pg", postgres), "my": addDatabase("my", mariadb)}
		ref := addReference("acme")
		first := team.Publish(wholeShop("pollInterval: 1s", "pg", "my", "acme") + ", eraseAfter: 2s").Status
		for _, name := range []string{"pg", "my", "acme"} {
			team.Sign(name, "", name)
		}
		team.Sign("trusted", "auditorRef: {name: pg}", "my")
		ours("ALTER TABLE customers ADD iban text DEFAULT 'DE02120300000000202051'")
		Eventually(datasetCondition(v1alpha1.ConditionWithheld)).Should(ContainSubstring(`column "iban"`))
		held := func(name string) func() string {
			return func() string { return at[name]("SELECT * FROM " + first.Tables[0].RemoteName) }
		}

		ref.Cheat("drop-rows")
		fined := team.Run("acme", "SELECT name FROM customers", audit)
		ref.Cheat()
		ours("DELETE FROM customers WHERE id = 1")
		Eventually(datasetCondition(v1alpha1.ConditionErasureDelayed)).Should(ContainSubstring("Penalty " + fined.Penalties[0].Name))
		Expect(held("pg")()).To(And(ContainSubstring("Ada Byron"), Not(ContainSubstring("DE02"))))

		Expect(team.Change(Penalty, fined.Penalties[0].Name, "spec: {resolution: Paid}")).To(Succeed())
		for name := range at {
			Eventually(held(name)).Should(And(ContainSubstring("Mary Kom"), Not(ContainSubstring("Ada Byron"))))
		}
		for _, contract := range []string{"pg", "my", "acme", "trusted"} {
			s := team.Run(contract, "SELECT min(name) FROM customers", audit)
			Expect(s).To(And(HaveField("Verdict", v1alpha1.VerdictVerified), WithTransform(firstRow, Equal("[Mary Kom]"))), Why(s))
		}
		Eventually(datasetCondition(v1alpha1.ConditionErasureDelayed)).Should(BeEmpty())
		Expect(team.Dataset().Status.Version).To(Equal(first.Version))
		Expect(team.Penalties()).To(HaveLen(1))
	})

	It("follows a publication through a slot, which goes with the dataset", func() {
		const slots = "SELECT count(*) FROM pg_replication_slots WHERE database = current_database()"
		addReference("acme")
		ours("CREATE PUBLICATION shop FOR ALL TABLES")
		team.Publish(wholeShop("publication: shop, pollInterval: 1h", "acme"))
		a := newAnalyst("acme")
		for n := range 3 {
			ours("UPDATE orders SET total = total + 1 WHERE id = 1")
			Eventually(a.ask).WithArguments(revenue).Should(Equal(fmt.Sprint(587 + n)))
		}
		ours("TRUNCATE orders; INSERT INTO orders VALUES (9, 1, 7)")
		Eventually(a.ask).WithArguments(revenue).Should(Equal("7"))
		ours("SELECT pg_terminate_backend(active_pid, 5000), pg_drop_replication_slot(slot_name) FROM pg_replication_slots " +
			"WHERE database = current_database(); UPDATE orders SET total = 8")
		Eventually(a.ask).WithArguments(revenue).Should(Equal("8"))
		Expect(datasetCondition(v1alpha1.ConditionNotReplicated)()).To(BeEmpty())
		Expect(scrapeAsPrometheus()).To(ContainSubstring(`slot_retained_bytes{dataset="data",namespace=%q,provider="ours"}`, team.Namespace))

		Expect(ours(slots)).To(Equal("1"))
		team.RemoveAll(Dataset, Provider)
		Eventually(ours).WithArguments(slots).Should(Equal("0"))
	})

	It("can be previewed with no cluster", func() {
		c := postgres.Config
		url := fmt.Sprintf("postgres://%s:%s@%s/%s", c.Username, c.Password, c.Address, ours("SELECT current_database()"))
		shown, err := kube.Command(filepath.Join(kube.Bin, "spotcheck"), "inspect", "--database", url, "public.orders", "--exclude=customer",
			"--rows=1").CombinedOutput()
		Expect(string(shown), err).To(MatchRegexp(`^rows: 2\s+COLUMN +TYPE\s+id +integer\s+total +integer\s+id +total\s+1 +500\s+$`))
	})

	It("says when it was read, if it is not updated in place", func() {
		addReference("acme")
		began := time.Now().Truncate(time.Second)
		read := team.Publish("schemas: [{providerRef: {name: ours}}], maxLag: 1s, " + Refs("acme")).Status.Tables[0].Source.AsOf
		Expect(read.Time).To(BeTemporally("~", began, time.Since(began)))
		a := newAnalyst("acme")
		Eventually(func() time.Duration {
			Expect(a.ask(revenue)).To(Equal("586"))
			return a.dataAge()
		}).Should(BeNumerically(">", time.Second))
	})
})
