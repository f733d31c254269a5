// Command withtrino starts one Trino, and runs a command whose tests use it instead of starting their own.
// The tests must run one at a time, since they share its schemas. If Trino is not installed, it only runs the command.
package main

import (
	"os"
	"os/exec"

	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func main() { os.Exit(run(os.Args[1], os.Args[2:])) }

func run(program string, args []string) (exitCode int) {
	var scope servers.Scope
	defer scope.Close()
	if servers.TrinoEnvironment() != "" {
		servers.StartTrino(&scope, servers.TrinoOptions{}).Share(&scope)
	}
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	servers.Must(&scope, cmd.Start())
	if cmd.Wait() != nil {
		return 1
	}
	return 0
}
