package plugin

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/statement"
)

// line is one account over one month, or over all time if Period is "all".
type line struct {
	Namespace string `json:"namespace"`
	Contract  string `json:"contract"`
	Period    string `json:"period"`
	v1alpha1.Account
}

type ledgerFilter struct {
	statement.Months
	contracts            []string
	provider             string
	total, allNamespaces bool
}

func (p *plugin) ledgerCommand() *cobra.Command {
	var f ledgerFilter
	var (
		period, theirs string
		items          bool
	)
	cmd := &cobra.Command{
		Use: "ledger [CONTRACT...]", Short: "Print what each provider earned, was fined and is to be paid, by month or by query",
		Long:              "Print what each provider earned, was fined and is to be paid.\nWith --compare, a difference gives exit code 2.",
		ValidArgsFunction: p.completeName("VerificationContract"),
		Example: `  kubectl spotcheck ledger census --period 2026-12 -o csv
  kubectl spotcheck ledger census --period 2026-12 --items >items.csv
  kubectl spotcheck ledger census --period 2026-12 --compare statement.csv`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.contracts = args; period != "" {
				f.From, f.To = period, period
			}
			if err := cmp.Or(statement.CheckMonth(f.From), statement.CheckMonth(f.To)); err != nil {
				return err
			}
			switch contracts, err := p.contractsOf(cmd.Context(), f); {
			case err != nil:
				return err
			case theirs != "":
				return p.compare(cmd.Context(), contracts, f, theirs)
			case items:
				return p.printItems(cmd.Context(), contracts, f)
			default:
				return p.printLedger(f.linesOf(contracts))
			}
		},
	}
	cmd.Flags().BoolVar(&items, "items", false, "print a line of CSV for each answer, or for each day and asker once records have expired")
	cmd.Flags().StringVar(&theirs, "compare", "", "list the differences from this file, which spotcheck provider statement printed")
	cmd.Flags().StringVar(&f.provider, "provider", "", "only this provider")
	cmd.Flags().StringVar(&period, "period", "", "only this UTC month, such as 2026-12")
	cmd.Flags().StringVar(&f.From, "from", "", "the first month")
	cmd.Flags().StringVar(&f.To, "to", "", "the last month")
	cmd.Flags().BoolVar(&f.total, "total", false, "sum over all time, not by month")
	cmd.Flags().BoolVarP(&f.allNamespaces, "all-namespaces", "A", false, "every namespace's contracts")
	cmd.MarkFlagsMutuallyExclusive("total", "period", "from")
	cmd.MarkFlagsMutuallyExclusive("total", "period", "to")
	cmd.MarkFlagsMutuallyExclusive("total", "items", "compare")
	p.resultsURLFlag(cmd)
	p.outputFlag(cmd, formatCSV)
	return cmd
}

func (p *plugin) contractsOf(ctx context.Context, f ledgerFilter) ([]v1alpha1.VerificationContract, error) {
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
	return slices.DeleteFunc(contracts.Items, func(c v1alpha1.VerificationContract) bool {
		return len(f.contracts) > 0 && !slices.Contains(f.contracts, c.Name)
	}), nil
}

func (f ledgerFilter) linesOf(contracts []v1alpha1.VerificationContract) []line {
	lines := []line{}
	for _, contract := range contracts {
		periods := contract.Status.Periods
		if f.total {
			periods = []v1alpha1.Period{{Month: "all", Accounts: contract.Status.Ledger}}
		}
		for _, period := range periods {
			for _, a := range period.Accounts {
				if (f.provider == "" || f.provider == a.Provider) && f.Has(period.Month) {
					lines = append(lines, line{contract.Namespace, contract.Name, period.Month, a})
				}
			}
		}
	}
	return lines
}

func (p *plugin) printLedger(lines []line) error {
	if p.structured() {
		return encode(p.Out, p.output, lines)
	}
	if len(lines) == 0 && p.output != formatCSV {
		fmt.Fprintln(p.ErrOut, "No answers are on record.")
		return nil
	}
	rows := [][]string{strings.Fields(`namespace contract period provider currency answered checked audited penalties
		earned held fined outstanding atStake payable failed withheld disputed paid waived auditCost`)}
	for _, l := range lines {
		row := p.texts(l.Namespace, l.Contract, l.Period, l.Provider, l.Currency)
		for _, n := range []int64{l.Answered, l.Checked, l.Audited, l.Penalties} {
			row = append(row, strconv.FormatInt(n, 10))
		}
		row = append(row, l.Earned, l.Held, l.Fined, l.Outstanding, l.AtStake, l.Payable)
		row = append(row, strconv.FormatInt(l.Failed, 10), strconv.FormatInt(l.Withheld, 10))
		rows = append(rows, append(row, l.Disputed, l.Paid, l.Waived, l.AuditCost))
	}
	return p.printRows(rows)
}

// texts returns cells that stay text in a spreadsheet, if the output is CSV.
func (p *plugin) texts(cells ...string) []string {
	for i := 0; p.output == formatCSV && i < len(cells); i++ {
		cells[i] = statement.AsText(cells[i])
	}
	return cells
}

// printRows prints a header and its rows, as CSV or as a table.
func (p *plugin) printRows(rows [][]string) error {
	if p.output == formatCSV {
		return csv.NewWriter(p.Out).WriteAll(rows)
	}
	rows[0] = strings.Fields(strings.ToUpper(strings.Join(rows[0], " ")))
	return printTable(p.Out, rows)
}
