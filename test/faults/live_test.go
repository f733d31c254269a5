package faults

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strings"
	"syscall"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

// Each state of the source has a number of its own in row 0, so an answer tells which state its snapshot was made from.
var _ = It("Rows that change while the manager and the providers are killed leave every audited answer right, and nobody fined", func() {
	const (
		states, kills = 40, 12
		sql           = "SELECT max(total) FILTER (WHERE id = 0), count(*), sum(total), sum(id * total), count(DISTINCT buyer) FROM orders"
	)
	manager, rng := startManager(), rand.New(rand.NewPCG(17, 0))
	plain, databases := servers.PostgreSQL(GinkgoT()), []*servers.Database{servers.PostgreSQL(GinkgoT()), servers.MariaDB(GinkgoT())}
	team.AddProvider("postgres", databases[0].Config)
	team.AddProvider("mariadb", databases[1].Config)
	psql := func(sql string) string { return plain.Exec(GinkgoT(), plain.Config.Database, sql) }
	psql("CREATE TABLE orders (id int PRIMARY KEY, total int, buyer text); " +
		"INSERT INTO orders SELECT n, n, 'b' || n % 9 FROM generate_series(0, 300) n")

	right := map[string]string{}
	export := func(state int) {
		answer := psql(fmt.Sprintf("UPDATE orders SET total = %d WHERE id = 0", state) + "; " + sql)
		right[fmt.Sprint(state)] = "[" + strings.ReplaceAll(answer, "|", " ") + "]"
		team.File("orders.csv", []byte(psql("COPY orders TO STDOUT (FORMAT csv, HEADER)")+"\n"))
	}
	export(0)
	first := team.Publish("updates: InPlace, sampleCapacity: 500, " + tenant.Refs("postgres", "mariadb") +
		", tables: [{name: orders, key: [id], source: {path: orders.csv, pollInterval: 1s}}]").Status
	contracts := []string{"sample", "postgres", "both"}
	team.Sign("sample", "auditDeadline: 1h", "postgres", "mariadb")
	team.Sign("postgres", "auditDeadline: 1h", "postgres")
	team.Sign("both", "auditDeadline: 1h, mode: CrossCheckAudit", "postgres", "mariadb")

	var asked []string
	for state := 1; state <= states; state++ {
		psql(fmt.Sprintf("INSERT INTO orders SELECT %d * 1000 + n, n * n, 'c' || %[1]d FROM generate_series(1, %d) n; "+
			"UPDATE orders SET total = total + 1 WHERE id %% 41 = %d; DELETE FROM orders WHERE id > 0 AND id %% 97 = %d",
			state, rng.IntN(20), rng.IntN(41), rng.IntN(97)))
		export(state)
		for range 3 {
			time.Sleep(time.Duration(rng.IntN(500)) * time.Millisecond)
			asked = append(asked, team.Submit(contracts[rng.IntN(len(contracts))], sql, audit))
		}
		switch victim := databases[rng.IntN(len(databases))]; {
		case rng.IntN(states) >= kills*2:
		case rng.IntN(2) == 0:
			manager.Stop(syscall.SIGKILL)
			manager.Start(GinkgoT())
		case victim.Alive():
			victim.Crash()
		}
		for _, database := range databases {
			if !database.Alive() && (rng.IntN(2) == 0 || state == states) {
				database.Start(GinkgoT())
			}
		}
	}

	stateOf := map[int64]string{}
	for _, name := range asked {
		s := team.Verdict(name)
		Expect(s.Verdict).To(Equal(v1alpha1.VerdictVerified), tenant.Why(s))
		row := tenant.Rows(s)[0]
		Expect(fmt.Sprint(row)).To(Equal(right[row[0].Text]))
		stateOf[s.Terms.Snapshot] = cmp.Or(stateOf[s.Terms.Snapshot], row[0].Text)
		Expect(row[0].Text).To(Equal(stateOf[s.Terms.Snapshot]), "one snapshot is one state")
	}
	Expect(len(stateOf)).To(BeNumerically(">", 5), "the queries saw too few snapshots")
	Eventually(func() string { return fmt.Sprint(tenant.Rows(team.Run("postgres", sql, audit))[0]) }).WithPolling(time.Second).
		Should(Equal(right[fmt.Sprint(states)]))
	Eventually(func() []v1alpha1.CopyStatus { return team.Dataset().Status.Providers }).Should(HaveEach(HaveField("Lag", int64(0))))
	Expect(team.Dataset().Status.Version).To(Equal(first.Version))
	expectExactBooks(contracts...)
	Expect(team.Penalties()).To(BeEmpty())
})
