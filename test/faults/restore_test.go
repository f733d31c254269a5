package faults

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	kstatus "sigs.k8s.io/cli-utils/pkg/kstatus/status"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// noQueryStatuses makes the API server refuse to write the statuses of one namespace's queries.
const noQueryStatuses = `
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata: {name: NAMESPACE}
spec:
  matchConstraints:
    resourceRules: [{apiGroups: [spotcheck.dev], apiVersions: ["*"], operations: [UPDATE], resources: [outsourcedqueries/status]}]
  validations: [{expression: "request.namespace != 'NAMESPACE'"}]
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata: {name: NAMESPACE}
spec: {policyName: NAMESPACE, validationActions: [Deny]}
`

var _ = Describe("A restore", func() {
	var manager *cluster.Manager
	kubectl := func(stdin string, args ...string) string {
		GinkgoHelper()
		return kube.MustKubectl(GinkgoT(), stdin, append([]string{"-n", team.Namespace}, args...)...)
	}
	objects := func() string { return kubectl("", "get", "secrets,qp,ods,vc,oq,pen", "-o=yaml") }
	snapshot := func() string {
		manager.Stop(syscall.SIGTERM)
		copied := filepath.Join(servers.TempDir(GinkgoT()), "store")
		Expect(os.CopyFS(copied, os.DirFS(folder))).To(Succeed())
		manager.Start(GinkgoT())
		return copied
	}
	// restore starts a manager on another store and, if any are given, on other objects.
	restore := func(store, objects string) {
		manager.Stop(syscall.SIGTERM)
		if objects != "" {
			kubectl("", "delete", "secrets,qp,ods,vc,oq,pen", "--all")
			kubectl(kubectl(objects, "annotate", "--local", "-f", "-", v1alpha1.RestoredAnnotation+"=true", "-o=yaml"), "create", "-f", "-")
		}
		kube.Store = "file://" + store
		manager = startManager()
	}
	accept := func() {
		GinkgoHelper()
		command := regexp.MustCompile(`kubectl (annotate .*)$`).FindStringSubmatch(team.Await(Contract, "terms", "StoreChanged"))
		kube.MustKubectl(GinkgoT(), "", strings.Fields(command[1])...)
	}
	BeforeEach(func() { manager = startManager() })

	Describe("of a store that holds an unfinished audit, whose tables have since been dropped,", func() {
		var store, backup, query string
		BeforeEach(func() {
			postgres := servers.PostgreSQL(GinkgoT())
			proxy, login := servers.NewProxy(GinkgoT(), postgres.Config.Address), postgres.Config
			login.Address, login.TLS = proxy.Address, provider.Disable
			team.AddProvider("acme", login)
			table := team.PublishCensus(200, "acme")
			team.Sign("terms", "auditDeadline: 10s", "acme")
			proxy.CutOn("spotcheck:audit")
			query = team.Submit("terms", highEarners, audit)
			team.Await(Provider, "acme", "Contained")
			backup, store = objects(), snapshot()
			proxy.Intercept(nil)
			Expect(team.Verdict(query).Verdict).To(Equal(v1alpha1.VerdictVerified))
			Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Earned", "1")))

			team.File("census.csv", Synthetic(300, 2))
			Expect(team.Change(Dataset, "data", "metadata: {annotations: {spotcheck.dev/reload: again}}")).To(Succeed())
			Eventually(func() string { return postgres.Exec(GinkgoT(), "postgres", "SELECT to_regclass('"+table+"')") }).Should(BeEmpty())
		})

		It("stalls the contract, and once accepted neither fines nor pays again", func() {
			restore(store, "")
			team.Await(Contract, "terms", "StoreChanged")
			Consistently(team.Penalties, 11*time.Second).Should(BeEmpty())
			accept()
			Expect(team.Run("terms", highEarners, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
			Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", And(HaveField("Earned", "2"), HaveField("AtStake", "0"))))
			Expect(team.Penalties()).To(BeEmpty())
		})

		It("with the objects of the same age, keeps the clock stopped", func() {
			restore(store, backup)
			team.Await(Query, query, "CheckBlocked")
			Consistently(team.Penalties, 11*time.Second).Should(BeEmpty())
			Expect(team.Ledger("terms")()).To(HaveKeyWithValue("acme", HaveField("AtStake", "520")))
		})
	})

	It("of a store that lacks an answer, which was charged before its query showed a verdict, does not charge it again", func() {
		addReference("acme")
		team.PublishCensus(200, "acme")
		team.Sign("terms", "alpha: 0", "acme")
		first := team.Submit("terms", highEarners)
		team.Verdict(first)
		early, policy := snapshot(), strings.ReplaceAll(noQueryStatuses, "NAMESPACE", team.Namespace)
		kubectl(policy, "apply", "-f", "-")
		Eventually(func() error {
			_, err := kube.Kubectl("", "-n", team.Namespace, "patch", "oq", first, "--subresource=status", "--type=merge", "--dry-run=server",
				"-p", `{"status": {"provider": "other"}}`)
			return err
		}).Should(MatchError(ContainSubstring("denied")))
		unshown := team.Submit("terms", highEarners)
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Earned", "2")))

		restore(early, "")
		kubectl(policy, "delete", "-f", "-")
		accept()
		team.Verdict(unshown)
		team.Run("terms", highEarners, audit)
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Audited", int64(1))))
		Expect(team.Ledger("terms")()).To(HaveKeyWithValue("acme", HaveField("Earned", "3")))
	})

	Describe("after two fines, one of them paid, and a suspension", func() {
		var (
			early, beforePayment string
			books                map[string]v1alpha1.Account
		)
		resolutions := ConsistOf(HaveField("Spec.Resolution", v1alpha1.ResolutionOpen), HaveField("Spec.Resolution", v1alpha1.ResolutionPaid))
		BeforeEach(func() {
			ref := addReference("acme")
			team.PublishCensus(200, "acme")
			team.Sign("terms", "alpha: 0, suspendAfterPenalties: 2", "acme")
			team.Run("terms", highEarners)
			early = snapshot()
			team.Run("terms", highEarners)
			ref.Cheat("off-by-one")
			team.Run("terms", highEarners, audit)
			paid := team.Run("terms", highEarners, audit).Penalties[0].Name
			beforePayment = objects()
			Expect(team.Change(Penalty, paid, "spec: {resolution: Paid}")).To(Succeed())
			Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", And(HaveField("Fined", "1040"), HaveField("Payable", "-518"))))
			books = team.Ledger("terms")()
		})

		It("of objects from before the payment does not reopen the fine, though a person still can", func() {
			restore(snapshot(), beforePayment)
			Eventually(team.Penalties).Should(resolutions)
			Eventually(team.Ledger("terms")).Should(Equal(books))
			for _, p := range team.Penalties() {
				Expect(team.Change(Penalty, p.Name, "spec: {resolution: Open}")).To(Succeed())
			}
			Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Outstanding", "1040")))
		})

		DescribeTable("keeps the ledger and the suspension", func(other func() string, problem string) {
			store := other()
			restore(store, "")
			Expect(team.Await(Contract, "terms", "StoreChanged")).To(ContainSubstring(problem))
			Expect(team.KStatus(Contract, "terms")).To(Equal(kstatus.FailedStatus))
			Expect(team.Ledger("terms")()).To(Equal(books))
			waiting := team.Submit("terms", highEarners)
			team.Await(Query, waiting, "StoreChanged")

			By("going on by itself once the right store is back")
			restore(folder, "")
			team.Await(Query, waiting, "ProviderSuspended")

			By("and on the other store once that is accepted")
			restore(store, "")
			accept()
			team.Await(Contract, "terms", "ProvidersUnavailable")
			team.Await(Query, waiting, "ProviderSuspended")
			Expect(team.Ledger("terms")()).To(Equal(books))
			Expect(team.ContractStatus("terms").Periods[0].Accounts).To(ConsistOf(books["acme"]))
			Expect(team.Penalties()).To(resolutions)

			By("which excuses no later change")
			restore(servers.TempDir(GinkgoT()), "")
			team.Await(Contract, "terms", "StoreChanged")
		},
			Entry("with an empty store", func() string { return servers.TempDir(GinkgoT()) }, "the manager now has store"),
			Entry("with an older store", func() string { return early }, "holds them only up to 2"),
		)
	})
})

var _ = It("A manager that dies during an attempt at an audit contains the provider when it comes back", func() {
	manager, ref := startManager(), addReference("acme")
	team.PublishCensus(200, "acme")
	team.Sign("terms", "", "acme")
	var attempts atomic.Int32
	ref.Intercept(func(_ http.ResponseWriter, r *http.Request, body string) bool {
		if strings.Contains(body, "spotcheck:audit") {
			attempts.Add(1)
			<-r.Context().Done()
		}
		return r.Context().Err() != nil
	})
	team.Submit("terms", highEarners, audit)
	Eventually(attempts.Load).ShouldNot(BeZero())
	manager.Stop(syscall.SIGKILL)
	manager.Start(GinkgoT())
	Expect(team.Await(Provider, "acme", "Contained")).To(ContainSubstring("the manager stopped in the middle of an attempt"))
	Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("AtStake", "520")))
})

var _ = It("A bucket that hangs, or lists out of order, leaves the books exact", func() {
	s3 := servers.NewS3(GinkgoT())
	s3.Unsorted.Store(true)
	GinkgoT().Setenv("AWS_ACCESS_KEY_ID", "test")
	GinkgoT().Setenv("AWS_SECRET_ACCESS_KEY", "test")
	kube.Store = s3.StoreURL() + "&timeout=2s"
	manager := startManager()
	addReference("acme")
	team.PublishCensus(200, "acme")
	team.Sign("terms", "alpha: 0.5", "acme")
	ready := func() int {
		status, _ := Fetch("http://" + manager.ProbeAddress + "/readyz")
		return status
	}
	for round := range 4 {
		team.Run("terms", highEarners)
		time.Sleep(time.Second) // so that each answer has a checkpoint of its own
		if round == 1 {
			s3.Hanging.Store(true)
			Expect(team.Await(Contract, "terms", "StoreUnavailable")).To(ContainSubstring("did not reply within 2s"))
			Expect(ready()).NotTo(Equal(http.StatusOK))
			s3.Hanging.Store(false)
		}
	}
	Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Answered", int64(4))))
	expectExactBooks("terms")
	Expect(ready()).To(Equal(http.StatusOK))
})
