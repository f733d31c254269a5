package agreement

import (
	"flag"
	"regexp"
	"strings"
	"testing"
)

var (
	clauseStart = regexp.MustCompile(`, | (WHERE|GROUP BY|HAVING|ORDER BY|LIMIT|OFFSET|FILTER|UNION|AND|OR) |DISTINCT | FROM `)
	columnName  = regexp.MustCompile(`x\d+\.\w+`)
)

var shrinking = flag.Bool("shrink", true, "cut a query that fails down to a small one")

// shrink cuts a query down for as long as the engines still disagree on it, and returns it with their disagreement.
// Plain PostgreSQL counts among them.
func (w *world) shrink(t *testing.T, sql string, s strictness) (string, error) {
	try := func(candidate string) error {
		plan, err := w.compile(candidate)
		if err != nil {
			return nil //nolint:nilerr // a query that is refused shows no disagreement
		}
		o, err := w.agreed(t, plan)
		if err == nil {
			err = w.likeSource(t, candidate, plan, o, s)
		}
		return err
	}
	disagreement := try(sql)
	for shrunk := disagreement != nil && *shrinking; shrunk; {
		shrunk = false
		for _, candidate := range smaller(sql) {
			if len(candidate) >= len(sql) || cutsUnordered(candidate) && !cutsUnordered(sql) {
				continue
			}
			if err := try(candidate); err != nil {
				sql, disagreement, shrunk = candidate, err, true
				break
			}
		}
	}
	return sql, disagreement
}

// smaller cuts out clauses, and replaces what is in brackets with one of its columns. Most results will not compile.
func smaller(sql string) (candidates []string) {
	closing := func(from int) int {
		for depth := 0; from < len(sql); from++ {
			if sql[from] == '(' {
				depth++
			} else if sql[from] == ')' {
				depth--
				if depth < 0 {
					break
				}
			}
		}
		return from
	}
	starts := clauseStart.FindAllStringIndex(sql, -1)
	for i, from := range starts {
		end := closing(from[0])
		candidates = append(candidates, sql[:from[0]]+sql[end:], sql[:from[0]]+sql[from[1]:])
		for _, to := range starts[i+1:] {
			if to[0] < end && closing(to[0]) == end {
				candidates = append(candidates, sql[:from[0]]+sql[to[0]:], sql[:from[1]]+sql[to[1]:])
			}
		}
	}
	for open := range len(sql) {
		if end := closing(open + 1); sql[open] == '(' && end < len(sql) {
			name := open
			for name > 0 && (sql[name-1] == '_' || sql[name-1] >= 'a' && sql[name-1] <= 'z') {
				name--
			}
			for _, with := range append(columnName.FindAllString(sql[open:end], 4), "true", "1", sql[open+1:end]) {
				candidates = append(candidates, sql[:name]+with+sql[end+1:])
			}
		}
	}
	return candidates
}

// cutsUnordered reports whether a query takes some of its rows in no order, so that engines may differ on it.
func cutsUnordered(sql string) bool {
	return strings.Count(sql, " ORDER BY ") == 0 && (strings.Contains(sql, " LIMIT ") || strings.Contains(sql, " OFFSET "))
}
