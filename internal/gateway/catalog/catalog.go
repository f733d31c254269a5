// Package catalog answers queries of pg_catalog and information_schema about a contract's tables, as PostgreSQL would.
// They run on a separate, locked-down DuckDB that holds none of the tables' rows, and never reach a provider.
//
// It may import gateway/pgtypes, dataset/manifest and the packages under sql.
package catalog

import (
	"cmp"
	"context"
	_ "embed" // the catalogue's own SQL
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// The release of PostgreSQL that the catalogue imitates.
const (
	ServerVersion       = "15.0 (Spotcheck)"
	ServerVersionNumber = "150000"
)

var (
	// sharedSQL creates the part that is the same for all contracts, and sessionSQL the views over one contract's tables.
	//go:embed shared.sql
	sharedSQL string
	//go:embed session.sql
	sessionSQL string
)

// Engine is the database that the catalogues are in. It is opened when it is first needed.
type Engine struct {
	open func() (*duckdb.Engine, error)
	// slots limits concurrent queries. They are free to clients, who could otherwise take every core.
	slots chan struct{}
}

// NewEngine returns an engine. It has no folder to spill to, so a query that needs too much memory fails.
func NewEngine() *Engine {
	const memory, maxConcurrent = 256 << 20, 4
	return &Engine{slots: make(chan struct{}, maxConcurrent), open: sync.OnceValues(func() (*duckdb.Engine, error) {
		ctx := context.Background()
		engine, err := duckdb.Open(duckdb.Options{Memory: memory, Cautious: true})
		if err != nil {
			return nil, err
		}
		return engine, engine.With(ctx, func(s *duckdb.Session) error {
			return errors.Join(typeFacts().load(ctx, s), s.Exec(ctx, sharedSQL))
		})
	})}
}

// Login is a session's user and database.
type Login struct{ User, Database string }

// Setting is a session's setting.
type Setting struct{ Name, Value string }

// View is one session's catalogue. Its tables are temporary, so no other session can see them.
type View struct {
	// Version says which tables it was made from.
	Version string

	engine  *Engine
	session *duckdb.Session
	login   Login
}

// View makes the catalogue of some tables. The caller must Close it.
func (e *Engine) View(ctx context.Context, version string, login Login, tables []manifest.Table) (*View, error) {
	engine, err := e.open()
	if err != nil {
		return nil, err
	}
	session, err := engine.Connect(ctx)
	if err != nil {
		return nil, err
	}
	for _, facts := range factsOf(login, tables) {
		err = errors.Join(err, facts.load(ctx, session))
	}
	if err = errors.Join(err, session.Exec(ctx, sessionSQL)); err != nil {
		session.Close()
		return nil, err
	}
	return &View{Version: version, engine: e, session: session, login: login}, nil
}

// Close releases the view, which may be nil.
func (v *View) Close() {
	if v != nil {
		v.session.Close()
	}
}

// Change is a call of set_config.
type Change struct {
	Setting
	IsLocal bool
}

// Answer is the result of a query, with the settings that it changes.
type Answer struct {
	Columns []pgtypes.Column
	Rows    []value.Row
	Changes []Change
}

// Describe returns a query's columns, and the types of its parameters.
func (v *View) Describe(ctx context.Context, sql string, settings []Setting) ([]pgtypes.Column, []uint32, error) {
	t := &translator{login: v.login, settings: settings, isDescribing: true}
	answer, err := v.ask(ctx, t, sql)
	return answer.Columns, t.parameters, err
}

// Ask runs a query. If the catalogue cannot answer it, the error is a *plan.Refusal.
func (v *View) Ask(ctx context.Context, sql string, arguments []value.Value, settings []Setting) (Answer, error) {
	return v.ask(ctx, &translator{login: v.login, settings: settings, arguments: arguments}, sql)
}

const (
	queryTimeout   = 20 * time.Second
	maxAnswerBytes = 32 << 20
)

func (v *View) ask(ctx context.Context, t *translator, sql string) (answer Answer, err error) {
	if sql, err = t.translate(sql); err != nil {
		return answer, err
	}
	select {
	case v.engine.slots <- struct{}{}:
		defer func() { <-v.engine.slots }()
	case <-ctx.Done():
		return answer, context.Cause(ctx)
	}
	limited, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	if t.readsSettings {
		if err := settingFacts(t.settings).load(limited, v.session); err != nil {
			return answer, err
		}
	}
	if t.isDescribing {
		sql = "SELECT * FROM (" + sql + ") LIMIT 0"
	}
	bytes := 0
	err = v.session.QueryReadOnly(limited, sql, value.Described(func(columns []value.Column) (value.Sink, error) {
		answer.Columns = t.describe(columns)
		return func(row value.Row) error {
			const perCell = 24
			if bytes += row.TextBytes() + perCell*len(row); bytes > maxAnswerBytes {
				return fmt.Errorf("the answer is over %d MiB", maxAnswerBytes>>20)
			}
			answer.Rows = append(answer.Rows, slices.Clone(row))
			return nil
		}, nil
	}))
	if err != nil && ctx.Err() == nil {
		return answer, refusalOf(err)
	}
	answer.Changes = t.changes
	return answer, err
}

var unknownColumn = regexp.MustCompile(`Referenced column|does not have a column`)

func refusalOf(err error) *plan.Refusal {
	reason, _, _ := strings.Cut(err.Error(), "\n")
	refusal := &plan.Refusal{Reason: "the gateway's catalogue cannot answer this: " + reason}
	if unknownColumn.MatchString(reason) {
		refusal.Code = plan.UndefinedColumn
	}
	return refusal
}

// arrayTypes maps DuckDB's list types to OIDs. Any other list is sent as an array of text.
var arrayTypes = map[string]uint32{
	"SMALLINT[]": pgtype.Int2ArrayOID, "INTEGER[]": pgtype.Int4ArrayOID, "BIGINT[]": pgtype.Int8ArrayOID, "UINTEGER[]": pgtype.OIDArrayOID,
	"BOOLEAN[]": pgtype.BoolArrayOID,
}

// describe gives a result's columns the names and the types that PostgreSQL would.
func (t *translator) describe(columns []value.Column) []pgtypes.Column {
	described := make([]pgtypes.Column, len(columns))
	for i, c := range columns {
		described[i] = pgtypes.ColumnOf(c)
		if len(t.names) == len(columns) {
			described[i].Name = t.names[i]
		}
		switch {
		case c.Declared == "UINTEGER":
			described[i].OID = pgtype.OIDOID
		case c.Declared == `"NULL"`:
			described[i].OID = pgtype.TextOID
		case strings.HasPrefix(c.Declared, "ENUM"):
			described[i].OID = pgtype.QCharOID
		case strings.HasSuffix(c.Declared, "[]"):
			described[i].OID = cmp.Or(arrayTypes[c.Declared], pgtype.TextArrayOID)
		}
	}
	return described
}
