// Package install applies what the project ships, and follows its tutorial.
package install

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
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
			{"-k", inRoot("config/provider")}, {"-k", inRoot("config/samples")}, {"-f", inRoot("config/samples/cronjob.yaml")},
		} {
			kubectl(append([]string{"-n", team, "apply"}, what...)...)
			kubectl(append([]string{"-n", team, "diff"}, what...)...)
		}
		kubectl("diff", "-k", inRoot("config/default"))
		expectPodsAdmitted(team, "deployments", ".spec.template", 2)
		expectPodsAdmitted(team, "cronjobs", ".spec.jobTemplate.spec.template", 1)
	})

	It("editors can neither write status nor make a Penalty, and viewers only read", func() {
		for _, role := range []string{"editor", "viewer"} {
			kubectl("-n", "default", "create", "rolebinding", role, "--clusterrole=spotcheck-"+role, "--serviceaccount=default:"+role)
		}
		Expect(may("default:editor", "default", "create", "outsourcedqueries")).To(BeTrue())
		Expect(may("default:editor", "default", "patch", "penalties")).To(BeTrue())
		Expect(may("default:editor", "default", "create", "penalties")).To(BeFalse())
		Expect(may("default:editor", "default", "update", "outsourcedqueries", "--subresource=status")).To(BeFalse())
		Expect(may("default:viewer", "default", "list", "penalties")).To(BeTrue())
		Expect(may("default:viewer", "default", "patch", "penalties")).To(BeFalse())
		Expect(may("default:viewer", "spotcheck-system", "get", "services/spotcheck-results:8082", "--subresource=proxy")).To(BeTrue())
	})

	It("the tutorial's commands print what it says", func() {
		page, err := os.ReadFile(inRoot("docs/tutorial.md"))
		Expect(err).NotTo(HaveOccurred())
		script, expected := "set -eu\ntrap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n", []string{}
		for _, block := range regexp.MustCompile("(?s)```(sh|text)\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
			if block[1] == "sh" {
				script += block[2]
			} else {
				expected = append(expected, strings.Split(strings.TrimSpace(block[2]), "\n")...)
			}
		}
		kube.StartManager(GinkgoT(), "--namespace=tutorial")
		cmd := kube.Command("bash", "-c", strings.ReplaceAll(script, "127.0.0.1:8090", servers.FreeAddress(GinkgoT())))
		cmd.Dir, cmd.Env = GinkgoT().TempDir(), append(cmd.Env, "DATA_ROOT="+kube.DataRoot)
		output, err := cmd.CombinedOutput()
		Expect(err).NotTo(HaveOccurred(), string(output))
		Expect(len(expected)).To(BeNumerically(">", 5))
		for _, line := range expected {
			// In the tutorial, … stands for what differs from run to run.
			pattern := strings.NewReplacer(" ", " +", "…", ".*").Replace(regexp.QuoteMeta(strings.Join(strings.Fields(line), " ")))
			Expect(string(output)).To(MatchRegexp(pattern))
		}
	})

	It("the chart installs, upgrades its CRDs, and keeps them and the books on uninstall", func() {
		helm := func(args ...string) {
			GinkgoHelper()
			cmd := kube.Command(inRoot("bin/helm"), args...)
			cmd.Env = append(cmd.Env, "HELM_CACHE_HOME="+kube.Dir, "HELM_CONFIG_HOME="+kube.Dir, "HELM_DATA_HOME="+kube.Dir)
			output, err := cmd.CombinedOutput()
			Expect(err).NotTo(HaveOccurred(), string(output))
		}
		kubectl("delete", "crd", "--all")
		kubectl("delete", "clusterroles", "spotcheck-viewer", "spotcheck-editor", "spotcheck-metrics-reader")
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
			"crds=false,namespaces={scoped},store.url=s3://books,replicas=2,data.enabled=false,gateway.tlsSecret=issued")
		Expect(kubectl("-n", "scoped", "get", "service/scoped-gateway", "-o=jsonpath={.spec.ports[0].port}")).To(Equal("5432"))
		Expect(kubectl("-n", "scoped", "get", "deployment/scoped-manager", "-o=yaml")).
			To(And(ContainSubstring("--gateway-cert-dir=/gateway-tls"), ContainSubstring("secretName: issued")))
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
