package e2e

import (
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var raisesFault = regexp.MustCompile(`'spotcheck fault \d+: ' \|\| ''`)

// hideFaults has a provider answer with NULL where a query fails.
func hideFaults(ref *servers.Reference) {
	ref.Intercept(func(w http.ResponseWriter, r *http.Request, body string) bool {
		if !raisesFault.MatchString(body) {
			return false
		}
		lenient, _ := http.NewRequestWithContext(r.Context(), r.Method, "http://"+r.Host+r.URL.Path,
			strings.NewReader(raisesFault.ReplaceAllString(body, "'t'")))
		lenient.Header = r.Header
		if response, err := http.DefaultClient.Do(lenient); err == nil {
			defer response.Body.Close()
			w.Header().Set("Content-Type", response.Header.Get("Content-Type"))
			_, _ = io.Copy(w, response.Body)
		}
		return true
	})
}

var _ = Describe("An error in the data", func() {
	const failing = "SELECT sum(10 / n) FROM t"
	publish := func(providers ...string) {
		team.File("t.csv", []byte("n\n1\n0\n5\n"))
		team.Publish("tables: [{name: t, source: {path: t.csv}}], " + Refs(providers...))
	}

	It("fails the query with PostgreSQL's words, and is asked of no second provider", func() {
		var asked atomic.Int32
		for _, name := range []string{"a", "b"} {
			addReference(name).Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
				if raisesFault.MatchString(body) {
					asked.Add(1)
				}
				return false
			})
		}
		publish("a", "b")
		team.Sign("terms", "", "a", "b")
		Expect(team.Await(Query, team.Submit("terms", failing, audit), "DataError")).To(ContainSubstring("division by zero"))
		Expect(asked.Load()).To(BeEquivalentTo(1))
		Expect(team.Penalties()).To(BeEmpty())
		Expect(team.Run("terms", "SELECT sum(10 / nullif(n, 0)) FROM t", audit).Result.Summary).To(Equal("12"))
	})

	It("fines a provider that makes up an answer", func() {
		acme := addReference("acme")
		publish("acme")
		team.Sign("terms", "", "acme")
		hideFaults(acme)
		acme.Cheat("off-by-one")
		caught := team.Run("terms", failing, audit)
		Expect(Fines(caught)).To(ConsistOf(HavePrefix("acme WrongAnswer")), Why(caught))
		Expect(caught.Result).To(BeNil())
		Expect(Why(caught)).To(ContainSubstring("division by zero"))
	})

	It("does not keep a recursion that is left early from a verdict", func() {
		const endless = "WITH RECURSIVE r (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r) "
		addDatabase("pg", postgres)
		publish("pg")
		team.Sign("terms", "", "pg")
		early := team.Run("terms", endless+"SELECT count(*) FROM t WHERE EXISTS (SELECT FROM r WHERE i = 50)", audit)
		Expect(early.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(early))
		Expect(early.Result.Summary).To(Equal("3"))
		Expect(team.Await(Query, team.Submit("terms", endless+"SELECT max(i) FROM r, t"), "DataError")).
			To(ContainSubstring("a recursive query of over"))
	})
})
