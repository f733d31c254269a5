package simulation

import (
	"bytes"
	"fmt"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// step is one thing that can happen. weight is its relative frequency.
type step struct {
	weight int
	name   string
	do     func(*world)
}

var steps = []step{
	{22, "a query is asked", (*world).ask},
	{5, "a moment passes", func(w *world) { w.settle(time.Second) }},
	{8, "deadlines and timeouts pass", func(w *world) { w.settle(4 * auditDeadline) }},

	{6, "the cheat changes its ways", (*world).changeConduct},
	{2, "the cheat alters its table", func(w *world) { w.sites[cheat].alter() }},
	{1, "the cheat brings its dead rows back", func(w *world) { w.sites[cheat].revive() }},
	{4, "the honest provider cannot be audited, through no fault of its own", func(w *world) {
		s, c := w.sites[honest], pick(w.rng, crowded, crowded, hides)
		s.change(func() { s.conduct = c })
	}},
	{1, "the auditor's table is damaged", func(w *world) {
		if s := w.sites[auditor]; s != nil {
			s.alter()
		}
	}},

	{2, "the owner edits the contract", (*world).editTerms},
	{1, "the owner deletes the contract", func(w *world) { w.setCluster(w.cluster.withoutStatus(false)) }},
	{5, "the owner edits a provider or its Secret", (*world).editProvider},
	{1, "the owner loses the key", func(w *world) { w.keyLost.Store(true) }},
	{7, "the owner fixes its mistakes", (*world).fixOwnerFaults},
	{2, "the owner waives an audit", (*world).waive},
	{1, "the owner has unchecked answers audited", (*world).review},
	{3, "the dataset is reconciled", (*world).publish},
	{5, "the source changes, and old versions are dropped", func(w *world) {
		w.sourceChanges++
		w.publish()
		w.runJanitor()
	}},
	{5, "the source changes, if it is followed in place", func(w *world) {
		if w.inPlace {
			w.sourceChanges++
			w.publish()
		}
	}},
	{2, "the janitor comes", (*world).runJanitor},

	{2, "the manager is killed", func(w *world) { w.restart(func() {}) }},
	{4, "the manager is to die at one of its next writes", func(w *world) { w.manager.store.dieAfter(1 + w.rng.IntN(8)) }},
	{2, "the manager is upgraded", (*world).upgrade},
	{4, "the owner takes a backup", (*world).backUp},
	{3, "the owner restores the backup", (*world).restore},
	{1, "the owner mistypes the store", func(w *world) {
		if w.unmounted == nil && w.cluster.memory.Store != "" {
			w.restart(func() { w.unmounted, w.disk = w.disk, newDisk() })
		}
	}},
	{3, "the owner accepts the store", (*world).acceptStore},
}

func (w *world) ask() {
	if !w.cluster.memory.Exists {
		return
	}
	w.queries++
	terms, m := w.terms, w.manager
	terms.Dataset = &record.DatasetRef{Namespace: data.Namespace, Name: data.Name, Version: w.served.Version}
	terms.Snapshot = w.served.Snapshot
	order := verifier.Order{Terms: &terms, Deadline: time.Now().Add(time.Second), Query: record.Query{
		Contract: contract, Name: fmt.Sprint("q", w.queries), UID: fmt.Sprint(w.queries), Timeout: time.Second,
		SQL: "SELECT sum(n) FROM t", Verification: pick(w.rng, record.Random, record.Random, record.AlwaysAudit),
	}}
	w.running.Go(func() { _, _ = m.Run(m.ctx, order, func(verifier.Progress) {}) })
}

func (w *world) changeConduct() {
	s, lies, c := w.sites[cheat], w.rng.IntN(4) > 0, pick(w.rng, serves, serves, refuses, refuses, hangs, hides, dark)
	w.tell("  it %s; lies: %t", c, lies)
	s.change(func() { s.lies, s.conduct = lies, c })
}

func (w *world) editProvider() {
	s := w.sites[pick(w.rng, w.siteNames()...)]
	s.change(func() {
		switch w.rng.IntN(6) {
		case 0:
			s.wrongAddress = true
		case 1:
			s.deleted = true
		default:
			s.login = pick(w.rng, secondLogin, mistyped, noAccess, filtered)
		}
	})
	w.tell("  %s: %s, wrong address: %t, deleted: %t", s.name, s.login, s.wrongAddress, s.deleted)
}

// fixOwnerFaults undoes every fault on the owner's side, except a restored store.
func (w *world) fixOwnerFaults() {
	w.keyLost.Store(false)
	for _, name := range w.siteNames() {
		s, login := w.sites[name], pick(w.rng, firstLogin, firstLogin, secondLogin)
		s.change(func() {
			s.login, s.wrongAddress, s.deleted = login, false, false
			if name != cheat {
				s.conduct = serves
			}
		})
	}
	if w.unmounted != nil {
		w.restart(func() { w.disk, w.unmounted = w.unmounted, nil })
	}
	if !w.cluster.memory.Exists {
		w.setCluster(w.cluster.withoutStatus(true))
	}
	_ = w.reconcile()
	w.settle(pick(w.rng, 0, 11*time.Second))
}

func (w *world) waive() {
	m := w.manager
	if s, err := m.Statement(m.ctx, contract); err == nil && len(s.Open) > 0 {
		id := pick(w.rng, s.Open...).Commit.Query.ID()
		w.running.Go(func() { _, _ = m.Waive(m.ctx, contract, id, "waiver", "the owner says so") })
	}
}

func (w *world) review() {
	m := w.manager
	w.running.Go(func() {
		answers, _ := m.Unaudited(m.ctx, contract)
		for _, answer := range answers {
			_, _ = m.Review(m.ctx, contract, answer.ID)
		}
	})
}

// runJanitor models the janitor. Its grace period gives the contract's status time to catch up, and the owner time to settle fines.
func (w *world) runJanitor() {
	w.settle(0)
	_ = w.reconcile()
	m := w.manager
	s, _ := m.Statement(m.ctx, contract)
	for _, fine := range s.Fines {
		if s.IsOpen(fine) && w.rng.IntN(4) > 0 {
			_ = m.Book(contract).Resolve(m.ctx, fine.Penalty, ledger.Paid)
		}
	}
	_ = m.Compact(m.ctx, contract)
	versions, _ := manifest.Versions(m.ctx, m.store, data)
	current, _ := manifest.ReadCurrent(m.ctx, m.store, data)
	for _, name := range versions {
		version := record.DatasetRef{Namespace: data.Namespace, Name: data.Name, Version: name}
		if needed, _ := m.Needs(m.ctx, version, []record.Contract{contract}); needed || name == current.Version || name == w.served.Version {
			continue
		}
		_ = replica.Retire(m.ctx, m.store, m.logs, version, func(p protocol.Copy) error {
			link, err := w.Link(m.ctx, "", p.Provider)
			if err != nil {
				return err
			}
			w.count("dropped")
			return link.Drop(m.ctx, p.Tables[0])
		})
	}
}

// upgrade rewrites every commit as if an earlier release, which rendered SQL differently, had made it.
func (w *world) upgrade() {
	w.restart(func() {
		for key, content := range w.disk.files {
			if strings.HasSuffix(key, ".commit") {
				content = bytes.ReplaceAll(content, []byte(` AS c1`), []byte(`  AS c1`))
				w.disk.files[key] = bytes.Replace(content, []byte(`"meaning":`), []byte(pick(w.rng, `"meaning":`, `"none":`)), 1)
			}
		}
	})
}

func (w *world) backUp() {
	if w.unmounted == nil && w.reconcile() == nil {
		w.backup = &backup{w.disk.clone(), w.cluster}
	}
}

// restore puts back the store alone; or the objects too, without their status; or the whole cluster as it was.
func (w *world) restore() {
	if w.backup == nil || w.unmounted != nil {
		return
	}
	w.restart(func() {
		w.disk = w.backup.disk.clone()
		switch w.rng.IntN(4) {
		case 0:
			w.tell("  with the objects")
			w.setCluster(w.backup.cluster.withoutStatus(true))
		case 1:
			// Only the time that has passed shows this restore.
			w.tell("  with the whole cluster")
			w.setCluster(w.backup.cluster)
			time.Sleep(time.Hour)
		}
	})
	w.publish()
}

func (w *world) acceptStore() {
	gap := w.reconcile()
	if gap == nil {
		return
	}
	w.restart(func() {}) // so that the manager cannot die before it has copied the totals into the store, as the model assumes
	w.tell("  %s", gap.Problem)
	w.count("gaps closed")
	accepted := w.cluster
	accepted.memory.Accepted = gap.Token
	w.setCluster(accepted)
	w.disk.model = w.disk.model.with(accepted.model)
	if w.unmounted != nil {
		w.unmounted, w.backup = nil, nil
	}
	if gap := w.reconcile(); gap != nil {
		w.t.Errorf("the books still have a gap: %s", gap.Problem)
	}
}

// reopenBooks starts a manager that will not die, and accepts the store if it has changed.
func (w *world) reopenBooks() {
	w.restart(func() {})
	w.acceptStore()
}

func (w *world) makeAmends() {
	s := w.sites[cheat]
	s.change(func() { s.conduct = serves })
	w.fixOwnerFaults()
	w.acceptStore()
	for range 3 {
		w.publish()
		_ = w.reconcile()
		w.settle(2 * time.Minute)
	}
}
