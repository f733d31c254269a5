package faults

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("The books", func() {
	var (
		manager *cluster.Manager
		books   map[string]v1alpha1.Account
		fined   v1alpha1.OutsourcedQueryStatus
		ref     *servers.Reference
	)
	kubectl := func(stdin string, args ...string) string {
		return kube.MustKubectl(GinkgoT(), stdin, append([]string{"-n", team.Namespace}, args...)...)
	}
	files := func(part string) func() []string {
		return func() []string {
			found, _ := filepath.Glob(filepath.Join(folder, strings.ReplaceAll(part, "NS", team.Namespace)))
			return found
		}
	}
	begin := func(flags ...string) {
		manager, ref = startManager(flags...), addReference("acme")
		team.PublishCensus(3000, "acme")
		team.Apply(Contract, "terms", "datasetRef: {name: data}, price: 0.1, fine: 0.7, auditCost: 0.2, alpha: 0.5, "+Refs("acme"))
		team.RunMany(10, "terms", highEarners, "SELECT * FROM census")
		ref.Cheat("off-by-one")
		fined = team.Run("terms", highEarners, audit)
		Expect(team.Change(Penalty, team.Run("terms", highEarners, audit).Penalties[0].Name, "spec: {resolution: Paid}")).To(Succeed())
		Eventually(team.Ledger("terms")).
			Should(HaveKeyWithValue("acme", And(HaveField("Earned", "1"), HaveField("Fined", "1.8"), HaveField("Outstanding", "0.9"))))
		books = team.Ledger("terms")()
	}
	resolutions := ConsistOf(HaveField("Spec.Resolution", v1alpha1.ResolutionOpen), HaveField("Spec.Resolution", v1alpha1.ResolutionPaid))

	It("survive deleted queries, deleted Penalties and a contract made again, and are compacted and collected", func() {
		begin("--retention=1s")
		Eventually(files("contracts/NS/terms/journal/*.*")).Should(BeEmpty(), "start-up reads only the journal and one checkpoint")
		Expect(files("contracts/NS/terms/results/*")()).To(HaveLen(5))

		kubectl("", "delete", "penalties", "--all", "--wait=false")
		Eventually(team.Penalties).Should(resolutions)
		kubectl("", "delete", "oq,vc", "--all")
		Eventually(files("contracts/NS/terms/segments/*")).Should(BeEmpty())
		Eventually(files("contracts/NS/terms/results/*")).Should(BeEmpty())
		Expect(files("evidence/NS/*")()).To(HaveLen(2))

		manager.Stop(syscall.SIGKILL)
		manager.Start(GinkgoT())
		team.Sign("terms", "", "acme")
		Eventually(team.Ledger("terms")).Should(Equal(books))

		By("leaving nothing to block a namespace's deletion")
		Expect(kubectl("", "get", "spotcheck,secrets", "-o=jsonpath={..finalizers}")).To(BeEmpty())
		kubectl("", "delete", "vc,ods", "--all")
		kubectl("", "delete", "penalties", "--all")
		Eventually(files("datasets/NS/*")).Should(BeEmpty())
		Expect(team.Penalties()).To(BeEmpty())
	})

	It("drop the oldest records of unchecked gateway queries past the budget, and say so", func() {
		const queries = 12
		manager = startManager("--gateway-records-size=200Ki")
		addReference("acme")
		team.PublishCensus(3000, "acme")
		team.Open("terms", "alpha: 0", "acme")
		conn, err := pgx.Connect(ctx, team.URL(manager.GatewayAddress, "terms"))
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(conn.Close, ctx)
		for range queries {
			Expect(conn.PgConn().Exec(ctx, "SELECT age, rpincome, rpincome + 1 FROM census").Close()).To(Succeed())
		}
		var dropped int64
		Eventually(func(g Gomega) {
			var stored int64
			answers := files("contracts/NS/terms/results/*/*")()
			for _, path := range answers {
				size, _ := strconv.ParseInt(filepath.Ext(path)[1:], 10, 64)
				stored += size
			}
			dropped = team.ContractStatus("terms").Books.Dropped
			g.Expect(stored).To(And(BeNumerically(">", 0), BeNumerically("<=", 200<<10)))
			g.Expect(answers).To(HaveLen(queries - int(dropped)))
			g.Expect(recorded("terms")).To(HaveLen(len(answers)))
		}).Should(Succeed())
		Expect(team.Ledger("terms")()).To(HaveKeyWithValue("acme", HaveField("Earned", strconv.Itoa(queries))))

		said, err := kube.Command(kube.KubectlPath(), "spotcheck", "unchecked", "terms", "--audit", "-n", team.Namespace).CombinedOutput()
		Expect(err).NotTo(HaveOccurred(), "%s", said)
		Expect(string(said)).To(ContainSubstring("The records of %d unchecked gateway queries, up to ", dropped))
		Expect(kubectl("", "get", "auditrequests", "-o=jsonpath={..tally.dropped} {..tally.verified}")).
			To(Equal(fmt.Sprint(dropped, queries-dropped)))
	})

	It("come back from a backup that has no status, no UIDs and no source file, without running anything again", func() {
		begin()
		manager.Stop(syscall.SIGTERM)
		backup, copied := kubectl("", "get", "spotcheck,secrets", "-o=yaml"), filepath.Join(servers.TempDir(GinkgoT()), "store")
		Expect(os.CopyFS(copied, os.DirFS(folder))).To(Succeed())
		kubectl("", "delete", "spotcheck,secrets", "--all")
		Expect(os.RemoveAll(folder)).To(Succeed())
		Expect(os.Remove(team.Path("census.csv"))).To(Succeed())

		ref.Cheat()
		kube.Store = "file://" + copied
		kubectl(kubectl(backup, "annotate", "--local", "-f", "-", v1alpha1.RestoredAnnotation+"=true", "-o=yaml"), "create", "-f", "-")
		startManager()
		restored := team.Verdict("q11")
		Expect(restored.Penalties).To(Equal(fined.Penalties))
		Expect(restored.CompletionTime).To(Equal(fined.CompletionTime))
		for i := range 12 {
			team.Verdict("q" + strconv.Itoa(i+1))
		}
		Eventually(team.Ledger("terms")).Should(Equal(books))
		Expect(team.Penalties()).To(resolutions)
		Expect(team.Run("terms", highEarners, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))

		By("while a query that is merely made again is a new one")
		team.Remove(Query, "q11")
		team.Apply(Query, "q11", "contractRef: {name: terms}, verification: Audit, sql: "+strconv.Quote(highEarners))
		Expect(team.Verdict("q11").Verdict).To(Equal(v1alpha1.VerdictVerified))
	})
})

