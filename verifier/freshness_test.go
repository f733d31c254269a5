package verifier

import (
	"fmt"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
)

func TestAnOldTableIsWarnedOfAndThenRefused(t *testing.T) {
	now := time.Now()
	for name, c := range map[string]struct {
		age, maxLag   time.Duration
		problem, want string
	}{
		"fresh": {time.Second, time.Hour, "", "1s <nil>"},
		"broken": {time.Minute, time.Hour, "renamed",
			"1m0s table old was last known to equal its source 1m0s ago: renamed<nil>"},
		"broken for too long": {61 * time.Minute, time.Hour, "renamed", "*verifier.staleError"},
		"broken, with no limit": {61 * time.Minute, 0, "renamed",
			"1h1m0s table old was last known to equal its source 1h1m0s ago: renamed<nil>"},
		"between polls":               {61 * time.Minute, time.Hour, "", "1h1m0s <nil>"},
		"too old, for no known cause": {63 * time.Minute, time.Hour, "", "*verifier.Wait"},
	} {
		tables := []*manifest.Table{{Name: "new"}, {Name: "old"}, {Name: "unknown"}}
		age, err := ageOf(tables, func(t *manifest.Table) TableFreshness {
			return map[string]TableFreshness{
				"new": {AsOf: now}, "old": {AsOf: now.Add(-c.age), Problem: c.problem, MaxLag: c.maxLag, Slack: 2 * time.Minute},
			}[t.Name]
		}, now)
		got := fmt.Sprintf("%T", err)
		if age != nil {
			got = fmt.Sprint(age.Of, " ", age.Warning, got)
		}
		if got != c.want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
