package controllers

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// showSources says how each table that is served stands to its source. before is the status as it last was.
func showSources(ds *v1alpha1.OutsourcedDataset, before *v1alpha1.OutsourcedDatasetStatus, outcome publish.Status) {
	for i := range ds.Status.Tables {
		t := &ds.Status.Tables[i]
		if was := tableNamed(before, t.Name); was != nil {
			changedIn := t.Source.ChangedIn
			t.Source, t.Source.ChangedIn = was.Source, changedIn // a later state is at least as fresh
		}
		at := slices.IndexFunc(outcome.Sources, func(s publish.Source) bool { return strings.EqualFold(s.Table, t.Name) })
		switch {
		case at >= 0:
			showSource(t, outcome.Sources[at])
		case outcome.Failure != nil:
			t.Source.Problem = problemOf(outcome.Failure)
		}
	}
	for i := range ds.Status.Providers {
		held := &ds.Status.Providers[i]
		at := slices.IndexFunc(outcome.Copies, func(c publish.Copy) bool { return c.Provider == held.Name })
		switch {
		case held.Version == "" || held.Version == ds.Status.Version && held.Snapshot >= ds.Status.Snapshot:
			held.AsOf = nil
		case at >= 0 && !outcome.Copies[at].AsOf.IsZero():
			held.AsOf = &metav1.Time{Time: outcome.Copies[at].AsOf}
		case held.AsOf == nil && held.Version != ds.Status.Version:
			held.AsOf = oldestOf(before.Tables)
		}
	}
}

func showSource(t *v1alpha1.TableStatus, s publish.Source) {
	shown, isServed := &t.Source, s.Remote == t.RemoteName && s.ChangedIn == t.Source.ChangedIn
	if isServed && !s.AsOf.IsZero() && (shown.AsOf == nil || s.AsOf.After(shown.AsOf.Time)) {
		shown.AsOf = &metav1.Time{Time: s.AsOf}
	}
	if shown.PollInterval = nil; s.PollInterval > 0 {
		shown.PollInterval = &metav1.Duration{Duration: s.PollInterval}
	}
	switch {
	case s.Problem != nil:
		shown.Problem, shown.Gone = problemOf(s.Problem), false
	case s.Undelivered != nil && (!isServed || s.IsSuperseded):
		shown.Problem = problemOf(fmt.Errorf("its latest changes cannot be delivered: %w", s.Undelivered))
	case s.IsKnown:
		shown.Problem, shown.Gone = "", s.IsGone
	}
}

func problemOf(err error) string { return value.Clip(stateOf(err).message, 500) }

func tableNamed(status *v1alpha1.OutsourcedDatasetStatus, name string) *v1alpha1.TableStatus {
	if at := slices.IndexFunc(status.Tables, func(t v1alpha1.TableStatus) bool { return t.Name == name }); at >= 0 {
		return &status.Tables[at]
	}
	return nil
}

// oldestOf returns the earliest time at which one of the tables that are followed was known to equal its source, or nil.
func oldestOf(tables []v1alpha1.TableStatus) (oldest *metav1.Time) {
	for _, t := range tables {
		if s := t.Source; s.AsOf != nil && s.PollInterval != nil && !s.Gone && (oldest == nil || s.AsOf.Before(oldest)) {
			oldest = s.AsOf
		}
	}
	return oldest
}

// showSourceConditions sets the conditions that say what the sources need.
func showSourceConditions(ds *v1alpha1.OutsourcedDataset, outcome publish.Status) {
	var stale, gone, withheld, compared []string
	for _, t := range ds.Status.Tables {
		if t.Source.Problem != "" {
			stale = append(stale, "table "+t.Name+": "+t.Source.Problem)
		} else if t.Source.Gone {
			gone = append(gone, t.Name)
		}
	}
	o := &ds.Status.Observed
	setIf(o, stale != nil, v1alpha1.ConditionStale, reasons.NotFollowed, strings.Join(stale, "; "))
	setIf(o, gone != nil, v1alpha1.ConditionSourceGone, reasons.SourceNotFound,
		"The source of "+source.SomeNames(gone)+" is gone. What was last read from there goes on being served.")
	if outcome.Sources == nil || slices.ContainsFunc(outcome.Sources, func(s publish.Source) bool { return !s.IsKnown }) {
		return
	}
	for _, s := range outcome.Sources {
		if s.Withheld != nil {
			withheld = append(withheld, fmt.Sprintf("The source of table %s has gained the column %s, which is kept from the providers: "+
				"list it in the table's include or columns to publish it, or in exclude.", s.Table, source.SomeNames(s.Withheld)))
		}
		if s.Compared != "" {
			compared = append(compared, fmt.Sprintf("Table %s is read whole at each poll, because %s.", s.Table, s.Compared))
		}
	}
	if outcome.WithheldTables != nil {
		withheld = append(withheld, fmt.Sprintf("A schema has gained the table %s, which is kept from the providers: "+
			"list it in tables to publish it, or in the schema's exclude.", source.SomeNames(outcome.WithheldTables)))
	}
	setIf(o, withheld != nil, v1alpha1.ConditionWithheld, reasons.NotInSpec, strings.Join(withheld, " "))
	setIf(o, compared != nil, v1alpha1.ConditionNotReplicated, reasons.Compared, strings.Join(compared, " "))
	why := cmp.Or(outcome.Unerased, &reasons.Error{})
	setIf(o, outcome.Unerased != nil, v1alpha1.ConditionErasureDelayed, why.Reason, "Dead rows cannot be erased yet: "+why.Message+".")
}

