package plugin

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/kube/terms"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

type planFlags struct {
	files, providers              []string
	name, dataset                 string
	spec                          v1alpha1.VerificationContractSpec
	overhead, gain, floor         float64
	spread, precision, confidence float64
}

func (p *plugin) planCommand() *cobra.Command {
	f := &planFlags{spec: v1alpha1.VerificationContractSpec{Mode: v1alpha1.ModeSample}}
	cmd := &cobra.Command{
		Use: "plan (--price P (--fine F | --overhead SHARE) | -f FILE)", Short: "Work out a contract that deters, or check that one does",
		Args: cobra.NoArgs,
		Long: `From a price, and a fine or an overhead budget, write the contract that deters, with its figures in comments.
With -f, check the contracts in files: the exit code is 2 if any does not deter. It needs no cluster.`,
		Example: "  kubectl spotcheck plan --price 1 --fine 500 --audit-cost 20 > contract.yaml\n  kubectl spotcheck plan -f contract.yaml",
		RunE: func(cmd *cobra.Command, _ []string) error {
			if len(f.files) > 0 {
				return p.vet(f.files)
			}
			if cmd.Flags().Changed("gain") {
				f.spec.MaxGain = new(v1alpha1.Money(f.gain))
			}
			if err := f.solve(cmd.Flags().Changed("overhead")); err != nil {
				return err
			}
			return p.printPlan(f)
		},
	}
	flags := cmd.Flags()
	flags.StringSliceVarP(&f.files, "filename", "f", nil, "files or folders of manifests to check, or - for standard input")
	flags.Float64Var((*float64)(&f.spec.Price), "price", 0, "what a provider earns for an answer")
	flags.Float64Var((*float64)(&f.spec.Fine), "fine", 0, "the fine; the least alpha that deters follows")
	flags.Float64Var(&f.overhead, "overhead", 0, "what checking may cost, as a share of the price; alpha and the least fine follow")
	flags.Float64Var((*float64)(&f.spec.AuditCost), "audit-cost", 0, "what an audit costs you")
	flags.Float64Var(&f.gain, "gain", 0, "the most that cheating on one query saves (default: the price)")
	flags.Float64Var(&f.floor, "audit-floor", terms.DefaultAuditFloor, "the share of checks that are audited regardless")
	flags.Float64Var(&f.precision, "precision", 0.02, "how close, relatively, the sample's mean should come")
	flags.Float64Var(&f.confidence, "confidence", 0.999, "how surely")
	flags.Float64Var(&f.spread, "spread", 1, "the queried column's (max - min) / mean")
	flags.StringVar(&f.name, "name", "contract", "the contract's name")
	flags.StringVar(&f.dataset, "dataset", "dataset", "its dataset's name; empty for a CrossCheck with none")
	flags.StringSliceVar(&f.providers, "provider", nil, "its providers' names")
	flags.StringVar(&f.spec.Currency, "currency", "", "what the amounts are in")
	choiceFlag(cmd, &f.spec.Mode, "mode", "", "how answers are checked", v1alpha1.ModeSample, v1alpha1.ModeCrossCheck,
		v1alpha1.ModeCrossCheckAudit)
	p.outputFlag(cmd)
	cmd.MarkFlagsOneRequired("filename", "price")
	cmd.MarkFlagsOneRequired("filename", "fine", "overhead")
	cmd.MarkFlagsMutuallyExclusive("filename", "fine", "overhead")
	return cmd
}

const maxSampleSize = 5_000_000

// solve completes the spec from the fine, or from the budget.
func (f *planFlags) solve(fromBudget bool) error {
	spec := &f.spec
	if len(f.providers) == 0 {
		f.providers = []string{"provider-a", "provider-b"}
		if spec.Mode == v1alpha1.ModeSample {
			f.providers = []string{"provider"}
		}
	}
	for _, name := range f.providers {
		spec.ProviderRefs = append(spec.ProviderRefs, v1alpha1.Reference{Name: name})
	}
	if f.dataset != "" {
		spec.DatasetRef = &v1alpha1.Reference{Name: f.dataset}
	}
	if spec.Mode != v1alpha1.ModeCrossCheck {
		spec.AuditFloor = new(v1alpha1.Probability(f.floor))
	}
	if err := terms.Validate(*spec); err != nil {
		return err
	}
	if !(f.precision > 0 && f.spread > 0 && f.confidence > 0 && f.confidence < 1) {
		return errors.New("--precision and --spread must be above 0, and --confidence between 0 and 1")
	}
	if spec.Mode == v1alpha1.ModeSample {
		spec.SampleSize = int32(min(max(1, game.SampleSize(f.spread, f.precision, f.confidence)), maxSampleSize))
	}
	if fromBudget {
		return f.solveFromBudget()
	}
	spec.Alpha = new(v1alpha1.Probability(terms.Game(*spec).Alpha.InexactFloat64()))
	return nil
}

// solveFromBudget sets the greatest α that the budget allows, and the least fine that deters at that α.
func (f *planFlags) solveFromBudget() error {
	t := terms.Game(f.spec)
	t.Alpha = decimal.NewFromInt(1)
	perCheck := t.Overhead()
	switch {
	case !(f.overhead > 0 && f.overhead < 1e9):
		return errors.New("--overhead must be a share of the price above 0, such as 0.05")
	case perCheck == nil || perCheck.Sign() == 0:
		return errors.New("--overhead needs a --price, an --audit-cost and an --audit-floor above 0: they are what checking costs")
	}
	const places = 9
	budget := new(big.Rat).Quo(decimal.NewFromFloat(f.overhead).Rat(), perCheck)
	t.Alpha = decimal.Min(t.Alpha, decimal.NewFromBigRat(budget, 2*places).RoundDown(places))
	fine := t.MinimumFine()
	if fine == nil {
		return errors.New("no fine deters on that budget")
	}
	f.spec.Alpha, f.spec.Fine = new(v1alpha1.Probability(t.Alpha.InexactFloat64())), v1alpha1.Money(game.RoundUp(fine).InexactFloat64())
	return terms.Validate(f.spec)
}

func (p *plugin) printPlan(f *planFlags) error {
	contract := &v1alpha1.VerificationContract{Spec: f.spec}
	contract.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind("VerificationContract"))
	contract.Name = f.name
	t, notes := terms.Game(f.spec), p.Out
	if p.output == formatJSON { // JSON has no comments
		notes = p.ErrOut
	}
	finding, why := t.Assess()
	fmt.Fprintf(notes, "# alpha:         %s\n# fine:          %s\n", t.Alpha, t.Fine)
	if k := f.spec.SampleSize; k == maxSampleSize {
		fmt.Fprintf(notes, "# sample size:   %d, the most there can be, and too few for that precision\n", k)
	} else if k > 0 {
		fmt.Fprintf(notes, "# sample size:   %d, which the dataset's sampleCapacity must cover\n", k)
	}
	if overhead := t.Overhead(); overhead != nil {
		share := game.RoundUp(overhead)
		fmt.Fprintf(notes, "# expected cost: %s a query, which is the price and %s%% for checking\n",
			t.Price.Add(t.Price.Mul(share)), share.Shift(2))
	}
	fmt.Fprintln(notes, "#", why)
	if err := encode(p.Out, p.output, contract); err != nil || deters(finding) {
		return err
	}
	fmt.Fprintln(p.ErrOut, "This contract does not deter.", why)
	return exitNoDeterrence
}

func deters(f reasons.Reason) bool {
	return f == reasons.Deters || f == reasons.AssumesIndependentAnswers
}
