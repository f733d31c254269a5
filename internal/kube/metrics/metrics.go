// Package metrics holds Spotcheck's Prometheus metrics. None is labelled by query.
//
// It may import the API and storage/record.
package metrics

import (
	"strconv"
	"sync"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"k8s.io/apimachinery/pkg/api/meta"
	ctrlmetrics "sigs.k8s.io/controller-runtime/pkg/metrics"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

var factory = promauto.With(ctrlmetrics.Registry)

func byContract(more ...string) []string { return append([]string{"namespace", "contract"}, more...) }

func counter(name, help string, labels []string) *prometheus.CounterVec {
	return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
}

func gauge(name, help string, labels []string) *prometheus.GaugeVec {
	return factory.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, labels)
}

func histogram(name, help string, labels []string) *prometheus.HistogramVec {
	return factory.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(0.005, 3, 13)},
		labels)
}

var (
	verdicts = counter("spotcheck_verdicts_total", "Queries, by how they ended.", byContract("verdict"))
	checks   = counter("spotcheck_checks_total", "Checks, by method and by whether the answer passed.", byContract("method", "passed"))
	audits   = counter("spotcheck_audits_total", "Audits, by how far they went.", byContract("method"))
	coins    = counter("spotcheck_coins_total", "Coins drawn, by whether they called for a check. The share that did is the observed alpha.",
		byContract("check"))

	querySeconds = histogram("spotcheck_query_duration_seconds", "Time from a query's last dispatch to its verdict in status.",
		byContract("checked"))
	checkSeconds = histogram("spotcheck_check_duration_seconds", "Time from a commit to its receipt, for checked queries.",
		byContract("audited"))

	alpha       = gauge("spotcheck_contract_alpha", "The declared alpha.", byContract())
	deterrent   = gauge("spotcheck_contract_deterrent", "1 if the Deterrent condition is True, unless it only watches.", byContract())
	penalties   = gauge("spotcheck_ledger_penalties", "Penalties in the ledger.", byContract("provider", "currency"))
	earned      = gauge("spotcheck_ledger_earned", "Prices in the ledger.", byContract("provider", "currency"))
	fined       = gauge("spotcheck_ledger_fined", "Fines in the ledger.", byContract("provider", "currency"))
	outstanding = gauge("spotcheck_ledger_outstanding", "Fines that are open.", byContract("provider", "currency"))
	disputed    = gauge("spotcheck_ledger_disputed", "Fines that are disputed.", byContract("provider", "currency"))
	atStake     = gauge("spotcheck_ledger_at_stake", "Fines that pending audits could bring.", byContract("provider", "currency"))
	payable     = gauge("spotcheck_ledger_payable", "Earned, less outstanding, disputed and at stake.", byContract("provider", "currency"))
	failed      = gauge("spotcheck_ledger_failed", "Queries that the provider failed to answer.", byContract("provider", "currency"))
	withheld    = gauge("spotcheck_ledger_withheld", "Answers whose signed rows the provider did not show.",
		byContract("provider", "currency"))

	dropped = gauge("spotcheck_ledger_dropped_records", "Unchecked gateway queries whose records were dropped early.", byContract())

	providerReady = gauge("spotcheck_provider_ready", "1 if the provider can take queries.", []string{"namespace", "provider"})
	pendingAudits = gauge("spotcheck_provider_pending_audits", "Audits for which the provider is contained.",
		[]string{"namespace", "provider"})

	datasetReady = gauge("spotcheck_dataset_ready", "1 if the dataset is Ready.", []string{"namespace", "dataset"})
	stale        = gauge("spotcheck_dataset_stale", "1 if a table cannot be kept equal to its source, or is older than maxLag.",
		[]string{"namespace", "dataset"})
	dataAge     = newPartsGauge("spotcheck_dataset_data_age_seconds", "Time since the table was last known to equal its source.", "table")
	retainedLog = newPartsGauge("spotcheck_dataset_replication_slot_retained_bytes", "Log that a source keeps for the dataset.", "provider")
	snapshot    = gauge("spotcheck_dataset_snapshot", "The snapshot that is served.", []string{"namespace", "dataset"})
	lag         = gauge("spotcheck_dataset_provider_lag_snapshots", "Snapshots that the provider lacks.",
		[]string{"namespace", "dataset", "provider"})
	behindSince = gauge("spotcheck_dataset_provider_behind_since_seconds", "The Unix time of the first snapshot that it lacks, or 0.",
		[]string{"namespace", "dataset", "provider"})
)

