package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
)

func evidenceCommand() *cobra.Command {
	var keyFile, digest string
	var strict bool
	verify := &cobra.Command{
		Use: "verify BUNDLE", Short: "Check a Penalty's evidence, offline", Args: cobra.ExactArgs(1),
		Example: `  kubectl spotcheck evidence NAME --out bundle.jsonl
  spotcheck evidence verify bundle.jsonl --digest "$(kubectl get penalty NAME -o jsonpath='{.spec.evidence.digest}')"`,
		RunE: func(cmd *cobra.Command, args []string) error {
			var key manifest.Key
			bundle, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer bundle.Close()
			if keyFile != "" {
				if key, err = os.ReadFile(keyFile); err != nil {
					return err
				}
			}
			report, err := evidence.Verify(bundle, key)
			if err == nil && digest != "" && digest != report.Digest {
				err = fmt.Errorf("its digest is %s, not the one given", report.Digest)
			}
			if err != nil {
				return fmt.Errorf("%s does not verify: %w", args[0], err)
			}
			printReport(cmd.OutOrStdout(), report)
			if strict && !report.OffenceShown {
				return fmt.Errorf("%s does not show the offence by itself", args[0])
			}
			return nil
		},
	}
	verify.Flags().StringVar(&keyFile, "key-file", "", "a file that holds the dataset's key, to check the MACs too")
	verify.Flags().StringVar(&digest, "digest", "", "the digest that the Penalty gives")
	verify.Flags().BoolVar(&strict, "strict", false, "fail unless what the bundle holds amounts to the offence")
	cmd := &cobra.Command{Use: "evidence", Short: "Work with the evidence for penalties"}
	cmd.AddCommand(verify)
	return cmd
}

func printReport(out io.Writer, r *evidence.Report) {
	const unsaid = "not recorded"
	answered := unsaid
	if !r.AnsweredAt.IsZero() {
		answered = r.AnsweredAt.Format(time.RFC3339)
	}
	fmt.Fprintf(out, "Claim:    %s owes %s for %s on query %s/%s: %s\n",
		r.Answer.Provider, r.Amount, r.Proof.Offence, r.Query.Contract.Namespace, r.Query.Name, r.Proof.Message)
	if data := r.Terms.Dataset; data != nil && r.Terms.Snapshot.Number > 0 {
		fmt.Fprintf(out, "Data:     snapshot %d of version %s of dataset %s\n", r.Terms.Snapshot.Number, data.Version, data.Name)
	}
	fmt.Fprintln(out, "Address: ", cmp.Or(r.Answer.Address, unsaid))
	fmt.Fprintln(out, "Answered:", answered)
	fmt.Fprintln(out, "Fined:   ", r.At.Format(time.RFC3339))
	fmt.Fprintln(out, "Method:  ", cmp.Or(string(r.AuditMethod), string(r.CheckMethod), unsaid))
	fmt.Fprintln(out, "Digest:  ", r.Digest)
	for _, shown := range r.Shown {
		fmt.Fprintln(out, "  checked:    ", shown)
	}
	for _, unshown := range r.Unshown {
		fmt.Fprintln(out, "  not checked:", unshown)
	}
	if r.OffenceShown {
		fmt.Fprintln(out, "The bundle is intact, and what it holds bears the claim out.")
	} else {
		fmt.Fprintln(out, "The bundle is intact, but the offence itself was not checked.")
	}
}
