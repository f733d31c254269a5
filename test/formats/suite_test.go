// Package formats opens what each released format left behind: its store, its objects, and its tables at providers.
package formats

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

var pin = flag.String("pin", "", "a new folder to fill with what the manager stores, in place of running the tests")

func TestFormats(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "Formats")
}

var databases map[string]*servers.Database

var _ = BeforeSuite(func() {
	cluster.Build(GinkgoT(), cases.Root(), "bin/helm")
	databases = map[string]*servers.Database{"pg": servers.PostgreSQL(GinkgoT()), "my": servers.MariaDB(GinkgoT())}
})

const (
	audit = "verification: Audit"
	total = "SELECT sum(total) FROM orders"

	// kinds are those that a fixture holds.
	kinds = "secrets,queryproviders,outsourceddatasets,verificationcontracts,outsourcedqueries,penalties"
)

// site is the namespace "shop" with an empty store and two empty providers. The providers have the addresses and the database
// that the fixtures name, because the store identifies a copy by them.
type site struct {
	*tenant.Tenant
	logins  map[string]provider.Config
	proxies map[string]*servers.Proxy

	// fixture is the folder that was restored, and restored holds the status that each of its datasets had.
	fixture  string
	restored map[string]v1alpha1.OutsourcedDatasetStatus
	// restoredTables is what tablesAtPG returned then.
	restoredTables []string
}

func newShop(kube *cluster.Cluster) *tenant.Tenant { return tenant.Named(kube, "shop") }

// newSite sets a site up for one spec, and empties the namespace and the providers afterwards.
func newSite(shop *tenant.Tenant) *site {
	s := &site{
		Tenant: shop, logins: map[string]provider.Config{}, proxies: map[string]*servers.Proxy{},
		restored: map[string]v1alpha1.OutsourcedDatasetStatus{},
	}
	dir := servers.TempDir(GinkgoT())
	s.Store, s.DataRoot = "file://"+filepath.Join(dir, "store"), filepath.Join(dir, "data")
	Expect(os.MkdirAll(s.Path(""), 0o700)).To(Succeed())
	DeferCleanup(func() { s.kubectl("delete", kinds, "--all") })
	for name, address := range map[string]string{"pg": "127.0.0.1:11432", "my": "127.0.0.1:11306"} {
		server, login := databases[name], databases[name].Config
		login.Database = "db1"
		server.Exec(GinkgoT(), server.Config.Database, "CREATE DATABASE db1")
		DeferCleanup(func() { server.Exec(GinkgoT(), server.Config.Database, "DROP DATABASE db1") })
		s.proxies[name] = servers.NewProxyAt(GinkgoT(), address, login.Address)
		login.Address, login.TLS, login.CA = address, provider.Disable, ""
		s.logins[name] = login
	}
	return s
}

func (s *site) exec(name, sql string) string {
	GinkgoHelper()
	return databases[name].Exec(GinkgoT(), s.logins[name].Database, sql)
}

// tablesAtPG lists pg's tables as "name|oid". A table that is loaded again gets another oid.
func (s *site) tablesAtPG() []string {
	GinkgoHelper()
	return strings.Fields(s.exec("pg", "SELECT relname, oid FROM pg_class WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace"))
}

func (s *site) dataset(name string) v1alpha1.OutsourcedDatasetStatus {
	GinkgoHelper()
	return s.DatasetNamed(name).Status
}

func (s *site) kubectl(args ...string) string {
	GinkgoHelper()
	return s.MustKubectl(GinkgoT(), "", append([]string{"-n", s.Namespace}, args...)...)
}
