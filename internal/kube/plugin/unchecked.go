package plugin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// uncheckedAnswer is one entry of what the results server lists.
type uncheckedAnswer struct {
	ID         string           `json:"id"`
	Query      string           `json:"query"`
	Provider   string           `json:"provider"`
	Verdict    v1alpha1.Verdict `json:"verdict"`
	Version    string           `json:"datasetVersion"`
	AnsweredAt time.Time        `json:"answeredAt"`
	Review     v1alpha1.Verdict `json:"review,omitempty"`
}

type uncheckedFlags struct {
	provider string
	audit    bool
}

func (p *plugin) uncheckedCommand() *cobra.Command {
	var f uncheckedFlags
	cmd := &cobra.Command{
		Use: "unchecked CONTRACT", Short: "List the answers given unchecked since a provider's last clean audit, or audit them",
		Args: cobra.ExactArgs(1),
		Long: `List the answers that no audit proved, and after which the provider's next audit was not clean or has yet to come.
Those of deleted queries are listed for as long as their records are kept.

With --audit, each is audited now. A wrong one is fined and loses its price, and the exit code is then 2.
Otherwise it is 1 if any answer could not be audited.`,
		Example:           "  kubectl spotcheck unchecked census --provider acme\n  kubectl spotcheck unchecked census --provider acme --audit",
		ValidArgsFunction: p.completeName("VerificationContract"),
		RunE:              func(cmd *cobra.Command, args []string) error { return p.unchecked(cmd.Context(), args[0], f) },
	}
	cmd.Flags().StringVar(&f.provider, "provider", "", "only this provider's answers")
	cmd.Flags().BoolVar(&f.audit, "audit", false, "audit them, and wait for the verdicts")
	p.resultsURLFlag(cmd)
	p.outputFlag(cmd)
	return cmd
}

func (p *plugin) unchecked(ctx context.Context, name string, f uncheckedFlags) error {
	c, namespace, err := p.connect()
	if err != nil {
		return err
	}
	contract := &v1alpha1.VerificationContract{}
	if err := c.Get(ctx, client.ObjectKey{Namespace: namespace, Name: name}, contract); err != nil {
		return err
	}
	// Fetch the list even with --audit, so that a mistake is found before any audit is paid for.
	answers, err := p.listUnchecked(ctx, contract, f)
	if err != nil {
		return err
	}
	if books := contract.Status.Books; books != nil && books.DroppedUntil != nil {
		fmt.Fprintf(p.ErrOut, "The records of %d unchecked gateway queries, up to %s, were dropped early to save room. "+
			"They cannot be listed or audited.\n", books.Dropped, books.DroppedUntil.UTC().Format(time.RFC3339))
	}
	var tally v1alpha1.AuditTally
	if f.audit && len(answers) > 0 {
		if tally, err = p.requestAudits(ctx, c, contract, f.provider); err != nil {
			return err
		}
		if answers, err = p.listUnchecked(ctx, contract, f); err != nil {
			return err
		}
	}
	if err := p.printUnchecked(answers); err != nil {
		return err
	}
	if f.audit && slices.ContainsFunc(answers, func(a uncheckedAnswer) bool { return a.Review == v1alpha1.VerdictCheated }) {
		return exitCheated
	}
	if left := tally.Skipped + tally.Inconclusive; left > 0 {
		return fmt.Errorf("%d of %d answers could not be audited, and stay in doubt", left, tally.Answers)
	}
	return nil
}

func (p *plugin) listUnchecked(ctx context.Context, contract *v1alpha1.VerificationContract, f uncheckedFlags) ([]uncheckedAnswer, error) {
	known := slices.ContainsFunc(contract.Status.Ledger, func(a v1alpha1.Account) bool { return a.Provider == f.provider })
	switch {
	case f.provider != "" && !known && !slices.Contains(contract.Spec.ProviderRefs, v1alpha1.Reference{Name: f.provider}):
		return nil, fmt.Errorf("%s is no provider of contract %s", f.provider, contract.Name)
	case contract.Spec.DatasetRef == nil:
		return nil, fmt.Errorf("contract %s has no dataset, so its answers cannot be audited", contract.Name)
	case contract.Status.UncheckedURL == "":
		return nil, errors.New("the manager serves no list for this contract: see its status, and the manager's --results-bind-address")
	}
	body, err := p.fetch(ctx, contract.Status.UncheckedURL, "")
	if err != nil {
		return nil, err
	}
	defer body.Close()
	var answers []uncheckedAnswer
	if err := json.NewDecoder(body).Decode(&answers); err != nil {
		return nil, fmt.Errorf("the list is not whole: %w", err)
	}
	return slices.DeleteFunc(answers, func(a uncheckedAnswer) bool { return f.provider != "" && a.Provider != f.provider }), nil
}

func (p *plugin) requestAudits(
	ctx context.Context, c client.Client, contract *v1alpha1.VerificationContract, provider string,
) (v1alpha1.AuditTally, error) {
	request := &v1alpha1.AuditRequest{Spec: v1alpha1.AuditRequestSpec{ContractRef: v1alpha1.Reference{Name: contract.Name}}}
	request.Namespace, request.GenerateName = contract.Namespace, contract.Name+"-"
	if provider != "" {
		request.Spec.ProviderRef = &v1alpha1.Reference{Name: provider}
	}
	if err := c.Create(ctx, request); err != nil {
		return v1alpha1.AuditTally{}, err
	}
	if err := p.await(ctx, c, request, &request.Status.Observed); err != nil {
		return v1alpha1.AuditTally{}, fmt.Errorf("stopped waiting for AuditRequest %s, which goes on: %w", request.Name, err)
	}
	fmt.Fprintln(p.ErrOut, request.Status.Ready().Message)
	return *cmp.Or(request.Status.Tally, &v1alpha1.AuditTally{}), nil
}

func (p *plugin) printUnchecked(answers []uncheckedAnswer) error {
	if p.structured() {
		return encode(p.Out, p.output, append([]uncheckedAnswer{}, answers...))
	}
	if len(answers) == 0 {
		fmt.Fprintln(p.ErrOut, "No unchecked answer is in doubt.")
		return nil
	}
	rows := [][]string{strings.Fields("QUERY PROVIDER ANSWERED VERSION VERDICT AUDIT")}
	for _, a := range answers {
		rows = append(rows, []string{a.Query, a.Provider, a.AnsweredAt.Format(time.RFC3339), a.Version, string(a.Verdict), string(a.Review)})
	}
	return printTable(p.Out, rows)
}
