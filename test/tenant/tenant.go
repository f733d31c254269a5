// Package tenant lets Ginkgo specs act as a team does in its namespace: apply objects, run queries, and wait for results.
package tenant

import (
	"bytes"
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/types"
	kstatus "sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/synthetic"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
)

// These are the kinds that Tenant's methods take.
const (
	Provider = "QueryProvider"
	Dataset  = "OutsourcedDataset"
	Contract = "VerificationContract"
	Query    = "OutsourcedQuery"
	Penalty  = "Penalty"
)

func init() {
	// Only a test that fails waits this long, so the timeout allows for a busy machine.
	SetDefaultEventuallyTimeout(5 * time.Minute)
	SetDefaultEventuallyPollingInterval(100 * time.Millisecond)
	SetDefaultConsistentlyPollingInterval(100 * time.Millisecond)
}

var ctx = context.Background()

// Tenant is a fresh namespace.
type Tenant struct {
	*cluster.Cluster
	Namespace string
	// VerdictPolling is how often Verdict reads a query. A shorter interval costs the API server more.
	VerdictPolling time.Duration
	// CacheLag is how long a new query is held back after another kind of object was written, or a dataset was read.
	// The manager watches each kind separately, so on a busy machine it can see the query before the change that came first.
	CacheLag time.Duration

	lastChange time.Time
	queries    int
}

// New makes a namespace and its folder of source files.
func New(c *cluster.Cluster) *Tenant {
	ginkgo.GinkgoHelper()
	return Named(c, "")
}

// Named is New with a given name for the namespace.
func Named(c *cluster.Cluster, name string) *Tenant {
	ginkgo.GinkgoHelper()
	namespace := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: name, GenerateName: "team-"}}
	Expect(c.Create(ctx, namespace)).To(Succeed())
	t := &Tenant{Cluster: c, Namespace: namespace.Name, VerdictPolling: 40 * time.Millisecond, CacheLag: 500 * time.Millisecond}
	Expect(os.MkdirAll(t.Path(""), 0o700)).To(Succeed())
	return t
}

// Path is where a source file goes.
func (t *Tenant) Path(name string) string { return filepath.Join(t.DataRoot, t.Namespace, name) }

// File writes a source file atomically.
func (t *Tenant) File(name string, content []byte) {
	ginkgo.GinkgoHelper()
	Expect(os.WriteFile(t.Path(".new"), content, 0o600)).To(Succeed())
	Expect(os.Rename(t.Path(".new"), t.Path(name))).To(Succeed())
}

// Synthetic returns a made-up CSV file with the census's columns.
func Synthetic(rows int, seed uint64) []byte {
	var csv bytes.Buffer
	Expect(synthetic.Census(&csv, rows, seed)).To(Succeed())
	return csv.Bytes()
}

func (t *Tenant) key(name string) types.NamespacedName {
	return types.NamespacedName{Namespace: t.Namespace, Name: name}
}

func (t *Tenant) object(kind, name string) *unstructured.Unstructured {
	u := &unstructured.Unstructured{}
	u.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(kind))
	if kind == "Secret" {
		u.SetAPIVersion("v1")
	}
	u.SetNamespace(t.Namespace)
	u.SetName(name)
	return u
}

// noteChange records that an object of the kind may just have changed. See CacheLag.
func (t *Tenant) noteChange(kind string) {
	if kind != Query {
		t.lastChange = time.Now()
	}
}

// TryApply applies an object whose spec is given as the inside of a YAML flow mapping.
func (t *Tenant) TryApply(kind, name, spec string, labels ...string) error {
	ginkgo.GinkgoHelper()
	u, fields := t.object(kind, name), map[string]any{}
	Expect(yaml.Unmarshal([]byte("{"+spec+"}"), &fields)).To(Succeed())
	u.Object["spec"] = fields
	if len(labels) == 2 {
		u.SetLabels(map[string]string{labels[0]: labels[1]})
	}
	if kind == Query {
		time.Sleep(t.CacheLag - time.Since(t.lastChange))
	}
	defer t.noteChange(kind)
	return t.WithWatch.Apply(ctx, client.ApplyConfigurationFromUnstructured(u), client.FieldOwner("test"), client.ForceOwnership)
}

