// Package e2e tests the manager as users meet it. Each spec has a namespace of its own.
// Under ginkgo --procs, each process has its own cluster, manager and databases.
//
// The manager's coins come from crypto/rand and cannot be seeded, so specs that count them
// allow more than five standard deviations. The seeded tests of the same are in verifier.
package e2e

import (
	"io"
	"net/http"
	"testing"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

func TestEndToEnd(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "End to end")
}

var (
	kube              *cluster.Cluster
	manager           *cluster.Manager
	postgres, mariadb *servers.Database
	team              *tenant.Tenant
)

var _ = BeforeSuite(func() {
	cluster.Build(GinkgoT(), cases.Root())
	kube = cluster.Start(GinkgoT(), cases.Root())
	manager = kube.StartManager(GinkgoT(), "--housekeeping-interval=1s", "--max-result-size=128Mi")
	postgres, mariadb = servers.PostgreSQL(GinkgoT(), "wal_level=logical"), servers.MariaDB(GinkgoT())
})

var _ = BeforeEach(func() { team = tenant.New(kube) })

// Providers go with their spec, so that the manager's connections do not pile up.
var _ = AfterEach(func() {
	Expect(manager.Alive()).To(BeTrue(), manager.Output)
	Expect(manager.Output()).NotTo(Or(ContainSubstring("forbidden"), ContainSubstring("panic"), ContainSubstring(servers.Password)))
	team.RemoveAll(tenant.Query, "AuditWaiver", "AuditRequest", tenant.Contract, tenant.Dataset, tenant.Provider)
})

const (
	check = "verification: Check"
	audit = "verification: Audit"

	// A spec that waits out a query's timeout or an audit's deadline uses these. They are long enough for a busy machine
	// to answer the query, and to make the spec's next change, before they pass.
	shortTimeout    = "timeout: 3s"
	shortDeadline   = "auditDeadline: 6s"
	pastTheDeadline = 7 * time.Second

	highEarners = "SELECT count(*) FROM census WHERE rpincome > 40000"
	totalIncome = "SELECT sum(rpincome) FROM census WHERE age > 30"
)

// large marks a spec with much data. It starts early, so that parallel processes finish at about the same time.
// Its label leaves it out of runs with the race detector, where it would take too long.
var large = []any{Label("large"), SpecPriority(1)}

// addDatabase gives the team a provider with an empty database, and returns a way to run SQL there behind Spotcheck's back.
func addDatabase(name string, server *servers.Database) func(sql string) string {
	c := server.NewDatabase(GinkgoT(), "")
	team.AddProvider(name, c)
	return func(sql string) string {
		GinkgoHelper()
		return server.Exec(GinkgoT(), c.Database, sql)
	}
}

func addReference(name string) *servers.Reference {
	ref := servers.NewReference(GinkgoT())
	team.AddProvider(name, ref.Config)
	return ref
}

// addAll gives the team one provider of each engine, named after it.
func addAll() []string {
	addDatabase("postgres", postgres)
	addDatabase("mariadb", mariadb)
	addReference("reference")
	return []string{"postgres", "mariadb", "reference"}
}

func withPassword(c provider.Config, password string) provider.Config {
	c.Password, c.Token = password, password
	return c
}

// tokenOf makes a service account in the team's namespace.
func tokenOf(account string) string {
	kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "create", "serviceaccount", account)
	return kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "create", "token", account)
}

func scrapeAsPrometheus() string {
	kube.MustKubectl(GinkgoT(), "", "create", "clusterrolebinding", team.Namespace, "--clusterrole=spotcheck-metrics-reader",
		"--serviceaccount="+team.Namespace+":prometheus")
	return scrape(tokenOf("prometheus"))
}

// scrape returns the status of a request for the metrics, and then its body.
func scrape(token string) string {
	request, err := http.NewRequest(http.MethodGet, "https://"+manager.MetricsAddress+"/metrics", nil)
	Expect(err).NotTo(HaveOccurred())
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := tenant.Browser.Do(request)
	Expect(err).NotTo(HaveOccurred())
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.Status + "\n" + string(body)
}
