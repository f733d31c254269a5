// Package gateway serves PostgreSQL's protocol in front of the verifier, so that any PostgreSQL client can run verified queries.
//
//   - startup.go and login.go accept a connection, and log it in to a contract.
//   - arrivals.go, sessions.go and attempts.go share out the places for new connections, for sessions, and for tries at a password.
//   - session.go and extended.go are the simple and the extended protocol.
//   - statement.go sorts statements into queries of the dataset, queries of the catalogue, and commands.
//   - query.go runs queries, commands.go and explain.go run commands, and portal.go sends the rows.
//   - transaction.go keeps a transaction's snapshot and savepoints, and settings.go the session's settings.
//
// It may import the verifier and anything under internal but kube and experiment, and nothing of Kubernetes.
package gateway

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/xdg-go/scram"

	"github.com/go-logr/logr"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// Credentials are one of a contract's logins. Secret says where the host found them.
type Credentials struct{ Username, Password, Secret string }

// ErrNotAllowed reports a login that is refused for any reason, including that the contract does not exist.
var ErrNotAllowed = errors.New("the login does not open the contract")

// Host is what the gateway needs from the cluster. It is called for each query, so its methods must be cheap.
type Host interface {
	// Credentials returns the contract's login with the Username of like, or ErrNotAllowed. If like has a Secret, it looks only there.
	Credentials(ctx context.Context, c record.Contract, like Credentials) (Credentials, error)
	// ReviewToken names the token's holder. It returns ErrNotAllowed unless they may ask queries under the contract.
	ReviewToken(ctx context.Context, c record.Contract, token string) (holder string, err error)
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
	// SnapshotAge is how long a transaction may keep one snapshot.
	SnapshotAge time.Duration
}

// DefaultLimits are the defaults of the manager's flags.
var DefaultLimits = Limits{Connections: 500, MessageBytes: 1 << 20, Idle: 30 * time.Minute, SnapshotAge: time.Hour}

// Server serves the gateway.
type Server struct {
	Host     Host
	Verifier *verifier.Verifier
	Store    store.Store
	// TLS may be nil, and otherwise needs a GetCertificate. A client that is not on loopback must use it, unless AllowPlaintext is set.
	TLS            *tls.Config
	AllowPlaintext bool
	Limits
	// Log may be left zero.
	Log logr.Logger

	arrivals arrivals
	attempts *attempts
	sessions sessions
	catalogs *lru.Cache[catalogKey, *catalog.Tables]
	// salted saves each login the thousands of hashes that SCRAM asks for.
	salted *lru.Cache[saltedKey, scram.StoredCredentials]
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
	// Making a cache fails only if its size is not positive.
	s.catalogs, _ = lru.New[catalogKey, *catalog.Tables](32)
	s.salted, _ = lru.New[saltedKey, scram.StoredCredentials](4096)
}

func (s *Server) handle(serving context.Context, conn net.Conn, loginDone func()) {
	defer conn.Close()
	defer loginDone()
	ctx, end := context.WithCancelCause(serving)
	defer end(nil)
	c := &session{
		Server: s, wire: newWire(newSocket(conn, func() { end(connectionError{io.EOF}) }), s.Limits), end: end,
		transaction: transaction{state: idle}, statements: map[string]*statement{}, portals: map[string]*portal{},
	}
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