// Apply is TryApply where failure ends the test.
func (t *Tenant) Apply(kind, name, spec string, labels ...string) {
	ginkgo.GinkgoHelper()
	Expect(t.TryApply(kind, name, spec, labels...)).To(Succeed())
}

// Change merges YAML into an object.
func (t *Tenant) Change(kind, name, patch string) error {
	ginkgo.GinkgoHelper()
	encoded, err := yaml.YAMLToJSON([]byte("{" + patch + "}"))
	Expect(err).NotTo(HaveOccurred())
	defer t.noteChange(kind)
	return t.Patch(ctx, t.object(kind, name), client.RawPatch(types.MergePatchType, encoded))
}

// Remove deletes an object.
func (t *Tenant) Remove(kind, name string) {
	ginkgo.GinkgoHelper()
	Expect(t.Delete(ctx, t.object(kind, name))).To(Succeed())
	t.noteChange(kind)
}

// RemoveAll deletes every object of the given kinds.
func (t *Tenant) RemoveAll(kinds ...string) {
	ginkgo.GinkgoHelper()
	for _, kind := range kinds {
		Expect(t.DeleteAllOf(ctx, t.object(kind, ""), client.InNamespace(t.Namespace))).To(Succeed())
	}
}

// Secret makes or replaces a Secret, which is marked for any address.
func (t *Tenant) Secret(name string, data map[string]string) {
	ginkgo.GinkgoHelper()
	secret := &corev1.Secret{ObjectMeta: metav1.ObjectMeta{Namespace: t.Namespace, Name: name}, StringData: data}
	secret.Annotations = map[string]string{v1alpha1.SendToAnnotation: "*"}
	if err := t.Create(ctx, secret.DeepCopy()); err != nil {
		Expect(t.Update(ctx, secret)).To(Succeed())
	}
	t.noteChange("Secret")
}

// SecretData reads a Secret's entry.
func (t *Tenant) SecretData(name, entry string) []byte {
	ginkgo.GinkgoHelper()
	secret := &corev1.Secret{}
	Expect(t.Get(ctx, t.key(name), secret)).To(Succeed())
	return secret.Data[entry]
}

// Login writes the Secret of a provider.
func (t *Tenant) Login(name string, c provider.Config) {
	ginkgo.GinkgoHelper()
	t.Secret(name, map[string]string{"username": c.Username, "password": c.Password, "token": c.Token, "ca.crt": c.CA})
}

// AddProvider applies a provider and its Secret.
func (t *Tenant) AddProvider(name string, c provider.Config) {
	ginkgo.GinkgoHelper()
	spec := fmt.Sprintf("engine: %s, address: %q, tls: %s, secretRef: {name: %q}", c.Engine, c.Address, c.TLS, name)
	if c.Database != "" {
		spec += ", database: " + c.Database
	}
	t.Apply(Provider, name, spec)
	t.Login(name, c)
}

// Refs returns the field providerRefs, as YAML.
func Refs(providers ...string) string {
	return "providerRefs: [{name: '" + strings.Join(providers, "'}, {name: '") + "'}]"
}

// Census is the spec of a dataset of census.csv.
func Census(providers ...string) string {
	return "tables: [{name: census, source: {path: census.csv}}], " + Refs(providers...)
}

// Publish applies the dataset "data" and waits for it.
func (t *Tenant) Publish(spec string) *v1alpha1.OutsourcedDataset {
	ginkgo.GinkgoHelper()
	t.Apply(Dataset, "data", spec)
	t.Await(Dataset, "data", "Published")
	return t.Dataset()
}

