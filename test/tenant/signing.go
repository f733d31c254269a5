package tenant

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// Signing is a running `spotcheck provider` that has a key.
type Signing struct {
	*servers.Process
	Address string
	// Key is the path of its key files, without .key and .pub. DataDir is its --data-dir.
	Key, DataDir string

	base []string
}

// DatabaseURL is the --database of a login, without TLS.
func DatabaseURL(c provider.Config) string {
	u := url.URL{Scheme: strings.ToLower(string(c.Engine)), Host: c.Address, Path: c.Database}
	u.User = url.UserPassword(c.Username, c.Password)
	return u.String()
}

// Spotcheck runs that program, and returns all that it prints.
func (t *Tenant) Spotcheck(args ...string) (string, error) {
	output, err := t.Command(filepath.Join(t.Bin, "spotcheck"), args...).CombinedOutput()
	return string(output), err
}

// NewKey makes a key, and returns the path of its files without their endings.
func (t *Tenant) NewKey(name string) string {
	ginkgo.GinkgoHelper()
	path := filepath.Join(ginkgo.GinkgoT().TempDir(), name)
	Expect(t.Spotcheck("keygen", "--out", path)).To(ContainSubstring("Wrote"))
	return path
}

// AddSigning starts a provider with a new key, and applies it. database is a --database, or "" for the embedded engine.
func (t *Tenant) AddSigning(name, database string, flags ...string) *Signing {
	ginkgo.GinkgoHelper()
	s := &Signing{Key: t.NewKey(name), DataDir: ginkgo.GinkgoT().TempDir()}
	s.Process, s.Address = t.StartProvider(ginkgo.GinkgoT(), servers.Password,
		append([]string{"--data-dir", s.DataDir, "--database", database, "--key-file", s.Key + ".key"}, flags...)...)
	s.base = slices.Clip(s.Command[:slices.Index(s.Command, "--key-file")])
	t.Secret(name, map[string]string{"token": servers.Password})
	t.ApplySigning(name, s.Address, s.Key)
	return s
}

// ApplySigning applies an HTTP provider with a public key.
func (t *Tenant) ApplySigning(name, address, key string) {
	ginkgo.GinkgoHelper()
	public, err := os.ReadFile(key + ".pub")
	Expect(err).NotTo(HaveOccurred())
	t.Apply(Provider, name, fmt.Sprintf("engine: HTTP, address: %q, tls: Disable, secretRef: {name: %s}, publicKey: %q",
		address, name, public))
}

// Restart kills the provider, and starts it with other flags. Those must name any key.
func (s *Signing) Restart(flags ...string) {
	s.Stop(syscall.SIGKILL)
	s.Command = append(s.base, flags...)
	s.Start(ginkgo.GinkgoT())
}
