package faults

import (
	"errors"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"golang.org/x/sys/unix"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// outage starts or ends a fault in the store of some managers.
type outage func(on bool, managers ...*cluster.Manager)

func readOnlyJournal() outage {
	return func(on bool, _ ...*cluster.Manager) {
		mode := map[bool]os.FileMode{true: 0o500, false: 0o700}[on]
		Expect(os.Chmod(filepath.Join(folder, "contracts", team.Namespace, "terms", "journal"), mode)).To(Succeed())
	}
}

// heedPermissions starts a manager again without root's right to write everywhere.
func heedPermissions(m *cluster.Manager) {
	if os.Geteuid() != 0 {
		return
	}
	setpriv, err := exec.LookPath("setpriv")
	if err != nil {
		Skip("as root, a read-only folder needs setpriv")
	}
	m.Stop(syscall.SIGTERM)
	m.Command = append([]string{setpriv, "--bounding-set=-dac_override", "--inh-caps=-dac_override"}, m.Command...)
	m.Start(GinkgoT())
}

// fullDisk still takes a file of a few bytes.
func fullDisk() outage {
	return func(on bool, managers ...*cluster.Manager) {
		limit := &unix.Rlimit{Cur: map[bool]uint64{true: 100, false: unix.RLIM_INFINITY}[on], Max: unix.RLIM_INFINITY}
		for _, m := range managers {
			Expect(unix.Prlimit(m.Pid(), unix.RLIMIT_FSIZE, limit, nil)).To(Succeed())
		}
	}
}

func refusingBucket(status int) func() outage {
	return func() outage {
		s3 := servers.NewS3(GinkgoT())
		GinkgoT().Setenv("AWS_ACCESS_KEY_ID", "test")
		GinkgoT().Setenv("AWS_SECRET_ACCESS_KEY", "test")
		kube.Store = s3.StoreURL()
		return func(on bool, _ ...*cluster.Manager) {
			s3.Refuse.Store(new(func(r *http.Request) int {
				return map[bool]int{true: status}[on && r.Method == http.MethodPut && strings.Contains(r.URL.Path, "/journal/")]
			}))
		}
	}
}

var _ = DescribeTable("While the store refuses writes, nobody is asked", func(prepare func() outage, rootMayWrite bool) {
	refuse, managers := prepare(), make([]*cluster.Manager, 2)
	ref := addReference("acme")
	for i := range managers {
		if managers[i] = startManager("--leader-elect"); rootMayWrite {
			heedPermissions(managers[i])
		}
		if i == 0 { // it has the lease once it has done this
			team.PublishCensus(100, "acme")
			team.Open("terms", "alpha: 0", "acme")
		}
	}
	var asked atomic.Int32
	ref.Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
		if strings.Contains(body, "40000") {
			asked.Add(1)
		}
		return false
	})
	standby, err := pgx.Connect(ctx, team.URL(managers[1].GatewayAddress, "terms"))
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(standby.Close, ctx)
	ask := func() (sqlstate string) {
		err := standby.PgConn().Exec(ctx, highEarners).Close()
		if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
			return refusal.Code + " " + refusal.Hint
		}
		Expect(err).NotTo(HaveOccurred())
		return ""
	}
	expectReady := func(want bool) {
		GinkgoHelper()
		team.Await(Contract, "terms", map[bool]string{true: "Active", false: "StoreUnavailable"}[want])
		for _, m := range managers {
			Eventually(func() bool {
				status, _ := Fetch("http://" + m.ProbeAddress + "/readyz")
				return status == http.StatusOK
			}).Should(Equal(want))
		}
	}
	Expect(ask()).To(BeEmpty())

	By("when a replica that does not lead meets it")
	refuse(true, managers...)
	for range 50 {
		Expect(ask()).To(HavePrefix("55000 The reason is StoreUnavailable"))
	}
	Expect(asked.Load()).To(BeNumerically("<=", 2), "only the query that met the fault may have been sent")
	expectReady(false)
	before, waiting := asked.Load(), team.Submit("terms", highEarners, "timeout: 2s")
	team.Await(Query, waiting, "StoreUnavailable")
	Consistently(asked.Load, 3*time.Second).Should(Equal(before))
	refuse(false, managers...)
	expectReady(true)
	Expect(team.Verdict(waiting).Verdict).To(Equal(v1alpha1.VerdictUnchecked))
	Expect(ask()).To(BeEmpty())

	By("and when no query is running")
	refuse(true, managers...)
	expectReady(false)
	refuse(false, managers...)
	expectReady(true)
	Eventually(team.Ledger("terms")).Should(HaveKeyWithValue("acme", HaveField("Earned", "3")))
	expectExactBooks("terms")
},
	Entry("a read-only folder", readOnlyJournal, true),
	Entry("a full disk", fullDisk, false),
	Entry("a bucket that answers 403", refusingBucket(http.StatusForbidden), false),
	Entry("a bucket that answers 503", refusingBucket(http.StatusServiceUnavailable), false),
)
