package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/signer"
	"github.com/spotcheck-dev/spotcheck/internal/statement"
)

func statementCommand() *cobra.Command {
	var dataDir, period string
	cmd := &cobra.Command{
		Use: "statement", Short: "Print, as CSV, the answers that a provider has signed and the fines that it was told of", Args: cobra.NoArgs,
		Example: "  spotcheck provider statement --data-dir /var/lib/spotcheck --period 2026-12 >statement.csv",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := statement.CheckMonth(period); err != nil {
				return err
			}
			return printStatement(cmd, dataDir, period)
		},
	}
	cmd.Flags().StringVar(&dataDir, "data-dir", defaultDataDir, "the provider's --data-dir")
	cmd.Flags().StringVar(&period, "period", "", "only this UTC month, such as 2026-12")
	return cmd
}

func printStatement(cmd *cobra.Command, dataDir, period string) error {
	type total struct {
		answers      int64
		price, fines decimal.Decimal
	}
	out, totals := csv.NewWriter(cmd.OutOrStdout()), map[string]total{}
	_ = out.Write(statement.LineHeader) // an error comes back at the end
	write := func(l statement.Line) error {
		account := strings.TrimSpace(fmt.Sprintf("%q %q", l.Contract, l.Currency))
		sum := totals[account]
		if sum.price, sum.fines = sum.price.Add(l.Price), sum.fines.Add(l.Fine); !l.IsFine {
			sum.answers++
		}
		totals[account] = sum
		return out.Write(l.Cells())
	}
	err := signer.EachAnswer(dataDir, period, func(a attest.Answer, t attest.Terms) error {
		return write(statement.Line{At: a.At, Contract: t.Contract, Provider: t.Provider, ID: a.Query, Price: t.Price, Currency: t.Currency})
	})
	if err != nil {
		return fmt.Errorf("%s: %w", dataDir, err)
	}
	bundles, _ := fs.Glob(os.DirFS(filepath.Join(dataDir, finesFolder)), "*.jsonl") // the pattern is valid
	for _, name := range bundles {
		l, err := fineIn(filepath.Join(dataDir, finesFolder, name))
		if err != nil {
			cmd.PrintErrf("%s is left out: %v\n", name, err)
		} else if period == "" || l.At.UTC().Format(statement.MonthForm) == period {
			_ = write(l)
		}
	}
	out.Flush()
	for _, account := range slices.Sorted(maps.Keys(totals)) {
		sum := totals[account]
		cmd.PrintErrf("%s: %d answers for %s, and fines of %s\n", strings.TrimSuffix(account, ` ""`), sum.answers, sum.price, sum.fines)
	}
	return out.Error()
}

func fineIn(path string) (statement.Line, error) {
	bundle, err := os.Open(path)
	if err != nil {
		return statement.Line{}, err
	}
	defer bundle.Close()
	h, err := evidence.ReadHeader(bundle)
	if err == nil && !attest.IsAmount(h.Amount) {
		err = errors.New("its amount is not one that a contract can have")
	}
	return statement.Line{
		At: h.At, Contract: h.Query.Contract.Namespace + "/" + h.Query.Contract.Name, Provider: h.Answer.Provider, ID: h.Query.SentID(),
		Fine: h.Amount, IsFine: true, Currency: h.Terms.Currency,
	}, err
}
