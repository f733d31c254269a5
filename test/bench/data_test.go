package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/source"
	"github.com/spotcheck-dev/spotcheck/internal/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

const threeColumns = "SELECT sum(rpincome) FROM census WHERE age > 40 AND marital = 4"

func (r *rig) psql(b *testing.B, sql string) { r.postgres.Exec(b, r.plain.Database, sql) }

// auditSeconds is what an audit adds to a query that is checked anyway.
func (r *rig) auditSeconds() float64 {
	run := func(verification string) float64 {
		return median(5, func() float64 { return timed(func() { r.Run("audits", threeColumns, "verification: "+verification) }) })
	}
	return run("Audit") - run("Check")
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
		audit[i] = r.auditSeconds()
	}
	report(b, "publish-s", publish[1], publish[0])
	report(b, "audit-s", audit[1], audit[0])
	b.ReportMetric(r.memory(b, "VmHWM"), "peak-MiB")
}

// publish times the steps of a publish but for the read-back, which the manager cannot be told to leave out.
func (r *rig) publish(b *testing.B) {
	folder, err := store.OpenFolder(b.TempDir())
	servers.Must(b, err)
	var remote string
	ours := timed(func() {
		inputs, _, err := source.Files(os.DirFS(r.Path("")), fmt.Sprint(*copies*50000, ".csv"))
		servers.Must(b, err)
		table, err := source.Read(ctx, source.Options{}, inputs...)
		servers.Must(b, err)
		sealed, err := dataset.Seal(folder, dataset.Key("a key for the benchmark"), dataset.Ref{Namespace: "n", Name: "d"}, []dataset.Source{{Name: "timed", Table: table}}, func(string, int64) {})
		servers.Must(b, err)
		defer sealed.Close()
		servers.Must(b, sealed.Save(ctx))
		_, err = sealed.Draw(ctx, dataset.Sample{Capacity: 100000}, dataset.SecretRand(), sealed.Rows)
		servers.Must(b, err)
		t := &sealed.Tables[0]
		servers.Must(b, sealed.Load(ctx, servers.Connect(b, r.plain), t, sealed.Rows(t), func(int64) {}))
		remote = t.Remote.Name
	})
	dump := filepath.Join(b.TempDir(), "signed")
	r.psql(b, `\copy `+remote+` TO '`+dump+`'`)
	r.psql(b, "CREATE TABLE baseline (LIKE "+remote+"); DROP TABLE "+remote+"; CHECKPOINT")
	report(b, "s", ours, timed(func() { r.psql(b, `\copy baseline FROM '`+dump+`'`) }))
	r.psql(b, "DROP TABLE baseline; CHECKPOINT")
}

func (r *rig) audit(b *testing.B) {
	report(b, "s", r.auditSeconds(), median(5, func() float64 {
		return timed(func() { r.psql(b, `\copy `+r.table+` (age, marital, rpincome) TO '/dev/null'`) })
	}))

	proxy, counted := servers.NewProxy(r.t, r.plain.Address), r.plain
	counted.Address = proxy.Address
	r.AddProvider("pg", counted)
	r.Run("audits", threeColumns) // which waits for the read-back at the new address: a read of every whole row
	wholeRows := proxy.Received.Swap(0)
	r.Run("audits", threeColumns, "verification: Audit")
	report(b, "MB", float64(proxy.Received.Load())/1e6, float64(wholeRows)/1e6)
	r.AddProvider("pg", r.plain)
}
