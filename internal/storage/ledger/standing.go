package ledger

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Standing is a provider's record under one contract.
type Standing struct {
	// Streak is its clean checks since its last fine, and Penalties its fines that were not waived.
	Streak, Penalties int64
}

// OnProbation reports whether every answer is to be checked.
func (s Standing) OnProbation(t record.Terms) bool { return s.Streak < t.ProbationStreak }

// Suspended reports whether the provider is to get no more queries.
func (s Standing) Suspended(t record.Terms) bool {
	return t.SuspendAfter > 0 && s.Penalties >= t.SuspendAfter
}

// Standing returns a provider's record as of this statement.
func (s Statement) Standing(provider string) Standing {
	standing := Standing{Streak: s.Streaks[provider]}
	for _, fine := range s.Fines {
		if fine.Provider == provider && s.Resolutions[fine.Penalty] != Waived {
			standing.Penalties++
		}
	}
	return standing
}

// Standing returns a provider's record as of the last receipt that this process knows of.
func (b *Book) Standing(ctx context.Context, provider string) (Standing, error) {
	b.mu.Lock()
	loaded := b.loaded
	b.mu.Unlock()
	if !loaded {
		if _, err := b.Refresh(ctx); err != nil {
			return Standing{}, err
		}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	checked := map[record.ID]entry{} // nothing else changes a standing
	for id, e := range b.fresh {
		if e.checked {
			checked[id] = e
		}
	}
	return Statement{Totals: b.totals.plus(checked), Resolutions: b.resolutions}.Standing(provider), nil
}
