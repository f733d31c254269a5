package controllers

import (
	"context"
	"fmt"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// compactSoon compacts a contract's books in the background, without waiting for the janitor.
func (r *contractReconciler) compactSoon(contract record.Contract) {
	if _, running := r.compacting.LoadOrStore(contract, true); running {
		return
	}
	task.Go(func() {
		defer r.compacting.Delete(contract)
		if err := ignoreGap(r.verifier.Compact(r.lifetime, contract)); err != nil && r.lifetime.Err() == nil {
			ctrl.Log.Error(err, "The books are not compacted yet", "namespace", contract.Namespace, "contract", contract.Name)
		}
	})
}

// charged returns the queries that a statement counts, and that show no verdict yet. They are listed after the statement was read,
// so any other that it counts has its verdict in the cluster.
func (r *contractReconciler) charged(ctx context.Context, contract record.Contract, s ledger.Statement) (ledger.Digests, error) {
	var unfinished v1alpha1.OutsourcedQueryList
	err := r.List(ctx, &unfinished, client.InNamespace(contract.Namespace), client.MatchingFields{needs: needsContract.named(contract.Name)},
		client.UnsafeDisableDeepCopy)
	if err != nil {
		return "", err
	}
	ids := make([]record.ID, len(unfinished.Items))
	for i := range unfinished.Items {
		ids[i] = queryOf(&unfinished.Items[i]).ID()
	}
	return r.verifier.Book(contract).Charged(ctx, s, ids)
}

// mostPending is how many pending audits a status lists. It has the digests of up to mostMorePending others.
const mostPending, mostMorePending = 100, 20_000

func booksOf(c *v1alpha1.VerificationContract, s ledger.Statement, charged ledger.Digests) *v1alpha1.Books {
	var more []record.ID
	for _, p := range s.Open[min(len(s.Open), mostPending):min(len(s.Open), mostPending+mostMorePending)] {
		more = append(more, p.Commit.Query.ID())
	}
	books := &v1alpha1.Books{
		Store: s.Store, Sequence: s.Sequence, Pending: int64(len(s.Open)), WrittenTo: string(c.UID),
		MorePending: string(ledger.DigestsOf(more...)), Charged: string(charged), Dropped: s.Dropped.Queries, Epoch: s.Epoch,
	}
	if books.Dropped > 0 {
		books.DroppedUntil = new(metav1.NewTime(s.Dropped.Until).Rfc3339Copy())
	}
	return books
}

// droppedNote is a sentence that says which answers an AuditRequest could not reach, or "" if there are none.
func droppedNote(t v1alpha1.AuditTally) string {
	if t.Dropped == 0 {
		return ""
	}
	return fmt.Sprintf(" The records of %d unchecked gateway queries were dropped early to save room, so those are not audited.", t.Dropped)
}
