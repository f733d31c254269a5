package main

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	goflag "flag"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strings"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/discovery"
	"k8s.io/client-go/rest"

	"github.com/spotcheck-dev/spotcheck/internal/kube/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/internal/worker"

	"github.com/spf13/cobra"
	_ "gocloud.dev/blob/azureblob" // registers azblob:// for --store
	_ "gocloud.dev/blob/gcsblob"   // registers gs:// for --store
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/klog/v2"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client/config"
	"sigs.k8s.io/controller-runtime/pkg/healthz"
	"sigs.k8s.io/controller-runtime/pkg/log/zap"
	"sigs.k8s.io/controller-runtime/pkg/metrics/filters"
	metricsserver "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/controllers"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// off is the address that turns a listener off.
const off = "0"

type managerFlags struct {
	controllers.Options
	store, shard                                 string
	metricsAddress, probeAddress, resultsAddress string
	pprofAddress, metricsCertDir, leaseNamespace string
	resultsCertDir                               string
	scratchSize, scratchQuota, resultsQuota      resource.QuantityValue
	maxUpload, uploadsQuota                      resource.QuantityValue
	metricsSecure, leaderElect                   bool
	allowed                                      []string
	gateway                                      gatewayFlags
	auditCache                                   resource.QuantityValue
	maxResult, engineMemory                      resource.QuantityValue
	log                                          zap.Options
}

func size(bytes int64) resource.QuantityValue {
	return resource.QuantityValue{Quantity: *resource.NewQuantity(bytes, resource.BinarySI)}
}

func managerCommand() *cobra.Command {
	f := &managerFlags{
		maxResult: size(results.DefaultMaxBytes), engineMemory: size(worker.DefaultLargeMemory), auditCache: size(2 << 30),
		// These fit the manifests' volumes: 20Gi for the temporary folder, and 10Gi for the store, which has the gateway's records too.
		scratchSize: size(20 << 30), scratchQuota: size(8 << 30), resultsQuota: size(3 << 30),
		uploadsQuota: size(2 << 30), maxUpload: size(1 << 30),
	}
	cmd := &cobra.Command{
		Use: "manager --store URL", Short: "Run the controllers", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.store, "store", "", "where the records are kept: file:///folder, or s3://, gs:// or azblob://bucket/prefix")
	flags.StringVar(&f.DataRoot, "data-root", "", "the folder that holds each namespace's source files, in a folder of its name")
	flags.StringVar(&f.metricsAddress, "metrics-bind-address", off, `where to serve metrics; "0" is off`)
	flags.BoolVar(&f.metricsSecure, "metrics-secure", true, "serve metrics over TLS, only to those whom the cluster lets get /metrics")
	flags.StringVar(&f.metricsCertDir, "metrics-cert-dir", "",
		"a folder with tls.crt and tls.key for metrics; without it a certificate is made up")
	flags.StringVar(&f.probeAddress, "health-probe-bind-address", ":8081", `where to serve /healthz and /readyz; "0" is off`)
	flags.StringVar(&f.pprofAddress, "pprof-bind-address", off, `where to serve Go's profiles, to anyone who can reach it; "0" is off`)
	flags.StringVar(&f.resultsAddress, "results-bind-address", ":8082", `where to serve results and evidence, and take uploads; "0" is off`)
	flags.StringVar(&f.resultsCertDir, "results-cert-dir", "",
		"a folder with tls.crt and tls.key for the results server; without it a certificate is made up")
	flags.StringVar(&f.ResultsURL, "results-url", "", "how users reach that address, for links (default: the address itself)")
	flags.BoolVar(&f.leaderElect, "leader-elect", false, "let only one replica of each shard run the controllers")
	flags.StringVar(&f.leaseNamespace, "leader-election-namespace", "",
		"where to keep the lease (default: the pod's namespace, or else default)")
	flags.StringSliceVar(&f.Namespaces, "namespace", nil, "watch only these namespaces")
	flags.StringVar(&f.shard, "watch-label-selector", "", "run only the contracts, datasets and providers with these labels")
	flags.StringSliceVar(&f.allowed, "allow-address", nil,
		"reach providers and buckets only in these CIDR ranges (default: all but loopback, link-local ones and the API server)")
	flags.Var(&f.maxResult, "max-result-size", "the largest answer that is taken")
	flags.Var(&f.engineMemory, "audit-memory",
		"the memory of each of the two large workers, which do the audits that need more than a small one has; at least 128Mi")
	flags.Var(&f.auditCache, "audit-cache-size", "how much of the columns that audits have authenticated is kept for later ones; 0 is none")
	flags.Var(&f.maxUpload, "max-upload-size", "the largest file that kubectl spotcheck publish may send; it is kept in the store")
	flags.Bool("require-marked-secrets", true, "")
	cobra.CheckErr(flags.MarkDeprecated("require-marked-secrets", "a Secret is now always sent only where it is marked to go"))
	flags.IntVar(&f.AuditsPerNamespace, "namespace-audits", 4, "how many of one namespace's audits read rows at once; 0 is no limit")
	flags.Var(&f.scratchSize, "scratch-size", "how much the temporary folder may hold, for all namespaces together; 0 is no limit")
	flags.Var(&f.uploadsQuota, "namespace-uploads-size", "how much of the store one namespace's uploaded files may take; 0 is no limit")
	flags.Var(&f.scratchQuota, "namespace-scratch-size", "how much of the temporary folder one namespace may take; 0 is no limit")
	flags.Var(&f.resultsQuota, "namespace-results-size", "how much of the store one namespace's large answers may take; 0 is no limit")
	f.gateway.bind(flags, &f.Gateway)
	flags.IntVar(&f.QueriesPerProvider, "queries-per-provider", verifier.DefaultQueriesPerProvider,
		"how many queries one provider is given at once, up to 10")
	flags.DurationVar(&f.Retention, "retention", 7*24*time.Hour,
		"how long the records and results of a deleted query, and the tables of a deleted dataset, are kept")
	flags.DurationVar(&f.Housekeeping, "housekeeping-interval", 30*time.Second,
		"how often the ledger is compacted and old versions are dropped")
	standard := goflag.NewFlagSet("", goflag.ContinueOnError)
	config.RegisterFlags(standard)
	f.log.BindFlags(standard)
	flags.AddGoFlagSet(standard)
	cobra.CheckErr(cmd.MarkFlagRequired("store"))
	return cmd
}

