// Package sharing tests a manager that is set up for tenants who do not trust each other.
package sharing

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

func TestSharing(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "Sharing")
}

const (
	audit       = "verification: Audit"
	totalIncome = "SELECT sum(rpincome) FROM census"
)

var (
	kube      *cluster.Cluster
	manager   *cluster.Manager
	authority string
)

var _ = BeforeSuite(func() {
	cluster.Build(GinkgoT(), cases.Root())
	kube = cluster.Start(GinkgoT(), cases.Root())
	certificates := GinkgoT().TempDir()
	_, _, authority = servers.Certificate(GinkgoT(), certificates)
	manager = kube.StartManager(GinkgoT(), "--require-marked-secrets", "--results-cert-dir", certificates, "--audit-cache-size=0",
		"--namespace-audits=1", "--namespace-scratch-size=4Mi", "--namespace-results-size=300Ki", "--namespace-uploads-size=1Ki")
})

func mark(team *Tenant, secret, addresses string) {
	GinkgoHelper()
	Expect(team.Change("Secret", secret, "metadata: {annotations: {"+v1alpha1.SendToAnnotation+": '"+addresses+"'}}")).To(Succeed())
}

// newTeam has a census at each of the providers, and a contract of the same name with each.
func newTeam(providers ...string) (*Tenant, []*servers.Reference) {
	team, refs := New(kube), []*servers.Reference{}
	for _, name := range providers {
		ref := servers.NewReference(GinkgoT())
		team.AddProvider(name, ref.Config)
		mark(team, name, ref.Config.Address)
		team.Sign(name, "alpha: 0", name)
		refs = append(refs, ref)
	}
	team.PublishCensus(3000, providers...)
	return team, refs
}

var _ = It("A Secret goes only where it is marked to go", func() {
	team, ref := New(kube), servers.NewReference(GinkgoT())
	login := ref.Config
	proxy := servers.NewProxy(GinkgoT(), login.Address)
	login.Address = proxy.Address
	kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "create", "secret", "generic", "acme", "--from-literal=token="+login.Token)
	team.Apply(Provider, "acme", "engine: HTTP, tls: Disable, secretRef: {name: acme}, address: '"+login.Address+"'")
	Expect(team.Await(Provider, "acme", "SecretNotMarked")).To(ContainSubstring("send-to='" + proxy.Address + "'"))
	Expect(proxy.Received.Load()).To(BeZero())

	mark(team, "acme", "db.example:5432, "+ref.Config.Address)
	team.Apply(Provider, "direct", "engine: HTTP, tls: Disable, secretRef: {name: acme}, address: '"+ref.Config.Address+"'")
	team.Await(Provider, "direct", "Connected")
	team.Await(Provider, "acme", "SecretNotMarked")
	Expect(proxy.Received.Load()).To(BeZero())

	mark(team, "acme", "*")
	team.Await(Provider, "acme", "Connected")
	Expect(proxy.Received.Load()).NotTo(BeZero())

	team.Secret("s3", map[string]string{"accessKeyID": "a", "secretAccessKey": "b"})
	mark(team, "s3", "")
	team.Apply(Dataset, "data", "tables: [{name: t, source: {bucket: {name: exports, key: t.csv, secretRef: {name: s3}, endpoint: 'http://"+
		proxy.Address+"'}}}], "+Refs("acme"))
	team.Await(Dataset, "data", "SecretNotMarked")
})

var _ = It("Results are served only over TLS", func() {
	team, _ := newTeam("acme")
	link := team.Run("acme", "SELECT * FROM census").Result.URL
	Expect(link).To(HavePrefix("https://" + manager.ResultsAddress))
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(authority))
	response, err := (&http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}).Get(link)
	Expect(err).NotTo(HaveOccurred())
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	Expect(bytes.Count(body, []byte("\n")), err).To(Equal(3001))
	status, _ := Fetch(strings.Replace(link, "https", "http", 1))
	Expect(status).To(Equal(http.StatusBadRequest))

	By("and the plugin follows a link from before the certificate")
	kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "patch", "outsourcedquery/q1", "--subresource=status", "--type=merge", "-p",
		`{"status": {"result": {"url": "`+strings.Replace(link, "https", "http", 1)+`"}}}`)
	download := kube.Command(kube.KubectlPath(), "spotcheck", "result", "q1", "-n", team.Namespace)
	body, err = download.Output()
	Expect(bytes.Count(body, []byte("\n")), err).To(Equal(3001))
})

