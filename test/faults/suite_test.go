// Package faults breaks things under a running manager, and then counts the books.
// Each spec has a store of its own, and its own managers. Under ginkgo --procs, each process has its own cluster.
package faults

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"path/filepath"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

var (
	stormFaults  = flag.Int("faults", 25, "how many faults two managers go through, with 20 queries before each")
	gatewayKills = flag.Int("kills", 20, "how often a manager is killed under its gateway's clients")
)

// long makes a spec start early, so that parallel processes finish at about the same time.
const long = SpecPriority(1)

func TestFaults(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "Faults")
}

var (
	ctx  = context.Background()
	kube *cluster.Cluster
	team *tenant.Tenant
	// folder is the spec's store.
	folder string
)

var _ = BeforeSuite(func() {
	cluster.Build(GinkgoT(), cases.Root())
	kube = cluster.Start(GinkgoT(), cases.Root())
})

var _ = BeforeEach(func() {
	team, folder = tenant.New(kube), filepath.Join(servers.TempDir(GinkgoT()), "store")
	kube.Store = "file://" + folder
})

const (
	audit       = "verification: Audit"
	highEarners = "SELECT count(*) FROM census WHERE rpincome > 40000"
)

func startManager(flags ...string) *cluster.Manager {
	m := kube.StartManager(GinkgoT(), append([]string{"--namespace", team.Namespace, "--housekeeping-interval=500ms"}, flags...)...)
	DeferCleanup(func() {
		output := m.Output()
		if CurrentSpecReport().Failed() {
			GinkgoWriter.Println(output[max(0, len(output)-20000):])
		}
		Expect(output).NotTo(MatchRegexp("panic|fatal error|SIGSEGV"))
	})
	return m
}

func addReference(name string) *servers.Reference {
	ref := servers.NewReference(GinkgoT())
	team.AddProvider(name, ref.Config)
	return ref
}

// recorded reads every case of a contract straight from the store, by the query's UID.
func recorded(contract string) map[string]record.Case {
	GinkgoHelper()
	s, err := store.Open(ctx, kube.Store)
	Expect(err).NotTo(HaveOccurred())
	journal, all := ledger.Journal{Store: s, Contract: record.Contract{Namespace: team.Namespace, Name: contract}}, map[string]record.Case{}
	Expect(journal.EachCase(ctx, func(c record.Case) { all[c.Commit.Query.UID] = c })).To(Succeed())
	return all
}

// expectExactBooks adds the receipts up without the ledger's own arithmetic, and waits for status and the Penalties to match.
func expectExactBooks(contracts ...string) {
	GinkgoHelper()
	plus := func(a string, b decimal.Decimal) string { return decimal.RequireFromString(a).Add(b).String() }
	var fines []string
	for _, contract := range contracts {
		want := map[string]v1alpha1.Account{}
		accountOf := func(provider string) v1alpha1.Account {
			blank := v1alpha1.Account{
				Provider: provider, Earned: "0", Held: "0", Fined: "0", Outstanding: "0", AtStake: "0", Payable: "0",
				Disputed: "0", Paid: "0", Waived: "0", AuditCost: "0",
			}
			return cmp.Or(want[provider], blank)
		}
		for _, c := range recorded(contract) {
			Expect(c.Receipt).NotTo(BeNil())
			for _, provider := range c.Receipt.Failed {
				a := accountOf(provider)
				a.Failed++
				want[provider] = a
			}
			for _, charge := range c.Receipt.Charges {
				a := accountOf(charge.Provider)
				if charge.Withheld {
					a.Withheld++
				}
				a.Answered, a.Earned, a.Held = a.Answered+1, plus(a.Earned, charge.Earned), plus(a.Held, charge.Held)
				if c.Receipt.Verdict != record.Unchecked {
					a.Checked++
				}
				if c.Receipt.Audit != nil {
					a.Audited++
				}
				if c.Receipt.Audit != nil && charge.Provider == c.Commit.Answer.Provider {
					a.AuditCost = plus(a.AuditCost, c.Commit.Terms.AuditCost)
				}
				if fine := charge.Fine; fine != nil {
					a.Penalties, a.Fined, a.Outstanding = a.Penalties+1, plus(a.Fined, fine.Amount), plus(a.Fined, fine.Amount)
					fines = append(fines, fmt.Sprint(c.Commit.Query.UID, fine.Provider, fine.Offence, fine.Amount))
				}
				a.Payable = plus(a.Earned, decimal.RequireFromString(a.Outstanding).Neg())
				want[charge.Provider] = a
			}
		}
		Eventually(team.Ledger(contract)).Should(Equal(want), contract)
	}
	Eventually(func() (issued []string) {
		for _, p := range team.Penalties() {
			issued = append(issued, fmt.Sprint(p.Spec.QueryRef.UID, p.Spec.ProviderRef.Name, record.Offence(p.Spec.Reason),
				decimal.RequireFromString(p.Spec.Amount)))
		}
		return issued
	}).Should(ConsistOf(fines))
}
