package bench

import (
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/gateway"

	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

// BenchmarkNeighbours times a quiet tenant beside each abuse by another, as a ratio to its times just before that abuse.
func BenchmarkNeighbours(b *testing.B) {
	for _, c := range []struct {
		name  string
		abuse func(abuser)
	}{
		{"AuditMemory", func(a abuser) { a.auditsOf(tenant.MemoryHog) }},
		{"AuditTime", func(a abuser) { a.auditsOf(tenant.TimeHog) }},
		{"AuditDisk", func(a abuser) { a.auditsOf(tenant.DiskHog) }},
		{"CatalogueMemory", func(a abuser) { a.repeat(4, func() { a.ask(tenant.CatalogueRows) }) }},
		{"CatalogueTime", func(a abuser) { a.repeat(12, func() { a.ask(tenant.CatalogueTime) }) }},
		{"IdleConnections", abuser.idleConnections},
		{"SilentSockets", abuser.silentSockets},
		{"CrashingWorkers", abuser.crashingWorkers},
		{"Parquet", abuser.parquetFiles},
	} {
		b.Run(c.name, func(b *testing.B) {
			quiet := newGatewayRig(b, "--namespace-scratch-size=32Mi")
			gomega.SetDefaultEventuallyPollingInterval(5 * time.Millisecond)
			quiet.PublishCensus(10_000, "pg")
			quiet.Open("terms", "alpha: 0", "pg")
			// Its two providers agree, so that the shapes of its queries are never refused.
			greedy := tenant.New(quiet.Cluster).PublishNotes(b, "a", "b")
			greedy.Open("terms", "alpha: 0", "a", "b")
			alone := quiet.times(b)

			running, stop := context.WithCancel(ctx)
			a := abuser{Greedy: greedy, b: b, rig: quiet.rig, ctx: running, loops: new(sync.WaitGroup)}
			defer a.loops.Wait()
			defer stop()
			c.abuse(a)
			time.Sleep(2 * time.Second)
			peak := quiet.manager.PeakDuring(func() { time.Sleep(2 * time.Second) }) // measuring it costs time, so that comes first
			beside := quiet.times(b)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(peak.Memory), "peak-MiB")
			for work, seconds := range beside {
				b.ReportMetric(1000*alone[work], "alone-ms-"+work)
				b.ReportMetric(seconds/alone[work], "ratio-"+work)
			}
		})
	}
}

var serial atomic.Int64

// times returns the median seconds of each kind of work. A ping includes its login.
func (g gatewayRig) times(b *testing.B) map[string]float64 {
	plain, audited := connect(b, g.gateway), connect(b, g.gateway+"?spotcheck.verification=audit")
	defer plain.Close(ctx)
	defer audited.Close(ctx)
	sum := func() string { return fmt.Sprint("SELECT sum(age) FROM census WHERE rpincome > ", serial.Add(1)) }
	return map[string]float64{
		"query":     median(101, func() float64 { return secondsOn(b, plain, sum()) }),
		"audit":     median(51, func() float64 { return secondsOn(b, audited, sum()) }),
		"catalogue": median(51, func() float64 { return secondsOn(b, plain, "SELECT * FROM pg_tables") }),
		"ping": median(51, func() float64 {
			return timed(func() {
				conn := connect(b, g.gateway)
				secondsOn(b, conn, "SELECT 1")
				servers.Must(b, conn.Close(ctx))
			})
		}),
		"publish": median(3, func() float64 {
			name := fmt.Sprint("d", serial.Add(1))
			return timed(func() {
				g.Apply(tenant.Dataset, name, tenant.Census("pg"))
				g.Await(tenant.Dataset, name, "Published")
			})
		}),
	}
}

type abuser struct {
	tenant.Greedy
	b     *testing.B
	rig   *rig
	ctx   context.Context
	loops *sync.WaitGroup
}

func (a abuser) repeat(atOnce int, work func()) {
	for range atOnce {
		a.loops.Go(func() {
			for a.ctx.Err() == nil {
				work()
			}
		})
	}
}

func (a abuser) ask(sql string) {
	if conn, err := pgx.Connect(a.ctx, a.URL(a.rig.manager.GatewayAddress, "terms")); err == nil {
		_ = conn.PgConn().Exec(a.ctx, sql).Close()
		_ = conn.Close(ctx)
	}
}

func (a abuser) auditsOf(sql string) {
	a.repeat(4, func() { a.ask("SET spotcheck.verification = audit; " + sql) })
}

func (a abuser) idleConnections() {
	for range gateway.DefaultLimits.Connections {
		connect(a.b, a.URL(a.rig.manager.GatewayAddress, "terms"))
	}
}

func (a abuser) silentSockets() {
	a.repeat(2000, func() {
		if socket, err := net.Dial("tcp", a.rig.manager.GatewayAddress); err == nil {
			defer context.AfterFunc(a.ctx, func() { _ = socket.Close() })()
			_, _ = io.Copy(io.Discard, socket)
			_ = socket.Close()
		}
	})
}

// crashingWorkers stands in for internal errors: it aborts each worker that the quiet tenant did not have before.
func (a abuser) crashingWorkers() {
	spared := a.rig.manager.Workers("audits")
	a.auditsOf(tenant.TimeHog)
	a.repeat(1, func() {
		time.Sleep(200 * time.Millisecond)
		for _, pid := range a.rig.manager.Workers("audits") {
			if !slices.Contains(spared, pid) {
				_ = syscall.Kill(pid, syscall.SIGABRT)
			}
		}
	})
}

func (a abuser) parquetFiles() {
	a.File("bomb.parquet", tenant.ParquetBomb())
	for i := range 100 {
		a.Apply(tenant.Dataset, fmt.Sprint("bomb", i), "tables: [{name: t, source: {path: bomb.parquet}}], "+tenant.Refs("a"))
	}
}
