package controllers

import (
	"cmp"
	"context"
	"time"

	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// stateWatcher wakes the objects whose status shows the protocol's state, whichever replica changed that. It runs on every replica.
type stateWatcher struct {
	*operator
	datasets *datasetReconciler
}

// NeedLeaderElection implements manager.LeaderElectionRunnable.
func (w *stateWatcher) NeedLeaderElection() bool { return false }

// Start implements manager.Runnable. It returns once the verifier has handed its cases over.
func (w *stateWatcher) Start(ctx context.Context) error {
	task.Restarting(ctx, func(ctx context.Context) {
		for task.Sleep(ctx, time.Second) == nil {
			_ = w.logs.Poll(ctx) // the contracts report a store that cannot be read
			w.verifier.ForgetErased(ctx)
		}
	})
	w.verifier.Wait()
	return nil
}

func (w *stateWatcher) changed(namespace string, before, after protocol.State) {
	log, named := ctrl.Log.WithName("protocol").WithValues("namespace", namespace), func(name string) types.NamespacedName {
		return types.NamespacedName{Namespace: namespace, Name: name}
	}
	for key, c := range after.Copies {
		if c.FellFrom(before.Copy(key)) {
			log.Info("Took a copy out of service", "provider", c.Provider, "dataset", c.Dataset, "version", c.Version, "status", c.Status,
				"problem", c.Problem)
			w.datasets.recheck(named(c.Dataset))
		}
	}
	for _, change := range changedCases(before, after) {
		was, is := change[0], change[1]
		subject := cmp.Or(is.Subject, was.Subject)
		log := log.WithValues("contract", subject.Contract.Name, "query", subject.Query)
		w.contracts.wake(named(subject.Contract.Name), ledgerDelay)
		if stop := is.Stop(); stop != nil && (was.Stop() == nil || was.Stop().Reason != stop.Reason) {
			log.Info("A check cannot go on, and stays owed", "reason", stop.Reason, "problem", stop.Message)
		}
		for _, p := range newlyContained(was, is) {
			log.Info("Contained a provider until it serves its audit", "provider", p.Provider, "problem", p.Problem)
			w.providers.wake(named(p.Provider), 0)
		}
		for _, p := range newlyContained(is, was) {
			log.Info("The provider is no longer contained for this audit", "provider", p.Provider)
			w.providers.wake(named(p.Provider), 0)
		}
	}
}

// changedCases pairs each case that differs with what it was. One that is new or gone is paired with an empty case.
func changedCases(before, after protocol.State) (changes [][2]*protocol.Case) {
	for id, c := range after.Cases {
		if before.Cases[id] != c {
			changes = append(changes, [2]*protocol.Case{cmp.Or(before.Cases[id], &protocol.Case{}), c})
		}
	}
	for id, c := range before.Cases {
		if after.Cases[id] == nil {
			changes = append(changes, [2]*protocol.Case{c, {}})
		}
	}
	return changes
}

func newlyContained(was, is *protocol.Case) (parties []protocol.Party) {
	for _, p := range is.Parties {
		if old := was.Party(p.Provider); p.Contained() && (old == nil || !old.Contained()) {
			parties = append(parties, p)
		}
	}
	return parties
}
