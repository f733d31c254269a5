package agreement

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// Each file in testdata/regressions holds queries that an engine has got wrong, or easily could.
// Its blocks are separated by empty lines. A block is
// "table NAME: COLUMN TYPE, ..." or a query, and then its rows, one JSON array to a line.
// A query that fails has the row ["error", SQLSTATE].
func TestQueriesThatEnginesGotWrong(t *testing.T) { newWorld(t).regressions(t) }

func (w *world) regressions(t *testing.T) {
	paths, _ := filepath.Glob("testdata/regressions/*.txt")
	if len(paths) == 0 {
		t.Fatal("there are no cases")
	}
	for _, path := range paths {
		tables, queries := readRegression(t, path)
		w.publish(t, tables...)
		for _, q := range queries {
			compiled, err := w.compile(q.heading)
			if refusal, ok := errors.AsType[*plan.Refusal](err); ok && refusal.Engine == dialect.Trino.Traits().Engine {
				continue
			}
			var got []value.Row
			if err == nil {
				got, err = w.answer(t, compiled)
			}
			if fault, ok := errors.AsType[*plan.Fault](err); ok {
				got, err = []value.Row{{value.String("error"), value.String(string(fault.Code))}}, nil
			}
			if err != nil {
				t.Errorf("%s: %s: %v", path, q.heading, err)
				continue
			}
			if !strings.Contains(q.heading, "ORDER BY") {
				sortRows(got)
				sortRows(q.rows)
			}
			if !slices.EqualFunc(got, q.rows, slices.Equal) {
				t.Errorf("%s: %s: %s", path, q.heading, difference(got, q.rows))
			}
		}
	}
}

type block struct {
	heading string
	rows    []value.Row
}

func sortRows(rows []value.Row) {
	slices.SortFunc(rows, func(a, b value.Row) int { return strings.Compare(a.Key(), b.Key()) })
}

func readRegression(t *testing.T, path string) (tables []seal.Source, queries []block) {
	content, err := os.ReadFile(path)
	servers.Must(t, err)
	for text := range strings.SplitSeq(strings.TrimSpace(string(content)), "\n\n") {
		lines := strings.Split(text, "\n")
		b := block{heading: lines[0], rows: make([]value.Row, len(lines)-1)}
		for i, line := range lines[1:] {
			servers.Must(t, json.Unmarshal([]byte(line), &b.rows[i]))
		}
		definition, isTable := strings.CutPrefix(b.heading, "table ")
		if !isTable {
			queries = append(queries, b)
			continue
		}
		name, columns, _ := strings.Cut(definition, ": ")
		table := &source.Table{Rows: value.Rows(b.rows)}
		var keys seal.Keys
		for column := range strings.SplitSeq(columns, ", ") {
			column, indexed := strings.CutSuffix(column, " indexed")
			columnName, typeName, _ := strings.Cut(column, " ")
			if indexed {
				keys.Indexes = append(keys.Indexes, []string{columnName})
			}
			typ, err := value.ParseType(typeName)
			servers.Must(t, err)
			table.Columns = append(table.Columns, value.Column{Name: columnName, Type: typ})
		}
		tables = append(tables, seal.Source{Name: name, Table: table, Keys: keys})
	}
	return tables, queries
}
