package experiment

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sampletest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Lab is a table in the reference engine, and the queries to be tried on it.
type Lab struct {
	Subjects []*Subject

	session *duckdb.Session
	table   *manifest.Table
	columns []value.Column
}

// Subject is one query, with its right answer.
type Subject struct {
	SQL   string
	Plan  *plan.Plan
	Truth []value.Row
	// probed[id-1] is the probe's output for that row, or nil if the filter drops it. It lets Draw sample without running SQL.
	probed []value.Row
}

// fullTable is the table's name in the session. Queries read a view, which shows either this table or a cheater's substitute.
const fullTable = "whole"

// NewLab loads a data file as the queries' only table, whatever name they use for it. The lab takes over session.
func NewLab(ctx context.Context, session *duckdb.Session, path string, o source.Options, queries []string) (*Lab, error) {
	inputs, _, err := source.Files(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	if err != nil {
		return nil, err
	}
	read, err := source.Read(ctx, o, inputs...)
	if err != nil {
		return nil, err
	}
	sealed, err := seal.New(nil, manifest.Key("an experiment has nothing to hide"), record.DatasetRef{},
		[]seal.Source{{Name: "data", Table: read}}, func(string, int64) {})
	if err != nil {
		return nil, err
	}
	defer sealed.Close()
	l := &Lab{session: session, table: &sealed.Tables[0]}
	if l.table.Rows == 0 {
		return nil, fmt.Errorf("%s has no rows", path)
	}
	touched, err := l.compile(queries)
	if err != nil {
		return nil, err
	}
	l.columns, touched = l.table.Pick(touched), append(touched, len(l.table.Columns))
	err = session.Load(ctx, fullTable, l.columns, func(sink value.Sink) error {
		return sealed.Rows(l.table)(func(row value.Row) error { return sink(row.Pick(touched)) })
	})
	if err != nil {
		return nil, err
	}
	return l, l.computeTruths(ctx)
}

func (l *Lab) compile(queries []string) (touched []int, err error) {
	catalog := plan.Catalog{Signed: true, Dialects: []dialect.Name{dialect.Reference}, Now: time.Now(),
		Lookup: func(tree.TableName) (plan.Table, error) { return l.table.Table, nil }}
	for i, sql := range queries {
		compiled, err := bind.Compile(sql, catalog)
		switch {
		case err != nil:
			return nil, fmt.Errorf("query %d: %w", i+1, err)
		case compiled.Probe == nil:
			return nil, fmt.Errorf("query %d: no sample can estimate a query with %s, so every check of it is an audit: leave it out",
				i+1, compiled.Unestimable)
		case compiled.Probe.Selection:
			return nil, fmt.Errorf("query %d is a selection, which is checked by its signed rows: try its count(*)", i+1)
		}
		l.Subjects, touched = append(l.Subjects, &Subject{SQL: sql, Plan: compiled}), append(touched, compiled.Tables[0].Columns...)
	}
	slices.Sort(touched)
	return slices.Compact(touched), nil
}

func (l *Lab) setView(ctx context.Context, query string) error {
	name := dialect.DuckDB.Table(l.table.Remote)
	return l.session.Exec(ctx, "CREATE OR REPLACE TEMP TABLE substitute AS "+query+"; CREATE OR REPLACE TEMP VIEW "+name+" AS FROM substitute")
}

func (l *Lab) run(ctx context.Context, s *Subject) ([]value.Row, error) {
	return value.Collect(l.session.Select(ctx, s.Plan.SQL[dialect.DuckDB], s.Plan.Shape.Columns))
}

func (l *Lab) computeTruths(ctx context.Context) (err error) {
	if err := l.setView(ctx, "FROM "+fullTable); err != nil {
		return err
	}
	for _, s := range l.Subjects {
		if s.Truth, err = l.run(ctx, s); err != nil {
			return err
		}
		s.probed = make([]value.Row, l.table.Rows)
		err = l.session.Select(ctx, s.Plan.Probe.SQL, s.Plan.Probe.Columns)(func(row value.Row) error {
			s.probed[row[len(row)-1].Int64()-1] = slices.Clone(row)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// answers returns a cheater's answer to each subject, computed as the reference provider would.
func (l *Lab) answers(ctx context.Context, cheater cheat.Strategy, rng *rand.Rand) (all [][]value.Row, err error) {
	substitute := cheater.Substitute(rng, fullTable, l.columns, l.table.Rows)
	if substitute != "" {
		if err := l.setView(ctx, substitute); err != nil {
			return nil, err
		}
	}
	for _, s := range l.Subjects {
		rows := s.Truth
		if substitute != "" {
			if rows, err = l.run(ctx, s); err != nil {
				return nil, err
			}
		}
		rows, err = value.Collect(func(sink value.Sink) error {
			distort := cheater.Distort(rng, s.Plan.Shape.Columns, sink)
			return value.Rows(rows)(func(row value.Row) error { return distort(slices.Clone(row)) })
		})
		if err != nil {
			return nil, err
		}
		all = append(all, rows)
	}
	return all, nil
}

// Draw takes k rows, uniformly and with replacement.
func (s *Subject) Draw(rng *rand.Rand, k int) (*sampletest.Sample, error) {
	var matching []value.Row
	for range k {
		if row := s.probed[rng.IntN(len(s.probed))]; row != nil {
			matching = append(matching, row)
		}
	}
	return sampletest.Gather(s.Plan.Probe, int64(len(s.probed)), k, value.Rows(matching))
}

// Passes reports whether an answer passes the sample test.
func (s *Subject) Passes(sample *sampletest.Sample, answer []value.Row, level sampletest.Level) bool {
	report, err := sample.Test(sampletest.Claim{Columns: s.Plan.Shape.Columns, Count: int64(len(answer)), Rows: value.Rows(answer)}, level, 0)
	return err == nil && report.Passed
}
