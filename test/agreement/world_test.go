// Package agreement shows that honest engines give the same answer to portable SQL, and that it is PostgreSQL's.
package agreement

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"net/url"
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
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var shownSQL = flag.Int("shown-sql", 1500, "how many characters of a statement that goes wrong to print")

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
	plainURL  string
	store     store.Store

	// zone is the session's, unless that is UTC.
	zone string
	// atSource is set if plain is the database that the tables were read from.
	atSource bool
	// inPlace makes publish use updates in place, and then apply a later snapshot that queries must not see.
	inPlace bool
	version *manifest.Version
	// audited has the rows as an audit keeps them.
	audited []*evaluator.Table

	// beforeRound, if set, is called before each round of generated queries.
	beforeRound func()

	// overruled counts the queries that only the first evaluator got wrong.
	overruled int
	// illTyped counts those that Spotcheck admits and PostgreSQL does not.
	illTyped int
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
	w := &world{
		providers: map[dialect.Name]provider.Provider{dialect.DuckDB: servers.Connect(t, servers.NewReference(t).Config)},
		postgres:  postgres,
		store:     folder,
	}
	w.startPlain(t)
	for d, config := range others {
		w.providers[d] = servers.Connect(t, config)
	}
	return w
}

// startPlain makes the oracle the PostgreSQL whose answers tables from files must have.
func (w *world) startPlain(t *testing.T) {
	w.replacePlain(t, "TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER libc LOCALE 'C.UTF-8'")
	w.atSource = false
}

func (w *world) replacePlain(t *testing.T, options string) {
	if w.plain != nil {
		w.postgres.Exec(t, w.postgres.Config.Database, "DROP DATABASE "+w.plainName+" WITH (FORCE)")
	}
	config := w.postgres.NewDatabase(t, options)
	w.plain, w.plainName = servers.Connect(t, config), config.Database
	w.plainURL = fmt.Sprintf("postgresql://%s:%s@%s/%s?sslmode=disable&datestyle=ISO&intervalstyle=postgres"+
		"&extra_float_digits=3&bytea_output=hex",
		config.Username, url.QueryEscape(config.Password), config.Address, config.Database)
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
		if w.atSource {
			continue
		}
		servers.Must(t, w.plain.Load(ctx, provider.Table{Name: table.Name, Columns: table.Pick(table.All()), Indexes: table.Indexes},
			sealed.Rows(table)))
		alterations := "DROP COLUMN " + tree.IDColumn
		for _, c := range table.Columns {
			if c.Type.Kind == value.Text {
				alterations += ", ALTER " + dialect.PostgreSQL.Quote(c.Name) + ` TYPE text COLLATE "default"`
			}
		}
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
		collect := func(found value.Stream) (err error) {
			rows, err = value.Collect(found)
			return err
		}
		q := evaluator.Query{Tables: w.audited, SQL: sql, Columns: columns, Timeout: time.Hour}
		err := evaluator.Workers{}.Select(ctx, q, collect)
		if q.Cautious = worker.ClassOf(err) == worker.OverMemory; q.Cautious { // as an audit does
			err = evaluator.Workers{}.Select(ctx, q, collect)
		}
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
	sealed, err := seal.Draft{Store: w.store, Key: key, Dataset: ref, Live: &manifest.Live{First: 1}}.Of(sources, func(string, int64) {})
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
	catalog.Now, catalog.TimeZone = time.Now(), w.zone
	if w.inPlace { // as if a change had added the last row, so that each statement claims its snapshot
		catalog.Lookup = func(name tree.TableName) (plan.Table, error) {
			table, err := w.version.Lookup(name)
			table.LastAdded = table.Rows
			return table, err
		}
	}
	return bind.Compile(sql, catalog)
}

// outcome is what the honest providers make of a query.
type outcome struct {
	// right is the audit's answer, as providers return it.
	right []value.Row
	// faults has the error that each engine raised in place of that answer. answered has the engines that raised none.
	faults   map[dialect.Name]*plan.Fault
	answered []dialect.Name
}

// agreed returns the right answer, or an error if any provider's would be fined, or if any fails but for an error in the data.
func (w *world) agreed(t *testing.T, compiled *plan.Plan) (o outcome, err error) {
	ctx, cancel := context.WithTimeout(t.Context(), *queryTimeout)
	defer cancel()
	reference, columns := compiled.ForAudit().SQL[dialect.Reference], compiled.Shape.Columns
	if o.right, err = value.Collect(provider.Select(ctx, w.providers[dialect.Reference], reference, columns)); err != nil {
		return o, fmt.Errorf("the audit fails: %.300w\n%.*s", err, *shownSQL, reference)
	}
	differs := func(rows value.Stream) error {
		got, err := value.Collect(rows)
		if err != nil {
			return err
		}
		if same, err := compiled.Shape.Agree(value.Rows(o.right), value.Rows(got)); err != nil || !same {
			return fmt.Errorf("would be fined: %.600s", difference(got, o.right))
		}
		return nil
	}
	o.faults = map[dialect.Name]*plan.Fault{}
	for _, d := range slices.Sorted(maps.Keys(compiled.SQL)) {
		if w.providers[d] == nil {
			continue
		}
		err := differs(scan.Answer(ctx, w.providers[d], "", compiled))
		if fault, ok := errors.AsType[*plan.Fault](err); ok {
			o.faults[d] = fault
		} else if err != nil {
			return o, fmt.Errorf("%s: %.700w\n%.*s", d, err, *shownSQL, compiled.SQL[d])
		} else {
			o.answered = append(o.answered, d)
		}
	}
	// An audit acquits if either evaluator agrees with the provider, so a wrong first evaluator only costs time.
	if err := differs(w.first(ctx, reference, columns)); err != nil {
		w.overruled++
		t.Logf("the first evaluator: %.100s", oneLine(err))
	}
	return o, nil
}

// answer is agreed, for a query that must not fail. It returns the rows as the user sees them.
func (w *world) answer(t *testing.T, compiled *plan.Plan) ([]value.Row, error) {
	o, err := w.agreed(t, compiled)
	for d, fault := range o.faults {
		return nil, fmt.Errorf("%s fails: %w", d, fault)
	}
	return visible(compiled, o.right), err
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

// visible returns an answer as the user sees it.
func visible(plan *plan.Plan, rows []value.Row) (shown []value.Row) {
	_ = finish.Rows(value.Rows(rows), plan.Shape.Finish)(func(row value.Row) error {
		shown = append(shown, slices.Clone(row[:plan.Shape.Visible]))
		return nil
	})
	return shown
}