var _ = Describe("A namespace that is over its quota holds up no other", func() {
	It("in stored results, and is still audited", func() {
		greedy, _ := newTeam("acme")
		var last v1alpha1.OutsourcedQueryStatus
		stored := -1
		for ; last.Verdict != v1alpha1.VerdictFailed && stored < 50; stored++ {
			last = greedy.Run("acme", "SELECT * FROM census")
		}
		Expect(Why(last)).To(And(HavePrefix("QuotaExceeded"), ContainSubstring("--namespace-results-size")))
		Expect(stored).To(BeNumerically(">", 0))
		Expect(greedy.Run("acme", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Eventually(greedy.Ledger("acme")).Should(HaveKeyWithValue("acme",
			And(HaveField("Answered", int64(stored+1)), HaveField("Failed", int64(0)))))

		other, _ := newTeam("acme")
		Expect(other.Run("acme", "SELECT * FROM census").Verdict).To(Equal(v1alpha1.VerdictUnchecked))
	})

	It("in stored results, and its checks are still made", func() {
		greedy, _ := newTeam("first", "second")
		greedy.Sign("both", "mode: CrossCheckAudit, alpha: 1, auditFloor: 0", "first", "second")
		const twoThirdsOfTheQuota = "SELECT repeat('x', 65) FROM census"
		Expect(greedy.Run("both", twoThirdsOfTheQuota).Verdict).To(Equal(v1alpha1.VerdictCorroborated))
		Expect(Why(greedy.Run("both", twoThirdsOfTheQuota))).To(HavePrefix("QuotaExceeded"))
	})

	It("in scratch space, and is still audited on a column with one long text", func() {
		team, _ := newTeam("acme")
		team.File("notes.csv", []byte("note\n"+strings.Repeat("short\n", 3000)+strings.Repeat("long", 25_000)+"\n"))
		team.Publish("tables: [{name: notes, source: {path: notes.csv}}], " + Refs("acme"))
		Expect(team.Run("acme", "SELECT sum(length(note)) FROM notes", audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	It("in scratch space, which it gets back", func() {
		greedy, _ := newTeam("acme")
		greedy.File("large.csv", Synthetic(300_000, 2))
		greedy.Apply(Dataset, "large", "tables: [{name: census, source: {path: large.csv}}], "+Refs("acme"))
		Expect(greedy.Await(Dataset, "large", "QuotaExceeded")).To(ContainSubstring("--namespace-scratch-size"))
		newTeam("acme")
		greedy.Remove(Dataset, "large")
		Expect(greedy.Run("acme", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	It("in uploads", func() {
		publish := func(team *Tenant, name string) error {
			path := filepath.Join(GinkgoT().TempDir(), name+".csv")
			Expect(os.WriteFile(path, []byte(name+strings.Repeat("\n1", 300)), 0o600)).To(Succeed())
			_, err := kube.Kubectl("", "spotcheck", "publish", path, "--provider=acme", "-n", team.Namespace)
			return err
		}
		greedy, _ := newTeam("acme")
		Expect(publish(greedy, "first")).To(Succeed())
		Expect(publish(greedy, "second")).To(MatchError(ContainSubstring("--namespace-uploads-size")))
		other, _ := newTeam("acme")
		Expect(publish(other, "second")).To(Succeed())
	})

	It("in audits, which wait their turn", func() {
		busy, refs := newTeam("first", "second")
		other, _ := newTeam("acme")
		var reading atomic.Int32 // a bit for each provider that has been asked for rows
		release := make(chan struct{})
		for i, ref := range refs {
			ref.Intercept(func(_ http.ResponseWriter, r *http.Request, body string) bool {
				if strings.Contains(body, "spotcheck:audit") {
					reading.Or(1 << i)
					select {
					case <-release:
					case <-r.Context().Done():
					}
				}
				return false
			})
		}
		queries := []string{busy.Submit("first", totalIncome, audit)}
		Eventually(reading.Load).Should(BeEquivalentTo(1))
		queries = append(queries, busy.Submit("second", totalIncome, audit))
		Expect(other.Run("acme", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Consistently(reading.Load, "1s").Should(BeEquivalentTo(1))
		close(release)
		for _, name := range queries {
			Expect(busy.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictVerified))
		}
	})
})