// These have no labels, since strangers choose the names that they try.
var (
	FailedLogins = counter("spotcheck_gateway_failed_logins_total", "Logins that the gateway refused.", nil).WithLabelValues()
	Panics       = counter("spotcheck_panics_total", "Panics that were caught in background work.", nil).WithLabelValues()
)

// Observe counts a receipt.
func Observe(c record.Case) {
	namespace, name := c.Commit.Query.Contract.Namespace, c.Commit.Query.Contract.Name
	verdicts.WithLabelValues(namespace, name, string(c.Receipt.Verdict)).Inc()
	if c.Commit.Answer != nil {
		coins.WithLabelValues(namespace, name, strconv.FormatBool(c.Commit.Coins.Check)).Inc()
	}
	if check := c.Receipt.Check; check != nil {
		checks.WithLabelValues(namespace, name, string(check.Method), strconv.FormatBool(check.Passed)).Inc()
		checkSeconds.WithLabelValues(namespace, name, strconv.FormatBool(c.Receipt.Audit != nil)).Observe(c.Receipt.At.Sub(c.Commit.At).Seconds())
	}
	if c.Receipt.Audit != nil {
		audits.WithLabelValues(namespace, name, string(c.Receipt.Audit.Method)).Inc()
	}
}

// ObserveDuration records how long a query took.
func ObserveDuration(c record.Case, took time.Duration) {
	querySeconds.WithLabelValues(c.Commit.Query.Contract.Namespace, c.Commit.Query.Contract.Name, strconv.FormatBool(c.Commit.CheckDue())).
		Observe(took.Seconds())
}

func set(g *prometheus.GaugeVec, decimal string, labels ...string) {
	if x, err := strconv.ParseFloat(decimal, 64); err == nil {
		g.WithLabelValues(labels...).Set(x)
	}
}

func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// SetContract mirrors a contract's status.
func SetContract(c *v1alpha1.VerificationContract) {
	if c.Status.Deterrence != nil {
		set(alpha, c.Status.Deterrence.Alpha, c.Namespace, c.Name)
	}
	if deters := meta.FindStatusCondition(c.Status.Conditions, v1alpha1.ConditionDeterrent); deters != nil &&
		deters.Reason == string(reasons.OnlyWatches) {
		deterrent.DeleteLabelValues(c.Namespace, c.Name) // it is not meant to deter, so no alert should say that it does not
	} else {
		deterrent.WithLabelValues(c.Namespace, c.Name).Set(oneIf(deters != nil && deters.Status == metav1.ConditionTrue))
	}
	// A counter that first appears at 1 shows no increase, so the rare ones start at 0.
	for _, verdict := range []record.Verdict{record.Cheated, record.Disputed, record.Inconclusive, record.Failed} {
		verdicts.WithLabelValues(c.Namespace, c.Name, string(verdict))
	}
	coins.WithLabelValues(c.Namespace, c.Name, "true")
	if c.Status.Books != nil {
		dropped.WithLabelValues(c.Namespace, c.Name).Set(float64(c.Status.Books.Dropped))
	}
	for _, a := range c.Status.Ledger {
		labels := []string{c.Namespace, c.Name, a.Provider, a.Currency}
		penalties.WithLabelValues(labels...).Set(float64(a.Penalties))
		set(earned, a.Earned, labels...)
		set(fined, a.Fined, labels...)
		set(outstanding, a.Outstanding, labels...)
		set(disputed, a.Disputed, labels...)
		set(atStake, a.AtStake, labels...)
		set(payable, a.Payable, labels...)
		failed.WithLabelValues(labels...).Set(float64(a.Failed))
		withheld.WithLabelValues(labels...).Set(float64(a.Withheld))
	}
}

