package agreement

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var (
	corpora = flag.String("corpus", "testdata/corpus",
		"a folder that has a folder of .sql files for each corpus: its CREATE TABLEs and its queries")
	queryTimeout = flag.Duration("query-timeout", 3*time.Minute, "how long the engines may take over one query")
)

// corpus is the tables and the queries in a folder.
type corpus struct {
	tables  map[string][]value.Column
	keys    map[string][]string
	queries []corpusQuery
}

type corpusQuery struct {
	name, sql string
	parsed    *pg.SelectStmt
}

func readCorpus(t *testing.T, dir string) corpus {
	c := corpus{tables: map[string][]value.Column{}, keys: map[string][]string{}}
	servers.Must(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".sql" {
			return err
		}
		script, err := os.ReadFile(path)
		servers.Must(t, err)
		statements, err := pg.SplitWithScanner(string(script), true)
		servers.Must(t, err)
		for i, sql := range statements {
			parsed, err := pg.Parse(sql)
			servers.Must(t, err)
			for _, statement := range parsed.GetStmts() {
				if create := statement.GetStmt().GetCreateStmt(); create != nil {
					c.addTable(t, create)
				} else if query := statement.GetStmt().GetSelectStmt(); query != nil {
					c.queries = append(c.queries, corpusQuery{fmt.Sprint(filepath.Base(path), "#", i+1), sql, query})
				}
			}
		}
		return nil
	}))
	return c
}

func last(names []*pg.Node) string { return names[len(names)-1].GetString_().GetSval() }

func (c corpus) addTable(t *testing.T, create *pg.CreateStmt) {
	table := create.GetRelation().GetRelname()
	for _, element := range create.GetTableElts() {
		column := element.GetColumnDef()
		if column == nil {
			continue
		}
		typeName := strings.NewReplacer("bpchar", "text", "float4", "float8").Replace(last(column.GetTypeName().GetNames()))
		declared, err := value.ParseType(typeName)
		servers.Must(t, err)
		if modifiers := column.GetTypeName().GetTypmods(); declared.Kind == value.Numeric {
			declared = value.Decimal(18, 2)
			if len(modifiers) == 2 {
				declared = value.Decimal(int(modifiers[0].GetAConst().GetIval().GetIval()), int(modifiers[1].GetAConst().GetIval().GetIval()))
			}
		}
		c.tables[table] = append(c.tables[table], value.Column{Name: column.GetColname(), Type: declared})
		for _, constraint := range column.GetConstraints() {
			if constraint.GetConstraint().GetContype() == pg.ConstrType_CONSTR_PRIMARY {
				c.keys[table] = []string{column.GetColname()}
			}
		}
	}
}

// tally counts what became of a corpus's queries.
type tally struct{ admitted, verified, answered, admittedForMySQL, verifiedOnMySQL int }

// TestCorpora prints the table in docs/sql.md. Without -corpus it runs the project's own queries.
func TestCorpora(t *testing.T) {
	folders, err := os.ReadDir(*corpora)
	servers.Must(t, err)
	w := newWorld(t)
	table := "| corpus | queries | admitted | verified | not empty | admitted with MySQL | verified there |\n|---|---|---|---|---|---|---|\n"
	for _, folder := range folders {
		c := readCorpus(t, filepath.Join(*corpora, folder.Name()))
		w.publish(t, c.generate(t)...)
		var n tally
		for _, q := range c.queries {
			if err := w.tryCorpusQuery(t, q, &n); err != nil {
				t.Errorf("%s, %s: %v", folder.Name(), q.name, err)
			}
		}
		table += fmt.Sprintf("| %s | %d | %d | %d | %d | %d | %d |\n",
			folder.Name(), len(c.queries), n.admitted, n.verified, n.answered, n.admittedForMySQL, n.verifiedOnMySQL)
		if *corpora == flag.Lookup("corpus").DefValue && (n.answered < len(c.queries) || n.verifiedOnMySQL < n.admittedForMySQL) {
			t.Errorf("%s: every query of the project's own should be admitted, and have an answer", folder.Name())
		}
	}
	fmt.Print(table)
}

