package controllers

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/controller"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/terms"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

type contractReconciler struct{ *operator }

func (r *contractReconciler) setup(mgr ctrl.Manager) error {
	return ctrl.NewControllerManagedBy(mgr).
		For(&v1alpha1.VerificationContract{}, edited).
		Watches(&v1alpha1.OutsourcedDataset{}, r.dependents(&v1alpha1.VerificationContractList{}, needsDataset), moved).
		Watches(&v1alpha1.QueryProvider{}, r.dependents(&v1alpha1.VerificationContractList{}, needsProvider), moved).
		WatchesRawSource(&r.contracts).
		WithOptions(controller.Options{MaxConcurrentReconciles: 4}).
		Complete(r)
}

// contractInputs is all that a contract's status depends on.
type contractInputs struct {
	dataset *v1alpha1.OutsourcedDataset
	// providers lacks those that do not exist.
	providers map[string]*v1alpha1.QueryProvider
	statement ledger.Statement
}

func (r *contractReconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	c := &v1alpha1.VerificationContract{}
	if found, err := r.find(ctx, req.NamespacedName, c); !found || !r.mine(c) {
		metrics.ForgetContract(req.Namespace, req.Name)
		return failed(err)
	}
	in, err := r.gather(ctx, c)
	if err != nil {
		return failed(err)
	}
	after := c.DeepCopy()
	if err := r.writeStatus(ctx, c, after, c.Status.Observed, contractStatus(after, in)); err != nil {
		return failed(err)
	}
	metrics.SetContract(after)
	return ctrl.Result{}, nil
}

func (r *contractReconciler) gather(ctx context.Context, c *v1alpha1.VerificationContract) (in contractInputs, err error) {
	in.providers = map[string]*v1alpha1.QueryProvider{}
	for _, ref := range c.Spec.ProviderRefs {
		p := &v1alpha1.QueryProvider{}
		if found, err := r.find(ctx, types.NamespacedName{Namespace: c.Namespace, Name: ref.Name}, p); err != nil {
			return in, err
		} else if found {
			in.providers[ref.Name] = p
		}
	}
	if in.dataset, err = r.datasetOf(ctx, c); err != nil {
		return in, err
	}
	in.statement, err = r.verifier.Statement(ctx, record.Contract{Namespace: c.Namespace, Name: c.Name})
	return in, err
}

func contractStatus(c *v1alpha1.VerificationContract, in contractInputs) state {
	const months = 36
	status := &c.Status
	t, hold := snapshot(c, in.dataset)
	status.Deterrence, status.Ledger = terms.Deterrence(t.Terms), accountsOf(in.statement, in.statement.Accounts, "")
	status.Periods, status.OnProbation, status.SuspendedProviders = nil, nil, nil
	all := slices.Sorted(maps.Keys(in.statement.Months))
	for _, month := range all[max(0, len(all)-months):] {
		status.Periods = append(status.Periods, v1alpha1.Period{Month: month, Accounts: accountsOf(in.statement, in.statement.Months[month], month)})
	}

	var absent []string
	for _, name := range t.Providers {
		standing := in.statement.Standing(name)
		if standing.OnProbation(t) {
			status.OnProbation = append(status.OnProbation, name)
		}
		switch p := in.providers[name]; {
		case standing.Suspended(t):
			status.SuspendedProviders, absent = append(status.SuspendedProviders, name), append(absent, name+" is suspended")
		case p == nil:
			absent = append(absent, "QueryProvider "+name+" does not exist")
		case p.Status.Ready().Status != metav1.ConditionTrue:
			absent = append(absent, name+": "+p.Status.Ready().Message)
		}
	}
	needed := 1
	if c.Spec.DatasetRef == nil {
		needed = 2
	}
	s := state{ready, "Active", "Queries can run."}
	switch {
	case hold != nil && hold.Reason == reasonSuspended: // as it was asked to be, so that a sync does not wait on it
		s = state{ready, reasonSuspended, "New queries wait."}
	case hold != nil:
		s = stateOf(hold)
	case len(t.Providers)-len(absent) < needed:
		s = state{waiting, "ProvidersUnavailable", "Waiting for providers: " + strings.Join(absent, "; ")}
	case len(absent) > 0:
		s.message = "Queries can run, without some providers: " + strings.Join(absent, "; ")
	}
	s.applyTo(&status.Observed, c.Generation)
	deters, reason, message := deterrent(t.Terms, in.statement.Doubt)
	setCondition(&status.Observed, v1alpha1.ConditionDeterrent, deters, reason, message)
	return s
}

func deterrent(t game.Terms, doubt int64) (status metav1.ConditionStatus, reason, message string) {
	switch finding, message := t.Assess(); {
	case finding == game.CheatingPays:
		return metav1.ConditionFalse, string(finding), message
	case doubt > 0:
		return metav1.ConditionUnknown, "InconclusiveChecks", fmt.Sprintf(
			"A recent check was Inconclusive, and a provider who can foresee that cheats freely. This clears once %d more checks conclude.", doubt)
	case finding == game.AssumesDetectionRate:
		return metav1.ConditionUnknown, string(finding), message
	default:
		return metav1.ConditionTrue, string(finding), message
	}
}

// accountsOf adds what is outstanding, from the fines of one month or of all.
func accountsOf(s ledger.Statement, accounts []ledger.Account, month string) (all []v1alpha1.Account) {
	for _, a := range accounts {
		var outstanding decimal.Decimal
		for _, fine := range s.Fines {
			open := s.Resolutions[fine.Penalty] == "" || s.Resolutions[fine.Penalty] == ledger.Open
			if open && fine.Provider == a.Provider && fine.Currency == a.Currency && (month == "" || ledger.MonthOf(fine.At) == month) {
				outstanding = outstanding.Add(fine.Amount)
			}
		}
		all = append(all, v1alpha1.Account{
			Provider: a.Provider, Currency: a.Currency, Answered: a.Answered, Checked: a.Checked, Audited: a.Audited, Penalties: a.Penalties,
			Earned: a.Earned.String(), Held: a.Held.String(), Fined: a.Fined.String(), Outstanding: outstanding.String(),
		})
	}
	return all
}
