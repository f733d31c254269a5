package bench

import (
	"math"
	"os"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var tpchKeys = map[string]seal.Keys{
	"customer": {Key: []string{"c_custkey"}}, "nation": {Key: []string{"n_nationkey"}}, "part": {Key: []string{"p_partkey"}},
	"region": {Key: []string{"r_regionkey"}}, "supplier": {Key: []string{"s_suppkey"}},
	"partsupp": {Key: []string{"ps_partkey", "ps_suppkey"}},
	"orders":   {Key: []string{"o_orderkey"}, Indexes: [][]string{{"o_orderdate"}}},
	"lineitem": {Key: []string{"l_orderkey", "l_linenumber"}, Indexes: [][]string{{"l_shipdate"}, {"l_partkey", "l_suppkey"}}},
}

// BenchmarkRendering runs TPC-H at scale 0.1 on PostgreSQL, as it is rendered and as it is written. Both read the same published tables.
func BenchmarkRendering(b *testing.B) {
	const turns = 7
	dir, postgres := b.TempDir(), servers.PostgreSQL(b, "shared_buffers=1GB")
	queries, err := cases.TPCHAt(ctx, dir, 0.1)
	servers.Must(b, err)
	var sources []seal.Source
	for _, name := range cases.TPCHTables {
		inputs, _, err := source.Files(os.DirFS(dir), name+".parquet")
		servers.Must(b, err)
		table, err := source.Read(ctx, source.Options{}, inputs...)
		servers.Must(b, err)
		sources = append(sources, seal.Source{Name: name, Table: table, Keys: tpchKeys[name]})
	}
	folder, err := store.OpenFolder(b.TempDir())
	servers.Must(b, err)
	sealed, err := seal.New(folder, manifest.Key("a key for the benchmark"), record.DatasetRef{Namespace: "n", Name: "d"}, sources,
		func(string, int64) {})
	servers.Must(b, err)
	defer sealed.Close()
	p := servers.Connect(b, postgres.Config)
	servers.Must(b, replica.Of(sealed.Version, replica.Placement{Provider: "pg", Target: "pg"}, p).Place(ctx, sealed.Rows,
		func(replica.Step, *manifest.Table, int64) {}))
	for _, t := range sealed.Tables {
		postgres.Exec(b, postgres.Config.Database, "CREATE VIEW "+t.Name+" AS TABLE "+t.Remote.Name)
	}
	postgres.Exec(b, postgres.Config.Database, "VACUUM ANALYZE")

	logs, worst := 0.0, 0.0
	for _, q := range queries {
		plan, err := bind.Compile(q.SQL, sealed.Catalog(dialect.PostgreSQL))
		servers.Must(b, err)
		var rendered, written []float64
		for range turns {
			rendered, written = append(rendered, secondsFor(b, p, plan.SQL[dialect.PostgreSQL])), append(written, secondsFor(b, p, q.SQL))
		}
		ratio := middle(rendered) / middle(written)
		logs, worst = logs+math.Log(ratio), max(worst, ratio)
		b.ReportMetric(ratio, "ratio-q"+q.Trap)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(math.Exp(logs/float64(len(queries))), "geometric-mean-ratio")
	b.ReportMetric(worst, "worst-ratio")
}

func secondsFor(b *testing.B, p provider.Provider, sql string) float64 {
	return timed(func() {
		servers.Must(b, p.Query(ctx, sql, func([]value.Column) (value.Sink, error) { return value.Discard, nil }))
	})
}
