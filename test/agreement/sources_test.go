package agreement

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// Each folder in testdata/sources has a schema.sql, whose first line has the options of its database, and a queries.sql.
// That has a query to a line, which must be answered as the source answers it. One that ends in "-- refused: WORDS" must be refused
// with those words, one that ends in "-- limit" must meet a row that Spotcheck refuses, and one that ends in "-- open" has several right
// answers. A line with SET TIME ZONE holds for the queries after it.
func TestAnswersAreTheSources(t *testing.T) {
	folders, _ := filepath.Glob("testdata/sources/*")
	if len(folders) == 0 {
		t.Fatal("there are no cases")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { newWorld(t).likeItsSource(t, folder) })
	}
}

func (w *world) likeItsSource(t *testing.T, folder string) {
	schema, err := os.ReadFile(filepath.Join(folder, "schema.sql"))
	servers.Must(t, err)
	options, _, _ := strings.Cut(strings.TrimPrefix(string(schema), "-- "), "\n")
	w.startSource(t, options, string(schema))
	w.publishSource(t, seal.Keys{})

	queries, err := os.ReadFile(filepath.Join(folder, "queries.sql"))
	servers.Must(t, err)
	for line := range strings.Lines(string(queries)) {
		sql, remark, _ := strings.Cut(strings.TrimSpace(line), " -- ")
		if zone, ok := strings.CutPrefix(sql, "SET TIME ZONE "); ok {
			w.zone = strings.Trim(zone, "'")
			continue
		}
		if sql == "" || strings.HasPrefix(sql, "--") || !strings.Contains(sql, *only) {
			continue
		}
		if err := w.tryAtSource(t, sql, remark); err != nil {
			t.Errorf("%s\n%v", sql, err)
		}
	}
}

func (w *world) tryAtSource(t *testing.T, sql, remark string) error {
	compiled, err := w.compile(sql)
	refusal, _ := errors.AsType[*plan.Refusal](err)
	words, mustRefuse := strings.CutPrefix(remark, "refused: ")
	switch {
	case refusal != nil && refusal.Engine == dialect.Trino.Traits().Engine,
		mustRefuse && refusal != nil && strings.Contains(err.Error(), words):
		return nil
	case mustRefuse:
		return fmt.Errorf("it should be refused with %q: %w", words, err)
	case refusal != nil:
		if _, plainErr := w.asPostgres(t, sql); plainErr == nil || codeOf(plainErr) != refusal.Code {
			return fmt.Errorf("it is refused with %s: %w (PostgreSQL: %w)", refusal.Code, err, plainErr)
		}
		return nil
	case err != nil:
		return err
	}
	o, err := w.agreed(t, compiled)
	if err != nil {
		return err
	}
	if len(o.faults) > 0 && len(o.answered) > 0 && remark != "open" {
		return fmt.Errorf("only %v answer, and others fail: %v", o.answered, o.faults)
	}
	if remark == "limit" {
		if fault := o.faults[dialect.Reference]; fault == nil || fault.Code != plan.NotSupported {
			return fmt.Errorf("it should meet a limit: %v", o.faults)
		}
		return nil
	}
	for _, fault := range o.faults {
		if _, plainErr := w.asPostgres(t, sql); codeOf(plainErr) != fault.Code && remark != "open" {
			return fmt.Errorf("it fails with %s: %w (PostgreSQL: %w)", fault.Code, fault, plainErr)
		}
	}
	if _, plainErr := w.asPostgres(t, sql); plainErr != nil && len(o.faults) == 0 {
		return fmt.Errorf("it has an answer, where PostgreSQL fails: %w", plainErr)
	}
	if compiled.Shape.Ordered && strings.Contains(sql, "ORDER BY") {
		return w.likeSource(t, sql, compiled, o, sameOrder)
	}
	return w.likeSource(t, sql, compiled, o, sameRows)
}

// startSource makes a new PostgreSQL database the world's source, and so its oracle.
func (w *world) startSource(t *testing.T, options, schema string) {
	w.replacePlain(t, options)
	w.postgres.Exec(t, w.plainName, schema)
	w.atSource = true
}

// publishSource publishes each table and view of the source, as a dataset with database sources does.
func (w *world) publishSource(t *testing.T, keys seal.Keys) {
	const list = "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p', 'v') " +
		"AND NOT relispartition ORDER BY 1"
	var sources []seal.Source
	for _, name := range strings.Fields(w.postgres.Exec(t, w.plainName, list)) {
		sources = append(sources, readFrom(t, w.plain, name, keys))
	}
	w.publish(t, sources...)
}

func readFrom(t *testing.T, p provider.Provider, name string, keys seal.Keys) seal.Source {
	from := database.Table{Name: tree.TableName{Name: name}}
	read := func(ctx context.Context, o source.Options, note func(string), receive value.Receiver) error {
		return from.Read(ctx, p, o, note, receive)
	}
	table, err := source.Read(t.Context(), source.Options{}, source.Typed(name, read))
	servers.Must(t, err)
	if keys.Key == nil {
		keys.Key, err = from.PrimaryKey(t.Context(), p)
		servers.Must(t, err)
	}
	return seal.Source{Name: name, Table: table, Keys: keys, Teacher: func(l seal.Lesson, note func(string)) ([]*collation.Collation, error) {
		return from.Collations(t.Context(), p, source.Options{}, l, note)
	}}
}
