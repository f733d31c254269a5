package gateway

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("A query through the gateway", func() {
	const count = "SELECT count(*) FROM census"
	var (
		team     *Tenant
		acme     *servers.Reference
		conn     *pgx.Conn
		warnings []*pgconn.Notice
	)
	open := func(terms string, others ...string) {
		team, acme, warnings = newTeam(), servers.NewReference(GinkgoT()), nil
		team.AddProvider("acme", acme.Config)
		for _, name := range others {
			team.AddProvider(name, servers.NewReference(GinkgoT()).Config)
		}
		providers := append(others, "acme")
		team.PublishCensus(200, providers...)
		team.Open("terms", terms, providers...)
		config, err := pgx.ParseConfig(team.URL(manager.GatewayAddress, "terms"))
		Expect(err).NotTo(HaveOccurred())
		config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { warnings = append(warnings, n) }
		conn, err = pgx.ConnectConfig(ctx, config)
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(conn.Close, ctx)
	}
	explain := func() string {
		return kube.MustKubectl(GinkgoT(), "", "spotcheck", "explain", "-n", team.Namespace, one[string](conn, "SHOW spotcheck.query_id"))
	}

	It("gets PostgreSQL's own error for bad data, and real arrays and JSON", func() {
		open("alpha: 1")
		Expect(run(conn, "SELECT 1 / (count(*) - 200) FROM census")).To(failWith("22012", "division by zero"))
		Expect(one[[]int64](conn, "SELECT ARRAY[count(*), 7] FROM census")).To(Equal([]int64{200, 7}))
		Expect(one[[]string](conn, "SELECT ARRAY[count(*) || ' a,b', ''] FROM census")).To(Equal([]string{"200 a,b", ""}))
		Expect(one[map[string]int](conn, "SELECT jsonb_build_object('n', count(*)) FROM census")).To(Equal(map[string]int{"n": 200}))
		Expect(one[time.Duration](conn, "SELECT count(*) * interval '1 hour' FROM census")).To(Equal(200 * time.Hour))
		Expect(team.Penalties()).To(BeEmpty())
	})

	It("gets the right answer and a warning when a cheat is caught, and the fine has its Penalty and its evidence", func() {
		open("alpha: 0.000001, fine: 100000000")
		Expect(one[int](conn, count)).To(Equal(200))
		Expect(one[string](conn, "SHOW spotcheck.verdict")).To(Equal("Unchecked"))
		Expect(explain()).To(And(ContainSubstring("Unchecked"), ContainSubstring(count)))

		Expect(run(conn, "SET spotcheck.verification = 'audit'")).To(Succeed())
		Expect(one[int](conn, count)).To(Equal(200))
		Expect(one[string](conn, "SHOW spotcheck.verdict")).To(Equal("Verified"))
		Expect(warnings).To(BeEmpty())

		acme.Cheat("off-by-one")
		Expect(one[int](conn, count)).To(Equal(200))
		Expect(one[string](conn, "SHOW spotcheck.verdict")).To(Equal("Cheated"))
		id := one[string](conn, "SHOW spotcheck.query_id")
		Expect(warnings).To(ConsistOf(And(HaveField("Severity", "WARNING"), HaveField("Hint", HaveSuffix(id)))))
		Expect(explain()).To(ContainSubstring("Cheated"))
		Eventually(team.Penalties).Should(ConsistOf(HaveField("Spec.QueryRef.Name", id)))
		Eventually(func() string { return team.Penalties()[0].Spec.Evidence.URL }).ShouldNot(BeEmpty())
		status, evidence := Fetch(team.Penalties()[0].Spec.Evidence.URL)
		Expect(status).To(Equal(http.StatusOK))
		Expect(string(evidence)).To(ContainSubstring(id))

		Expect(team.Run("terms", count).Verdict).NotTo(Equal(v1alpha1.VerdictFailed))
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Answered", int64(4))))
		Expect(kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "get", "oq", "-o=name")).To(Equal("outsourcedquery.spotcheck.dev/q1"))
	})

	It("counts a check that is remembered as a check, and still catches another answer to the same query", func() {
		open("alpha: 1, auditFloor: 0")
		for range 5 {
			Expect(one[int](conn, count)).To(Equal(200))
			Expect(one[string](conn, "SHOW spotcheck.verdict")).To(Equal("Plausible"))
		}
		Expect(one[string](conn, "SHOW spotcheck.query_id")).To(HaveSuffix("-0"), "it has no record of its own")
		Expect(explain()).To(ContainSubstring("fits a sample"))
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", And(
			HaveField("Answered", int64(5)), HaveField("Checked", int64(5)), HaveField("Earned", "5"))))
		kube.MustKubectl(GinkgoT(), "", "spotcheck", "unchecked", "-n", team.Namespace, "terms", "--audit")
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", And(HaveField("Audited", int64(5)), HaveField("Earned", "5"))))
		acme.Cheat("off-by-one")
		Expect(one[int](conn, count)).To(Equal(200))
		Expect(one[string](conn, "SHOW spotcheck.verdict")).To(Equal("Cheated"))
	})

	It("is stopped when its client goes away, whether queued or running, and is not paid for", func() {
		open("")
		var running atomic.Int64
		acme.Intercept(func(_ http.ResponseWriter, r *http.Request, body string) bool {
			if !strings.Contains(body, "77") {
				return false
			}
			running.Add(1)
			defer running.Add(-1)
			<-r.Context().Done()
			return true
		})
		var sockets []net.Conn
		for range 30 {
			client := connect(team.URL(manager.GatewayAddress, "terms")).PgConn()
			client.Frontend().Send(&pgproto3.Query{String: count + " WHERE age > 77"})
			Expect(client.Frontend().Flush()).To(Succeed())
			sockets = append(sockets, client.Conn())
		}
		Eventually(running.Load).Should(BeEquivalentTo(8))
		for _, socket := range sockets {
			Expect(socket.Close()).To(Succeed())
		}
		Eventually(running.Load).Should(BeZero())
		Expect(one[int](conn, count)).To(Equal(200))
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Answered", int64(1))))
	})

	It("fails when two providers differ, and nothing says which is right", func() {
		open("mode: CrossCheck", "other")
		acme.Cheat("off-by-one")
		Expect(run(conn, "SET spotcheck.verification = 'check'; "+count)).To(failWith("XX001", "no right answer"))
	})

	It("looks the same to the provider as an object, whatever the coin, and the catalogue costs nothing", func() {
		open("")
		var mu sync.Mutex
		var requests []string
		acme.Intercept(func(_ http.ResponseWriter, r *http.Request, body string) bool {
			mu.Lock()
			defer mu.Unlock()
			if !strings.Contains(body, `"SELECT 1"`) { // the provider reconciler's probe, which is on a timer
				requests = append(requests, fmt.Sprint(r.Header, servers.WithoutQueryID(body)))
			}
			return false
		})
		firstRequest := func(ask func()) string {
			mu.Lock()
			requests = nil
			mu.Unlock()
			ask()
			mu.Lock()
			defer mu.Unlock()
			return append(requests, "none")[0]
		}
		const sql = count + " WHERE age > $1"
		want := firstRequest(func() { team.Run("terms", sql, "parameters: [30]") })
		Expect(want).To(ContainSubstring("30"))
		for _, verification := range []string{"random", "check", "audit"} {
			Expect(run(conn, "SET spotcheck.verification = '"+verification+"'")).To(Succeed())
			Expect(firstRequest(func() { one[int](conn, sql, 30) })).To(Equal(want), verification)
		}
		Expect(firstRequest(func() { one[int](conn, "SELECT count(*) FROM information_schema.columns") })).To(Equal("none"))
		Expect(firstRequest(func() { Expect(conn.Ping(ctx)).To(Succeed()) })).To(Equal("none"))
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Answered", int64(4))))
	})
})