// PublishCensus publishes a synthetic table, and returns its name at the providers.
func (t *Tenant) PublishCensus(rows int, providers ...string) string {
	ginkgo.GinkgoHelper()
	t.File("census.csv", Synthetic(rows, 1))
	return t.Publish(Census(providers...) + ", sampleCapacity: 10000").Status.Tables[0].RemoteName
}

// Sign applies a contract on "data", with a price of 1, a fine of 500 and an audit cost of 20.
func (t *Tenant) Sign(name, terms string, providers ...string) {
	ginkgo.GinkgoHelper()
	t.Apply(Contract, name, "datasetRef: {name: data}, price: 1, fine: 500, auditCost: 20, "+Refs(providers...)+", "+terms)
}

// Submit creates a query with any more fields given, and returns its name.
func (t *Tenant) Submit(contract, sql string, more ...string) string {
	ginkgo.GinkgoHelper()
	t.queries++
	name := fmt.Sprint("q", t.queries)
	t.Apply(Query, name, fmt.Sprintf("contractRef: {name: %s}, sql: %q, %s", contract, sql, strings.Join(more, ", ")))
	return name
}

// Verdict waits for a query to complete, checks what must hold for every completed query, and returns its status.
func (t *Tenant) Verdict(name string) v1alpha1.OutsourcedQueryStatus {
	ginkgo.GinkgoHelper()
	q := &v1alpha1.OutsourcedQuery{}
	Eventually(func(g Gomega) {
		g.Expect(t.Get(ctx, t.key(name), q)).To(Succeed())
		g.Expect(meta.IsStatusConditionTrue(q.Status.Conditions, v1alpha1.ConditionComplete)).To(BeTrue(), "%+v", q.Status.Conditions)
	}).WithPolling(t.VerdictPolling).Should(Succeed())
	want := kstatus.FailedStatus
	switch q.Status.Verdict {
	case v1alpha1.VerdictUnchecked, v1alpha1.VerdictPlausible, v1alpha1.VerdictCorroborated, v1alpha1.VerdictVerified:
		want = kstatus.CurrentStatus
		Expect(q.Status.Result).NotTo(BeNil())
		Expect(q.Status.Penalties).To(BeEmpty())
	}
	Expect(t.KStatus(Query, name)).To(Equal(want))
	return q.Status
}

// Run submits a query and waits for its verdict.
func (t *Tenant) Run(contract, sql string, more ...string) v1alpha1.OutsourcedQueryStatus {
	ginkgo.GinkgoHelper()
	return t.Verdict(t.Submit(contract, sql, more...))
}

// RunMany submits n queries at once, taking the given statements in turn, and waits for their verdicts.
func (t *Tenant) RunMany(n int, contract string, sql ...string) []v1alpha1.OutsourcedQueryStatus {
	ginkgo.GinkgoHelper()
	names, all := make([]string, n), make([]v1alpha1.OutsourcedQueryStatus, n)
	for i := range names {
		names[i] = t.Submit(contract, sql[i%len(sql)])
	}
	for i, name := range names {
		all[i] = t.Verdict(name)
	}
	return all
}

// KStatus returns an object's status as kstatus computes it, which is what Flux sees.
func (t *Tenant) KStatus(kind, name string) kstatus.Status {
	ginkgo.GinkgoHelper()
	u := t.object(kind, name)
	Expect(t.Get(ctx, t.key(name), u)).To(Succeed())
	result, err := kstatus.Compute(u)
	Expect(err).NotTo(HaveOccurred())
	return result.Status
}

// Condition returns a condition of an object's current generation, or a blank one.
func (t *Tenant) Condition(kind, name, condition string) metav1.Condition {
	u := t.object(kind, name)
	var decoded struct {
		Status v1alpha1.Observed `json:"status"`
	}
	if t.Get(ctx, t.key(name), u) != nil || runtime.DefaultUnstructuredConverter.FromUnstructured(u.Object, &decoded) != nil {
		return metav1.Condition{}
	}
	if c := meta.FindStatusCondition(decoded.Status.Conditions, condition); c != nil && c.ObservedGeneration == u.GetGeneration() {
		return *c
	}
	return metav1.Condition{}
}

