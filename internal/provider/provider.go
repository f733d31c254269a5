// Package provider talks to the databases that hold outsourced tables. Nothing that they send is trusted.
//
// This package is the interface, and each engine has an adapter in a folder below it. It may import only api/reasons and
// the packages under sql.
package provider

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Provider is one engine at one address. It is safe for concurrent use.
// A failure on the provider's side is returned as an *Error. Any other error is on the owner's side.
type Provider interface {
	// Dialect connects, logs in, and returns the server's dialect.
	Dialect(ctx context.Context) (dialect.Name, error)
	// Limits returns the server's settings that limit what it can compute correctly.
	Limits(ctx context.Context) (Limits, error)
	Querier
	// Load creates a table with all its rows or not at all. It replaces any table of the same name.
	Load(ctx context.Context, table Table, rows value.Stream) error
	// Apply applies a change to a loaded table. It is safe to repeat, even while an earlier attempt is still running.
	// It returns ErrCannotChange if the provider takes only whole tables.
	Apply(ctx context.Context, table Table, change Change) error
	// Erase sets every cell of some dead rows to NULL, but for the id and the snapshot that removed the row. It is safe to repeat.
	// It returns ErrCannotChange if the provider cannot do that.
	Erase(ctx context.Context, table Table, ids []int64) error
	// Consistently calls read with a provider whose queries all see one state of the tables, if the engine has transactions.
	// A query that fails does not spoil the next. They must not overlap.
	Consistently(ctx context.Context, tables []tree.TableName, read func(Provider) error) error
	// Drop removes a table if it exists.
	Drop(ctx context.Context, name string) error
	Close()
}

// Querier runs statements.
type Querier interface {
	// Query runs one statement, read-only. If ctx ends first, the server is told to stop it.
	Query(ctx context.Context, sql string, receive value.Receiver) error
}

// Limits are sizes in bytes. 0 is no limit.
type Limits struct {
	// Text limits the length of a statement, and of any text that it computes. Setting names the server's setting for it.
	Text    int64
	Setting string
}

// Table is a table to load. Its data columns are followed by the id, the MAC and, if rows can be removed, tree.DiedColumn.
type Table struct {
	Name    string
	Columns []value.Column
	// Stats has an entry for each column.
	Stats []value.Stats
	// Indexes lists the indexes to create, each as the positions of its columns.
	Indexes [][]int
	// Grows says that later rows may lie outside Stats.
	Grows bool
	// SetAside, if set, is a name under which a load keeps the table that it replaces, unless that name is taken.
	SetAside string
}

// Change holds the new and the removed rows that bring a table up to a later snapshot.
type Change struct {
	// Rows are added only if the table's highest id is After. Rows is nil if there are no new rows.
	After int64
	Rows  value.Stream
	// Deaths lists the removed rows, ordered by snapshot. Their ids are at most After.
	Deaths []Death
	// AfterDeath, if not 0, is the id of a row that an earlier change removed. If the table does not have it as dead, nothing is applied.
	// What was read before the change may have come from another server than the one that takes it.
	AfterDeath int64
}

// Death is a removed row: its id, and the first snapshot that lacks it.
type Death struct{ ID, Snapshot int64 }

// ErrCannotChange reports that a provider cannot add rows to a table.
var ErrCannotChange = errors.New("it takes only whole tables")

// Engine is a kind of provider.
type Engine string

// The engines.
const (
	PostgreSQL Engine = "PostgreSQL"
	MySQL      Engine = "MySQL"
	HTTP       Engine = "HTTP"
	Trino      Engine = "Trino"
)

// TLSMode is how a connection is protected.
type TLSMode string

// The TLS modes. Require encrypts, but takes any certificate.
const (
	VerifyFull TLSMode = "VerifyFull"
	Require    TLSMode = "Require"
	Disable    TLSMode = "Disable"
)

// Config is all that it takes to reach a provider.
type Config struct {
	Engine            Engine
	Address, Database string
	TLS               TLSMode
	// CA is PEM. If it is empty, the system's roots are used.
	CA                        string
	Username, Password, Token string
	Staging                   Staging
	// PublicKey is set for an HTTP provider that signs.
	PublicKey string
	// OnlyPrimary refuses any connection that leads to a standby of PostgreSQL or MySQL.
	OnlyPrimary bool
}

// Staging is a folder or a bucket that both Spotcheck and a data lake's engine can reach. The zero value means none.
type Staging struct {
	// Database is the schema in which a table can be declared over files. Location is the engine's URL for those files.
	Database, Location string
	Files              Files
}

