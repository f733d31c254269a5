package bench

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/experiment"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// censusFile has the rows from one number up to another, with that number in the first column, which the census leaves unnamed.
func censusFile(lines []string, from, to int, withHeader bool) []byte {
	var csv []byte
	if withHeader {
		csv = append(csv, "id"+lines[0][strings.IndexByte(lines[0], ','):]...)
	}
	for n := from; n < to; n++ {
		line := lines[1+n%(len(lines)-1)]
		csv = append(strconv.AppendInt(csv, int64(n), 10), line[strings.IndexByte(line, ','):]...)
	}
	return csv
}

// BenchmarkUpdates adds 1% to the large table, through the manager. Each time runs from the write to the status that serves it.
func BenchmarkUpdates(b *testing.B) {
	r, lines, rows := newRig(b), censusLines(b), *copies*50000
	r.Sign("terms", "alpha: 0", "pg")
	r.File("part-0.csv", censusFile(lines, 0, rows, true))
	publishing := timed(func() {
		r.Publish("updates: InPlace, tables: [{name: census, key: [id], source: {path: 'part-*.csv', pollInterval: 1s}}], " + tenant.Refs("pg"))
	})
	add := func(b *testing.B, write func(from, to int)) float64 {
		r.settle(b)
		write(rows, rows+*copies*500)
		rows += *copies * 500
		return timed(func() {
			gomega.Eventually(func() int64 { return r.Dataset().Status.Tables[0].Rows }).
				WithPolling(20 * time.Millisecond).Should(gomega.BeEquivalentTo(rows))
		})
	}
	newFile := func(from, to int) { r.File(fmt.Sprint("part-", from, ".csv"), censusFile(lines, from, to, true)) }
	b.Run("NewFile", func(b *testing.B) { report(b, "s", median(5, func() float64 { return add(b, newFile) }), publishing) })
	b.Run("EndOfFile", func(b *testing.B) {
		report(b, "s", median(5, func() float64 {
			return add(b, func(from, to int) {
				file, err := os.OpenFile(r.Path("part-0.csv"), os.O_APPEND|os.O_WRONLY, 0)
				servers.Must(b, err)
				_, err = file.Write(censusFile(lines, from, to, false))
				servers.Must(b, errors.Join(err, file.Close()))
			})
		}), publishing)
	})
	b.Run("FileToAnswer", func(b *testing.B) {
		report(b, "s", median(5, func() float64 {
			return add(b, newFile) + timed(func() {
				gomega.Expect(r.Run("terms", fmt.Sprint("SELECT count(*) FROM census WHERE id = ", rows-1)).Result.Summary).To(gomega.Equal("1"))
			})
		}), 5)
	})
}

var appends = flag.Int("appends", 1000, "how many appends make up the second half of the table")

// owner is a follower and a verifier with one provider, and no cluster.
type owner struct {
	link   *links.Link
	folder string
	store  store.Store
}

var benchKey = manifest.Key("a key for the benchmark")

func (o owner) Link(context.Context, string, string) (*links.Link, error) { return o.link, nil }
func (o owner) Key(context.Context, string, string) (manifest.Key, error) { return benchKey, nil }
func (o owner) Online(context.Context) bool                               { return true }

func (o owner) spec(name, files string, key ...string) publish.Spec {
	return publish.Spec{
		Dataset: record.DatasetRef{Namespace: "n", Name: name}, Identity: manifest.Current{Spec: name}, Key: benchKey,
		Providers: []string{o.link.Name}, Sampling: publish.Sampling{Capacity: 100000},
		Tables: []publish.Table{{
			Name: "census", Keys: seal.Keys{Key: key}, Options: source.Options{Followed: true},
			Find: func(context.Context) ([]source.Input, string, func(), error) {
				inputs, stamp, err := source.Files(os.DirFS(files), "*.csv")
				return inputs, stamp, func() {}, err
			},
		}},
	}
}