// Await waits until an object's Ready condition has a reason, and returns its message.
func (t *Tenant) Await(kind, name, reason string) (message string) {
	ginkgo.GinkgoHelper()
	Eventually(func() metav1.Condition {
		c := t.Condition(kind, name, v1alpha1.ConditionReady)
		message = c.Message
		return c
	}).Should(Satisfy(func(c metav1.Condition) bool { return c.Reason == reason }), "waiting for %s", reason)
	if kind == Dataset {
		t.noteChange(kind)
	}
	return message
}

// Dataset reads the dataset "data".
func (t *Tenant) Dataset() *v1alpha1.OutsourcedDataset {
	ginkgo.GinkgoHelper()
	return t.DatasetNamed("data")
}

// DatasetNamed reads a dataset.
func (t *Tenant) DatasetNamed(name string) *v1alpha1.OutsourcedDataset {
	ginkgo.GinkgoHelper()
	ds := &v1alpha1.OutsourcedDataset{}
	Expect(t.Get(ctx, t.key(name), ds)).To(Succeed())
	t.noteChange(Dataset)
	return ds
}

// ContractStatus reads a contract's status.
func (t *Tenant) ContractStatus(name string) v1alpha1.VerificationContractStatus {
	ginkgo.GinkgoHelper()
	c := &v1alpha1.VerificationContract{}
	Expect(t.Get(ctx, t.key(name), c)).To(Succeed())
	return c.Status
}

// Ledger returns a function, for Eventually, that reads a contract's accounts by provider.
func (t *Tenant) Ledger(contract string) func() map[string]v1alpha1.Account {
	return func() map[string]v1alpha1.Account {
		accounts := map[string]v1alpha1.Account{}
		for _, a := range t.ContractStatus(contract).Ledger {
			accounts[a.Provider] = a
		}
		return accounts
	}
}

// Penalties lists the namespace's Penalties.
func (t *Tenant) Penalties() []v1alpha1.Penalty {
	ginkgo.GinkgoHelper()
	var list v1alpha1.PenaltyList
	Expect(t.List(ctx, &list, client.InNamespace(t.Namespace))).To(Succeed())
	return list.Items
}

// Fines formats a query's penalties as "provider reason amount".
func Fines(s v1alpha1.OutsourcedQueryStatus) (fines []string) {
	for _, p := range s.Penalties {
		fines = append(fines, fmt.Sprint(p.Provider, " ", p.Reason, " ", p.Amount))
	}
	return fines
}

// Rows returns the rows of a query's result.
func Rows(s v1alpha1.OutsourcedQueryStatus) []value.Row {
	ginkgo.GinkgoHelper()
	Expect(s.Result).NotTo(BeNil(), "%+v", s.Conditions)
	rows := make([]value.Row, len(s.Result.Rows))
	for i, cells := range s.Result.Rows {
		for _, cell := range cells {
			rows[i] = append(rows[i], value.Value(cell))
		}
	}
	return rows
}

// Why returns the Ready condition of a query, as "reason: message".
func Why(s v1alpha1.OutsourcedQueryStatus) string {
	c := meta.FindStatusCondition(s.Conditions, v1alpha1.ConditionReady)
	return c.Reason + ": " + c.Message
}

// Browser takes the certificate that a manager makes for itself.
var Browser = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}

// Fetch sends a GET request, and returns the reply's status and body.
func Fetch(url string) (status int, body []byte) {
	ginkgo.GinkgoHelper()
	response, err := Browser.Get(url)
	Expect(err).NotTo(HaveOccurred())
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	Expect(err).NotTo(HaveOccurred())
	return response.StatusCode, body
}
