// Package cluster runs Spotcheck as users do: its programs, a real API server, and real kubectl.
// The manager holds only the rights of the service account that config/default ships.
package cluster

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/go-logr/logr"
	"k8s.io/apimachinery/pkg/runtime"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/tools/clientcmd"
	clientcmdapi "k8s.io/client-go/tools/clientcmd/api"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/envtest"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// Cluster is a control plane with Spotcheck's manifests applied, and no manager yet.
type Cluster struct {
	client.WithWatch
	Env *envtest.Environment
	// Root is the top of the checkout. Dir is a temporary folder that is removed with the cluster.
	Root, Dir string
	// Kubeconfig is the administrator's kubeconfig file. ManagerKubeconfig logs in as the manager's service account.
	Kubeconfig, ManagerKubeconfig string
	// Bin holds Spotcheck's programs. Store and DataRoot are what managers are started with.
	Bin, Store, DataRoot string

	assets string
}

// Start starts a control plane of its own, and applies the manifests. It never touches an ambient cluster.
func Start(t servers.T, root string) *Cluster {
	t.Helper()
	c := StartEmpty(t, root)
	c.MustKubectl(t, "", "apply", "--warnings-as-errors", "-k", filepath.Join(root, "config", "default"))
	c.MustKubectl(t, "", "wait", "--for=condition=Established", "crd", "--all", "--timeout=2m")
	c.awaitDiscovery(t)
	c.ManagerKubeconfig = c.KubeconfigOf(t, "spotcheck-system", "spotcheck-manager")
	return c
}

// awaitDiscovery refreshes kubectl's cache of the server's kinds until it has every CRD. The cache may date from before
// they were served, and kubectl does not refresh it for a category, as in `kubectl get spotcheck`.
func (c *Cluster) awaitDiscovery(t servers.T) {
	t.Helper()
	count := func(args ...string) int { return len(strings.Fields(c.MustKubectl(t, "", append(args, "-o=name")...))) }
	crds, deadline := count("get", "crd"), time.Now().Add(2*time.Minute)
	for count("api-resources", "--api-group", v1alpha1.GroupVersion.Group) < crds {
		if time.Now().After(deadline) {
			t.Fatalf("the API server does not list all %d CRDs", crds)
		}
		time.Sleep(100 * time.Millisecond)
	}
}

// StartEmpty is Start with nothing applied.
func StartEmpty(t servers.T, root string) *Cluster {
	t.Helper()
	ctrl.SetLogger(logr.Discard())
	dir := servers.TempDir(t)
	c := &Cluster{
		Root: root, Dir: dir, Bin: cmp.Or(os.Getenv(binVariable), filepath.Join(root, "bin")), Kubeconfig: filepath.Join(dir, "kubeconfig"),
		Store: "file://" + filepath.Join(dir, "store"), DataRoot: filepath.Join(dir, "data"),
	}
	locate := exec.Command(filepath.Join(root, "hack", "control-plane.sh"))
	locate.Stderr = os.Stderr
	assets, err := locate.Output()
	servers.Must(t, err)
	c.assets = strings.TrimSpace(string(assets))

	c.Env = &envtest.Environment{BinaryAssetsDirectory: c.assets, UseExistingCluster: new(false), ControlPlaneStartTimeout: 2 * time.Minute}
	c.Env.ControlPlaneStopTimeout = 2 * time.Minute
	c.Env.ControlPlane.GetAPIServer().CertDir = servers.TempDir(t) // envtest would delete its own folder when the server restarts
	host, port, _ := net.SplitHostPort(servers.FreeAddress(t))
	c.Env.ControlPlane.GetAPIServer().ListenAddr = envtest.ListenAddr{Address: host, Port: port}
	// With its default of a minute, the API server waits out open watches before it stops.
	c.Env.ControlPlane.GetAPIServer().Configure().Set("shutdown-watch-termination-grace-period", "1s")
	config, err := c.Env.Start()
	t.Cleanup(func() { _ = c.Env.Stop() })
	servers.Must(t, err)
	servers.Must(t, os.WriteFile(c.Kubeconfig, c.Env.KubeConfig, 0o600))

	scheme := runtime.NewScheme()
	servers.Must(t, errors.Join(clientgoscheme.AddToScheme(scheme), v1alpha1.AddToScheme(scheme)))
	config.QPS = -1
	c.WithWatch, err = client.NewWithWatch(config, client.Options{Scheme: scheme})
	servers.Must(t, err)
	return c
}

// KubeconfigOf writes a kubeconfig for a service account.
func (c *Cluster) KubeconfigOf(t servers.T, namespace, account string) string {
	config, err := clientcmd.Load(c.Env.KubeConfig)
	servers.Must(t, err)
	for name := range config.AuthInfos {
		config.AuthInfos[name] = &clientcmdapi.AuthInfo{
			Token: c.MustKubectl(t, "", "-n", namespace, "create", "token", account, "--duration=720h"),
		}
	}
	path := filepath.Join(c.Dir, namespace+"-"+account)
	servers.Must(t, clientcmd.WriteToFile(*config, path))
	return path
}