// heartbeat is how often a status is written if only its times have changed.
const heartbeat = 30 * time.Second

// onlyTimeHasPassed reports whether a status differs from the stored one in no more than times that are not yet due to be written.
func onlyTimeHasPassed(stored, after *v1alpha1.OutsourcedDataset) bool {
	same := after.DeepCopy()
	keep := func(now **metav1.Time, was *metav1.Time) {
		if *now != nil && was != nil && (*now).Sub(was.Time) < heartbeat {
			*now = was
		}
	}
	for i := range min(len(same.Status.Tables), len(stored.Status.Tables)) {
		keep(&same.Status.Tables[i].Source.AsOf, stored.Status.Tables[i].Source.AsOf)
	}
	for i := range min(len(same.Status.Providers), len(stored.Status.Providers)) {
		keep(&same.Status.Providers[i].AsOf, stored.Status.Providers[i].AsOf)
	}
	return equality.Semantic.DeepEqual(stored, same)
}

// withLatestTimes returns a dataset with the times that this process knows, which are later and finer than those that are stored.
func (o *operator) withLatestTimes(ds *v1alpha1.OutsourcedDataset) *v1alpha1.OutsourcedDataset {
	latest := ds.DeepCopy()
	for i := range latest.Status.Tables {
		latest.Status.Tables[i].Source = o.latestSource(ds, &ds.Status.Tables[i])
	}
	return latest
}

func (o *operator) latestSource(ds *v1alpha1.OutsourcedDataset, t *v1alpha1.TableStatus) v1alpha1.SourceStatus {
	s := t.Source
	if shown, ok := o.shown.Load(client.ObjectKeyFromObject(ds)); ok {
		same := tableNamed(shown.(*v1alpha1.OutsourcedDatasetStatus), t.Name)
		if same != nil && same.RemoteName == t.RemoteName && same.Source.ChangedIn == s.ChangedIn && s.AsOf.Before(same.Source.AsOf) {
			s.AsOf = same.Source.AsOf
		}
	}
	return s
}

// freshnessOf says how fresh the tables are that some terms read. ds may be nil.
func (o *operator) freshnessOf(ds *v1alpha1.OutsourcedDataset, terms record.Terms) verifier.Freshness {
	if ds == nil {
		return nil
	}
	return func(t *manifest.Table) (f verifier.TableFreshness) {
		served := tableNamed(&ds.Status, t.Name)
		if served == nil {
			return f
		}
		s := o.latestSource(ds, served)
		if f.Problem, f.MaxLag = s.Problem, ds.Spec.MaxLagOf(s); s.PollInterval != nil {
			f.Slack = 2 * (s.PollInterval.Duration + heartbeat)
		}
		if served.RemoteName == t.Remote.Name && s.ChangedIn == t.ChangedIn {
			f.AsOf = timeOf(s.AsOf)
			return f
		}
		f.AsOf = t.ReadAt
		for _, held := range ds.Status.Providers {
			if held.Version == terms.Dataset.Version && held.Snapshot == terms.Snapshot.Number && held.AsOf != nil {
				if f.Problem = cmp.Or(f.Problem, "provider "+held.Name+" lacks its latest changes"); held.AsOf.After(f.AsOf) {
					f.AsOf = held.AsOf.Time
				}
				break
			}
		}
		return f
	}
}

func timeOf(t *metav1.Time) time.Time {
	if t == nil {
		return time.Time{}
	}
	return t.Time
}
