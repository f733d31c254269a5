package verifier

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// needsAudit reports whether an audit follows a check. In CrossCheck a disagreement is fined without one.
func needsAudit(c *record.Commit, check *record.Check) bool {
	return c.AuditDue() || check.Method == record.NoCheck || !check.Passed && c.Terms.Mode != record.CrossCheck
}

func convictions(parties []*audit.Party) (n int) {
	for _, p := range parties {
		if p.Proof != nil {
			n++
		}
	}
	return n
}

// ending is why a case is closed before it is decided. Both fields are nil for a case that ran to its end.
type ending struct {
	// undecided is why nobody can tell who is right.
	undecided error
	waiver    *record.Waiver
}

func (e ending) short() bool { return e.undecided != nil || e.waiver != nil }

// findings are all that a verdict depends on.
type findings struct {
	commit  *record.Commit
	check   *record.Check
	parties []*audit.Party
	// failedSecond lists the providers that failed to give a second answer.
	failedSecond []string
	// audit is nil if no audit was begun. right is nil if no audit found the right answer.
	audit *record.Audit
	right *record.Result
	ending
}

// decide is the one pure function that says who is paid and who is fined. It returns a receipt without its fines, and one proof for
// each charge. A charge whose proof is not nil must be given a fine.
func decide(f findings) (*record.Receipt, []*record.Proof) {
	first := f.parties[0]
	r := &record.Receipt{Check: f.check, Audit: f.audit, Waiver: f.waiver}
	r.Failed = slices.Compact(slices.Sorted(slices.Values(slices.Concat(f.commit.Failed, f.failedSecond))))
	proofs := make([]*record.Proof, len(f.parties))
	for i, p := range f.parties {
		proofs[i] = p.Proof
	}
	switch {
	case convictions(f.parties) > 0:
		r.Verdict = record.Cheated
		r.Message, r.Result, r.ResultFrom = describeCheating(f)
	case f.waiver != nil:
		r.Verdict, r.Audit = record.Inconclusive, nil
		r.Message = fmt.Sprintf("The audit was waived by AuditWaiver %s, so nobody is fined and the price is held: %s",
			f.waiver.Name, f.waiver.Reason)
	case f.undecided != nil:
		r.Verdict = record.Inconclusive
		r.Message = "The check could not be finished, so nobody is fined and the price is held: " + oneLine(f.undecided)
	case f.audit != nil:
		r.Verdict, r.Message, r.Result = record.Verified, "An audit proved the answer right.", f.right
		if !f.check.Passed {
			r.Message += " It was called for because " + f.check.Problem + "."
		}
	case !f.check.Passed:
		r.Verdict, r.Message = record.Disputed, "The answers differ, so both providers are fined: "+f.check.Problem+"."
		for i := range f.parties {
			proofs[i] = &record.Proof{Offence: record.Disagreement, Message: f.check.Problem, Against: &f.parties[1-i].Result}
		}
	case f.check.Method == record.BySecondProvider:
		r.Verdict, r.Message = record.Corroborated, first.Provider+" and "+f.check.Second+" agree."
		r.Result, r.ResultFrom = &first.Result, first.Provider
	default:
		r.Verdict, r.Message = record.Plausible, fmt.Sprintf("The answer of %s fits a sample of %d rows.", first.Provider, f.check.Draws)
		r.Result, r.ResultFrom = &first.Result, first.Provider
	}
	for i, p := range f.parties {
		r.Charges = append(r.Charges, chargeOf(f, p, proofs[i] != nil))
	}
	return r, proofs
}

func chargeOf(f findings, p *audit.Party, fined bool) record.Charge {
	charge, price := record.Charge{Provider: p.Provider, Withheld: p.Withheld}, f.commit.Terms.Price
	alreadyPaid := f.commit.Reviews != nil
	switch {
	case alreadyPaid && fined:
		charge.Earned = price.Neg()
	case alreadyPaid, fined:
	case f.short() && !p.Cleared:
		charge.Held = price
	default:
		charge.Earned = price
	}
	return charge
}

// describeCheating words the verdict and picks the result to deliver: the right answer or, if the audit stopped before finding it, the
// answer of a provider that was not convicted.
func describeCheating(f findings) (message string, result *record.Result, from string) {
	var sentences []string
	for _, p := range f.parties {
		if p.Proof != nil {
			sentences = append(sentences, fmt.Sprintf("%s is fined for %s: %s.", p.Provider, p.Proof.Offence, p.Proof.Message))
		} else if f.right == nil && !f.short() {
			result, from = &p.Result, p.Provider
		}
	}
	switch {
	case f.right != nil:
		return strings.Join(append(sentences, "The result is the right answer."), " "), f.right, ""
	case result != nil:
		sentences = append(sentences, "The result is the answer of "+from+", which is not verified.")
	}
	return strings.Join(sentences, " "), result, from
}
