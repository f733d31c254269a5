package faults

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/sys/unix"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = It("Two managers at once keep exact books through a stream of queries and faults", long, func() {
	rng := rand.New(rand.NewPCG(1, 0))
	managers := []*cluster.Manager{startManager(), startManager()}
	databases := map[string]*servers.Database{"pg": servers.PostgreSQL(GinkgoT()), "my": servers.MariaDB(GinkgoT())}
	var proxies []*servers.Proxy
	for name, database := range databases {
		proxies = append(proxies, servers.NewProxy(GinkgoT(), database.Config.Address))
		c := database.Config
		c.Address = proxies[len(proxies)-1].Address
		team.AddProvider(name, c)
	}
	cheat := addReference("cheat")
	team.PublishCensus(2000, "pg", "my", "cheat")
	cheat.CheatAt(0.3, "off-by-one")
	contracts := []string{"sample", "cross-check", "cross-check-audit"}
	team.Sign(contracts[0], "alpha: 0.3, auditFloor: 0.5, sampleSize: 500", "pg", "my", "cheat")
	team.Sign(contracts[1], "alpha: 0.3, mode: CrossCheck", "pg", "my")
	team.Sign(contracts[2], "alpha: 0.3, mode: CrossCheckAudit", "pg", "my", "cheat")

	sleepAWhile := func() { time.Sleep(time.Duration(100+rng.IntN(400)) * time.Millisecond) }
	restart := func(d *servers.Database) {
		d.Crash()
		d.Start(GinkgoT())
	}
	kill := func(ms ...*cluster.Manager) {
		for _, m := range ms {
			m.Stop(syscall.SIGKILL)
		}
		for _, m := range ms {
			m.Start(GinkgoT())
		}
	}
	faults := []func(){
		func() { kill(managers[0]) },
		func() { kill(managers[1]) },
		func() { kill(managers...) },
		func() { restart(databases["pg"]) },
		func() { restart(databases["my"]) },
		func() { proxies[rng.IntN(2)].Cut() },
		func() {
			defer proxies[rng.IntN(2)].Pause()()
			sleepAWhile()
		},
		func() { // one manager wakes to find that the other has finished, and packed, what it was doing
			Expect(syscall.Kill(managers[0].Pid(), syscall.SIGSTOP)).To(Succeed())
			time.Sleep(1500 * time.Millisecond)
			Expect(syscall.Kill(managers[0].Pid(), syscall.SIGCONT)).To(Succeed())
		},
		func() { // a full disk, as a process sees it: no file can grow past a few bytes
			for _, size := range []uint64{100, unix.RLIM_INFINITY} {
				for _, m := range managers {
					Expect(unix.Prlimit(m.Pid(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil)).To(Succeed())
				}
				sleepAWhile()
			}
		},
		func() { // a store that takes no writes at all
			staging := filepath.Join(folder, ".staging")
			Expect(os.Rename(staging, staging+"-away")).To(Succeed())
			sleepAWhile()
			Expect(os.Rename(staging+"-away", staging)).To(Succeed())
		},
	}
	restartAPIServer := func() {
		server := kube.Env.ControlPlane.GetAPIServer()
		Expect(server.Stop()).To(Succeed())
		Expect(server.Start()).To(Succeed())
		Eventually(func() error { return kube.List(ctx, &v1alpha1.PenaltyList{}) }).Should(Succeed())
	}

	// A commit, once seen, must never change. That shows that no coin is drawn twice.
	commits := map[string]*record.Commit{}
	watchCoins := func() {
		for _, contract := range contracts {
			for uid, c := range recorded(contract) {
				if commits[uid] == nil {
					commits[uid] = c.Commit
				}
				Expect(c.Commit.Token).To(Equal(commits[uid].Token))
				Expect(c.Commit.Coins).To(Equal(commits[uid].Coins))
			}
		}
	}
	var names []string
	for round := range *stormFaults {
		for range 20 {
			sql := []string{highEarners, "SELECT sex, avg(rpincome) FROM census GROUP BY 1", "SELECT * FROM census WHERE age < 40"}[rng.IntN(3)]
			names = append(names, team.Submit(contracts[rng.IntN(3)], sql))
		}
		if round%20 == 10 {
			restartAPIServer()
		} else {
			faults[round%len(faults)]()
		}
		watchCoins()
	}
	for _, name := range names {
		team.Verdict(name)
	}
	watchCoins()

	var queries v1alpha1.OutsourcedQueryList
	Expect(kube.List(ctx, &queries, client.InNamespace(team.Namespace))).To(Succeed())
	Expect(commits).To(HaveLen(len(names)))
	verdicts, receipts := map[v1alpha1.Verdict]int{}, map[string]record.Case{}
	for _, contract := range contracts {
		maps.Copy(receipts, recorded(contract))
	}
	for _, q := range queries.Items {
		verdicts[q.Status.Verdict]++
		Expect(q.Status.Verdict).To(BeEquivalentTo(receipts[string(q.UID)].Receipt.Verdict))
		Expect(q.Status.Verdict).NotTo(BeElementOf(v1alpha1.VerdictFailed, v1alpha1.VerdictInconclusive, v1alpha1.VerdictDisputed), Why(q.Status))
	}
	AddReportEntry("verdicts", fmt.Sprint(verdicts))
	Expect(slices.Collect(maps.Keys(verdicts))).To(HaveLen(5))
	expectExactBooks(contracts...)
	Expect(team.Penalties()).To(HaveEach(HaveField("Spec.ProviderRef.Name", "cheat")))
})
