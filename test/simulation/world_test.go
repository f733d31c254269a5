package simulation

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

const (
	honest, cheat, auditor = "honest", "cheat", "auditor"

	auditDeadline = 4 * time.Second
	tableRows     = 12
)

var (
	contract = record.Contract{Namespace: "n", Name: "c"}
	data     = record.DatasetRef{Namespace: "n", Name: "d"}
)

// world is the owner's cluster and store, the providers, and the manager that is running now.
type world struct {
	t      *testing.T
	rng    *rand.Rand
	engine *duckdb.Engine
	sites  map[string]*site

	disk *disk
	// backup is nil if there is none.
	backup *backup
	// unmounted is the right store, while a wrong one is mounted.
	unmounted *disk
	// manager is the running process. running counts the goroutines that steps have started.
	manager *manager
	running sync.WaitGroup

	terms   record.Terms
	keyLost atomic.Bool
	// sourceChanges counts the changes to the source file.
	sourceChanges int
	// served is what the dataset's status names.
	served  record.View
	inPlace bool
	queries int

	mu      sync.Mutex
	cluster cluster
	// sums has each snapshot's right answer.
	sums  map[record.View]int64
	story []string
	seen  tally
}

// cluster is what outlives a store: the contract's status, the Penalties, and the totals that they should show.
type cluster struct {
	memory ledger.ClusterView
	model  model
}

type backup struct {
	disk    *disk
	cluster cluster
}

type manager struct {
	*verifier.Verifier
	ctx     context.Context
	store   *mount
	spoiled atomic.Bool
	// follower is nil until the dataset is first reconciled.
	follower *publish.Follower
	logs     *statelog.Logs
}

func newWorld(t *testing.T, engine *duckdb.Engine, seed uint64, seen tally) *world {
	w := &world{
		t: t, rng: rand.New(rand.NewPCG(seed, 0)), engine: engine, sites: map[string]*site{}, disk: newDisk(), seen: seen,
		cluster: cluster{ledger.ClusterView{Exists: true, Dataset: data.Name}, newModel()}, sums: map[record.View]int64{}, inPlace: seed%2 == 0,
	}
	w.terms = record.Terms{
		Stakes:    record.Stakes{Mode: pick(w.rng, record.Sample, record.Sample, record.CrossCheckAudit)},
		Providers: []string{honest, cheat}, SampleSize: 4, FalseAlarmRate: 0.1, AuditDeadline: auditDeadline,
	}
	w.editTerms()
	names := w.terms.Providers
	if w.rng.IntN(5) == 0 {
		w.terms.Auditor, names = auditor, []string{honest, cheat, auditor}
	}
	for _, name := range names {
		session, err := engine.Connect(context.Background())
		servers.Must(t, err)
		w.sites[name] = &site{name: name, session: session, tables: map[string]bool{}, conduct: serves, login: firstLogin, lies: name == cheat}
	}
	w.tell("mode %s, auditor %q, in place: %t", w.terms.Mode, w.terms.Auditor, w.inPlace)
	w.start()
	return w
}

func (w *world) close() {
	w.stop()
	for _, s := range w.sites {
		s.session.Close()
	}
}

func (w *world) tell(format string, args ...any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.story = append(w.story, time.Now().UTC().Format("15:04:05.000 ")+fmt.Sprintf(format, args...))
}

func (w *world) count(what string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen[what]++
}

func (w *world) editTerms() {
	t := &w.terms.Stakes
	t.Price, t.Fine = decimal.New(1+w.rng.Int64N(30), -1), decimal.NewFromInt(10+w.rng.Int64N(500))
	t.Alpha, t.AuditFloor = decimal.NewFromFloat(pick(w.rng, 0.5, 1, 1)), decimal.NewFromFloat(pick(w.rng, 0.5, 1, 1))
	w.terms.StopAtConviction = w.rng.IntN(5) == 0
}

// Link, Key and Online make the world a links.Directory.
func (w *world) Link(_ context.Context, _, name string) (*links.Link, error) {
	return w.sites[name].link()
}
func (w *world) Online(context.Context) bool { return true }

func (w *world) Key(context.Context, string, string) (manifest.Key, error) {
	if w.keyLost.Load() {
		return nil, &reasons.Error{Reason: "SecretNotFound", Message: "the key is gone"}
	}
	return manifest.Key("sixteen or more bytes"), nil
}

func (w *world) start() {
	ctx, kill := context.WithCancel(context.Background())
	m, coins := &manager{ctx: ctx}, rand.New(rand.NewPCG(w.rng.Uint64(), 0))
	m.store = &mount{disk: w.disk, kill: kill, writesLeft: -1}
	m.store.created = func(key string, content []byte) { w.observe(m.store.disk, key, content) }
	m.logs = statelog.New(m.store, "manager")
	m.logs.OnChange = func(_ string, before, after protocol.State) {
		for key, c := range after.Copies {
			if c.Status != before.Copy(key).Status && (c.Status == protocol.Behind || c.Status == protocol.Spoiled) {
				m.spoiled.Store(true)
			}
		}
	}
	m.Verifier = verifier.New(ctx, verifier.Config{
		Store: m.store, Logs: m.logs, Engine: w.engine, Directory: w,
		Rand: func() *rand.Rand {
			w.mu.Lock()
			defer w.mu.Unlock()
			return rand.New(rand.NewPCG(coins.Uint64(), 0))
		},
		ClusterView: func(context.Context, record.Contract) (ledger.ClusterView, error) {
			w.mu.Lock()
			defer w.mu.Unlock()
			return w.cluster.memory, nil
		},
	})
	w.manager = m
}

