// Package sources shows that what is signed is what the source holds: from real databases and a bucket, to real engines.
package sources

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// seal reads an input as the table t.
func sealInputs(t *testing.T, o source.Options, inputs ...source.Input) (*seal.Sealed, error) {
	return sealTaught(t, o, nil, inputs...)
}

func sealTaught(t *testing.T, o source.Options, teacher seal.Teacher, inputs ...source.Input) (*seal.Sealed, error) {
	table, err := source.Guess(t.Context(), 2, o, inputs...)
	if err != nil {
		return nil, err
	}
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	sealed, err := seal.New(folder, manifest.Key("a key for the tests of sources"), record.DatasetRef{Namespace: "n", Name: "d"},
		[]seal.Source{{Name: "t", Table: table, Teacher: teacher}}, func(string, int64) {})
	if err == nil {
		t.Cleanup(sealed.Close)
	}
	return sealed, err
}

// place loads a version and reads it back.
func place(ctx context.Context, sealed *seal.Sealed, p provider.Provider) error {
	at := replica.Placement{Provider: "p", Target: fmt.Sprintf("%p", p)}
	return replica.Of(sealed.Version, at, p).Place(ctx, sealed.Rows, func(replica.Step, *manifest.Table, int64) {})
}

// ask runs portable SQL at a provider, and returns the first column.
func ask(t *testing.T, sealed *seal.Sealed, p provider.Provider, sql string) (cells []string) {
	t.Helper()
	d, err := p.Dialect(t.Context())
	servers.Must(t, err)
	plan, err := bind.Compile(sql, sealed.Catalog(d))
	servers.Must(t, err)
	returned := provider.Select(t.Context(), p, plan.SQL[d], plan.Shape.Columns)
	servers.Must(t, finish.Rows(returned, plan.Shape.Finish)(func(row value.Row) error {
		cells = append(cells, row[0].String())
		return nil
	}))
	return cells
}

// wide is a file of three rows, whose cells are random text of a length.
func wide(t *testing.T, columns, length int) *seal.Sealed {
	rng := rand.New(rand.NewPCG(1, 1))
	var csv strings.Builder
	for row := range 4 {
		for column := range columns {
			if row == 0 {
				fmt.Fprint(&csv, "c", column)
			}
			for range min(row, 1) * length {
				csv.WriteByte(byte('g' + rng.IntN(20)))
			}
			csv.WriteByte(",\n"[(column+1)/columns])
		}
	}
	inputs, _, err := source.Files(fstest.MapFS{"t.csv": {Data: []byte(csv.String())}}, "t.csv")
	servers.Must(t, err)
	sealed, err := sealInputs(t, source.Options{HeaderLine: new(1)}, inputs...)
	servers.Must(t, err)
	return sealed
}

func TestAWideTableIsPublishedOrRefusedByAStatedLimit(t *testing.T) {
	maria := servers.MariaDB(t)
	maria.Exec(t, "shop", "SET GLOBAL innodb_force_primary_key = ON, GLOBAL max_allowed_packet = 10485760")
	engines := map[string]provider.Provider{
		"PostgreSQL": servers.Connect(t, servers.PostgreSQL(t).Config), "MariaDB": servers.Connect(t, maria.Config),
	}
	for _, c := range []struct {
		engine          string
		columns, length int
		refusal         string
	}{
		{"MariaDB", 180, 20, ""}, {"MariaDB", 190, 40, ""}, {"MariaDB", 190, 300, ""}, {"MariaDB", 1000, 1, ""}, {"MariaDB", 1, 9 << 20, ""},
		{"MariaDB", 400, 40, "a row of over 8,126 bytes"}, {"MariaDB", 1, 11 << 20, "max_allowed_packet is 10485760"},
		{"PostgreSQL", 330, 23, ""}, {"PostgreSQL", 400, 300, ""}, {"PostgreSQL", 1000, 5, ""}, {"PostgreSQL", 1, 16<<20 - 17<<10, ""},
		{"PostgreSQL", 400, 22, "a row of over 8,160 bytes"},
	} {
		err := place(t.Context(), wide(t, c.columns, c.length), engines[c.engine])
		refusal, refused := errors.AsType[*provider.UnholdableError](err)
		if c.refusal == "" && err != nil || c.refusal != "" && (!refused || !strings.Contains(refusal.Error(), c.refusal)) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestASampleOfFewWideRowsIsSmall(t *testing.T) {
	sealed := wide(t, 3, 1000)
	table := &sealed.Tables[0]
	_, err := sample.Draw(t.Context(), sealed.Version, sample.Sample{Capacity: 100_000}, rand.New(rand.NewPCG(1, 1)), sealed.Rows)
	servers.Must(t, err)
	rows, err := value.Collect(sealed.Rows(table))
	servers.Must(t, err)
	draws, k, err := sample.Draws(t.Context(), sealed.Version, table, []int{2}, 9000)
	servers.Must(t, err)
	times := map[int64]int{}
	servers.Must(t, draws(func(draw value.Row) error {
		id := draw[1].Int64()
		times[id]++
		if draw[0] != rows[id-1][2] {
			return fmt.Errorf("a draw of row %d holds another row's cell", id)
		}
		return nil
	}))
	if k != 9000 || min(times[1], times[2], times[3]) < 2800 || times[1]+times[2]+times[3] != k {
		t.Errorf("%d draws fell as %v", k, times)
	}
}
