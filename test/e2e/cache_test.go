package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"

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
