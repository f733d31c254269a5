package simulation

import (
	"bytes"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// This file has the steps that replace or rewrite the store. Every manager is stopped for them.

type backup struct {
	disk    *disk
	cluster cluster
	dataset dataset
}

func (w *world) swapStore(swap func()) {
	w.restartAll(swap)
	w.doubted = time.Now()
}

// upgrade rewrites every commit as if an earlier release, which rendered SQL differently, had made it.
func (w *world) upgrade() {
	field := []byte(pick(w.rng, `"meaning":`, `"none":`))
	w.restartAll(func() {
		for key, f := range w.disk.files {
			if strings.HasSuffix(key, ".commit") {
				f.data = bytes.Replace(bytes.ReplaceAll(f.data, []byte(` AS c1`), []byte(`  AS c1`)), []byte(`"meaning":`), field, 1)
				w.disk.files[key] = f
			}
		}
	})
}

// findGap has the leader reconcile the contract now.
func (w *world) findGap() *ledger.Gap {
	w.await(time.Minute, func() bool { return w.leader.isWorking() })
	return w.leader.reconcileContract(named(w.leader.ctx, "step"))
}

func (w *world) backUp() {
	if m := w.leader; w.unmounted == nil && m.isWorking() && w.findGap() == nil && !m.dead {
		w.backup = &backup{w.disk.clone(), w.cluster, w.dataset}
	}
}

// restore puts back the store alone; or the objects too, without their status; or the whole cluster as it was.
func (w *world) restore() {
	if w.backup == nil || w.unmounted != nil {
		return
	}
	w.swapStore(func() {
		w.disk = w.backup.disk.clone()
		switch w.rng.IntN(4) {
		case 0:
			w.tell("  with the objects")
			w.setCluster(w.backup.cluster.withoutStatus(true))
			w.dataset = dataset{uid: len(w.managers)}
		case 1:
			// Only the time that has passed shows this restore.
			w.tell("  with the whole cluster")
			w.setCluster(w.backup.cluster)
			w.dataset = w.backup.dataset
			w.pass(time.Hour)
		}
	})
}

// restoreDroppedVersion takes in one step what chance would seldom put in order.
func (w *world) restoreDroppedVersion() {
	if w.inPlace { // its version is seldom dropped
		return
	}
	w.ask(w.leader, false, record.AlwaysAudit)
	w.pass(30 * time.Millisecond)
	w.backUp()
	w.changeSource()
	w.awaitSource()
	w.runJanitor()
	w.settle(janitorGrace + time.Second)
	w.restore()
}

func (w *world) mistypeStore() {
	if w.unmounted == nil && w.cluster.memory.Store != "" {
		w.swapStore(func() { w.unmounted, w.disk = w.disk, newDisk() })
	}
}

func (w *world) acceptStore() {
	if w.findGap() == nil {
		return
	}
	w.restartAll(func() {}) // so that no manager dies before it has copied the totals into the store, as the model assumes
	gap := w.findGap()
	if gap == nil {
		return
	}
	w.tell("  %s", gap.Problem)
	w.count("gaps closed")
	accepted := w.cluster
	accepted.memory.Accepted = gap.Token
	w.setCluster(accepted)
	w.disk.model = w.disk.model.with(accepted.model)
	if w.unmounted != nil {
		w.unmounted, w.backup = nil, nil
	}
	if gap := w.findGap(); gap != nil {
		w.fail("the books still have a gap: %s", gap.Problem)
	}
	// Left in place, the token would accept the same gap after a later restore, and the model would not know.
	accepted = w.cluster
	accepted.memory.Accepted = ""
	w.setCluster(accepted)
	w.doubted = time.Now()
}
