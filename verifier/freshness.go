package verifier

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Freshness says how a table of the terms' snapshot stands to its source.
type Freshness func(*manifest.Table) TableFreshness

// TableFreshness is zero if nothing is known.
type TableFreshness struct {
	// AsOf is when the table was last known to equal its source.
	AsOf time.Time
	// Problem is why it cannot be kept so, if that is known.
	Problem string
	// MaxLag is 0 if it may be of any age. Slack is how much older it may seem while nothing is wrong.
	MaxLag, Slack time.Duration
}

// staleError is a query that must not be answered from the tables as they are.
type staleError struct{ message string }

func (e *staleError) Error() string { return e.message }

// notInState is PostgreSQL's code for an object that is not in the state that a statement needs.
const notInState plan.Code = "55000"

// ageOf judges the tables that a query reads. Its error is a *staleError, or a *Wait if the next poll may well mend it.
func ageOf(tables []*manifest.Table, freshness Freshness, now time.Time) (age *record.DataAge, err error) {
	var warnings []string
	for _, t := range tables {
		f := freshness(t)
		if f.AsOf.IsZero() {
			continue
		}
		old := max(0, now.Sub(f.AsOf))
		if age == nil || old > age.Of {
			age = &record.DataAge{Of: old}
		}
		if f.Problem == "" && (f.MaxLag == 0 || old <= f.MaxLag) {
			continue
		}
		said := fmt.Sprintf("table %s was last known to equal its source %s ago", t.Name, old.Round(time.Second))
		switch overdue := fmt.Sprintf("%s, which is more than the dataset's maxLag of %s", said, f.MaxLag); {
		case f.MaxLag > 0 && old > f.MaxLag && f.Problem != "":
			return nil, &staleError{overdue + ": " + f.Problem}
		case f.MaxLag > 0 && old > f.MaxLag+f.Slack:
			return nil, &Wait{Reason: reasons.DataStale, Message: overdue + ": no reading of the source has reached the providers since"}
		case f.Problem != "" && !slices.Contains(warnings, said+": "+f.Problem):
			warnings = append(warnings, said+": "+f.Problem)
		}
	}
	if age != nil {
		age.Of, age.Warning = age.Of.Round(time.Millisecond), strings.Join(warnings, "; ")
	}
	return age, nil
}

// admitFresh is admit for a query that is to be answered. One that joins tables of a database, of which some have fallen behind, reads
// the last snapshot in which they were read together.
func (v *Verifier) admitFresh(ctx context.Context, c *record.Commit, o Order) (compiled, []string, error) {
	query, names, err := v.admit(ctx, c, toRun)
	if err != nil || query.version == nil {
		return query, names, err
	}
	var read []string
	for _, use := range query.plan.Tables {
		read = append(read, use.Name.Name)
	}
	if version := query.version; version.Live != nil {
		switch inStep := version.History.InStep(version, read); {
		case inStep == nil, inStep != version && o.KeepsSnapshot:
			return query, nil, errApart(version, read, o.Freshness)
		case inStep != version:
			c.Terms.Snapshot = inStep.Snapshot
			if query, names, err = v.admit(ctx, c, toRun); err != nil {
				return query, nil, err
			}
		}
	}
	if o.Freshness != nil {
		c.Age, err = ageOf(tablesOf(query.version, read), o.Freshness, time.Now())
	}
	return query, names, err
}

func tablesOf(v *manifest.Version, names []string) (tables []*manifest.Table) {
	for _, name := range names {
		tables = append(tables, v.Table(name))
	}
	return tables
}

func errApart(v *manifest.Version, read []string, freshness Freshness) error {
	tables := tablesOf(v, read)
	behind := tables[slices.IndexFunc(tables, func(t *manifest.Table) bool { return slices.ContainsFunc(tables, t.Trails) })]
	message := "table " + behind.Name + " has fallen behind others of its database that the query reads"
	if freshness == nil || freshness(behind).Problem == "" {
		return &Wait{Reason: reasons.DataStale, Message: message}
	}
	return &staleError{message + ": " + freshness(behind).Problem}
}

// requireUnerased fails if the snapshot that an answer is of was closed while the provider worked on it, since no audit could follow.
func (v *Verifier) requireUnerased(ctx context.Context, t *record.Terms, link *links.Link) error {
	if t.Dataset == nil || t.Snapshot.Number == 0 {
		return nil
	}
	s, err := v.config.Logs.Of(t.Dataset.Namespace).Recent(ctx)
	if refusal := s.Copy(link.Placement().Key(*t.Dataset)).Refusal(t.Snapshot.Number); refusal != nil &&
		refusal.Reason == reasons.SnapshotErased {
		return refusal
	}
	return err
}
