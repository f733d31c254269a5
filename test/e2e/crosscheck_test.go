package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// verifyEvidence runs `spotcheck evidence verify` on each of the team's penalties.
func verifyEvidence(withKey bool) (outputs []string) {
	GinkgoHelper()
	dir := GinkgoT().TempDir()
	Expect(team.Penalties()).NotTo(BeEmpty())
	for _, p := range team.Penalties() {
		_, bundle := Fetch(p.Spec.Evidence.URL)
		args := []string{"evidence", "verify", filepath.Join(dir, "bundle"), "--digest", p.Spec.Evidence.Digest}
		if withKey {
			Expect(os.WriteFile(filepath.Join(dir, "key"), team.SecretData("data-spotcheck-key", "key"), 0o600)).To(Succeed())
			args = append(args, "--key-file", filepath.Join(dir, "key"))
		}
		verify := func(content []byte) (string, error) {
			Expect(os.WriteFile(args[2], content, 0o600)).To(Succeed())
			output, err := kube.Command(filepath.Join(kube.Bin, "spotcheck"), args...).CombinedOutput()
			return string(output), err
		}
		output, err := verify(bundle)
		Expect(err).NotTo(HaveOccurred(), output)
		outputs = append(outputs, output)
		bundle[len(bundle)/2] ^= 1
		output, err = verify(bundle)
		Expect(err).To(HaveOccurred(), output)
	}
	return outputs
}

