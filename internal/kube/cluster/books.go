package cluster

import (
	"context"
	"slices"
	"time"

	"github.com/shopspring/decimal"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/formats/objects"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// viewOf reads what a contract's status and its Penalties say of its books.
func (d *Directory) viewOf(ctx context.Context, contract record.Contract) (ledger.ClusterView, error) {
	c, penalties := &v1alpha1.VerificationContract{}, &v1alpha1.PenaltyList{}
	exists, err := d.find(ctx, contract.Namespace, contract.Name, c)
	if err != nil {
		return ledger.ClusterView{}, err
	}
	err = d.cached.List(ctx, penalties, client.InNamespace(contract.Namespace), client.UnsafeDisableDeepCopy)
	view := ViewOf(c, slices.DeleteFunc(penalties.Items, func(p v1alpha1.Penalty) bool {
		return p.Spec.ContractRef.Name != contract.Name
	}))
	view.Exists = exists
	view.Queries = func(ctx context.Context) ([]ledger.QueryView, error) { return d.queriesOf(ctx, contract) }
	return view, err
}

func (d *Directory) queriesOf(ctx context.Context, contract record.Contract) (views []ledger.QueryView, err error) {
	var queries v1alpha1.OutsourcedQueryList
	err = d.cached.List(ctx, &queries, client.InNamespace(contract.Namespace), client.UnsafeDisableDeepCopy)
	for i := range queries.Items {
		if q := &queries.Items[i]; q.Spec.ContractRef.Name == contract.Name {
			id := record.Query{Name: q.Name, UID: string(q.UID)}.ID()
			views = append(views, ledger.QueryView{ID: id, Finished: q.Status.Verdict != "", Restored: IsRestored(q)})
		}
	}
	return views, err
}

// IsRestored reports whether an object is marked as made from a backup.
func IsRestored(object client.Object) bool {
	_, annotated := object.GetAnnotations()[v1alpha1.RestoredAnnotation]
	return annotated || object.GetLabels()["velero.io/restore-name"] != ""
}

// ViewOf converts a contract's status and its Penalties back to the ledger's types.
func ViewOf(c *v1alpha1.VerificationContract, penalties []v1alpha1.Penalty) ledger.ClusterView {
	m := ledger.ClusterView{
		Accounts: accountsOf(c.Status.Ledger), Months: map[string][]ledger.Account{},
		Resolutions: map[string]ledger.Resolution{}, Accepted: c.Annotations[v1alpha1.AcceptStoreAnnotation],
	}
	books := objects.Books(c.Status)
	m.Store, m.Sequence, m.SameObject = books.Store, books.Sequence, books.WrittenTo == string(c.UID)
	m.Epoch = books.Epoch
	m.MoreOpen, m.Charged = ledger.Digests(books.MorePending), ledger.Digests(books.Charged)
	m.OpenIsWhole = books.Pending == int64(len(c.Status.PendingAudits)+m.MoreOpen.Len())
	if c.Spec.DatasetRef != nil {
		m.Dataset = c.Spec.DatasetRef.Name
	}
	for _, period := range c.Status.Periods {
		m.Months[period.Month] = accountsOf(period.Accounts)
	}
	for _, owed := range c.Status.PendingAudits {
		m.Open = append(m.Open, record.ID(owed.ID))
	}
	for _, p := range penalties {
		if p.Spec.Evidence != nil { // a Penalty with no evidence was not written by the manager
			m.Fines, m.Resolutions[p.Name] = append(m.Fines, fineOf(p)), ledger.Resolution(p.Spec.Resolution)
		}
	}
	return m
}

func accountsOf(shown []v1alpha1.Account) (accounts []ledger.Account) {
	for _, a := range shown {
		accounts = append(accounts, ledger.Account{
			Provider: a.Provider, Currency: a.Currency, Answered: a.Answered, Checked: a.Checked, Audited: a.Audited,
			Failed: a.Failed, Withheld: a.Withheld, Earned: amountOf(a.Earned), Held: amountOf(a.Held), AuditCost: amountOf(a.AuditCost),
		})
	}
	return accounts
}

func fineOf(p v1alpha1.Penalty) record.Fine {
	at, err := time.Parse(time.RFC3339, p.Spec.IssuedAt)
	if err != nil {
		at = p.CreationTimestamp.UTC()
	}
	return record.Fine{
		Penalty: p.Name, Query: p.Spec.QueryRef.Name, QueryUID: p.Spec.QueryRef.UID, Provider: p.Spec.ProviderRef.Name,
		Offence: record.Offence(p.Spec.Reason), Amount: amountOf(p.Spec.Amount), Currency: p.Spec.Currency, Message: p.Spec.Message,
		Evidence: p.Spec.Evidence.Key, EvidenceDigest: p.Spec.Evidence.Digest, At: at,
	}
}

// amountOf reads a decimal that the operator itself wrote.
func amountOf(text string) decimal.Decimal {
	amount, _ := decimal.NewFromString(text)
	return amount
}
