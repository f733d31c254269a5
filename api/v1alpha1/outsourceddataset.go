package v1alpha1

import (
	"slices"
	"strings"
	"time"
)

// AllTables lists the tables that are named one by one: Tables, and those of AddedTables that have other names.
func (s *OutsourcedDatasetSpec) AllTables() []Table {
	all := slices.Clone(s.Tables)
	for _, added := range s.AddedTables {
		if !slices.ContainsFunc(all, func(t Table) bool { return strings.EqualFold(t.Name, added.Name) }) {
			all = append(all, added)
		}
	}
	return all
}

// MaxLagOf returns how old the rows of a table may be, or 0 if there is no limit.
func (s *OutsourcedDatasetSpec) MaxLagOf(source SourceStatus) time.Duration {
	const polls = 10
	switch {
	case source.Gone || source.PollInterval == nil:
		return 0
	case s.MaxLag == nil:
		return max(time.Hour, polls*source.PollInterval.Duration)
	}
	limit, _ := time.ParseDuration(s.MaxLag.String()) // the API server has checked it
	return limit
}