var _ = Describe("Two providers, PostgreSQL and MariaDB", func() {
	var (
		psql, mysql func(string) string
		table       string
	)
	BeforeEach(func() { psql, mysql = addDatabase("pg", postgres), addDatabase("my", mariadb) })

	Describe("with a dataset", func() {
		raise := func(by int) string {
			return fmt.Sprintf("UPDATE %s SET rpincome = rpincome + %d WHERE age = 50", table, by)
		}
		BeforeEach(func() { table = team.PublishCensus(3000, "pg", "my") })

		It("share first requests evenly, agree, and are paid 1 + alpha prices a query", func() {
			team.Sign("terms", "mode: CrossCheck, alpha: 0.3", "pg", "my")
			first, checked := 0, 0
			for _, s := range team.RunMany(300, "terms", totalIncome, "SELECT sex, avg(rpincome::float8) FROM census GROUP BY 1") {
				Expect(s.Verdict).To(BeElementOf(v1alpha1.VerdictUnchecked, v1alpha1.VerdictCorroborated), Why(s))
				if s.Provider == "pg" {
					first++
				}
				if *s.Checked {
					checked++
				}
			}
			Expect(first).To(BeNumerically("~", 150, 45))
			Expect(checked).To(BeNumerically("~", 90, 42))
			Eventually(func(g Gomega) {
				ledger := team.Ledger("terms")()
				g.Expect(ledger["pg"].Answered + ledger["my"].Answered).To(BeEquivalentTo(300 + checked))
				g.Expect([]string{ledger["pg"].Earned, ledger["my"].Earned}).
					To(Equal([]string{fmt.Sprint(ledger["pg"].Answered), fmt.Sprint(ledger["my"].Answered)}))
			}).Should(Succeed())
			Expect(team.Condition(Contract, "terms", "Deterrent").Reason).To(Equal("AssumesIndependentAnswers"))
		})

		It("are both fined under CrossCheck when one cheats", func() {
			team.Sign("terms", "mode: CrossCheck, alpha: 1", "pg", "my")
			mysql(raise(1))
			s := team.Run("terms", totalIncome)
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictDisputed))
			Expect(Fines(s)).To(ConsistOf("pg Disagreement 500", "my Disagreement 500"))
			Expect(s.Result).To(BeNil())
			Expect(s.Payments).To(BeEmpty())
			Expect(verifyEvidence(true)).To(HaveEach(ContainSubstring("the two answers differ")))
		})

		It("have only the cheater fined under CrossCheckAudit, and the right answer read from the other's copy", func() {
			team.Sign("terms", "mode: CrossCheckAudit, alpha: 1, auditFloor: 0", "pg", "my")
			right := team.Run("terms", totalIncome)
			Expect(right.Verdict).To(Equal(v1alpha1.VerdictCorroborated))
			psql(raise(1))
			s := team.Run("terms", totalIncome)
			Expect(Fines(s)).To(ConsistOf("pg ForgedRows 500"))
			Expect(s.Payments).To(ConsistOf(v1alpha1.Payment{Provider: "my", Earned: "1", Held: "0"}))
			Expect(Rows(s)).To(Equal(Rows(right)))
			Expect(s.Audit.Method).To(Equal(v1alpha1.MethodFull))
			Expect(verifyEvidence(true)).To(ConsistOf(ContainSubstring("offending rows fail their MACs")))
		})

		It("stop at show-your-work if the contract says so, on a row that only the peer shows", func() {
			team.Sign("terms", "mode: CrossCheckAudit, alpha: 1, afterConviction: Stop", "pg", "my")
			mysql("DELETE FROM " + table + " WHERE age = 50")
			s := team.Run("terms", totalIncome)
			Expect(Fines(s)).To(ConsistOf("my MissingRows 500"))
			Expect(s.Audit.Method).To(Equal(v1alpha1.MethodShowYourWork))
			Expect(Why(s)).To(And(ContainSubstring("matches the filter, and was left out"), ContainSubstring("which is not verified")))
		})

		DescribeTable("are both fined by an audit when both cheat", func(byOther int, trigger string) {
			team.Sign("terms", "mode: CrossCheckAudit, alpha: 1, auditFloor: 1", "pg", "my")
			psql(raise(1))
			mysql(raise(byOther))
			s := team.Run("terms", totalIncome)
			Expect(Fines(s)).To(ConsistOf("pg ForgedRows 500", "my ForgedRows 500"))
			Expect(s.Audit.Trigger).To(BeEquivalentTo(trigger))
		}, Entry("alike", 1, "Floor"), Entry("differently", 2, "Check"))

		It("let the owner's own engine settle an audit", func() {
			ref := addReference("cheap")
			team.Publish(Census("pg", "my", "cheap") + ", sampleCapacity: 10000")
			team.Sign("terms", "auditorRef: {name: pg}", "cheap")
			right := team.Run("terms", totalIncome, audit)
			Expect(right.Audit).To(Equal(&v1alpha1.Audit{Trigger: "Requested", Method: "TrustedEngine"}))
			Expect(right.Verdict).To(Equal(v1alpha1.VerdictVerified))
			ref.Cheat("off-by-one", "refuse-audits")
			s := team.Run("terms", totalIncome, audit)
			Expect(Fines(s)).To(ConsistOf("cheap WrongAnswer 520"))
			Expect(Rows(s)).To(Equal(Rows(right)))
		})
	})

	Describe("on tables that they already hold", func() {
		const rows = "INSERT INTO orders VALUES (1, 'Ada', 10.50, true, '2024-01-31 10:00:00'), (2, 'ada', 7, false, NULL), (3, 'ada " +
			"', NULL, true, '2024-02-29 00:00:00')"
		sign := func(providers ...string) {
			team.Apply(Contract, "replicas", "mode: CrossCheck, alpha: 1, fine: 50, price: 1, maxReplicaLag: 2s, "+Refs(providers...))
		}
		BeforeEach(func() {
			psql("CREATE TABLE orders (id serial, buyer varchar(20), total numeric(10,2), paid boolean, placed timestamp); " + rows)
			mysql("CREATE TABLE orders (id int, buyer varchar(20) CHARACTER SET latin1, total decimal(10,2), paid boolean, placed datetime); " +
				rows)
			sign("pg", "my")
		})

		It("agree on portable SQL, typed from their catalogues, until one copy changes", func() {
			const sql = "SELECT buyer, count(*) / 2, avg(total), max(placed + interval '1 month') FROM orders WHERE paid OR id = 2 GROUP " +
				"BY buyer ORDER BY buyer"
			s := team.Run("replicas", sql)
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictCorroborated), Why(s))
			Expect(fmt.Sprint(Rows(s))).
				To(Equal("[[Ada 0 10.5000000000000000 2024-02-29T10:00:00] [ada 0 7.0000000000000000 NULL] [ada  0 NULL 2024-03-29T00:00:00]]"))
			Expect(team.Run("replicas", "SELECT * FROM orders").Verdict).To(Equal(v1alpha1.VerdictCorroborated))

			Expect(Why(team.Run("replicas", "SELECT * FROM invoices"))).To(ContainSubstring(`table "invoices" cannot be read at`))
			Expect(Why(team.Run("replicas", sql, audit))).To(ContainSubstring("has no datasetRef"))
			Expect(Why(team.Run("replicas", sql, "dialect: Native"))).To(ContainSubstring("providers of one engine"))

			mysql("UPDATE orders SET total = 7.01 WHERE id = 2")
			Expect(Fines(team.Run("replicas", sql))).To(ConsistOf("pg Disagreement 50", "my Disagreement 50"))
			verifyEvidence(false)
		})

		It("take Native queries between two of one engine, read-only", func() {
			other := addDatabase("pg2", postgres)
			other("CREATE TABLE orders (id int, buyer text, total numeric, paid boolean, placed timestamp); " + rows)
			for _, exec := range []func(string) string{psql, other} {
				exec("CREATE FUNCTION purge() RETURNS int LANGUAGE sql AS 'DELETE FROM orders RETURNING id'")
			}
			sign("pg", "pg2")
			const native = "dialect: Native"
			s := team.Run("replicas", "SELECT id, rank() OVER (ORDER BY total), ln(total::float8), total FROM orders", native)
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictCorroborated), Why(s))
			Expect(Why(team.Run("replicas", "SELECT now()", native))).To(ContainSubstring("function now is not supported"))
			Expect(Why(team.Run("replicas", "SELECT purge()", native))).To(ContainSubstring("read-only transaction"))
			Expect(psql("SELECT count(*) FROM orders")).To(Equal("3"))
		})

		It("wait while only one is left", func() {
			team.Remove(Provider, "my")
			team.Await(Contract, "replicas", "ProvidersUnavailable")
			Expect(team.Await(Query, team.Submit("replicas", "SELECT count(*) FROM orders"), "ProviderNotFound")).
				To(HavePrefix("Two providers must be available"))
		})
	})
})

