package controllers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replication"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/uploads"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// janitor compacts and cleans up the store, including what belongs to deleted objects. It replaces finalizers, so nothing blocks a
// deletion.
type janitor struct {
	*operator
	// inDoubt has the versions that are kept for the sake of their unchecked answers. Finding those reads every record.
	inDoubt map[record.DatasetRef]bool
}

// Start implements manager.Runnable.
func (j *janitor) Start(ctx context.Context) error {
	task.Restarting(ctx, j.run)
	return nil
}

func (j *janitor) run(ctx context.Context) {
	// Collecting rewrites segments, so it is done only a few times in each retention period.
	var collected time.Time
	for ctx.Err() == nil {
		collect := time.Since(collected) > min(j.batchRetention()/4, time.Hour)
		if collect {
			collected, j.inDoubt = time.Now(), map[record.DatasetRef]bool{}
		}
		err := errors.Join(
			j.keepBooks(ctx, collect),
			j.dropAsides(ctx),
			j.eachDataset(ctx, manifest.Root, j.retireVersionsOf),
			j.eachDataset(ctx, replication.SlotRoot, j.dropSlotsOf),
			j.eachDataset(ctx, uploads.Root, j.collectUploadsOf),
		)
		if err != nil && ctx.Err() == nil {
			ctrl.Log.WithName("janitor").Error(err, "Housekeeping is incomplete, and will be tried again")
		}
		_ = task.Sleep(ctx, j.Housekeeping) // only ctx can cut it short
	}
}

// batchRetention is how long gateway batches are kept. It is at most Retention, so that a batch never outlives the answers that it
// refers to.
func (j *janitor) batchRetention() time.Duration {
	return min(cmp.Or(j.Gateway.Retention, j.Retention), j.Retention)
}

// keepBooks resumes unfinished checks, has missing Penalties issued, and compacts the books.
func (j *janitor) keepBooks(ctx context.Context, collect bool) error {
	// Contracts are woken from the cluster's list too, in case the store has lost them or cannot be listed.
	var existing v1alpha1.VerificationContractList
	listErr := j.List(ctx, &existing, client.UnsafeDisableDeepCopy)
	for i := range existing.Items {
		j.contracts.wake(client.ObjectKeyFromObject(&existing.Items[i]), 0)
	}
	contracts, failures := ledger.Contracts(ctx, j.Store)
	failures = errors.Join(failures, listErr)
	var sound []*ledger.Book
	for _, contract := range contracts {
		c, key := &v1alpha1.VerificationContract{}, types.NamespacedName(contract)
		if !j.watches(contract.Namespace) {
			continue
		}
		if _, err := j.find(ctx, key, c); err != nil || !j.mine(c) {
			failures = errors.Join(failures, err)
			continue
		}
		j.penalties.wake(key, 0)
		err := j.verifier.Compact(ctx, contract)
		if err == nil && collect {
			err = j.collect(ctx, contract)
		}
		if err == nil {
			sound = append(sound, j.verifier.Book(contract))
		}
		failures = errors.Join(failures, ignoreGap(err))
	}
	if budget := j.Gateway.RecordBytes; budget > 0 {
		// The newest are spared, since their clients may still be fetching their rows.
		failures = errors.Join(failures, ledger.KeepWithin(ctx, budget, sound, time.Now().Add(-2*j.Housekeeping)))
	}
	return failures
}

// ignoreGap drops an error that the contract's own status reports.
func ignoreGap(err error) error {
	if errors.As(err, new(*ledger.Gap)) {
		return nil
	}
	return err
}

func (j *janitor) collect(ctx context.Context, contract record.Contract) error {
	var queries v1alpha1.OutsourcedQueryList
	if err := j.List(ctx, &queries, client.InNamespace(contract.Namespace), client.UnsafeDisableDeepCopy); err != nil {
		return err
	}
	wanted := map[string]bool{}
	for i := range queries.Items {
		q := queryOf(&queries.Items[i])
		wanted[string(q.ID())] = true
		if cluster.IsRestored(&queries.Items[i]) {
			wanted[q.NamePrefix()] = true
		}
	}
	book := j.verifier.Book(contract)
	err := book.Collect(ctx, time.Now().Add(-j.Retention), func(id record.ID) bool { return wanted[string(id)] || wanted[id.NamePrefix()] })
	return errors.Join(err, book.CollectBatches(ctx, time.Now().Add(-j.batchRetention())))
}

// eachDataset visits the datasets that have a folder under root, in the namespaces that are watched. It goes on past failures.
func (j *janitor) eachDataset(ctx context.Context, root string, visit func(context.Context, record.DatasetRef) error) error {
	namespaces, failures := store.Folders(ctx, j.Store, root)
	for _, namespace := range slices.DeleteFunc(namespaces, func(namespace string) bool { return !j.watches(namespace) }) {
		names, err := store.Folders(ctx, j.Store, root+namespace+"/")
		failures = errors.Join(failures, err)
		for _, name := range names {
			failures = errors.Join(failures, visit(ctx, record.DatasetRef{Namespace: namespace, Name: name}))
		}
	}
	return failures
}

