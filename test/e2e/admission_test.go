package e2e

import (
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("A query", func() {
	const people = "id,name,born\n1,Ann,1990-01-31\n2,Bob,2001-05-06\n3,Cy,2001-05-06\n"
	publishPeople := func(options string, providers ...string) *v1alpha1.OutsourcedDataset {
		team.File("people.csv", []byte(people))
		return team.Publish("tables: [{name: people, source: {path: people.csv}, " + options + "}], sampleCapacity: 10, " + Refs(providers...))
	}

	It("is admitted by the engines of its own contract, the auditor's among them", func() {
		const sql = "SELECT count(*) FROM people a FULL JOIN people b ON a.id = b.id + 1"
		publishPeople("", addAll()...)
		team.Sign("alone", "", "postgres")
		s := team.Run("alone", sql, audit)
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(s))
		Expect(s.Result.Summary).To(Equal("4"))

		team.Sign("mixed", "", "postgres", "mariadb")
		team.Sign("audited", "auditorRef: {name: mariadb}", "postgres")
		for _, contract := range []string{"mixed", "audited"} {
			s = team.Run(contract, sql)
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictFailed))
			Expect(Why(s)).To(ContainSubstring("line 1, column 41: FULL JOIN is not supported on MySQL: take the UNION ALL"))
		}
	})

	It("has one now() for every provider and its audit, and records it", func() {
		publishPeople("", addAll()...)
		team.Sign("terms", "mode: CrossCheckAudit", "postgres", "mariadb")
		s := team.Run("terms", "SELECT now(), count(*) FROM people WHERE born < current_date", audit)
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(s))
		Expect(Rows(s)).To(Equal([]value.Row{{value.String(s.Terms.Now), value.Int(3)}}))
		Expect(time.Parse(time.RFC3339, s.Terms.Now)).To(BeTemporally("~", time.Now(), time.Minute))
		Expect(team.Run("terms", "SELECT 1").Terms.Now).To(BeEmpty())
	})

	It("takes parameters, which cannot be changed, and convicts a cheat with them", func() {
		acme := addReference("acme")
		publishPeople("", "acme")
		team.Sign("terms", "", "acme")
		name := team.Submit("terms", "SELECT count(*) FROM people WHERE id < $1 AND name <> $2 AND $3::date IS NULL",
			`parameters: [3, "Bob", null]`, audit)
		s := team.Verdict(name)
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(s))
		Expect(s.Result.Summary).To(Equal("1"))
		Expect(team.Change(Query, name, "spec: {ttlSecondsAfterFinished: 1000}")).To(Succeed())
		for _, patch := range []string{`[4, "Bob", null]`, "null"} {
			Expect(team.Change(Query, name, "spec: {parameters: "+patch+"}")).To(MatchError(ContainSubstring("immutable")))
		}
		Expect(Why(team.Run("terms", "SELECT $2", "parameters: [a]"))).To(ContainSubstring("there is no parameter $2"))

		acme.Cheat("off-by-one")
		Expect(team.Run("terms", "SELECT count(*) FROM people WHERE id < $1", "parameters: [3]", audit).Verdict).
			To(Equal(v1alpha1.VerdictCheated))
	})

	It("may group by a table's key alone, and uses the table's indexes", func() {
		run := addDatabase("postgres", postgres)
		table := publishPeople("key: [ID], indexes: [{columns: [born, name]}]", "postgres").Status.Tables[0]
		Expect(table.Key).To(Equal([]string{"id"}))
		team.Sign("terms", "", "postgres")
		s := team.Run("terms", "SELECT name, count(*) FROM people GROUP BY id ORDER BY born DESC LIMIT 1", audit)
		Expect(Rows(s)).To(Equal([]value.Row{{value.String("Bob"), value.Int(1)}}), Why(s))
		Expect(run("SELECT indexdef FROM pg_indexes WHERE tablename = '" + table.RemoteName + "'")).
			To(And(ContainSubstring("(born, name)"), ContainSubstring("(id)")))
	})

	It("takes a database source's primary key for the key", func() {
		addReference("acme")
		for name, server := range map[string]*servers.Database{"postgres": postgres, "mariadb": mariadb} {
			addDatabase(name, server)("CREATE TABLE t (a int, b int, c int, PRIMARY KEY (b, a)); INSERT INTO t VALUES (1, 1, 1), (2, 1, 1)")
			publish := func(options string) v1alpha1.TableStatus {
				return team.Publish("tables: [{name: t, source: {database: {providerRef: {name: " + name + "}, table: t}}, " + options + "}], " +
					"sampleCapacity: 10, " + Refs("acme")).Status.Tables[0]
			}
			Expect(publish("rename: {a: x}").Key).To(Equal([]string{"b", "x"}), name)
			Expect(publish("exclude: [a]")).To(And(HaveField("Key", BeEmpty()),
				HaveField("Notes", ContainElement(ContainSubstring("primary key is not used")))))
		}
	})

	DescribeTable("cannot rest on a key that does not hold", func(csv, options, message string) {
		addReference("acme")
		team.File("t.csv", []byte(csv))
		team.Apply(Dataset, "data", "tables: [{name: t, source: {path: t.csv}, "+options+"}], "+Refs("acme"))
		Expect(team.Await(Dataset, "data", "InvalidSource")).To(ContainSubstring(message))
	},
		Entry(nil, people, "key: [born]", `table t: the key: rows 2 and 3 both have ["2001-05-06"]`),
		Entry(nil, "a,b\n1,2\n,3\n", "key: [a]", `the key, column "a": it is NULL in row 2`),
		Entry(nil, people, "indexes: [{columns: [age]}]", `an index, column "age": the table has only "id", "name", "born"`),
	)
})
