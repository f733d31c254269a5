package plan_test

import (
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestRefusalAtCountsLinesAndCharacters(t *testing.T) {
	const query = "ab\né x"
	for offset, want := range map[int]string{
		plan.NoOffset: "why", 0: "line 1, column 1: why", 3: "line 2, column 1: why", 6: "line 2, column 3: why", 99: "why",
	} {
		if got := plan.RefusalAt(query, offset, "", "why").Error(); got != want {
			t.Errorf("offset %d: got %q, want %q", offset, got, want)
		}
	}
}

func TestTargetsAndLimitsFollowTheEngines(t *testing.T) {
	pg, my := dialect.PostgreSQL, dialect.MySQL
	for _, c := range []struct {
		catalog plan.Catalog
		targets []dialect.Name
		digits  int
	}{
		{plan.Catalog{Dialects: []dialect.Name{pg}}, []dialect.Name{pg}, 0},
		{plan.Catalog{Dialects: []dialect.Name{pg, my, pg}}, []dialect.Name{my, pg}, 65},
		{plan.Catalog{Dialects: []dialect.Name{my}, Signed: true}, []dialect.Name{dialect.Reference, my}, 38},
	} {
		if targets, digits := c.catalog.Targets(), c.catalog.DigitLimit(); !slices.Equal(targets, c.targets) || digits != c.digits {
			t.Errorf("%+v: got %v and %d digits", c.catalog, targets, digits)
		}
	}
}

func TestCommonTable(t *testing.T) {
	of := func(kind value.Kind, declared string) value.Column {
		return value.Column{Name: "c", Type: value.Of(kind), Declared: declared}
	}
	decimal := func(precision, scale int) value.Column {
		return value.Column{Name: "c", Type: value.Decimal(precision, scale)}
	}
	for _, c := range []struct {
		atPostgreSQL, atMySQL value.Column
		want, unlike          string
	}{
		{of(value.Integer, ""), of(value.Bigint, ""), "bigint", ""},
		{of(value.Boolean, ""), of(value.Smallint, ""), "boolean", ""},
		{of(value.Integer, ""), decimal(30, 2), "numeric(19,0)", ""},
		{decimal(10, 2), decimal(10, 4), "numeric(10,4)", ""},
		{of(value.Float, "float8"), of(value.Float, "FLOAT"), "double precision", "float8 at pg and FLOAT at my"},
		{of(value.Date, ""), of(value.Text, ""), "opaque", "date at pg and text at my"},
	} {
		table := plan.CommonTable(tree.TableName{Name: "t"}, []plan.Copy{
			{Provider: "pg", Dialect: dialect.PostgreSQL, Columns: []value.Column{c.atPostgreSQL, {Name: "not_shared"}}},
			{Provider: "my", Dialect: dialect.MySQL, Columns: []value.Column{c.atMySQL}},
		})
		if len(table.Columns) != 1 || table.Columns[0].Type.String() != c.want || table.Unlike["c"] != c.unlike {
			t.Errorf("%v and %v: got %v, unlike %q", c.atPostgreSQL, c.atMySQL, table.Columns, table.Unlike)
		}
	}
}
