package formats

import (
	"path/filepath"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"

	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// Format 6 adds what a source means by its columns, and answers that the manager finishes. This file pins and checks them.

const people = `CREATE TYPE tier AS ENUM ('silver', 'gold');
CREATE TABLE people (id int PRIMARY KEY, name text COLLATE "de-x-icu", tier tier, tags text[], wait interval);
INSERT INTO people VALUES (1, 'Zander', 'gold', '{a}', '36 hours'), (2, 'Özdemir', 'silver', '{a,b}', '1 day'),
  (4, 'adler', 'silver', '{}', NULL)`

const meanings = "SELECT min(name), max(name), max(tier), sum(cardinality(tags)), max(wait), avg(id) FROM people"

const meant = "[[adler Zander gold 3 36:00:00 2.3333333333333333]]"

// publishPeople publishes the table people at the provider that it is read from, under a contract of the dataset's name.
func (s *site) publishPeople(name, updates string) {
	s.Apply(Dataset, name, "tables: [{name: people, source: {database: {providerRef: {name: ours}, table: people}}}], "+
		"updates: "+updates+", sampleCapacity: 10, keySecretRef: {name: key}, "+Refs("ours"))
	s.Await(Dataset, name, "Published")
	s.sign(name, name, "ours", "auditFloor: 0")
}

func (s *site) pinMeanings() {
	s.exec("pg", people)
	s.AddProvider("ours", s.logins["pg"])
	s.publishPeople("typed", "NewVersion")
	Expect(rowsOf(s.verified("meant", "typed", meanings))).To(Equal(meant))
}

func (s *site) checkMeanings(*cluster.Manager) {
	By("answering by the source's collation and types, from the same version")
	Expect(rowsOf(s.Verdict("meant"))).To(Equal(meant))
	again := s.verified("meant-again", "typed", meanings)
	Expect(rowsOf(again)).To(Equal(meant))
	Expect(again.Terms.DatasetVersion).To(Equal(s.restored["typed"].Version))
}

// plainFixture has that same table as format 5 published it: with every column as plain text.
const plainFixture = "format5-database"

// oldMeaning has a zero divisor, and a letter that format 5 did not know.
const oldMeaning = "SELECT sum(10 / (id - 2)), max(lower(name)) FROM people"

var _ = It("pins a database's table, with a manager of format 5", func() {
	if filepath.Base(*pin) != plainFixture {
		Skip("it runs only with -pin")
	}
	s := newSite(newShop(cluster.Start(GinkgoT(), cases.Root())))
	manager := s.StartManager(GinkgoT())
	s.exec("pg", people)
	s.AddProvider("ours", s.logins["pg"])
	s.Secret("key", map[string]string{"key": "a made-up key for fixtures"})
	s.publishPeople("typed", "NewVersion")
	s.publishPeople("typed-live", "InPlace")

	By("q1 to q3: unchecked answers, whose rendering stays, changes, and gets other columns; q4: a pending audit")
	for _, sql := range []string{"SELECT count(*) FROM people", oldMeaning, "SELECT avg(id) FROM people"} {
		Expect(s.Run("typed-live", sql).Verdict).To(Equal(v1alpha1.VerdictUnchecked))
	}
	s.proxies["pg"].CutOn("spotcheck:audit")
	s.Submit("typed", oldMeaning, audit)
	s.Await(Provider, "ours", "Contained")
	manager.Stop(syscall.SIGTERM)
	s.writeFixture(map[string]string{})
})

func (s *site) checkPlainColumns() {
	By("finishing the pending audit under its old meaning")
	pending := s.Verdict("q4")
	Expect(pending.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(pending))
	Expect(rowsOf(pending)).To(Equal("[[-5 Özdemir]]"))

	By("fining no honest answer whose query now means something else")
	s.Apply("AuditRequest", "all", "contractRef: {name: typed-live}")
	DeferCleanup(s.RemoveAll, "AuditRequest")
	tally := func() string { return s.kubectl("get", "auditrequest", "all", "-o=jsonpath={.status.tally}") }
	Eventually(tally).Should(And(ContainSubstring(`"verified":1`), ContainSubstring(`"inconclusive":1`), ContainSubstring(`"skipped":1`)))
	Expect(s.Penalties()).To(BeEmpty())

	for _, name := range []string{"typed", "typed-live"} {
		By("saying what " + name + " has lost, until it is reloaded")
		lost := func() string { return s.Condition(Dataset, name, v1alpha1.ConditionMeaningLost).Message }
		Eventually(lost).Should(ContainSubstring("people.tier"))
		Expect(s.verified("plain-"+name, name, "SELECT max(tier) FROM people").Result.Summary).To(Equal(`"silver"`))
		s.kubectl("annotate", "outsourceddataset", name, v1alpha1.ReloadAnnotation+"=now")
		Eventually(lost).Should(BeEmpty())
		s.Await(Dataset, name, "Published")
		Expect(rowsOf(s.verified("meant-"+name, name, meanings))).To(Equal(meant))
	}
}
