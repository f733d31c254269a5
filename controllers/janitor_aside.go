package controllers

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// dropAsides drops the tables that were set aside for fines, once those are resolved or have not come about.
func (j *janitor) dropAsides(ctx context.Context) error {
	namespaces, failures := store.Folders(ctx, j.Store, replica.AsideRoot)
	for _, namespace := range namespaces {
		if j.watches(namespace) {
			failures = errors.Join(failures, ignoreGap(j.dropAsidesIn(ctx, namespace)))
		}
	}
	return failures
}

func (j *janitor) dropAsidesIn(ctx context.Context, namespace string) error {
	all, err := replica.Asides(ctx, j.Store, replica.AsideRoot+namespace+"/")
	if err != nil {
		return err
	}
	unresolved := map[record.Contract]map[string]bool{}
	for _, a := range all {
		if unresolved[a.Contract] == nil {
			if unresolved[a.Contract], err = j.verifier.Unresolved(ctx, a.Contract); err != nil {
				return err
			}
		}
	}
	s, err := j.logs.Of(namespace).Latest(ctx)
	if err != nil {
		return err
	}
	var failures error
	for _, a := range all {
		isNeeded := slices.ContainsFunc(all, func(other replica.Aside) bool {
			return other.Provider == a.Provider && other.Name == a.Name && unresolved[other.Contract][other.Penalty]
		})
		if isNeeded || isLoading(s, a) {
			continue
		}
		err := j.drop(ctx, namespace, protocol.Copy{CopyKey: protocol.CopyKey{Provider: a.Provider}, Tables: []string{a.Name}})
		if err == nil || classify.Reason(err) == reasons.ProviderNotFound && time.Since(a.At) > j.Retention {
			err = a.Forget(ctx, j.Store)
		}
		failures = errors.Join(failures, err)
	}
	return failures
}

// isLoading reports whether the table may be about to be set aside.
func isLoading(s protocol.State, a replica.Aside) bool {
	for _, c := range s.Copies {
		if c.Provider == a.Provider && c.Status == protocol.Loading && slices.Contains(c.Tables, a.Table) {
			return true
		}
	}
	return false
}
