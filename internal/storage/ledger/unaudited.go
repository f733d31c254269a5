package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Unaudited is an answer that was paid for with no check, or with only a sample test.
type Unaudited struct {
	ID       record.ID      `json:"id"`
	Query    string         `json:"query"`
	Provider string         `json:"provider"`
	Verdict  record.Verdict `json:"verdict"`
	Version  string         `json:"datasetVersion"`
	At       time.Time      `json:"answeredAt"`
	// Review is what an audit after the fact found: a verdict, ReviewPending, or "" if there has been none.
	Review record.Verdict `json:"review,omitempty"`
}

// ReviewPending stands in for the verdict of a review that has not ended.
const ReviewPending record.Verdict = "Pending"

// auditOutcome is one of a provider's audits, at the time of its verdict.
type auditOutcome struct {
	at    time.Time
	clean bool
}

// Unaudited lists unaudited answers, oldest first. It leaves out an answer if its provider passed the next audit after it. It reads
// every record that is still kept.
func (j Journal) Unaudited(ctx context.Context) ([]Unaudited, error) {
	var answers []Unaudited
	audits, reviews := map[string][]auditOutcome{}, map[record.ID]record.Verdict{}
	err := j.eachCase(ctx, "", func(c record.Case) {
		commit, id := c.Commit, c.Commit.Query.ID()
		switch {
		case commit.Reviews != nil && c.Receipt == nil:
			reviews[id.Original()] = ReviewPending
		case commit.Reviews != nil:
			reviews[id.Original()] = c.Receipt.Verdict
		case c.Receipt == nil || commit.Terms.Dataset == nil:
		case c.Receipt.Verdict == record.Unchecked || c.Receipt.Verdict == record.Plausible:
			answers = append(answers, Unaudited{
				ID: id, Query: commit.Query.Name, Provider: commit.Answer.Provider,
				Verdict: c.Receipt.Verdict, Version: commit.Terms.Dataset.Version, At: commit.At,
			})
		case c.Receipt.Audit != nil && c.Receipt.Verdict != record.Inconclusive:
			for _, charge := range c.Receipt.Charges {
				audits[charge.Provider] = append(audits[charge.Provider], auditOutcome{c.Receipt.At, charge.Fine == nil})
			}
		}
	})
	for _, outcomes := range audits {
		slices.SortFunc(outcomes, func(a, b auditOutcome) int { return a.at.Compare(b.at) })
	}
	answers = slices.DeleteFunc(answers, func(a Unaudited) bool {
		outcomes := audits[a.Provider]
		next, _ := slices.BinarySearchFunc(outcomes, a.At, func(o auditOutcome, at time.Time) int { return o.at.Compare(at) })
		return next < len(outcomes) && outcomes[next].clean
	})
	for i := range answers {
		answers[i].Review = reviews[answers[i].ID]
	}
	slices.SortFunc(answers, func(a, b Unaudited) int { return a.At.Compare(b.At) })
	return answers, err
}

// eachCase visits each case whose key begins with prefix, once. It reads the journal before the archive, so it misses none that is
// being moved.
func (j Journal) eachCase(ctx context.Context, prefix string, visit func(record.Case)) error {
	seen := map[string]bool{}
	for _, folder := range []string{j.live(), j.archive()} {
		names, err := j.Store.List(ctx, folder)
		if err != nil {
			return err
		}
		for _, name := range names {
			if prefix == "" && isBatch(name) && !seen[name] {
				seen[name] = true
				if err := j.eachInBatch(ctx, name, visit); err != nil {
					return err
				}
			}
			if seen[name] || !strings.HasPrefix(name, prefix) || !strings.HasSuffix(name, commitSuffix) {
				continue
			}
			seen[name] = true
			c, err := j.Find(ctx, idOf(name))
			if err != nil {
				return err
			}
			if c.Commit != nil {
				visit(c)
			}
		}
	}
	return nil
}

// ListToken is the credential for reading Unaudited over HTTP. It is "" until IssueListToken has been called.
func (j Journal) ListToken(ctx context.Context) (string, error) {
	token, err := store.Read[string](ctx, j.Store, j.listTokenKey())
	if errors.Is(err, store.ErrNotFound) {
		return "", nil
	}
	return token, err
}

// IssueListToken returns the token, making it if there is none.
func (j Journal) IssueListToken(ctx context.Context) (string, error) {
	token, err := j.ListToken(ctx)
	if token != "" || err != nil {
		return token, err
	}
	return store.CreateOrRead(ctx, j.Store, j.listTokenKey(), rand.Text())
}

func (j Journal) listTokenKey() string { return j.folder("tokens") + "unchecked" }
