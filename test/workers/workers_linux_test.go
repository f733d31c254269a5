// Package workers tests that no tenant can take the manager down, or starve another, with default flags.
package workers

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

func TestWorkers(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "Workers")
}

const (
	audit = "verification: Audit"
	cheap = "SELECT sum(n) FROM t"
)

var slow = flag.Bool("slow", false, "also wait out the shortest time that an audit can be given")

var (
	ctx     = context.Background()
	kube    *cluster.Cluster
	manager *cluster.Manager
)

var _ = BeforeSuite(func() {
	cluster.Build(GinkgoT(), cases.Root())
	kube = cluster.Start(GinkgoT(), cases.Root())
})

// start gives a spec a manager of its own, for two namespaces. The first has notes at the providers, and the contract "terms".
func start(providers []string, flags ...string) (greedy Greedy, other *Tenant) {
	first, other := New(kube), New(kube)
	manager = kube.StartManager(GinkgoT(), append(flags, "--namespace="+first.Namespace+","+other.Namespace)...)
	DeferCleanup(func() { Expect(manager.Alive()).To(BeTrue(), manager.Output) })
	greedy = first.PublishNotes(GinkgoT(), providers...)
	greedy.Open("terms", "alpha: 0, auditDeadline: 30m", providers...)
	return greedy, other
}

var one, two = []string{"acme"}, []string{"acme", "second"}

func connect(team *Tenant) *pgx.Conn {
	GinkgoHelper()
	conn, err := pgx.Connect(ctx, team.URL(manager.GatewayAddress, "terms"))
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(func() { _ = conn.PgConn().Conn().Close() })
	return conn
}

func run(conn *pgx.Conn, sql string) error { return conn.PgConn().Exec(ctx, sql).Close() }

// atWork returns the audit workers that are computing.
func atWork() []int {
	return slices.DeleteFunc(manager.Workers("audits"), func(pid int) bool {
		priority, err := syscall.Getpriority(syscall.PRIO_PROCESS, pid)
		own, _ := syscall.Getpriority(syscall.PRIO_PROCESS, manager.Pid())
		return err != nil || priority == own
	})
}

func expectNothingAtStake(team Greedy) {
	GinkgoHelper()
	Eventually(team.Ledger("terms")).Should(And(Not(BeEmpty()), HaveEach(And(HaveField("AtStake", "0"), HaveField("Penalties", int64(0))))))
}

var _ = Describe("An audit that is past the manager's limits", func() {
	It("is Inconclusive, holds no stake, and has its shape refused until a limit is raised", func() {
		team, _ := start(one)
		var s v1alpha1.OutsourcedQueryStatus
		peak := manager.PeakDuring(func() { s = team.Run("terms", MemoryHog, audit) })
		AddReportEntry("MiB", peak)
		Expect(peak.Memory).To(BeNumerically("<", 1536))
		Expect(Why(s)).To(And(HavePrefix("Inconclusive"), ContainSubstring("over 448 MiB of memory")))
		expectNothingAtStake(team)

		manager.Stop(syscall.SIGKILL)
		manager.Start(GinkgoT())
		alike := strings.Replace(strings.ToLower(MemoryHog), "10000", "9999", 1)
		Expect(Why(team.Run("terms", alike))).To(And(ContainSubstring("(q1) could not be audited"), ContainSubstring("--audit-memory")))
		Expect(run(connect(team.Tenant), alike)).To(MatchError(ContainSubstring("54000")))
		Expect(team.Run("terms", cheap, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))

		team.Open("other", "alpha: 0", "acme")
		Expect(team.Run("other", alike).Verdict).To(Equal(v1alpha1.VerdictUnchecked))
		team.Open("terms", "alpha: 0, auditDeadline: 1h", "acme")
		Expect(team.Run("terms", alike).Verdict).To(Equal(v1alpha1.VerdictUnchecked))
	})

	It("is settled by a second provider that agrees, and fines neither of two that differ", func() {
		team, _ := start(two, "--audit-memory=128Mi")
		s := team.Run("terms", MemoryHog, audit)
		Expect(Why(s)).To(And(HavePrefix("Corroborated"), ContainSubstring("past the manager's limits")))
		Eventually(team.Ledger("terms")).Should(And(HaveLen(2), HaveEach(HaveField("Earned", "1"))))

		team.Answers["second"].Store(1)
		Expect(team.Run("terms", MemoryHog, audit).Verdict).To(Equal(v1alpha1.VerdictInconclusive))
		expectNothingAtStake(team)
		Expect(Why(team.Run("terms", MemoryHog))).To(ContainSubstring("could not be audited"))
	})

	It("spills only within its namespace's quota", func() {
		team, _ := start(one, "--namespace-scratch-size=32Mi", "--audit-memory=256Mi")
		var s v1alpha1.OutsourcedQueryStatus
		peak := manager.PeakDuring(func() { s = team.Run("terms", DiskHog, audit) })
		AddReportEntry("MiB", peak)
		Expect(peak.Disk).To(BeNumerically("<", 32))
		Expect(Why(s)).To(And(HavePrefix("Inconclusive"), ContainSubstring("scratch space")))
		Expect(manager.Usage().Disk).To(BeZero())
	})

	It("is stopped at its deadline", func() {
		if !*slow {
			Skip("it computes for 30 seconds: make soak runs it")
		}
		team, _ := start(one)
		team.Open("terms", "alpha: 0, auditDeadline: 5s", "acme")
		Expect(Why(team.Run("terms", TimeHog, audit))).To(And(HavePrefix("Inconclusive"), ContainSubstring("it takes over 30s")))
		Expect(atWork()).To(BeEmpty())
		expectNothingAtStake(team)
	})

	It("still has its rows served, if they alone are too large", func() {
		team, _ := start(one)
		manager.Stop(syscall.SIGTERM)
		manager.Command = append(manager.Command, "--namespace-scratch-size=64Ki")
		manager.Start(GinkgoT())
		s := team.Run("terms", "SELECT sum(length(note)) FROM t", audit)
		Expect(Why(s)).To(And(HavePrefix("Inconclusive"), ContainSubstring("its rows alone")))
		expectNothingAtStake(team)
	})
})

