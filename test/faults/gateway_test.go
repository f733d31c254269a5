package faults

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

var _ = It("A manager that is killed under its gateway's clients books each answer once, and each fine has one Penalty", long, func() {
	const clients = 8
	manager, acme := startManager(), addReference("acme")
	team.PublishCensus(100, "acme")
	team.Open("terms", "alpha: 0.2, auditFloor: 0.5", "acme")
	acme.CheatAt(0.2, "off-by-one")

	// Each query has a number of its own in its SQL, by which its record is found.
	var asked, answers atomic.Int64
	var received sync.Map
	var running sync.WaitGroup
	// Stopping lets each query finish. One that was abandoned could be booked while the books are being counted.
	load, stop := context.WithCancel(ctx)
	for range clients {
		running.Go(func() {
			for load.Err() == nil {
				conn, err := pgx.Connect(ctx, team.URL(manager.GatewayAddress, "terms"))
				for err == nil && load.Err() == nil {
					sql := fmt.Sprintf("SELECT count(*) + %d FROM census", asked.Add(1))
					if err = conn.QueryRow(ctx, sql, pgx.QueryExecModeSimpleProtocol).Scan(new(int)); err == nil {
						received.Store(sql, true)
						answers.Add(1)
					}
				}
				if conn != nil {
					_ = conn.Close(ctx)
				}
				time.Sleep(20 * time.Millisecond)
			}
		})
	}
	DeferCleanup(stop)
	rng := rand.New(rand.NewPCG(1, 0))
	for range *gatewayKills {
		Eventually(answers.Load).WithPolling(time.Millisecond).Should(BeNumerically(">", answers.Load()+clients+rng.Int64N(40)))
		manager.Stop(syscall.SIGKILL)
		manager.Start(GinkgoT())
	}
	stop()
	running.Wait()

	Eventually(func() map[string]record.Case { return recorded("terms") }).WithPolling(time.Second).
		Should(HaveEach(HaveField("Receipt", Not(BeNil()))))
	records := map[string]int{}
	for _, c := range recorded("terms") {
		records[c.Commit.Query.SQL]++
	}
	Expect(records).To(HaveEach(1))
	for sql := range received.Range {
		Expect(records[sql.(string)]).To(Equal(1), sql)
	}
	expectExactBooks("terms")
	Expect(team.Penalties()).NotTo(BeEmpty())
})
