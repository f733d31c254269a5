package publish

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Follower keeps one dataset in step with its sources.
type Follower struct {
	config Config
	spec   Spec
	groups []*group

	// reading is held in part by each group that is being followed, and whole by work that concerns them all.
	reading *semaphore.Weighted
	// writing is held while a snapshot, a version or a sample is made.
	writing *semaphore.Weighted
	// isRunning is set if the providers are loaded in the background.
	isRunning bool

	mu sync.Mutex
	// current is as the store has it. It changes only while writing is held.
	current manifest.Current
	// active is nil until a version has been opened or sealed.
	active *activeVersion
	// newest is the number of the last snapshot that any version has had as its head.
	newest int64
	// upkeep is the state of the work on the version as a whole.
	upkeep activity
	// unerased says why dead rows are overdue, if they are.
	unerased *reasons.Error
	// reloaded is the next Status's Reloaded.
	reloaded map[string]string

	wakeUpkeep, wakeReporter signal
	wakeCopies               map[string]signal

	// abouts is what the store has, once that has been read. It belongs to whoever holds writing.
	abouts manifest.Abouts
}

// activeVersion is the version that is being followed. The Follower's lock guards the fields that change.
type activeVersion struct {
	history *history.History
	// head is the newest snapshot that the sample covers, and so the newest that may go to providers.
	head   *manifest.Version
	sample sample.Sample
	// spools has the rows that this Follower has read of the first snapshot's tables, until every provider has them.
	spools map[string]seal.Spool
	copies map[string]*copyState
	served record.Snapshot
	// deadline is when a snapshot that only some providers have will be served anyway. It is zero if there is no such snapshot.
	deadline time.Time
	// dropped is the last snapshot whose rows have left the backlog. The rows that were dead at scrubbed have left the store.
	dropped, scrubbed int64
	// caughtUp is set once every provider has been up to date at the same time.
	caughtUp bool
	// superseded ends when this version is no longer the active one.
	superseded context.Context
	supersede  context.CancelFunc
}

// activity says what is being done, or why the last attempt failed.
type activity struct {
	doing   string
	failure error
	// advanced, if set, is called at each report of progress.
	advanced func()
}

const readingSources = "Reading the sources."

// NewFollower returns a follower that has done nothing yet. The caller must Close it.
func NewFollower(config Config, spec Spec) *Follower {
	config.Log = config.Log.WithValues("namespace", spec.Dataset.Namespace, "dataset", spec.Dataset.Name)
	if config.Rand == nil {
		config.Rand = sample.SecretRand
	}
	f := &Follower{
		config: config, spec: spec, groups: groupsOf(spec), reloaded: map[string]string{}, upkeep: activity{doing: readingSources},
		writing: semaphore.NewWeighted(1), wakeUpkeep: make(signal, 1), wakeReporter: make(signal, 1), wakeCopies: map[string]signal{},
	}
	f.reading = semaphore.NewWeighted(int64(len(f.groups)))
	for _, name := range spec.Providers {
		f.wakeCopies[name] = make(signal, 1)
	}
	return f
}

// Sync does one round of work: it checks every source, and then tries each provider in turn.
func (f *Follower) Sync(ctx context.Context) Status {
	followCopies := func() {
		for _, name := range f.spec.Providers {
			f.followCopy(ctx, name)
		}
	}
	for range 2 { // a provider may turn out to need a new version
		f.keepUp(ctx, true)
		if followCopies(); !f.takeRequests() {
			break
		}
	}
	var err error
	if v := f.version(); v != nil {
		head := v.head
		if err = f.maintain(ctx, v); v.head != head {
			followCopies()
		}
	}
	status := f.Status(ctx)
	status.Failure = errors.Join(status.Failure, err)
	return status
}

