package gateway

import (
	"strings"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("A login", func() {
	It("fails alike whether the password, the contract or the namespace is wrong", func() {
		shop.Sign("closed", "", "acme")
		wrongPassword := pgErrorOf(tryLogin(login(manager.GatewayAddress, Analyst, "wrong", "shop.terms")))
		Expect(wrongPassword.Code).To(Equal("28P01"))
		for _, database := range []string{"shop.closed", "shop.nothing", "nowhere.terms", "shop", "postgres", "shop.terms.x"} {
			Expect(pgErrorOf(tryLogin(login(manager.GatewayAddress, Analyst, servers.Password, database)))).To(Equal(wrongPassword), database)
		}
		Expect(tryLogin(login(manager.GatewayAddress, "other", servers.Password, "shop.terms"))).To(failWith("28P01", "other"))
	})

	It("sees only its own contract's tables, and ends when its Secret changes", func() {
		Expect(one[int](connect(throughGateway()), "SELECT count(*) FROM pg_tables")).To(Equal(3))
		team := newTeam()
		team.AddProvider("acme", servers.NewReference(GinkgoT()).Config)
		team.PublishCensus(10, "acme")
		team.Open("terms", "", "acme")
		old := team.URL(manager.GatewayAddress, "terms")
		conn := connect(old)
		Expect(one[string](conn, "SELECT string_agg(relname, ',') FROM pg_class")).To(Equal("census"))
		Expect(one[string](conn, "SELECT string_agg(datname, ',') FROM pg_database")).To(Equal(team.Namespace + ".terms"))
		Expect(run(conn, "SELECT * FROM people")).To(failWith("42P01", "people"))

		team.Secret("analysts", map[string]string{"username": Analyst, "password": "new"})
		Eventually(tryLogin).WithArguments(login(manager.GatewayAddress, Analyst, "new", team.Namespace+".terms")).Should(Succeed())
		Expect(tryLogin(old)).To(failWith("28P01", ""))
		Expect(run(conn, "SELECT count(*) FROM census")).To(failWith("28000", "no longer opens"))
	})

	It("may be a service account's token, if that is meant for Spotcheck and may create queries there", func() {
		kubectl := func(args string) string {
			return strings.TrimSpace(kube.MustKubectl(GinkgoT(), "", strings.Fields("-n shop "+args)...))
		}
		kubectl("create serviceaccount app")
		with := func(token, database string) string { return login(manager.GatewayAddress, "token", token, database) }
		token := kubectl("create token app --audience spotcheck")
		Expect(tryLogin(with(token, "shop.terms"))).To(failWith("28P01", ""))

		kubectl("create role asker --verb create --resource outsourcedqueries.spotcheck.dev")
		kubectl("create rolebinding asker --role asker --serviceaccount shop:app")
		Eventually(tryLogin).WithArguments(with(token, "shop.terms")).Should(Succeed())
		Expect(one[int](connect(with(token, "shop.terms")), "SELECT count(*) FROM people")).To(Equal(4))
		Expect(tryLogin(with(token, "shop.nothing"))).To(failWith("28P01", ""))
		Expect(tryLogin(with(kubectl("create token app"), "shop.terms"))).To(failWith("28P01", ""))
	})
})

var _ = Describe("Two replicas with a certificate and limits", Ordered, func() {
	var (
		team     *Tenant
		acme     *servers.Reference
		replicas [2]*cluster.Manager
		tls      string
	)
	BeforeAll(func() {
		team = New(kube)
		dir := servers.TempDir(GinkgoT())
		cert, _, _ := servers.Certificate(GinkgoT(), dir)
		tls = "?sslmode=verify-full&sslrootcert=" + cert
		store := "--store=file://" + servers.TempDir(GinkgoT())
		for i := range replicas {
			replicas[i] = kube.StartManager(GinkgoT(), store, "--namespace", team.Namespace, "--leader-elect", "--housekeeping-interval=500ms",
				"--gateway-cert-dir", dir, "--gateway-max-connections=2", "--gateway-max-message-bytes=1000", "--gateway-idle-timeout=6s")
		}
		acme = servers.NewReference(GinkgoT())
		team.AddProvider("acme", acme.Config)
		team.PublishCensus(100, "acme")
		team.Open("terms", "", "acme")
	})
	at := func(replica int) string { return team.URL(replicas[replica].GatewayAddress, "terms") + tls }
	admitted := func(replica int) (conn *pgx.Conn) {
		GinkgoHelper()
		Eventually(func() (err error) {
			conn, err = pgx.Connect(ctx, at(replica))
			return err
		}).Should(Succeed())
		DeferCleanup(func() { _ = conn.Close(ctx) })
		return conn
	}

	It("both serve over TLS, into one ledger", func() {
		for i := range replicas {
			conn := admitted(i)
			Eventually(run).WithArguments(conn, "SELECT count(*) FROM census").Should(Succeed())
			acme.Cheat("off-by-one")
			Expect(run(conn, "SET spotcheck.verification = 'audit'")).To(Succeed())
			Expect(one[int](conn, "SELECT count(*) FROM census")).To(Equal(100))
			acme.Cheat()
		}
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", And(HaveField("Answered", int64(4)), HaveField("Fined", "1040"))))
		Eventually(team.Penalties).Should(HaveLen(2))
	})

	It("refuse a connection too many", func() {
		admitted(0)
		admitted(0)
		Expect(tryLogin(at(0))).To(failWith("53300", "takes 2 connections"))
	})

	It("refuse a message that is too long", func() {
		Expect(run(admitted(1), "SELECT '"+strings.Repeat("x", 2000)+"'")).To(failWith("54000", "over the limit of 1000"))
	})

	It("close an idle connection", func() {
		Expect(admitted(1).PgConn().WaitForNotification(ctx)).To(failWith("57P05", "idle for 6s"))
	})
})
