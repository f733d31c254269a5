package bind_test

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var update = flag.Bool("update", false, "write the golden files from what is rendered now")

var now = time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)

func everyType(name tree.TableName) (plan.Table, error) {
	table := plan.Table{Remote: name, Rows: 1000}
	add := func(name string, t value.Type, lo, hi, least float64) {
		table.Columns = append(table.Columns, value.Column{Name: name, Type: t})
		table.Stats = append(table.Stats, value.Stats{Min: lo, Max: hi, Least: least, Letters: value.LettersOf(`{}",:aé`)})
	}
	add("n", value.Of(value.Integer), -5, 1000, 1)
	add("big", value.Of(value.Bigint), 0, 1e12, 1)
	add("d", value.Decimal(8, 2), 0, 1e4, 0.01)
	add("f", value.Of(value.Float), -10, 10, 0.1)
	add("s", value.Of(value.Text), 0, 20, 1)
	add("ts", value.Of(value.Timestamp), 0, 2e9, 1)
	add("tz", value.Of(value.Timestamptz), 0, 2e9, 1)
	add("day", value.Of(value.Date), 0, 2e9, 1)
	add("b", value.Of(value.Boolean), 4, 5, 4)
	add("u", value.Of(value.UUID), 36, 36, 36)
	add("j", value.OfClass(value.JSONB), 0, 50, 1)
	add("tags", value.ArrayOf(value.Of(value.Text)), 0, 50, 1)
	add("raw", value.Of(value.Bytea), 0, 8, 1)
	return table, nil
}

// rendering is everything that a dialect is sent for a query, on a signed table and on a provider's own.
func rendering(t *testing.T, sql string, d dialect.Name) string {
	out := "-- " + sql + "\n"
	line := func(label, text string) {
		if text != "" {
			out += fmt.Sprintf("%-9s %s\n", label+":", readable(text))
		}
	}
	signed, err := bind.Compile(sql, plan.Catalog{Signed: true, Dialects: []dialect.Name{d}, Now: now, Lookup: everyType})
	if refusal, ok := errors.AsType[*plan.Refusal](err); ok && refusal.Engine != "" {
		line("refused", err.Error())
		return out + "\n"
	} else if err != nil {
		t.Fatalf("%s: %v", sql, err)
	}
	line("signed", signed.SQL[d])
	line("witness", signed.SignedRows[d])
	if signed.Probe != nil {
		line("extremes", signed.Probe.Extremes[d])
	}
	if d == dialect.DuckDB {
		line("matching", signed.Matching)
		if signed.Probe != nil {
			line("probe", signed.Probe.SQL)
		}
		var types []string
		for _, c := range signed.Shape.Columns {
			types = append(types, c.Type.String())
		}
		line("columns", strings.Join(types, ", "))
	}
	if own, err := bind.Compile(sql, plan.Catalog{Dialects: []dialect.Name{d}, Now: now, Lookup: everyType}); err == nil {
		line("unsigned", own.SQL[d])
	} else {
		line("refused", err.Error())
	}
	return out + "\n"
}

// readable lays a rendering out for a reviewer, and loses none of it. Lines are wrapped at spaces. In a long rendering,
// a parenthesised part that occurs more than once is replaced by a name such as «1», and written once below.
func readable(sql string) string {
	const long, width, indent = 2500, 128, "\n          "
	parts := []string{sql}
	for len(sql) > long {
		repeat := longestRepeat(parts)
		if repeat == "" {
			break
		}
		name := fmt.Sprintf("«%d»", len(parts))
		for i := range parts {
			parts[i] = strings.ReplaceAll(parts[i], repeat, name)
		}
		parts = append(parts, name+" = "+repeat)
	}
	var lines []string
	for _, part := range parts {
		for len(part) > width && strings.Contains(part[:width], " ") {
			cut := strings.LastIndex(part[:width], " ")
			lines, part = append(lines, part[:cut]), part[cut+1:]
		}
		lines = append(lines, part)
	}
	return strings.Join(lines, indent)
}

// longestRepeat returns the longest parenthesised text that occurs twice and is long enough to deserve a name, or "".
func longestRepeat(parts []string) (longest string) {
	const shortest = 60
	seen := map[string]bool{}
	for _, part := range parts {
		var open []int
		for i, c := range part {
			if c == '(' {
				open = append(open, i)
			} else if c == ')' && len(open) > 0 {
				group := part[open[len(open)-1] : i+1]
				open = open[:len(open)-1]
				if len(group) > max(shortest, len(longest)) && seen[group] {
					longest = group
				}
				seen[group] = true
			}
		}
	}
	return longest
}

func TestEveryFunctionHasAGoldenRendering(t *testing.T) {
	queries := read(t, "testdata/queries.sql")
	for _, name := range builtins.Names() {
		if !regexp.MustCompile(`\b` + name + `\(`).MatchString(queries) {
			t.Errorf("testdata/queries.sql has no call of %s", name)
		}
	}
}

// A change to a golden file changes what providers are sent. Make it on purpose, with -update.
func TestRenderingsMatchTheGoldenFiles(t *testing.T) {
	stale, _ := filepath.Glob("testdata/*.golden")
	for _, d := range dialect.All() {
		path := "testdata/" + string(d) + ".golden"
		stale = slices.DeleteFunc(stale, func(other string) bool { return other == path })
		var entries []string
		for sql := range strings.Lines(read(t, "testdata/queries.sql")) {
			entries = append(entries, rendering(t, strings.TrimSpace(sql), d))
		}
		if *update {
			if err := os.WriteFile(path, []byte(strings.Join(entries, "")), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		unmatched := read(t, path)
		for _, entry := range entries {
			before, after, found := strings.Cut(unmatched, entry)
			if !found {
				t.Errorf("%s lacks this rendering; run with -update and read the diff:\n%.2000s", path, entry)
			}
			unmatched = before + after
		}
		if unmatched != "" {
			t.Errorf("%s holds what no query renders; run with -update:\n%.2000s", path, unmatched)
		}
	}
	for _, path := range stale {
		if !*update {
			t.Errorf("%s is for no dialect; run with -update", path)
		} else if err := os.Remove(path); err != nil {
			t.Fatal(err)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
