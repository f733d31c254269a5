package bench

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

const threeColumns = "SELECT sum(rpincome) FROM census WHERE age > 40 AND marital = 4"

func (r *rig) psql(b *testing.B, sql string) { r.postgres.Exec(b, r.plain.Database, sql) }

// auditSeconds is what an audit adds to a query that is checked anyway.
func (r *rig) auditSeconds(b *testing.B) float64 {
	run := func(verification string) float64 {
		return timed(func() { r.Run("audits", threeColumns, "verification: "+verification) })
	}
	r.settle(b)
	return median(9, func() float64 { return run("Audit") - run("Check") })
}

// scale publishes and audits a tenth of the rows, and then all of them, each with a fresh manager.
func (r *rig) scale(b *testing.B) {
	var publish, audit [2]float64
	r.Sign("audits", "auditFloor: 0, falseAlarmRate: 0.000000001", "pg")
	for i, rows := range []int{*copies * 5000, *copies * 50000} {
		name := fmt.Sprint(rows, ".csv")
		repeatCensus(b, r.Path(name), rows)
		r.restart()
		publish[i] = timed(func() {
			r.table = r.Publish("tables: [{name: census, source: {path: " + name + "}}], " + tenant.Refs("pg")).Status.Tables[0].RemoteName
		})
		audit[i] = r.auditSeconds(b)
	}
	report(b, "publish-s", publish[1], publish[0])
	report(b, "audit-s", audit[1], audit[0])
	b.ReportMetric(r.memory(b, "VmHWM"), "peak-MiB")
}

func (r *rig) publishOnce(b *testing.B) (table string) {
	return r.publishUpToReadBack(b, r.plain, *copies*50000).Remote.Name
}

// publishUpToReadBack runs the follower here, where it can be stopped as the read-back begins. It returns the table that it made.
func (r *rig) publishUpToReadBack(b *testing.B, to provider.Config, rows int) *manifest.Table {
	folder, err := store.OpenFolder(b.TempDir())
	servers.Must(b, err)
	running, stop := context.WithCancel(ctx)
	defer stop()
	link := &links.Link{Provider: servers.Connect(b, to), Name: "pg", Target: "pg"}
	stopAtReadBack := func(message string) {
		if strings.HasPrefix(message, string(replica.ReadingBack)) {
			stop()
		}
	}
	config := publish.Config{
		Store: folder, Logs: statelog.New(folder, ""), Directory: servers.OnlyProvider{Only: link}, Progress: stopAtReadBack,
	}
	follower := publish.NewFollower(config, publish.Spec{
		Dataset: record.DatasetRef{Namespace: "n", Name: "d"}, Identity: manifest.Current{Spec: "timed"}, Key: benchKey,
		Providers: []string{"pg"}, Sampling: publish.Sampling{Capacity: 100000},
		Tables: []publish.Table{{Name: "timed", Find: func(context.Context) ([]source.Input, string, func(), error) {
			inputs, stamp, err := source.Files(os.DirFS(r.Path("")), fmt.Sprint(rows, ".csv"))
			return inputs, stamp, func() {}, err
		}}},
	})
	defer follower.Close()
	status := follower.Sync(running)
	if running.Err() == nil {
		b.Fatal("the read-back never began: ", status.Failure)
	}
	return &status.Version.Tables[0]
}

// publish alternates with its baseline. Each run starts with no dirty pages, and without the table.
func (r *rig) publish(b *testing.B) {
	const turns = 3
	var ours, baseline []float64
	dump := filepath.Join(b.TempDir(), "signed")
	repeatCensus(b, r.Path(fmt.Sprint(*copies*50000, ".csv")), *copies*50000)
	// One load goes untimed. It makes the server's log files, which both sides then reuse.
	table := r.publishOnce(b)
	r.psql(b, `\copy `+table+` TO '`+dump+`'`)
	r.psql(b, "DROP TABLE "+table)
	for range turns {
		r.settle(b)
		ours = append(ours, timed(func() { table = r.publishOnce(b) }))
		r.psql(b, "CREATE TABLE baseline (LIKE "+table+"); DROP TABLE "+table)
		r.settle(b)
		baseline = append(baseline, timed(func() { r.psql(b, `\copy baseline FROM '`+dump+`'`) }))
		r.psql(b, "DROP TABLE baseline")
	}
	b.Logf("Spotcheck %.1f s, baseline %.1f s", ours, baseline)
	report(b, "s", middle(ours), middle(baseline))
	for turn := range turns {
		b.ReportMetric(ours[turn]/baseline[turn], fmt.Sprintf("turn%d-ratio", turn+1))
	}
}

// settle has PostgreSQL and the kernel finish what they would otherwise do during a measurement.
func (r *rig) settle(b *testing.B) {
	r.psql(b, "VACUUM ANALYZE")
	r.psql(b, "CHECKPOINT")
	syscall.Sync()
}

func (r *rig) audit(b *testing.B) {
	report(b, "s", r.auditSeconds(b), median(9, func() float64 {
		return timed(func() { r.psql(b, `\copy `+r.table+` (age, marital, rpincome) TO '/dev/null'`) })
	}))

	proxy, counted := servers.NewProxy(r.t, r.plain.Address), r.plain
	counted.Address = proxy.Address
	r.AddProvider("pg", counted)
	r.Run("audits", threeColumns) // this waits for the read-back at the new address, which reads every row
	wholeRows := proxy.Received.Swap(0)
	r.Run("audits", threeColumns, "verification: Audit")
	report(b, "MB", float64(proxy.Received.Load())/1e6, float64(wholeRows)/1e6)
	r.AddProvider("pg", r.plain)
}
