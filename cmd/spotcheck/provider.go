package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/provider/reference"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

const tokenVariable = "SPOTCHECK_PROVIDER_TOKEN" //nolint:gosec // a name, not a credential

type providerFlags struct {
	address, dataDir, tokenFile, certFile, keyFile string
	cheats                                         []string
	rate                                           float64
	seed                                           uint64
	memory                                         resource.QuantityValue
}

func providerCommand() *cobra.Command {
	f := &providerFlags{memory: resource.QuantityValue{Quantity: resource.MustParse("1Gi")}}
	cmd := &cobra.Command{
		Use: "provider", Short: "Run the reference provider (engine: HTTP)", Args: cobra.NoArgs,
		Long: "Run the reference provider: DuckDB behind Spotcheck's HTTP protocol.\nIt needs a token, from --token-file or $" +
			tokenVariable + ".",
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.address, "listen", ":8080", "where to serve")
	flags.StringVar(&f.dataDir, "data-dir", "spotcheck-provider", "the folder that keeps the tables")
	flags.StringVar(&f.tokenFile, "token-file", "", "a file that holds the token that clients must send")
	flags.StringVar(&f.certFile, "tls-cert", "", "a PEM certificate, to serve over TLS")
	flags.StringVar(&f.keyFile, "tls-key", "", "its key")
	flags.Var(&f.memory, "memory", "the engine's memory")
	flags.StringSliceVar(&f.cheats, "cheat", nil, "cheat by "+cheat.Usage)
	flags.Float64Var(&f.rate, "cheat-rate", 1, "the share of requests to cheat on")
	flags.Uint64Var(&f.seed, "seed", 0, "the seed of the cheating (default: random)")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return cmd
}

func (f *providerFlags) token() (string, error) {
	token := os.Getenv(tokenVariable)
	if f.tokenFile != "" {
		content, err := os.ReadFile(f.tokenFile)
		if err != nil {
			return "", err
		}
		token = string(content)
	}
	token = strings.TrimSpace(token)
	if token == "" {
		return "", errors.New("there is no token: give --token-file, or set $" + tokenVariable)
	}
	return token, nil
}

func (f *providerFlags) cheater() (*reference.Cheater, error) {
	if !(f.rate >= 0 && f.rate <= 1) {
		return nil, errors.New("--cheat-rate must be from 0 to 1")
	}
	strategies := make([]cheat.Strategy, len(f.cheats))
	for i, name := range f.cheats {
		var err error
		if strategies[i], err = cheat.Parse(name); err != nil {
			return nil, fmt.Errorf("--cheat: %w", err)
		}
	}
	if f.seed == 0 {
		f.seed = rand.Uint64()
	}
	return reference.NewCheater(f.seed, f.rate, strategies...), nil
}

func (f *providerFlags) run(cmd *cobra.Command) (err error) {
	provider := &reference.Server{}
	if provider.Cheater, err = f.cheater(); err != nil {
		return err
	}
	if provider.Token, err = f.token(); err != nil {
		return err
	}
	if err := os.MkdirAll(f.dataDir, 0o700); err != nil {
		return err
	}
	provider.Engine, err = duckdb.Open(duckdb.Options{
		Path: filepath.Join(f.dataDir, "tables.duckdb"), SpillDir: filepath.Join(f.dataDir, "spill"), Memory: f.memory.Value(),
		Cautious: true,
	})
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", f.address)
	if err != nil {
		return err
	}
	cmd.PrintErrln("serving at", listener.Addr())
	server := &http.Server{
		Handler:           provider.Handler(),
		ReadHeaderTimeout: 10 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return cmd.Context() },
	}
	stopped := make(chan error, 1)
	task.Go(func() {
		defer close(stopped)
		if f.certFile != "" {
			stopped <- server.ServeTLS(listener, f.certFile, f.keyFile)
		} else {
			stopped <- server.Serve(listener)
		}
	})
	select {
	case err := <-stopped:
		return err
	case <-cmd.Context().Done():
	}
	limited, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	if err := server.Shutdown(limited); err != nil {
		return err
	}
	return provider.Engine.Close()
}
