package provider

import (
	"fmt"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// UnholdableError is a name or a value that an engine would refuse, or worse, alter.
type UnholdableError struct {
	Engine Engine
	// Row counts from 1. It is 0 if the fault is in a name.
	Row     int64
	Column  string
	Problem string
}

func (e *UnholdableError) Error() string {
	place := "column " + value.Quote(e.Column)
	if e.Row > 0 {
		place = fmt.Sprintf("row %d, %s", e.Row, place)
	}
	return fmt.Sprintf("%s: %s cannot hold %s", place, e.Engine, e.Problem)
}

// limits says what an engine cannot hold. Each function returns the problem, or "".
type limits struct {
	engine Engine
	name   func(string) string
	cell   func(value.Kind, string) string
}

// check refuses the table's names now, and returns rows that are checked as they pass.
func (l limits) check(table Table, rows value.Stream) (value.Stream, error) {
	var limited []int
	for i, c := range table.Columns {
		if problem := l.name(c.Name); problem != "" {
			return nil, &UnholdableError{Engine: l.engine, Column: c.Name, Problem: problem}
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
				if problem := l.cell(c.Type.Kind, row[i].Text); problem != "" {
					return &UnholdableError{Engine: l.engine, Row: n, Column: c.Name, Problem: problem}
				}
			}
			return sink(row)
		})
	}, nil
}

func hasNUL(text string) bool { return strings.IndexByte(text, 0) >= 0 }
