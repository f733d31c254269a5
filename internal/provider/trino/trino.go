// Package trino is the adapter for Trino, through its makers' client.
//
// It may import only provider, provider/adapter, task and the packages under sql.
package trino

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	client "github.com/trinodb/trino-go-client/trino"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

type trino struct {
	config    client.Config
	transport *http.Transport
	staging   provider.Staging
	// checked is set once the server has met all the assumptions.
	checked atomic.Bool
	// timeLimited is set once the server's time limit has cut a load or a bulk read short.
	timeLimited atomic.Bool
}

// Open prepares a provider without connecting to it.
func Open(c provider.Config, dial provider.DialFunc) (provider.Provider, error) {
	server := url.URL{Scheme: "https"}
	port := "8443"
	if c.TLS == provider.Disable {
		server.Scheme, port = "http", "8080"
	}
	e, err := adapter.NewEndpoint(c, port)
	if err != nil {
		return nil, err
	}
	catalog, schema, qualified := strings.Cut(c.Database, ".")
	switch {
	case !qualified || catalog == "" || schema == "":
		return nil, fmt.Errorf("the database of a Trino is catalog.schema, and %q is not", c.Database)
	case c.Password != "" && c.TLS == provider.Disable:
		return nil, errors.New("a password is sent to Trino only over TLS: set tls, or take the password out of the Secret")
	case c.Password != "" && c.Token == "":
		server.User = url.UserPassword(c.Username, c.Password)
	case c.Username != "":
		server.User = url.User(c.Username)
	}
	server.Host = e.Address()
	return &trino{
		staging: c.Staging, transport: adapter.NewTransport(e, dial),
		config: client.Config{
			ServerURI: server.String(), Source: "spotcheck", Catalog: catalog, Schema: schema, TimeZone: "UTC", AccessToken: c.Token,
			// The client retries after 429, 502, 503 and 504. After these few attempts, the caller's own backoff takes over.
			RequestRetryMaxAttempts: new(5), RequestRetryTimeout: new(10 * time.Second),
		},
	}, nil
}

func (t *trino) Close() { t.transport.CloseIdleConnections() }

// maxStatementLength is Trino's default for query.max-length.
const maxStatementLength = 1_000_000

func (t *trino) Limits(context.Context) (provider.Limits, error) { return provider.Limits{}, nil }

// assumptions are conditions that the dialect relies on, and in which releases or settings are known to differ.
var assumptions = []struct{ name, holds string }{
	{"the places of a decimal sum", "CAST(CAST('1E-12' AS DECIMAL(38,12)) + CAST(1 AS DECIMAL(38,12)) AS VARCHAR) = '1.000000000001'"},
	{"the places of a decimal product", "CAST(CAST('0.001' AS DECIMAL(38,3)) * CAST('0.001' AS DECIMAL(38,3)) AS VARCHAR) = '0.000001'"},
	{"the rounding of a cast to decimal", "CAST(CAST('-25E-1' AS DECIMAL(38,0)) AS VARCHAR) = '-3'"},
	{"the order of text", `U&'\FFFD' < U&'\+01F600' AND 'a' < 'a ' AND 'B' < 'a'`},
	{"the session's time zone", "CAST(CAST(from_unixtime_nanos(1000) AS TIMESTAMP(6)) AS VARCHAR) = '1970-01-01 00:00:00.000001'"},
}

// Dialect refuses a server on which an honest answer could be wrong.
func (t *trino) Dialect(ctx context.Context) (dialect.Name, error) {
	if t.checked.Load() {
		return dialect.Trino, nil
	}
	var tests []string
	for _, a := range assumptions {
		tests = append(tests, a.holds)
	}
	held, err := provider.SelectRow(ctx, t, "SELECT "+strings.Join(tests, ", "), slices.Repeat([]value.Kind{value.Boolean}, len(tests))...)
	if err != nil {
		return "", err
	}
	if at := slices.IndexFunc(held, func(v value.Value) bool { return v != value.Bool(true) }); at >= 0 {
		return "", &provider.Error{Fault: provider.Rejected,
			Message: "this Trino differs from what portable SQL needs in " + assumptions[at].name}
	}
	t.checked.Store(true)
	return dialect.Trino, nil
}

