package e2e

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/types"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// proxied is a provider whose statements can be read, and interfered with, on their way.
type proxied struct {
	*servers.Proxy
	login provider.Config
	exec  func(sql string) string
}

func addProxiedAcme(server *servers.Database) proxied {
	login := server.NewDatabase(GinkgoT(), "")
	proxy := servers.NewProxy(GinkgoT(), login.Address)
	login.Address, login.TLS = proxy.Address, provider.Disable
	team.AddProvider("acme", login)
	return proxied{proxy, login, func(sql string) string {
		GinkgoHelper()
		return server.Exec(GinkgoT(), login.Database, sql)
	}}
}

func haveBalance(provider, atStake, payable string) types.GomegaMatcher {
	return HaveKeyWithValue(provider, And(HaveField("AtStake", atStake), HaveField("Payable", payable)))
}

func deterrence() string {
	c := team.Condition(Contract, "terms", v1alpha1.ConditionDeterrent)
	return string(c.Status) + " " + c.Reason
}

// expectStillOwed checks that a query stays open, and nobody is fined, until shortTimeout and shortDeadline have both passed.
func expectStillOwed(query string) {
	GinkgoHelper()
	Consistently(func(g Gomega) {
		g.Expect(team.Condition(Query, query, v1alpha1.ConditionComplete)).To(BeZero())
		g.Expect(team.Penalties()).To(BeEmpty())
	}, pastTheDeadline).Should(Succeed())
}

var _ = Describe("A cheat that has earned 3, and stalls the audit of a wrong answer", func() {
	var (
		acme  proxied
		query string
	)
	BeforeEach(func() {
		acme = addProxiedAcme(postgres)
		table := team.PublishCensus(500, "acme")
		team.Sign("terms", "alpha: 0, "+shortDeadline, "acme")
		team.RunMany(3, "terms", totalIncome)
		team.Sign("terms", "alpha: 0.05, "+shortDeadline, "acme")
		acme.exec("UPDATE " + table + " SET rpincome = rpincome + 1")
		acme.CutOn("spotcheck:audit")
		query = team.Submit("terms", totalIncome, audit, shortTimeout)
		team.Await(Provider, "acme", "Contained")
		acme.exec("UPDATE " + table + " SET rpincome = rpincome - 1")
	})

	DescribeTable("still owes it, with its fine at stake, when the owner", func(mistake func()) {
		mistake()
		team.Await(Query, query, "CheckBlocked")
		expectStillOwed(query)
		Expect(team.Ledger("terms")()).To(haveBalance("acme", "520", "-517"))
		Expect(deterrence()).To(Equal("Unknown ClockStopped"))
		Expect(printed("ledger", "--total")).To(MatchRegexp(`ATSTAKE +PAYABLE.*\n.* 520 +-517 `))

		team.AddProvider("acme", acme.login)
		Expect(team.Condition(Provider, "acme", v1alpha1.ConditionReady).Status).NotTo(BeEquivalentTo("True"))
		Expect(Fines(team.Verdict(query))).To(ConsistOf("acme AuditRefused 520"))
		Eventually(team.Ledger("terms")).Should(haveBalance("acme", "0", "-517"))
		Expect(deterrence()).To(Equal("True Deters"))
	},
		Entry("edits the Secret", func() { team.Login("acme", withPassword(acme.login, "a-mistyped-password")) }),
		Entry("edits the address", func() {
			Expect(team.Change(Provider, "acme", fmt.Sprintf("spec: {address: %q}", servers.FreeAddress(GinkgoT())))).To(Succeed())
		}),
		Entry("deletes the QueryProvider", func() { team.Remove(Provider, "acme") }),
	)

	It("is let off only by a waiver, which is recorded", func() {
		team.Remove("Secret", "data-spotcheck-key")
		team.Remove("Secret", "acme")
		Eventually(deterrence).Should(Equal("Unknown ClockStopped"))
		_, stderr, code := plugin("waive", "terms", "another", "--reason", "a typo")
		Expect(stderr).To(ContainSubstring(`no pending audit of "another"`))
		Expect(code).To(Equal(1))
		id := team.ContractStatus("terms").PendingAudits[0].ID

		Expect(printed("waive", "terms", query, "--reason", "the key is lost")).To(ContainSubstring("the key is lost"))
		s := team.Verdict(query)
		Expect(Why(s)).To(MatchRegexp("^Inconclusive: The audit was waived by AuditWaiver terms-.*the key is lost"))
		Expect(s.Result).To(BeNil())
		Eventually(team.Ledger("terms")).Should(And(haveBalance("acme", "0", "3"), HaveKeyWithValue("acme", HaveField("Held", "1"))))
		Expect(deterrence()).To(Equal("Unknown InconclusiveChecks"))
		team.Await(Provider, "acme", "SecretNotFound")

		team.Apply("AuditWaiver", "stray", "contractRef: {name: terms}, reason: none, audit: "+id+"0")
		team.Await("AuditWaiver", "stray", "AuditNotFound")
	})
})

