package ledger

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// ProviderRecord is how a provider has behaved under one contract.
type ProviderRecord struct {
	// Streak counts its clean checks since its last fine. Penalties counts its fines that were not waived.
	Streak, Penalties int64
}

// OnProbation reports whether every answer is to be checked.
func (s ProviderRecord) OnProbation(t record.Terms) bool { return s.Streak < t.ProbationStreak }

// Suspended reports whether the provider is to get no more queries.
func (s ProviderRecord) Suspended(t record.Terms) bool {
	return t.SuspendAfter > 0 && s.Penalties >= t.SuspendAfter
}

// RecordOf returns a provider's record as of this statement.
func (s Statement) RecordOf(provider string) ProviderRecord {
	r := ProviderRecord{Streak: s.Streaks[provider]}
	for _, fine := range s.Fines {
		if fine.Provider == provider && s.Resolutions[fine.Penalty] != Waived {
			r.Penalties++
		}
	}
	return r
}

// RecordOf returns a provider's record as of the last receipt that this process knows of.
func (b *Book) RecordOf(ctx context.Context, provider string) (ProviderRecord, error) {
	b.mu.Lock()
	loaded := b.loaded
	b.mu.Unlock()
	if !loaded {
		if _, err := b.Refresh(ctx); err != nil {
			return ProviderRecord{}, err
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	checked := map[record.ID]entry{} // an unchecked answer changes no provider's record
	for id, e := range b.fresh {
		if e.checked {
			checked[id] = e
		}
	}
	return Statement{Totals: b.totals.plus(checked), Resolutions: b.resolutions}.RecordOf(provider), nil
}
