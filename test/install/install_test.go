// Package install applies what the project ships.
package install

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
)

func TestInstall(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "Install")
}

var _ = BeforeSuite(func() { cluster.Build(GinkgoT(), cases.Root(), "bin/helm") })

func inRoot(path string) string { return filepath.Join(cases.Root(), path) }

var _ = Describe("On a real API server", Ordered, ContinueOnFailure, func() {
	var kube *cluster.Cluster
	BeforeAll(func() { kube = cluster.Start(GinkgoT(), cases.Root()) })
	kubectl := func(args ...string) string {
		GinkgoHelper()
		return kube.MustKubectl(GinkgoT(), "", args...)
	}
	restricted := func(namespace string) string {
		kubectl("create", "namespace", namespace)
		kubectl("-n", namespace, "create", "serviceaccount", "default")
		kubectl("label", "namespace", namespace, "pod-security.kubernetes.io/enforce=restricted")
		return namespace
	}
	// Enforcement applies to pods, and with no controllers here they have to be made from the templates.
	expectPodsAdmitted := func(namespace, kind, template string, count int) {
		GinkgoHelper()
		specs := strings.Split(kubectl("-n", namespace, "get", kind, "-o=jsonpath={range .items[*]}{"+template+".spec}{'\\n'}{end}"), "\n")
		Expect(specs).To(HaveLen(count))
		for _, spec := range specs {
			pod := func(spec string) error {
				_, err := kube.Kubectl(`{"apiVersion":"v1","kind":"Pod","metadata":{"name":"p"},"spec":`+spec+"}", "-n", namespace, "create",
					"--dry-run=server", "-f", "-")
				return err
			}
			Expect(pod(spec)).To(Succeed())
			Expect(pod(strings.ReplaceAll(spec, `"runAsNonRoot":true`, `"runAsNonRoot":false`))).
				To(MatchError(ContainSubstring("violates PodSecurity")))
		}
	}
	may := func(account, namespace string, action ...string) bool {
		answer, _ := kube.Kubectl("", append([]string{"auth", "can-i", "-n", namespace, "--as=system:serviceaccount:" + account}, action...)...)
		return answer == "yes"
	}

	It("the kustomizations are admitted under the restricted profile, and applying twice changes nothing", func() {
		expectPodsAdmitted("spotcheck-system", "deployments", ".spec.template", 1)
		team := restricted("team")
		for _, what := range [][]string{
			{"-k", inRoot("config/provider")}, {"-k", inRoot("config/signing-provider")},
			{"-k", inRoot("config/samples")}, {"-f", inRoot("config/samples/cronjob.yaml")},
		} {
			kubectl(append([]string{"-n", team, "apply"}, what...)...)
			kubectl(append([]string{"-n", team, "diff"}, what...)...)
		}
		kubectl("diff", "-k", inRoot("config/default"))
		expectPodsAdmitted(team, "deployments", ".spec.template", 3)
		expectPodsAdmitted(team, "cronjobs", ".spec.jobTemplate.spec.template", 1)
	})

	It("each role may do its own work and no other's, and none may write status or make a Penalty", func() {
		actions := map[string][]string{
			"read": {"list", "penalties"}, "ask": {"create", "outsourcedqueries"}, "set terms": {"patch", "verificationcontracts"},
			"publish": {"create", "outsourceddatasets"}, "resolve": {"patch", "penalties"}, "waive": {"create", "auditwaivers"},
			"fine": {"create", "penalties"}, "write status": {"update", "outsourcedqueries", "--subresource=status"},
		}
		for role, want := range map[string][]string{
			"viewer": {"read"}, "asker": {"read", "ask"}, "editor": {"read", "ask", "set terms", "publish"},
			"treasurer": {"read", "resolve", "waive"},
		} {
			kubectl("-n", "default", "create", "rolebinding", role, "--clusterrole=spotcheck-"+role, "--serviceaccount=default:"+role)
			var allowed []string
			for name, action := range actions {
				if may("default:"+role, "default", action...) {
					allowed = append(allowed, name)
				}
			}
			Expect(allowed).To(ConsistOf(want), role)
		}
		Expect(may("default:viewer", "spotcheck-system", "get", "services/spotcheck-results:8082", "--subresource=proxy")).To(BeTrue())
	})

	DescribeTable("the chart warns of replicas that cannot share their data volume",
		func(values string, warns bool) {
			notes := kube.Helm(GinkgoT(), "install", "pair", inRoot("charts/spotcheck"), "--dry-run=client", "--set", "crds=false,"+values)
			Expect(notes).To(ContainSubstring("rollout status deployment/pair-manager"))
			Expect(strings.Contains(notes, "WARNING: the volume pair-data is ReadWriteOnce")).To(Equal(warns))
		},
		Entry("two, on the chart's volume", "store.url=s3://books,replicas=2", true),
		Entry("two, on a volume of their own", "store.url=s3://books,replicas=2,data.existingClaim=shared", false),
		Entry("two, with no volume", "store.url=s3://books,replicas=2,data.enabled=false", false),
		Entry("one", "replicas=1", false),
	)

	strategy := func(namespace, name string) string {
		return kubectl("-n", namespace, "get", "deployment", name, "-o=jsonpath={.spec.strategy}")
	}
	const recreate = `{"type":"Recreate"}`

	It("the kustomization stops the old manager before it starts a new one", func() {
		Expect(strategy("spotcheck-system", "spotcheck-manager")).To(Equal(recreate))
	})

	// The server refuses Recreate while rollingUpdate is left over, and each way to apply removes fields in its own way.
	DescribeTable("a release that was updated by rolling is upgraded to Recreate",
		func(name string, apply func(args ...string)) {
			older := filepath.Join(GinkgoT().TempDir(), "chart")
			Expect(os.CopyFS(older, os.DirFS(inRoot("charts/spotcheck")))).To(Succeed())
			file := filepath.Join(older, "templates", "manager.yaml")
			content, err := os.ReadFile(file)
			Expect(err).NotTo(HaveOccurred())
			const rolling = "{type: RollingUpdate, rollingUpdate: {maxSurge: 0, maxUnavailable: 100%}}"
			Expect(os.WriteFile(file, []byte(strings.Replace(string(content), "{type: Recreate}", rolling, 1)), 0o600)).To(Succeed())
			values := "--set=crds=false,store.url=s3://books,replicas=2,data.enabled=false,namespaces={" + restricted(name) + "}"

			apply(name, older, "-n", name, values)
			Expect(strategy(name, name+"-manager")).To(ContainSubstring("rollingUpdate"))
			apply(name, inRoot("charts/spotcheck"), "-n", name, values)
			Expect(strategy(name, name+"-manager")).To(Equal(recreate))
		},
		Entry("by Helm, on the server", "helm-server", func(args ...string) {
			kube.Helm(GinkgoT(), append([]string{"upgrade", "--install", "--server-side=true"}, args...)...)
		}),
		Entry("by Helm, on the client", "helm-client", func(args ...string) {
			kube.Helm(GinkgoT(), append([]string{"upgrade", "--install", "--server-side=false"}, args...)...)
		}),
		Entry("by kubectl", "kubectl", func(args ...string) {
			kube.MustKubectl(GinkgoT(), kube.Helm(GinkgoT(), append([]string{"template"}, args...)...), "apply", "-f", "-")
		}),
	)

	It("no way to uninstall the kustomization deletes the books, the objects or their namespace", func() {
		left := func() string {
			return kubectl("-n", "spotcheck-system", "get", "deployments,pvc,crd,namespaces",
				"-o=jsonpath={range .items[*]}{.metadata.name}{.metadata.deletionTimestamp} {end}")
		}
		installed := left()
		kept := strings.Replace(installed, "spotcheck-manager ", "", 1)
		Expect(kept).To(And(HavePrefix("spotcheck-data spotcheck-store "), ContainSubstring(" penalties.spotcheck.dev ")))
		kubectl("delete", "-k", inRoot("config/uninstall"))
		Expect(left()).To(Equal(kept))
		kubectl("apply", "-k", inRoot("config/default"))

		for range 2 {
			_, err := kube.Kubectl("", "delete", "-k", inRoot("config/default"))
			Expect(err).To(MatchError(ContainSubstring("is kept for as long as it has the label")))
			Consistently(left, "2s").Should(Equal(kept)) // the server takes a second to notice that a policy has changed
		}
		kubectl("apply", "-k", inRoot("config/default"))
		Expect(left()).To(Equal(installed))
	})

	It("the chart installs, upgrades its CRDs, and keeps them and the books on uninstall", func() {
		helm := func(args ...string) { kube.Helm(GinkgoT(), args...) }
		kubectl("label", "crd", "--all", "spotcheck.dev/keep-")
		kubectl("delete", "crd", "--all")
		kubectl("delete", "-k", inRoot("config/uninstall"), "--ignore-not-found")
		older := filepath.Join(GinkgoT().TempDir(), "chart")
		Expect(os.CopyFS(older, os.DirFS(inRoot("charts/spotcheck")))).To(Succeed())
		crd := filepath.Join(older, "generated", "spotcheck.dev_penalties.yaml")
		content, err := os.ReadFile(crd)
		Expect(err).NotTo(HaveOccurred())
		Expect(os.WriteFile(crd, []byte(strings.Replace(string(content), "- pen\n", "- old\n", 1)), 0o600)).To(Succeed())
		shortName := func() string {
			return kubectl("get", "crd/penalties.spotcheck.dev", "-o=jsonpath={.spec.names.shortNames[0]}")
		}

		helm("install", "spotcheck", older, "-n", restricted("charted"))
		Expect(shortName()).To(Equal("old"))
		helm("upgrade", "spotcheck", inRoot("charts/spotcheck"), "-n", "charted")
		Expect(shortName()).To(Equal("pen"))
		expectPodsAdmitted("charted", "deployments", ".spec.template", 1)
		Expect(may("charted:spotcheck-manager", "default", "create", "penalties")).To(BeTrue())

		helm("install", "scoped", inRoot("charts/spotcheck"), "-n", restricted("scoped"), "--set",
			"crds=false,namespaces={scoped},store.url=s3://books,replicas=2,data.enabled=false,gateway.tlsSecret=issued,"+
				"resultsTLSSecret=issued,requireMarkedSecrets=true,quotas.scratch=10Gi,quotas.results=1Gi")
		Expect(kubectl("-n", "scoped", "get", "service/scoped-gateway", "-o=jsonpath={.spec.ports[0].port}")).To(Equal("5432"))
		Expect(kubectl("-n", "scoped", "get", "deployment/scoped-manager", "-o=yaml")).
			To(And(ContainSubstring("--gateway-cert-dir=/gateway-tls"), ContainSubstring("secretName: issued"),
				ContainSubstring("--results-url=https://scoped-results.scoped.svc:8082"), ContainSubstring("--results-cert-dir="),
				ContainSubstring("sizeLimit: 20Gi"), ContainSubstring("--scratch-size=20Gi"), ContainSubstring("--namespace-scratch-size=10Gi"),
				ContainSubstring("--namespace-results-size=1Gi")))
		expectPodsAdmitted("scoped", "deployments", ".spec.template", 1)
		Expect(may("scoped:scoped-manager", "scoped", "get", "secrets")).To(BeTrue())
		Expect(may("scoped:scoped-manager", "default", "get", "secrets")).To(BeFalse())
		kube.StartManager(GinkgoT(), "--namespace=scoped", "--kubeconfig", kube.KubeconfigOf(GinkgoT(), "scoped", "scoped-manager"))

		helm("uninstall", "spotcheck", "-n", "charted")
		Expect(shortName()).To(Equal("pen"))
		Expect(kubectl("-n", "charted", "get", "deployments,pvc", "-o=name")).
			To(Equal("persistentvolumeclaim/spotcheck-data\npersistentvolumeclaim/spotcheck-store"))
	})
})