var _ = Describe("Replicas", func() {
	BeforeEach(func() { addReference("acme") })
	servedBy := func(m *cluster.Manager) OmegaMatcher {
		return HaveField("Result.URL", ContainSubstring(m.ResultsAddress))
	}

	It("take turns under leader election", func() {
		leader := startManager("--leader-elect")
		team.PublishCensus(100, "acme")
		team.Sign("terms", "", "acme")
		standby := startManager("--leader-elect")
		Expect(team.RunMany(10, "terms", highEarners)).To(HaveEach(servedBy(leader)))
		leader.Stop(syscall.SIGTERM)
		Expect(team.RunMany(10, "terms", highEarners)).To(HaveEach(servedBy(standby)))
		expectExactBooks("terms")
	})

	It("share contracts out by label, over one S3 store", func() {
		const label = "spotcheck.dev/shard"
		GinkgoT().Setenv("AWS_ACCESS_KEY_ID", "test")
		GinkgoT().Setenv("AWS_SECRET_ACCESS_KEY", "test")
		kube.Store = servers.NewS3(GinkgoT()).StoreURL()
		main := startManager("--leader-elect", "--watch-label-selector", "!"+label)
		shard := startManager("--leader-elect", "--watch-label-selector", label+"=one")
		team.PublishCensus(100, "acme")
		terms := "datasetRef: {name: data}, price: 1, fine: 9, alpha: 0.5, " + Refs("acme")
		team.Apply(Contract, "plain", terms)
		team.Apply(Contract, "labelled", terms, label, "one")
		team.Await(Contract, "plain", "Active")
		team.Await(Contract, "labelled", "Active")
		Expect(team.RunMany(10, "plain", highEarners)).To(HaveEach(servedBy(main)))
		Expect(team.RunMany(10, "labelled", highEarners)).To(HaveEach(servedBy(shard)))

		By("and a contract takes its books to another shard")
		team.Apply(Contract, "plain", terms+", currency: ''", label, "one")
		team.Await(Contract, "plain", "Active")
		Expect(team.RunMany(10, "plain", highEarners)).To(HaveEach(servedBy(shard)))
		expectExactBooks("plain", "labelled")
	})
})
