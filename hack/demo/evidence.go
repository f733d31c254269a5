package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// startSigning starts a provider with a new key, and returns its address and the line of its public key.
func (s *session) startSigning(c *cluster.Cluster, name string, flags ...string) (address, publicKey string) {
	key := filepath.Join(c.Dir, name)
	if output, err := c.Command(filepath.Join(c.Bin, "spotcheck"), "keygen", "--out", key).CombinedOutput(); err != nil {
		s.Fatalf("spotcheck keygen: %v\n%s", err, output)
	}
	public, err := os.ReadFile(key + ".pub")
	servers.Must(s, err)
	_, address = c.StartProvider(s, sampleSecret, append(flags, "--key-file", key+".key", "--max-fine", "10000")...)
	return address, strings.TrimSpace(string(public))
}

// showEvidence checks a fine in a folder that has only the bundle and the public key, with an empty environment.
func (s *session) showEvidence(c *cluster.Cluster) {
	say("Checking bargain's fine as a stranger would: with its public key, and no cluster or secret")
	const wrongAnswers = `-o=jsonpath={.items[?(@.spec.reason=="WrongAnswer")].metadata.name}`
	const ofBargain = "--field-selector=spec.contractRef.name=census-bargain"
	penalties := strings.Fields(c.MustKubectl(s, "", "get", "penalties", ofBargain, wrongAnswers))
	if len(penalties) == 0 {
		s.Fatalf("bargain has no fine for a wrong answer")
	}
	folder := servers.TempDir(s)
	servers.Must(s, os.Link(filepath.Join(c.Dir, "bargain.pub"), filepath.Join(folder, "bargain.pub")))
	fmt.Printf("\n$ kubectl spotcheck evidence %s --out bundle.jsonl\n", penalties[0])
	c.MustKubectl(s, "", "spotcheck", "evidence", penalties[0], "--out", filepath.Join(folder, "bundle.jsonl"))

	args := []string{"evidence", "verify", "bundle.jsonl", "--strict", "--provider-key", "bargain.pub"}
	verify := c.Command(filepath.Join(c.Bin, "spotcheck"), args...)
	verify.Dir, verify.Env = folder, []string{"TMPDIR=" + os.TempDir()}
	output, err := verify.CombinedOutput()
	fmt.Printf("$ spotcheck %s\n%s", strings.Join(args, " "), output)
	if err != nil {
		s.Fatalf("the fine was not upheld: %v", err)
	}
}
