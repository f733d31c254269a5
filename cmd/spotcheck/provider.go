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

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/provider/engines"
	"github.com/spotcheck-dev/spotcheck/internal/provider/reference"
	"github.com/spotcheck-dev/spotcheck/internal/provider/server"
	"github.com/spotcheck-dev/spotcheck/internal/provider/signer"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

const (
	tokenVariable  = "SPOTCHECK_PROVIDER_TOKEN" //nolint:gosec // a name, not a credential
	defaultDataDir = "spotcheck-provider"
	finesFolder    = "fines"
)

type providerFlags struct {
	address, dataDir, tokenFile, certFile, tlsKeyFile, database string
	keyFiles, cheats                                            []string
	limits                                                      signer.Limits
	rate                                                        float64
	seed                                                        uint64
	memory                                                      resource.QuantityValue
}

func providerCommand() *cobra.Command {
	f := &providerFlags{memory: size(1 << 30)}
	cmd := &cobra.Command{
		Use: "provider", Short: "Serve a database as a provider (engine: HTTP), and sign its answers", Args: cobra.NoArgs,
		Long: "Serve Spotcheck's HTTP protocol in front of a PostgreSQL or a MySQL, or else from embedded DuckDB.\n" +
			"It needs a token, from --token-file or $" + tokenVariable + ".",
		Example: "  spotcheck provider --database postgres://spotcheck@db/verified --key-file acme.key --max-fine 1000",
		RunE:    func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.address, "listen", ":8080", "where to serve")
	flags.StringVar(&f.database, "database", "", "a postgres:// or mysql:// URL; its password may be in $PGPASSWORD or $MYSQL_PWD")
	flags.StringVar(&f.dataDir, "data-dir", defaultDataDir, "the folder for the log of what it signs, its fines, and any embedded tables")
	flags.StringVar(&f.tokenFile, "token-file", "", "a file that holds the token that clients must send")
	flags.StringVar(&f.certFile, "tls-cert", "", "a PEM certificate, to serve over TLS")
	flags.StringVar(&f.tlsKeyFile, "tls-key", "", "its key")
	flags.StringArrayVar(&f.keyFiles, "key-file", nil, "a .key file from spotcheck keygen, to sign with; give two while changing keys")
	flags.Func("max-fine", "refuse terms whose fine, with any audit cost, is over this `amount`", func(text string) error {
		f.limits.MaxFine = new(decimal.Decimal)
		return parseAmount(text, f.limits.MaxFine)
	})
	flags.Func("min-price", "refuse terms whose price is under this `amount`", func(text string) error {
		return parseAmount(text, &f.limits.MinPrice)
	})
	flags.DurationVar(&f.limits.MinDeadline, "min-deadline", 0, "refuse terms whose auditDeadline is shorter")
	flags.StringVar(&f.limits.Currency, "currency", "", "refuse terms in any other currency")
	flags.Var(&f.memory, "memory", "the embedded engine's memory")
	flags.StringSliceVar(&f.cheats, "cheat", nil, "cheat by "+cheat.Usage)
	flags.Float64Var(&f.rate, "cheat-rate", 1, "the share of requests to cheat on")
	flags.Uint64Var(&f.seed, "seed", 0, "the seed of the cheating (default: random)")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	cmd.AddCommand(statementCommand())
	return cmd
}

func parseAmount(text string, into *decimal.Decimal) (err error) {
	if *into, err = decimal.NewFromString(text); err != nil || !attest.IsAmount(*into) {
		return errors.New("write an amount such as 1000 or 0.25")
	}
	return nil
}

