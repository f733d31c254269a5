// Package agreement shows that honest engines give the same answer to portable SQL, and that it is PostgreSQL's.
package agreement

import (
	"flag"
	"fmt"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compiler"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var mysqld = flag.String("mysqld", "", "MySQL's own server program, to run everything on that too")

// world is one provider of each engine, the reference engine, and a plain PostgreSQL as an oracle.
type world struct {
	providers map[dialect.Name]provider.Provider
	plain     provider.Provider
	engine    *duckdb.Engine
	store     store.Store

	version   *dataset.Version
	reference *duckdb.Session
}

func newWorld(t *testing.T) *world {
	postgres := servers.PostgreSQL(t, "jit=off")
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	w := &world{
		providers: map[dialect.Name]provider.Provider{
			dialect.PostgreSQL: servers.Connect(t, postgres.Config),
			dialect.MariaDB:    servers.Connect(t, servers.MariaDB(t).Config),
			dialect.DuckDB:     servers.Connect(t, servers.NewReference(t).Config),
		},
		plain:  servers.Connect(t, postgres.NewDatabase(t, "TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C'")),
		engine: servers.Engine(t), store: folder,
	}
	if *mysqld != "" {
		w.providers[dialect.MySQL] = servers.Connect(t, servers.MySQL(t, *mysqld).Config)
	}
	return w
}

// publish replaces the world's dataset. The reference engine gets its rows as in an audit.
func (w *world) publish(t *testing.T, sources ...dataset.Source) {
	t.Helper()
	ctx := t.Context()
	if w.version != nil {
		w.reference.Close()
		for _, p := range w.providers {
			for _, table := range w.version.Tables {
				servers.Must(t, p.Drop(ctx, table.Remote.Name))
			}
		}
	}
	sealed, err := dataset.Seal(w.store, dataset.Key("a key for the agreement tests"), dataset.Ref{Namespace: "n", Name: "d"}, sources,
		func(string, int64) {})
	servers.Must(t, err)
	defer sealed.Close()
	w.version = sealed.Version
	for d, p := range w.providers {
		servers.Must(t, sealed.Place(ctx, dataset.Placement{Provider: string(d), Target: "t"}, p, sealed.Rows,
			func(dataset.Step, *dataset.Table, int64) {}))
	}
	w.reference, err = w.engine.Connect(ctx)
	servers.Must(t, err)
	for i := range sealed.Tables {
		table := &sealed.Tables[i]
		servers.Must(t, w.reference.Load(ctx, table.Remote.Name, table.Pick(table.All()),
			sealed.RowsAt(ctx, w.providers[dialect.MariaDB])(table)))
		servers.Must(t, w.plain.Load(ctx, provider.Table{Name: table.Name, Columns: table.Pick(table.All())}, sealed.Rows(table)))
	}
}

func (w *world) compile(sql string) (*compiler.Plan, error) {
	return compiler.Compile(sql, w.version.Catalog(dialect.MariaDB))
}

// agreed returns the reference engine's answer, or an error if any provider's would be fined or fails.
func (w *world) agreed(t *testing.T, plan *compiler.Plan) ([]value.Row, error) {
	right, err := value.Collect(w.reference.Select(t.Context(), plan.SQL[dialect.DuckDB], plan.Shape.Columns))
	if err != nil {
		return nil, fmt.Errorf("the reference engine fails: %w\n%.1500s", err, plan.SQL[dialect.DuckDB])
	}
	for d, p := range w.providers {
		got, err := value.Collect(provider.Select(t.Context(), p, plan.SQL[d], plan.Shape.Columns))
		if err != nil {
			return right, fmt.Errorf("%s fails: %w\n%.1500s", d, err, plan.SQL[d])
		}
		if same, err := plan.Shape.Agree(value.Rows(right), value.Rows(got)); err != nil || !same {
			return right, fmt.Errorf("%s would be fined: %s\n%.1500s", d, difference(got, right), plan.SQL[d])
		}
	}
	return right, nil
}

func difference(got, want []value.Row) string {
	only := func(a, b []value.Row) (rows []string) {
		count := map[string]int{}
		for _, row := range b {
			count[row.Key()]++
		}
		for _, row := range a {
			count[row.Key()]--
			if count[row.Key()] < 0 && len(rows) < 3 {
				rows = append(rows, fmt.Sprintf("%q", row))
			}
		}
		return rows
	}
	return fmt.Sprintf("%d rows for %d; has %v, lacks %v", len(got), len(want), only(got, want), only(want, got))
}

func visible(plan *compiler.Plan, rows []value.Row) []value.Row {
	cut := make([]value.Row, len(rows))
	for i, row := range rows {
		cut[i] = row[:plan.Shape.Visible]
	}
	return cut
}
