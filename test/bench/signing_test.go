package bench

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/experiment"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

var signedPaperCount = flag.Int("signed-paper-queries", 160, "how many of the paper's queries to time with a key, and without")

// signingRig runs `spotcheck provider` in front of PostgreSQL, with a key and without.
type signingRig struct {
	*rig
	key string
}

func BenchmarkSigning(b *testing.B) {
	gomega.RegisterTestingT(b)
	gomega.SetDefaultEventuallyTimeout(30 * time.Minute)
	kube := cluster.Start(b, cases.Root())
	s := signingRig{rig: &rig{Tenant: tenant.New(kube), manager: kube.StartManager(b), t: b}, key: filepath.Join(b.TempDir(), "acme")}
	s.postgres = servers.PostgreSQL(b, "fsync=on", "max_wal_size=8GB")
	s.plain = s.postgres.Config
	_, err := s.Spotcheck("keygen", "--out", s.key)
	servers.Must(b, err)
	b.Run("Rate", s.rate)
	b.Run("Evidence", s.evidence)
	b.Run("Large", s.large)
}

// addFront applies a provider in front of a database. It has the key unless its name begins with "plain".
func (s signingRig) addFront(name string, database provider.Config, flags ...string) {
	flags = append(flags, "--database", tenant.DatabaseURL(database))
	if strings.HasPrefix(name, "plain") {
		_, address := s.StartProvider(s.t, servers.Password, flags...)
		s.AddProvider(name, provider.Config{Engine: provider.HTTP, Address: address, TLS: provider.Disable, Token: servers.Password})
		return
	}
	_, address := s.StartProvider(s.t, servers.Password, append(flags, "--key-file", s.key+".key")...)
	s.Secret(name, map[string]string{"token": servers.Password})
	s.ApplySigning(name, address, s.key)
}

// publishAt publishes a file as the dataset of that name, and opens a contract of that name for it.
func (s signingRig) publishAt(name, file string, providers ...string) (seconds float64) {
	seconds = timed(func() {
		s.Apply(tenant.Dataset, name, "tables: [{name: census, source: {path: "+file+"}}], "+tenant.Refs(providers...))
		s.Await(tenant.Dataset, name, "Published")
	})
	for _, p := range providers {
		s.Open(p, "alpha: 0.02, datasetRef: {name: "+name+"}", p)
	}
	return seconds
}

func (s signingRig) rate(b *testing.B) {
	s.addFront("plain-small", s.postgres.NewDatabase(b, ""))
	s.addFront("signed-small", s.postgres.NewDatabase(b, ""))
	s.File("small.csv", tenant.Synthetic(100, 1))
	s.publishAt("small", "small.csv", "plain-small", "signed-small")
	turn := func(contract string) float64 {
		return pgbench(b, s.URL(s.manager.GatewayAddress, contract), smallQueries, pgbenchClients, fmt.Sprint("--time=", *seconds))
	}
	var signed, plain []float64
	for range 5 {
		signed, plain = append(signed, turn("signed-small")), append(plain, turn("plain-small"))
	}
	b.Logf("with a key %.0f, without %.0f", signed, plain)
	report(b, "queries/s", middle(signed), middle(plain))
}

// publishCensus publishes some rows at a new provider, in a new database.
func (s signingRig) publishCensus(b *testing.B, name string, rows int, flags ...string) (seconds float64, database provider.Config) {
	repeatCensus(b, s.Path(name+".csv"), rows)
	database = s.postgres.NewDatabase(b, "")
	s.addFront(name, database, flags...)
	s.settle(b)
	return s.publishAt(name, name+".csv", name), database
}

func (s signingRig) discard(b *testing.B, database provider.Config) {
	s.RemoveAll(tenant.Contract, tenant.Dataset)
	s.psql(b, "DROP DATABASE "+database.Database+" WITH (FORCE)")
}

func (s signingRig) large(b *testing.B) {
	rows := *copies * 50000
	// The first load is not timed. It makes the server's log files, which the others reuse.
	_, database := s.publishCensus(b, "plain-first", rows)
	s.discard(b, database)
	plain, database := s.publishCensus(b, "plain", rows)
	s.discard(b, database)
	signed, database := s.publishCensus(b, "signed", rows)
	b.Run("Publish", func(b *testing.B) { report(b, "s", signed, plain) })

	// Both providers now read the very same table.
	s.addFront("plain-too", database)
	s.publishAt("signed", "signed.csv", "signed", "plain-too")
	s.postgres.Exec(b, database.Database, "VACUUM ANALYZE")
	s.settle(b)
	b.Run("PaperQueries", s.paperQueries)
}

func (s signingRig) paperQueries(b *testing.B) {
	conns := []*pgx.Conn{connect(b, s.URL(s.manager.GatewayAddress, "signed")), connect(b, s.URL(s.manager.GatewayAddress, "plain-too"))}
	var took [2]float64
	for i := range *signedPaperCount {
		for turn := range 2 {
			side := (turn + i/len(experiment.PaperQueries)) % 2
			took[side] += secondsOn(b, conns[side], experiment.PaperQueries[i%len(experiment.PaperQueries)])
		}
	}
	n := float64(*signedPaperCount)
	report(b, "ms", 1000*took[0]/n, 1000*took[1]/n)
}

// evidence verifies a lie about three columns, beside the same on a tenth of the rows.
func (s signingRig) evidence(b *testing.B) {
	var megabytes, took, mebibytes [2]float64
	for i, rows := range []int{*copies * 50000, *copies * 5000} {
		contract := fmt.Sprint("cheat-", rows)
		_, database := s.publishCensus(b, contract, rows, "--cheat", "off-by-one")
		bundle, caught := filepath.Join(b.TempDir(), "bundle"), s.Run(contract, threeColumns, "verification: Audit")
		s.MustKubectl(b, "", "spotcheck", "evidence", "-n", s.Namespace, caught.Penalties[0].Name, "--out", bundle)
		info, err := os.Stat(bundle)
		servers.Must(b, err)
		megabytes[i] = float64(info.Size()) / 1e6
		took[i] = median(3, func() float64 {
			verify := s.Command(filepath.Join(s.Bin, "spotcheck"), "evidence", "verify", bundle, "--strict", "--provider-key", s.key+".pub")
			return timed(func() {
				peak, err := cluster.PeakMemory(verify)
				servers.Must(b, err)
				mebibytes[i] = max(mebibytes[i], float64(peak))
			})
		})
		s.discard(b, database)
	}
	report(b, "MB", megabytes[0], megabytes[1])
	report(b, "s", took[0], took[1])
	report(b, "MiB", mebibytes[0], mebibytes[1])
}
