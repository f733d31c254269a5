// Package controllers holds one reconciler for each kind. Each gathers its inputs, leaves slow work
// to a background job, turns what is known into a status by a pure function, and writes that once.
//
// It may import anything but the adapters. Only cmd imports it.
package controllers

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/tools/events"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/kube/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// +kubebuilder:rbac:groups=spotcheck.dev,resources=queryproviders;outsourceddatasets;verificationcontracts;auditwaivers;auditrequests,verbs=get;list;watch
// +kubebuilder:rbac:groups=spotcheck.dev,resources=outsourcedqueries,verbs=get;list;watch;delete
// +kubebuilder:rbac:groups=spotcheck.dev,resources=penalties,verbs=get;list;watch;create;update
// +kubebuilder:rbac:groups=spotcheck.dev,resources=auditwaivers/status;auditrequests/status;penalties/status,verbs=update
// +kubebuilder:rbac:groups=spotcheck.dev,resources=queryproviders/status;outsourceddatasets/status;verificationcontracts/status;outsourcedqueries/status,verbs=update
// +kubebuilder:rbac:groups="",resources=secrets,verbs=get;list;watch;create
// +kubebuilder:rbac:groups=events.k8s.io,resources=events,verbs=create;patch

// Options configures the controllers. The manager's flags describe each field.
type Options struct {
	Store store.Store
	// Place says where this process runs. No other live one may have the same. It may be empty.
	Place string
	// Namespaces are those that the manager's cache is limited to, if it is.
	Namespaces []string
	// Shard selects the contracts, datasets and providers that this replica runs. A query goes with its contract.
	Shard              labels.Selector
	DataRoot           string
	ResultsURL         string
	Guard              provider.Guard
	MaxResultBytes     int64
	QueriesPerProvider int
	Retention          time.Duration
	Housekeeping       time.Duration
	AuditCacheBytes    int64
	Uploads            UploadLimits
	// AuditsPerNamespace and ResultBytesPerNamespace are 0 for no limit.
	AuditsPerNamespace      int
	ResultBytesPerNamespace int64
	Gateway                 GatewayOptions
}

// operator is what the reconcilers share.
type operator struct {
	Options
	client.Client
	statuses  statusWriter
	events    events.EventRecorder
	directory *cluster.Directory
	// uncached reads from the API server itself.
	uncached client.Reader
	verifier *verifier.Verifier
	logs     *statelog.Logs
	// lifetime bounds background work.
	lifetime context.Context

	// shown has each dataset's status as this process last worked it out.
	shown sync.Map

	providers, contracts, penalties waker
}

// Setup adds the controllers to a manager whose cache uses Trim. Their background work ends with ctx.
func Setup(ctx context.Context, mgr ctrl.Manager, options Options) error {
	statuses, err := newStatusWriter(mgr)
	if err != nil {
		return err
	}
	o := &operator{Options: options, Client: mgr.GetClient(), statuses: statuses, events: mgr.GetEventRecorder("spotcheck"), lifetime: ctx}
	o.uncached = mgr.GetAPIReader()
	o.directory = cluster.NewDirectory(mgr.GetClient(), o.uncached, o.Guard.Dial)
	o.directory.DataRoot = o.DataRoot
	datasets := &datasetReconciler{operator: o}
	o.logs = statelog.New(o.Store, o.Place)
	watcher := &stateWatcher{operator: o, datasets: datasets}
	o.logs.OnChange = watcher.changed
	o.verifier = o.directory.NewVerifier(ctx, verifier.Config{
		Store: o.Store, Logs: o.logs, MaxResultBytes: o.MaxResultBytes, QueriesPerProvider: o.QueriesPerProvider,
		CacheBytes: o.AuditCacheBytes, AuditsPerNamespace: o.AuditsPerNamespace, ResultBytesPerNamespace: o.ResultBytesPerNamespace,
		Settled: o.settled, Log: ctrl.Log.WithName("verifier"),
	})
	penalties := &penaltyReconciler{operator: o}
	return errors.Join(
		addIndexes(ctx, mgr.GetFieldIndexer()),
		(&providerReconciler{operator: o}).setup(mgr),
		datasets.setup(mgr),
		(&contractReconciler{operator: o}).setup(mgr),
		(&storeWatch{operator: o}).setup(mgr),
		(&queryReconciler{operator: o, issuer: penalties}).setup(mgr),
		penalties.setup(mgr),
		(&waiverReconciler{operator: o}).setup(mgr),
		(&requestReconciler{operator: o}).setup(mgr),
		(&gatewayHost{operator: o, issuer: penalties}).setup(mgr),
		mgr.Add(&janitor{operator: o}),
		mgr.Add(watcher),
	)
}

// ledgerDelay gathers many receipts into one write of a contract's status.
const ledgerDelay = time.Second

func (o *operator) settled(c record.Case) {
	metrics.Observe(c)
	contract := types.NamespacedName(c.Commit.Query.Contract)
	o.contracts.wake(contract, ledgerDelay)
	if len(c.Receipt.Fines()) > 0 {
		o.penalties.wake(contract, 0)
	}
}

// mine reports whether an object is in this replica's shard. A missing object counts as one with no labels.
func (o *operator) mine(object client.Object) bool {
	return o.Shard.Matches(labels.Set(object.GetLabels()))
}

// find reads an object from the cache, and reports whether it exists.
func (o *operator) find(ctx context.Context, key types.NamespacedName, into client.Object) (bool, error) {
	err := o.Get(ctx, key, into)
	return err == nil, client.IgnoreNotFound(err)
}

// link returns the URL of a path on the results server, or "" if that server is off.
func (o *operator) link(path string) string {
	if o.ResultsURL == "" {
		return ""
	}
	return o.ResultsURL + path
}

func (o *operator) watches(namespace string) bool {
	return len(o.Namespaces) == 0 || slices.Contains(o.Namespaces, namespace)
}
