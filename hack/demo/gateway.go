package main

import (
	"fmt"
	"os/exec"
	"strings"
)

// psqlSession asks for an audit, since the contract alone would check only one query in twenty.
const psqlSession = `\dt
SET spotcheck.verification = 'audit';
SELECT marital, count(*), round(avg(rpincome)) AS income FROM census GROUP BY marital ORDER BY marital;
SHOW spotcheck.verdict;
`

func (s *session) showGateway(address string) {
	say("Asking the provider that cheats from psql, through the gateway")
	url := fmt.Sprintf("postgresql://analyst:%s@%s/default.census-bargain", sampleSecret, address)
	psql := exec.Command("psql", "--no-psqlrc", "--echo-all", "--set=ON_ERROR_STOP=1", url) //nolint:gosec // the address is the demo's own
	psql.Stdin = strings.NewReader(psqlSession)
	output, err := psql.CombinedOutput()
	fmt.Printf("\n$ psql %s\n%s", url, output)
	if err != nil || !strings.Contains(string(output), "Cheated") {
		s.Fatalf("psql did not catch the cheat: %v", err)
	}
}
