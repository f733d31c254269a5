package reference

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// change adds rows to a table and marks others as dead, in one transaction.
func (s *Server) change(_ http.ResponseWriter, r *http.Request) error {
	ctx, name := r.Context(), r.PathValue("name")
	after, err := strconv.ParseInt(r.URL.Query().Get("after"), 10, 64)
	if err != nil {
		return errors.New("after must be the id that the new rows follow")
	}
	dead, err := strconv.ParseInt(cmp.Or(r.URL.Query().Get("dead"), "0"), 10, 64)
	if err != nil {
		return errors.New("dead must be the id of a row")
	}
	s.changing.Lock()
	defer s.changing.Unlock()
	return s.Engine.With(ctx, func(session *duckdb.Session) error {
		if follows, err := adapter.FollowsDeath(ctx, session, dialect.DuckDB, name, dead); !follows {
			return err
		}
		if err := session.Exec(ctx, "BEGIN"); err != nil {
			return err
		}
		deaths, err := addRows(ctx, session, name, after, r.Body)
		if err != nil {
			return err
		}
		for sql := range adapter.DeathUpdates(dialect.DuckDB, name, deaths) {
			if err := session.Exec(ctx, sql); err != nil {
				return err
			}
		}
		s.Cheater.noteChange(name, after, deaths)
		return session.Exec(ctx, "COMMIT")
	})
}

// addRows adds the request's new rows, unless the table has them already, and returns the request's deaths.
func addRows(ctx context.Context, session *duckdb.Session, name string, after int64, body io.Reader) (deaths []provider.Death, err error) {
	highest, err := provider.SelectRow(ctx, session, adapter.HighestID(dialect.DuckDB, name), value.Bigint)
	if err != nil {
		return nil, err
	}
	var table *duckdb.Table
	err = arrowio.ReadStream(body, value.Described(func(columns []value.Column) (_ value.Sink, err error) {
		id := slices.IndexFunc(columns, func(c value.Column) bool { return c.Name == tree.IDColumn })
		if id < 0 {
			return nil, errors.New("the rows have no " + tree.IDColumn)
		}
		table, err = session.ExtendStored(name, columns)
		return func(row value.Row) error {
			switch {
			case row[id].Int64() <= after:
				deaths = append(deaths, provider.Death{ID: row[id].Int64(), Snapshot: row[len(row)-1].Int64()})
			case highest[0].Int64() == after:
				return table.Append(row)
			}
			return nil
		}, err
	}))
	if table != nil {
		err = errors.Join(err, table.Close())
	}
	return deaths, err
}

// erase blanks rows that are dead.
func (s *Server) erase(_ http.ResponseWriter, r *http.Request) error {
	var request httpapi.ErasureRequest
	if err := json.NewDecoder(io.LimitReader(r.Body, 8<<20)).Decode(&request); err != nil {
		return err
	}
	ctx, table := r.Context(), provider.Table{Name: r.PathValue("name")}
	s.changing.Lock()
	defer s.changing.Unlock()
	return s.Engine.With(ctx, func(session *duckdb.Session) error {
		err := session.Query(ctx, "SELECT * FROM "+dialect.DuckDB.Quote(table.Name)+" LIMIT 0", func(all []value.Column) (value.Sink, error) {
			table.Columns = all
			return value.Discard, nil
		})
		for _, sql := range adapter.Erasures(dialect.DuckDB, table, request.IDs) {
			if err == nil {
				err = session.Exec(ctx, sql)
			}
		}
		_ = session.Exec(ctx, "CHECKPOINT") // this rewrites the file's blocks; if others are at work, a later one does
		return err
	})
}
