package compare_test

import (
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// rows reads "a,b;c,NULL".
func rows(text string) value.Stream {
	var all []value.Row
	for line := range strings.SplitSeq(text, ";") {
		var row value.Row
		for cell := range strings.SplitSeq(line, ",") {
			row = append(row, value.String(cell))
			if cell == "NULL" {
				row[len(row)-1] = value.Value{}
			}
		}
		all = append(all, row)
	}
	return value.Rows(all)
}

func compiled(t *testing.T, sql string) compare.Shape {
	table := plan.Table{
		Columns: []value.Column{{Name: "k", Type: value.Of(value.Text)}, {Name: "f", Type: value.Of(value.Float)}},
		Rows:    1000, Stats: []value.Stats{{Max: 1}, {Min: -1000, Max: 1000, Least: 0.001}},
	}
	p, err := bind.Compile(sql, plan.Catalog{
		Signed: true, Lookup: func(tree.TableName) (plan.Table, error) { return table, nil },
	})
	if err != nil {
		t.Fatal(err)
	}
	return p.Shape
}

func TestAgree(t *testing.T) {
	// A float sum is followed by its hidden sum, count and sum of magnitudes.
	sums, sorted := compiled(t, "SELECT k, sum(f) FROM t GROUP BY k"), compiled(t, "SELECT k, sum(f) FROM t GROUP BY k ORDER BY 2")
	rounded := compiled(t, "SELECT round(sum(f)::numeric, 2) FROM t")
	native := compare.Native([]value.Column{{Type: value.Of(value.Text)}, {Type: value.Of(value.Float)}})
	for _, c := range []struct {
		shape compare.Shape
		a, b  string
		want  bool
	}{
		{compare.Shape{}, "a;b;b", "b;a;b", true},
		{compare.Shape{Ordered: true}, "a;b", "b;a", false},
		{compare.Shape{}, "1,23", "12,3", false},
		{compare.Shape{}, "NULL", "", false},
		{compare.Shape{}, "a;b;b", "a", false},
		{compare.Shape{}, "a;a;b", "a;b;b", false},
		{compare.Shape{}, "1,2;3,4", "1,4;3,2", false},
		{compare.Shape{}, "1000000000000000000000000", "1000000000000000000000005", false},

		{sums, "a,0.6,0.6,3,0.6;b,1,1,1,1", "b,1,1,1,1;a,0.6000000000000001,0.6000000000000001,3,0.6", true},
		{sums, "a,0.6,0.6,3,0.6", "a,0.60000000001,0.60000000001,3,0.6", false},
		{sums, "a,0,0,3,2e+16", "a,1,1,3,2e+16", true},
		{sums, "a,0.6,0.6,3,0.6", "a,7,7,3,1e+300", false},
		{sums, "a,0.6,0.6,3,0.6", "a,NULL,0.6,3,0.6", false},
		{sums, "a,0.6,0.6,3,0.6", "a,NaN,0.6,3,0.6", false},
		{sums, "a,1,1,1,1;b,2,2,1,2", "a,1,1,1,1;a,1,1,1,1", false},
		{sorted, "a,1,1,1,1;b,2,2,1,2", "b,2,2,1,2;a,1,1,1,1", false},
		{sorted, "a,0.6,0.6,3,0.6;b,0.6,0.6,3,0.6", "b,0.6,0.6,3,0.6;a,0.6000000000000001,0.6,3,0.6", true},
		{rounded, "0.13,0.125,3,1", "0.12,0.12499999999999999,3,1", true},
		{rounded, "0.13,0.126,3,1", "0.12,0.126,3,1", false},

		{native, "a,2;a,1", "a,1.0000000000001;a,2", true},
		{native, "a,1", "a,1.00001", false},
		{native, "a,0", "a,NULL", false},
	} {
		for _, pair := range [][2]string{{c.a, c.b}, {c.b, c.a}} {
			if got, err := c.shape.Agree(rows(pair[0]), rows(pair[1])); got != c.want || err != nil {
				t.Errorf("%q and %q: agree is %v, %v", pair[0], pair[1], got, err)
			}
		}
	}
}
