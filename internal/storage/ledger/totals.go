package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Account is one provider's totals in one currency.
type Account struct {
	Provider  string `json:"provider"`
	Currency  string `json:"currency,omitempty"`
	Answered  int64  `json:"answered"`
	Checked   int64  `json:"checked"`
	Audited   int64  `json:"audited"`
	Penalties int64  `json:"penalties"`
	// Failed counts the queries that it failed to answer, and Withheld the answers whose rows it did not show.
	Failed   int64           `json:"failed,omitempty"`
	Withheld int64           `json:"withheld,omitempty"`
	Earned   decimal.Decimal `json:"earned"`
	Held     decimal.Decimal `json:"held"`
	Fined    decimal.Decimal `json:"fined"`
	// AuditCost is what the audits of its answers cost the owner, by their terms.
	AuditCost decimal.Decimal `json:"auditCost,omitzero"`
}

// Totals is the sum of some receipts.
type Totals struct {
	Accounts []Account `json:"accounts"`
	// Months holds the same accounts by the UTC month of the verdict, such as 2026-12.
	Months map[string][]Account `json:"months,omitempty"`
	Fines  []record.Fine        `json:"fines,omitempty"`
	// Streaks counts each provider's clean checks since it was last fined.
	Streaks map[string]int64 `json:"streaks,omitempty"`
	// ChecksToForget is how many more checks must conclude before the last Inconclusive verdict is forgotten.
	ChecksToForget int64 `json:"doubt,omitempty"`

	// ExtraSteps is the part of the sequence that the accounts' answers do not explain: reviews, closed gaps and carried cases.
	ExtraSteps int64 `json:"steps,omitempty"`
	// PreviousStores lists the stores that these books were kept in before a gap was closed.
	PreviousStores []string `json:"succeeds,omitempty"`
	// Superseded lists cases whose receipts were lost, and whose charges were taken from the cluster. They must not be charged again.
	Superseded []record.ID `json:"superseded,omitempty"`
	// Carried has the cases whose prices came from the cluster. If one gets a receipt, only a new fine in it counts.
	Carried Digests `json:"carried,omitempty"`

	Dropped Dropped `json:"dropped,omitzero"`
}

func (t Totals) sequence() int64 {
	sequence := t.ExtraSteps
	for _, a := range t.Accounts {
		sequence += StepsPerAnswer * a.Answered
	}
	return sequence
}

// inconclusiveLasts is the number of concluded checks after which an Inconclusive verdict no longer counts against deterrence.
const inconclusiveLasts = 100

// entry is the part of a receipt that the totals need.
type entry struct {
	at                       time.Time
	verdict                  record.Verdict
	checked, audited, review bool
	failed                   []string
	currency                 string
	charges                  []record.Charge
	auditCost                decimal.Decimal
	// batched is set for a batch, which has no charges of its own. repeats is how many more answers in it are like this one.
	batched []entry
	repeats int64
	// attached is the size of a batch's stored answers.
	attached int64
}

func entryOf(c record.Case) entry {
	r := c.Receipt
	return entry{
		at: r.At, verdict: r.Verdict, checked: c.Commit.CheckDue(), audited: r.Audit != nil, review: c.Commit.Reviews != nil,
		currency: c.Commit.Terms.Currency, charges: r.Charges, failed: r.Failed, auditCost: auditCostOf(c),
	}
}

// MonthOf is the key of Totals.Months.
func MonthOf(t time.Time) string { return t.UTC().Format("2006-01") }

