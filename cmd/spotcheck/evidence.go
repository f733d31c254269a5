package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

type verifyFlags struct {
	keyFile, digest, database string
	providerKeys              []string
	strict                    bool
	memory                    resource.QuantityValue
}

func evidenceCommand() *cobra.Command {
	f := &verifyFlags{memory: size(worker.DefaultLargeMemory)}
	verify := &cobra.Command{
		Use: "verify BUNDLE...", Short: "Check a Penalty's evidence, with no cluster, secret or network", Args: cobra.MinimumNArgs(1),
		Long: "Check a Penalty's evidence against the provider's signatures, compute the answer again, and say who owes what.\n" +
			"Given several bundles, it also checks that no answer is fined twice.",
		Example: `  kubectl spotcheck evidence NAME --out bundle.jsonl
  spotcheck evidence verify bundle.jsonl --strict --provider-key acme.pub`,
		RunE: f.run,
	}
	flags := verify.Flags()
	flags.StringArrayVar(&f.providerKeys, "provider-key", nil, "the provider's .pub file; repeat it for keys that the provider has had")
	flags.BoolVar(&f.strict, "strict", false, "fail unless the provider's own signatures prove the offence")
	flags.StringVar(&f.database, "database", "", "the URL of an empty PostgreSQL database of your own, to run the signed SQL there too")
	flags.Var(&f.memory, "memory", "the most memory for computing the answer")
	flags.StringVar(&f.keyFile, "key-file", "", "a file that holds the dataset's key, to check the owner's MACs too")
	flags.StringVar(&f.digest, "digest", "", "the digest that the Penalty gives")
	cmd := &cobra.Command{Use: "evidence", Short: "Work with the evidence for penalties"}
	cmd.AddCommand(verify)
	return cmd
}

func (f *verifyFlags) run(cmd *cobra.Command, paths []string) (err error) {
	o := evidence.Options{Evaluator: evaluator.Workers{}}
	if o.ProviderKeys, err = attest.ReadKeys(f.providerKeys, attest.ParsePublicKey); err != nil {
		return fmt.Errorf("--provider-key: %w", err)
	}
	if f.keyFile != "" {
		if o.DatasetKey, err = os.ReadFile(f.keyFile); err != nil {
			return err
		}
	}
	if f.database != "" {
		if o.PostgreSQL, err = openDatabase(f.database, true); err != nil {
			return err
		}
		defer o.PostgreSQL.Close()
	}
	worker.Large.Memory = max(worker.Small, f.memory.Value())
	removeScratch, err := scratch.OpenFolder()
	if err != nil {
		return err
	}
	defer removeScratch()
	fined := map[[3]string]string{}
	for _, path := range paths {
		report, err := f.verify(cmd.Context(), path, o)
		if err != nil {
			return fmt.Errorf("%s does not verify: %w", path, err)
		}
		answer := [3]string{fmt.Sprint(report.Query.Contract), report.Answer.Provider, report.Query.SentID()}
		if first, isReplayed := fined[answer]; isReplayed {
			return fmt.Errorf("%s fines the same answer as %s, and it can be fined only once", path, first)
		}
		fined[answer] = path
		if printReport(cmd.OutOrStdout(), report); f.strict && !report.IsProved {
			return fmt.Errorf("%s does not prove the offence", path)
		}
	}
	return nil
}

func (f *verifyFlags) verify(ctx context.Context, path string, o evidence.Options) (*evidence.Report, error) {
	bundle, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer bundle.Close()
	report, err := evidence.Verify(ctx, bundle, o)
	if err == nil && f.digest != "" && f.digest != report.Digest {
		err = fmt.Errorf("its digest is %s, not the one given", report.Digest)
	}
	return report, err
}

func printReport(out io.Writer, r *evidence.Report) {
	const unsaid = "not recorded"
	// The bundle's words are the owner's, and must not be able to pass for lines of the report.
	say := func(label, text string) {
		if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
			text = strconv.Quote(text)
		}
		fmt.Fprintln(out, label, text)
	}
	answered := unsaid
	if at := cmp.Or(r.SignedAt, r.AnsweredAt); !at.IsZero() {
		answered = at.Format(time.RFC3339)
	}
	amount, contract := strings.TrimSpace(r.Amount.String()+" "+r.Terms.Currency), r.Query.Contract
	say("Claim:   ", fmt.Sprintf("%s owes %s for %s on query %s/%s: %s",
		r.Answer.Provider, amount, r.Proof.Offence, contract.Namespace, r.Query.Name, r.Proof.Message))
	say("Query:   ", strings.Join(strings.Fields(r.Query.SQL), " "))
	if data := r.Terms.Dataset; data != nil && r.Terms.Snapshot.Number > 0 {
		say("Data:    ", fmt.Sprintf("snapshot %d of version %s of dataset %s", r.Terms.Snapshot.Number, data.Version, data.Name))
	}
	say("Address: ", cmp.Or(r.Answer.Address, unsaid))
	say("Answered:", answered)
	say("Fined:   ", r.At.Format(time.RFC3339))
	say("Method:  ", cmp.Or(string(r.AuditMethod), string(r.CheckMethod), unsaid))
	say("Digest:  ", r.Digest)
	for _, shown := range r.Shown {
		say("  checked:    ", shown)
	}
	for _, unshown := range r.Unshown {
		say("  not checked:", unshown)
	}
	switch {
	case r.IsProved:
		say("Upheld:", fmt.Sprintf("%s owes %s under contract %s/%s, for %s: %s.",
			r.Answer.Provider, amount, contract.Namespace, contract.Name, r.Finding.Offence, r.Finding.Why))
	case r.Finding != nil:
		say("Not proved:", "it is the owner's word that the key is the provider's. If it is, then "+r.Finding.Why+".")
	default:
		say("Not proved:", "the bundle is intact, but the offence rests on the owner's word.")
	}
}