// tryCorpusQuery fails only for a wrong answer. A refusal, or an engine that is too slow, is logged and counted.
func (w *world) tryCorpusQuery(t *testing.T, q corpusQuery, n *tally) error {
	within := func(rows func(context.Context) value.Stream) ([]value.Row, error) {
		ctx, cancel := context.WithTimeout(t.Context(), *queryTimeout)
		defer cancel()
		return value.Collect(rows(ctx))
	}
	compiled, err := w.compileFor(q.sql, dialect.PostgreSQL)
	if err != nil {
		t.Logf("%s is refused: %v", q.name, err)
		return nil
	}
	n.admitted++
	right, err := within(func(ctx context.Context) value.Stream {
		return w.first(ctx, compiled.ForAudit().SQL[dialect.Reference], compiled.Shape.Columns)
	})
	if err != nil {
		return fmt.Errorf("the audit fails: %w", err)
	}
	failsAlike := false
	verify := func(compiled *plan.Plan, d dialect.Name) (bool, error) {
		got, err := within(func(ctx context.Context) value.Stream {
			return scan.Answer(ctx, w.providers[d], "", compiled)
		})
		if fault, ok := errors.AsType[*plan.Fault](err); ok {
			if _, plainErr := w.asPostgres(t, q.sql); codeOf(plainErr) != fault.Code {
				return false, fmt.Errorf("%s fails, and plain PostgreSQL does not: %w", d, err)
			}
			t.Logf("%s fails as on plain PostgreSQL: %v", q.name, err)
			failsAlike = true
			return true, nil
		} else if err != nil {
			t.Logf("%s has no answer from %s: %.200v", q.name, d, err)
			return false, nil
		}
		if same, _ := compiled.Shape.Matches(value.Rows(right), value.Rows(got)); !same {
			return false, fmt.Errorf("%s would be fined: %s", d, difference(got, right))
		}
		return true, nil
	}
	if verified, err := verify(compiled, dialect.PostgreSQL); err != nil {
		return err
	} else if verified {
		if err := w.likeQueryAsWritten(t, q, compiled, visible(compiled, right)); err != nil && !failsAlike {
			return err
		}
		n.verified++
	}
	if slices.ContainsFunc(visible(compiled, right), func(row value.Row) bool { return slices.ContainsFunc(row, isSomething) }) {
		n.answered++
	} else {
		t.Logf("%s has an empty answer", q.name)
	}

	if compiled, err = w.compileFor(q.sql, dialect.PostgreSQL, dialect.MySQL, dialect.MariaDB); err != nil {
		t.Logf("%s is refused with MySQL: %v", q.name, err)
		return nil
	}
	n.admittedForMySQL++
	for _, d := range slices.Sorted(maps.Keys(w.providers)) {
		if d == dialect.MySQL || d == dialect.MariaDB {
			if verified, err := verify(compiled, d); !verified {
				return err
			}
		}
	}
	n.verifiedOnMySQL++
	return nil
}

func isSomething(v value.Value) bool { return v.Valid && v.Text != "0" }

// likeQueryAsWritten compares an answer with plain PostgreSQL's. Ties are broken as docs/sql.md says: by the outputs, in order.
func (w *world) likeQueryAsWritten(t *testing.T, q corpusQuery, plan *plan.Plan, got []value.Row) error {
	isOrdered := len(q.parsed.GetSortClause()) > 0 || q.parsed.GetLimitCount() != nil
	sql := q.sql
	if isOrdered && q.parsed.GetLimitOption() != pg.LimitOption_LIMIT_OPTION_WITH_TIES {
		script, err := pg.Parse(sql)
		servers.Must(t, err)
		settled := script.GetStmts()[0].GetStmt().GetSelectStmt()
		for i := range plan.Shape.Visible {
			byPosition := pg.MakeSortByNode(pg.MakeAConstIntNode(int64(i+1), 0), pg.SortByDir_SORTBY_DEFAULT, pg.SortByNulls_SORTBY_NULLS_DEFAULT, 0)
			settled.SortClause = append(settled.SortClause, byPosition)
		}
		sql, err = pg.Deparse(script)
		servers.Must(t, err)
	}
	want, err := w.asPostgres(t, sql)
	if err != nil {
		return fmt.Errorf("plain PostgreSQL fails: %w", err)
	}
	return likePostgres(sql, plan, got, want, isOrdered && sql != q.sql)
}
