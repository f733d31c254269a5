package plugin

import (
	"context"
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// line is one account over one month, or over all time if Period is "all".
type line struct {
	Namespace string `json:"namespace"`
	Contract  string `json:"contract"`
	Period    string `json:"period"`
	v1alpha1.Account
}

type ledgerFilter struct {
	contracts            []string
	provider, from, to   string
	total, allNamespaces bool
}

func (p *plugin) ledgerCommand() *cobra.Command {
	var f ledgerFilter
	var period string
	cmd := &cobra.Command{
		Use: "ledger [CONTRACT...]", Short: "Print what each provider earned, was fined and is to be paid, by month",
		ValidArgsFunction: p.completeName("VerificationContract"),
		Example:           "  kubectl spotcheck ledger census --period 2026-12 -o csv",
		RunE: func(cmd *cobra.Command, args []string) error {
			f.contracts = args
			if period != "" {
				f.from, f.to = period, period
			}
			for _, month := range []string{f.from, f.to} {
				if _, err := time.Parse("2006-01", month); err != nil && month != "" {
					return fmt.Errorf("%q is not a month: write it as 2026-12", month)
				}
			}
			lines, err := p.statement(cmd.Context(), f)
			if err != nil {
				return err
			}
			return p.printLedger(lines)
		},
	}
	cmd.Flags().StringVar(&f.provider, "provider", "", "only this provider")
	cmd.Flags().StringVar(&period, "period", "", "only this UTC month, such as 2026-12")
	cmd.Flags().StringVar(&f.from, "from", "", "the first month")
	cmd.Flags().StringVar(&f.to, "to", "", "the last month")
	cmd.Flags().BoolVar(&f.total, "total", false, "sum over all time, not by month")
	cmd.Flags().BoolVarP(&f.allNamespaces, "all-namespaces", "A", false, "every namespace's contracts")
	cmd.MarkFlagsMutuallyExclusive("total", "period", "from")
	cmd.MarkFlagsMutuallyExclusive("total", "period", "to")
	p.outputFlag(cmd, formatCSV)
	return cmd
}

func (p *plugin) statement(ctx context.Context, f ledgerFilter) ([]line, error) {
	c, namespace, err := p.connect()
	if err != nil {
		return nil, err
	}
	if f.allNamespaces {
		namespace = ""
	}
	var contracts v1alpha1.VerificationContractList
	if err := c.List(ctx, &contracts, client.InNamespace(namespace)); err != nil {
		return nil, err
	}
	for _, name := range f.contracts {
		if !slices.ContainsFunc(contracts.Items, func(c v1alpha1.VerificationContract) bool { return c.Name == name }) {
			return nil, fmt.Errorf("there is no VerificationContract %q", name)
		}
	}
	lines := []line{}
	for _, contract := range contracts.Items {
		periods := contract.Status.Periods
		if f.total {
			periods = []v1alpha1.Period{{Month: "all", Accounts: contract.Status.Ledger}}
		}
		for _, period := range periods {
			for _, a := range period.Accounts {
				if l := (line{contract.Namespace, contract.Name, period.Month, a}); f.matches(l) {
					lines = append(lines, l)
				}
			}
		}
	}
	return lines, nil
}

func (f ledgerFilter) matches(l line) bool {
	return (len(f.contracts) == 0 || slices.Contains(f.contracts, l.Contract)) && (f.provider == "" || f.provider == l.Provider) &&
		l.Period >= f.from && (f.to == "" || l.Period <= f.to)
}

func (p *plugin) printLedger(lines []line) error {
	if p.structured() {
		return encode(p.Out, p.output, lines)
	}
	rows := [][]string{strings.Fields(`namespace contract period provider currency answered checked audited penalties
		earned held fined outstanding atStake payable failed withheld`)}
	for _, l := range lines {
		row := []string{l.Namespace, l.Contract, l.Period, l.Provider, l.Currency}
		for i := range row {
			if p.output == formatCSV {
				row[i] = escapeForSpreadsheet(row[i])
			}
		}
		for _, n := range []int64{l.Answered, l.Checked, l.Audited, l.Penalties} {
			row = append(row, strconv.FormatInt(n, 10))
		}
		row = append(row, l.Earned, l.Held, l.Fined, l.Outstanding, l.AtStake, l.Payable)
		rows = append(rows, append(row, strconv.FormatInt(l.Failed, 10), strconv.FormatInt(l.Withheld, 10)))
	}
	if p.output == formatCSV {
		return csv.NewWriter(p.Out).WriteAll(rows)
	}
	if len(lines) == 0 {
		fmt.Fprintln(p.ErrOut, "No answers are on record.")
		return nil
	}
	rows[0] = strings.Fields(strings.ToUpper(strings.Join(rows[0], " ")))
	return printTable(p.Out, rows)
}

// notTextInSpreadsheet matches text that a spreadsheet would read as a formula, a number, a date or a boolean.
var notTextInSpreadsheet = regexp.MustCompile(
	`(?i)^(?:[^\pL]|(?:true|false)$|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-./ ]?\d)`)

// escapeForSpreadsheet puts an apostrophe before such text, as spreadsheets themselves do.
func escapeForSpreadsheet(text string) string {
	if notTextInSpreadsheet.MatchString(text) {
		return "'" + text
	}
	return text
}