// parse reads the flags that need more than their type's own parsing.
func (f *managerFlags) parse() (err error) {
	// Audits and probes need some of a provider's connections too.
	const mostQueries = 10
	f.Uploads = controllers.UploadLimits{File: f.maxUpload.Value(), Namespace: f.uploadsQuota.Value()}
	f.ResultBytesPerNamespace = f.resultsQuota.Value()
	switch f.MaxResultBytes, f.AuditCacheBytes = f.maxResult.Value(), f.auditCache.Value(); {
	case f.QueriesPerProvider < 1 || f.QueriesPerProvider > mostQueries:
		return fmt.Errorf("--queries-per-provider must be from 1 to %d", mostQueries)
	case f.MaxResultBytes < 1 || f.engineMemory.Value() < 1 || f.AuditCacheBytes < 0 || f.Retention < 0 || f.Housekeeping <= 0:
		return errors.New("sizes and intervals must be positive")
	case min(f.Uploads.File, f.Uploads.Namespace, f.scratchSize.Value(), f.scratchQuota.Value(), f.ResultBytesPerNamespace) < 0,
		f.AuditsPerNamespace < 0:
		return errors.New("a quota cannot be negative")
	}
	for _, cidr := range f.allowed {
		prefix, err := netip.ParsePrefix(cidr)
		if err != nil {
			return fmt.Errorf("--allow-address takes ranges such as 10.0.0.0/8: %w", err)
		}
		f.Guard.Allow = append(f.Guard.Allow, prefix)
	}
	if f.Shard, err = labels.Parse(f.shard); err != nil {
		return fmt.Errorf("--watch-label-selector: %w", err)
	}
	return nil
}

func (f *managerFlags) run(ctx context.Context) error {
	if err := f.parse(); err != nil {
		return err
	}
	ctrl.SetLogger(zap.New(zap.UseFlagOptions(&f.log)))
	klog.SetLogger(ctrl.Log)
	mgr, err := f.newManager()
	if err != nil {
		return err
	}
	if f.Store, err = store.Open(ctx, f.store); err != nil {
		return err
	}
	f.Place = f.place()
	if f.Guard.APIServer, err = addressesOf(ctx, mgr.GetConfig()); err != nil {
		return fmt.Errorf("find the API server's addresses: %w", err)
	}
	task.Report = func(p *task.Panic) {
		metrics.Panics.Inc()
		ctrl.Log.Error(p, "Background work panicked", "stack", p.Stack)
	}
	task.Go(func() { paceCollector(ctx) })
	// A worker always has at least the memory of a small one.
	worker.Large.Memory = max(worker.Small, f.engineMemory.Value())
	// A pod is evicted if its folder passes its size, so a twentieth is left for what the file system itself takes.
	scratch.SetQuotas(scratch.Quotas{Namespace: f.scratchQuota.Value(), Total: f.scratchSize.Value() - f.scratchSize.Value()/20})
	removeScratch, err := scratch.OpenFolder()
	if err != nil {
		return fmt.Errorf("make a folder for scratch space: %w", err)
	}
	defer removeScratch()
	if err := errors.Join(f.serveResults(ctx, mgr), f.gateway.listen(ctx, &f.Gateway)); err != nil {
		return err
	}
	err = errors.Join(controllers.Setup(ctx, mgr, f.Options), f.addProbes(mgr))
	if meta.IsNoMatchError(err) {
		return fmt.Errorf("the CRDs are not installed: apply config/crd/bases (%w)", err)
	} else if err != nil {
		return err
	}
	return mgr.Start(ctx)
}