// Run does the work of Sync continuously, until ctx ends, and calls changed whenever the Status may have changed.
// Each source and each provider has a loop of its own, so one that is down or slow delays no other.
//
// Run is for a dataset that is updated in place. In any other, each change would cancel the load of the one before.
func (f *Follower) Run(ctx context.Context, changed func()) {
	var loops sync.WaitGroup
	defer loops.Wait()
	f.isRunning = true
	start := func(loop func(context.Context)) { loops.Go(func() { task.Restarting(ctx, loop) }) }
	start(func(ctx context.Context) {
		for ctx.Err() == nil {
			f.keepUp(ctx, false)
			f.wakeUpkeep.wait(ctx, f.upkeepInterval())
		}
	})
	for _, g := range f.groups {
		start(func(ctx context.Context) { f.runGroup(ctx, g) })
	}
	for name, wake := range f.wakeCopies {
		start(func(ctx context.Context) {
			const firstPause, maxPause, checkInterval = 250 * time.Millisecond, 10 * time.Second, 30 * time.Second
			for pause := firstPause; ctx.Err() == nil; {
				if f.followCopy(ctx, name) {
					pause = firstPause
					wake.wait(ctx, checkInterval)
				} else {
					_ = task.Sleep(ctx, pause) // it fails only if ctx ends
					pause = min(2*pause, maxPause)
				}
			}
		})
	}
	for ctx.Err() == nil {
		changed()
		f.wakeReporter.wait(ctx, f.untilNextReport())
	}
}

// Recheck makes Run check every copy now, since one may have gone out of service.
func (f *Follower) Recheck() {
	for _, wake := range f.wakeCopies {
		wake.notify()
	}
}

// Close deletes the private copy of the rows, and ends replication. The slots stay.
func (f *Follower) Close() {
	f.activate(nil)
	for _, g := range f.groups {
		g.closeLog()
	}
}

func (f *Follower) version() (v *activeVersion) {
	f.locked(func() { v = f.active })
	return v
}

// locked runs work under the follower's lock.
func (f *Follower) locked(work func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	work()
}

// update is like locked, for a change that may alter the Status.
func (f *Follower) update(change func()) {
	f.locked(change)
	f.wakeReporter.notify()
}

// holding runs work with so much of a lock that is held for long.
func holding(ctx context.Context, lock *semaphore.Weighted, share int, work func() error) error {
	if err := lock.Acquire(ctx, int64(share)); err != nil {
		return err
	}
	defer lock.Release(int64(share))
	return task.Safely(work)
}

// report shows the progress of an activity.
func (f *Follower) report(of *activity, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	var advanced func()
	f.locked(func() { of.doing, of.failure, advanced = message, nil, of.advanced })
	if advanced != nil {
		advanced()
	}
	if f.config.Progress != nil {
		f.config.Progress(message)
	}
}

// end notes that an activity is over, and how it went.
func (f *Follower) end(of *activity, err error) {
	f.locked(func() {
		if of.doing != "" || fmt.Sprint(of.failure) != fmt.Sprint(err) {
			f.wakeReporter.notify()
		}
		*of = activity{failure: err}
	})
}

// attempt is one try at loading a provider or drawing a sample. It keeps to the snapshot that was the head when it began.
type attempt struct {
	*Follower
	v        *activeVersion
	head     *manifest.Version
	activity *activity
	// lacking names the tables whose rows were needed, and could be had neither from their sources nor from a provider.
	lacking []string
	// failedHolders are the providers that could not give the rows that they hold.
	failedHolders []string
}

func (f *Follower) newAttempt(v *activeVersion, of *activity) *attempt {
	a := &attempt{Follower: f, v: v, activity: of}
	f.locked(func() { a.head = v.head })
	return a
}

func (f *Follower) link(ctx context.Context, name string) (*links.Link, error) {
	return f.config.Directory.Link(ctx, f.spec.Dataset.Namespace, name)
}

func (a *attempt) copyAt(link *links.Link) replica.Tracked { return link.Copy(a.config.Logs, a.head) }

func (f *Follower) log() *statelog.Log { return f.config.Logs.Of(f.spec.Dataset.Namespace) }

// withSilenceLimit ends a transfer that is stuck, so that it is tried again. The limit leaves a provider time to index a large table.
func withSilenceLimit(ctx context.Context) (context.Context, *task.IdleTimer) {
	const limit = 30 * time.Minute
	return task.WithIdleTimeout(ctx, limit, &provider.Error{Fault: provider.Unreachable, Message: "nothing moved for " + limit.String()})
}

// signal wakes a loop. It has room for one notification, so several count as one.
type signal chan struct{}

func (s signal) notify() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// wait returns on a notification, after the timeout, or when ctx ends.
func (s signal) wait(ctx context.Context, timeout time.Duration) {
	select {
	case <-s:
	case <-time.After(timeout):
	case <-ctx.Done():
	}
}