func (o owner) storedBytes(b *testing.B, name string) (size float64) {
	servers.Must(b, filepath.Walk(filepath.Join(o.folder, "datasets/n", name), func(_ string, info os.FileInfo, err error) error {
		if err == nil && !info.IsDir() {
			size += float64(info.Size())
		}
		return err
	}))
	return size
}

// BenchmarkManyAppends publishes half of the large table and appends the rest, and compares that with publishing it all at once.
// It calls the follower itself, since a manager would wait a second for each file.
func BenchmarkManyAppends(b *testing.B) {
	lines, half, files, postgres := censusLines(b), *copies*25000, b.TempDir(), servers.PostgreSQL(b, "max_wal_size=8GB")
	config := postgres.Config
	config.TLS = provider.Disable
	link := &links.Link{Provider: servers.Connect(b, config), Name: "pg", Target: "pg", Login: "pg", Engine: provider.PostgreSQL}
	o := owner{link: link, folder: b.TempDir()}
	var err error
	o.store, err = store.OpenFolder(o.folder)
	servers.Must(b, err)
	publishing, inPlace := publish.Config{Store: o.store, Logs: statelog.New(o.store, ""), Directory: o}, o.spec("appended", files, "id")
	inPlace.InPlace = true
	follower := publish.NewFollower(publishing, inPlace)
	defer follower.Close()
	add := func(from, to int) *manifest.Version {
		servers.Must(b, os.WriteFile(filepath.Join(files, fmt.Sprintf("%09d.csv", from)), censusFile(lines, from, to, true), 0o600))
		synced := follower.Sync(ctx)
		servers.Must(b, synced.Failure)
		return synced.Version
	}
	appended := add(0, half)
	before := o.storedBytes(b, "appended")
	for n := range *appends {
		appended = add(half + n*half / *appends, half + (n+1)*half / *appends)
	}
	if appended.Snapshot.Number-appended.Live.First != int64(*appends) {
		b.Fatal("not every append was made in place: ", appended.Live.Reason)
	}
	whole := publish.NewFollower(publishing, o.spec("at-once", files, "id"))
	atOnce := whole.Sync(ctx)
	whole.Close()
	servers.Must(b, atOnce.Failure)
	postgres.Exec(b, config.Database, "VACUUM ANALYZE")
	postgres.Exec(b, config.Database, "CHECKPOINT")

	v := verifier.New(b.Context(), verifier.Config{Store: o.store, Logs: publishing.Logs, Directory: o})
	inTurns := func(b *testing.B, how record.Verification, sql ...string) {
		var took [2][]float64
		for range 5 {
			for i, version := range []*manifest.Version{appended, atOnce.Version} {
				terms := record.Terms{
					Stakes: record.Stakes{Mode: record.Sample}, Providers: []string{"pg"}, Dataset: &version.DatasetRef, Snapshot: version.Snapshot,
					SampleSize: 10000, FalseAlarmRate: 1e-9, AuditDeadline: time.Hour,
				}
				took[i] = append(took[i], timed(func() {
					for _, one := range sql {
						q := record.Query{Contract: record.Contract{Namespace: "n", Name: "c"}, SQL: one, Verification: how, Timeout: time.Hour}
						c, err := v.Run(ctx, verifier.Order{Query: q, Terms: &terms, Interactive: true}, func(verifier.Progress) {})
						if servers.Must(b, err); c.Receipt.Result == nil || len(c.Receipt.Fines()) > 0 {
							b.Fatal(c.Receipt.Message)
						}
					}
				}))
			}
		}
		report(b, "s", middle(took[0]), middle(took[1]))
	}
	b.Run("PaperQueries", func(b *testing.B) { inTurns(b, record.Random, experiment.PaperQueries...) })
	b.Run("Audit", func(b *testing.B) { inTurns(b, record.AlwaysAudit, threeColumns) })
	b.Run("StoreAtTwiceTheRows", func(b *testing.B) { report(b, "MB", o.storedBytes(b, "appended")/1e6, before/1e6) })
}
