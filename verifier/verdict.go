package verifier

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// needsAudit reports whether an audit follows a check. In CrossCheck a disagreement is fined without one.
func needsAudit(c *record.Commit, check *record.Check) bool {
	return c.AuditDue() || check.Method == record.NoCheck || !check.Passed && c.Terms.Mode != record.CrossCheck
}

func anyConvicted(c *protocol.Case) bool {
	return slices.ContainsFunc(c.Parties, func(p protocol.Party) bool { return p.Status == protocol.Convicted })
}

// findings are all that a verdict depends on.
type findings struct {
	*protocol.Case
	commit *record.Commit
	// results has each party's answer.
	results []record.Result
	// failedSecond lists the providers that failed to give a second answer.
	failedSecond []string
}

// short reports whether the case was closed before it was decided.
func (f findings) short() bool { return f.Undecided != "" || f.Waiver != nil }

// decide is the one pure function that says who is paid and who is fined. It returns a receipt without its fines, and one proof for
// each charge. A charge whose proof is not nil must be given a fine.
func decide(f findings) (*record.Receipt, []*record.Proof) {
	first := f.Parties[0]
	r := &record.Receipt{Check: f.Check, Waiver: f.Waiver}
	if f.Method != "" {
		r.Audit = &record.Audit{Method: f.Method, Rows: f.Rows, Cached: f.Cached}
	}
	r.Failed = slices.Compact(slices.Sorted(slices.Values(slices.Concat(f.commit.Failed, f.failedSecond))))
	proofs := make([]*record.Proof, len(f.Parties))
	for i, p := range f.Parties {
		proofs[i] = p.Proof
	}
	switch {
	case anyConvicted(f.Case):
		r.Verdict = record.Cheated
		r.Message, r.Result, r.ResultFrom = describeCheating(f)
		if f.Right != nil {
			r.Fault = f.Right.Fault
		}
	case f.Waiver != nil:
		r.Verdict, r.Audit = record.Inconclusive, nil
		r.Message = fmt.Sprintf("The audit was waived by AuditWaiver %s, so nobody is fined and the price is held: %s",
			f.Waiver.Name, f.Waiver.Reason)
	case f.Undecided != "":
		r.Verdict = record.Inconclusive
		r.Message = "The check could not be finished, so nobody is fined and the price is held: " + f.Undecided
		if at := slices.IndexFunc(f.Parties, protocol.Party.Settled); at >= 0 {
			r.Result, r.ResultFrom = &f.results[at], f.Parties[at].Provider
		}
	case r.Audit != nil:
		r.Verdict, r.Message, r.Result = record.Verified, "An audit proved the answer right.", f.Right
		if !f.Check.Passed {
			r.Message += " It was called for because " + f.Check.Problem + "."
		}
	case !f.Check.Passed:
		r.Verdict, r.Message = record.Disputed, "The answers differ, so both providers are fined: "+f.Check.Problem+"."
		for i := range f.Parties {
			proofs[i] = &record.Proof{Offence: record.Disagreement, Message: f.Check.Problem, Against: &f.results[1-i]}
		}
	case f.Check.Method == record.BySecondProvider:
		r.Verdict, r.Message = record.Corroborated, first.Provider+" and "+f.Check.Second+" agree."
		if f.Unaudited != "" {
			r.Message += " An audit was past the manager's limits: " + f.Unaudited + "."
		}
		r.Result, r.ResultFrom = &f.results[0], first.Provider
	default:
		r.Verdict, r.Message = record.Plausible, f.Check.Fits(first.Provider)
		r.Result, r.ResultFrom = &f.results[0], first.Provider
	}
	for i, p := range f.Parties {
		r.Charges = append(r.Charges, chargeOf(f, p, proofs[i] != nil))
	}
	return r, proofs
}

func chargeOf(f findings, p protocol.Party, fined bool) record.Charge {
	charge, price := record.Charge{Provider: p.Provider, Withheld: p.Withheld}, f.commit.Terms.Price
	alreadyPaid := f.commit.Reviews != nil
	switch {
	case alreadyPaid && fined:
		charge.Earned = price.Neg()
	case alreadyPaid, fined:
	case f.short() && p.Status != protocol.Cleared:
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
	for i, p := range f.Parties {
		if p.Proof != nil {
			sentences = append(sentences, fmt.Sprintf("%s is fined for %s: %s.", p.Provider, p.Proof.Offence, p.Proof.Message))
		} else if f.Right == nil && !f.short() {
			result, from = &f.results[i], p.Provider
		}
	}
	switch {
	case f.Right != nil && f.Right.Fault != nil:
		return strings.Join(append(sentences, "There is no result, since the query itself fails: "+f.Right.Fault.Message+"."), " "), nil, ""
	case f.Right != nil:
		return strings.Join(append(sentences, "The result is the right answer."), " "), f.Right, ""
	case result != nil:
		sentences = append(sentences, "The result is the answer of "+from+", which is not verified.")
	}
	return strings.Join(sentences, " "), result, from
}
