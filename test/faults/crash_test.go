package faults

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// crashTrigger stands between the manager and a server, and kills the manager on one request:
// either before the server sees it, or once the server has acted on it.
type crashTrigger struct {
	mu      sync.Mutex
	armed   string
	after   bool
	manager *cluster.Manager
}

func (w *crashTrigger) proxyTo(target string) string {
	to, err := url.Parse(target)
	Expect(err).NotTo(HaveOccurred())
	proxy := httputil.NewSingleHostReverseProxy(to)
	proxy.ErrorHandler = func(http.ResponseWriter, *http.Request, error) { panic(http.ErrAbortHandler) }
	server := httptest.NewServer(http.HandlerFunc(func(reply http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		request := r.Method + " " + r.URL.Path + " "
		if r.Method == http.MethodPost {
			request += string(body)
		}
		w.mu.Lock()
		method, fragment, _ := strings.Cut(w.armed, " ")
		matches := r.Method == method && strings.Contains(request, fragment)
		if matches {
			w.armed = ""
		}
		w.mu.Unlock()
		if !matches {
			proxy.ServeHTTP(reply, r)
			return
		}
		if w.after {
			proxy.ServeHTTP(httptest.NewRecorder(), r)
		}
		w.manager.Stop(syscall.SIGKILL)
	}))
	DeferCleanup(server.Close)
	return server.Listener.Addr().String()
}

// crash arms the trigger, calls begin, and starts the manager again once it has been killed.
func (w *crashTrigger) crash(at string, after bool, begin func()) {
	GinkgoHelper()
	By(fmt.Sprintf("killing the manager at %q, after: %v", at, after))
	w.mu.Lock()
	w.armed, w.after = at, after
	w.mu.Unlock()
	begin()
	Eventually(w.manager.Alive).Should(BeFalse())
	w.manager.Start(GinkgoT())
}

var _ = Describe("A manager on an S3 store that is killed", func() {
	var (
		trigger *crashTrigger
		refs    map[string]*servers.Reference
	)
	BeforeEach(func() {
		trigger, refs = &crashTrigger{}, map[string]*servers.Reference{}
		GinkgoT().Setenv("AWS_ACCESS_KEY_ID", "test")
		GinkgoT().Setenv("AWS_SECRET_ACCESS_KEY", "test")
		s3 := servers.NewS3(GinkgoT())
		s3.URL = "http://" + trigger.proxyTo(s3.URL)
		kube.Store = s3.StoreURL()
		trigger.manager = startManager()
		for _, name := range []string{"honest", "cheat"} {
			refs[name] = servers.NewReference(GinkgoT())
			guarded := refs[name].Config
			guarded.Address = trigger.proxyTo("http://" + guarded.Address)
			team.AddProvider(name, guarded)
		}
	})

	It("at each step of a publish ends with a version that audits clean", func() {
		team.Sign("terms", "mode: CrossCheckAudit", "honest", "cheat")
		seed := uint64(0)
		for _, step := range []string{
			"PUT /manifest", "PUT /current", "PUT /samples/", "PUT /sample ", "PUT /state/", "PUT /v1/tables/", "POST read-back",
		} {
			for _, after := range []bool{false, true} {
				seed++
				trigger.crash(step, after, func() {
					team.File(fmt.Sprint(seed, ".csv"), Synthetic(int(100+seed), seed))
					team.Apply(Dataset, "data", fmt.Sprintf("tables: [{name: census, source: {path: %d.csv}}], sampleCapacity: 50, ",
						seed)+Refs("honest", "cheat"))
				})
				// The last version serves until the new one has been read back.
				Eventually(func() string {
					s := team.Run("terms", "SELECT count(*) FROM census WHERE age >= 0", audit)
					Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(s))
					Expect(s.Result.Summary).To(BeElementOf(fmt.Sprint(99+seed), fmt.Sprint(100+seed)))
					return s.Result.Summary
				}).Should(Equal(fmt.Sprint(100 + seed)))
			}
		}
		expectExactBooks("terms")
	})

	It("at each step of a query, or of a compaction, fines the cheater once and pays the other once", func() {
		team.PublishCensus(200, "honest", "cheat")
		team.Sign("terms", "mode: CrossCheckAudit, alpha: 1", "honest", "cheat")
		refs["cheat"].Cheat("off-by-one")
		steps := []string{
			"POST count(*)", "PUT .commit", "PUT .second", "PUT /state/", "POST spotcheck_mac", "POST WHERE TRUE", "PUT /evidence/",
			"PUT .receipt", "PUT /penalties/", "PUT /segments/", "PUT /checkpoints/", "DELETE .commit", "DELETE /segments/",
		}
		for _, step := range steps {
			for _, after := range []bool{false, true} {
				var name string
				trigger.crash(step, after, func() { name = team.Submit("terms", highEarners) })
				Expect(Fines(team.Verdict(name))).To(ConsistOf("cheat WrongAnswer 500"))
			}
		}
		expectExactBooks("terms")
		Expect(team.Ledger("terms")()).To(HaveKeyWithValue("honest", HaveField("Earned", fmt.Sprint(2*len(steps)))))
	})

	It("does not run a provider's clock while it is down", func() {
		team.PublishCensus(200, "honest")
		team.Sign("terms", "auditDeadline: 10s", "honest")
		refs["honest"].Cheat("refuse-audits")
		name := team.Submit("terms", highEarners, audit)
		team.Await(Provider, "honest", "Contained")
		trigger.manager.Stop(syscall.SIGKILL)
		time.Sleep(11 * time.Second)

		retried := make(chan bool, 100)
		refs["honest"].Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
			if strings.Contains(body, "spotcheck:audit") {
				retried <- true
			}
			return false
		})
		trigger.manager.Start(GinkgoT())
		Eventually(retried).Should(Receive())
		Eventually(retried).Should(Receive(), "a second try shows that the first failure after the restart did not end it")
		refs["honest"].Cheat()
		Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})
})