// Files is Spotcheck's access to a staging location. Implementations must be comparable.
type Files interface {
	// Write puts a file in place. Its name is FOLDER/FILE.
	Write(ctx context.Context, name string, content func(io.Writer) error) error
	// Remove deletes every folder whose name has the prefix, with what is in it.
	Remove(ctx context.Context, prefix string) error
}

// ErrStaging reports a failure to write to the staging location. That is on the owner's side.
var ErrStaging = errors.New("the rows cannot be written to the staging place")

// DialFunc opens a connection.
type DialFunc func(ctx context.Context, network, address string) (net.Conn, error)

// Purpose is a comment that marks Spotcheck's own reads in the provider's logs, as opposed to users' queries.
// Such reads happen only at publishing, or after an answer is on record.
type Purpose string

// The purposes.
const (
	Audit    Purpose = "/* spotcheck:audit */ "
	ReadBack Purpose = "/* spotcheck:read-back */ "
	// SourceRead reads one of the owner's tables. WholeSourceRead does too, but fails if a row-level policy would hide rows.
	SourceRead      Purpose = "/* spotcheck:source */ "
	WholeSourceRead Purpose = "/* spotcheck:whole-source */ "
)

// IsBulkRead reports whether a statement begins with a Purpose. Adapters lift the server's time limits for such statements,
// so that a provider is not fined because a limit meant for queries cut an audit short.
func IsBulkRead(sql string) bool {
	return slices.ContainsFunc([]Purpose{Audit, ReadBack, SourceRead, WholeSourceRead}, func(p Purpose) bool { return p.Labels(sql) })
}

// Labels reports whether a statement has this purpose.
func (p Purpose) Labels(sql string) bool {
	return strings.HasPrefix(sql, string(p))
}

type queryIDKey struct{}

// WithQueryID says which query the statements of a context are for.
func WithQueryID(ctx context.Context, id string) context.Context {
	return context.WithValue(ctx, queryIDKey{}, id)
}

// QueryID returns the id that WithQueryID set, or "".
func QueryID(ctx context.Context) string {
	id, _ := ctx.Value(queryIDKey{}).(string)
	return id
}

// Tagged returns a statement with its query's id in a comment, so that a provider can find it in its logs. Any Purpose stays first.
func Tagged(id, sql string) string {
	if id == "" {
		return sql
	}
	at := 0
	if IsBulkRead(sql) {
		at = strings.Index(sql, "*/ ") + len("*/ ")
	}
	return sql[:at] + "/* spotcheck:query " + id + " */ " + sql[at:]
}

type renderedKey struct{}

// Rendered marks the statements of a context as the compiler's. Those change no setting, so an adapter need not make them again.
func Rendered(ctx context.Context) context.Context {
	return context.WithValue(ctx, renderedKey{}, true)
}

// IsRendered reports whether Rendered has marked a context.
func IsRendered(ctx context.Context) bool { return ctx.Value(renderedKey{}) != nil }

// Select streams a statement's rows as canonical values of the given columns.
func Select(ctx context.Context, p Provider, sql string, columns []value.Column) value.Stream {
	return func(sink value.Sink) error { return p.Query(ctx, sql, value.Expect(columns, sink)) }
}

// SelectRow runs a statement that returns one row of the given kinds. If it returns none, every cell is NULL.
func SelectRow(ctx context.Context, p Querier, sql string, kinds ...value.Kind) (value.Row, error) {
	columns, only, rows := make([]value.Column, len(kinds)), make(value.Row, len(kinds)), 0
	for i, kind := range kinds {
		columns[i].Type = value.Of(kind)
	}
	return only, p.Query(ctx, sql, value.Expect(columns, func(row value.Row) error {
		copy(only, row)
		rows++
		if rows > 1 {
			return &value.MalformedError{Problem: "more than one row came, where one was asked for"}
		}
		return nil
	}))
}

// Describe reads the columns of a table that the provider already holds.
func Describe(ctx context.Context, p Provider, d dialect.Name, name tree.TableName) (columns []value.Column, err error) {
	err = p.Query(ctx, "SELECT * FROM "+d.Table(name)+" LIMIT 0", func(described []value.Column) (value.Sink, error) {
		columns = described
		return func(value.Row) error { return &value.MalformedError{Problem: "LIMIT 0 returned a row"} }, nil
	})
	return columns, err
}
