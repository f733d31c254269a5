package faults

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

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
		Eventually(files("contracts/NS/terms/journal/*")).Should(BeEmpty(), "start-up reads only the journal and one checkpoint")
		Expect(files("contracts/NS/terms/results/*")()).To(HaveLen(5))

		kubectl("", "delete", "penalties", "--all", "--wait=false")
		Eventually(team.Penalties).Should(resolutions)
		kubectl("", "delete", "oq,vc", "--all")
		Eventually(files("contracts/NS/terms/archive/*")).Should(BeEmpty())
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
