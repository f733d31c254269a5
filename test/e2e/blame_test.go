package e2e

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// newRole makes a PostgreSQL login with no rights, and returns its connection settings.
func newRole(p proxied) provider.Config {
	login := p.login
	login.Username = "role_" + login.Database
	p.exec("CREATE ROLE " + login.Username + " LOGIN PASSWORD '" + login.Password + "'")
	return login
}

var _ = Describe("An honest provider is not fined", func() {
	DescribeTable("when the Secret is rotated to a role that", func(grants, reason string) {
		acme := addProxiedAcme(postgres)
		table := team.PublishCensus(20000, "acme")
		team.Sign("terms", shortDeadline, "acme")
		role := newRole(acme)
		grants = strings.NewReplacer("TABLE_NAME", table, "ROLE_NAME", role.Username).Replace(grants)
		acme.exec(grants)
		acme.CutOn("spotcheck:audit")
		pending := team.Submit("terms", totalIncome, audit, shortTimeout)
		team.Await(Provider, "acme", "Contained")

		team.Login("acme", role)
		team.Await(Query, pending, "CheckBlocked")
		acme.Intercept(nil)
		team.Await(Dataset, "data", reason)
		expectStillOwed(pending)
		team.Login("acme", acme.login)
		Expect(team.Verdict(pending).Verdict).To(Equal(v1alpha1.VerdictVerified))

		By("nor is it sent a new query through that role")
		team.Await(Dataset, "data", "Published")
		acme.exec(grants) // the grants are lost if the table was loaded again
		team.Login("acme", role)
		team.Await(Dataset, "data", reason)
		Expect(team.Run("terms", totalIncome, audit, "timeout: 2s").Verdict).To(Equal(v1alpha1.VerdictFailed))
		Expect(team.Penalties()).To(BeEmpty())
	},
		Entry("cannot read the tables", "SELECT 1", "Rejected"),
		Entry("is shown only some of the rows", `GRANT SELECT ON TABLE_NAME TO ROLE_NAME; ALTER TABLE TABLE_NAME ENABLE ROW LEVEL SECURITY;
			CREATE POLICY early ON TABLE_NAME USING (spotcheck_id < 19000)`, "CopyOutOfService"),
	)

	It("when our own statements time out at a MySQL that allows few connections", func() {
		login := mariadb.NewDatabase(GinkgoT(), "")
		login.Username = "few_" + login.Database
		exec := func(sql string) string { return mariadb.Exec(GinkgoT(), login.Database, sql) }
		exec(fmt.Sprintf("CREATE USER %[1]s@'127.0.0.1' IDENTIFIED BY '%s' WITH MAX_USER_CONNECTIONS 4; GRANT ALL ON %s.* TO %[1]s@'127.0.0.1'",
			login.Username, login.Password, login.Database))
		team.AddProvider("acme", login)
		team.PublishCensus(3000, "acme")
		team.Sign("terms", "auditDeadline: 1s", "acme")

		const endless = "SELECT count(*) FROM census a, census b, census c WHERE a.age + b.age + c.age = a.rpincome"
		var names []string
		for range 6 {
			names = append(names, team.Submit("terms", endless, "timeout: 2s"))
		}
		for _, name := range names {
			Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictFailed))
		}
		Eventually(exec).WithArguments("SELECT count(*) FROM information_schema.processlist WHERE command = 'Query' AND user = '" +
			login.Username + "'").
			WithTimeout(time.Minute).Should(Equal("0"))
		Expect(team.RunMany(6, "terms", totalIncome, highEarners)).To(HaveEach(HaveField("Result", Not(BeNil()))))
		Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	It("when its token expires before the audit", func() {
		ref := addReference("acme")
		team.PublishCensus(500, "acme")
		team.Sign("terms", "auditDeadline: 1m", "acme")
		ref.Intercept(func(w http.ResponseWriter, _ *http.Request, body string) bool {
			isAudit := strings.Contains(body, "spotcheck:audit")
			if isAudit {
				w.WriteHeader(http.StatusUnauthorized)
			}
			return isAudit
		})
		pending := team.Submit("terms", totalIncome, audit)
		team.Await(Provider, "acme", "Contained")
		expired, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"exp": 1_000_000_000}).SignedString([]byte("a key"))
		Expect(err).NotTo(HaveOccurred())
		team.Secret("acme", map[string]string{"token": expired})
		Expect(team.Await(Query, pending, "CheckBlocked")).To(ContainSubstring("the token in Secret acme expired at 2001-09-09T01:46:40Z"))
		ref.Intercept(nil)
		team.Login("acme", ref.Config)
		Expect(team.Verdict(pending).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	It("for as long as a limit on connections turns its audit away", func() {
		acme := addProxiedAcme(postgres)
		role := newRole(acme)
		acme.exec("GRANT ALL ON SCHEMA public TO " + role.Username)
		team.Login("acme", role)
		team.PublishCensus(500, "acme")
		team.Sign("terms", shortDeadline, "acme")
		acme.CutOn("spotcheck:audit")
		name := team.Submit("terms", totalIncome, audit)
		team.Await(Provider, "acme", "Contained")
		acme.exec("ALTER ROLE " + role.Username + " CONNECTION LIMIT 0")
		acme.Cut()
		Expect(team.Await(Query, name, "CheckBlocked")).To(ContainSubstring("own statements may be what fills"))
		expectStillOwed(name)
		acme.Intercept(nil)
		acme.exec("ALTER ROLE " + role.Username + " CONNECTION LIMIT 1")
		Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	It("when something between us cuts every long read", func() {
		acme := addProxiedAcme(postgres)
		team.PublishCensus(60000, "acme")
		team.Sign("terms", "auditDeadline: 1s", "acme")
		var cuts atomic.Int32
		acme.Intercept(func(sent string, _ net.Conn) bool {
			if strings.Contains(sent, "spotcheck:audit") {
				cuts.Add(1)
				acme.CutAfter(400 << 10)
			}
			return true
		})
		Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(cuts.Load()).To(BeNumerically(">", 4))
	})

	DescribeTable("when a row is lost or changed at the trusted auditor", func(server func() provider.Config, damage string) {
		addReference("acme")
		login := server()
		team.AddProvider("ours", login)
		table := team.PublishCensus(500, "acme", "ours")
		team.Sign("terms", "auditorRef: {name: ours}", "acme")
		right := team.Run("terms", totalIncome, audit)
		for range 2 { // the second time there is a fingerprint to compare with
			map[provider.Engine]*servers.Database{provider.PostgreSQL: postgres, provider.MySQL: mariadb}[login.Engine].
				Exec(GinkgoT(), login.Database, fmt.Sprintf(damage, table))
			s := team.Run("terms", totalIncome, audit)
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(s))
			Expect(Rows(s)).To(Equal(Rows(right)))

			By("while a whole copy still convicts")
			cheat := addReference("cheat")
			team.Publish(Census("acme", "ours", "cheat") + ", sampleCapacity: 10000")
			team.Sign("other", "auditorRef: {name: ours}", "cheat")
			cheat.Cheat("off-by-one")
			Expect(Fines(team.Run("other", totalIncome, audit))).To(ConsistOf("cheat WrongAnswer 520"))
		}
	},
		Entry("PostgreSQL", func() provider.Config { return postgres.NewDatabase(GinkgoT(), "") }, "DELETE FROM %s WHERE age > 80"),
		Entry("with its whole table", func() provider.Config { return postgres.NewDatabase(GinkgoT(), "") }, "DROP TABLE %s"),
		Entry("MariaDB", func() provider.Config { return mariadb.NewDatabase(GinkgoT(), "") },
			"UPDATE %s SET rpincome = rpincome + 1 WHERE age > 80"),
	)

	It("when max_allowed_packet would make its answer NULL", func() {
		small := servers.MariaDB(GinkgoT())
		small.Exec(GinkgoT(), "shop", "SET GLOBAL max_allowed_packet = 1048576")
		for _, name := range []string{"acme", "other"} {
			addDatabase(name, small)("CREATE TABLE own (s longtext); INSERT INTO own VALUES (repeat('é', 200000))")
		}
		team.File("t.csv", []byte("n,s\n1,"+strings.Repeat("é", 200000)+"\n"))
		team.Publish("tables: [{name: t, source: {path: t.csv}}], sampleCapacity: 10, " + Refs("acme"))
		team.Sign("terms", "", "acme")
		Expect(Why(team.Run("terms", "SELECT length(s || s || s) FROM t", audit))).To(MatchRegexp("^ServerLimit.*max_allowed_packet is 1048576"))
		Expect(team.Run("terms", "SELECT length(s) FROM t", audit)).To(HaveField("Result.Summary", "200000"))

		By("nor on its own tables, whose lengths are not known")
		team.Apply(Contract, "replicas", "mode: CrossCheck, alpha: 1, fine: 50, price: 1, "+Refs("acme", "other"))
		Expect(Why(team.Run("replicas", "SELECT length(s || s || s) FROM own"))).To(MatchRegexp("^Rejected.*max_allowed_packet"))
		Expect(team.Penalties()).To(BeEmpty())
	})
})

var _ = Describe("Identical replicas, with no dataset, are not fined", func() {
	sign := func(more string, providers ...string) {
		team.Apply(Contract, "replicas", "mode: CrossCheck, alpha: 1, fine: 50, price: 1, "+Refs(providers...)+", "+more)
	}

	It("over types that their engines return differently", func() {
		addDatabase("pg", postgres)(`CREATE TYPE mood AS ENUM ('ok');
			CREATE TABLE t (id int, doc jsonb, at time(6), bits bit(3), amount numeric, ratio real, span interval, mood mood, code char(4));
			INSERT INTO t VALUES (1, '{"a":1}', '10:00:00', B'101', 1.50, 0.1, '1 hour', 'ok', 'AB')`)
		addDatabase("my", mariadb)(`
			CREATE TABLE t (id int, doc json, at time(6), bits bit(3), amount double, ratio double, span time, mood enum('ok'), code char(4));
			INSERT INTO t VALUES (1, '{"a":1}', '10:00:00', B'101', 1.50, 0.1, '01:00:00', 'ok', 'AB')`)
		sign("", "pg", "my")
		for _, column := range strings.Fields("doc at bits amount ratio span *") {
			s := team.Run("replicas", "SELECT "+column+" FROM t")
			Expect(Why(s)).To(MatchRegexp(`^InvalidSQL: .*column "\w+" is .* at (pg|my) and .* at (pg|my), so honest copies would`), column)
		}
		Expect(fmt.Sprint(Rows(team.Run("replicas", "SELECT id, mood, code FROM t")))).To(Equal("[[1 ok AB]]"))
	})

	Describe("in Native", func() {
		const native = "dialect: Native"
		var east, west func(string) string
		BeforeEach(func() {
			east, west = addDatabase("east", postgres), addDatabase("west", postgres)
			sign("fineNative: true, maxReplicaLag: 1s", "east", "west")
		})

		It("over the clock, however it is read", func() {
			for _, sql := range []string{
				"SELECT 'now'::timestamptz", "SELECT date ' Today '", "SELECT 'now'::text::time", "SELECT age(date '2000-01-01')",
			} {
				Expect(Why(team.Run("replicas", sql, native))).To(HavePrefix("InvalidSQL"), sql)
			}
			Expect(team.Run("replicas", "SELECT 'now'::text, 'now or never'", native).Verdict).To(Equal(v1alpha1.VerdictCorroborated))
			for _, exec := range []func(string) string{east, west} {
				exec("CREATE VIEW clock AS SELECT now()")
			}
			Expect(Why(team.Run("replicas", "SELECT * FROM clock", native))).
				To(MatchRegexp("^Inconclusive.*neither provider gives the same answer twice"))
		})

		It("but a float 0 does not pass for any text, whichever comes first, and a contract can forbid it all", func() {
			east("CREATE VIEW v AS SELECT 0::float8 AS x")
			west("CREATE VIEW v AS SELECT 'any text' AS x")
			for first := (map[string]bool{}); len(first) < 2; team.Remove(Query, "lie") {
				team.Apply(Query, "lie", "contractRef: {name: replicas}, sql: SELECT x FROM v, "+native)
				s := team.Verdict("lie")
				Expect(s.Verdict).To(Equal(v1alpha1.VerdictDisputed))
				first[s.Provider] = true
			}
			sign("fineNative: false", "east", "west")
			team.Await(Contract, "replicas", "Active")
			Expect(Why(team.Run("replicas", "SELECT x FROM v", native))).To(MatchRegexp("^Inconclusive.*does not set fineNative"))
			sign("forbidNative: true", "east", "west")
			team.Await(Contract, "replicas", "Active")
			Expect(Why(team.Run("replicas", "SELECT 1", native))).To(ContainSubstring("forbidden by the contract"))
		})
	})
})