// Command returns a command that uses this cluster, and has kubectl and Spotcheck's programs on its PATH.
func (c *Cluster) Command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	path := strings.Join([]string{c.Bin, c.assets, os.Getenv("PATH")}, string(os.PathListSeparator))
	cmd.Env = append(os.Environ(), "KUBECONFIG="+c.Kubeconfig, "KUBECACHEDIR="+filepath.Join(c.Dir, "cache"), "PATH="+path)
	return cmd
}

// KubectlPath is the control plane's own kubectl.
func (c *Cluster) KubectlPath() string { return filepath.Join(c.assets, "kubectl") }

// Kubectl returns what kubectl prints. Its error holds what it printed as errors.
func (c *Cluster) Kubectl(stdin string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := c.Command(c.KubectlPath(), args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(stdin), &stderr
	output, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("kubectl %s: %w: %s", strings.Join(args, " "), err, &stderr)
	}
	return strings.TrimSpace(string(output)), err
}

// MustKubectl is Kubectl where failure ends the test.
func (c *Cluster) MustKubectl(t servers.T, stdin string, args ...string) string {
	t.Helper()
	output, err := c.Kubectl(stdin, args...)
	servers.Must(t, err)
	return output
}

// Manager is a running `spotcheck manager`.
type Manager struct {
	servers.Process
	MetricsAddress, ResultsAddress, ProbeAddress, GatewayAddress string
}

// StartManager starts a manager. Later flags override earlier ones.
// If the manager was built with the race detector, a race that it reports fails the test.
func (c *Cluster) StartManager(t servers.T, flags ...string) *Manager {
	t.Helper()
	probe, dir := servers.FreeAddress(t), servers.TempDir(t)
	m := &Manager{MetricsAddress: servers.FreeAddress(t), ResultsAddress: servers.FreeAddress(t), ProbeAddress: probe}
	m.GatewayAddress = servers.FreeAddress(t)
	m.Command = append([]string{
		filepath.Join(c.Bin, "spotcheck"), "manager", "--kubeconfig", c.ManagerKubeconfig, "--store", c.Store, "--data-root", c.DataRoot,
		"--health-probe-bind-address", probe, "--metrics-bind-address", m.MetricsAddress, "--results-bind-address", m.ResultsAddress,
		"--leader-election-namespace", "spotcheck-system", "--allow-address", "127.0.0.0/8", "--gateway-bind-address", m.GatewayAddress,
	}, flags...)
	m.Env = []string{"TMPDIR=" + dir, "AWS_ACCESS_KEY_ID=operator", "AWS_SECRET_ACCESS_KEY=operator", "AWS_EC2_METADATA_DISABLED=true"}
	m.Log, m.Ready = filepath.Join(dir, "manager.log"), answers("http://"+probe+"/readyz")
	t.Cleanup(func() {
		m.Stop(syscall.SIGKILL)
		if _, report, found := strings.Cut(m.Output(), "WARNING: DATA RACE"); found {
			report, _, _ = strings.Cut(report, "==================")
			t.Fatalf("the manager has a data race:%s", report)
		}
	})
	m.Start(t)
	return m
}

// StartProvider starts a `spotcheck provider`, and returns it with its address.
func (c *Cluster) StartProvider(t servers.T, token string, flags ...string) (*servers.Process, string) {
	t.Helper()
	address, dir := servers.FreeAddress(t), servers.TempDir(t)
	p := &servers.Process{
		Command: append([]string{filepath.Join(c.Bin, "spotcheck"), "provider", "--listen", address, "--data-dir", dir}, flags...),
		Env:     []string{"SPOTCHECK_PROVIDER_TOKEN=" + token}, Log: filepath.Join(dir, "log"), Ready: answers("http://" + address + "/healthz"),
	}
	t.Cleanup(func() { p.Stop(syscall.SIGKILL) })
	p.Start(t)
	return p, address
}

func answers(url string) func() error {
	return func() error {
		response, err := (&http.Client{Timeout: 5 * time.Second}).Get(url)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		if response.StatusCode != http.StatusOK {
			return errors.New(response.Status)
		}
		return nil
	}
}

// binVariable names a folder of programs that are already built, such as an earlier release's or a build with the race detector.
const binVariable = "SPOTCHECK_BIN"

// Build makes Spotcheck's programs and any more targets of the Makefile. It does nothing if SPOTCHECK_BIN is set.
func Build(t servers.T, root string, more ...string) {
	t.Helper()
	if os.Getenv(binVariable) != "" {
		return
	}
	if output, err := exec.Command("make", append([]string{"-C", root, "build"}, more...)...).CombinedOutput(); err != nil {
		t.Fatalf("make build: %v\n%s", err, output)
	}
}
