package formats

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// Format 7 adds erasures, tables that are kept from an earlier version, and what stays home. This file pins and checks them.

const visits = "SELECT count(*), min(guest), max(price) FROM visits, prices"

func (s *site) pinErasures() {
	s.exec("pg", `CREATE SCHEMA inn; CREATE TABLE inn.visits (guest text); CREATE TABLE inn.prices (price int);
INSERT INTO inn.visits VALUES ('Ada'), ('Mary'), ('Mary'), ('Li'); INSERT INTO inn.prices VALUES (80)`)
	s.Apply(Dataset, "inn", "updates: InPlace, schemas: [{providerRef: {name: ours}, schema: inn, pollInterval: 1s}], eraseAfter: 1s, "+
		"sampleCapacity: 10, keySecretRef: {name: key}, "+Refs("ours"))
	s.Await(Dataset, "inn", "Published")
	first := s.dataset("inn")
	s.exec("pg", "DELETE FROM inn.visits WHERE guest = 'Ada'; ALTER TABLE inn.visits ADD passport text")
	Eventually(s.exec).WithArguments("pg", "SELECT count(guest) FROM "+first.Tables[1].RemoteName).Should(Equal("3"))
	s.exec("pg", "ALTER TABLE inn.prices ALTER price TYPE numeric(5,1)")
	Eventually(s.dataset).WithArguments("inn").ShouldNot(HaveField("Version", first.Version))
	s.sign("inn", "inn", "ours", "auditFloor: 0")
	Expect(rowsOf(s.verified("visited", "inn", visits))).To(Equal("[[3 Li 80.0]]"))
}

func (s *site) checkErasures(*cluster.Manager) {
	By("auditing and changing a kept table that has an erased row, and keeping its new column home")
	s.exec("pg", "DELETE FROM inn.visits WHERE guest = 'Li'")
	Eventually(func() int64 { return s.dataset("inn").Tables[1].Rows }).Should(BeEquivalentTo(2))
	again := s.verified("visited-again", "inn", visits)
	Expect(rowsOf(again)).To(Equal("[[2 Mary 80.0]]"))
	Expect(again.Terms.DatasetVersion).To(Equal(s.restored["inn"].Version))
	Expect(s.Condition(Dataset, "inn", v1alpha1.ConditionWithheld).Message).To(ContainSubstring("passport"))
}
