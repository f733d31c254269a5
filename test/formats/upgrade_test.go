package formats

import (
	"os"
	"path/filepath"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// With no kubelet, the manager runs beside the cluster, as the chart's service account. The fixture is what the first
// release's manager left behind when it was stopped, with two audits in flight.
var _ = It("The chart of the first release is upgraded with audits in flight, and uninstalled without losing the books", func() {
	if *pin != "" {
		Skip("a format is being pinned")
	}
	const system = "spotcheck-system"
	kube, chart := cluster.StartEmpty(GinkgoT(), cases.Root()), filepath.Join(cases.Root(), "charts/spotcheck")
	if !kube.StartControllers(GinkgoT()) {
		Skip("this control plane has no kube-controller-manager: see hack/control-plane.sh")
	}
	kubectl := func(args ...string) string {
		return kube.MustKubectl(GinkgoT(), "", append([]string{"-n", system}, args...)...)
	}
	podImages := func() string { return kubectl("get", "pods", "-o=jsonpath={.items[*].spec.containers[0].image}") }
	startManager := func() *cluster.Manager {
		return kube.StartManager(GinkgoT(), "--kubeconfig", kube.KubeconfigOf(GinkgoT(), system, "spotcheck-manager"))
	}
	account := func(answered int64, earned string) OmegaMatcher {
		return HaveKeyWithValue("pg", And(
			HaveField("Answered", answered), HaveField("Earned", earned), HaveField("Fined", "1560"), HaveField("Outstanding", "1040")))
	}

	By("installing the first release")
	kubectl("create", "namespace", system)
	kubectl("label", "namespace", system, "pod-security.kubernetes.io/enforce=restricted")
	kube.Helm(GinkgoT(), "install", "spotcheck", "testdata/format1/chart.tgz", "-n", system, "--set", "image.tag=first")
	kubectl("wait", "--for=condition=Established", "crd", "--all", "--timeout=2m")
	Eventually(podImages).Should(Equal("spotcheck:first"))
	s := newSite(newShop(kube))
	s.restore("testdata/format1")
	Expect(s.Condition(Query, "q8", v1alpha1.ConditionComplete).Status).NotTo(BeEquivalentTo("True"))

	By("upgrading with the old values, to a tag that YAML reads as a number")
	values := filepath.Join(GinkgoT().TempDir(), "values.yaml")
	Expect(os.WriteFile(values, []byte("image: {tag: 20260101}"), 0o600)).To(Succeed())
	kube.Helm(GinkgoT(), "upgrade", "spotcheck", chart, "-n", system, "--reuse-values", "-f", values)
	Eventually(podImages).Should(Equal("spotcheck:20260101"))
	manager := startManager()
	Expect(Fines(s.Verdict("q8"))).To(ConsistOf("pg WrongAnswer 520"))
	Expect(s.Verdict("q9").Verdict).To(Equal(v1alpha1.VerdictVerified))
	Eventually(s.Ledger("pg")).Should(account(6, "3"))
	Eventually(s.Penalties).Should(HaveLen(3))
	Expect(manager.Output()).NotTo(ContainSubstring("forbidden"))

	By("uninstalling, after which only the garbage collector can remove the pod")
	manager.Stop(syscall.SIGTERM)
	kube.Helm(GinkgoT(), "uninstall", "spotcheck", "-n", system)
	Eventually(podImages).Should(BeEmpty())
	Expect(kubectl("get", "pvc", "-o=jsonpath={.items[*].metadata['name','deletionTimestamp']}")).To(Equal("spotcheck-data spotcheck-store"))
	Expect(s.Penalties()).To(HaveLen(3))
	Expect(s.Ledger("pg")()).To(account(6, "3"))

	By("installing again, and continuing")
	kube.Helm(GinkgoT(), "install", "spotcheck", chart, "-n", system)
	startManager()
	s.Apply(Query, "again", "contractRef: {name: my}, sql: "+total+", "+audit)
	Expect(s.Verdict("again").Verdict).To(Equal(v1alpha1.VerdictVerified))
	Eventually(s.Ledger("my")).Should(HaveKeyWithValue("my", HaveField("Earned", "3")))
	Expect(s.Ledger("pg")()).To(account(6, "3"))
})
