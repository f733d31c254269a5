package simulation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// This file models the leader's controllers and its janitor.

func (m *manager) stateChanged(_ string, before, after protocol.State) {
	if m.dead {
		return
	}
	for key, c := range after.Copies {
		if c.FellFrom(before.Copy(key)) {
			m.wakeDataset()
		}
	}
}

func (m *manager) wakeDataset() {
	if m.follower != nil {
		m.follower.Recheck()
	}
	select {
	case m.datasetDue <- struct{}{}:
	default:
	}
}

// followDataset runs one follower for a dataset that is updated in place, and otherwise a new one for each round.
func (m *manager) followDataset(ctx context.Context) {
	const poll = 30 * time.Second
	for failingSince := (time.Time{}); ctx.Err() == nil; {
		failingSince = cmp.Or(failingSince, time.Now())
		pause := min(max(time.Since(failingSince)/4, time.Second), poll)
		if key, err := m.Key(ctx, "", ""); err == nil && m.follow(ctx, m.newFollower(key)) {
			pause, failingSince = poll, time.Time{}
		}
		select {
		case <-m.datasetDue:
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

func (m *manager) follow(ctx context.Context, f *publish.Follower) (succeeded bool) {
	defer f.Close()
	if !m.world.inPlace {
		status := f.Sync(ctx)
		m.wait(ctx, "status")
		m.show(status)
		return status.Failure == nil
	}
	m.follower = f
	f.Run(ctx, func() {
		m.wait(ctx, "status")
		m.show(f.Status(ctx))
	})
	return false
}

func (m *manager) newFollower(key manifest.Key) *publish.Follower {
	w := m.world
	table := publish.Table{Name: "t", Spec: "spec", Find: w.findSource, PollInterval: 2 * time.Second}
	if w.inPlace {
		table.Keys.Key, table.Options.Followed = []string{"n"}, true
	}
	config := publish.Config{Store: m.store, Logs: m.logs, Directory: m, Retention: time.Hour}
	config.Holds = func(ctx context.Context, namespace string) ([]manifest.Hold, error) {
		return m.Holds(ctx, namespace, []record.Contract{contract})
	}
	return publish.NewFollower(config, publish.Spec{
		Dataset: data, Identity: manifest.Current{Spec: "spec", UID: fmt.Sprint(w.dataset.uid)}, Key: key, InPlace: w.inPlace,
		Providers: w.siteNames(), Served: w.dataset.served.Snapshot.Number, Tables: []publish.Table{table},
		Sampling: publish.Sampling{Capacity: 4}, EraseAfter: w.eraseAfter,
	})
}

// show writes the dataset's status.
func (m *manager) show(status publish.Status) {
	w := m.world
	if m != w.leader || m.ctx.Err() != nil || !status.Placed {
		return
	}
	v := status.Version
	w.countIf(len(status.Reloaded) > 0, "reloaded")
	if v.View() == w.dataset.served {
		return
	}
	t := &v.Tables[0]
	last := int64(t.Stats[0].Max)
	w.dataset.served, w.views[v.View()], w.tableNames[v.Version] = v.View(), numbers{last + 1 - t.Alive(), last}, t.Remote.Name
	w.tell("  snapshot %d of %s is served: %v", v.Snapshot.Number, v.Version, w.views[v.View()])
	if v.Live != nil {
		w.countIf(v.Snapshot.Number > v.Live.First, "changed in place")
		w.countIf(strings.Contains(v.Live.Reason, "restore"), "ahead of a restored store")
	}
}

// reconcileContract is one run of the contract's and the Penalties' controllers. It returns the gap in the books, if there is one.
func (m *manager) reconcileContract(ctx context.Context) *ledger.Gap {
	w := m.world
	changes := w.changes
	s, err := m.Statement(ctx, contract)
	m.wait(ctx, "status")
	// The model of the status is copied from the disk's, so that must still be what the statement was read from.
	if err == nil && w.changes == changes && m == w.leader && !m.dead {
		charged, err := m.Book(contract).Charged(ctx, s, nil)
		if err != nil {
			w.fail("the charged cases cannot be read: %v", err)
		}
		w.cluster.remember(s, charged, w.disk.model)
	}
	return m.gapIn(err)
}

func (m *manager) gapIn(err error) *ledger.Gap {
	gap, found := errors.AsType[*ledger.Gap](err)
	m.stalled = m.stalled || found
	return gap
}

// janitorGrace is how long a version is kept once nothing refers to it. A replica marks what it reads more often than that.
const janitorGrace = 5 * time.Second

// runJanitor has the owner pay most fines, compacts the books, and drops the versions that stay unused for the grace period.
func (w *world) runJanitor() {
	m, pays := w.leader, w.rng.IntN(4) > 0
	if m.janitorBusy {
		return
	}
	m.janitorBusy = true
	m.spawn("janitor", func(ctx context.Context) {
		s, _ := m.Statement(ctx, contract)
		for _, fine := range s.Fines {
			if pays && s.IsOpen(fine) {
				m.wait(ctx, "pay")
				_ = m.Book(contract).Resolve(ctx, fine.Penalty, ledger.Paid)
			}
		}
		_ = m.Compact(ctx, contract)
		m.retireVersions(ctx)
		if task.Sleep(ctx, janitorGrace) == nil {
			m.retireVersions(ctx)
		}
		m.janitorBusy = false
	})
}

func (m *manager) retireVersions(ctx context.Context) {
	drop := func(c protocol.Copy) error {
		link, err := m.Link(ctx, "", c.Provider)
		if err != nil {
			return err
		}
		return link.Drop(ctx, c.Tables[0])
	}
	served := m.world.dataset.served.Version
	versions, _ := manifest.Versions(ctx, m.store, data)
	current, _ := manifest.ReadCurrent(ctx, m.store, data)
	for _, name := range versions {
		version := record.DatasetRef{Namespace: data.Namespace, Name: data.Name, Version: name}
		used := served == "" || slices.Contains([]string{served, current.Version}, name)
		if !used {
			used, _ = m.Needs(ctx, version, []record.Contract{contract})
		}
		if used {
			_ = manifest.MarkUsed(ctx, m.store, version)
			_ = replica.DropRetired(ctx, m.logs, version, drop)
		} else if since, err := manifest.UnusedSince(ctx, m.store, version); err == nil && time.Since(since) >= janitorGrace {
			_ = replica.Retire(ctx, m.store, m.logs, version, drop)
		}
	}
}