var _ = Describe("A provider", func() {
	It("that floods an audit with ParameterStatus messages is cut off, contained and fined", func() {
		acme := addProxiedAcme(postgres)
		team.PublishCensus(500, "acme")
		team.Sign("terms", "auditDeadline: 1s", "acme")
		const most = 64 << 20
		acme.Intercept(func(sent string, client net.Conn) bool {
			for n := 0; strings.Contains(sent, "spotcheck:audit"); n += 1000 {
				message, _ := (&pgproto3.ParameterStatus{Name: fmt.Sprint(n), Value: string(bytes.Repeat([]byte("x"), 1000))}).Encode(nil)
				if _, err := client.Write(message); err != nil || n > most {
					return false
				}
			}
			return true
		})
		s := team.Run("terms", totalIncome, audit)
		Expect(Fines(s)).To(ConsistOf("acme AuditRefused 520"))
		Expect(Why(s)).To(ContainSubstring("floods the connection"))
	})

	It("has it counted when it withholds its rows, or fails a query that another then answers", func() {
		picky := addReference("picky")
		addReference("willing")
		team.PublishCensus(500, "picky", "willing")
		picky.Intercept(func(w http.ResponseWriter, _ *http.Request, body string) bool {
			dislikes := strings.Contains(body, "sum(") || strings.Contains(body, "spotcheck:audit") && strings.Contains(body, "spotcheck_mac")
			if dislikes {
				http.Error(w, "not today", http.StatusBadRequest)
			}
			return dislikes
		})
		team.Sign("alone", "auditFloor: 0", "picky")
		Expect(team.Run("alone", "SELECT sex FROM census WHERE age > 80", check).Audit).To(HaveField("Method", v1alpha1.MethodFull))
		Expect(team.Run("alone", totalIncome).Verdict).To(Equal(v1alpha1.VerdictFailed))
		Eventually(team.Ledger("alone")).Should(HaveKeyWithValue("picky", And(HaveField("Withheld", int64(1)), HaveField("Failed", int64(1)))))
		Expect(printed("ledger", "alone")).To(MatchRegexp(`FAILED +WITHHELD .*\n.* 1 +1 +0 +0 +0 +20\n`))

		team.Sign("both", "mode: CrossCheckAudit, alpha: 1", "picky", "willing")
		Expect(team.RunMany(4, "both", totalIncome)).To(HaveEach(HaveField("Provider", "willing")))
		Eventually(team.Ledger("both")).Should(HaveKeyWithValue("picky", And(HaveField("Answered", int64(0)), HaveField("Failed", int64(4)))))
	})
})

var _ = Describe("A contract with no money", func() {
	var ref *servers.Reference
	BeforeEach(func() {
		ref = addReference("acme")
		team.PublishCensus(500, "acme")
	})
	sign := func(terms string) error {
		return team.TryApply(Contract, "terms", "datasetRef: {name: data}, "+Refs("acme")+", "+terms)
	}

	It("needs an alpha, reports wrong answers, and says that it does not deter", func() {
		Expect(sign("")).To(MatchError(ContainSubstring("only watches, and needs an alpha")))
		Expect(sign("alpha: 1, auditFloor: 1")).To(Succeed())
		Eventually(deterrence).Should(Equal("False OnlyWatches"))
		ref.Cheat("off-by-one")
		Expect(Fines(team.Run("terms", highEarners))).To(ConsistOf("acme WrongAnswer 0"))
		verifyEvidence(true)
	})

	It("checks every answer, and claims nothing, where a price of 0 hides what cheating saves", func() {
		Expect(sign("price: 0, fine: 500")).To(Succeed())
		Eventually(deterrence).Should(Equal("Unknown GainUnknown"))
		Expect(team.ContractStatus("terms").Deterrence.Alpha).To(Equal("1"))
		Expect(sign("price: 0, fine: 500, maxGain: 1")).To(Succeed())
		Eventually(deterrence).Should(Equal("True Deters"))
		Expect(team.ContractStatus("terms").Deterrence.Alpha).To(Equal("0.02"))
	})
})
