package ledger

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Digests is a set of cases that is small enough for a status: a short digest of each ID, with spaces between them.
type Digests string

// DigestsOf returns the set of ids.
func DigestsOf(ids ...record.ID) Digests {
	digests := make([]string, len(ids))
	for i, id := range ids {
		sum := sha256.Sum256([]byte(id))
		digests[i] = hex.EncodeToString(sum[:6])
	}
	return Digests("").with(Digests(strings.Join(digests, " ")))
}

// Len is how many cases the set has.
func (d Digests) Len() int { return len(strings.Fields(string(d))) }

func (d Digests) has(id record.ID) bool {
	return d != "" && strings.Contains(string(d), string(DigestsOf(id)))
}

func (d Digests) with(more Digests) Digests {
	all := strings.Fields(string(d + " " + more))
	slices.Sort(all)
	return Digests(strings.Join(slices.Compact(all), " "))
}

// Charged returns those of the unfinished queries, and of a statement's open cases, whose price its totals already count.
// A status must show them with the totals. If the store is lost they run again, and must not be charged again.
func (b *Book) Charged(ctx context.Context, s Statement, unfinished []record.ID) (Digests, error) {
	ids, err := each(ctx, atOnce, unfinished, func(ctx context.Context, id record.ID) (record.ID, error) {
		if charged, err := b.isCharged(ctx, s, id); err != nil || !charged {
			return "", err
		}
		return id, nil
	})
	for _, p := range s.Open {
		if id := p.Commit.Query.ID(); s.Carried.has(id) {
			ids = append(ids, id)
		}
	}
	return DigestsOf(slices.DeleteFunc(ids, func(id record.ID) bool { return id == "" })...), err
}

func (b *Book) isCharged(ctx context.Context, s Statement, id record.ID) (bool, error) {
	if s.Carried.has(id) {
		return true, nil
	}
	if e, found := s.entries[id]; found {
		return len(e.charges) > 0, nil
	}
	f, err := b.packed(ctx, s.base, id)
	if err != nil || f == nil && !s.base.NoArchive {
		f, err = b.compacted(ctx, id)
	}
	if err != nil {
		return false, err
	}
	cases, err := f.cases()
	return len(cases) > 0 && cases[0].Receipt != nil && len(cases[0].Receipt.Charges) > 0, err
}
