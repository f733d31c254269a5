package controllers

import (
	"context"
	"errors"
	"net/http"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// storeWatch probes whether each contract's books can be written. It runs on every replica, so each knows whether it is ready, and the
// leader learns of a fault that only another replica's queries have met.
type storeWatch struct {
	*operator
	anyFails atomic.Bool
}

func (w *storeWatch) setup(mgr ctrl.Manager) error {
	return errors.Join(mgr.Add(w), mgr.AddReadyzCheck("writes", func(*http.Request) error {
		if w.anyFails.Load() {
			return errors.New("a contract's books cannot be written")
		}
		return nil
	}))
}

// NeedLeaderElection implements manager.LeaderElectionRunnable.
func (w *storeWatch) NeedLeaderElection() bool { return false }

// Start implements manager.Runnable.
func (w *storeWatch) Start(ctx context.Context) error {
	task.Restarting(ctx, w.run)
	return nil
}

func (w *storeWatch) run(ctx context.Context) {
	var failing map[record.Contract]bool
	for task.Sleep(ctx, ledger.ProbeInterval/2) == nil {
		var contracts v1alpha1.VerificationContractList
		if w.List(ctx, &contracts, client.UnsafeDisableDeepCopy) == nil { // it fails only until the cache has started
			failing = w.probe(ctx, contracts.Items, failing)
			w.anyFails.Store(len(failing) > 0)
		}
	}
}

// probe returns the contracts whose books cannot be written, and wakes those for which that has changed.
func (w *storeWatch) probe(
	ctx context.Context, contracts []v1alpha1.VerificationContract, failed map[record.Contract]bool,
) map[record.Contract]bool {
	// A bucket charges for each write, so a contract that is idle and well is seldom probed.
	idle, failing := min(w.Housekeeping, 10*time.Second), map[record.Contract]bool{}
	for i := range contracts {
		if !w.mine(&contracts[i]) {
			continue
		}
		contract := record.Contract(client.ObjectKeyFromObject(&contracts[i]))
		book := w.verifier.Book(contract)
		task.Go(func() { book.Probe(ctx, idle) })
		failure := book.WriteFailure()
		if failure != nil {
			failing[contract] = true
		}
		if failing[contract] == failed[contract] {
			continue
		}
		w.contracts.wake(types.NamespacedName(contract), 0)
		if log := ctrl.Log.WithName("store").WithValues("namespace", contract.Namespace, "contract", contract.Name); failure != nil {
			log.Error(failure, "The books cannot be written, so no provider is asked")
		} else {
			log.Info("The books can be written again")
		}
	}
	return failing
}
