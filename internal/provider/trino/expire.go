package trino

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

const day = 24 * time.Hour

// procedures are Iceberg's ways to free space, each with the least age of what it may remove.
var procedures = []struct {
	name     string
	leastAge time.Duration
}{
	{"expire_snapshots", 0},
	// This removes old metadata files. To it, the files of a write that has not yet committed are orphans too.
	{"remove_orphan_files", day},
}

// expireSnapshots removes as much of a table's history as the catalog's minimum retention allows, at most once a day.
// It ignores a failure, since history only takes up space.
func (t *trino) expireSnapshots(ctx context.Context, table string) {
	if last, ok := t.expired.Load(table); ok && time.Since(last.(time.Time)) < day {
		return
	}
	t.expired.Store(table, time.Now())
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	retentions := t.minimumRetentions(ctx)
	for _, p := range procedures {
		if retention, ok := retentions[p.name]; ok {
			_ = t.exec(ctx, fmt.Sprintf("ALTER TABLE %s EXECUTE %s(retention_threshold => '%dms')",
				dialect.Trino.Quote(table), p.name, max(retention, p.leastAge).Milliseconds()))
		}
	}
}

// minimumRetentions returns the catalog's minimum retention for each procedure that it has.
func (t *trino) minimumRetentions(ctx context.Context) map[string]time.Duration {
	const suffix, name, setting, width = "_min_retention", 0, 1, 5
	retentions, columns := map[string]time.Duration{}, slices.Repeat([]value.Column{{Type: value.Of(value.Text)}}, width)
	_ = provider.Select(ctx, t, "SHOW SESSION LIKE '%"+suffix+"'", columns)(func(row value.Row) error {
		for _, p := range procedures {
			retention, err := parseDuration(row[setting].Text)
			if err == nil && strings.EqualFold(row[name].Text, t.config.Catalog+"."+p.name+suffix) {
				retentions[p.name] = retention
			}
		}
		return nil
	})
	return retentions
}

// parseDuration reads a duration as Trino writes it, such as 7.00d.
func parseDuration(text string) (time.Duration, error) {
	if days, ok := strings.CutSuffix(text, "d"); ok {
		hours, err := time.ParseDuration(days + "h")
		return 24 * hours, err
	}
	return time.ParseDuration(text)
}
