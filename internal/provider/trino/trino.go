// Package trino is the adapter for Trino, through its makers' client.
//
// It may import only provider, provider/adapter, task and the packages under sql.
package trino

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"

	client "github.com/trinodb/trino-go-client/trino"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

type trino struct {
	config    client.Config
	transport adapter.Transport
	staging   provider.Staging
	tested    coordinators
	// expired holds, for each table's name, when its snapshots were last expired.
	expired sync.Map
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

// onlyReads matches the statements that cannot write, by Trino's grammar. It must end each comment exactly where Trino does.
var onlyReads = regexp.MustCompile(`(?i)^(\s|\(|/\*([^*]|\*+[^*/])*\*+/|--[^\r\n]*[\r\n])*(SELECT|WITH|SHOW)\b`)

func (t *trino) Query(ctx context.Context, sql string, receive value.Receiver) error {
	if !onlyReads.MatchString(sql) {
		return &provider.Error{Fault: provider.Rejected, Message: "only SELECT is allowed"}
	}
	// A statement that reaches an untested coordinator ends at its first page, and is sent again after the test.
	isBulk := provider.IsBulkRead(sql)
	for range maxRounds {
		s, err := t.run(ctx, request{sql: sql, isBulk: isBulk, receive: receive, admit: t.tested.has})
		if !errors.Is(err, errUntested) || s.delivered {
			return err
		}
		if err := t.testCoordinator(ctx, s.transport.coordinator(), isBulk); err != nil {
			return err
		}
	}
	return errUntested
}

// Consistently has no transaction to offer.
func (t *trino) Consistently(_ context.Context, _ []tree.TableName, read func(provider.Provider) error) error {
	return read(t)
}

func (t *trino) exec(ctx context.Context, statements ...string) error {
	for _, sql := range statements {
		if _, err := t.run(ctx, request{sql: sql, isBulk: true}); err != nil {
			return err
		}
	}
	return nil
}

// run runs a request, and returns the statement whose outcome it reports. For bulk work it lifts the server's time limits,
// but only after one has been hit, since lifting them needs an extra right. A login that lacks the right keeps the limits.
func (t *trino) run(ctx context.Context, r request) (*statement, error) {
	lifted := r.isBulk && t.timeLimited.Load()
	s := t.newStatement(r, lifted)
	err := s.run(ctx)
	switch name := errorName(err); {
	case r.isBulk && !lifted && name == "EXCEEDED_TIME_LIMIT":
		t.timeLimited.Store(true)
		if !s.delivered {
			// If the login may not lift the limits, report the original timeout.
			again := t.newStatement(r, true)
			if againErr := again.run(ctx); errorName(againErr) != "PERMISSION_DENIED" {
				s, err = again, againErr
			}
		}
	case lifted && name == "PERMISSION_DENIED":
		t.timeLimited.Store(false)
		if !s.delivered {
			s = t.newStatement(r, false)
			err = s.run(ctx)
		}
	}
	if r.isBulk && err != nil && s.failedForQueueing(ctx, err) {
		return s, errQueued
	}
	return s, faultOf(err)
}
