package record

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
)

// Verdict is how a query ended.
type Verdict string

// The verdicts.
const (
	Unchecked    Verdict = "Unchecked"
	Plausible    Verdict = "Plausible"
	Corroborated Verdict = "Corroborated"
	Verified     Verdict = "Verified"
	Cheated      Verdict = "Cheated"
	Disputed     Verdict = "Disputed"
	Inconclusive Verdict = "Inconclusive"
	Failed       Verdict = "Failed"
)

// Offence is what a provider is fined for.
type Offence string

// The offences.
const (
	WrongAnswer  Offence = "WrongAnswer"
	ForgedRows   Offence = "ForgedRows"
	MissingRows  Offence = "MissingRows"
	AuditRefused Offence = "AuditRefused"
	Disagreement Offence = "Disagreement"
)

// Receipt is a query's verdict and its charges. Status, Penalties and the ledger are copies or sums of receipts.
type Receipt struct {
	Verdict Verdict `json:"verdict"`
	Message string  `json:"message"`
	Check   *Check  `json:"check,omitempty"`
	Audit   *Audit  `json:"audit,omitempty"`
	// Result is the answer to deliver, if there is one. ResultFrom is the provider that gave it, or "" for an audit.
	Result     *Result `json:"result,omitempty"`
	ResultFrom string  `json:"resultFrom,omitempty"`
	// Fault is set in place of a result if a provider made up an answer to a query that fails.
	Fault   *plan.Fault `json:"fault,omitempty"`
	Charges []Charge    `json:"charges,omitempty"`
	// Failed lists the providers that were asked, and failed to answer.
	Failed []string `json:"failed,omitempty"`
	// Waiver is set if the owner gave the audit up.
	Waiver *Waiver   `json:"waiver,omitempty"`
	At     time.Time `json:"at"`
}

// CheckMethod is how an answer was checked.
type CheckMethod string

// The methods. NoCheck means that none could be made, so that an audit took its place.
const (
	BySample         CheckMethod = "Sample"
	BySecondProvider CheckMethod = "SecondProvider"
	NoCheck          CheckMethod = "None"
)

// Check is what a check found.
type Check struct {
	Report
	Method CheckMethod `json:"method"`
	Draws  int         `json:"draws,omitempty"`
	// Second is the second provider, and Claims each provider's answer in a few words.
	Second string   `json:"second,omitempty"`
	Claims []string `json:"claims,omitempty"`
}

// AuditMethod is how far an audit went.
type AuditMethod string

// The methods.
const (
	ShowYourWork  AuditMethod = "ShowYourWork"
	FullAudit     AuditMethod = "Full"
	TrustedEngine AuditMethod = "TrustedEngine"
)

// Audit is what an audit did.
type Audit struct {
	Method AuditMethod `json:"method"`
	// Rows is how many rows it authenticated.
	Rows int64 `json:"rows"`
	// Cached is set if those were authenticated by an earlier audit, and not read again.
	Cached bool `json:"cached,omitempty"`
}

// Charge is the money for one provider's answer. At most one of Earned, Held and Fine is set, except in a review that fines: that also
// takes back the price, as a negative Earned.
type Charge struct {
	Provider string          `json:"provider"`
	Earned   decimal.Decimal `json:"earned"`
	Held     decimal.Decimal `json:"held"`
	Fine     *Fine           `json:"fine,omitempty"`
	// Withheld is set if it did not show the signed rows behind its answer.
	Withheld bool `json:"withheld,omitempty"`
}

// Fine is all that a Penalty says.
type Fine struct {
	Penalty  string          `json:"penalty"`
	Query    string          `json:"query"`
	QueryUID string          `json:"queryUID"`
	Provider string          `json:"provider"`
	Offence  Offence         `json:"offence"`
	Amount   decimal.Decimal `json:"amount"`
	Currency string          `json:"currency,omitempty"`
	Message  string          `json:"message"`
	// Dataset is the version that the fine rests on. If it is nil, the evidence may still name one.
	Dataset *DatasetRef `json:"dataset,omitempty"`
	// Evidence is the bundle's key in the store.
	Evidence       string    `json:"evidence"`
	EvidenceDigest string    `json:"evidenceDigest"`
	At             time.Time `json:"at"`
	// SentAs is that of the query.
	SentAs string `json:"sentAs,omitempty"`
}

// OwnReceipt returns the receipt of a commit that awaits no check. Such a receipt is never stored. It is nil for any other.
func (c *Commit) OwnReceipt() *Receipt {
	switch {
	case c.Failure != nil:
		return &Receipt{Verdict: Failed, Message: c.Failure.Message, Failed: c.Failed, At: c.At}
	case c.AwaitsCheck():
		return nil
	}
	r := &Receipt{
		Verdict: Unchecked, Message: c.Answer.Provider + " answered, and the coin said not to check.", Failed: c.Failed, At: c.At,
		Result: &c.Answer.Result, ResultFrom: c.Answer.Provider, Charges: []Charge{{Provider: c.Answer.Provider, Earned: c.Terms.Price}},
	}
	if c.Passed != nil {
		r.Verdict, r.Message, r.Check = Plausible, c.Passed.Fits(c.Answer.Provider), c.Passed
	}
	return r
}

// Fits words the verdict of a sample check that has passed.
func (c *Check) Fits(provider string) string {
	return fmt.Sprintf("The answer of %s fits a sample of %d rows.", provider, c.Draws)
}

// Fines returns the fines among the charges.
func (r *Receipt) Fines() (fines []Fine) {
	for _, charge := range r.Charges {
		if charge.Fine != nil {
			fines = append(fines, *charge.Fine)
		}
	}
	return fines
}