var _ = Describe("Reference providers under CrossCheckAudit", func() {
	refs := map[string]*servers.Reference{}
	BeforeEach(func() {
		for _, name := range []string{"a", "b", "c"} {
			refs[name] = addReference(name)
		}
		team.PublishCensus(500, "a", "b", "c")
	})
	unavailable := func(w http.ResponseWriter, _ *http.Request, _ string) bool {
		w.WriteHeader(http.StatusServiceUnavailable)
		return true
	}

	It("receive the same request whether it is first or second, checked or not", func() {
		var mu sync.Mutex
		received := map[string]int{}
		for _, ref := range refs {
			ref.Intercept(func(_ http.ResponseWriter, r *http.Request, body string) bool {
				mu.Lock()
				defer mu.Unlock()
				if !strings.Contains(body, `"SELECT 1"`) { // the provider reconciler's probe, which is on a timer
					received[fmt.Sprint(r.Method, r.RequestURI, r.Proto, r.Header, servers.WithoutQueryID(body))]++
				}
				return false
			})
		}
		team.Sign("terms", "mode: CrossCheckAudit, alpha: 0.5, auditFloor: 0", "a", "b", "c")
		requests, verdicts := 0, map[v1alpha1.Verdict]bool{}
		for _, s := range append(team.RunMany(60, "terms", highEarners), team.Run("terms", highEarners, check)) {
			requests, verdicts[s.Verdict] = requests+len(s.Payments), true
		}
		Expect(verdicts).To(HaveLen(2))
		mu.Lock()
		defer mu.Unlock()
		Expect(received).To(HaveLen(1))
		Expect(received).To(ContainElement(requests))
	})

	It("pass a due check to another when one is silent, and to an audit when all are", func() {
		team.Sign("terms", "mode: CrossCheckAudit, alpha: 1, auditFloor: 0", "a", "b", "c")
		refs["c"].Intercept(unavailable)
		for _, s := range team.RunMany(10, "terms", highEarners) {
			Expect([]string{s.Provider, s.Check.SecondProvider}).To(ConsistOf("a", "b"))
		}
		refs["b"].Intercept(unavailable)
		s := team.Run("terms", highEarners)
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(s.Check.Problem).To(ContainSubstring("no other provider answered"))
	})

	It("are convicted by rows that do not give their answer", func() {
		team.Sign("terms", "mode: CrossCheckAudit, alpha: 1", "a", "b")
		refs["b"].Cheat("off-by-one")
		s := team.Run("terms", highEarners)
		Expect(Fines(s)).To(ConsistOf("b WrongAnswer 500"))
		Expect(Why(s)).To(ContainSubstring("the rows that it shows give " + s.Result.Summary))
		verifyEvidence(true)
	})
})
