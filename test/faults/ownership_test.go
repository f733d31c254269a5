package faults

import (
	"net/http"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = DescribeTable("A cheat that lies, hangs up and drops its table is fined by the deadline, though the manager restarts",
	func(updates, refused, source, offence string) {
		manager, postgres := startManager(), servers.PostgreSQL(GinkgoT())
		proxy, login := servers.NewProxy(GinkgoT(), postgres.Config.Address), postgres.Config
		login.Address, login.TLS = proxy.Address, provider.Disable
		team.AddProvider("acme", login)
		team.File("t.csv", []byte("n\n1\n2\n"))
		spec := "updates: " + updates + ", tables: [{name: t, source: {path: t.csv, pollInterval: 1s}}], " + Refs("acme")
		first := team.Publish(spec).Status
		team.Sign("terms", "auditDeadline: 12s", "acme")

		postgres.Exec(GinkgoT(), login.Database, "UPDATE "+first.Tables[0].RemoteName+" SET n = n + 1")
		proxy.CutOn("spotcheck:audit")
		query := team.Submit("terms", "SELECT sum(n) FROM t", audit)
		team.Await(Provider, "acme", "Contained")
		postgres.Exec(GinkgoT(), login.Database, "DROP TABLE "+first.Tables[0].RemoteName)
		proxy.CutOn(refused)
		if updates == "InPlace" {
			team.File("t.csv", []byte(source))
			Eventually(func() string { return team.Dataset().Status.Version }).ShouldNot(Equal(first.Version))
		} else {
			team.Await(Dataset, "data", "CopyOutOfService")
		}
		manager.Stop(syscall.SIGKILL)
		startManager()
		Expect(Fines(team.Verdict(query))).To(ConsistOf("acme " + offence + " 520"))
	},
	Entry("to force a new version", "InPlace", "nothing at all", "n\n5\n", "AuditRefused"),
	Entry("to force a new version that has the same rows", "InPlace", "nothing at all", "n\n1\n2\n3\n", "WrongAnswer"),
	Entry("and refuses the reload", "NewVersion", "CREATE TABLE", "", "AuditRefused"),
)

var _ = It("A long audit at the replica that does not lead has one owner, and contains nobody", long, func() {
	startManager("--leader-elect")
	ref := addReference("acme")
	team.PublishCensus(200, "acme")
	team.Open("terms", "alpha: 0", "acme")
	conn, err := pgx.Connect(ctx, team.URL(startManager("--leader-elect").GatewayAddress, "terms"))
	Expect(err).NotTo(HaveOccurred())
	defer conn.Close(ctx)
	Expect(conn.Exec(ctx, "SET spotcheck.verification = 'audit'")).Error().NotTo(HaveOccurred())

	var reads atomic.Int32
	release, answered := make(chan struct{}), make(chan error)
	ref.Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
		if strings.Contains(body, "spotcheck:audit") {
			reads.Add(1)
			<-release
		}
		return false
	})
	go func() { answered <- conn.QueryRow(ctx, highEarners).Scan(new(int)) }()
	Eventually(team.ContractStatus).WithArguments("terms").Should(HaveField("PendingAudits", HaveLen(1)))
	Consistently(func(g Gomega) {
		g.Expect(team.Condition(Provider, "acme", v1alpha1.ConditionContained)).To(BeZero())
		g.Expect(reads.Load()).To(BeNumerically("<=", 1))
	}, protocol.Lease+3*time.Second).Should(Succeed())
	Expect(team.Run("terms", highEarners).Verdict).To(Equal(v1alpha1.VerdictUnchecked))
	close(release)
	Eventually(answered).Should(Receive(Succeed()))
	expectExactBooks("terms")
})
