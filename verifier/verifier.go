// Package verifier is the protocol: dispatch, commit, check, audit, receipt, in that order and in
// files of those names. It knows nothing of Kubernetes.
//
// Every step that involves chance or money ends in a write-if-absent, and goes on from whatever
// record stands. So any step can be repeated, by any number of processes, with one outcome.
//
// The package serves the controllers of this module, and its signatures name internal types.
package verifier

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/engine"
	"github.com/spotcheck-dev/spotcheck/internal/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/links"
	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/results"
	"github.com/spotcheck-dev/spotcheck/internal/store"
)

// Config is what a Verifier works with.
type Config struct {
	Store     store.Store
	Engine    *engine.Engine
	Directory links.Directory
	// MaxResultBytes and QueriesPerProvider have defaults.
	MaxResultBytes     int64
	QueriesPerProvider int
	// Rand makes the generator for one query's choices. Only a simulation may set it.
	Rand func() *rand.Rand
	// Settled, if set, is told of each receipt that this process writes or waits for, and Contained
	// of each change in a provider's containment. Neither may block.
	Settled   func(record.Case)
	Contained func(namespace, provider string)
}

// Verifier runs queries through the protocol. It is safe for concurrent use.
type Verifier struct {
	config Config
	// lifetime bounds the checks, which outlive whoever asked for them.
	lifetime context.Context
	checks   sync.WaitGroup

	queries, audits *turnstiles
	catalogs        *catalogs

	mu    sync.Mutex
	books map[record.Contract]*ledger.Book
	open  map[record.ID]*openCase
	// dispatching counts the queries that are at a provider, by the version that they read.
	dispatching map[dataset.Ref]int
}

// DefaultQueriesPerProvider is how many queries one provider is given at once.
const DefaultQueriesPerProvider = 8

// New returns a verifier whose checks run until lifetime ends.
func New(lifetime context.Context, c Config) *Verifier {
	const auditsPerProvider = 2
	c.MaxResultBytes = cmp.Or(c.MaxResultBytes, results.DefaultMaxBytes)
	if c.Rand == nil {
		c.Rand = dataset.SecretRand
	}
	if c.Settled == nil {
		c.Settled = func(record.Case) {}
	}
	if c.Contained == nil {
		c.Contained = func(string, string) {}
	}
	return &Verifier{
		config: c, lifetime: lifetime, catalogs: newCatalogs(c),
		queries: newTurnstiles(cmp.Or(c.QueriesPerProvider, DefaultQueriesPerProvider)), audits: newTurnstiles(auditsPerProvider),
		books: map[record.Contract]*ledger.Book{}, open: map[record.ID]*openCase{}, dispatching: map[dataset.Ref]int{},
	}
}

// Wait returns once the lifetime has ended and every check has stopped.
func (v *Verifier) Wait() {
	<-v.lifetime.Done()
	v.checks.Wait()
}

// Book returns a contract's ledger.
func (v *Verifier) Book(c record.Contract) *ledger.Book {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.books[c] == nil {
		v.books[c] = ledger.NewBook(ledger.Journal{Store: v.config.Store, Contract: c})
	}
	return v.books[c]
}

// Order is a query to run.
type Order struct {
	Query record.Query
	// Terms is nil if there are none yet, and Hold then says why.
	Terms *record.Terms
	Hold  *Wait
	// Deadline is when a query that has no answer fails. The zero time is never.
	Deadline time.Time
	// Restored has the query adopt the case of one with the same name and spec.
	Restored bool
}

// Wait is why a query cannot be answered yet. Run it again later.
type Wait struct{ Reason, Message string }

func (w *Wait) Error() string { return w.Message }

// Progress is what a query is doing. Commit is nil until its answer is on record.
type Progress struct {
	Stage   Stage
	Message string
	Commit  *record.Commit
}

// Stage is a step in a query's life. Its text serves as a condition's reason.
type Stage string

// The stages. Blocked is a check that the owner's side cannot get on with.
const (
	Queued   Stage = "Queued"
	Querying Stage = "Querying"
	Checking Stage = "Checking"
	Auditing Stage = "Auditing"
	Blocked  Stage = "CheckBlocked"
)

// Run takes a query from wherever it is to its receipt. If ctx ends after the commit, the check goes on.
func (v *Verifier) Run(ctx context.Context, o Order, report func(Progress)) (record.Case, error) {
	book := v.Book(o.Query.Contract)
	c, err := book.Find(ctx, o.Query.ID())
	if err == nil && c.Commit == nil && o.Restored {
		c, err = book.FindLike(ctx, o.Query)
	}
	if err != nil || c.Receipt != nil {
		return c, err
	}
	if c.Commit == nil {
		if c.Commit, err = v.dispatch(ctx, o, report); err != nil {
			return c, err
		}
		if c.Receipt = c.Commit.OwnReceipt(); c.Receipt != nil {
			v.settled(c)
			return c, nil
		}
	}
	open := v.resume(c.Commit)
	open.follow(report)
	select {
	case <-open.done:
		if c.Receipt = open.receipt; c.Receipt == nil {
			return c, errors.New("the verifier is stopping")
		}
		return c, nil
	case <-ctx.Done():
		return c, context.Cause(ctx)
	}
}

func (v *Verifier) settled(c record.Case) {
	v.Book(c.Commit.Query.Contract).Post(c)
	v.config.Settled(c)
}

// Statement reads a contract's books, and takes up any check that was left unfinished.
func (v *Verifier) Statement(ctx context.Context, c record.Contract) (ledger.Statement, error) {
	statement, err := v.Book(c).Refresh(ctx)
	for _, commit := range statement.Open {
		v.resume(commit)
	}
	return statement, err
}

// InUse reports whether a query that this process is running reads a version.
func (v *Verifier) InUse(version dataset.Ref) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, open := range v.open {
		if reads := open.commit.Terms.Dataset; reads != nil && *reads == version {
			return true
		}
	}
	return v.dispatching[version] > 0
}

func (v *Verifier) pin(version *dataset.Ref, by int) {
	if version == nil {
		return
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.dispatching[*version] += by; v.dispatching[*version] == 0 {
		delete(v.dispatching, *version)
	}
}

func (v *Verifier) keeper(q record.Query) results.Keeper {
	return results.Keeper{Store: v.config.Store, Folder: v.Book(q.Contract).Results(q.ID()), MaxBytes: v.config.MaxResultBytes}
}
