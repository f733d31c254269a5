// Package catalog answers queries of pg_catalog and information_schema about a contract's tables, as PostgreSQL would.
// They run in a worker, on a locked-down DuckDB that holds none of the tables' rows, and never reach a provider.
//
// It may import gateway/pgtypes, dataset/manifest, storage/scratch, task, worker and the packages under sql.
package catalog

import (
	"cmp"
	"context"
	_ "embed" // the catalogue's own SQL
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/worker"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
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

// Login is a session's user and database.
type Login struct {
	User, Database string
	// HidesPublic is set if its search_path lacks that schema. Definitions then name tables in full.
	HidesPublic bool
}

// Setting is a session's setting.
type Setting struct{ Name, Value string }

// View is one session's catalogue.
type View struct {
	// Namespace is whose turns and scratch space its queries take.
	Namespace string
	Login     Login
	// These are called only for a query that needs them.
	Tables   func() (*Tables, error)
	Settings func() []Setting
}

// Change is a call of set_config.
type Change struct {
	Setting
	IsLocal bool
}

// Answer is the result of a query, with the settings that it changes.
type Answer struct {
	Columns []pgtypes.Column
	// Rows can be read once.
	Rows    value.Stream
	Changes []Change
	// Close frees the rows. It is never nil.
	Close func()
}

// Describe returns a query's columns, and the types of its parameters.
func (v View) Describe(ctx context.Context, sql string) ([]pgtypes.Column, []uint32, error) {
	t := &translator{login: v.Login, settings: v.Settings, isDescribing: true}
	answer, err := v.ask(ctx, t, sql)
	answer.Close()
	return answer.Columns, t.parameters, err
}

// Ask runs a query. If the catalogue cannot answer it, the error is a *plan.Refusal.
func (v View) Ask(ctx context.Context, sql string, arguments []value.Value) (Answer, error) {
	return v.ask(ctx, &translator{login: v.Login, settings: v.Settings, arguments: arguments}, sql)
}

const (
	queryTimeout   = 20 * time.Second
	maxAnswerBytes = 32 << 20
)

func (v View) ask(ctx context.Context, t *translator, sql string) (Answer, error) {
	const inMemory, perCell = 16 << 10, 24
	spool := &scratch.Spool{Namespace: v.Namespace, InMemory: inMemory}
	answer, write, bytes := Answer{Close: spool.Close}, value.WriteTo(spool), 0
	err := v.run(ctx, t, sql, value.Described(func(columns []value.Column) (value.Sink, error) {
		answer.Columns = t.describe(columns)
		return func(row value.Row) error {
			if bytes += row.TextBytes() + perCell*len(row); bytes > maxAnswerBytes {
				return fmt.Errorf("the answer is over %d MiB", maxAnswerBytes>>20)
			}
			return write(row)
		}, nil
	}))
	if err == nil {
		var written io.Reader
		written, err = spool.Reader()
		answer.Rows, answer.Changes = value.ReadFrom(written), t.changes
	}
	if err == nil {
		return answer, nil
	}
	if spool.Close(); ctx.Err() == nil && !errors.As(err, new(*plan.Refusal)) && !errors.As(err, new(unavailable)) {
		err = refusalOf(err)
	}
	return Answer{Close: func() {}}, err
}

// unavailable is a failure to read the tables, which is no fault of the query's.
type unavailable struct{ error }

func (v View) run(ctx context.Context, t *translator, sql string, receive value.Receiver) error {
	parsed, err := parse.Script(sql)
	if err != nil {
		return err
	}
	root := parsed[0].GetStmt()
	if columns, row := constantsOf(root.GetSelectStmt()); row != nil {
		sink, err := receive(columns)
		if err != nil {
			return err
		}
		return sink(row)
	}
	if columns := emptyResult(root.GetSelectStmt()); columns != nil {
		_, _ = t.translate(root) // only to learn the parameters
		_, err := receive(columns)
		return err
	}
	tables, err := v.Tables()
	if err != nil {
		return unavailable{err}
	}
	r := request{Login: v.Login, Tables: *tables}
	if r.SQL, err = t.translate(root); err != nil {
		return err
	}
	if t.readsSettings {
		r.Settings = t.settings()
	}
	if t.isDescribing {
		r.SQL = "SELECT * FROM (" + r.SQL + ") LIMIT 0"
	}
	release, err := turns.Take(ctx, v.Namespace)
	if err != nil {
		return err
	}
	defer release()
	ctx, cancel := context.WithTimeoutCause(ctx, queryTimeout, worker.ErrTime(queryTimeout))
	defer cancel()
	return catalogues.Run(ctx, worker.Job[request]{Namespace: v.Namespace, Request: r, Receive: receive})
}

// constantsOf returns the result of a client's ping, such as SELECT 1, which needs no worker. For any other query, row is nil.
func constantsOf(query *pg.SelectStmt) (columns []value.Column, row value.Row) {
	if !proto.Equal(query, &pg.SelectStmt{TargetList: query.GetTargetList(), Op: query.GetOp(), LimitOption: query.GetLimitOption()}) {
		return nil, nil
	}
	for _, node := range query.GetTargetList() {
		output := node.GetResTarget()
		column := value.Column{Name: cmp.Or(output.GetName(), parse.DefaultName(output.GetVal()))}
		switch constant := output.GetVal().GetAConst(); {
		case constant.GetIval() != nil:
			column.Type, row = value.Of(value.Integer), append(row, value.Int(int64(constant.GetIval().GetIval())))
		case constant.GetSval() != nil:
			column.Type, row = value.Of(value.Text), append(row, value.String(constant.GetSval().GetSval()))
		default:
			return nil, nil
		}
		columns = append(columns, column)
	}
	return columns, row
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