var _ = It("Cheap audits pass long ones, which a waiver stops, and which end with the manager", func() {
	team, _ := start(one)
	var long []string
	for range 4 {
		long = append(long, team.Submit("terms", TimeHog, audit))
	}
	Eventually(atWork).ShouldNot(BeEmpty())
	Expect(team.Run("terms", cheap, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))

	var workers []int
	Eventually(func() []int { workers = atWork(); return workers }).ShouldNot(BeEmpty())
	manager.Stop(syscall.SIGKILL)
	for _, pid := range workers {
		Eventually(func() string {
			command, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", pid))
			return string(command)
		}).Should(BeEmpty())
	}
	manager.Start(GinkgoT())
	Eventually(atWork).ShouldNot(BeEmpty())
	for _, name := range long {
		kube.MustKubectl(GinkgoT(), "", "spotcheck", "waive", "terms", name, "--reason=too long", "-n", team.Namespace)
		Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictInconclusive))
	}
	Expect(atWork()).To(BeEmpty())
})

var _ = It("Workers that are killed at any point fine nobody, and lose no debt", func() {
	team, _ := start(one, "--audit-cache-size=0")
	cheat := servers.NewReference(GinkgoT())
	team.AddProvider("cheat", cheat.Config)
	team.Publish("tables: [{name: t, source: {path: t.csv}}], " + Refs("acme", "cheat"))
	team.Open("lies", "alpha: 0", "cheat")
	cheat.Cheat("off-by-one")
	var honest, lies []string
	for i := range 4 {
		sql := fmt.Sprint("SELECT sum(n + ", i, ") FROM t")
		honest, lies = append(honest, team.Submit("terms", sql, audit)), append(lies, team.Submit("lies", sql, audit))
		// The pauses differ, so that a worker dies as it starts, as it works and while it is idle.
		for end := time.Now().Add(700 * time.Millisecond); time.Now().Before(end); time.Sleep(time.Duration(5<<(2*i)) * time.Millisecond) {
			for _, pid := range manager.Workers("") {
				_ = syscall.Kill(pid, syscall.SIGKILL)
			}
		}
	}
	for i := range honest {
		Expect(team.Verdict(honest[i]).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(Fines(team.Verdict(lies[i]))).To(ConsistOf("cheat WrongAnswer 520"))
	}

	By("and the plugin fetches the evidence, from a server with a certificate of its own making")
	penalty, bundle := team.Penalties()[0], filepath.Join(GinkgoT().TempDir(), "bundle")
	Expect(penalty.Spec.Evidence.URL).To(HavePrefix("https://"))
	fetch := []string{"spotcheck", "evidence", penalty.Name, "--out", bundle, "-n", team.Namespace}
	kube.MustKubectl(GinkgoT(), "", fetch...)
	verify := exec.Command(filepath.Join(kube.Bin, "spotcheck"), "evidence", "verify", bundle, "--digest", penalty.Spec.Evidence.Digest)
	Expect(verify.Run()).To(Succeed())
	stored := filepath.Join(strings.TrimPrefix(kube.Store, "file://"), penalty.Spec.Evidence.Key)
	content, err := os.ReadFile(stored)
	Expect(errors.Join(err, os.WriteFile(stored, bytes.Replace(content, []byte("cheat"), []byte("other"), 1), 0o600))).To(Succeed())
	_, err = kube.Kubectl("", fetch...)
	Expect(err).To(MatchError(ContainSubstring("does not have the digest")))
	Expect(os.ReadFile(bundle)).To(Equal(content))
})

var _ = It("Two providers that stall leave a turn for a third", func() {
	team, _ := start(one, "--audit-cache-size=0")
	var reads atomic.Int32
	var mostReads atomic.Int32
	for _, name := range []string{"slow", "slower"} {
		ref := servers.NewReference(GinkgoT())
		ref.Intercept(func(_ http.ResponseWriter, r *http.Request, body string) bool {
			if strings.Contains(body, "spotcheck:audit") {
				mostReads.Store(max(mostReads.Load(), reads.Add(1)))
				<-r.Context().Done()
				reads.Add(-1)
			}
			return false
		})
		team.AddProvider(name, ref.Config)
		team.Sign(name, "alpha: 0", name)
	}
	DeferCleanup(func() { manager.Stop(syscall.SIGKILL); manager.Start(GinkgoT()); team.RemoveAll(Provider) })
	team.Publish("tables: [{name: t, source: {path: t.csv}}], " + Refs("acme", "slow", "slower"))
	for range 3 {
		team.Submit("slow", cheap, audit)
		team.Submit("slower", cheap, audit)
	}
	Eventually(reads.Load).Should(BeNumerically(">=", 3))
	Expect(team.Run("terms", cheap, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
	Expect(mostReads.Load()).To(BeEquivalentTo(3))
})

var _ = It("A Parquet file that needs too much memory is refused", func() {
	team, _ := start(one)
	team.File("bomb.parquet", ParquetBomb())
	peak := manager.PeakDuring(func() {
		team.Apply(Dataset, "bomb", "tables: [{name: t, source: {path: bomb.parquet}}], "+Refs("acme"))
		Expect(team.Await(Dataset, "bomb", "InvalidSource")).To(And(ContainSubstring("bomb.parquet"), ContainSubstring("over 448 MiB")))
	})
	AddReportEntry("MiB", peak)
	Expect(peak.Memory).To(BeNumerically("<", 1024))
})

var _ = It("The gateway is shared out", func() {
	const places = 20
	greedy, quiet := start(one, fmt.Sprint("--gateway-max-connections=", places), "--metrics-secure=false")
	quiet.PublishNotes(GinkgoT(), "acme")
	quiet.Open("terms", "alpha: 0", "acme")
	var conns []*pgx.Conn
	for range places {
		conns = append(conns, connect(greedy.Tenant))
	}

	By("refusing a catalogue query that needs too much memory")
	peak := manager.PeakDuring(func() { Expect(run(conns[1], CatalogueRows)).To(MatchError(ContainSubstring("over 128 MiB"))) })
	AddReportEntry("MiB", peak)
	Expect(peak.Memory).To(BeNumerically("<", 1024))

	By("letting another namespace in, past sockets that never log in, in place of the longest idle session")
	for range 2000 {
		socket, err := net.Dial("tcp", manager.GatewayAddress)
		Expect(err).NotTo(HaveOccurred())
		DeferCleanup(socket.Close)
	}
	own := connect(quiet)
	_, err := conns[0].PgConn().ReceiveMessage(ctx)
	Expect(err).To(MatchError(ContainSubstring("more than its share")))
	_, err = pgx.Connect(ctx, greedy.URL(manager.GatewayAddress, "terms"))
	Expect(err).To(MatchError(ContainSubstring("too many clients")))

	By("answering its catalogue queries while the other's wait")
	var ended atomic.Int32
	for _, conn := range conns[1:13] {
		go func() {
			_ = run(conn, CatalogueTime)
			ended.Add(1)
		}()
	}
	Eventually(manager.Workers).WithArguments("catalogue").ShouldNot(BeEmpty())
	Expect(run(own, "SELECT 1; SELECT * FROM pg_tables")).To(Succeed())
	Expect(ended.Load()).To(BeNumerically("<", 3))

	By("logging and counting a wrong password")
	_, err = pgx.Connect(ctx, strings.Replace(quiet.URL(manager.GatewayAddress, "terms"), Analyst+":", Analyst+":x", 1))
	Expect(err).To(MatchError(ContainSubstring("28P01")))
	Expect(manager.Output()).To(ContainSubstring("Refused a login"))
	_, metrics := Fetch("http://" + manager.MetricsAddress + "/metrics")
	Expect(string(metrics)).To(MatchRegexp(`(?m)^spotcheck_gateway_failed_logins_total [1-9]`))
})

var _ = It("The API server is not dialled, though its range is allowed", func() {
	team, _ := start(one)
	server, err := url.Parse(kube.Env.Config.Host)
	Expect(err).NotTo(HaveOccurred())
	team.AddProvider("api", provider.Config{Engine: provider.HTTP, Address: server.Host, TLS: provider.Require, Token: "t"})
	team.Await(Provider, "api", "AddressRefused")
})
