// Command spotcheck is the operator, the reference provider, and the tools that need the reference engine.
package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/spotcheck-dev/spotcheck/internal/version"
)

func main() {
	root := &cobra.Command{
		Use: "spotcheck", Short: "Make cheating unprofitable for an outsourced database", Version: version.String(),
		SilenceUsage: true, SilenceErrors: true,
	}
	root.AddCommand(managerCommand(), providerCommand(), keygenCommand(), inspectCommand(), experimentCommand(), evidenceCommand())
	if err := root.ExecuteContext(ctrl.SetupSignalHandler()); err != nil {
		fmt.Fprintln(os.Stderr, "spotcheck:", err)
		os.Exit(1)
	}
}
