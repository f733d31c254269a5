// Package agreement shows that honest engines give the same answer to portable SQL, and that it is PostgreSQL's.
package agreement

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var mysqld = flag.String("mysqld", servers.MySQLProgram(), "MySQL's own server program, or nothing to go without")

// The tests share one server of each engine, which starts on first use. Each test has databases of its own there.
var (
	shared         servers.Scope
	sharedPostgres = sync.OnceValue(func() *servers.Database { return servers.PostgreSQL(&shared, "jit=off") })
	sharedMariaDB  = sync.OnceValue(func() *servers.Database { return servers.MariaDB(&shared) })
	sharedMySQL    = sync.OnceValue(func() *servers.Database { return servers.MySQL(&shared, *mysqld) })
)

func TestMain(m *testing.M) {
	defer shared.Close()
	m.Run()
}

// world is one provider of each engine, the reference engine, and a plain PostgreSQL as an oracle.
type world struct {
	providers map[dialect.Name]provider.Provider
	plain     provider.Provider
	// postgres is the server that holds plain, as the database plainName.
	postgres  *servers.Database
	plainName string
	store     store.Store

	// inPlace makes publish use updates in place, and then apply a later snapshot that queries must not see.
	inPlace bool
	version *manifest.Version
	// audited has the rows as an audit keeps them.
	audited []*evaluator.Table

	// beforeRound, if set, is called before each round of generated queries.
	beforeRound func()

	// overruled counts the queries that only the first evaluator got wrong.
	overruled int
}

// newWorld has every engine but Trino.
func newWorld(t *testing.T) *world {
	others := map[dialect.Name]provider.Config{dialect.MariaDB: sharedMariaDB().NewDatabase(t, "")}
	if *mysqld != "" {
		others[dialect.MySQL] = sharedMySQL().NewDatabase(t, "")
	}
	w := newWorldOf(t, others)
	w.providers[dialect.PostgreSQL] = servers.Connect(t, w.postgres.NewDatabase(t, ""))
	return w
}

// newWorldOf has the reference provider, and the given ones.
func newWorldOf(t *testing.T, others map[dialect.Name]provider.Config) *world {
	postgres := sharedPostgres()
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	plain := postgres.NewDatabase(t, "TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C'")
	w := &world{
		providers: map[dialect.Name]provider.Provider{dialect.DuckDB: servers.Connect(t, servers.NewReference(t).Config)},
		plain:     servers.Connect(t, plain), postgres: postgres, plainName: plain.Database,
		store: folder,
	}
	for d, config := range others {
		w.providers[d] = servers.Connect(t, config)
	}
	return w
}

// publish replaces the world's dataset. The reference engine gets its rows as in an audit.
func (w *world) publish(t *testing.T, sources ...seal.Source) {
	t.Helper()
	ctx := t.Context()
	if w.version != nil {
		for _, table := range w.audited {
			table.Close()
		}
		w.audited = nil
		for _, p := range w.providers {
			for _, table := range w.version.Tables {
				servers.Must(t, p.Drop(ctx, table.Remote.Name))
			}
		}
	}
	sealed, err := w.seal(sources)
	servers.Must(t, err)
	defer sealed.Close()
	w.version = sealed.Version
	for d, p := range w.providers {
		servers.Must(t, replica.Of(sealed.Version, replica.Placement{Provider: string(d), Target: "t"}, p).Place(ctx, sealed.Rows,
			func(replica.Step, *manifest.Table, int64) {}))
	}
	for i := range sealed.Tables {
		table := &sealed.Tables[i]
		audited := &evaluator.Table{Name: table.Remote.Name, Columns: table.Bounded(table.All())}
		t.Cleanup(audited.Close)
		w.audited = append(w.audited, audited)
		servers.Must(t, audited.Load(func(sink value.Sink) error {
			return scan.Rows(ctx, w.providers[dialect.Reference], sealed.Version)(table)(table.Bounding(sink))
		}))
		if w.inPlace {
			w.changeBehindSnapshot(t, table, sealed.Rows(table))
		}
		servers.Must(t, w.plain.Load(ctx, provider.Table{Name: table.Name, Columns: table.Pick(table.All()), Indexes: table.Indexes},
			sealed.Rows(table)))
		alterations := "DROP COLUMN " + tree.IDColumn
		if len(table.Key) == 1 {
			alterations += ", ADD PRIMARY KEY (" + table.Columns[table.Key[0]].Name + ")"
		}
		w.postgres.Exec(t, w.plainName, "ALTER TABLE "+table.Name+" "+alterations)
	}
}

// first is an audit's first evaluation. The reference provider stands in for the second, since both plan queries alike.
func (w *world) first(ctx context.Context, sql string, columns []value.Column) value.Stream {
	return func(sink value.Sink) error {
		var rows []value.Row
		q := evaluator.Query{Tables: w.audited, SQL: sql, Columns: columns, Timeout: time.Hour}
		err := evaluator.Workers{}.Select(ctx, q, func(found value.Stream) (err error) {
			rows, err = value.Collect(found)
			return err
		})
		if err != nil {
			return err
		}
		return value.Rows(rows)(sink)
	}
}