// openDatabase prepares the database at a URL from the command line. It is the user's own choice, so no guard applies.
func openDatabase(url string, onlyPrimary bool) (provider.Provider, error) {
	config, err := engines.ParseURL(url, os.Getenv)
	if err != nil {
		return nil, fmt.Errorf("--database: %w", err)
	}
	config.OnlyPrimary = onlyPrimary
	return engines.Open(config, new(net.Dialer).DialContext)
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
		} else if f.database != "" && strategies[i].ChangesRows() {
			return nil, fmt.Errorf("--cheat: %s needs the embedded engine; with --database, change the rows there", name)
		}
	}
	if f.seed == 0 {
		f.seed = rand.Uint64()
	}
	return reference.NewCheater(f.seed, f.rate, strategies...), nil
}

// open returns the database to serve, and what closes it.
func (f *providerFlags) open(cheater *reference.Cheater) (_ provider.Provider, closeIt func() error, err error) {
	if f.database != "" {
		database, err := openDatabase(f.database, f.keyFiles != nil) // a standby's older rows must not be signed
		return cheater.Over(server.OnlySelects(database)), func() error { database.Close(); return nil }, err
	}
	engine, err := duckdb.Open(duckdb.Options{
		Path: filepath.Join(f.dataDir, "tables.duckdb"), SpillDir: filepath.Join(f.dataDir, "spill"), Memory: f.memory.Value(),
		Cautious: true,
	})
	return &reference.Database{Engine: engine, Cheater: cheater}, engine.Close, err
}

func (f *providerFlags) run(cmd *cobra.Command) error {
	cheater, err := f.cheater()
	if err != nil {
		return err
	}
	s := &server.Server{Fines: &server.Fines{Folder: filepath.Join(f.dataDir, finesFolder), Trim: evidence.WithoutColumns}}
	s.Fines.Told = func(path string) {
		cmd.PrintErrln("told of a fine; to check it: spotcheck evidence verify", path, "--strict --provider-key YOUR.pub")
	}
	if s.Token, err = f.token(); err != nil {
		return err
	}
	keys, err := attest.ReadKeys(f.keyFiles, attest.ParsePrivateKey)
	switch {
	case err != nil:
		return fmt.Errorf("--key-file: %w", err)
	case keys == nil && (f.limits.MaxFine != nil || !f.limits.MinPrice.IsZero() || f.limits.MinDeadline != 0 || f.limits.Currency != ""):
		return errors.New("limits on terms need --key-file: a provider that signs nothing is never shown the terms")
	case keys != nil && f.limits.MaxFine == nil:
		cmd.PrintErrln("there is no --max-fine, so it signs terms with any fine")
	}
	if err := os.MkdirAll(f.dataDir, 0o700); err != nil {
		return err
	}
	database, closeDatabase, err := f.open(cheater)
	if err != nil {
		return err
	}
	if s.Database = database; keys == nil {
		err = signer.ForgetDigests(f.dataDir)
	} else if s.Signer, err = signer.Open(database, keys, f.limits, f.dataDir); err == nil {
		defer s.Signer.Close()
	}
	if err != nil {
		return err
	}
	task.Go(func() { // it may only be starting too
		if _, err := database.Dialect(cmd.Context()); err != nil && cmd.Context().Err() == nil {
			cmd.PrintErrln("the database cannot be used yet:", err)
		}
	})
	if err := f.serve(cmd, s.Handler()); err != nil {
		return err
	}
	return closeDatabase()
}

// serve returns once the command's context has ended, and every request with it.
func (f *providerFlags) serve(cmd *cobra.Command, handler http.Handler) error {
	listener, err := net.Listen("tcp", f.address)
	if err != nil {
		return err
	}
	cmd.PrintErrln("serving at", listener.Addr())
	s := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		BaseContext:       func(net.Listener) context.Context { return cmd.Context() },
	}
	stopped := make(chan error, 1)
	task.Go(func() {
		defer close(stopped)
		if f.certFile != "" {
			stopped <- s.ServeTLS(listener, f.certFile, f.tlsKeyFile)
		} else {
			stopped <- s.Serve(listener)
		}
	})
	select {
	case err := <-stopped:
		return err
	case <-cmd.Context().Done():
	}
	limited, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	return s.Shutdown(limited)
}