func (w *world) stop() {
	w.manager.store.dieAfter(0)
	w.manager.store.kill()
	w.running.Wait()
	w.manager.Wait()
	if w.manager.follower != nil {
		w.manager.follower.Close()
	}
}

// restart kills the manager, calls meanwhile, and starts another manager.
func (w *world) restart(meanwhile func()) {
	w.stop()
	meanwhile()
	time.Sleep(time.Second)
	w.start()
}

// settle lets time pass, and starts the manager again if it has died.
func (w *world) settle(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
	if w.manager.ctx.Err() != nil {
		w.tell("  the manager has died")
		w.count("crashed")
		w.restart(func() {})
	}
}

// publish is one run of the dataset's controller.
func (w *world) publish() {
	key, err := w.Key(w.manager.ctx, "", "")
	if err != nil {
		return
	}
	m := w.manager
	// Like the controller, it keeps a follower only for a dataset that is updated in place.
	if m.follower != nil && !w.inPlace {
		m.follower.Close()
		m.follower = nil
	}
	if m.follower == nil {
		table := publish.Table{Name: "t", Find: w.findSource}
		if w.inPlace {
			table.Keys.Key, table.Options.Followed = []string{"n"}, true
		}
		m.follower = publish.NewFollower(publish.Config{Store: m.store, Logs: m.logs, Directory: w, Retention: time.Hour}, publish.Spec{
			Dataset: data, Identity: manifest.Current{Spec: "spec"}, Key: key, InPlace: w.inPlace, Providers: w.siteNames(),
			Served: w.served.Snapshot.Number, Tables: []publish.Table{table}, Sampling: publish.Sampling{Capacity: 4},
		})
	}
	status := m.follower.Sync(m.ctx)
	if !status.Placed {
		return
	}
	// The rows are consecutive numbers. A new version has the source's present ones, and a snapshot's bounds give its last.
	last := int64(w.sourceChanges + tableRows - 1)
	if w.inPlace {
		last = int64(status.Version.Tables[0].Stats[0].Max)
		w.tell("  snapshot %d of %s is served; %v", status.Version.Snapshot.Number, status.Version.Version, status.Failure)
		w.countIf(status.Version.Snapshot.Number > status.Version.Live.First, "changed in place")
		w.countIf(slices.ContainsFunc(status.Copies, func(c publish.Copy) bool { return !c.BehindSince.IsZero() }), "lagged")
		w.countIf(strings.Contains(status.Version.Live.Reason, "restore"), "ahead of a restored store")
	}
	w.serve(status.Version.View(), tableRows*last-tableRows*(tableRows-1)/2)
}

func (w *world) countIf(happened bool, what string) {
	if happened {
		w.count(what)
	}
}

// findSource gives consecutive numbers. Each change removes the first and adds one at the end.
func (w *world) findSource(context.Context) ([]source.Input, string, func(), error) {
	csv := "n\n"
	for n := range tableRows {
		csv += fmt.Sprintln(n + w.sourceChanges)
	}
	inputs, stamp, err := source.Files(fstest.MapFS{"t.csv": {Data: []byte(csv), ModTime: time.Unix(int64(w.sourceChanges), 0)}}, "t.csv")
	return inputs, stamp, func() {}, err
}

func (w *world) serve(view record.View, sum int64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.served, w.sums[view] = view, sum
}

func (w *world) siteNames() []string {
	return []string{honest, cheat, auditor}[:len(w.sites)]
}

// reconcile is one run of the contract's and the Penalties' controllers. It returns the gap in the books, if there is one.
func (w *world) reconcile() *ledger.Gap {
	if w.manager.spoiled.Swap(false) {
		w.publish()
	}
	_, err := w.manager.Statement(w.manager.ctx, contract)
	if gap, ok := errors.AsType[*ledger.Gap](err); ok {
		return gap
	}
	w.settle(0)
	// Every resumed check has now finished or blocked, so nothing changes between this statement and the copy of the model.
	s, err := w.manager.Statement(w.manager.ctx, contract)
	if err == nil {
		w.remember(s)
	}
	return nil
}

func (w *world) remember(s ledger.Statement) {
	now := w.disk.clone().model
	w.mu.Lock()
	defer w.mu.Unlock()
	c := &w.cluster
	c.memory.Resolutions = map[string]ledger.Resolution{}
	c.memory.Fines = append(lostFines(c.memory.Fines, s.Fines), s.Fines...)
	for _, fine := range c.memory.Fines {
		c.memory.Resolutions[fine.Penalty] = ledger.Open
	}
	c.model = c.model.finesOnly().with(now.finesOnly())
	if !c.memory.Exists {
		return
	}
	c.model = c.model.with(now)
	c.memory.Position, c.memory.SameObject, c.memory.Accounts, c.memory.Months = s.Position, true, s.Accounts, s.Months
	c.memory.Open, c.memory.OpenIsWhole = nil, true
	for _, p := range s.Open {
		c.memory.Open = append(c.memory.Open, p.Commit.Query.ID())
	}
}

func lostFines(remembered, held []record.Fine) (lost []record.Fine) {
	for _, fine := range remembered {
		found := false
		for _, other := range held {
			found = found || other.Penalty == fine.Penalty
		}
		if !found {
			lost = append(lost, fine)
		}
	}
	return lost
}

// withoutStatus is the cluster once the contract has been deleted, or made again. Its Penalties stay.
func (c cluster) withoutStatus(exists bool) cluster {
	memory := ledger.ClusterView{Exists: exists, Fines: c.memory.Fines, Resolutions: c.memory.Resolutions}
	if exists {
		memory.Dataset = data.Name
	}
	return cluster{memory, c.model.finesOnly()}
}

func (w *world) setCluster(c cluster) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.cluster = c
}