// onlyReads matches the statements that cannot write, by Trino's grammar. It must end each comment exactly where Trino does.
var onlyReads = regexp.MustCompile(`(?i)^(\s|\(|/\*([^*]|\*+[^*/])*\*+/|--[^\r\n]*[\r\n])*(SELECT|WITH|SHOW)\b`)

func (t *trino) Query(ctx context.Context, sql string, receive value.Receiver) error {
	if !onlyReads.MatchString(sql) {
		return &provider.Error{Fault: provider.Rejected, Message: "only SELECT is allowed"}
	}
	return t.run(ctx, sql, provider.IsBulkRead(sql), receive)
}

func (t *trino) exec(ctx context.Context, statements ...string) error {
	for _, sql := range statements {
		if err := t.run(ctx, sql, true, nil); err != nil {
			return err
		}
	}
	return nil
}

// run runs a statement. For bulk work it lifts the server's time limits, but only after one has been hit, since lifting them
// needs an extra right. A login that lacks the right keeps the limits.
func (t *trino) run(ctx context.Context, sql string, isBulk bool, receive value.Receiver) error {
	lifted := isBulk && t.timeLimited.Load()
	s := t.newStatement(lifted)
	err := s.run(ctx, sql, receive)
	switch name := errorName(err); {
	case isBulk && !lifted && name == "EXCEEDED_TIME_LIMIT":
		t.timeLimited.Store(true)
		if !s.delivered {
			s = t.newStatement(true)
			// If the login may not lift the limits, report the original timeout.
			if again := s.run(ctx, sql, receive); errorName(again) != "PERMISSION_DENIED" {
				err = again
			}
		}
	case lifted && name == "PERMISSION_DENIED":
		t.timeLimited.Store(false)
		if !s.delivered {
			s = t.newStatement(false)
			err = s.run(ctx, sql, receive)
		}
	}
	if isBulk && err != nil && ctx.Err() != nil && s.transport.isQueued() {
		return &provider.Error{Fault: provider.Unreachable, Message: "the statement is still in Trino's queue", Throttled: true}
	}
	return faultOf(err)
}

func errorName(err error) string {
	if server, ok := errors.AsType[*client.ErrTrino](err); ok {
		return server.ErrorName
	}
	return ""
}

func faultOf(err error) error {
	if server, ok := errors.AsType[*client.ErrTrino](err); ok {
		fault := &provider.Error{Fault: provider.Unreachable, Message: server.Message}
		switch name := server.ErrorName; {
		case name == "QUERY_QUEUE_FULL", name == "CLUSTER_OUT_OF_MEMORY":
			fault.Throttled = true
		case name == "TRANSACTION_CONFLICT", name == "ABANDONED_QUERY", name == "ADMINISTRATIVELY_KILLED", name == "USER_CANCELED":
		case server.ErrorType == "USER_ERROR", name == "COMPILER_ERROR", strings.HasPrefix(name, "EXCEEDED_"):
			fault.Fault, fault.Denied = provider.Rejected, name == "PERMISSION_DENIED"
		}
		return fault
	}
	if reply, ok := errors.AsType[*client.ErrQueryFailed](err); ok && reply.StatusCode > http.StatusOK {
		// A missing page means that the coordinator has restarted.
		if reply.StatusCode == http.StatusNotFound || reply.StatusCode == http.StatusGone {
			return &provider.Error{Fault: provider.Unreachable, Message: fmt.Sprintf("HTTP %d: %v", reply.StatusCode, reply.Reason)}
		}
		return adapter.StatusError(reply.StatusCode, reply.Reason.Error())
	}
	if own, ok := errors.AsType[*provider.Error](err); ok {
		return own
	}
	return err
}
