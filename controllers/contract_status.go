package controllers

import (
	"fmt"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/kube/terms"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

// contractInputs is all that a contract's status depends on.
type contractInputs struct {
	dataset *v1alpha1.OutsourcedDataset
	// providers holds the contract's providers that exist, by name.
	providers                          map[string]*v1alpha1.QueryProvider
	statement                          ledger.Statement
	charged                            ledger.Digests
	uncheckedURL, queriesURL, itemsURL string
	// unsigned has an entry for each provider that was asked to sign the terms, and did not. isSigning is set until they have all replied.
	unsigned  map[string]error
	isSigning bool
	// unwritable is set while the books cannot be written.
	unwritable error
}

func contractStatus(c *v1alpha1.VerificationContract, in contractInputs) state {
	status := &c.Status
	t, hold := cluster.TermsOf(c, in.dataset)
	numbers := terms.Game(c.Spec)
	status.Deterrence, status.UncheckedURL, status.QueriesURL = terms.Deterrence(numbers), in.uncheckedURL, in.queriesURL
	status.ItemsURL, status.Books = in.itemsURL, booksOf(c, in.statement, in.charged)
	showBooks(c, in.statement)

	var absent, refusals []string
	status.OnProbation, status.SuspendedProviders = nil, nil
	for _, name := range t.Providers {
		past := in.statement.RecordOf(name)
		if past.OnProbation(t) {
			status.OnProbation = append(status.OnProbation, name)
		}
		switch p := in.providers[name]; {
		case past.Suspended(t):
			status.SuspendedProviders, absent = append(status.SuspendedProviders, name), append(absent, name+" is suspended")
		case p == nil:
			absent = append(absent, "QueryProvider "+name+" does not exist")
		case p.Status.Ready().Status != metav1.ConditionTrue:
			absent = append(absent, name+": "+p.Status.Ready().Message)
		case in.unsigned[name] != nil && classify.Reason(in.unsigned[name]) == reasons.TermsRefused:
			refusals = append(refusals, name+": "+in.unsigned[name].Error())
		case in.unsigned[name] != nil:
			absent = append(absent, name+": "+in.unsigned[name].Error())
		}
	}
	needed := 1
	if c.Spec.DatasetRef == nil {
		needed = 2
	}
	s := state{ready, reasons.Active, "Queries can run."}
	switch {
	case in.unwritable != nil:
		s = state{waiting, reasons.StoreUnavailable, "No provider is asked, because the books cannot be written: " + in.unwritable.Error()}
	case hold != nil && hold.Reason == reasons.Suspended: // Ready, so that a GitOps sync does not wait for it
		s = state{ready, reasons.Suspended, "New queries wait."}
	case len(refusals) > 0:
		s = state{needsAction, reasons.TermsRefused, strings.Join(refusals, "; ")}
	case hold != nil:
		s = stateOf(hold)
	case in.isSigning:
		s = state{working, reasons.Signing, "Waiting for providers to sign the terms."}
	case len(t.Providers)-len(absent) < needed:
		s = state{waiting, reasons.ProvidersUnavailable, "Waiting for providers: " + strings.Join(absent, "; ")}
	case len(absent) > 0:
		s.message = "Queries can run, without some providers: " + strings.Join(absent, "; ")
	}
	s.applyTo(&status.Observed, c.Generation)
	deters, reason, message := deterrent(numbers, in.statement)
	setCondition(&status.Observed, v1alpha1.ConditionDeterrent, deters, reason, message)
	return s
}

// unreadBooksStatus is the status while the store cannot be read or trusted. It leaves the ledger as it was, since that may be the
// only record of the books.
func unreadBooksStatus(c *v1alpha1.VerificationContract, gap *ledger.Gap, unreadable error) state {
	s := state{phase: waiting, reason: reasons.StoreUnavailable}
	switch {
	case gap != nil:
		s = state{needsAction, reasons.StoreChanged, fmt.Sprintf(
			"Nothing is run or charged, because %s. Give the manager the right store. Or, to go on with this one, carry the ledger over "+
				"and give up any audit that it lacks: kubectl annotate -n %s --overwrite vc/%s %s=%s",
			gap.Problem, c.Namespace, c.Name, v1alpha1.AcceptStoreAnnotation, gap.Token)}
	case c.Status.Reason() == s.reason: // a bucket words each failure differently
		s.message = c.Status.Ready().Message
	default:
		s.message = "The books cannot be read: " + unreadable.Error()
	}
	s.applyTo(&c.Status.Observed, c.Generation)
	setCondition(&c.Status.Observed, v1alpha1.ConditionDeterrent, metav1.ConditionUnknown, s.reason,
		"No audit can go on until the store is mended.")
	return s
}

func deterrent(t game.Terms, books ledger.Statement) (metav1.ConditionStatus, reasons.Reason, string) {
	finding, message := t.Assess()
	if finding == reasons.CheatingPays || finding == reasons.OnlyWatches {
		return metav1.ConditionFalse, finding, message
	}
	for _, p := range books.Open {
		if stop := p.Stop(); stop != nil {
			return metav1.ConditionUnknown, reasons.ClockStopped, fmt.Sprintf(
				"The audit of query %s cannot go on, for a reason that may be on your side. Its fine stays at stake, "+
					"and no deadline runs, until that is mended or the audit is waived: %s", p.Commit.Query.Name, stop.Message)
		}
	}
	switch {
	case books.ChecksToForget > 0:
		return metav1.ConditionUnknown, reasons.InconclusiveChecks, fmt.Sprintf(
			"A recent check was Inconclusive, and a provider who can foresee that cheats freely. This clears once %d more checks conclude.",
			books.ChecksToForget)
	case finding == reasons.AssumesDetectionRate, finding == reasons.GainUnknown:
		return metav1.ConditionUnknown, finding, message
	default:
		return metav1.ConditionTrue, finding, message
	}
}

func showBooks(c *v1alpha1.VerificationContract, s ledger.Statement) {
	const mostMonths = 36
	status := &c.Status
	status.Ledger, status.Periods, status.PendingAudits = accountsOf(s.Balances(ledger.AllTime)), nil, nil
	months := s.ActiveMonths()
	for _, month := range months[max(0, len(months)-mostMonths):] {
		status.Periods = append(status.Periods, v1alpha1.Period{Month: month, Accounts: accountsOf(s.Balances(month))})
	}
	for _, p := range s.Open[:min(len(s.Open), mostPending)] {
		status.PendingAudits = append(status.PendingAudits, owedAuditOf(p.Commit, p.AtStake(), p.Stop()))
	}
}

func owedAuditOf(c *record.Commit, providers []string, stop *protocol.Stop) v1alpha1.OwedAudit {
	owed := v1alpha1.OwedAudit{
		ID: string(c.Query.ID()), Query: c.Query.Name, Providers: providers, AtStake: c.Terms.Penalty().String(),
		Since: metav1.NewTime(c.At).Rfc3339Copy(),
	}
	if stop != nil {
		owed.Stopped = string(stop.Reason)
	}
	return owed
}

func accountsOf(balances []ledger.Balance) (all []v1alpha1.Account) {
	for _, b := range balances {
		all = append(all, v1alpha1.Account{
			Provider: b.Provider, Currency: b.Currency,
			Answered: b.Answered, Checked: b.Checked, Audited: b.Audited, Penalties: b.Penalties, Failed: b.Failed, Withheld: b.Withheld,
			Earned: b.Earned.String(), Held: b.Held.String(), Fined: b.Fined.String(), Outstanding: b.Outstanding.String(),
			AtStake: b.AtStake.String(), Payable: b.Payable().String(),
			Disputed: b.Disputed.String(), Paid: b.Paid.String(), Waived: b.Waived.String(), AuditCost: b.AuditCost.String(),
		})
	}
	return all
}
