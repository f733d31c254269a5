package evaluator_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestMain(m *testing.M) {
	remove, err := scratch.OpenFolder()
	if err != nil {
		panic(err)
	}
	defer remove()
	worker.Large.Memory = 320 << 20
	m.Run()
}

var number, text = []value.Column{{Name: "n", Type: value.Of(value.Bigint)}}, []value.Column{{Name: "s", Type: value.Of(value.Text)}}

func tableOf(t *testing.T, columns []value.Column, parts ...[]value.Row) *evaluator.Table {
	table := &evaluator.Table{Namespace: "n", Name: `a "table"`, Columns: columns}
	t.Cleanup(table.Close)
	for _, rows := range parts {
		servers.Must(t, table.Load(value.Rows(rows)))
	}
	return table
}

func collect(ctx context.Context, q evaluator.Query) (rows []value.Row, err error) {
	q.Namespace, q.Timeout = cmp.Or(q.Namespace, "n"), cmp.Or(q.Timeout, time.Hour)
	err = evaluator.Workers{}.Select(ctx, q, func(found value.Stream) (err error) {
		rows, err = value.Collect(found)
		return err
	})
	return rows, err
}

func TestEveryValueComesBackAsItWent(t *testing.T) {
	for name, texts := range map[string][]string{
		"boolean": {"true", "false"}, "smallint": {"-32768", "32767"}, "integer": {"-2147483648", "7"},
		"bigint": {"-9223372036854775808", "9223372036854775807"}, "numeric(4,2)": {"-99.99", "0.01"}, "numeric(18,0)": {"-999999999999999999"},
		"numeric(38,30)": {"-99999999.999999999999999999999999999999", "0"}, "float8": {"NaN", "-Infinity", "5e-324", "0.1"},
		"text": {"", "a\x00b", "É'\"", strings.Repeat("long", 1<<20)}, "bytea": {`\x`, `\x00ff`},
		"date": {"0001-01-01", "9999-12-31", "1969-12-31"},
		"time": {"00:00", "23:59:59.999999", "12:00:00.5"}, "timestamp": {"0001-01-01 00:00", "9999-12-31 23:59:59.999999"},
		"timestamptz": {"1969-12-31 23:59:59.5Z", "2024-06-01 12:00+02"},
		"uuid":        {"00000000-0000-0000-0000-000000000001", "80000000-0000-4000-8000-00000000000a"},
	} {
		kind, err := value.ParseType(name)
		servers.Must(t, err)
		columns, want := []value.Column{{Name: "a 'column'", Type: kind}}, []value.Row{{{}}}
		for _, text := range texts {
			cell, err := value.Parse(kind, text)
			servers.Must(t, err)
			want = append(want, value.Row{cell})
		}
		for _, parts := range [][][]value.Row{{want[:1], nil, want[1:]}, nil} {
			q := evaluator.Query{Tables: []*evaluator.Table{tableOf(t, columns, parts...)}, SQL: `FROM "a ""table"""`, Columns: columns}
			for _, q.Cautious = range []bool{false, true, false} {
				if got, err := collect(t.Context(), q); err != nil || !reflect.DeepEqual(got, slices.Concat(parts...)) {
					t.Errorf("%s: got %.40v, %v", name, got, err)
				}
			}
		}
	}
}

func TestWhatIsPastALimitFailsForGood(t *testing.T) {
	scratch.SetQuotas(scratch.Quotas{Namespace: 32 << 20})
	defer scratch.SetQuotas(scratch.Quotas{})
	for _, c := range []struct {
		sql     string
		timeout time.Duration
		class   worker.Class
	}{
		{"SELECT sum(strlen(repeat(repeat('x', 300) || n, 10000))) FROM range(2048) t(n)", 0, worker.OverMemory},
		{"SELECT count(DISTINCT md5(n::text) || md5(n::text || 'x')) FROM range(20000000) t(n)", 0, worker.OverDisk},
		{endless, 300 * time.Millisecond, worker.OverTime},
		{"SELECT 'x'::integer", 0, worker.Refused},
	} {
		_, err := collect(t.Context(), evaluator.Query{SQL: c.sql, Columns: number, Timeout: c.timeout})
		if worker.ClassOf(err) != c.class || !evaluator.IsLasting(err) {
			t.Errorf("%s: got class %d: %v", c.sql, worker.ClassOf(err), err)
		}
	}
	if left, _ := os.ReadDir(scratch.Folder()); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestAWorkerReadsNoOtherFile(t *testing.T) {
	private := filepath.Join(t.TempDir(), "private.csv")
	servers.Must(t, os.WriteFile(private, []byte("1\n"), 0o600))
	if _, err := collect(t.Context(), evaluator.Query{SQL: "FROM read_csv('" + private + "')", Columns: number}); err == nil ||
		!strings.Contains(err.Error(), "disabled") {
		t.Error(err)
	}
}

func TestAnAnswerLargerThanAnyWorkerComesWholeAndInOrder(t *testing.T) {
	const rows, width = 75_000, 4500
	sql := fmt.Sprintf("SELECT n, rpad(n::text, %d, 'x') AS n FROM (FROM range(%d) t(n) ORDER BY n DESC)", width, rows)
	q := evaluator.Query{Namespace: "n", SQL: sql, Columns: slices.Concat(number, text), Timeout: time.Hour}
	var next int64
	servers.Must(t, evaluator.Workers{}.Select(t.Context(), q, func(found value.Stream) error {
		next = rows - 1
		return found(func(row value.Row) error {
			if row[0].Int64() != next || len(row[1].Text) != width {
				return fmt.Errorf("row %d is %.20v", next, row)
			}
			next--
			return nil
		})
	}))
	if next != -1 {
		t.Errorf("%d rows are missing", next+1)
	}
}

const endless = "SELECT count(*) FROM range(1000000) a(n), range(1000000) b(n) WHERE a.n + b.n * 3 = a.n * b.n"

func TestACheapQueryPassesCostlyOnes(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var costly sync.WaitGroup
	defer costly.Wait()
	defer cancel()
	began := make(chan struct{}, 10)
	for range 3 {
		costly.Go(func() {
			q := evaluator.Query{Namespace: "n", SQL: endless, Columns: number, Timeout: time.Hour}
			err := evaluator.Workers{}.Select(ctx, q, func(found value.Stream) error {
				began <- struct{}{}
				return found(value.Discard)
			})
			if !errors.Is(err, context.Canceled) {
				t.Error(err)
			}
		})
	}
	for range 3 {
		<-began
	}
	if rows, err := collect(t.Context(), evaluator.Query{SQL: "SELECT 7", Columns: number}); err != nil || rows[0][0].Text != "7" {
		t.Error(rows, err)
	}
}
