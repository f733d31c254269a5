package adapter

import (
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Capacity says what an engine cannot hold. Each function returns the problem, or "".
type Capacity struct {
	Engine provider.Engine
	Name   func(string) string
	Cell   func(value.Kind, string) string
}

// Check refuses the table's names now, and returns rows that are checked as they pass.
func (l Capacity) Check(table provider.Table, rows value.Stream) (value.Stream, error) {
	var limited []int
	for i, c := range table.Columns {
		if problem := l.Name(c.Name); problem != "" {
			return nil, &provider.UnholdableError{Engine: l.Engine, Column: c.Name, Problem: problem}
		}
		if c.Type.Kind == value.Text || c.Type.Kind == value.Float {
			limited = append(limited, i)
		}
	}
	return func(sink value.Sink) error {
		var n int64
		return rows(func(row value.Row) error {
			n++
			for _, i := range limited {
				c := &table.Columns[i]
				if problem := l.Cell(c.Type.Kind, row[i].Text); problem != "" {
					return &provider.UnholdableError{Engine: l.Engine, Row: n, Column: c.Name, Problem: problem}
				}
			}
			return sink(row)
		})
	}, nil
}

// HasNUL reports whether text holds a NUL byte.
func HasNUL(text string) bool { return strings.IndexByte(text, 0) >= 0 }