// ForgetContract drops the series of a contract that is gone.
func ForgetContract(namespace, name string) {
	for _, vec := range []interface{ DeletePartialMatch(prometheus.Labels) int }{
		verdicts, checks, audits, coins, querySeconds, checkSeconds, alpha, deterrent,
		penalties, earned, fined, outstanding, disputed, atStake, payable, failed, withheld, dropped,
	} {
		vec.DeletePartialMatch(prometheus.Labels{"namespace": namespace, "contract": name})
	}
}

// SetProvider mirrors a provider's status.
func SetProvider(namespace, name string, ready bool, pending int) {
	providerReady.WithLabelValues(namespace, name).Set(oneIf(ready))
	pendingAudits.WithLabelValues(namespace, name).Set(float64(pending))
}

// ForgetProvider drops the series of a provider that is gone.
func ForgetProvider(namespace, name string) {
	providerReady.DeleteLabelValues(namespace, name)
	pendingAudits.DeleteLabelValues(namespace, name)
}

// SetDataset mirrors a dataset's status.
func SetDataset(ds *v1alpha1.OutsourcedDataset) {
	snapshot.WithLabelValues(ds.Namespace, ds.Name).Set(float64(ds.Status.Snapshot))
	datasetReady.WithLabelValues(ds.Namespace, ds.Name).Set(oneIf(ds.Status.Ready().Status == metav1.ConditionTrue))
	isStale, ages := false, map[string]float64{}
	for _, t := range ds.Status.Tables {
		if isStale = isStale || t.Source.Problem != ""; t.Source.AsOf != nil {
			age, limit := time.Since(t.Source.AsOf.Time), ds.Spec.MaxLagOf(t.Source)
			isStale, ages[t.Name] = isStale || limit > 0 && age > limit, age.Seconds()
		}
	}
	stale.WithLabelValues(ds.Namespace, ds.Name).Set(oneIf(isStale))
	dataAge.replace(ds.Namespace, ds.Name, ages)
	for _, held := range ds.Status.Providers {
		since := 0.0
		if held.BehindSince != nil {
			since = float64(held.BehindSince.Unix())
		}
		lag.WithLabelValues(ds.Namespace, ds.Name, held.Name).Set(float64(held.Lag))
		behindSince.WithLabelValues(ds.Namespace, ds.Name, held.Name).Set(since)
	}
}

// SetRetainedLog records how much of their logs a dataset's source databases keep for it.
func SetRetainedLog(ds *v1alpha1.OutsourcedDataset, bytes map[string]int64) {
	values := map[string]float64{}
	for provider, n := range bytes {
		values[provider] = float64(n)
	}
	retainedLog.replace(ds.Namespace, ds.Name, values)
}

// partsGauge has a series for each of some parts of a dataset, which may come and go.
type partsGauge struct {
	*prometheus.GaugeVec
	mu    sync.Mutex
	parts map[[2]string][]string
}

func newPartsGauge(name, help, part string) *partsGauge {
	return &partsGauge{GaugeVec: gauge(name, help, []string{"namespace", "dataset", part}), parts: map[[2]string][]string{}}
}

// replace sets all of a dataset's series.
func (g *partsGauge) replace(namespace, dataset string, values map[string]float64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	key := [2]string{namespace, dataset}
	for _, part := range g.parts[key] {
		if _, stays := values[part]; !stays {
			g.DeleteLabelValues(namespace, dataset, part)
		}
	}
	delete(g.parts, key)
	for part, x := range values {
		g.WithLabelValues(namespace, dataset, part).Set(x)
		g.parts[key] = append(g.parts[key], part)
	}
}

// ForgetCopy drops the series of a provider that a dataset no longer has.
func ForgetCopy(namespace, dataset, provider string) {
	lag.DeleteLabelValues(namespace, dataset, provider)
	behindSince.DeleteLabelValues(namespace, dataset, provider)
}

// ForgetDataset drops the series of a dataset that is gone.
func ForgetDataset(namespace, name string) {
	dataAge.replace(namespace, name, nil)
	retainedLog.replace(namespace, name, nil)
	for _, vec := range []*prometheus.GaugeVec{datasetReady, stale, snapshot, lag, behindSince} {
		vec.DeletePartialMatch(prometheus.Labels{"namespace": namespace, "dataset": name})
	}
}
