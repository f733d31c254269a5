package e2e

import (
	"net/http"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

func hangUpOnAudits(_ http.ResponseWriter, _ *http.Request, body string) bool {
	if strings.Contains(body, "spotcheck:audit") {
		panic(http.ErrAbortHandler)
	}
	return false
}

var _ = Describe("A provider that answers and then stalls its audit", func() {
	var ref *servers.Reference
	BeforeEach(func() {
		ref = addReference("acme")
		addDatabase("other", postgres)
		team.PublishCensus(500, "acme", "other")
		ref.Intercept(hangUpOnAudits)
	})

	DescribeTable("is contained, and fined at the deadline", func(mode, fine string, providers ...string) {
		team.Sign("terms", shortDeadline+", mode: "+mode, providers...)
		name := team.Submit("terms", highEarners, audit)
		Expect(team.Await(Provider, "acme", "Contained")).To(ContainSubstring(name))
		s := team.Verdict(name)
		Expect(Fines(s)).To(ConsistOf("acme AuditRefused " + fine))
		Expect(s.CompletionTime.Sub(s.StartTime.Time)).To(BeNumerically(">=", 5*time.Second))
		team.Await(Provider, "acme", "Connected")
		verifyEvidence(true)
	},
		Entry(nil, "Sample", "520", "acme"),
		Entry(nil, "CrossCheckAudit", "500", "acme", "other"),
		Entry(nil, "CrossCheck", "500", "acme", "other"),
	)

	It("is fined too if it keeps the connection open and sends nothing", func() {
		ref.Intercept(func(_ http.ResponseWriter, r *http.Request, body string) bool {
			if strings.Contains(body, "spotcheck:audit") {
				<-r.Context().Done()
			}
			return r.Context().Err() != nil
		})
		team.Sign("terms", "auditDeadline: 1s", "acme")
		Expect(Fines(team.Run("terms", highEarners, audit))).To(ConsistOf("acme AuditRefused 520"))
	})

	It("gets no new queries, under any contract, and no fine if it comes back in time", func() {
		team.Sign("terms", "", "acme")
		team.Sign("shared", "alpha: 0", "acme", "other")
		stalled := team.Submit("terms", highEarners, audit)
		team.Await(Provider, "acme", "Contained")
		Expect(team.Condition(Provider, "acme", v1alpha1.ConditionContained).Status).To(BeEquivalentTo("True"))
		held := team.Submit("terms", highEarners)
		team.Await(Query, held, "ProviderContained")
		Expect(team.RunMany(20, "shared", highEarners)).To(HaveEach(HaveField("Provider", "other")))

		ref.Intercept(nil)
		Expect(team.Verdict(stalled).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(team.Verdict(held).Provider).To(Equal("acme"))
		Expect(team.Penalties()).To(BeEmpty())
	})

	It("is not fined while the owner's own Secret is wrong", func() {
		team.Sign("terms", shortDeadline, "acme")
		name := team.Submit("terms", highEarners, audit)
		team.Await(Provider, "acme", "Contained")
		team.Login("acme", withPassword(ref.Config, "a-mistyped-token"))
		Expect(team.Await(Query, name, "CheckBlocked")).To(ContainSubstring("never worked"))
		ref.Intercept(nil)
		Consistently(team.Penalties, pastTheDeadline).Should(BeEmpty())
		team.Login("acme", ref.Config)
		Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	It("is fined though its object is made again meanwhile", func() {
		team.Sign("terms", shortDeadline, "acme")
		name := team.Submit("terms", highEarners, audit)
		team.Await(Provider, "acme", "Contained")
		team.Remove(Provider, "acme")
		team.AddProvider("acme", ref.Config)
		Expect(Fines(team.Verdict(name))).To(ConsistOf("acme AuditRefused 520"))
	})

	It("is fined though the query and the contract are deleted meanwhile", func() {
		team.Sign("terms", shortDeadline, "acme")
		name := team.Submit("terms", highEarners, audit)
		team.Await(Provider, "acme", "Contained")
		team.Remove(Query, name)
		team.Remove(Contract, "terms")
		Eventually(team.Penalties).Should(ConsistOf(HaveField("Spec.QueryRef.Name", name)))
	})

})

var _ = Describe("A contract's opt-in sanctions", func() {
	var ref *servers.Reference
	BeforeEach(func() {
		ref = addReference("acme")
		team.PublishCensus(500, "acme")
	})

	It("check a new or just-fined provider until it has a clean streak", func() {
		team.Sign("terms", "alpha: 0, probation: {cleanChecks: 3}", "acme")
		for range 2 {
			Eventually(team.ContractStatus).WithArguments("terms").Should(HaveField("OnProbation", ConsistOf("acme")))
			for range 3 {
				Expect(team.Run("terms", highEarners).Check).To(HaveField("Trigger", v1alpha1.TriggerProbation))
			}
			Expect(team.Run("terms", highEarners).Verdict).To(Equal(v1alpha1.VerdictUnchecked))
			ref.Cheat("off-by-one")
			Expect(team.Run("terms", highEarners, audit).Verdict).To(Equal(v1alpha1.VerdictCheated))
			ref.Cheat()
		}
	})

	It("suspend a provider after so many penalties, until one is waived", func() {
		team.Sign("terms", "suspendAfterPenalties: 2", "acme")
		ref.Cheat("off-by-one")
		first, second := team.Run("terms", highEarners, audit).Penalties[0], team.Run("terms", highEarners, audit).Penalties[0]
		name := team.Submit("terms", highEarners)
		team.Await(Query, name, "ProviderSuspended")
		Eventually(team.ContractStatus).WithArguments("terms").Should(HaveField("SuspendedProviders", ConsistOf("acme")))

		ref.Cheat()
		Expect(team.Change(Penalty, first.Name, `spec: {amount: "1"}`)).To(MatchError(ContainSubstring("immutable")))
		Expect(team.Change(Penalty, first.Name, "spec: {resolution: Paid}")).To(Succeed())
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", And(HaveField("Fined", "1040"), HaveField("Outstanding", "520"))))
		Expect(team.Change(Penalty, second.Name, "spec: {resolution: Waived}")).To(Succeed())
		Expect(team.Verdict(name).Result).NotTo(BeNil())
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Outstanding", "0")))
	})
})
