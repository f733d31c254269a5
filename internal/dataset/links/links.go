// Package links is how the protocol reaches what lives in the cluster: providers and keys, by name.
//
// It may import storage/statelog, and the packages under dataset, provider and sql.
package links

import (
	"cmp"
	"context"
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/engines"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
)

// Directory looks up names in a namespace, as they are now. Its errors never count against a provider.
type Directory interface {
	Link(ctx context.Context, namespace, provider string) (*Link, error)
	Key(ctx context.Context, namespace, secret string) (manifest.Key, error)
	// Online reports whether the owner's own network works, as far as that can be told.
	Online(ctx context.Context) bool
}

// Link is a provider with one address and one Secret.
type Link struct {
	provider.Provider
	Name   string
	Engine provider.Engine
	// Target is a digest of the database's address. Login is a digest of the address and the credentials.
	Target, Login string
	// Address says, for people, which database this is.
	Address string
	// Replicate opens a connection for logical replication. It works even after the link is closed.
	Replicate func(context.Context) (*pgconn.PgConn, error)

	// Notary is nil unless the engine is HTTP, and Signer unless the provider also has a public key.
	Notary *httpapi.Notary
	Signer *signed.Provider

	// dialect is the one that it speaks, and seen the one that it was last said to.
	dialect, seen atomic.Pointer[dialect.Name]
	// probed is when a probe last worked, or nil if anything has failed since.
	probed atomic.Pointer[time.Time]
}

// Open makes a link without connecting. salt must stay the same if the provider's object is made again, so that Login does too.
func Open(name, salt string, c provider.Config, dial provider.DialFunc) (*Link, error) {
	p, err := engines.Open(c, dial)
	if err != nil {
		return nil, err
	}
	target := digest(string(c.Engine), c.Address, c.Database)
	// Login is stored, so it uses a slow hash, to make guessing the password from it costly.
	const iterations = 100_000
	login, err := pbkdf2.Key(sha256.New, digest(target, string(c.TLS), c.CA, c.Username, c.Password, c.Token), []byte(salt), iterations, 12)
	address := strings.ToLower(string(c.Engine)) + "://" + path.Join(c.Address, c.Database)
	link := &Link{
		Provider: p, Name: name, Engine: c.Engine, Target: target, Login: hex.EncodeToString(login), Address: address,
		Replicate: func(ctx context.Context) (*pgconn.PgConn, error) { return engines.Replicate(ctx, c, dial) },
	}
	if err == nil && c.Engine == provider.HTTP {
		link.Notary, err = httpapi.OpenNotary(c, dial)
	}
	if err != nil || c.PublicKey == "" {
		return link, err
	}
	key, err := attest.ParsePublicKey(c.PublicKey)
	if err != nil {
		return nil, fmt.Errorf("publicKey: %w", err)
	}
	link.Signer = signed.New(link.Notary, key)
	return link, nil
}

// Close closes the link's connections.
func (l *Link) Close() {
	if l.Provider.Close(); l.Notary != nil {
		l.Notary.Close()
	}
}

// Query runs a statement with the id of the query that it is for, if it is for one.
func (l *Link) Query(ctx context.Context, sql string, receive value.Receiver) error {
	return l.Provider.Query(ctx, provider.Tagged(provider.QueryID(ctx), sql), receive)
}

// Placement names the copy that the link leads to, and the login that it uses.
func (l *Link) Placement() replica.Placement {
	return replica.Placement{Provider: l.Name, Target: l.Target, Login: l.Login}
}

// Copy returns the copy of a version that the link leads to.
func (l *Link) Copy(logs *statelog.Logs, v *manifest.Version) replica.Tracked {
	return replica.Of(v, l.Placement(), l).SignedBy(l.Signer).In(logs)
}

func digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		hash.Write(value.String(part).Append(nil))
	}
	return hex.EncodeToString(hash.Sum(nil)[:12])
}

// Dialects lists the dialects that the provider's engine may speak. It does not connect.
func (l *Link) Dialects() []dialect.Name {
	return engines.Dialects(l.Engine, *cmp.Or(l.dialect.Load(), l.seen.Load(), new(dialect.Name)))
}

// WasSeenToSpeak tells the link what another process has found the dialect to be.
func (l *Link) WasSeenToSpeak(d dialect.Name) { l.seen.Store(&d) }

// Dialect returns the dialect that the provider speaks. It asks only the first time.
func (l *Link) Dialect(ctx context.Context) (dialect.Name, error) {
	if known := l.dialect.Load(); known != nil {
		return *known, nil
	}
	d, err := l.Provider.Dialect(ctx)
	if err != nil {
		return d, err
	}
	l.dialect.CompareAndSwap(nil, &d) // a provider must not be able to give each caller another
	return *l.dialect.Load(), nil
}

// ReachTimeout bounds a request that any working provider answers at once.
const ReachTimeout = 15 * time.Second

// ErrNoReply is such a request timing out.
var ErrNoReply = &provider.Error{Fault: provider.Unreachable, Message: "no reply within " + ReachTimeout.String()}

// Reachable probes the provider, unless that worked within the last second.
func (l *Link) Reachable(ctx context.Context) error {
	if last := l.probed.Load(); last != nil && time.Since(*last) < time.Second {
		return nil
	}
	ctx, cancel := context.WithTimeoutCause(ctx, ReachTimeout, ErrNoReply)
	defer cancel()
	if err := l.probe(ctx); err != nil {
		return err
	}
	now := time.Now()
	l.probed.Store(&now)
	return nil
}

// Failed notes an error, so that the next call of Reachable probes again.
func (l *Link) Failed(err error) {
	if provider.FaultOf(err) != "" {
		l.probed.Store(nil)
	}
}

func (l *Link) probe(ctx context.Context) error {
	if _, err := l.Dialect(ctx); err != nil {
		return err
	}
	if l.Signer != nil {
		if err := l.Signer.RequireKey(ctx); err != nil {
			return err
		}
	}
	_, err := provider.SelectRow(ctx, l, "SELECT 1", value.Bigint)
	return err
}
