package simulation

import (
	"context"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// step is one thing that can happen. weight is its relative frequency.
type step struct {
	weight int
	name   string
	do     func(*world)
}

// stepsOfEveryHistory is how many of the first steps no history leaves out.
const stepsOfEveryHistory = 2

var steps = []step{
	{9, "a query is asked", func(w *world) { w.ask(w.leader, false, pick(w.rng, record.Random, record.AlwaysAudit)) }},
	{6, "a client asks the replica", func(w *world) { w.ask(w.replica, true, pick(w.rng, record.AlwaysCheck, record.AlwaysAudit)) }},
	{3, "several clients ask at once", func(w *world) {
		m := pick(w.rng, w.replica, w.replica, w.leader)
		for range 4 {
			w.ask(m, true, record.Random)
		}
	}},
	{8, "a moment passes", func(w *world) { w.settle(2 * time.Second) }},
	{5, "deadlines and leases run out", func(w *world) { w.settle(2 * auditDeadline) }},

	{6, "the cheat changes its ways", (*world).changeCheat},
	{2, "the cheat alters its table", func(w *world) { w.sites[cheat].tamper(alterRow) }},
	{1, "the cheat brings its dead rows back", func(w *world) { w.sites[cheat].tamper(reviveRow) }},
	{2, "the cheat drops its tables", func(w *world) { w.sites[cheat].dropAll() }},
	{6, "the honest provider is hard to audit, through no fault of its own", func(w *world) {
		s := w.sites[honest]
		s.conduct = pick(w.rng, slow, slow, slow, crowded, faulty, faulty, hides)
		w.tell("  it %s", s.conduct)
	}},
	{3, "the honest provider's address leads to a standby too", func(w *world) {
		s := w.sites[honest]
		s.lag = pick(w.rng, 500*time.Millisecond, 2*time.Second, 20*time.Second)
		w.longestLag = max(w.longestLag, s.lag)
		w.tell("  %s behind", s.lag)
	}},
	{2, "the honest provider is restored from a recent backup", func(w *world) { w.sites[honest].restore(1 + w.rng.IntN(2)) }},
	{1, "the honest provider is restored from a backup without its tables", func(w *world) { w.sites[honest].dropAll() }},
	{1, "the auditor's table is damaged", func(w *world) {
		if s := w.sites[auditor]; s != nil {
			s.tamper(alterRow)
		}
	}},

	{2, "the owner edits the contract", (*world).editTerms},
	{1, "the owner deletes the contract", func(w *world) { w.setCluster(w.cluster.withoutStatus(false)) }},
	{4, "the owner edits a provider or its Secret", (*world).editProvider},
	{1, "the owner loses the key", func(w *world) { w.keyLost = true }},
	{7, "the owner fixes its mistakes", (*world).fixOwnerFaults},
	{2, "the owner waives an audit", (*world).waive},
	{1, "the owner has unchecked answers audited", (*world).review},
	{4, "the source changes, and the janitor comes", func(w *world) {
		w.changeSource()
		w.awaitSource()
		w.runJanitor()
	}},
	{5, "the source changes, if it is followed in place", func(w *world) {
		if w.inPlace {
			w.changeSource()
			w.awaitSource()
		}
	}},
	{2, "the janitor comes", (*world).runJanitor},

	{2, "a manager is killed", func(w *world) { w.pickManager().kill() }},
	{2, "a manager is shut down", func(w *world) { w.pickManager().shutDown() }},
	{3, "a manager is to die at one of its next writes", func(w *world) { w.pickManager().writesLeft = 1 + w.rng.IntN(8) }},
	{2, "a manager is frozen", (*world).freeze},
	{1, "the managers are upgraded", (*world).upgrade},
	{4, "the owner takes a backup", (*world).backUp},
	{3, "the owner restores the backup", (*world).restore},
	{1, "the owner restores a backup in which an audit is owed, after its version was dropped", (*world).restoreDroppedVersion},
	{1, "the owner mistypes the store", (*world).mistypeStore},
	{3, "the owner accepts the store", (*world).acceptStore},
}

func (w *world) pickManager() *manager {
	m := pick(w.rng, w.leader, w.replica)
	w.tell("  %s", m.place)
	return m
}

func (w *world) awaitSource() {
	w.await(3*time.Second, func() bool { return w.views[w.dataset.served] == w.source })
}

// ask sends a query. Its number goes in the terms' generation, since the verifier renames one that is interactive.
func (w *world) ask(m *manager, interactive bool, verification record.Verification) {
	served := w.dataset.served
	if !w.cluster.memory.Exists || served.Version == "" {
		return
	}
	w.asked++
	terms, name := w.terms, fmt.Sprint("q", w.asked)
	terms.Generation, terms.Dataset, terms.Snapshot = w.asked, &served.DatasetRef, served.Snapshot
	order := verifier.Order{Terms: &terms, Deadline: time.Now().Add(time.Second), Interactive: interactive, Query: record.Query{
		Contract: contract, Name: name, UID: name, Timeout: time.Second, SQL: pick(w.rng, queries...).sql, Verification: verification,
	}}
	m.spawn(name, func(ctx context.Context) {
		c, err := m.Run(ctx, order, func(verifier.Progress) {})
		if m.wait(ctx, "reply"); err == nil && !m.dead {
			w.checkDelivery(m.store.disk, c)
		}
	})
}

func (w *world) changeCheat() {
	s := w.sites[cheat]
	s.lie, s.refusesLoads = pick(w.rng, truth, alters, omits, stale), w.rng.IntN(4) == 0
	s.conduct = pick(w.rng, serves, serves, slow, refuses, refuses, hangs, hides, dark)
	w.tell("  it %s, and %s; refuses loads: %t", s.lie, s.conduct, s.refusesLoads)
}

func (w *world) editProvider() {
	s := w.sites[pick(w.rng, w.siteNames()...)]
	switch w.rng.IntN(7) {
	case 0:
		s.wrongAddress = true
	case 1:
		s.deleted = true
	default:
		s.login = pick(w.rng, secondLogin, mistyped, noAccess, filtered, filtered)
	}
	w.edited[s.name] = time.Now()
	w.leader.wakeDataset()
	w.tell("  %s: %s, wrong address: %t, deleted: %t", s.name, s.login, s.wrongAddress, s.deleted)
}

// fixOwnerFaults undoes every fault on the owner's side, except a restored store.
func (w *world) fixOwnerFaults() {
	w.keyLost = false
	for _, name := range w.siteNames() {
		s := w.sites[name]
		if !s.login.works() {
			s.login, w.edited[name] = pick(w.rng, firstLogin, firstLogin, secondLogin), time.Now()
		}
		if s.wrongAddress, s.deleted = false, false; name != cheat {
			s.conduct = serves
		}
	}
	if w.unmounted != nil {
		w.swapStore(func() { w.disk, w.unmounted = w.unmounted, nil })
	}
	if !w.cluster.memory.Exists {
		w.setCluster(w.cluster.withoutStatus(true))
	}
	w.leader.wakeDataset()
}

func (w *world) waive() {
	if m, owed := w.leader, w.disk.pending(); len(owed) > 0 {
		id := pick(w.rng, owed...).Query.ID()
		m.spawn("waiver", func(ctx context.Context) { _, _ = m.Waive(ctx, contract, id, "waiver", "the owner says so") })
	}
}

func (w *world) review() {
	m := w.leader
	m.spawn("review", func(ctx context.Context) {
		answers, _ := m.Unaudited(ctx, contract)
		for _, answer := range answers {
			m.wait(ctx, "next")
			_, _ = m.Review(ctx, contract, answer.ID)
		}
	})
}