func (w *world) seal(sources []seal.Source) (*seal.Sealed, error) {
	key, ref := manifest.Key("a key for the agreement tests"), record.DatasetRef{Namespace: "n", Name: "d"}
	if !w.inPlace {
		return seal.New(w.store, key, ref, sources, func(string, int64) {})
	}
	for _, from := range sources {
		from.Parts = func() []source.Part { return nil }
	}
	sealed, err := seal.NewLive(w.store, key, ref, sources, 1, "", func(string, int64) {})
	if err == nil {
		sealed.Version = history.New(sealed.Version).First()
	}
	return sealed, err
}

// changeBehindSnapshot adds every row again, and has the first one die, in a snapshot that no query should see.
func (w *world) changeBehindSnapshot(t *testing.T, table *manifest.Table, rows value.Stream) {
	held := provider.Table{Name: table.Remote.Name, Columns: table.SignedColumns()}
	change := provider.Change{After: table.Rows, Rows: func(sink value.Sink) error {
		return rows(func(row value.Row) error {
			id := value.Int(row[len(row)-1].Int64() + table.Rows)
			return sink(append(slices.Clone(row[:len(row)-1]), id, value.Binary(nil), value.Int(tree.NeverDied))[:len(held.Columns)])
		})
	}}
	if table.MarksDeadRows {
		held.Columns = append(held.Columns, value.Column{Name: tree.DiedColumn, Type: value.Of(value.Bigint)})
		change.Deaths = []provider.Death{{ID: 1, Snapshot: 2}}[:min(1, table.Rows)]
	}
	for _, p := range w.providers {
		servers.Must(t, p.Apply(t.Context(), held, change))
	}
}

// compile admits a query for the world's engines or, failing that, for all but MySQL.
func (w *world) compile(sql string) (*plan.Plan, error) {
	if w.providers[dialect.Trino] != nil {
		return w.compileFor(sql, dialect.Trino)
	}
	compiled, err := w.compileFor(sql, dialect.PostgreSQL, dialect.MySQL, dialect.MariaDB)
	if refusal, ok := errors.AsType[*plan.Refusal](err); ok && refusal.Engine == dialect.MySQL.Traits().Engine {
		return w.compileFor(sql, dialect.PostgreSQL)
	}
	return compiled, err
}

func (w *world) compileFor(sql string, dialects ...dialect.Name) (*plan.Plan, error) {
	catalog := w.version.Catalog(dialects...)
	catalog.Now = time.Now()
	if w.inPlace { // as if a change had added the last row, so that each statement claims its snapshot
		catalog.Lookup = func(name tree.TableName) (plan.Table, error) {
			table, err := w.version.Lookup(name)
			table.LastAdded = table.Rows
			return table, err
		}
	}
	return bind.Compile(sql, catalog)
}

var documentedFailure = regexp.MustCompile(`passed 10\^15|in a recursive query grew too large`)

var errFailsAsDocumented = errors.New("a value passes a limit that is checked as the query runs")

// agreed returns the right answer, or an error if any provider's would be fined or fails.
func (w *world) agreed(t *testing.T, plan *plan.Plan) ([]value.Row, error) {
	ctx, cancel := context.WithTimeout(t.Context(), *queryTimeout)
	defer cancel()
	reference, columns := plan.SQL[dialect.Reference], plan.Shape.Columns
	right, err := value.Collect(provider.Select(ctx, w.providers[dialect.Reference], reference, columns))
	if err != nil && documentedFailure.MatchString(err.Error()) {
		return nil, errFailsAsDocumented
	} else if err != nil {
		return nil, fmt.Errorf("the reference provider fails: %.300w\n%.1500s", err, reference)
	}
	differs := func(rows value.Stream) error {
		got, err := value.Collect(rows)
		if err != nil {
			return fmt.Errorf("fails: %.300w", err)
		}
		if same, err := plan.Shape.Agree(value.Rows(right), value.Rows(got)); err != nil || !same {
			return fmt.Errorf("would be fined: %.600s", difference(got, right))
		}
		return nil
	}
	for d, sql := range plan.SQL {
		if p := w.providers[d]; p != nil && d != dialect.Reference {
			if err := differs(scan.Answer(ctx, p, "", plan)); err != nil {
				return right, fmt.Errorf("%s %w\n%.1500s", d, err, sql)
			}
		}
	}
	// An audit acquits if either evaluator agrees with the provider, so a wrong first evaluator only costs time.
	if err := differs(w.first(ctx, reference, columns)); err != nil {
		w.overruled++
		t.Logf("the first evaluator %.100s", oneLine(err))
	}
	return right, nil
}

func oneLine(err error) string { return strings.ReplaceAll(err.Error(), "\n", " ") }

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

func visible(plan *plan.Plan, rows []value.Row) []value.Row {
	cut := make([]value.Row, len(rows))
	for i, row := range rows {
		cut[i] = row[:plan.Shape.Visible]
	}
	return cut
}
