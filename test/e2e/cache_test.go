package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("Audits of the same columns", func() {
	It("share one read, and go back to the provider only to convict it", func() {
		acme := addReference("acme")
		team.PublishCensus(2000, "acme")
		team.Sign("terms", "", "acme")
		var reads atomic.Int32
		acme.Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
			if strings.Contains(body, tree.IDColumn) {
				reads.Add(1)
			}
			return false
		})
		var names []string
		for age := range 20 {
			names = append(names, team.Submit("terms", fmt.Sprint("SELECT sum(rpincome) FROM census WHERE age > ", age), audit))
		}
		for _, name := range names {
			Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictVerified))
		}
		Expect(team.Run("terms", highEarners, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(reads.Load()).To(BeEquivalentTo(1))

		acme.Cheat("off-by-one")
		Expect(Fines(team.Run("terms", highEarners, audit))).To(ConsistOf("acme WrongAnswer 520"))
		Expect(reads.Load()).To(BeEquivalentTo(2))
	})

	It("still find rows that were changed after they were kept, once an answer shows it", func() {
		run := addDatabase("postgres", postgres)
		table := team.PublishCensus(2000, "postgres")
		team.Sign("terms", "", "postgres")
		Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		run("UPDATE " + table + " SET rpincome = 1 WHERE age > 30")
		Expect(Fines(team.Run("terms", totalIncome, audit))).To(ConsistOf("postgres ForgedRows 520"))
	})
})

var _ = It("An audit reads only the blocks that its answer can rest on, unless it must convict", func() {
	const block, blocks = 8192, 20
	var csv strings.Builder
	csv.WriteString("n,at\n")
	for n := range block * blocks {
		fmt.Fprintf(&csv, "%d,%s\n", n, time.Unix(int64(n), 0).UTC().Format(time.DateTime))
	}
	acme := addReference("acme")
	team.File("t.csv", []byte(csv.String()))
	team.Publish("tables: [{name: t, source: {path: t.csv}}], sampleCapacity: 100, " + Refs("acme"))
	team.Sign("terms", "", "acme")
	for condition, want := range map[string]struct {
		count string
		read  int64
	}{
		"n BETWEEN 8191 AND 8192":                 {"2", 2 * block},
		"8000 > n AND n % 2 = 0":                  {"4000", block},
		"at <= '1970-01-01 00:00:09.5' AND n > 0": {"9", block},
		"n < -1": {"0", 0},
	} {
		s := team.Run("terms", "SELECT count(*) FROM t WHERE "+condition, audit)
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(s))
		Expect(s.Result.Summary).To(Equal(want.count), condition)
		Expect(s.Audit.Rows).To(Equal(want.read), condition)
	}
	Expect(team.Run("terms", "SELECT count(*) FROM t WHERE at < '1970-01-01 00:01' OR at > '1970-01-02'", audit).Audit.Rows).
		To(BeEquivalentTo(block * blocks))

	acme.Cheat("off-by-one")
	s := team.Run("terms", "SELECT count(*) FROM t WHERE n < 5", audit)
	Expect(Fines(s)).To(ConsistOf("acme WrongAnswer 520"))
	Expect(s.Audit.Rows).To(BeEquivalentTo(block * blocks))
})
