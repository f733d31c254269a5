package plugin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

func (p *plugin) waiveCommand() *cobra.Command {
	w := &v1alpha1.AuditWaiver{}
	cmd := &cobra.Command{
		Use: "waive CONTRACT (QUERY | AUDIT-ID) --reason WHY", Short: "Give up an audit that is owed", Args: cobra.ExactArgs(2),
		Long: `Give up an audit that is owed, by creating an AuditWaiver. Its fine is no longer at stake, the answer's
price is held, and the provider is no longer contained for it. This cannot be undone.`,
		Example:           `  kubectl spotcheck waive census monthly --reason "we lost the dataset's key"`,
		ValidArgsFunction: p.completeName("VerificationContract"),
		RunE: func(cmd *cobra.Command, args []string) error {
			w.Spec.ContractRef.Name = args[0]
			return p.waive(cmd.Context(), w, args[1])
		},
	}
	cmd.Flags().StringVar(&w.Spec.Reason, "reason", "", "why, for the record")
	cobra.CheckErr(cmd.MarkFlagRequired("reason"))
	return cmd
}

func (p *plugin) waive(ctx context.Context, w *v1alpha1.AuditWaiver, queryOrID string) error {
	c, namespace, err := p.connect()
	if err != nil {
		return err
	}
	w.Namespace, w.GenerateName = namespace, w.Spec.ContractRef.Name+"-"
	if w.Spec.Audit, err = findAudit(ctx, c, client.ObjectKey{Namespace: namespace, Name: w.Spec.ContractRef.Name}, queryOrID); err != nil {
		return err
	}
	if err := c.Create(ctx, w); err != nil {
		return err
	}
	if err := p.await(ctx, c, w, &w.Status.Observed); err != nil {
		return fmt.Errorf("stopped waiting for AuditWaiver %s, which stands: %w", w.Name, err)
	}
	if w.Status.Ready().Status != metav1.ConditionTrue {
		return errors.New(printable(w.Status.Ready().Message))
	}
	fmt.Fprintln(p.Out, printable(w.Status.Ready().Message))
	return nil
}

// findAudit returns the id of a pending audit. It also searches the providers' statuses, since an audit outlives its contract.
func findAudit(ctx context.Context, c client.Client, key client.ObjectKey, queryOrID string) (string, error) {
	contract, providers := &v1alpha1.VerificationContract{}, &v1alpha1.QueryProviderList{}
	if err := c.Get(ctx, key, contract); client.IgnoreNotFound(err) != nil {
		return "", err
	}
	if err := c.List(ctx, providers, client.InNamespace(key.Namespace)); err != nil {
		return "", err
	}
	var ids []string
	consider := func(id, query string) {
		if (id == queryOrID || query == queryOrID) && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	for _, owed := range contract.Status.PendingAudits {
		consider(owed.ID, owed.Query)
	}
	for _, provider := range providers.Items {
		for _, owed := range provider.Status.PendingAudits {
			if owed.Contract == key.Name {
				consider(owed.ID, owed.Query)
			}
		}
	}
	switch len(ids) {
	case 0:
		return "", fmt.Errorf("contract %s has no pending audit of %q: see its status.pendingAudits", key.Name, queryOrID)
	case 1:
		return ids[0], nil
	default:
		return "", fmt.Errorf("%d queries named %s owe an audit: give one of the ids %s", len(ids), queryOrID, strings.Join(ids, ", "))
	}
}
