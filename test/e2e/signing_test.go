package e2e

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// addFront gives the team a signing provider in front of an empty database, and returns a way to run SQL there.
func addFront(name string, server *servers.Database, flags ...string) (*Signing, func(sql string) string) {
	c := server.NewDatabase(GinkgoT(), "")
	return team.AddSigning(name, DatabaseURL(c), flags...), func(sql string) string {
		GinkgoHelper()
		return server.Exec(GinkgoT(), c.Database, sql)
	}
}

// download saves the bundle of a query's only fine.
func download(status v1alpha1.OutsourcedQueryStatus) string {
	GinkgoHelper()
	Expect(status.Penalties).To(HaveLen(1), Why(status))
	path := filepath.Join(GinkgoT().TempDir(), "bundle.jsonl")
	printed("evidence", status.Penalties[0].Name, "--out", path)
	return path
}

func arbitrate(bundle, key string, more ...string) (string, error) {
	return team.Spotcheck(append([]string{"evidence", "verify", bundle, "--strict", "--provider-key", key + ".pub"}, more...)...)
}

func penalty(name string) v1alpha1.Penalty {
	all := team.Penalties()
	return all[slices.IndexFunc(all, func(p v1alpha1.Penalty) bool { return p.Name == name })]
}

var _ = Describe("A provider that signs", func() {
	DescribeTable("has each kind of lie upheld from its public key alone", func(server func() *servers.Database, schema string) {
		acme, exec := addFront("acme", server(), "--max-fine", "520")
		table := team.PublishCensus(9000, "acme")
		team.Sign("terms", "alpha: 0", "acme")
		Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(Why(team.Run("terms", "SELECT 1 / (age - age) FROM census"))).To(Equal("DataError: division by zero"))

		By("altering its table, which is then set aside until the Penalty is resolved")
		aside := func() []string {
			const sql = "SELECT table_name FROM information_schema.tables WHERE table_name LIKE '%aside%' AND table_schema = "
			return strings.Fields(exec(sql + schema))
		}
		for _, c := range []struct{ sql, want string }{
			{"UPDATE %s SET rpincome = 424242 WHERE spotcheck_id = 8200", `for ForgedRows: .* column "rpincome" differs in rows 8193 to 9000`},
			{"DELETE FROM %s WHERE spotcheck_id = 7", "for MissingRows: .* row 7 is missing"},
			{"INSERT INTO %[1]s SELECT * FROM %[1]s WHERE spotcheck_id = 9000", "for ForgedRows: .* row 9000 comes twice"},
		} {
			exec(fmt.Sprintf(c.sql, table))
			altered := exec("SELECT count(*), sum(rpincome) FROM " + table)
			caught := team.Run("terms", "SELECT count(*), sum(rpincome) FROM census", audit)
			Expect(arbitrate(download(caught), acme.Key)).To(MatchRegexp(`\nUpheld: acme owes 520 under contract \S+/terms, ` + c.want))
			Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
			Expect(aside()).To(HaveLen(1))
			Expect(exec("SELECT count(*), sum(rpincome) FROM " + aside()[0])).To(Equal(altered))
			printed("resolve", caught.Penalties[0].Name, "--to", "Paid", "--reason", "invoice 7")
			Eventually(aside).Should(BeEmpty())
		}

		By("answering wrongly from the right rows")
		acme.Restart("--key-file", acme.Key+".key", "--cheat", "off-by-one")
		bundle := download(team.Run("terms", "SELECT count(*) FROM census WHERE age >= 0", audit))
		Expect(arbitrate(bundle, acme.Key)).To(HaveSuffix("for WrongAnswer: it answered 9001, and the rows that it signed for give 9000.\n"))
		own := postgres.NewDatabase(GinkgoT(), "")
		output, _ := arbitrate(bundle, acme.Key, "--database", DatabaseURL(own))
		if server() == postgres {
			Expect(output).To(MatchRegexp(`(?s)your PostgreSQL ran the very SQL that was signed, and gave 9000\n.*Upheld`))
		} else {
			Expect(output).To(ContainSubstring("the provider signed SQL for mariadb"))
		}
		Expect(postgres.Exec(GinkgoT(), own.Database, "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'")).To(Equal("0"))
		output, err := arbitrate(bundle, acme.Key, bundle)
		Expect(err).To(HaveOccurred())
		Expect(output).To(ContainSubstring("it can be fined only once"))
	},
		Entry("in front of PostgreSQL", func() *servers.Database { return postgres }, "'public'"),
		Entry("in front of MariaDB", func() *servers.Database { return mariadb }, "DATABASE()"),
	)

	It("follows changes and erasures in place, and is held to its snapshot", func() {
		acme, exec := addFront("acme", postgres)
		write := func(rows string) { team.File("people.csv", []byte("id,name,pay\n"+rows)) }
		write("1,Ada,10\n2,Grace,20\n3,Mary,30\n")
		ds := team.Publish("updates: InPlace, eraseAfter: 2s, tables: [{name: people, key: [id], source: {path: people.csv}}], " + Refs("acme"))
		table, pay := ds.Status.Tables[0].RemoteName, "SELECT sum(pay) FROM people"
		team.Sign("terms", "alpha: 0", "acme")
		for _, c := range []struct{ rows, sum string }{{"1,Ada,11\n2,Grace,20\n3,Mary,30\n4,Li,5\n", "66"}, {"1,Ada,11\n4,Li,5\n", "16"}} {
			write(c.rows)
			Eventually(func() string { return team.Run("terms", pay, audit).Result.Summary }).Should(Equal(c.sum))
		}
		Eventually(exec).WithArguments("SELECT count(name) FROM " + table).Should(Equal("2"))
		Expect(team.Run("terms", pay+" GROUP BY id HAVING false", audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(team.Penalties()).To(BeEmpty())
		Expect(team.Dataset().Status.Version).To(Equal(ds.Status.Version))

		acme.Restart("--key-file", acme.Key+".key", "--cheat", "off-by-one")
		bundle := download(team.Run("terms", pay, audit))
		Expect(arbitrate(bundle, acme.Key, "--database", DatabaseURL(postgres.NewDatabase(GinkgoT(), "")))).
			To(HaveSuffix("it answered 17, and the rows that it signed for give 16.\n"))
		Expect(os.ReadFile(bundle)).NotTo(ContainSubstring("ALadiy"), "the letters of a column that the query does not read")

		acme.Restart("--key-file", acme.Key+".key")
		exec("UPDATE " + table + " SET spotcheck_died = 1 WHERE id = 1")
		Expect(arbitrate(download(team.Run("terms", pay, audit)), acme.Key)).To(ContainSubstring("is wrongly marked as dead or alive"))
	})

	It("refuses terms outside its limits, and is not paid for an answer that it does not sign", func() {
		acme := team.AddSigning("acme", "", "--max-fine", "100", "--min-deadline", "1000h")
		team.PublishCensus(100, "acme")
		team.Sign("terms", "alpha: 0", "acme")
		Expect(team.Await(Contract, "terms", "TermsRefused")).To(And(
			ContainSubstring("acme: it refuses the terms: the fine, with any audit cost, is 520, and its --max-fine is 100"),
			ContainSubstring("--min-deadline")))
		waiting := team.Submit("terms", highEarners)
		team.Await(Query, waiting, "TermsRefused")
		acme.Restart("--key-file", acme.Key+".key", "--cheat", "refuse-audits")
		team.Await(Contract, "terms", "Active")
		Expect(team.Verdict(waiting).Verdict).To(Equal(v1alpha1.VerdictUnchecked))

		By("refusing an audit, which no signature can show")
		team.Sign("short", "alpha: 0, auditDeadline: 1s", "acme")
		output, err := arbitrate(download(team.Run("short", highEarners, audit)), acme.Key)
		Expect(err).To(HaveOccurred())
		Expect(output).To(ContainSubstring("the offence rests on the owner's word"))

		for _, flags := range [][]string{nil, {"--key-file", team.NewKey("other") + ".key"}} {
			acme.Restart(flags...)
			refused := team.Run("terms", highEarners)
			Expect(Why(refused)).To(HavePrefix("BadSignature: acme: "))
			Expect(refused.Result).To(BeNil())
		}
		Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", And(HaveField("Earned", "1"), HaveField("Failed", int64(2)))))
	})

	It("gets a key while it holds a table, changes it, and leaves old evidence good", func() {
		acme := team.AddSigning("acme", "")
		acme.Restart()
		Expect(team.Change(Provider, "acme", "spec: {publicKey: null}")).To(Succeed())
		team.PublishCensus(100, "acme")
		team.Sign("terms", "alpha: 0", "acme")
		Expect(os.Remove(team.Path("census.csv"))).To(Succeed())

		next := team.NewKey("next")
		acme.Restart("--key-file", acme.Key+".key", "--key-file", next+".key", "--cheat", "off-by-one")
		team.ApplySigning("acme", acme.Address, acme.Key)
		old := download(team.Run("terms", highEarners, audit))
		team.Run("terms", highEarners)
		acme.Restart("--key-file", next+".key", "--cheat", "off-by-one")
		team.ApplySigning("acme", acme.Address, next)
		Expect(arbitrate(download(team.Run("terms", highEarners, audit)), next)).To(ContainSubstring("Upheld"))
		Expect(arbitrate(old, acme.Key)).To(ContainSubstring("Upheld"))

		By("auditing an answer that was signed before the change")
		Expect(team.Run("terms", highEarners, "verification: Random").Verdict).To(Equal(v1alpha1.VerdictUnchecked))
		_, _, code := plugin("unchecked", "terms", "--audit")
		Expect(code).To(Equal(2))
		Eventually(filepath.Glob).WithArguments(filepath.Join(acme.DataDir, "fines", "*.jsonl")).Should(HaveLen(4))
		told, _ := filepath.Glob(filepath.Join(acme.DataDir, "fines", "*.jsonl"))
		output, err := arbitrate(told[0], acme.Key, append(told[1:], "--provider-key", next+".pub")...)
		Expect(strings.Count(output, "Upheld"), err).To(Equal(4))
	})

	It("is told of its fine, contests it, and has a statement that agrees with the books", func(ctx SpecContext) {
		acme := team.AddSigning("acme", "")
		team.PublishCensus(100, "acme")
		team.Open("terms", "alpha: 0, currency: EUR", "acme")
		client, err := pgx.Connect(ctx, team.URL(manager.GatewayAddress, "terms"))
		Expect(err).NotTo(HaveOccurred())
		defer client.Close(ctx)
		for range 3 {
			Expect(client.Exec(ctx, highEarners)).Error().NotTo(HaveOccurred())
		}
		acme.Restart("--key-file", acme.Key+".key", "--cheat", "off-by-one")
		name := team.Run("terms", highEarners, audit).Penalties[0].Name
		Eventually(penalty).WithArguments(name).Should(HaveField("Status.ProviderToldAt", Not(BeNil())))
		Expect(arbitrate(filepath.Join(acme.DataDir, "fines", name+".jsonl"), acme.Key)).To(ContainSubstring("Upheld: acme owes 520 EUR"))

		account := func(outstanding, disputed, paid, waived, payable string) {
			GinkgoHelper()
			Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", And(HaveField("Outstanding", outstanding),
				HaveField("Disputed", disputed), HaveField("Paid", paid), HaveField("Waived", waived), HaveField("Payable", payable))))
		}
		printed("resolve", name, "--to", "Disputed", "--reason", "acme blames its engine")
		account("0", "520", "0", "0", "-517")
		Expect(team.Change(Penalty, name, "spec: {resolution: Paid}")).To(Succeed())
		account("0", "0", "520", "0", "3")
		printed("resolve", name, "--to", "Waived", "--reason", "acme blames its engine")
		account("0", "0", "0", "520", "3")
		history := HaveField("Status.History", HaveExactElements(
			And(HaveField("Resolution", v1alpha1.ResolutionDisputed), HaveField("Reason", "acme blames its engine")),
			And(HaveField("Resolution", v1alpha1.ResolutionPaid), HaveField("Reason", "")),
			And(HaveField("Resolution", v1alpha1.ResolutionWaived), HaveField("Reason", "acme blames its engine"))))
		Expect(penalty(name)).To(history)
		team.Remove(Penalty, name)
		Eventually(team.Penalties).Should(ConsistOf(history))

		items, err := csv.NewReader(strings.NewReader(printed("ledger", "terms", "--items"))).ReadAll()
		Expect(err).NotTo(HaveOccurred())
		var tails []string
		for _, item := range items {
			tails = append(tails, strings.Join(item[5:], " "))
		}
		unchecked := Analyst + " acme Unchecked 1 1 0 0 0  EUR"
		Expect(tails).To(ConsistOf("asker provider verdict answers price held auditCost fine resolution currency",
			unchecked, unchecked, unchecked, " acme Cheated 1 0 0 20 520 Waived EUR"))

		theirs, err := kube.Command(filepath.Join(kube.Bin, "spotcheck"), "provider", "statement", "--data-dir", acme.DataDir).Output()
		Expect(err).NotTo(HaveOccurred())
		file := filepath.Join(GinkgoT().TempDir(), "statement.csv")
		Expect(os.WriteFile(file, theirs, 0o600)).To(Succeed())
		Expect(printed("ledger", "terms", "--compare", file)).To(BeEmpty())
		padded := fmt.Appendf(theirs, "%s,%s/terms,acme,made-up,1,,EUR\n", time.Now().UTC().Format(time.RFC3339), team.Namespace)
		Expect(os.WriteFile(file, padded, 0o600)).To(Succeed())
		stdout, _, code := plugin("ledger", "terms", "--compare", file)
		Expect(stdout).To(MatchRegexp(`^TIME.*\n\S+ +acme +made-up +0 +1 +the provider signed an answer that this month's books lack\n$`))
		Expect(code).To(Equal(2))
	})
})