// retireVersionsOf drops a superseded version soon after nothing refers to it. A deleted dataset's last
// version is kept for the retention period, since the providers' copies may be the only ones.
func (j *janitor) retireVersionsOf(ctx context.Context, ref record.DatasetRef) error {
	ds := &v1alpha1.OutsourcedDataset{}
	exists, err := j.find(ctx, types.NamespacedName{Namespace: ref.Namespace, Name: ref.Name}, ds)
	if err != nil || !j.mine(ds) {
		return err
	}
	versions, err := manifest.Versions(ctx, j.Store, ref)
	if err != nil {
		return err
	}
	current, err := manifest.ReadCurrent(ctx, j.Store, ref)
	if err != nil {
		return err
	}
	if !exists && len(versions) == 0 {
		return manifest.DeleteDataset(ctx, j.Store, ref)
	}
	for _, ref.Version = range versions {
		used, grace := exists && (current.Names(ref.Version) || mayServe(ds.Status, ref.Version)), 2*j.Housekeeping
		if !exists {
			grace = max(grace, j.Retention)
		}
		doubt := j.Retention
		if exists && inPlace(ds) { // its rows may be dead
			doubt = min(doubt, eraseAfterOf(ds)/4)
		}
		err = errors.Join(err, j.retire(ctx, ref, used, grace, doubt))
	}
	return err
}

// mayServe reports whether queries may be sent to a version. Until a dataset is serving, any version may be the only whole copy.
func mayServe(status v1alpha1.OutsourcedDatasetStatus, version string) bool {
	return !status.Serving || version == status.Version ||
		slices.ContainsFunc(status.Providers, func(held v1alpha1.CopyStatus) bool { return held.Version == version })
}

// retire drops a version once it has been unused for grace, or for doubt if it gave unchecked answers from a spoiled copy.
func (j *janitor) retire(ctx context.Context, version record.DatasetRef, used bool, grace, doubt time.Duration) (err error) {
	if !used {
		if used, err = j.referred(ctx, version); err != nil {
			return err
		}
	}
	if used {
		drop := func(c protocol.Copy) error { return j.drop(ctx, version.Namespace, c) }
		return errors.Join(manifest.MarkUsed(ctx, j.Store, version), replica.DropRetired(ctx, j.logs, version, drop))
	}
	since, err := manifest.UnusedSince(ctx, j.Store, version)
	if err != nil || time.Since(since) < grace {
		return err
	}
	// A cheat must not be able to hide its unchecked answers by spoiling its copy, and so forcing a new version.
	if time.Since(since) < doubt {
		if !j.inDoubt[version] {
			j.inDoubt[version], err = j.verifier.IsInDoubt(ctx, version)
		}
		if err != nil || j.inDoubt[version] {
			return err
		}
	}
	return replica.Retire(ctx, j.Store, j.logs, version, func(c protocol.Copy) error {
		err := j.drop(ctx, version.Namespace, c)
		if err != nil && time.Since(since) > grace+j.Retention {
			ctrl.Log.WithName("janitor").Info("Leaving tables at a provider that cannot be reached", "namespace", version.Namespace, "provider",
				c.Provider, "tables", c.Tables)
			return nil
		}
		return err
	})
}

func (j *janitor) drop(ctx context.Context, namespace string, p protocol.Copy) error {
	ctx, cancel := context.WithTimeout(ctx, links.ReachTimeout)
	defer cancel()
	link, err := j.directory.Link(ctx, namespace, p.Provider)
	if err != nil {
		return err
	}
	// The tables' names include a keyed digest, so this cannot drop anyone else's table, even if the address was edited.
	for _, table := range p.Tables {
		err = errors.Join(err, link.Drop(ctx, table))
	}
	if err == nil {
		ctrl.Log.WithName("janitor").Info("Dropped the tables of a version", "namespace", namespace, "provider", p.Provider, "tables", p.Tables)
	}
	return err
}

// referred reports whether any unfinished query reads a version, on this replica or another, or any open fine rests on it.
func (j *janitor) referred(ctx context.Context, version record.DatasetRef) (bool, error) {
	var queries v1alpha1.OutsourcedQueryList
	if err := j.List(ctx, &queries, client.InNamespace(version.Namespace), client.UnsafeDisableDeepCopy); err != nil {
		return false, err
	}
	unfinished := func(q v1alpha1.OutsourcedQuery) bool {
		return q.Status.Verdict == "" && q.Status.Terms != nil && q.Status.Terms.DatasetVersion == version.Version
	}
	if slices.ContainsFunc(queries.Items, unfinished) {
		return true, nil
	}
	existing, err := j.contractsIn(ctx, version.Namespace)
	if err != nil {
		return false, err
	}
	return j.verifier.Needs(ctx, version, existing)
}

func (o *operator) contractsIn(ctx context.Context, namespace string) (existing []record.Contract, err error) {
	var contracts v1alpha1.VerificationContractList
	err = o.List(ctx, &contracts, client.InNamespace(namespace), client.UnsafeDisableDeepCopy)
	for i := range contracts.Items {
		existing = append(existing, record.Contract{Namespace: namespace, Name: contracts.Items[i].Name})
	}
	return existing, err
}

// dropSlotsOf drops the replication slots that a dataset no longer reads, each of which makes its database keep its log.
func (j *janitor) dropSlotsOf(ctx context.Context, ref record.DatasetRef) error {
	ds := &v1alpha1.OutsourcedDataset{}
	if _, err := j.find(ctx, types.NamespacedName{Namespace: ref.Namespace, Name: ref.Name}, ds); err != nil || !j.mine(ds) {
		return err
	}
	tables := ds.Spec.AllTables()
	for _, s := range ds.Spec.Schemas {
		tables = append(tables, tableLike(s))
	}
	providers, failures := replication.Providers(ctx, j.Store, ref)
	for _, name := range providers {
		if inPlace(ds) && slices.ContainsFunc(tables, func(t v1alpha1.Table) bool {
			return t.Source.Database != nil && t.Source.Database.ProviderRef.Name == name && t.Source.Database.Publication != ""
		}) {
			continue
		}
		link, err := j.directory.Link(ctx, ref.Namespace, name)
		if err == nil {
			err = replication.Drop(ctx, j.Store, ref, name, link.Replicate)
		}
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("drop the replication slot of dataset %s/%s at %s: %w", ref.Namespace, ref.Name, name, err))
		}
	}
	return failures
}
