// Command demo runs Spotcheck on a throwaway control plane, and shows it through kubectl. `make demo` runs it.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/synthetic"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var (
	data  = flag.String("data", "", "a census file with the columns age, marital and rpincome, in place of synthetic rows")
	keep  = flag.Bool("keep", false, "leave everything running")
	allow = flag.String("allow", "127.0.0.0/8", "address ranges that the manager may reach, besides loopback")
)

// sampleSecret is the providers' token and the analysts' password, as in config/samples.
const sampleSecret = "only-for-the-samples"

func main() {
	flag.Parse()
	if *keep && !isDetached() {
		os.Exit(runDetached())
	}
	s := newSession()
	c := s.start()
	s.show(c)
	s.showGateway(s.manager.GatewayAddress)
	s.showEvidence(c)
	if *keep {
		fmt.Printf("\nEverything is still running. To use it:\n\n  export KUBECONFIG=%s\n  export DATA_ROOT=%s\n"+
			"  export GATEWAY=%s\n  export PATH=%s:%s:$PATH\n\nThe manager's log is at %s\n\nTo stop it and clean up:\n\n  kill %d\n",
			c.Kubeconfig, c.DataRoot, s.manager.GatewayAddress, c.Bin, filepath.Dir(c.KubectlPath()), s.manager.Log, os.Getpid())
		s.waitDetached()
	}
	s.exit(0)
}

func say(format string, args ...any) { fmt.Printf("\n==> "+format+"\n", args...) }

func (s *session) start() *cluster.Cluster {
	root, err := os.Getwd()
	servers.Must(s, err)
	var table io.Reader
	if *data != "" {
		table, err = os.Open(*data)
	} else {
		var rows bytes.Buffer
		table, err = &rows, synthetic.Census(&rows, 50000, 1)
	}
	servers.Must(s, err)

	say("Starting etcd and kube-apiserver, and installing the CRDs. KEEP=1 make demo leaves it all running")
	c := cluster.Start(s, root)

	if *data != "" {
		say("Using %s as the census table", *data)
	} else {
		say("Generating a census-shaped table of 50,000 rows. It is SYNTHETIC: DATA=file takes a real one")
	}
	servers.Must(s, os.MkdirAll(filepath.Join(c.DataRoot, "default"), 0o700))
	file, err := os.Create(filepath.Join(c.DataRoot, "default", "census.csv"))
	servers.Must(s, err)
	_, err = io.Copy(file, table)
	servers.Must(s, err)
	servers.Must(s, file.Close())

	say("Starting the manager and two providers, each with a key: acme is honest, and bargain adds noise to its answers")
	s.manager = c.StartManager(s, "--allow-address", *allow)
	fmt.Println("While the demo runs, the manager's log is at", s.manager.Log)
	acme, acmeKey := s.startSigning(c, "acme")
	bargain, bargainKey := s.startSigning(c, "bargain", "--cheat", "laplace-5")

	say("Applying config/samples, with the providers' addresses on loopback and their public keys")
	samples := c.MustKubectl(s, "", "kustomize", "config/samples")
	const acmeService, bargainService = "acme-provider.default.svc:8080", "bargain-provider.default.svc:8080"
	fmt.Println(c.MustKubectl(s, strings.NewReplacer(
		"address: "+acmeService, "address: "+acme+"\n  publicKey: "+acmeKey, acmeService, acme,
		"address: "+bargainService, "address: "+bargain+"\n  publicKey: "+bargainKey, bargainService, bargain,
	).Replace(samples), "apply", "-f", "-"))
	return c
}

func (s *session) show(c *cluster.Cluster) {
	kubectl := func(args ...string) {
		fmt.Printf("\n$ kubectl %s\n%s\n", strings.Join(args, " "), c.MustKubectl(s, "", args...))
	}
	say("Signing the rows, loading them at both providers, and reading them back")
	s.await(c, "ods/census", `{.status.conditions[?(@.type=="Ready")].status}`, "True")
	kubectl("get", "queryproviders,outsourceddatasets")

	say("Running the queries under the paper's three contracts")
	for query := range strings.FieldsSeq(c.MustKubectl(s, "", "get", "outsourcedqueries", "-o=name")) {
		s.await(c, query, `{.status.conditions[?(@.type=="Complete")].status}`, "True")
	}
	if verdicts := c.MustKubectl(s, "", "get", "oq", "--field-selector=status.verdict=Failed", "-o=wide"); verdicts != "" {
		s.Fatalf("some queries failed:\n%s", verdicts)
	}
	for _, contract := range []string{"census-bargain", "cross-check", "cross-check-audit"} {
		s.await(c, "vc/"+contract, `{.status.ledger[?(@.provider=="bargain")].answered}`, "1")
	}
	s.await(c, "vc/census", "{.status.ledger[0].answered}", "3")
	kubectl("get", "verificationcontracts")
	kubectl("get", "outsourcedqueries")
	kubectl("get", "penalties")
	kubectl("spotcheck", "explain", "arbitrated")
	kubectl("spotcheck", "ledger")
}

// await waits for a field to have a value, and prints the object's progress meanwhile.
// Each wait is short, so that a Ctrl-C that kubectl missed is noticed soon.
func (s *session) await(c *cluster.Cluster, object, field, want string) {
	const ready, stalled = `{.status.conditions[?(@.type=="Ready")].message}`, `{.status.conditions[?(@.type=="Stalled")].message}`
	for {
		if _, err := c.Kubectl("", "wait", "--for=jsonpath="+field+"="+want, "--timeout=5s", object); err == nil {
			return
		}
		if why := c.MustKubectl(s, "", "get", object, "-o=jsonpath="+stalled); why != "" && strings.HasPrefix(object, "ods/") {
			s.Fatalf("%s: %s", object, why)
		}
		fmt.Println("   ", c.MustKubectl(s, "", "get", object, "-o=jsonpath="+ready))
	}
}
