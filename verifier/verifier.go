// Package verifier runs queries through the protocol. A query passes through these files, in this order:
//
//   - run.go is the one entry, for objects and for the gateway.
//   - compile.go turns its SQL into a plan, or refuses it. freshness.go refuses tables that are too old.
//   - dispatch.go and ask.go send it to a provider.
//   - commit.go records the answer, and only then tosses the coin.
//   - conclude.go and own.go carry out what package protocol asks for, and tell it what happened.
//   - check.go holds the answer against the sample or a second provider, and may call for an audit.
//   - internal/audit reads signed rows, and works out the true answer.
//   - unfinished.go ends an audit that is past the manager's limits.
//   - verdict.go turns a closed case into charges, in one pure function.
//   - evidence.go writes each fine's bundle, and receipt.go then writes the receipt.
//
// Every step that involves chance or money ends in a write-if-absent, and continues from whichever record was written first. So any
// step can be repeated, by any number of processes, with one outcome.
//
// The package is for this module's controllers and gateway, so its signatures name internal types. It may import api/reasons, and
// anything under internal but kube, gateway and experiment. It imports nothing of Kubernetes.
package verifier

import (
	"cmp"
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/go-logr/logr"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// Config is what a Verifier works with.
type Config struct {
	Store store.Store
	// Logs must be shared with this process's followers. It may be nil if there are none.
	Logs      *statelog.Logs
	Directory links.Directory
	// Evaluator defaults to workers.
	Evaluator evaluator.Evaluator
	// MaxResultBytes and QueriesPerProvider have defaults.
	MaxResultBytes     int64
	QueriesPerProvider int
	// AuditsPerNamespace limits how many of a namespace's audits read rows at once.
	// ResultBytesPerNamespace limits its stored answers. For each, 0 is no limit.
	AuditsPerNamespace      int
	ResultBytesPerNamespace int64
	// CacheBytes bounds the authenticated columns and samples that are kept for later checks. With 0, each audit reads its own.
	CacheBytes int64
	// Rand makes the generator for one query's choices. Only a simulation may set it.
	Rand func() *rand.Rand
	// Settled, if set, is told of each receipt that this process writes or waits for. It must not block.
	Settled func(record.Case)
	// ClusterView, if set, returns what the cluster's objects say of a contract's books.
	ClusterView func(context.Context, record.Contract) (ledger.ClusterView, error)
	// Log may be left zero.
	Log logr.Logger
}

// Verifier runs queries through the protocol. It is safe for concurrent use.
type Verifier struct {
	config Config
	// lifetime ends the checks, which go on after whoever asked has gone.
	lifetime context.Context
	checks   sync.WaitGroup

	// queries and audits limit the work at each provider. reading limits each namespace's audits.
	queries, audits, reading limiter
	// firstReads has one turn for each provider. A second read at once needs one of its namespace's spareReads.
	firstReads, spareReads limiter
	// comparing lets one caller at a time compare a contract's books with the cluster's view of them.
	comparing limiter

	quota    *results.Quota
	catalogs *catalogs
	cache    *audit.Cache
	// lastDispatch is when a query was last sent, in Unix nanoseconds.
	lastDispatch atomic.Int64
	// passedChecks has the sample checks that need not be made again.
	passedChecks *lru.Cache[checkKey, passedCheck]
	// finedViews has the snapshots that open fines rest on, by the keys of their evidence.
	finedViews *lru.Cache[string, record.View]

	mu         sync.Mutex
	books      map[record.Contract]*ledger.Book
	lastChecks map[record.Contract]booksCheck
	open       map[record.ID]*openCase
	// pinned counts the queries that are running, by the version that they read. kept counts the transactions.
	pinned, kept map[record.DatasetRef]int
}

// DefaultQueriesPerProvider is how many queries one provider is given at once.
const DefaultQueriesPerProvider = 8

// New returns a verifier whose checks run until lifetime ends.
func New(lifetime context.Context, c Config) *Verifier {
	const auditsPerProvider = 2
	// Turns are kept back for this many providers, so that two which stall leave one for a third.
	const providersWithATurn = 3
	reads := cmp.Or(c.AuditsPerNamespace, unlimited)
	if c.Evaluator == nil {
		c.Evaluator = evaluator.Workers{}
	}
	c.MaxResultBytes = cmp.Or(c.MaxResultBytes, results.DefaultMaxBytes)
	if c.Rand == nil {
		c.Rand = sample.SecretRand
	}
	if c.Settled == nil {
		c.Settled = func(record.Case) {}
	}
	if c.Logs == nil {
		c.Logs = statelog.New(c.Store, "")
	}
	if c.ClusterView == nil {
		c.ClusterView = func(context.Context, record.Contract) (ledger.ClusterView, error) { return ledger.ClusterView{}, nil }
	}
	// Making a cache fails only if its size is not positive.
	finedViews, _ := lru.New[string, record.View](4096)
	passedChecks, _ := lru.New[checkKey, passedCheck](4096)
	return &Verifier{
		config: c, lifetime: lifetime, finedViews: finedViews, passedChecks: passedChecks,

		queries:    limiter{limit: cmp.Or(c.QueriesPerProvider, DefaultQueriesPerProvider)},
		audits:     limiter{limit: auditsPerProvider},
		reading:    limiter{limit: reads},
		firstReads: limiter{limit: 1},
		spareReads: limiter{limit: max(0, reads-providersWithATurn)},
		comparing:  limiter{limit: 1},

		quota: results.NewQuota(c.Store, c.ResultBytesPerNamespace), catalogs: newCatalogs(c), cache: audit.NewCache(c.CacheBytes),
		books: map[record.Contract]*ledger.Book{}, lastChecks: map[record.Contract]booksCheck{},
		open: map[record.ID]*openCase{}, pinned: map[record.DatasetRef]int{}, kept: map[record.DatasetRef]int{},
	}
}

// Wait returns once the lifetime has ended and every check has stopped. Other processes may then take them over.
func (v *Verifier) Wait() {
	<-v.lifetime.Done()
	v.checks.Wait()
	ctx, cancel := context.WithTimeout(context.Background(), protocol.Lease)
	defer cancel()
	_ = v.config.Logs.Release(ctx) // otherwise the leases run out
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

func (v *Verifier) logFor(c *record.Commit) logr.Logger {
	return v.config.Log.WithValues(c.Query.LogValues()...)
}

func (v *Verifier) keeper(q record.Query) results.Keeper {
	return results.Keeper{
		Store: v.Book(q.Contract).Store, Folder: v.Book(q.Contract).Results(q.ID()), MaxBytes: v.config.MaxResultBytes,
		Namespace: q.Contract.Namespace, Quota: v.quota,
	}
}
