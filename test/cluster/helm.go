package cluster

import (
	"path/filepath"

	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// Helm runs bin/helm, which must have been built, and returns what it printed.
func (c *Cluster) Helm(t servers.T, args ...string) string {
	t.Helper()
	cmd := c.Command(filepath.Join(c.Root, "bin", "helm"), args...)
	cmd.Env = append(cmd.Env, "HELM_CACHE_HOME="+c.Dir, "HELM_CONFIG_HOME="+c.Dir, "HELM_DATA_HOME="+c.Dir)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("helm %v: %v\n%s", args, err, output)
	}
	return string(output)
}
