// Package gateway serves PostgreSQL's protocol in front of the verifier, so that any PostgreSQL client can run verified queries.
//
//   - startup.go and login.go accept a connection, and log it in to a contract.
//   - arrivals.go, sessions.go and attempts.go share out the places for new connections, for sessions, and for tries at a password.
//   - session.go and extended.go are the simple and the extended protocol.
//   - statement.go sorts statements into queries of the dataset, queries of the catalogue, and commands.
//   - query.go runs queries, commands.go runs commands, and portal.go sends the rows.
//
// It may import the verifier and anything under internal but kube and experiment, and nothing of Kubernetes.
package gateway

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/go-logr/logr"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// Credentials are the username and password of one contract.
type Credentials struct{ Username, Password string }

// ErrNotAllowed reports a login that is refused for any reason, including that the contract does not exist.
var ErrNotAllowed = errors.New("the login does not open the contract")

// Host is what the gateway needs from the cluster. It is called for each query, so its methods must be cheap.
type Host interface {
	// Credentials returns a contract's credentials, or ErrNotAllowed.
	Credentials(context.Context, record.Contract) (Credentials, error)
	// ReviewToken returns ErrNotAllowed unless the token's holder may ask queries under the contract.
	ReviewToken(ctx context.Context, c record.Contract, token string) error
	// Terms returns the terms that a query would run under now, and how fresh their tables are. If no query can run yet, the error is
	// a *verifier.Wait.
	Terms(context.Context, record.Contract) (record.Terms, verifier.Freshness, error)
	// Concluded is called with each verdict, before the client gets it.
	Concluded(ctx context.Context, c record.Case, took time.Duration)
	// LoginFailed is called for each login that is refused.
	LoginFailed()
}

// Limits restricts the resources that clients can use.
type Limits struct {
	Connections  int
	MessageBytes int
	Idle         time.Duration
}

// DefaultLimits are the defaults of the manager's flags.
var DefaultLimits = Limits{Connections: 500, MessageBytes: 1 << 20, Idle: 30 * time.Minute}

// Server serves the gateway.
type Server struct {
	Host     Host
	Verifier *verifier.Verifier
	Store    store.Store
	// TLS may be nil. A client that is not on loopback must use it, unless AllowPlaintext is set.
	TLS            *tls.Config
	AllowPlaintext bool
	Limits
	// Log may be left zero.
	Log logr.Logger

	arrivals arrivals
	attempts *attempts
	sessions sessions
	catalogs *lru.Cache[record.DatasetRef, *catalog.Tables]
}

// Serve accepts connections until ctx ends, and returns once they are all closed.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	s.prepare()
	var connections sync.WaitGroup
	defer connections.Wait()
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	for {
		conn, err := listener.Accept()
		if ctx.Err() != nil {
			return nil
		} else if errors.Is(err, net.ErrClosed) {
			return err
		} else if err != nil { // such as too many open files
			_ = task.Sleep(ctx, 100*time.Millisecond) // the loop checks ctx again
			continue
		}
		loginDone := s.arrivals.admit(ctx, conn)
		connections.Go(task.Reporting(func() { s.handle(ctx, conn, loginDone) }))
	}
}

func (s *Server) prepare() {
	s.arrivals.limit, s.sessions.limit, s.attempts = mostArrivals(), s.Connections, newAttempts()
	s.catalogs, _ = lru.New[record.DatasetRef, *catalog.Tables](32) // it fails only for a size that is not positive
}

func (s *Server) handle(serving context.Context, conn net.Conn, loginDone func()) {
	defer conn.Close()
	defer loginDone()
	ctx, end := context.WithCancelCause(serving)
	defer end(nil)
	c := &session{Server: s, wire: newWire(conn, s.Limits), statements: map[string]*statement{}, portals: map[string]*portal{}, end: end}
	defer c.close()
	defer context.AfterFunc(ctx, c.interrupt)()
	err := task.Safely(func() error {
		if err := c.start(ctx); err != nil {
			return err
		}
		loginDone()
		return c.serve(ctx)
	})
	if serving.Err() != nil {
		err = failure(adminShutdown, "terminating the connection, because the manager is stopping")
	} else if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if refusal, ok := errors.AsType[*clientError](err); ok {
		c.fatal(refusal)
	} else if err != nil && !isConnectionError(err) {
		s.Log.Error(err, "Closed a client's connection")
		c.fatal(failure(internalError, "the gateway failed: see the manager's log"))
	}
}
