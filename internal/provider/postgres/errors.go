package postgres

import (
	"context"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
)

// explain adds what the connection shows about an error of the driver's. pgconn closes a connection when the server hangs up or breaks
// the protocol, and leaves it open after an error of its own.
func (c *connection) explain(err error) error {
	switch {
	case err == nil, !c.IsClosed():
		return err
	case c.refusal != nil: // pgconn may have replaced this by the hang-up that followed it
		return c.refusal
	default:
		return provider.Remote(err)
	}
}

// explainWait is for a call whose silence would count against the provider. PgBouncer may need a server connection to finish
// a login, so a login that stops halfway is waiting for a turn.
func (p postgres) explainWait(err error) error {
	if errors.Is(err, adapter.ErrNoConnection) && p.halfway.Load() > 0 {
		return adapter.ErrNoTurn
	}
	return err
}

// job is work on one connection.
type job = func(context.Context, *connection) error

// classed classes a job's errors before the pool sees them.
func classed(work job) job {
	return func(ctx context.Context, c *connection) error { return faultOf(work(ctx, c)) }
}

// codeOf returns the server's error code, or "" if err did not come from the server.
func codeOf(err error) string {
	if server, ok := errors.AsType[*pgconn.PgError](err); ok {
		return server.Code
	}
	return ""
}

// pgBouncerCodes has the code that PostgreSQL would give for some of PgBouncer's errors. PgBouncer gives them all as 08P01.
var pgBouncerCodes = map[string]string{
	"no more connections allowed": "53300", "query_wait_timeout": "53300", "authentication failed": "28P01",
	"client connections exceeded": "53300",
	// PgBouncer passes on the words with which the server refused its own login.
	"too many connections for": "53300", "too many clients already": "53300", "remaining connection slots": "53300",
}

func faultOf(err error) error {
	var server *pgconn.PgError
	if !errors.As(err, &server) {
		return err
	}
	const tooManyConnections, insufficientPrivilege, protocolViolation = "53300", "42501", "08P01"
	code := server.Code
	for words, meant := range pgBouncerCodes {
		if server.Code == protocolViolation && strings.Contains(server.Message, words) {
			code = meant
		}
	}
	switch class := (code + "  ")[:2]; class {
	case "28":
		return &provider.Error{Fault: provider.Unauthorized, Message: server.Message}
	case "08", "40", "53", "55", "57", "58": // connection, rollback or recovery conflict, resources, locks, shutdown, I/O
		return &provider.Error{Fault: provider.Unreachable, Message: server.Message, Throttled: code == tooManyConnections}
	default:
		return &provider.Error{Fault: provider.Rejected, Message: server.Message, Code: server.Code, Denied: server.Code == insufficientPrivilege}
	}
}
