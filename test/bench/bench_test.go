// Package bench measures each speed target beside its baseline, in one run. `make bench` runs it.
package bench

import (
	"bufio"
	"compress/gzip"
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/onsi/gomega"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/watch"
	"k8s.io/client-go/tools/cache"
	watchtools "k8s.io/client-go/tools/watch"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

var (
	copies = flag.Int("copies", 49, "how many times the census rows are repeated")
	ctx    = context.Background()
)

// rig is a cluster, PostgreSQL, and the large table published in it.
type rig struct {
	*tenant.Tenant
	manager  *cluster.Manager
	postgres *servers.Database
	// plain reaches PostgreSQL without TLS, as the baselines do.
	plain provider.Config
	table string
	// t is the outermost benchmark, whose end stops the servers.
	t *testing.B
}

// newRig has the provider "pg", and no dataset yet.
func newRig(b *testing.B) *rig {
	if cases.Census() == "" {
		b.Skip(cases.NoCensus)
	}
	gomega.RegisterTestingT(b)
	gomega.SetDefaultEventuallyTimeout(30 * time.Minute)
	gomega.SetDefaultEventuallyPollingInterval(50 * time.Millisecond)
	kube := cluster.Start(b, cases.Root())
	r := &rig{Tenant: tenant.New(kube), postgres: servers.PostgreSQL(b, "fsync=on", "max_wal_size=8GB"), t: b}
	r.VerdictPolling, r.CacheLag = 10*time.Millisecond, 0
	r.manager = kube.StartManager(b, "--audit-cache-size=0") // these time audits that read from the provider
	r.plain = r.postgres.Config
	r.plain.TLS = provider.Disable
	r.AddProvider("pg", r.plain)
	return r
}

func BenchmarkTargets(b *testing.B) {
	r := newRig(b)
	r.AddProvider("small", servers.NewReference(b).Config)
	b.Run("Scale", r.scale)
	b.Run("Publish", r.publish)
	b.Run("Audit", r.audit)
	b.Run("PaperQueries", r.paperQueries)
	b.Run("LatencyDuringAudit", r.latency)
	b.Run("SmallQueries", r.throughput)
	b.Run("Idle", r.idle)
}

func timed(work func()) float64 {
	start := time.Now()
	work()
	return time.Since(start).Seconds()
}

func median(n int, measure func() float64) float64 {
	all := make([]float64, n)
	for i := range all {
		all[i] = measure()
	}
	return middle(all)
}

func middle(all []float64) float64 { return slices.Sorted(slices.Values(all))[len(all)/2] }

// report prints a figure, its baseline and their ratio.
func report(b *testing.B, unit string, ours, baseline float64) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(ours, unit)
	b.ReportMetric(baseline, "baseline-"+unit)
	b.ReportMetric(ours/baseline, "ratio-"+unit)
}

func censusLines(b *testing.B) []string {
	if cases.Census() == "" {
		b.Skip(cases.NoCensus)
	}
	zipped, err := os.Open(cases.Census())
	servers.Must(b, err)
	defer zipped.Close()
	unzipped, err := gzip.NewReader(zipped)
	servers.Must(b, err)
	content, err := io.ReadAll(unzipped)
	servers.Must(b, err)
	return slices.Collect(strings.Lines(string(content)))
}

// repeatCensus writes the census rows, over and over, until there are enough.
func repeatCensus(b *testing.B, path string, rows int) {
	lines := censusLines(b)
	file, err := os.Create(path)
	servers.Must(b, err)
	defer file.Close()
	out := bufio.NewWriter(file)
	_, _ = out.WriteString(lines[0])
	for i := range rows {
		_, _ = out.WriteString(lines[1+i%(len(lines)-1)])
	}
	servers.Must(b, out.Flush())
}

// memory reads one of the manager's memory figures, such as VmRSS, in MiB.
func (r *rig) memory(b *testing.B, field string) float64 {
	status, err := os.ReadFile(filepath.Join("/proc", strconv.Itoa(r.manager.Pid()), "status"))
	if err != nil {
		b.Skip("memory is read from /proc")
	}
	kib, _ := strconv.ParseFloat(string(regexp.MustCompile(field + `:\s+(\d+)`).FindSubmatch(status)[1]), 64)
	return kib / 1024
}

func (r *rig) restart() {
	r.manager.Stop(syscall.SIGTERM)
	r.manager.Start(r.t)
}

// stream creates n queries, with a limit on how many are unfinished, and returns the seconds from each one's creation to its verdict.
func (r *rig) stream(b *testing.B, contract string, n, atOnce int, sql ...string) (latencies []float64) {
	prefix := fmt.Sprint("b", time.Now().UnixNano())
	list := &v1alpha1.OutsourcedQueryList{}
	servers.Must(b, r.List(ctx, list, client.InNamespace(r.Namespace), client.Limit(1)))
	// A busy API server drops a watch that falls behind.
	events, err := watchtools.NewRetryWatcherWithContext(ctx, list.ResourceVersion, &cache.ListWatch{
		WatchFuncWithContext: func(ctx context.Context, from metav1.ListOptions) (watch.Interface, error) {
			return r.Watch(ctx, list, &client.ListOptions{Namespace: r.Namespace, Raw: &from})
		},
	})
	servers.Must(b, err)
	defer events.Stop()

	var created sync.Map
	create := func(i int) {
		q := &v1alpha1.OutsourcedQuery{Spec: v1alpha1.OutsourcedQuerySpec{ContractRef: v1alpha1.Reference{Name: contract}, SQL: sql[i%len(sql)]}}
		q.Namespace, q.Name = r.Namespace, fmt.Sprint(prefix, "-", i)
		created.Store(q.Name, time.Now())
		if err := r.Create(ctx, q); err != nil {
			b.Error(err)
			events.Stop()
		}
	}
	for i := range min(n, atOnce) {
		go create(i)
	}
	for event := range events.ResultChan() {
		if event.Type == watch.Error {
			b.Fatal(event.Object)
		}
		q, ok := event.Object.(*v1alpha1.OutsourcedQuery)
		if !ok || q.Status.Verdict == "" {
			continue
		}
		if q.Status.Verdict == v1alpha1.VerdictFailed {
			b.Fatal(tenant.Why(q.Status))
		}
		if start, ours := created.LoadAndDelete(q.Name); ours {
			latencies = append(latencies, time.Since(start.(time.Time)).Seconds())
			if len(latencies) == n {
				return latencies
			} else if next := len(latencies) - 1 + atOnce; next < n {
				go create(next)
			}
		}
	}
	b.Fatal("the watch ended")
	return nil
}
