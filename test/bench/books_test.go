package bench

import (
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var backlog = flag.Int("backlog", 12_000, "how many batches a restart finds in the journal")

// BenchmarkBooks measures what the books cost with the manager's default flags.
func BenchmarkBooks(b *testing.B) {
	b.Run("Size", booksSize)
	b.Run("Bucket", booksOnABucket)
}

func booksRig(b *testing.B, flags ...string) gatewayRig {
	g := newGatewayRig(b, flags...)
	g.PublishCensus(100, "pg")
	g.Open("terms", "alpha: 0.05", "pg")
	b.ReportMetric(0, "ns/op")
	return g
}

// booksSize sends 100 queries a second, at which few share a batch.
func booksSize(b *testing.B) {
	const perClient = 300
	g := booksRig(b)
	pgbench(b, g.gateway, smallQueries, pgbenchClients, "--rate=100", fmt.Sprint("--transactions=", perClient))
	folder := filepath.Join(strings.TrimPrefix(g.Store, "file://"), "contracts", g.Namespace, "terms")
	gomega.Eventually(filepath.Glob).WithArguments(filepath.Join(folder, "journal", "*.*")).Should(gomega.BeEmpty())
	time.Sleep(time.Second) // for the segments that were replaced to be deleted
	var files, size float64
	servers.Must(b, filepath.WalkDir(folder, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			files, size = files+1, size+float64(info.Size())
		}
		return err
	}))
	b.ReportMetric(files, "files")
	b.ReportMetric(size/(perClient*pgbenchClients), "bytes/query")
}

// booksOnABucket follows the journal's length at the gateway's full rate, and then times two restarts.
func booksOnABucket(b *testing.B) {
	bucket := servers.NewS3(b)
	g := booksRig(b, "--store", bucket.StoreURL())
	prefix := "books/contracts/" + g.Namespace + "/terms/journal/"
	bucket.Delay.Store(int64(bucketDelay))
	var rates []float64
	for half := range 2 {
		longest := 0
		for range 12 {
			rates = append(rates, pgbench(b, g.gateway, smallQueries, pgbenchClients, "--time=5"))
			longest = max(longest, bucket.Count(b, prefix))
		}
		b.ReportMetric(float64(longest), fmt.Sprint("journal-files-in-minute-", half+1))
	}
	b.ReportMetric(middle(rates), "queries/s")
	restart := func(meanwhile func()) float64 {
		g.manager.Stop(syscall.SIGKILL)
		meanwhile()
		return timed(func() {
			g.manager.Start(b)
			secondsOn(b, connect(b, g.gateway), small)
		})
	}
	b.ReportMetric(restart(func() {}), "restart-s")

	commit := anUncheckedCommit(b, bucket, record.Contract{Namespace: g.Namespace, Name: "terms"})
	b.ReportMetric(restart(func() {
		for range *backlog {
			var content bytes.Buffer
			name := record.NewName()
			commit.Query, commit.At = commit.Query.InBatch(name, 0), time.Now()
			servers.Must(b, store.JSON(record.Batch{Commits: []*record.Commit{commit}})(&content))
			bucket.Put(b, prefix+name+".batch", content.String())
		}
	}), "restart-with-backlog-s")
	b.ReportMetric(timed(func() {
		gomega.Eventually(func() int { return bucket.Count(b, prefix) }).WithPolling(time.Second).Should(gomega.BeNumerically("<", 100))
	}), "backlog-packed-s")
}

func anUncheckedCommit(b *testing.B, bucket *servers.S3, contract record.Contract) (commit *record.Commit) {
	b.Setenv("AWS_ACCESS_KEY_ID", "test")
	b.Setenv("AWS_SECRET_ACCESS_KEY", "test")
	s, err := store.Open(ctx, bucket.StoreURL())
	servers.Must(b, err)
	servers.Must(b, ledger.Journal{Store: s, Contract: contract}.EachCase(ctx, func(c record.Case) {
		if !c.Commit.CheckDue() {
			commit = c.Commit
		}
	}))
	return commit
}
