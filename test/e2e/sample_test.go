package e2e

import (
	"fmt"
	"os"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("A Sample contract", func() {
	It("verifies the paper's queries on the census file", large, func() {
		if cases.Census() == "" {
			Skip(cases.NoCensus)
		}
		census, err := os.ReadFile(cases.Census())
		Expect(err).NotTo(HaveOccurred())
		team.File("census.csv", census)
		addDatabase("acme", postgres)
		table := team.Publish(Census("acme")).Status.Tables[0]
		Expect(table.Rows).To(BeEquivalentTo(50000))
		Expect(table.Columns).To(HaveLen(126))
		team.Sign("terms", "alpha: 0.05", "acme")

		for i, c := range cases.Paper().Cases {
			s := team.Run("terms", c.SQL, audit)
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(s))
			Expect(cases.Same(Rows(s), c.Rows)).To(BeTrue(), "%s gave %v", c.SQL, Rows(s))
			Expect(s.Audit).To(Equal(&v1alpha1.Audit{Trigger: "Requested", Method: "Full", Rows: 50000, Cached: i > 0 && s.Audit.Cached}))
		}
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", v1alpha1.Account{
			Provider: "acme", Answered: 8, Checked: 8, Audited: 8, Earned: "8", Held: "0", Fined: "0", Outstanding: "0", AtStake: "0", Payable: "8",
			Disputed: "0", Paid: "0", Waived: "0", AuditCost: "160",
		}))
	})

	DescribeTable("fines a provider whose table was tampered with", func(tampering, reason, message string) {
		psql := addDatabase("acme", postgres)
		table := team.PublishCensus(20000, "acme")
		team.Sign("terms", "alpha: 0.05", "acme")
		psql(fmt.Sprintf(tampering, table))

		s := team.Run("terms", totalIncome, audit)
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictCheated))
		Expect(Fines(s)).To(ConsistOf("acme " + reason + " 520"))
		Expect(Why(s)).To(ContainSubstring(message))
		Expect(s.Result).To(BeNil(), "no copy is left to find the right answer from")
		Expect(team.Penalties()).
			To(ConsistOf(HaveField("Spec", And(HaveField("Amount", "520"), HaveField("Resolution", v1alpha1.ResolutionOpen)))))
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", v1alpha1.Account{
			Provider: "acme", Answered: 1, Checked: 1, Audited: 1, Penalties: 1, Earned: "0", Held: "0", Fined: "520", Outstanding: "520",
			AtStake: "0", Payable: "-520",
			Disputed: "0", Paid: "0", Waived: "0", AuditCost: "20",
		}))
	},
		Entry("changed", "UPDATE %s SET rpincome = rpincome + 1 WHERE spotcheck_id = 9000",
			"ForgedRows", `rows 8193 to 16384: column "rpincome"`),
		Entry("deleted", "DELETE FROM %s WHERE spotcheck_id = 77", "MissingRows", "row 77: missing"),
		Entry("cut short", "DELETE FROM %s WHERE spotcheck_id > 19990", "MissingRows", "rows 19991 to 20000"),
		Entry("duplicated", "INSERT INTO %[1]s SELECT * FROM %[1]s WHERE spotcheck_id = 8192", "ForgedRows", "row 8192: it came twice"),
		Entry("added", "INSERT INTO %s (age, rpincome, spotcheck_id) VALUES (40, 5, 20001)", "ForgedRows", "row 20001"),
		Entry("added with no id", "INSERT INTO %s (age, rpincome) VALUES (40, 5)", "ForgedRows", "not one of those asked for"),
	)

	It("convicts an answer that is off by one, and delivers the right one", func() {
		ref := addReference("acme")
		team.PublishCensus(5000, "acme")
		team.Sign("terms", "alpha: 0.05", "acme")
		right := team.Run("terms", highEarners, audit)

		ref.Cheat("off-by-one")
		s := team.Run("terms", highEarners, audit)
		Expect(Fines(s)).To(ConsistOf("acme WrongAnswer 520"))
		Expect(Rows(s)).To(Equal(Rows(right)))
		Expect(s.Check.Estimates[0].Claim).To(Equal(fmt.Sprint(Rows(right)[0][0].Int64() + 1)))

		By("printing what happened")
		Expect(kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "get", "oq")).
			To(MatchRegexp(`q2 +terms +Cheated +acme +%s +520`, right.Result.Summary))
		Eventually(func() string {
			return kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "events", "--types=Warning")
		}).Should(ContainSubstring("acme is fined"))
	})

	DescribeTable("catches the reference provider's cheating", func(strategy, sql, reason string) {
		ref := addReference("acme")
		team.PublishCensus(5000, "acme")
		team.Sign("terms", "alpha: 1, auditFloor: 1", "acme")
		ref.Cheat(strategy)
		Expect(Fines(team.Run("terms", sql))).To(ConsistOf("acme " + reason + " 520"))
	},
		Entry(nil, "sample-100", totalIncome, "WrongAnswer"),
		Entry(nil, "laplace", "SELECT avg(rpincome) FROM census", "WrongAnswer"),
		Entry(nil, "drop-rows", totalIncome, "MissingRows"),
		Entry(nil, "forge-rows", totalIncome, "ForgedRows"),
	)

	It("checks a share alpha of answers, and never fines an honest provider though every check goes to audit", func() {
		addDatabase("acme", postgres)
		team.PublishCensus(5000, "acme")
		team.Sign("terms", "alpha: 0.2, epsilon: 0.000000001, auditFloor: 0", "acme")

		var checked int64
		for _, s := range team.RunMany(400, "terms", totalIncome) {
			if *s.Checked {
				checked++
				Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified))
			} else {
				Expect(s.Verdict).To(Equal(v1alpha1.VerdictUnchecked))
			}
		}
		Expect(checked).To(BeNumerically("~", 80, 42))
		Expect(team.Penalties()).To(BeEmpty())
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", v1alpha1.Account{
			Provider: "acme", Answered: 400, Checked: checked, Audited: checked, Earned: "400", Held: "0", Fined: "0", Outstanding: "0",
			AtStake: "0", Payable: "400",
			Disputed: "0", Paid: "0", Waived: "0", AuditCost: fmt.Sprint(20 * checked),
		}))
	})

	Describe("with no audit floor", func() {
		var psql func(string) string
		var table string
		BeforeEach(func() {
			psql = addDatabase("acme", postgres)
			table = team.PublishCensus(20000, "acme")
			team.Sign("terms", "alpha: 1, auditFloor: 0, falseAlarmRate: 0.000000001", "acme")
		})

		It("finds honest answers of every kind plausible, and explains why", func() {
			for _, sql := range []string{
				highEarners, totalIncome,
				"SELECT avg(age), variance(age), stddev_pop(rpincome), min(age), max(rpincome) FROM census",
				"SELECT sex, marital, count(*), sum(rpincome::float8), max(age) FILTER (WHERE race = 2) FROM census GROUP BY 1, 2 ORDER BY 1, 2",
				"SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY rpincome), percentile_disc(0.9) WITHIN GROUP (ORDER BY age) FROM census",
				"SELECT count(*), sum(age), avg(age), min(age) FROM census WHERE age > 200",
				"SELECT age, rpincome + 1 FROM census WHERE rpincome > 100000 ORDER BY age",
			} {
				s := team.Run("terms", sql)
				Expect(s.Verdict).To(Equal(v1alpha1.VerdictPlausible), "%s: %s", sql, Why(s))
				Expect(s.Check.SampleSize).To(BeEquivalentTo(10000))
			}
			e := team.Run("terms", highEarners).Check.Estimates[0]
			number := func(text string) (x float64) {
				_, err := fmt.Sscan(text, &x)
				Expect(err).NotTo(HaveOccurred())
				return x
			}
			Expect([]float64{number(e.Claim), number(e.Estimate)}).
				To(HaveEach(And(BeNumerically(">", number(e.Low)), BeNumerically("<", number(e.High)))))
		})

		It("audits what no sample can estimate, and says so", func() {
			s := team.Run("terms", "SELECT count(DISTINCT age) FROM census")
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified))
			Expect(s.Check.Method).To(Equal(v1alpha1.MethodNone))
			Expect(Why(s)).To(ContainSubstring("no sample can estimate"))
		})

		DescribeTable("flags, and then proves", func(tampering, sql, problem string) {
			psql(fmt.Sprintf(tampering, table))
			s := team.Run("terms", sql)
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictCheated), Why(s))
			Expect(s.Check.Problem).To(ContainSubstring(problem))
		},
			Entry("a count far off", "DELETE FROM %s WHERE spotcheck_id %% 2 = 0", highEarners, "the sample says about"),
			Entry("a missing group", "DELETE FROM %s WHERE marital = 2",
				"SELECT marital, count(*) FROM census GROUP BY 1", "group (2) is in the sample"),
			Entry("a max that the sample beats", "DELETE FROM %s WHERE age > 80", "SELECT max(age) FROM census", "max is given as 80"),
			Entry("a max that no signed row attains", "UPDATE %s SET age = 150 WHERE spotcheck_id = 5",
				"SELECT max(age) FROM census", "row 5: it fails its MAC"),
			Entry("a shifted median", "UPDATE %s SET age = age + 10",
				"SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY age) FROM census", "the sample says"),
			Entry("a selection with rows left out", "DELETE FROM %s WHERE age = 88",
				"SELECT sex FROM census WHERE age > 85", "are not in the answer"),
			Entry("a selection with a row made up", "UPDATE %s SET age = 150 WHERE spotcheck_id = 5",
				"SELECT sex FROM census WHERE age > 85", "fails its MAC"),
			Entry("a selection with a row twice", "INSERT INTO %[1]s SELECT * FROM %[1]s WHERE age > 85 LIMIT 1",
				"SELECT sex FROM census WHERE age > 85", "came twice"),
		)
	})

	It("says what would deter, and runs all the same", func() {
		addReference("acme")
		team.PublishCensus(100, "acme")
		team.Sign("terms", "alpha: 0.05", "acme")
		team.Await(Contract, "terms", "Active")
		Expect(team.ContractStatus("terms").Deterrence).To(Equal(&v1alpha1.Deterrence{
			Alpha: "0.05", MinimumAlpha: "0.0192", MinimumFine: "179", ExpectedOverhead: "0.1",
		}))
		Expect(team.Condition(Contract, "terms", "Deterrent").Status).To(BeEquivalentTo("True"))

		team.Sign("terms", "alpha: 0.01", "acme")
		team.Await(Contract, "terms", "Active")
		Expect(team.Condition(Contract, "terms", "Deterrent")).To(And(
			HaveField("Status", BeEquivalentTo("False")), HaveField("Message", ContainSubstring("raise alpha to 0.0192 or fine to 979"))))
		Expect(team.Run("terms", highEarners).Result).NotTo(BeNil())
	})

	It("keeps its tables when the reference provider is killed", func() {
		process, address := kube.StartProvider(GinkgoT(), servers.Password)
		team.AddProvider("acme", provider.Config{Engine: provider.HTTP, Address: address, TLS: provider.Disable, Token: servers.Password})
		team.PublishCensus(1000, "acme")
		team.Sign("terms", "", "acme")
		process.Stop(syscall.SIGKILL)
		name := team.Submit("terms", highEarners, audit)
		Expect(team.Await(Query, name, "Unreachable")).To(ContainSubstring("connection refused"))
		process.Start(GinkgoT())
		Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})
})
