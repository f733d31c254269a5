package formats

import (
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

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

func (s *site) pinMeanings() {
	s.exec("pg", people)
	s.AddProvider("ours", s.logins["pg"])
	s.Apply(Dataset, "typed", "tables: [{name: people, source: {database: {providerRef: {name: ours}, table: people}}}], "+
		"sampleCapacity: 10, keySecretRef: {name: key}, "+Refs("ours"))
	s.Await(Dataset, "typed", "Published")
	s.sign("typed", "typed", "ours", "")
	Expect(rowsOf(s.verified("meant", "typed", meanings))).To(Equal(meant))
}

func (s *site) checkMeanings(*cluster.Manager) {
	By("answering by the source's collation and types, from the same version")
	Expect(rowsOf(s.Verdict("meant"))).To(Equal(meant))
	again := s.verified("meant-again", "typed", meanings)
	Expect(rowsOf(again)).To(Equal(meant))
	Expect(again.Terms.DatasetVersion).To(Equal(s.restored["typed"].Version))
}
