package adapter

import (
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Capacity finds the column names and cells that an engine cannot store. Each function returns the problem, or "" if there is none.
type Capacity struct {
	Engine provider.Engine
	Name   func(string) string
	Cell   func(value.Kind, string) string
}

// Check checks the table's column names at once. It returns a stream that checks each row as it is read.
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

// IsNonFinite reports whether a cell is a float that is NaN or infinite.
func IsNonFinite(kind value.Kind, text string) bool {
	return kind == value.Float && (text == "NaN" || strings.HasSuffix(text, "Infinity"))
}
