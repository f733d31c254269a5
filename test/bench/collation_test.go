package bench

import (
	"context"
	"encoding/json"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// BenchmarkCollation publishes 200,000 names from a German PostgreSQL, with and without their collation, and then sorts them.
func BenchmarkCollation(b *testing.B) {
	const turns, sorted = 5, "SELECT name FROM people ORDER BY name LIMIT 25"
	postgres := servers.PostgreSQL(b)
	config := postgres.NewDatabase(b, "TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C' LOCALE_PROVIDER icu ICU_LOCALE 'de-DE'")
	postgres.Exec(b, config.Database, "CREATE TABLE people AS SELECT n, "+
		"initcap(translate(left(md5(n::text), 10), '0123456789', 'äöüßłéżrst')) AS name FROM generate_series(1, 200000) n")
	p, from := servers.Connect(b, config), database.Table{Name: tree.TableName{Name: "people"}}
	folder, err := store.OpenFolder(b.TempDir())
	servers.Must(b, err)
	read := func(ctx context.Context, o source.Options, note func(string), receive value.Receiver) error {
		return from.Read(ctx, p, o, note, receive)
	}
	var sealed *seal.Sealed
	publish := func(teacher seal.Teacher) float64 {
		return timed(func() {
			table, err := source.Read(ctx, source.Options{}, source.Typed("people", read))
			servers.Must(b, err)
			sealed, err = seal.New(folder, manifest.Key("a key for the benchmark"), record.DatasetRef{Namespace: "n", Name: "d"},
				[]seal.Source{{Name: "people", Table: table, Teacher: teacher}}, func(string, int64) {})
			servers.Must(b, err)
			defer sealed.Close()
			servers.Must(b, replica.Of(sealed.Version, replica.Placement{Provider: "pg", Target: "pg"}, p).Place(ctx, sealed.Rows,
				func(replica.Step, *manifest.Table, int64) {}))
		})
	}
	var without, with, rendered, written []float64
	for range turns {
		without = append(without, publish(nil))
		with = append(with, publish(func(l seal.Lesson, note func(string)) ([]*collation.Collation, error) {
			return from.Collations(ctx, p, source.Options{}, l, note)
		}))
	}
	plan, err := bind.Compile(sorted, sealed.Catalog(dialect.PostgreSQL))
	servers.Must(b, err)
	for range turns {
		rendered = append(rendered, secondsFor(b, p, plan.SQL[dialect.PostgreSQL]))
		written = append(written, secondsFor(b, p, sorted))
	}
	stored, err := json.Marshal(sealed.Collations)
	servers.Must(b, err)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(len(stored)), "manifest-bytes")
	b.ReportMetric(middle(with), "publish-s")
	b.ReportMetric(middle(without), "publish-without-s")
	b.ReportMetric(middle(rendered), "sort-s")
	b.ReportMetric(middle(written), "sort-at-source-s")
}
