package server

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// withRows calls use with the request's table and its canonical rows.
func withRows(r *http.Request, use func(provider.Table, value.Stream) error) error {
	return arrowio.WithStream(r.Body, func(columns []value.Column, rows value.Stream) error {
		if slices.ContainsFunc(columns, func(c value.Column) bool { return c.Type.Kind == value.Opaque || c.Type == value.Of(value.Numeric) }) {
			return errors.New("a column's Arrow type is not one of the protocol's")
		}
		table := provider.Table{Name: r.PathValue("name"), Columns: columns, Stats: make([]value.Stats, len(columns))}
		return use(table, func(sink value.Sink) error {
			canonical, err := value.Expect(columns, sink)(columns)
			if err != nil {
				return err
			}
			return rows(canonical)
		})
	})
}

func (s *Server) load(_ http.ResponseWriter, r *http.Request) error {
	layout := httpapi.Layout{Grows: true} // with no lengths, a text may have any
	if header := r.Header.Get(httpapi.LayoutHeader); header != "" {
		if layout.Grows = false; json.Unmarshal([]byte(header), &layout) != nil {
			return errors.New(httpapi.LayoutHeader + " is not in the protocol's form")
		}
	}
	return withRows(r, func(table provider.Table, rows value.Stream) error {
		isNoColumn := func(at int) bool { return at < 0 || at >= len(table.Columns) }
		isNoIndex := func(index []int) bool { return len(index) == 0 || slices.ContainsFunc(index, isNoColumn) }
		if len(layout.Lengths) > len(table.Columns) || slices.ContainsFunc(layout.Indexes, isNoIndex) {
			return errors.New(httpapi.LayoutHeader + " names a column that the table lacks")
		}
		for i, length := range layout.Lengths {
			table.Stats[i].Max = float64(length)
		}
		table.Indexes, table.Grows, table.SetAside = layout.Indexes, layout.Grows, layout.SetAside
		return s.tables().Load(r.Context(), table, rows)
	})
}

// change adds rows to a table and marks others as dead, in one transaction.
func (s *Server) change(_ http.ResponseWriter, r *http.Request) (err error) {
	var change provider.Change
	if change.After, err = strconv.ParseInt(r.URL.Query().Get("after"), 10, 64); err != nil {
		return errors.New("after must be the id that the new rows follow")
	}
	if change.AfterDeath, err = strconv.ParseInt(cmp.Or(r.URL.Query().Get("dead"), "0"), 10, 64); err != nil {
		return errors.New("dead must be the id of a row")
	}
	return withRows(r, func(table provider.Table, rows value.Stream) error {
		id := slices.IndexFunc(table.Columns, func(c value.Column) bool { return c.Name == tree.IDColumn })
		if id < 0 {
			return errors.New("the rows have no " + tree.IDColumn)
		}
		isDeath := func(row value.Row) bool { return row[id].Int64() <= change.After }
		next, stop := rows.Pull()
		defer stop()
		row, more, err := next()
		for ; more && isDeath(row); row, more, err = next() {
			change.Deaths = append(change.Deaths, provider.Death{ID: row[id].Int64(), Snapshot: row[len(row)-1].Int64()})
		}
		if err != nil {
			return err
		}
		if more {
			change.Rows = func(sink value.Sink) error {
				for ; more; row, more, err = next() {
					if isDeath(row) {
						return errors.New("the dead rows must come before the new ones")
					} else if err := sink(row); err != nil {
						return err
					}
				}
				return err
			}
		}
		return s.tables().Apply(r.Context(), table, change)
	})
}

// erase blanks rows that are dead.
func (s *Server) erase(_ http.ResponseWriter, r *http.Request) error {
	request, err := decode[httpapi.ErasureRequest](r)
	if err != nil {
		return err
	}
	ctx, table := r.Context(), provider.Table{Name: r.PathValue("name")}
	d, err := s.Database.Dialect(ctx)
	if err == nil {
		table.Columns, err = provider.Describe(ctx, s.Database, d, tree.TableName{Name: table.Name})
	}
	if err != nil {
		return err
	}
	return s.tables().Erase(ctx, table, request.IDs)
}

func (s *Server) drop(_ http.ResponseWriter, r *http.Request) error {
	return s.tables().Drop(r.Context(), r.PathValue("name"))
}
