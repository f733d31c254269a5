// Package manual follows the README and the walkthroughs, as a reader would.
//
// A page's sh blocks are run as one script, which must print each line of its text blocks. Other blocks are left alone.
package manual

import (
	"net"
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

func TestManual(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "Manual")
}

var (
	kube *cluster.Cluster
	// environment is what a reader has exported: the demo's lines, and the logins of their own databases.
	environment []string
	blocks      = regexp.MustCompile("(?s)```(sh|text)\n(.*?)```")
)

var _ = BeforeSuite(func() {
	cluster.Build(GinkgoT(), cases.Root())
	kube = cluster.Start(GinkgoT(), cases.Root())
	manager := kube.StartManager(GinkgoT())
	postgres, mysql := servers.PostgreSQL(GinkgoT()).Config, servers.MariaDB(GinkgoT())
	host, port, _ := net.SplitHostPort(postgres.Address)
	client := mysql.Client("", "")
	environment = []string{
		"DATA_ROOT=" + kube.DataRoot, "GATEWAY=" + manager.GatewayAddress,
		"PGHOST=" + host, "PGPORT=" + port, "PGUSER=" + postgres.Username, "PGPASSWORD=" + postgres.Password,
		"MYSQL_ADDRESS=" + mysql.Config.Address, "MYSQL_ADMIN=" + strings.Join(client[:len(client)-3], " "),
	}
})

func follow(path, from string) {
	content, err := os.ReadFile(filepath.Join(cases.Root(), path))
	Expect(err).NotTo(HaveOccurred())
	_, page, _ := strings.Cut(string(content), from)
	script, expected := "set -eu\ntrap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n", []string{}
	for _, block := range blocks.FindAllStringSubmatch(page, -1) {
		if block[1] == "sh" {
			script += block[2]
		} else {
			expected = append(expected, strings.Split(strings.TrimSpace(block[2]), "\n")...)
		}
	}
	cmd := kube.Command("bash", "-c", strings.ReplaceAll(script, "127.0.0.1:8090", servers.FreeAddress(GinkgoT())))
	cmd.Dir, cmd.Env = GinkgoT().TempDir(), append(cmd.Env, environment...)
	output, err := cmd.CombinedOutput()
	GinkgoWriter.Println(string(output))
	Expect(err).NotTo(HaveOccurred())
	Expect(len(expected)).To(BeNumerically(">", 1))
	for _, line := range expected {
		// On a page, … stands for what differs from run to run.
		pattern := strings.NewReplacer(" ", " +", "…", ".*").Replace(regexp.QuoteMeta(strings.Join(strings.Fields(line), " ")))
		Expect(string(output)).To(MatchRegexp(pattern))
	}
}

// The dashboard and the statement go on from the README, and the tutorial changes the current namespace.
var _ = DescribeTable("The commands print what the page says", Ordered, ContinueOnFailure, follow,
	Entry("the README", "README.md", "## Catch a cheat"),
	Entry("a dashboard", "docs/walkthroughs/dashboard.md", "#"),
	Entry("a statement", "docs/walkthroughs/statement.md", "#"),
	Entry("MySQL", "docs/walkthroughs/mysql.md", "#"),
	Entry("a replica", "docs/walkthroughs/replica.md", "#"),
	Entry("the tutorial", "docs/tutorial.md", "#"),
)