func (t *Totals) add(e entry, carried bool) {
	for _, part := range e.batched {
		t.add(part, false)
	}
	if e.verdict == record.Inconclusive {
		t.ChecksToForget = inconclusiveLasts
	} else if e.checked && t.ChecksToForget > 0 {
		t.ChecksToForget--
	}
	if e.review || carried {
		t.ExtraSteps += StepsPerAnswer
	}
	for _, provider := range e.failed {
		t.post(e.at, provider, e.currency, func(a *Account) { a.Failed += 1 + e.repeats })
	}
	for _, charge := range e.charges {
		// A review that runs again, because its records were lost, must not take the price back again.
		finedBefore := charge.Fine != nil && t.hasFine(charge.Fine.Penalty)
		if !carried && (!e.review || !finedBefore) {
			t.post(e.at, charge.Provider, e.currency, func(a *Account) { a.charge(e, charge) })
		}
		switch {
		case finedBefore:
		case charge.Fine != nil:
			t.addFine(*charge.Fine)
		case e.checked && !e.review && e.verdict != record.Inconclusive:
			t.Streaks[charge.Provider]++
		}
	}
}

func (t Totals) hasFine(penalty string) bool {
	return slices.ContainsFunc(t.Fines, func(fine record.Fine) bool { return fine.Penalty == penalty })
}

func (t *Totals) addFine(fine record.Fine) {
	t.Fines, t.Streaks[fine.Provider] = append(t.Fines, fine), 0
	t.post(fine.At, fine.Provider, fine.Currency, func(a *Account) { a.Penalties, a.Fined = a.Penalties+1, a.Fined.Add(fine.Amount) })
}

// post makes the same change to a provider's account for all time, and to its account for one month.
func (t *Totals) post(at time.Time, provider, currency string, change func(*Account)) {
	var allTime, monthly *Account
	month := MonthOf(at)
	t.Accounts, allTime = accountOf(t.Accounts, provider, currency)
	t.Months[month], monthly = accountOf(t.Months[month], provider, currency)
	change(allTime)
	change(monthly)
}

// accountOf finds an account in a sorted list, adding it if need be.
func accountOf(accounts []Account, provider, currency string) ([]Account, *Account) {
	blank := Account{Provider: provider, Currency: currency}
	at, found := slices.BinarySearchFunc(accounts, blank, func(a, b Account) int {
		return cmp.Or(cmp.Compare(a.Provider, b.Provider), cmp.Compare(a.Currency, b.Currency))
	})
	if !found {
		accounts = slices.Insert(accounts, at, blank)
	}
	return accounts, &accounts[at]
}

func (a *Account) charge(e entry, charge record.Charge) {
	a.Earned, a.Held = a.Earned.Add(charge.Earned.Mul(decimal.NewFromInt(1+e.repeats))), a.Held.Add(charge.Held)
	if !e.review {
		a.Answered += 1 + e.repeats
	}
	if e.checked && !e.review {
		a.Checked++
	}
	if e.audited {
		a.Audited++
	}
	if e.audited && charge.Provider == e.charges[0].Provider {
		a.AuditCost = a.AuditCost.Add(e.auditCost)
	}
	if charge.Withheld {
		a.Withheld++
	}
}

func (t Totals) clone() Totals {
	months, streaks := map[string][]Account{}, map[string]int64{}
	for month, accounts := range t.Months {
		months[month] = slices.Clone(accounts)
	}
	maps.Copy(streaks, t.Streaks)
	t.Accounts, t.Months, t.Fines, t.Streaks = slices.Clone(t.Accounts), months, slices.Clone(t.Fines), streaks
	t.PreviousStores, t.Superseded = slices.Clone(t.PreviousStores), slices.Clone(t.Superseded)
	return t
}

// plus returns the totals with the entries added. It adds them in the order of their verdicts, because streaks depend on that.
func (t Totals) plus(entries map[record.ID]entry) Totals {
	sum := t.clone()
	for _, id := range inOrderOfVerdicts(entries) {
		sum.add(entries[id], t.Carried.has(id))
	}
	return sum
}

func inOrderOfVerdicts(entries map[record.ID]entry) []record.ID {
	return slices.SortedFunc(maps.Keys(entries), func(a, b record.ID) int {
		return cmp.Or(entries[a].at.Compare(entries[b].at), cmp.Compare(a, b))
	})
}
