package formats

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// orders has a column of each type.
func orders() []byte {
	csv := "n,total,weight,buyer,day,placed,shipped,paid,ticket,tag\n"
	for n := 1; n <= 24; n++ {
		csv += fmt.Sprintf("%d,%[1]d.25,%[1]d.5e-3,Zoë %[1]d,2024-02-%02[1]d,2024-03-01 %02[2]d:30:00,2024-03-02T%02[2]d:00:00Z,%[3]t,"+
			"00000000-0000-4000-8000-%012[1]d,\\x%02[1]x\n", n, n-1, n%3 == 0)
	}
	return []byte(csv + "25,,,,,,,,,\n")
}

var _ = It("pins what the manager stores", func() {
	if *pin == "" || filepath.Base(*pin) == plainFixture {
		Skip("it runs only with -pin")
	}
	s := newSite(newShop(cluster.Start(GinkgoT(), cases.Root())))
	store := strings.TrimPrefix(s.Store, "file://")
	manager := s.StartManager(GinkgoT(), "--housekeeping-interval=500ms")
	s.AddProvider("pg", s.logins["pg"])
	s.AddProvider("my", s.logins["my"])
	s.File("orders.csv", orders())
	s.Secret("key", map[string]string{"key": "a made-up key for fixtures"})
	table := s.Publish(
		"tables: [{name: orders, source: {path: orders.csv}, columns: [{name: tag, type: bytea}, {name: weight, type: float}]}], " +
			"sampleCapacity: 50, keySecretRef: {name: key}, " + Refs("pg", "my")).Status.Tables[0].RemoteName
	raise := func(by int) { s.exec("pg", fmt.Sprintf("UPDATE %s SET total = total + %d WHERE n = 1", table, by)) }
	s.Sign("pg", "alpha: 0, auditFloor: 0, sampleSize: 50", "pg")
	s.Sign("my", "alpha: 0, auditFloor: 0, sampleSize: 50", "my")
	s.Sign("both", "mode: CrossCheckAudit, alpha: 1, auditFloor: 0", "pg", "my")

	By("q1 to q4: verdicts that fine nobody, one of them on an answer that is too large for its record")
	s.Run("pg", total)
	s.Run("pg", "SELECT a.n, b.buyer, a.ticket FROM orders a, orders b WHERE a.n < 15", audit)
	s.Run("my", "SELECT count(*) FROM orders", "verification: Check")
	s.Run("both", "SELECT avg(weight) FROM orders")

	By("a dataset of an uploaded file, and one that is updated in place and serves the gateway")
	s.pinUpload()
	s.pinUpdatesInPlace()
	s.pinMeanings()
	s.pinErasures()
	asked := s.askGateway(manager, 3)
	Eventually(s.Ledger("live")).Should(HaveKeyWithValue("pg2", HaveField("Earned", "3")))

	By("q5: a fine for a wrong answer, which is paid")
	lie := func() string {
		raise(1)
		s.proxies["pg"].CutOn("spotcheck:audit")
		name := s.Submit("pg", total, audit)
		s.Await(Provider, "pg", "Contained")
		raise(-1)
		return name
	}
	wrong := lie()
	s.proxies["pg"].Intercept(nil)
	Expect(s.Change(Penalty, s.Verdict(wrong).Penalties[0].Name, "spec: {resolution: Paid}")).To(Succeed())

	By("q6: a fine for forged rows, which stays open")
	raise(2)
	Expect(Fines(s.Run("pg", total, audit))).To(ConsistOf("pg ForgedRows 520"))
	s.exec("pg", "UPDATE "+table+" SET total = 1.25 WHERE n = 1")
	Eventually(s.Ledger("pg")).Should(HaveKeyWithValue("pg", And(HaveField("Fined", "1040"), HaveField("Outstanding", "520"))))
	Eventually(filepath.Glob).WithArguments(filepath.Join(store, "contracts/shop/*/journal/*.*")).Should(BeEmpty())

	By("q7, which no checkpoint counts yet; and q8 and q9, a wrong answer and a right one whose audits are pending")
	manager.Stop(syscall.SIGTERM)
	manager = s.StartManager(GinkgoT(), "--housekeeping-interval=1h")
	Expect(s.Run("pg", total).Verdict).To(Equal(v1alpha1.VerdictUnchecked))
	Eventually(s.Ledger("pg")).Should(HaveKeyWithValue("pg", HaveField("Earned", "3")))
	asked = append(asked, s.askGateway(manager, 2)...)
	Eventually(s.Ledger("live")).Should(HaveKeyWithValue("pg2", HaveField("Earned", "5")))
	lie()
	s.pinAuditOfOlderSnapshot()
	s.proxies["my"].CutOn("spotcheck:audit")
	s.Submit("my", "SELECT paid, sum(weight), max(buyer) FROM orders GROUP BY paid ORDER BY paid", audit)
	s.Await(Provider, "my", "Contained")
	manager.Stop(syscall.SIGTERM)

	s.writeFixture(map[string]string{gatewayQueries: strings.Join(asked, "\n") + "\n"})
})

// writeFixture writes the store, the objects, the providers' tables and some more files.
func (s *site) writeFixture(files map[string]string) {
	Expect(os.CopyFS(filepath.Join(*pin, "store"), os.DirFS(strings.TrimPrefix(s.Store, "file://")))).To(Succeed())
	files["objects.yaml"] = s.kubectl("get", kinds, "-o=yaml") + "\n"
	for name, database := range databases {
		files[name+".sql"] = database.Dump(GinkgoT(), s.logins[name].Database)
	}
	for name, content := range files {
		Expect(os.WriteFile(filepath.Join(*pin, name), []byte(content), 0o600)).To(Succeed())
	}
}