// place names this process by its host and a port that it holds. One that starts in the same place, as a restarted container does,
// then knows that this one is dead. It is empty if there is no such port.
func (f *managerFlags) place() string {
	host, err := os.Hostname()
	if _, port, _ := net.SplitHostPort(f.probeAddress); err != nil || port == "" || port == "0" {
		return ""
	}
	return host + "/" + f.probeAddress
}

// addProbes adds the health checks. The store counts only for readiness, since a restart would not repair it.
func (f *managerFlags) addProbes(mgr ctrl.Manager) error {
	cacheIsSynced := func(r *http.Request) error {
		limited, cancel := context.WithTimeout(r.Context(), time.Second)
		defer cancel()
		if !mgr.GetCache().WaitForCacheSync(limited) {
			return errors.New("the cache is not synced")
		}
		return nil
	}
	storeAnswers := func(r *http.Request) error {
		limited, cancel := context.WithTimeout(r.Context(), 3*time.Second)
		defer cancel()
		_, err := store.Identity(limited, f.Store)
		return err
	}
	return errors.Join(mgr.AddHealthzCheck("ping", healthz.Ping), mgr.AddReadyzCheck("cache", cacheIsSynced),
		mgr.AddReadyzCheck("store", storeAnswers))
}

func (f *managerFlags) newManager() (ctrl.Manager, error) {
	cluster, err := config.GetConfig()
	if err != nil {
		return nil, fmt.Errorf("find the cluster (see --kubeconfig): %w", err)
	}
	scheme := runtime.NewScheme()
	if err := errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)); err != nil {
		return nil, err
	}
	options := ctrl.Options{
		Scheme: scheme, Cache: cache.Options{DefaultTransform: controllers.Trim}, HealthProbeBindAddress: f.probeAddress,
		PprofBindAddress: f.pprofAddress,
		Metrics:          metricsserver.Options{BindAddress: f.metricsAddress, SecureServing: f.metricsSecure, CertDir: f.metricsCertDir},
		LeaderElection:   f.leaderElect, LeaderElectionID: "spotcheck", LeaderElectionNamespace: f.leaseNamespace,
		LeaderElectionReleaseOnCancel: true,
	}
	if f.metricsSecure {
		options.Metrics.FilterProvider = filters.WithAuthenticationAndAuthorization
	}
	if os.Getenv("KUBERNETES_SERVICE_HOST") == "" {
		options.LeaderElectionNamespace = cmp.Or(f.leaseNamespace, "default")
	}
	if scope := f.Shard.String() + strings.Join(f.Namespaces, ","); scope != "" {
		options.LeaderElectionID += fmt.Sprintf("-%.4x", sha256.Sum256([]byte(scope)))
	}
	if len(f.Namespaces) > 0 {
		options.Cache.DefaultNamespaces = map[string]cache.Config{}
		for _, namespace := range f.Namespaces {
			options.Cache.DefaultNamespaces[namespace] = cache.Config{}
		}
	}
	return ctrl.NewManager(cluster, options)
}

// addressesOf returns the addresses of the API server: the one that the manager uses, and those that the server gives for itself.
func addressesOf(ctx context.Context, cluster *rest.Config) ([]netip.AddrPort, error) {
	server, _, err := rest.DefaultServerUrlFor(cluster)
	if err != nil {
		return nil, err
	}
	api, err := discovery.NewDiscoveryClientForConfig(cluster)
	if err != nil {
		return nil, err
	}
	var versions metav1.APIVersions
	if err := api.RESTClient().Get().AbsPath("/api").Do(ctx).Into(&versions); err != nil {
		return nil, err
	}
	names := []string{net.JoinHostPort(server.Hostname(), cmp.Or(server.Port(), "443"))}
	for _, own := range versions.ServerAddressByClientCIDRs {
		names = append(names, own.ServerAddress)
	}
	var all []netip.AddrPort
	for _, name := range names {
		addresses, _ := provider.Resolve(ctx, name) // a name that does not resolve here cannot be dialled from here
		all = append(all, addresses...)
	}
	return all, nil
}
