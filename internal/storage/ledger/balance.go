package ledger

import (
	"cmp"
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Pending is an answer that is committed and still awaits its receipt.
type Pending struct {
	Commit *record.Commit
	// Second is the second answer, if one is on record.
	Second *record.Answer
	// Case is how far the check has got. The ledger leaves it nil, and so does the protocol until there is something to record.
	Case *protocol.Case
}

// AtStake lists the providers that the case could still fine.
func (p Pending) AtStake() (providers []string) {
	for _, a := range []*record.Answer{p.Commit.Answer, p.Second} {
		if a != nil && !p.isCleared(a.Provider) {
			providers = append(providers, a.Provider)
		}
	}
	return providers
}

func (p Pending) isCleared(provider string) bool {
	return p.Case != nil && p.Case.Party(provider) != nil && p.Case.Party(provider).Status == protocol.Cleared
}

// Stop returns why the case cannot go on, or nil if it can.
func (p Pending) Stop() *protocol.Stop {
	if p.Case == nil {
		return nil
	}
	return p.Case.Stop()
}

// Balance is an account, with the fines that are still open or may yet come.
type Balance struct {
	Account
	// The first four divide its fines by their resolution. AtStake is those that pending cases could bring.
	Outstanding, Disputed, Paid, Waived, AtStake decimal.Decimal
}

// Payable is what the owner should pay. It is negative where the provider owes more than it has earned.
func (b Balance) Payable() decimal.Decimal {
	return b.Earned.Sub(b.Outstanding).Sub(b.Disputed).Sub(b.AtStake)
}

// AllTime makes Balances sum every month.
const AllTime = ""

// Balances returns the balances of one month, or of AllTime. A fine at stake counts in the month of its answer.
func (s Statement) Balances(month string) []Balance {
	accounts := s.Accounts
	if month != AllTime {
		accounts = s.Months[month]
	}
	accounts = slices.Clone(accounts)
	type holder struct{ provider, currency string }
	type part struct {
		holder
		Resolution
	}
	fined, atStake := map[part]decimal.Decimal{}, map[holder]decimal.Decimal{}
	for _, fine := range s.Fines {
		if month == AllTime || MonthOf(fine.At) == month {
			p := part{holder{fine.Provider, fine.Currency}, s.ResolutionOf(fine)}
			fined[p] = fined[p].Add(fine.Amount)
		}
	}
	for _, p := range s.Open {
		if month != AllTime && MonthOf(p.Commit.At) != month {
			continue
		}
		for _, provider := range p.AtStake() {
			h := holder{provider, p.Commit.Terms.Currency}
			atStake[h] = atStake[h].Add(p.Commit.Terms.Penalty())
			accounts, _ = accountOf(accounts, h.provider, h.currency)
		}
	}
	balances := make([]Balance, len(accounts))
	for i, a := range accounts {
		h := holder{a.Provider, a.Currency}
		balances[i] = Balance{
			Account: a, AtStake: atStake[h],
			Outstanding: fined[part{h, Open}], Disputed: fined[part{h, Disputed}], Paid: fined[part{h, Paid}], Waived: fined[part{h, Waived}],
		}
	}
	return balances
}

// ResolutionOf is Open for a fine that has no Penalty yet.
func (s Statement) ResolutionOf(fine record.Fine) Resolution {
	return cmp.Or(s.Resolutions[fine.Penalty], Open)
}

// IsOpen reports whether a fine is neither paid nor waived.
func (s Statement) IsOpen(fine record.Fine) bool {
	return s.Resolutions[fine.Penalty] != Paid && s.Resolutions[fine.Penalty] != Waived
}

// ActiveMonths lists, in order, the months that have any balance.
func (s Statement) ActiveMonths() []string {
	months := slices.Collect(maps.Keys(s.Months))
	for _, p := range s.Open {
		months = append(months, MonthOf(p.Commit.At))
	}
	slices.Sort(months)
	return slices.Compact(months)
}
