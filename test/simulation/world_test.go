package simulation

import (
	"fmt"
	"math/rand/v2"
	"time"

	evaluators "github.com/spotcheck-dev/spotcheck/internal/evaluator"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

const (
	honest, cheat, auditor = "honest", "cheat", "auditor"

	rightTarget   = "right"
	auditDeadline = 8 * time.Second
)

var (
	contract = record.Contract{Namespace: "n", Name: "c"}
	data     = record.DatasetRef{Namespace: "n", Name: "d"}
)

// rig is what histories share.
type rig struct {
	audits    *evaluators.Local
	evaluator *evaluator
	// seen counts the outcomes, to show that the histories put the promises to the test.
	seen map[string]int
}

// world is the owner's cluster and store, the providers, and the managers.
type world struct {
	*rig
	// rng chooses the steps. Only the history's own goroutine may use it.
	rng      *rand.Rand
	schedule *schedule
	sites    map[string]*site

	disk *disk
	// backup is nil if there is none.
	backup *backup
	// unmounted is the right store, while a wrong one is mounted.
	unmounted *disk
	cluster   cluster
	dataset   dataset
	// changes counts the changes to the books and to the contract's object.
	changes int

	leader, replica *manager
	// managers has every one that was started.
	managers []*manager

	terms   record.Terms
	keyLost bool
	source  numbers
	inPlace bool
	// eraseAfter is 0 in most histories.
	eraseAfter time.Duration
	asked      int64

	// views has the content of each snapshot that was served, and tableNames each version's table at the providers.
	views      map[record.View]numbers
	tableNames map[string]string
	observations

	story, broken []string
}

func newWorld(r *rig, seed uint64) *world {
	w := &world{
		rig: r, rng: rand.New(rand.NewPCG(seed, 0)), schedule: &schedule{seed: seed, taken: map[int64]bool{}}, sites: map[string]*site{},
		disk: newDisk(), cluster: cluster{ledger.ClusterView{Exists: true, Dataset: data.Name}, newModel()},
		source: firstNumbers, inPlace: seed%2 == 0, views: map[record.View]numbers{}, tableNames: map[string]string{},
		observations: newObservations(),
	}
	w.terms = record.Terms{
		Stakes:    record.Stakes{Mode: pick(w.rng, record.Sample, record.Sample, record.CrossCheckAudit)},
		Providers: []string{honest, cheat}, SampleSize: 4, FalseAlarmRate: 0.1, AuditDeadline: auditDeadline,
	}
	w.editTerms()
	w.sites[honest], w.sites[cheat] = newSite(honest), newSite(cheat)
	w.sites[cheat].lie = alters
	if w.rng.IntN(5) == 0 {
		w.terms.Auditor, w.sites[auditor] = auditor, newSite(auditor)
	}
	if seed%4 == 0 {
		w.eraseAfter = 30 * time.Second
	}
	w.tell("mode %s, auditor %q, in place: %t", w.terms.Mode, w.terms.Auditor, w.inPlace)
	return w
}

func (w *world) open() {
	first := w.start("m1")
	w.replica = w.start("m2")
	w.elect(first)
	w.await(time.Second, func() bool { return w.dataset.served.Version != "" })
}

func (w *world) close() {
	for _, m := range w.managers {
		m.kill()
	}
	for _, m := range w.managers {
		m.shutDown()
	}
	time.Sleep(time.Minute) // for the goroutines that nobody waits for
}

// pass lets time pass.
func (w *world) pass(d time.Duration) { w.schedule.wait(d, w.schedule.draw("step")) }

// await lets time pass until done, or until the limit. Managers that die are replaced meanwhile.
func (w *world) await(limit time.Duration, done func() bool) {
	for end, pause := time.Now().Add(limit), 50*time.Millisecond; !done() && !time.Now().After(end); pause = min(2*pause, time.Second) {
		w.pass(min(pause, time.Until(end)))
		w.replaceDead()
		w.watchReloads()
	}
}

func (w *world) settle(d time.Duration) { w.await(d, func() bool { return false }) }

func (w *world) tell(format string, args ...any) {
	w.story = append(w.story, time.Now().UTC().Format("15:04:05.000000000 ")+fmt.Sprintf(format, args...))
}

func (w *world) fail(format string, args ...any) {
	w.broken = append(w.broken, fmt.Sprintf(format, args...))
	w.tell("! "+format, args...)
}

func (w *world) count(what string) { w.seen[what]++ }

func (w *world) countIf(happened bool, what string) {
	if happened {
		w.count(what)
	}
}

func (w *world) editTerms() {
	t := &w.terms.Stakes
	t.Price, t.Fine = decimal.New(1+w.rng.Int64N(30), -1), decimal.NewFromInt(10+w.rng.Int64N(500))
	t.Alpha, t.AuditFloor = decimal.NewFromFloat(pick(w.rng, 0.1, 0.3, 0.6)), decimal.NewFromFloat(pick(w.rng, 0.5, 1, 1))
	w.terms.StopAtConviction = w.rng.IntN(5) == 0
}

func (w *world) siteNames() []string { return []string{honest, cheat, auditor}[:len(w.sites)] }
