package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("A conviction on rows", func() {
	var (
		acme  proxied
		table string
	)
	raise := func(by int) {
		acme.exec(fmt.Sprintf("UPDATE %s SET rpincome = rpincome + %d WHERE age > 80", table, by))
	}
	BeforeEach(func() {
		acme = addProxiedAcme(postgres)
		table = team.PublishCensus(500, "acme")
		team.Sign("terms", "alpha: 0", "acme")
	})

	It("takes the copy out of service until it is loaded again, and leaves its unchecked answers to be audited", func() {
		team.Run("terms", totalIncome)
		right := team.Run("terms", totalIncome, audit)
		team.Run("terms", totalIncome)
		raise(1)
		team.Run("terms", totalIncome)
		team.Run("terms", totalIncome)
		team.Remove(Query, "q5")

		acme.CutOn("CREATE TABLE")
		Expect(Fines(team.Run("terms", totalIncome, audit))).To(ConsistOf("acme ForgedRows 520"))
		Expect(team.Await(Dataset, "data", "CopyOutOfService")).To(ContainSubstring(`column "rpincome" is not as it was published`))
		waiting := team.Submit("terms", totalIncome, audit)
		team.Await(Query, waiting, "CopyOutOfService")
		acme.Intercept(nil)
		team.Await(Dataset, "data", "Published")
		Expect(Rows(team.Verdict(waiting))).To(Equal(Rows(right)))

		Expect(printed("unchecked", "terms", "--provider", "acme")).To(MatchRegexp(`^QUERY.*\nq3 +acme .* Unchecked +\nq4 .*\nq5 .*\n$`))
		for range 2 { // the second time nothing is audited again
			stdout, stderr, code := plugin("unchecked", "terms", "--provider", "acme", "--audit")
			Expect(stdout).To(MatchRegexp(`\nq3 .* Verified\nq4 .* Cheated\nq5 .* Cheated\n$`))
			Expect(stderr).To(ContainSubstring("Of 3 answers, 1 were right, 2 brought a fine"))
			Expect(code).To(Equal(2))
			Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", v1alpha1.Account{
				Provider: "acme", Answered: 7, Checked: 3, Audited: 6, Penalties: 3,
				Earned: "4", Held: "0", Fined: "1560", Outstanding: "1560", AtStake: "0", Payable: "-1556",
				Disputed: "0", Paid: "0", Waived: "0", AuditCost: "120",
			}))
		}
		Expect(verifyEvidence(true)).To(HaveLen(3))
		status, _ := Fetch(team.ContractStatus("terms").UncheckedURL + "x")
		Expect(status).To(Equal(404))
	})

	It("with no source left, is mended from another copy, or else once the provider puts its rows right", func() {
		Expect(os.Remove(team.Path("census.csv"))).To(Succeed())
		raise(1)
		team.Run("terms", totalIncome, audit)
		Expect(team.Await(Dataset, "data", "CopyOutOfService")).To(ContainSubstring("census.csv: no such file"))
		raise(-1)
		team.Await(Dataset, "data", "Published")

		addDatabase("other", mariadb)
		team.Publish(Census("acme", "other") + ", sampleCapacity: 10000")
		raise(1)
		Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictCheated))
		Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	It("has evidence that says when, where and how, and what it cannot show", func() {
		acme.exec(fmt.Sprintf("INSERT INTO %[1]s SELECT * FROM %[1]s WHERE spotcheck_id = 7", table))
		Expect(Fines(team.Run("terms", totalIncome, audit))).To(ConsistOf("acme ForgedRows 520"))
		Expect(verifyEvidence(true)).To(ConsistOf(And(
			ContainSubstring("Address:  postgresql://"+acme.login.Address+"/"+acme.login.Database),
			MatchRegexp(`Answered: 20\d\d-.*\nFined: +20\d\d-.*\nMethod: +Full`),
			ContainSubstring("not checked: that any row was forged: the bundle holds no rows"),
			HaveSuffix("the offence rests on the owner's word.\n"))))

		bundle := filepath.Join(GinkgoT().TempDir(), "bundle")
		_, content := Fetch(team.Penalties()[0].Spec.Evidence.URL)
		Expect(os.WriteFile(bundle, content, 0o600)).To(Succeed())
		Expect(kube.Command(filepath.Join(kube.Bin, "spotcheck"), "evidence", "verify", "--strict", bundle).Run()).NotTo(Succeed())
	})

	It("keeps its version for as long as its Penalty is open", func() {
		raise(1)
		penalty := team.Run("terms", totalIncome, audit).Penalties[0].Name
		before := version()
		team.File("census.csv", Synthetic(200, 2))
		reload()
		Eventually(version).ShouldNot(Equal(before))
		tables := func() []string {
			return strings.Fields(acme.exec("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"))
		}
		Consistently(tables, "5s").Should(ContainElement(table))
		Expect(team.Change(Penalty, penalty, "spec: {resolution: Paid}")).To(Succeed())
		Eventually(tables).ShouldNot(ContainElement(table))
	})
})

var _ = It("kubectl get shows who was fined, and not the honest provider that was asked first", func() {
	addReference("honest")
	cheat := addReference("cheat")
	team.PublishCensus(100, "honest", "cheat")
	team.Sign("terms", "mode: CrossCheckAudit, alpha: 1", "honest", "cheat")
	cheat.Cheat("off-by-one")
	name := team.Submit("terms", highEarners)
	for team.Verdict(name).Provider != "honest" {
		name = team.Submit("terms", highEarners)
	}
	get := func(more ...string) string {
		return kube.MustKubectl(GinkgoT(), "", append([]string{"-n", team.Namespace, "get", "oq", name}, more...)...)
	}
	Expect(get()).To(And(MatchRegexp(`Cheated +cheat +\d+ +500`), Not(ContainSubstring("honest"))))
	Expect(get("-o=wide")).To(MatchRegexp(`(?s)ASKED-FIRST.* honest `))
})
