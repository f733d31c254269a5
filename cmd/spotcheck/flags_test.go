package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestBadFlagsAreRefusedByName(t *testing.T) {
	manager := func(flag string) []string { return []string{"--store=file:///unused", flag} }
	for _, c := range []struct {
		command *cobra.Command
		args    []string
		want    string
	}{
		{managerCommand(), manager("--queries-per-provider=11"), "--queries-per-provider must be from 1 to 10"},
		{managerCommand(), manager("--housekeeping-interval=0s"), "must be positive"},
		{managerCommand(), manager("--namespace-audits=-1"), "a quota cannot be negative"},
		{managerCommand(), manager("--allow-address=10.0.0.1"), "--allow-address takes ranges"},
		{managerCommand(), manager("--watch-label-selector=a b"), "--watch-label-selector"},
		{providerCommand(), []string{"--cheat-rate=NaN"}, "--cheat-rate must be from 0 to 1"},
		{inspectCommand(), []string{"t.csv", "--date-order=YMD"}, "--date-order must be one of"},
		{inspectCommand(), []string{"t.csv", "--delimiter=;;"}, "--delimiter must be one ASCII character"},
		{experimentCommand(), []string{"--data=t.csv", "--out=unused", "--trials=0"}, "--trials must be at least 1"},
	} {
		c.command.SetArgs(c.args)
		c.command.SilenceUsage, c.command.SilenceErrors = true, true
		if err := c.command.ExecuteContext(t.Context()); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %v: %v", c.command.Name(), c.args, err)
		}
	}
}

func TestAPathIsSplitAboveItsWildcardsAndPartitions(t *testing.T) {
	for path, want := range map[string][2]string{
		"orders/year=2026/a.csv":       {".", "orders/year=2026/a.csv"},
		"/data/orders/a.csv":           {"/data/orders", "a.csv"},
		"/data/orders/**/*.csv":        {"/data/orders", "**/*.csv"},
		"../orders/year=2026/part.csv": {"../orders", "year=2026/part.csv"},
	} {
		if folder, pattern := folderOf(path); [2]string{folder, pattern} != want {
			t.Errorf("%s: got %s and %s", path, folder, pattern)
		}
	}
}
