package audit

import (
	"context"
	"errors"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// Rows is authenticated rows, held in the reference engine under their tables' names.
type Rows struct {
	*duckdb.Session
	engine *duckdb.Engine
	tables map[string][]value.Column
	// twin holds the same rows in the engine's twin. It is filled only when a second evaluation is needed.
	twin *duckdb.Session
	// room is the scratch space that the rows may spill into.
	room scratch.Claim
}

func (c *Case) newRows(ctx context.Context) (*Rows, error) {
	session, err := c.Engine.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &Rows{Session: session, engine: c.Engine, tables: map[string][]value.Column{},
		room: scratch.Claim{Namespace: c.Commit.Query.Contract.Namespace}}, nil
}

// load takes rows that have the columns at the given positions, and then the id.
func (r *Rows) load(ctx context.Context, t *manifest.Table, columns []int, rows value.Stream) error {
	r.tables[t.Remote.Name] = t.Bounded(columns)
	return r.Load(ctx, t.Remote.Name, t.Bounded(columns), func(sink value.Sink) error { return rows(t.Bounding(sink)) })
}

// selectOnTwin is Select in a second database, which plans the query differently. Call it only after every row is loaded.
func (r *Rows) selectOnTwin(ctx context.Context, sql string, columns []value.Column) value.Stream {
	return func(sink value.Sink) error {
		if err := r.fillTwin(ctx); err != nil {
			return err
		}
		return r.twin.Select(ctx, sql, columns)(sink)
	}
}

func (r *Rows) fillTwin(ctx context.Context) error {
	if r.twin != nil {
		return nil
	}
	twin, err := r.engine.Twin()
	if err != nil {
		return err
	}
	session, err := twin.Connect(ctx)
	if err != nil {
		return err
	}
	for name, columns := range r.tables {
		err = errors.Join(err, session.Load(ctx, name, columns, r.Select(ctx, "SELECT * FROM "+dialect.DuckDB.Quote(name), columns)))
	}
	if err != nil {
		session.Close()
		return err
	}
	r.twin = session
	return nil
}

// Close frees the rows.
func (r *Rows) Close() {
	r.Session.Close()
	r.room.Release()
	if r.twin != nil {
		r.twin.Close()
	}
}
