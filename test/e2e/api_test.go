package e2e

import (
	"context"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	kstatus "sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("The API", func() {
	const contract = "datasetRef: {name: d}, providerRefs: [{name: a}], price: 1, "

	DescribeTable("refuses at admission", func(kind, spec, message string) {
		Expect(team.TryApply(kind, "bad", spec)).To(MatchError(ContainSubstring(message)))
	},
		Entry(nil, Contract, contract+"fine: 5, alpha: 1.5", "spec.alpha"),
		Entry(nil, Contract, contract+"fine: -1", "spec.fine"),
		Entry(nil, Contract, contract+"fine: 1e300", "spec.fine"),
		Entry(nil, Contract, contract+"fine: 5, maxGain: 1.5", "maxGain cannot exceed price"),
		Entry(nil, Contract, contract+"fine: 5, falseAlarmRate: 0", "above 0"),
		Entry(nil, Contract, contract+"fine: 5, auditDeadline: 1d", "auditDeadline"),
		Entry(nil, Contract, contract+"fine: 5, auditDeadline: 9999999999h", "auditDeadline"),
		Entry(nil, Contract, contract+"fine: 5, sampleSize: 9999999999", "sampleSize"),
		// An API server of 1.34 lets a number overflow its int32 unless it has a maximum, and the manager could then list none of that kind.
		Entry(nil, Contract, contract+"fine: 5, suspendAfterPenalties: 9999999999", "suspendAfterPenalties"),
		Entry(nil, Contract, contract+"fine: 5, probation: {cleanChecks: 9999999999}", "cleanChecks"),
		Entry(nil, Contract, contract+"fine: 5, mode: CrossCheck", "at least two"),
		Entry(nil, Contract, contract+"fine: 5, auditorRef: {name: a}", "auditor cannot be"),
		Entry(nil, Contract, "providerRefs: [{name: a}], price: 1, fine: 5", "datasetRef is required"),
		Entry(nil, Query, "contractRef: {name: ../other}, sql: SELECT 1", "contractRef.name"),
		Entry(nil, Query, "contractRef: {name: c}, sql: SELECT 1, timeout: soon", "timeout"),
		Entry(nil, Query, "contractRef: {name: c}, sql: SELECT 1, ttlSecondsAfterFinished: 99999999999", "ttlSecondsAfterFinished"),
		Entry("SQL past the limit", Query, "contractRef: {name: c}, sql: "+strings.Repeat("x", 70000), "65536"),
		Entry(nil, Provider, "engine: HTTP, address: 'http://acme/', secretRef: {name: s}", "no scheme"),
		Entry(nil, Provider, "engine: PostgreSQL, address: acme, secretRef: {name: s}", "database is required"),
		Entry(nil, Dataset, "providerRefs: [{name: a}], tables: [{name: t, source: {}}]", "exactly one of"),
		Entry(nil, Dataset, "providerRefs: [{name: a}], tables: [{name: t, source: {path: a}}, {name: T, source: {path: b}}]", "more than case"),
	)

	It("converges on objects applied in reverse, each saying what it waits for", func() {
		name := team.Submit("terms", highEarners, audit)
		Expect(team.Await(Query, name, "ContractNotFound")).To(ContainSubstring("terms"))
		Expect(team.KStatus(Query, name)).To(Equal(kstatus.InProgressStatus))
		team.Sign("terms", "", "acme")
		Expect(team.Await(Query, name, "DatasetNotFound")).To(ContainSubstring("data"))

		team.Apply(Dataset, "data", Census("acme"))
		Expect(team.Await(Dataset, "data", "SourceNotFound")).To(ContainSubstring("census.csv"))
		Expect(team.KStatus(Dataset, "data")).To(Equal(kstatus.FailedStatus))
		Expect(team.Await(Query, name, "DatasetNotReady")).To(ContainSubstring("OutsourcedDataset data"))
		team.File("census.csv", Synthetic(500, 1))
		Expect(team.Await(Dataset, "data", "ProviderNotFound")).To(ContainSubstring("acme"))

		login := postgres.NewDatabase(GinkgoT(), "")
		team.AddProvider("acme", withPassword(login, "not-the-password"))
		Expect(team.Await(Provider, "acme", "AuthenticationFailed")).To(ContainSubstring("password authentication failed"))
		Expect(team.Await(Dataset, "data", "AuthenticationFailed")).To(ContainSubstring("acme"))
		team.Login("acme", login)

		Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictVerified))
		for kind, name := range map[string]string{Provider: "acme", Dataset: "data", Contract: "terms"} {
			Eventually(team.KStatus).WithArguments(kind, name).Should(Equal(kstatus.CurrentStatus))
		}
	})

	Describe("with a contract in force", func() {
		var ref *servers.Reference
		BeforeEach(func() {
			ref = addReference("acme")
			team.PublishCensus(100, "acme")
			team.Sign("terms", "", "acme")
		})

		It("fails SQL that cannot be judged, naming the cause, at no price", func() {
			for sql, why := range map[string]string{
				"SELECT sum(wage) FROM census":  `line 1, column 12: column "wage" does not exist`,
				"DROP TABLE census":             "DROP TABLE is not supported",
				"SELECT random() FROM census":   "function random is not supported",
				"SELECT * FROM read_csv('/a')":  "function read_csv in FROM is not supported",
				"SELECT * FROM pg_authid":       `table "pg_authid" is not in dataset data`,
				"SELECT count(*) FORM census x": "syntax error",
			} {
				s := team.Run("terms", sql)
				Expect(s.Verdict).To(Equal(v1alpha1.VerdictFailed))
				Expect(Why(s)).To(And(HavePrefix("InvalidSQL"), ContainSubstring(why)))
			}
			team.Run("terms", highEarners)
			Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Earned", "1")))
		})

		It("lets only a query's TTL be edited, and then deletes it", func() {
			name := team.Submit("terms", highEarners)
			finished := team.Verdict(name)
			for _, edit := range []string{"sql: SELECT 1", "verification: Audit", "contractRef: {name: other}", "timeout: 5m"} {
				Expect(team.Change(Query, name, "spec: {"+edit+"}")).To(MatchError(ContainSubstring("immutable")))
			}
			Expect(team.Change(Query, name, "spec: {ttlSecondsAfterFinished: 3600}")).To(Succeed())
			Eventually(team.KStatus).WithArguments(Query, name).Should(Equal(kstatus.CurrentStatus))
			Expect(team.Verdict(name).Result).To(Equal(finished.Result))

			Expect(team.Change(Query, name, "spec: {ttlSecondsAfterFinished: 0}")).To(Succeed())
			Eventually(func() error {
				return kube.Get(context.Background(), client.ObjectKey{Namespace: team.Namespace, Name: name}, &v1alpha1.OutsourcedQuery{})
			}).Should(MatchError(ContainSubstring("not found")))
			Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Earned", "1")))
		})

		It("holds queries while the contract is suspended", func() {
			team.Sign("terms", "suspend: true", "acme")
			team.Await(Contract, "terms", "Suspended")
			name := team.Submit("terms", highEarners)
			team.Await(Query, name, "Suspended")
			team.Sign("terms", "", "acme")
			Expect(team.Verdict(name).Result).NotTo(BeNil())
		})

		It("fails a query whose provider is away until the timeout, and picks up rotated credentials", func() {
			team.Login("acme", withPassword(ref.Config, "an-expired-token"))
			team.Await(Provider, "acme", "AuthenticationFailed")
			s := team.Run("terms", highEarners, shortTimeout)
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictFailed))
			Expect(Why(s)).To(MatchRegexp("^Timeout.*HTTP 401"))
			Expect(s.Payments).To(BeEmpty())

			team.Login("acme", ref.Config)
			Expect(team.Run("terms", highEarners).Result).NotTo(BeNil())
		})
	})
})
