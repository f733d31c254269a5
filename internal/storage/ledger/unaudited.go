package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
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
	// The audits are read first, so that the answers which they vouch for need not be held in memory.
	audits, reviews := map[string][]auditOutcome{}, map[record.ID]record.Verdict{}
	err := j.eachCase(ctx, "", []shelf{gatewayCases, objectCases}, func(c record.Case) {
		switch original := c.Commit.Query.ID().Original(); {
		case c.Commit.Reviews != nil && c.Receipt == nil:
			reviews[original] = ReviewPending
		case c.Commit.Reviews != nil:
			reviews[original] = c.Receipt.Verdict
		case c.Receipt == nil || c.Commit.Terms.Dataset == nil || isUnaudited(c.Receipt.Verdict):
		case c.Receipt.Audit != nil && c.Receipt.Verdict != record.Inconclusive:
			for _, charge := range c.Receipt.Charges {
				audits[charge.Provider] = append(audits[charge.Provider], auditOutcome{c.Receipt.At, charge.Fine == nil})
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for _, outcomes := range audits {
		slices.SortFunc(outcomes, func(a, b auditOutcome) int { return a.at.Compare(b.at) })
	}
	var answers []Unaudited
	err = j.EachCase(ctx, func(c record.Case) {
		commit := c.Commit
		if commit.Reviews != nil || c.Receipt == nil || commit.Terms.Dataset == nil || !isUnaudited(c.Receipt.Verdict) {
			return
		}
		outcomes := audits[commit.Answer.Provider]
		next, _ := slices.BinarySearchFunc(outcomes, commit.At, func(o auditOutcome, at time.Time) int { return o.at.Compare(at) })
		if next == len(outcomes) || !outcomes[next].clean {
			id := commit.Query.ID()
			answers = append(answers, Unaudited{
				ID: id, Query: commit.Query.Name, Provider: commit.Answer.Provider,
				Verdict: c.Receipt.Verdict, Version: commit.Terms.Dataset.Version, At: commit.At, Review: reviews[id],
			})
		}
	})
	slices.SortFunc(answers, func(a, b Unaudited) int { return a.At.Compare(b.At) })
	return answers, err
}

func isUnaudited(v record.Verdict) bool { return v == record.Unchecked || v == record.Plausible }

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
