package plugin

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"k8s.io/cli-runtime/pkg/genericclioptions"
	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

func TestPlan(t *testing.T) {
	const contract = "kind: VerificationContract\nmetadata: {name: c}\nspec: {datasetRef: {name: d}, providerRefs: [{name: a}], price: 1, "
	for _, c := range []struct {
		args, stdin, says string
		code              int
	}{
		{args: "--price 1 --fine 500 --audit-cost 20", says: "# alpha:         0.0192\n# fine:          500\n# sample size:   9502"},
		{args: "--price 2 --overhead 0.05 --mode CrossCheck", says: "# fine:          38\n# expected cost: 2.1 a query"},
		{args: "--price 1 --fine 2", says: "does not deter", code: 2},
		{args: "--price 1 --overhead 0.1", says: "--audit-cost", code: 1},
		{args: "--price NaN --fine 5", says: "price is NaN", code: 1},
		{args: "--price 1", says: "overhead", code: 1},
		{args: "-f ../../../config/samples", says: "cross-check: AssumesIndependentAnswers"},
		{args: "-f -", stdin: "\ufeffkind: Secret\r\n---\r\n" + contract + "fine: 500, alpha: 0.001}", says: "raise alpha to 0.02", code: 2},
		{args: "-f -", stdin: contract + "fine: 500, alpha: 0.05, auditFloor: 0, detectionRate: 0.9}", says: "AssumesDetectionRate", code: 2},
		{args: "-f -", stdin: contract + "fine: 500, alhpa: 0.001}", says: `unknown field "spec.alhpa"`, code: 1},
		{args: "-f -", stdin: contract + "fine: 500, alpha: 1.5}", says: "alpha is 1.5", code: 1},
		{args: "-f -", stdin: "kind: Secret", says: "found no VerificationContract", code: 1},
	} {
		var out bytes.Buffer
		code := Run(t.Context(), strings.Fields("kubectl-spotcheck plan "+c.args),
			genericiooptions.IOStreams{In: strings.NewReader(c.stdin), Out: &out, ErrOut: &out})
		if code != c.code || !strings.Contains(out.String(), c.says) {
			t.Errorf("%s %s: exit code %d:\n%s", c.args, c.stdin, code, &out)
		}
	}
}

// With no kubelet there is no Service to reach, so this looks at the request that the API server would get.
func TestALinkInsideTheClusterGoesThroughTheAPIServer(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = w.Write([]byte(r.RequestURI)) }))
	defer server.Close()
	t.Setenv("KUBECONFIG", t.TempDir()+"/none")
	p, out := &plugin{kube: genericclioptions.NewConfigFlags(false)}, &bytes.Buffer{}
	p.kube.APIServer = &server.URL
	err := p.download(t.Context(), out, &v1alpha1.Result{URL: "http://spotcheck-results.spotcheck-system.svc:8082/results/a/b"})
	if want := "/api/v1/namespaces/spotcheck-system/services/spotcheck-results:8082/proxy/results/a/b?format=csv"; err != nil ||
		out.String() != want {
		t.Errorf("got %s, %v", out, err)
	}
}
