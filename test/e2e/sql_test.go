package e2e

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing/fstest"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

func expectVerifiedEverywhere(providers []string, all []cases.Case) {
	GinkgoHelper()
	for _, p := range providers {
		team.Sign(p, "", p)
		names := make([]string, len(all))
		for i, c := range all {
			names[i] = team.Submit(p, c.SQL, audit)
		}
		for i, c := range all {
			s := team.Verdict(names[i])
			Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), "%s on %s: %s", c.Trap, p, Why(s))
			Expect(s.Result.RowCount).To(BeEquivalentTo(len(c.Rows)))
			if got := Rows(s); !s.Result.Truncated {
				Expect(cases.Same(got, c.Rows)).To(BeTrue(), "%s on %s gave %v", c.Trap, p, got)
			} else {
				Expect(cases.Same(got, c.Rows[:len(got)])).To(BeTrue(), "%s on %s", c.Trap, p)
			}
		}
	}
}

func publishTraps(providers ...string) {
	csv, err := cases.Files.ReadFile("traps.csv")
	Expect(err).NotTo(HaveOccurred())
	team.File("traps.csv", csv)
	var columns []string
	for _, c := range cases.Traps().Columns {
		columns = append(columns, fmt.Sprintf("{name: %q, type: %q}", c.Name, c.Type))
	}
	team.Publish("tables: [{name: traps, source: {path: traps.csv}, columns: [" + strings.Join(columns, ", ") + "]}], sampleCapacity: 1000, " +
		Refs(providers...))
}

var _ = Describe("Portable SQL", func() {
	It("is verified on every trap, on every engine", func() {
		providers := addAll()
		publishTraps(providers...)
		Expect(cases.Traps().Cases).To(HaveLen(29))
		expectVerifiedEverywhere(providers, cases.Traps().Cases)
	})

	It("is verified on TPC-H, on every engine", large, func() {
		providers := addAll()
		tpch, err := cases.TPCH(context.Background(), team.Path(""))
		Expect(err).NotTo(HaveOccurred())
		Expect(tpch).To(HaveLen(22))
		var tables []string
		for _, name := range cases.TPCHTables {
			tables = append(tables, fmt.Sprintf("{name: %s, source: {path: %[1]s.parquet}}", name))
		}
		team.Publish("tables: [" + strings.Join(tables, ", ") + "], sampleCapacity: 10000, " + Refs(providers...))
		expectVerifiedEverywhere(providers, tpch)
	})

	DescribeTable("stops a publish at a value that the engine cannot hold", func(engine, csv, message string) {
		addAll()
		team.File("t.csv", []byte(csv))
		team.Apply(Dataset, "data", "tables: [{name: odd, source: {path: t.csv}}], sampleCapacity: 10, "+Refs(engine))
		Expect(team.Await(Dataset, "data", "UnsupportedValue")).To(ContainSubstring(message))
		team.Publish("tables: [{name: odd, source: {path: t.csv}}], sampleCapacity: 10, " + Refs("reference"))
	},
		Entry(nil, "mariadb", "a,f\n1,1.5\n2,NaN\n", `table odd, row 2, column "f": MySQL cannot hold NaN`),
		Entry(nil, "postgres", "name,s\n1,x\x00y\n", `table odd, row 1, column "s": PostgreSQL cannot hold a NUL byte`),
		Entry(nil, "postgres", "a,"+strings.Repeat("n", 64)+"\n1,2\n", "a name of over 63 bytes"),
	)

	It("keeps a quote in a column's name inside that name", func() {
		providers := addAll()
		team.File("t.csv", []byte("\"a\"\"); drop table x; --\",b`c $1\n1,2\n"))
		team.Publish("tables: [{name: odd, source: {path: t.csv}}], sampleCapacity: 10, " + Refs(providers...))
		expectVerifiedEverywhere(providers, []cases.Case{
			{SQL: "SELECT \"a\"\"); drop table x; --\" + \"b`c $1\" FROM odd", Rows: []value.Row{{value.Int(3)}}},
		})
	})
})

var _ = Describe("A result", func() {
	It("downloads as the same rows in every format, and only with its link", func() {
		addReference("acme")
		publishTraps("acme")
		team.Sign("terms", "", "acme")
		s := team.Run("terms", "SELECT * FROM traps ORDER BY 1, 2")
		for _, format := range []string{"csv", "jsonl", "parquet"} {
			status, body := Fetch(s.Result.URL + "?format=" + format)
			Expect(status).To(Equal(http.StatusOK))
			inputs, _, err := source.Files(fstest.MapFS{"r." + format: {Data: body}}, "r."+format)
			Expect(err).NotTo(HaveOccurred())
			table, err := source.Read(context.Background(), source.Options{}, inputs...)
			Expect(err).NotTo(HaveOccurred())
			rows, err := value.Collect(table.Rows)
			Expect(err).NotTo(HaveOccurred())
			if format == "csv" { // whose last row, all NULL, reads as padding
				rows = append(rows, make(value.Row, 9))
			}
			Expect(rows).To(Equal(Rows(s)), format)
		}
		other := team.Run("terms", "SELECT 1").Result.URL
		cut := strings.LastIndexByte(other, '/')
		for _, guess := range []string{
			s.Result.URL[:cut] + other[cut:],
			s.Result.URL[:cut],
			s.Result.URL + "x",
			"https://" + manager.ResultsAddress + "/evidence/..%2Fcontracts/x",
		} {
			status, _ := Fetch(guess)
			Expect(status).To(Equal(http.StatusNotFound), guess)
		}
	})

	It("of a million rows completes, is checked, and downloads whole", large, func() {
		const rows = 1_000_000
		var csv bytes.Buffer
		csv.WriteString("id,word\n")
		for i := range rows {
			fmt.Fprintf(&csv, "%d,w%d\n", i, i%1000)
		}
		team.File("big.csv", csv.Bytes())
		DeferCleanup(os.Remove, team.Path("big.csv"))
		addDatabase("acme", postgres)
		team.Publish("tables: [{name: big, source: {path: big.csv}}], " + Refs("acme"))
		team.Sign("terms", "auditFloor: 0", "acme")

		s := team.Run("terms", "SELECT id, word FROM big ORDER BY id", check)
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictPlausible), Why(s))
		Expect(s.Result).To(And(HaveField("RowCount", int64(rows)), HaveField("Truncated", true), HaveField("Summary", "1000000 rows")))
		_, body := Fetch(s.Result.URL)
		Expect(bytes.Equal(body, csv.Bytes())).To(BeTrue())
	})
})