var _ = It("sends each statement with its query's id, in the same form whether or not it is checked", func(ctx SpecContext) {
	var (
		mu   sync.Mutex
		sent []string
	)
	acme := addReference("acme")
	team.PublishCensus(100, "acme")
	team.Open("terms", "alpha: 0", "acme")
	acme.Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
		var request httpapi.QueryRequest
		Expect(json.Unmarshal([]byte(body), &request)).To(Succeed())
		mu.Lock()
		defer mu.Unlock()
		sent = append(sent, request.SQL)
		return false
	})
	client, err := pgx.Connect(ctx, team.URL(manager.GatewayAddress, "terms"))
	Expect(err).NotTo(HaveOccurred())
	defer client.Close(ctx)
	for _, sql := range []string{highEarners, "SET spotcheck.verification = 'audit'", highEarners} {
		Expect(client.Exec(ctx, sql)).Error().NotTo(HaveOccurred())
	}
	team.Run("terms", highEarners)
	Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Answered", int64(3))))

	var items []struct{ ID, Verdict string }
	Expect(json.Unmarshal([]byte(printed("ledger", "terms", "--items", "-o", "json")), &items)).To(Succeed())
	Expect(items).To(HaveLen(3))
	mu.Lock()
	defer mu.Unlock()
	for _, item := range items {
		Expect(item.ID).To(MatchRegexp(`^[0-9a-f]{8}-[0-9a-f]{4}-4[-0-9a-f]{21}$`))
		comment := "/* spotcheck:query " + item.ID + " */ "
		Expect(sent).To(ContainElement(HavePrefix(comment + "SELECT count")))
		Expect(slices.ContainsFunc(sent, func(sql string) bool { return strings.HasPrefix(sql, "/* spotcheck:audit */ "+comment) })).
			To(Equal(item.Verdict == "Verified"))
	}
})
