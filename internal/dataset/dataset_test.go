package dataset_test

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var (
	key     = dataset.Key("sixteen or more bytes")
	ref     = dataset.Ref{Namespace: "n", Name: "d", Version: "v"}
	columns = []value.Column{{Name: "a", Type: value.Of(value.Text)}, {Name: "b", Type: value.Of(value.Text)}}
	s       = value.String
)

func TestNoTwoRowsShareAMAC(t *testing.T) {
	sign := func(key dataset.Key, ref dataset.Ref, table string, row ...value.Value) value.Value {
		return dataset.NewSigner(key, ref, table, columns).Sign(row)
	}
	seen := map[value.Value]string{}
	for name, mac := range map[string]value.Value{
		"the row":           sign(key, ref, "t", s("1"), s("23"), s("1")),
		"cells cut anew":    sign(key, ref, "t", s("12"), s("3"), s("1")),
		"id cut anew":       sign(key, ref, "t", s("1"), s("2"), s("31")),
		"another id":        sign(key, ref, "t", s("1"), s("23"), s("2")),
		"NULL":              sign(key, ref, "t", s("1"), value.Value{}, s("1")),
		"empty":             sign(key, ref, "t", s("1"), s(""), s("1")),
		"10^24":             sign(key, ref, "t", s("1"), s("1000000000000000000000000"), s("1")),
		"10^24+5":           sign(key, ref, "t", s("1"), s("1000000000000000000000005"), s("1")),
		"another table":     sign(key, ref, "u", s("1"), s("23"), s("1")),
		"another version":   sign(key, dataset.Ref{Namespace: "n", Name: "d", Version: "w"}, "t", s("1"), s("23"), s("1")),
		"names cut anew":    sign(key, dataset.Ref{Namespace: "n", Name: "dv"}, "t", s("1"), s("23"), s("1")),
		"another namespace": sign(key, dataset.Ref{Namespace: "m", Name: "d", Version: "v"}, "t", s("1"), s("23"), s("1")),
		"another key":       sign(dataset.Key("another key altogether"), ref, "t", s("1"), s("23"), s("1")),
		"another type": dataset.NewSigner(key, ref, "t", []value.Column{columns[0], {Name: "b", Type: value.Of(value.Integer)}}).
			Sign(value.Row{s("1"), s("23"), s("1")}),
	} {
		if seen[mac] != "" {
			t.Errorf("%s passes for %s", name, seen[mac])
		}
		seen[mac] = name
	}
}

// Tables signed this way are at providers already, so it can never change.
func TestTheMACIsHMACSHA256OverTheDocumentedEncoding(t *testing.T) {
	mac := func(key []byte, message string) []byte {
		h := hmac.New(sha256.New, key)
		h.Write([]byte(message))
		return h.Sum(nil)
	}
	want := mac(mac(key, "\x10spotcheck/1/row\x02n\x02d\x02v\x02t\x02a\x05text\x02b\x05text"), "\x03hi\x00\x027")
	if got := dataset.NewSigner(key, ref, "t", columns).Sign(value.Row{s("hi"), {}, s("7")}); !bytes.Equal(got.Bytes(), want) {
		t.Errorf("got %v", got)
	}
}

func seal(t *testing.T, dir string, rows int) *dataset.Sealed {
	folder, err := store.OpenFolder(dir)
	servers.Must(t, err)
	sealed, err := dataset.Seal(folder, key, ref,
		[]dataset.Source{{Name: "t", Table: &source.Table{Columns: columns, Rows: func(sink value.Sink) (err error) {
			for i := 0; i < rows && err == nil; i++ {
				err = sink(value.Row{value.Int(int64(i)), s("confidential")})
			}
			return err
		}}}}, func(string, int64) {})
	servers.Must(t, err)
	t.Cleanup(sealed.Close)
	return sealed
}

func TestTheSampleIsUniformAndSecret(t *testing.T) {
	const rows, draws = 10, 20000
	ctx, dir := t.Context(), t.TempDir()
	sealed := seal(t, dir, rows)
	_, err := sealed.Draw(ctx, dataset.Sample{Capacity: 2 * draws}, rand.New(rand.NewPCG(1, 0)), sealed.Rows)
	servers.Must(t, errors.Join(err, sealed.Save(ctx)))
	sample, k, err := sealed.Draws(ctx, &sealed.Tables[0], []int{0}, draws)
	servers.Must(t, err)
	counts := make([]float64, rows)
	servers.Must(t, sample(func(row value.Row) error {
		counts[row[0].Int64()]++
		return nil
	}))
	if k != draws || slices.ContainsFunc(counts, func(n float64) bool { return math.Abs(n-draws/rows) > 150 }) {
		t.Errorf("the first %d draws fall as %v", k, counts)
	}

	servers.Must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		if content, _ := fs.ReadFile(os.DirFS(dir), path); bytes.Contains(content, []byte("confidential")) ||
			bytes.Contains(content, []byte("columns")) {
			t.Errorf("%s is in the clear", path)
		}
		return err
	}))
	folder, _ := store.OpenFolder(dir)
	if _, err := dataset.Open(ctx, folder, dataset.Key("another key altogether"), sealed.Ref); !errors.Is(err, dataset.ErrWrongKey) {
		t.Errorf("another key gave %v", err)
	}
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
	ctx, sealed, server := t.Context(), seal(t, t.TempDir(), rows), servers.NewReference(t)
	p, table := servers.Connect(t, server.Config), &sealed.Tables[0]
	servers.Must(t, sealed.Load(ctx, p, table, sealed.Rows(table), func(int64) {}))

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
	scan, seen, cut := sealed.Scan(table, []int{0}), map[int64]bool{}, errors.New("cut")
	read := func(upTo int) error {
		return scan.Run(ctx, p, provider.Audit, func(row value.Row) error {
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

func TestRowsCanBeReadByID(t *testing.T) {
	sealed := seal(t, t.TempDir(), 20_000)
	rows, err := value.Collect(sealed.Rows(&sealed.Tables[0], 1, 8192, 8193, 20_000))
	want := `[["0" "confidential" "1"] ["8191" "confidential" "8192"] ["8192" "confidential" "8193"] ["19999" "confidential" "20000"]]`
	if err != nil || fmt.Sprintf("%q", rows) != want {
		t.Errorf("got %q, %v", rows, err)
	}
}

func TestAWrongGuessAtTheTypesSealsTheSameVersion(t *testing.T) {
	files := fstest.MapFS{"t.csv": {Data: []byte("n\n" + strings.Repeat("7\n", 20_000) + "7.5\n")}}
	var versions []dataset.Manifest
	for _, headRows := range []int{10, 30_000} {
		inputs, _, err := source.Files(files, "t.csv")
		servers.Must(t, err)
		table, err := source.Guess(t.Context(), headRows, source.Options{}, inputs...)
		servers.Must(t, err)
		sealed, err := dataset.Seal(nil, key, ref, []dataset.Source{{Name: "t", Table: table}}, func(string, int64) {})
		servers.Must(t, err)
		first, err := value.Collect(sealed.Rows(&sealed.Tables[0], 1))
		sealed.Close()
		if err != nil || first[0][0] != s("7.0") {
			t.Errorf("by the first %d rows, the first is %v, %v", headRows, first, err)
		}
		versions = append(versions, sealed.Manifest)
	}
	if !reflect.DeepEqual(versions[0], versions[1]) {
		t.Errorf("the versions differ: %v and %v", versions[0].Ref, versions[1].Ref)
	}
}
