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
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

func replyWith(w http.ResponseWriter, rows int, row ...string) {
	columns, cells := make([]value.Column, len(row)), make(value.Row, len(row))
	for i := range row {
		columns[i], cells[i] = value.Column{Name: "c", Type: value.Of(value.Text)}, value.String(row[i])
	}
	out := arrowio.NewStream(w, columns)
	for n := 0; n != rows; n++ {
		if out.Write(cells) != nil {
			return
		}
	}
	_ = out.Close()
}

var _ = Describe("A hostile provider", func() {
	var ref *servers.Reference
	BeforeEach(func() {
		ref = addReference("evil")
		addReference("good")
		team.PublishCensus(100, "evil", "good")
		team.Sign("evil", "", "evil")
		team.Sign("good", "", "good")
	})
	answerBy := func(reply http.HandlerFunc) {
		ref.Intercept(func(w http.ResponseWriter, r *http.Request, body string) bool {
			if !strings.Contains(body, "census") {
				return false
			}
			reply(w, r)
			return true
		})
	}

	DescribeTable("earns nothing, and harms nothing, by", func(reply http.HandlerFunc, why string) {
		answerBy(reply)
		s := team.Run("evil", "SELECT max(age::text) FROM census")
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictFailed))
		Expect(Why(s)).To(MatchRegexp(why))
		Expect(len(Why(s))).To(BeNumerically("<", 600))
		Expect(s.Payments).To(BeEmpty())
	},
		Entry("an endless result", func(w http.ResponseWriter, _ *http.Request) { replyWith(w, -1, strings.Repeat("x", 1<<16)) },
			"^ResultTooLarge"),
		Entry("a huge row", func(w http.ResponseWriter, _ *http.Request) { replyWith(w, 1, strings.Repeat("x", 20<<20)) }, "over the limit"),
		Entry("too many columns", func(w http.ResponseWriter, _ *http.Request) { replyWith(w, 1, "1", "2") }, "^MalformedAnswer.*2 columns"),
		Entry("text that is not UTF-8", func(w http.ResponseWriter, _ *http.Request) { replyWith(w, 1, "\xff") }, "^MalformedAnswer.*UTF-8"),
		Entry("something that is not Arrow", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<html>") }, "^MalformedAnswer"),
		Entry("a redirect", func(w http.ResponseWriter, r *http.Request) {
			http.Redirect(w, r, "/healthz", http.StatusTemporaryRedirect)
		}, "redirects are not followed"),
		Entry("a huge error that echoes its token", func(w http.ResponseWriter, r *http.Request) {
			http.Error(w, r.Header.Get("Authorization")+strings.Repeat("\x1b[2J!", 1<<20), http.StatusBadRequest)
		}, `^Rejected.*Bearer \[redacted\]`),
	)

	It("is fined for a short answer where the right one is too large to keep", large, func() {
		answerBy(func(w http.ResponseWriter, _ *http.Request) { replyWith(w, 0, "") })
		team.Sign("evil", "auditorRef: {name: good}", "evil")
		s := team.Run("evil", "SELECT '"+strings.Repeat("x", 60000)+"' FROM census a, census b", audit)
		Expect(Fines(s)).To(ConsistOf("evil WrongAnswer 520"))
		Expect(Why(s)).To(ContainSubstring("the right answer takes over"))
	})

	It("cannot hold up another by dripping, nor take more than its share of queries", func() {
		var open, most atomic.Int32
		answerBy(func(w http.ResponseWriter, r *http.Request) {
			most.Store(max(most.Load(), open.Add(1)))
			defer open.Add(-1)
			for _, b := range []byte("\xff\xff\xff\xff\x00\x10\x00\x00" + strings.Repeat("\x00", 4000)) {
				_, _ = w.Write([]byte{b})
				time.Sleep(100 * time.Millisecond)
				if http.NewResponseController(w).Flush() != nil || r.Context().Err() != nil {
					return
				}
			}
		})
		for range 40 {
			team.Submit("evil", highEarners)
		}
		Eventually(open.Load).Should(BeEquivalentTo(verifier.DefaultQueriesPerProvider))
		Expect(team.Run("good", highEarners, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(Why(team.Run("evil", highEarners, "timeout: 1s"))).To(HavePrefix("Timeout"))
		Expect(most.Load()).To(BeEquivalentTo(verifier.DefaultQueriesPerProvider))
	})

	It("cannot churn a status by rewording its error", func() {
		var tries atomic.Int32
		answerBy(func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, fmt.Sprint("try ", tries.Add(1)), http.StatusInternalServerError)
		})
		name := team.Submit("evil", highEarners)
		team.Await(Query, name, "Unreachable")
		revision := func() string {
			return kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "get", "oq", name, "-o=jsonpath={.metadata.resourceVersion}")
		}
		before := revision()
		Eventually(tries.Load).Should(BeNumerically(">=", 4))
		Expect(revision()).To(Equal(before))
	})
})
