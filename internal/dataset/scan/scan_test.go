package scan_test

import (
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/internal/fixture"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func load(t *testing.T, p provider.Provider, v *manifest.Version, rows value.Stream) {
	t.Helper()
	servers.Must(t, replica.Of(v, replica.Placement{}, p).Load(t.Context(), &v.Tables[0], rows, func(int64) {}))
}

func TestAScanGoesOnFromWhereItWasCut(t *testing.T) {
	for name, cores := range map[string]int{"one range at a time": 2, "two at once": 4} {
		t.Run(name, func(t *testing.T) {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			cutAndResume(t)
		})
	}
}

func cutAndResume(t *testing.T) {
	const rows = 300_000 // two ranges
	ctx, sealed, server := t.Context(), fixture.Numbers(t, t.TempDir(), rows), servers.NewReference(t)
	p, table := servers.Connect(t, server.Config), &sealed.Tables[0]
	load(t, p, sealed.Version, sealed.Rows(table))

	var restarts atomic.Int32
	server.Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
		if strings.Contains(body, "WHERE TRUE") {
			restarts.Add(1)
		}
		if strings.Contains(body, `\"b\"`) {
			t.Error("it read a column that it was not asked for")
		}
		return false
	})
	s, seen, cut := scan.New(sealed.Version, table, []int{0}), map[int64]bool{}, errors.New("cut")
	read := func(upTo int) error {
		return s.Run(ctx, p, provider.Audit, func(row value.Row) error {
			if id := row[1].Int64(); len(seen) >= upTo && id%8192 == 1 {
				return cut
			} else if seen[id] || row[0].Int64() != id-1 {
				t.Errorf("row %v came twice, or under the wrong id", row)
			}
			seen[row[1].Int64()] = true
			return nil
		})
	}
	if err := read(100_000); !errors.Is(err, cut) {
		t.Fatal(err)
	}
	if err := read(rows); err != nil || len(seen) != rows || restarts.Load() != 1 {
		t.Errorf("%d rows, from %d starts: %v", len(seen), restarts.Load(), err)
	}
}

func TestAnAlteredTableGivesAProof(t *testing.T) {
	sealed, p := fixture.Numbers(t, t.TempDir(), 4), servers.Connect(t, servers.NewReference(t).Config)
	table := &sealed.Tables[0]
	r, err := value.Collect(sealed.Rows(table))
	servers.Must(t, err)
	changed, added := value.Row{value.String("x"), r[1][1], r[1][2]}, value.Row{r[3][0], r[3][1], value.Int(5)}
	for want, rows := range map[string][]value.Row{
		"table t, row 2: missing":                                     {r[0], r[2], r[3]},
		"table t, rows 3 to 4: missing":                               {r[0], r[1]},
		"table t, row 4: it came twice":                               {r[0], r[1], r[2], r[3], r[3]},
		"table t, row 5: it came twice":                               {r[0], r[1], r[2], r[3], added},
		`table t, rows 1 to 4: column "a" is not as it was published`: {r[0], changed, r[2], r[3]},
	} {
		load(t, p, sealed.Version, value.Rows(rows))
		err := scan.Rows(t.Context(), p, sealed.Version)(table)(func(row value.Row) error { return fmt.Errorf("it passed on %v", row) })
		if proof, ok := errors.AsType[*record.Tampering](err); !ok || !strings.HasPrefix(proof.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// answer asks for the keys above a number, and returns them or the error.
func answer(t *testing.T, p provider.Provider, v *manifest.Version, above int) string {
	query, err := bind.Compile(fmt.Sprintf("SELECT DISTINCT k FROM t WHERE k > %d ORDER BY k DESC", above), v.Catalog(dialect.DuckDB))
	servers.Must(t, err)
	rows, err := value.Collect(scan.Answer(t.Context(), p, "", query))
	if errors.Is(err, scan.ErrBehind) {
		return "behind"
	}
	servers.Must(t, err)
	return fmt.Sprint(rows)
}

func TestACopyAtAnEarlierSnapshotIsBehindAndNeverWrong(t *testing.T) {
	l, p := fixture.NewLive(t, "k\n1\n2\n", "k"), servers.Connect(t, servers.NewReference(t).Config)
	snapshots := []*manifest.Version{l.First(), l.Change("a.csv", "k\n1\n"), l.Change("a.csv", "k\n1\n3\n"), l.Change("a.csv", "k\n3\n")}
	right := []string{"[[2] [1]] [] []", "[[1]] [] []", "[[3] [1]] [[3]] []", "[[3]] [[3]] []"}
	rows := []value.Row{{value.Int(1), value.Int(1)}, {value.Int(2), value.Int(2)}, {value.Int(3), value.Int(3)}}
	for has, held := range snapshots {
		load(t, p, held, value.Rows(rows[:held.Tables[0].Rows]))
		for asked, v := range snapshots {
			want, wantErr := right[asked], error(nil)
			if asked > has {
				want, wantErr = "behind behind behind", scan.ErrBehind
			}
			got := answer(t, p, v, 0) + " " + answer(t, p, v, 2) + " " + answer(t, p, v, 9)
			if err := scan.ReadBack(t.Context(), p, v, &v.Tables[0], func(int64) {}); got != want || !errors.Is(err, wantErr) {
				t.Errorf("a copy at snapshot %d, asked about %d, answers %s and is read back with %v", has+1, asked+1, got, err)
			}
		}
	}
}

func TestADeadRowThatIsNotMarkedGivesAProof(t *testing.T) {
	l, p := fixture.NewLive(t, "k\n1\n2\n", "k"), servers.Connect(t, servers.NewReference(t).Config)
	first, second := l.First(), l.Change("a.csv", "k\n1\n3\n")
	load(t, p, first, value.Rows([]value.Row{{value.Int(1), value.Int(1)}, {value.Int(2), value.Int(2)}, {value.Int(3), value.Int(3)}}))
	servers.Must(t, scan.ReadBack(t.Context(), p, first, &first.Tables[0], func(int64) {}))
	err := scan.ReadBack(t.Context(), p, second, &second.Tables[0], func(int64) {})
	if proof, ok := errors.AsType[*record.Tampering](err); !ok || proof.Error() != "table t, row 2: it is no row of snapshot 2" {
		t.Errorf("got %v", err)
	}
}
