package trino

import (
	"cmp"
	"context"
	"database/sql/driver"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"time"

	client "github.com/trinodb/trino-go-client/trino"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// request is a statement to run.
type request struct {
	sql string
	// isBulk marks a load or a bulk read.
	isBulk bool
	// If receive is nil, the result is discarded.
	receive value.Receiver
	// admit says whether a coordinator's answer may be taken. If it is nil, every one's may.
	admit func(coordinator string) bool
}

// statement runs one statement in its own session, so that nothing the server sets affects later statements.
type statement struct {
	request
	config    client.Config
	transport *checkedTransport
	// delivered is set once the receiver has been called.
	delivered bool
}

func (t *trino) newStatement(r request, liftTimeLimits bool) *statement {
	s := &statement{request: r, config: t.config, transport: &checkedTransport{transport: t.transport, admit: r.admit}}
	s.config.HTTPClient = &http.Client{Transport: s.transport}
	if liftTimeLimits {
		s.config.SessionProperties = map[string]string{"query_max_execution_time": "100d", "query_max_run_time": "100d"}
	}
	return s
}

func (s *statement) run(ctx context.Context) error {
	connector, err := client.NewConnector(&s.config)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	conn, err := connector.Connect(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	prepared, err := conn.(driver.ConnPrepareContext).PrepareContext(ctx, s.sql)
	if err != nil {
		return err
	}
	defer func() {
		cancel() // or closing would wait for the next page
		_ = prepared.Close()
		s.transport.cancelStatement(ctx)
	}()
	err = adapter.RecoverPanic(func() error { return s.read(ctx, prepared) })
	if err == nil && !s.transport.finished() {
		return cmp.Or(ctx.Err(), error(&provider.Error{Fault: provider.Unreachable, Message: "the result ended before its last page"}))
	}
	if s.transport.hasReplied() { // the client then fails only on what it is sent
		return provider.Remote(err)
	}
	return err
}

func (s *statement) read(ctx context.Context, prepared driver.Stmt) error {
	if s.receive == nil {
		_, err := prepared.(driver.StmtExecContext).ExecContext(ctx, nil)
		return err
	}
	rows, err := prepared.(driver.StmtQueryContext).QueryContext(ctx, nil)
	if err != nil {
		return err
	}
	s.delivered = true
	return adapter.ReadRows(s.transport.columns(), rows.Next, fromTrino, s.receive)
}

func fromTrino(kind value.Kind, cell driver.Value) value.Value {
	switch v := cell.(type) {
	case nil:
		return value.Value{}
	case int64:
		return value.Int(v)
	case string:
		return value.String(v)
	case float64:
		return value.Double(v)
	case []byte:
		return value.Binary(v)
	case time.Time:
		return value.String(v.UTC().Format(cmp.Or(timeLayouts[kind], time.RFC3339Nano)))
	default:
		return value.String(fmt.Sprint(v))
	}
}

// timeLayouts keep every digit, so that a time finer than a microsecond is refused rather than rounded.
var timeLayouts = map[value.Kind]string{
	value.Date: time.DateOnly, value.TimeOfDay: "15:04:05.999999999", value.Timestamp: "2006-01-02T15:04:05.999999999",
}

var kinds = map[string]value.Kind{
	"boolean": value.Boolean, "tinyint": value.Smallint, "smallint": value.Smallint, "integer": value.Integer, "bigint": value.Bigint,
	"real": value.Float, "double": value.Float, "varchar": value.Text, "char": value.Text, "varbinary": value.Bytea, "uuid": value.UUID,
	"date": value.Date, "time": value.TimeOfDay, "timestamp": value.Timestamp, "timestamp with time zone": value.Timestamptz,
}

var modifiers = regexp.MustCompile(`\(\d+(, ?\d+)?\)`)

// columnOf parses a type as Trino writes it, such as timestamp(3) with time zone.
func columnOf(name, declared string) value.Column {
	bare := modifiers.ReplaceAllString(declared, "")
	c := value.Column{Name: name, Type: value.Of(cmp.Or(kinds[bare], value.Opaque)), Declared: strings.ToUpper(bare)}
	var precision, scale int
	if _, err := fmt.Sscanf(declared, "decimal(%d,%d)", &precision, &scale); err == nil {
		c.Type = value.Of(value.Numeric)
		if precision >= 1 && precision <= value.MaxPrecision && scale >= 0 && scale <= min(precision, value.MaxScale) {
			c.Type = value.Decimal(precision, scale)
		}
	}
	return c
}
