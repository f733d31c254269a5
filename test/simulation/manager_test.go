package simulation

import (
	"context"
	"fmt"
	"runtime/pprof"
	"slices"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// manager is one process.
type manager struct {
	*verifier.Verifier
	world *world
	place string
	store mount
	logs  *statelog.Logs

	ctx     context.Context
	cancel  func()
	running sync.WaitGroup
	// dead is set once nothing that it does has any effect.
	dead bool
	// writesLeft counts down to the write at which it dies. It is negative if it will not.
	writesLeft  int
	frozenUntil time.Time
	// stalled is set once it has found a gap in the books, and so has set its checks aside.
	stalled bool

	// follower is set while it leads and follows the dataset in place. Otherwise datasetDue asks for a round.
	follower    *publish.Follower
	datasetDue  chan struct{}
	janitorBusy bool
}

// start starts a manager that does not lead.
func (w *world) start(place string) *manager {
	m := &manager{world: w, place: place, writesLeft: -1, datasetDue: make(chan struct{}, 1)}
	m.ctx, m.cancel = context.WithCancel(context.Background())
	m.store = mount{w.disk, m}
	m.logs = statelog.New(m.store, place)
	m.logs.OnChange = m.stateChanged
	m.logs.Schedule = func(ctx context.Context) func() {
		m.wait(ctx, "state")
		lot := m.draw(ctx, "state's reply")
		return func() { m.waitFor(lot) }
	}
	m.Verifier = verifier.New(m.ctx, verifier.Config{
		Store: m.store, Logs: m.logs, Evaluator: w.audits, Directory: m, ClusterView: m.clusterView,
	})
	m.every(time.Second, "poll", func(ctx context.Context) { _ = m.logs.Poll(ctx) })
	m.every(2*time.Second, "books", func(ctx context.Context) {
		if m == w.leader {
			_ = m.reconcileContract(ctx)
		} else {
			_ = m.gapIn(m.Refresh(ctx))
		}
	})
	w.managers = append(w.managers, m)
	return m
}

// spawn runs work in the background.
func (m *manager) spawn(name string, work func(context.Context)) {
	ctx := named(m.ctx, name)
	m.running.Go(func() {
		m.wait(ctx, "start")
		work(ctx)
	})
}

func (m *manager) every(period time.Duration, name string, work func(context.Context)) {
	m.spawn(name, func(ctx context.Context) {
		for task.Sleep(ctx, period) == nil {
			m.wait(ctx, "tick")
			work(ctx)
		}
	})
}

func (m *manager) draw(ctx context.Context, what ...string) uint64 {
	work, _ := pprof.Label(ctx, "work")
	return m.world.schedule.draw(append(what, m.place, work)...)
}

// wait returns at an instant that is this goroutine's alone, and at which the process is not frozen.
func (m *manager) wait(ctx context.Context, what ...string) { m.waitFor(m.draw(ctx, what...)) }

func (m *manager) waitFor(lot uint64) {
	for m.world.schedule.wait(0, lot); m.isFrozen(); {
		m.world.schedule.wait(time.Until(m.frozenUntil), lot)
	}
}

func (m *manager) isFrozen() bool { return time.Now().Before(m.frozenUntil) }

func (m *manager) isWorking() bool { return m.ctx.Err() == nil && !m.isFrozen() }

func (m *manager) kill() {
	m.dead = true
	m.cancel()
}

// shutDown lets its work end, and hands its cases over.
func (m *manager) shutDown() {
	m.cancel()
	m.running.Wait()
	m.Wait()
	m.wait(m.ctx, "exit")
	m.dead = true
}

// Link, Key and Online make the manager a links.Directory.
func (m *manager) Link(ctx context.Context, _, name string) (*links.Link, error) {
	m.wait(ctx, "link", name)
	s := m.world.sites[name]
	if s.deleted {
		return nil, &reasons.Error{Reason: "ProviderNotFound", Message: "it does not exist"}
	}
	target := rightTarget
	if s.wrongAddress {
		target = "wrong"
	}
	through := provider.ClassifyErrors(connection{s, m, s.login, s.wrongAddress})
	return &links.Link{Provider: through, Name: name, Target: target, Login: target + " " + string(s.login)}, nil
}

func (m *manager) Online(context.Context) bool { return true }

func (m *manager) Key(ctx context.Context, _, _ string) (manifest.Key, error) {
	if m.wait(ctx, "key"); m.world.keyLost {
		return nil, &reasons.Error{Reason: "SecretNotFound", Message: "the key is gone"}
	}
	return manifest.Key("sixteen or more bytes"), nil
}

func (m *manager) clusterView(ctx context.Context, _ record.Contract) (ledger.ClusterView, error) {
	m.wait(ctx, "cluster")
	w := m.world
	if !w.cluster.memory.SameObject && !m.dead { // nothing shows this process that the store is the one that it was
		w.doubted = time.Now()
	}
	return w.cluster.memory, nil
}

// successor starts a manager in place of one that has ended or lost its leadership.
func (w *world) successor(of *manager) *manager {
	if of.dead && w.rng.IntN(2) == 0 {
		return w.start(of.place)
	}
	return w.start(fmt.Sprint("m", len(w.managers)+1))
}

// replaceDead starts a manager for each that has died. Either of the two may then lead.
func (w *world) replaceDead() {
	if w.replica.dead {
		w.replica = w.successor(w.replica)
	}
	if w.leader.dead {
		next := w.successor(w.leader)
		if w.replica.isWorking() && w.rng.IntN(2) == 0 {
			next, w.replica = w.replica, next
			w.count("leadership moved")
		}
		w.elect(next)
	}
}

func (w *world) elect(m *manager) {
	w.tell("  %s leads, beside %s", m.place, w.replica.place)
	w.leader = m
	m.spawn("dataset", m.followDataset)
}

// freeze stops a manager until its lease has run out. A leader may be replaced meanwhile, and then exits soon after it wakes.
func (w *world) freeze() {
	m, d := pick(w.rng, w.leader, w.replica), pick(w.rng, 12*time.Second, 25*time.Second)
	if m.isFrozen() {
		return
	}
	w.tell("  %s, for %s", m.place, d)
	m.frozenUntil = time.Now().Add(d)
	if m == w.leader && w.replica.isWorking() && w.rng.IntN(2) == 0 {
		next := w.replica
		w.replica = w.successor(m)
		w.elect(next)
		m.spawn("exit", func(ctx context.Context) {
			if task.Sleep(ctx, 2*time.Second) == nil {
				m.kill()
			}
		})
	}
}

// restartAll kills every manager, calls meanwhile, and starts two others.
func (w *world) restartAll(meanwhile func()) {
	for _, m := range w.managers {
		m.kill()
	}
	w.pass(0)
	meanwhile()
	w.pass(time.Second)
	w.replaceDead()
}

func (w *world) managerNamed(owner string) *manager {
	return w.managers[slices.IndexFunc(w.managers, func(m *manager) bool { return string(m.logs.Owner()) == owner })]
}
