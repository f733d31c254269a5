package controllers

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// This file does the slow work on a fine's bundle: it sends it to the provider, and removes its columns when their time has come.

// bundleWork is a fine whose bundle needs work.
type bundleWork struct {
	record.Fine
	ledger.Standing
	isExpired bool
}

func (w bundleWork) needsSending() bool { return w.ToldAt.IsZero() || w.IsRemoved && !w.IsRemovedThere }

// hasExpired reports whether a fine was resolved, or lost its Penalty for good, longer ago than the retention.
func hasExpired(fine record.Fine, s ledger.Standing, isOpen bool, retention time.Duration, now time.Time) bool {
	since := fine.At
	if n := len(s.History); n > 0 {
		since = s.History[n-1].At
	}
	return !isOpen && now.Sub(since) > retention
}

// workOnBundles runs in the background, one round at a time for each contract. The janitor wakes the reconciler for the next.
func (r *penaltyReconciler) workOnBundles(contract record.Contract, due []bundleWork) {
	if len(due) == 0 {
		return
	}
	if again, isRunning := r.working.LoadOrStore(contract, new(atomic.Bool)); isRunning {
		again.(*atomic.Bool).Store(true)
		return
	}
	task.Go(func() {
		changed, deaf := false, map[string]bool{}
		defer func() {
			if again, _ := r.working.LoadAndDelete(contract); changed || again.(*atomic.Bool).Load() {
				r.penalties.wake(types.NamespacedName(contract), 0)
			}
		}()
		for _, w := range due {
			worked, err := r.workOnBundle(r.lifetime, contract, w, deaf)
			if changed = changed || worked; err != nil && r.lifetime.Err() == nil {
				deaf[w.Provider] = true
				ctrl.Log.Info("A fine's bundle will be tried again", "namespace", contract.Namespace, "penalty", w.Penalty, "problem", err.Error())
			}
		}
	})
}

// workOnBundle reports whether it has changed the fine's standing. deaf has the providers that take no bundle in this round.
func (r *penaltyReconciler) workOnBundle(ctx context.Context, c record.Contract, w bundleWork, deaf map[string]bool) (bool, error) {
	if w.isExpired {
		isRemoved, err := r.verifier.RemoveColumns(ctx, w.Fine)
		if err == nil {
			_, err = r.verifier.Book(c).ChangeStanding(ctx, w.Penalty, func(s ledger.Standing) ledger.Standing {
				s.ExpiredAt, s.IsRemoved = time.Now().UTC(), isRemoved
				return s
			})
		}
		return err == nil, err
	}
	if deaf[w.Provider] {
		return false, nil
	}
	link := r.listener(ctx, c.Namespace, w.Provider)
	if deaf[w.Provider] = link == nil; link == nil {
		return false, nil
	}
	if err := r.send(ctx, link, w.Fine); err != nil {
		return false, err
	}
	_, err := r.verifier.Book(c).ChangeStanding(ctx, w.Penalty, func(s ledger.Standing) ledger.Standing {
		s.ToldAt, s.IsRemovedThere = cmp.Or(s.ToldAt, time.Now().UTC()), w.IsRemoved
		return s
	})
	return err == nil, err
}

// listener returns the link to a provider if it can be told of fines now. Its own status says why it cannot be reached.
func (r *penaltyReconciler) listener(ctx context.Context, namespace, name string) *links.Link {
	ctx, cancel := context.WithTimeout(ctx, links.ReachTimeout)
	defer cancel()
	link, err := r.directory.Link(ctx, namespace, name)
	if err != nil || link.Notary == nil {
		return nil
	}
	if info, err := link.Notary.Info(ctx); err != nil || !info.Fines {
		return nil
	}
	return link
}

func (r *penaltyReconciler) send(ctx context.Context, link *links.Link, fine record.Fine) error {
	const longest = 15 * time.Minute
	ctx, cancel := context.WithTimeout(ctx, longest)
	defer cancel()
	bundle, err := r.Store.Open(ctx, fine.Evidence)
	if err != nil {
		return err
	}
	defer bundle.Close()
	return link.Notary.Tell(ctx, fine.Penalty, bundle)
}
