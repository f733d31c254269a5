package source

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Read goes through the inputs once, to settle the columns of the table that they make up together.
func Read(ctx context.Context, o Options, inputs ...Input) (*Table, error) {
	r := &reader{options: o, inputs: inputs}
	if err := r.pass(ctx, r.observe); err != nil {
		return nil, err
	}
	return r.table(ctx)
}

type place struct {
	file string
	line int
}

type reader struct {
	options Options
	inputs  []Input
	columns []*column
	// fields holds the column of each of the current header's fields.
	fields []*column
	// width is how many of the columns the table has. It is 0 until they are settled.
	width int
	notes []string
}

func (r *reader) note(note string) {
	const most = 20
	if r.width == 0 && len(r.notes) < most && !slices.Contains(r.notes, note) {
		r.notes = append(r.notes, note)
	}
}

func (r *reader) pass(ctx context.Context, visit func(place, []cell) error) error {
	for i, input := range r.inputs {
		name := input.name()
		err := input.scan(ctx, r.options, visitor{
			note:   func(note string) { r.note(name + ": " + note) },
			header: func(h header) error { return r.adopt(h, i == 0) },
			record: func(line int, cells []cell) error {
				if line%4096 == 0 && ctx.Err() != nil {
					return ctx.Err()
				}
				return visit(place{name, line}, cells)
			},
		})
		if fault := (*Error)(nil); errors.As(err, &fault) && fault.File == "" {
			fault.File = name
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) observe(at place, cells []cell) error {
	for i, c := range cells {
		if column := r.fields[i]; !column.isRoutine(c) {
			column.observe(c, at)
		}
	}
	return nil
}

// table settles the columns by what has been observed.
func (r *reader) table(ctx context.Context) (*Table, error) {
	if err := r.settle(); err != nil {
		return nil, err
	}
	table := &Table{Rows: r.rows(ctx), Notes: r.notes}
	for _, c := range r.columns[:r.width] {
		table.Columns = append(table.Columns, c.Column)
	}
	return table, nil
}

// adopt matches a header's fields to columns by name.
func (r *reader) adopt(h header, first bool) error {
	known := len(r.columns)
	r.fields = r.fields[:0]
	for i, name := range columnNames(h.fields) {
		at := slices.IndexFunc(r.columns, func(c *column) bool { return c.Name == name })
		switch {
		case name == tree.IDColumn || name == tree.MACColumn:
			return &Error{Column: name, Problem: "Spotcheck adds a column of that name, so rename this one"}
		case strings.ContainsFunc(name, func(r rune) bool { return r == 0 }):
			return &Error{Column: name, Problem: "a name cannot hold a NUL byte"}
		case at >= 0:
		case r.width > 0:
			return &Error{Column: name, Problem: "the file changed while it was being read"}
		case !first && !h.sparse:
			return &Error{Column: name, Problem: r.inputs[0].name() + " has no such column"}
		case len(r.columns) == MaxColumns:
			return &Error{Problem: fmt.Sprintf("a table may have %d columns", MaxColumns)}
		default:
			at = len(r.columns)
			r.columns = append(r.columns, newColumn(at, name, h.fields[i], h, r.options))
		}
		if r.width == 0 && r.columns[at].native != h.fields[i].Type && !r.columns[at].declared {
			return &Error{Column: name, Problem: "its type differs from that in " + r.inputs[0].name() + ": give it one in columns"}
		}
		r.fields = append(r.fields, r.columns[at])
	}
	if !h.sparse && len(r.fields) < known {
		return &Error{Problem: "it lacks columns that " + r.inputs[0].name() + " has"}
	}
	return nil
}

// columnNames lowers and trims names, and names those that are missing or repeated.
func columnNames(fields []value.Column) []string {
	names, taken := make([]string, len(fields)), make(map[string]bool, len(fields))
	for i, field := range fields {
		if name := strings.ToLower(strings.TrimSpace(field.Name)); name != "" && !taken[name] {
			names[i], taken[name] = name, true
		}
	}
	for i, field := range fields {
		stem := strings.ToLower(strings.TrimSpace(field.Name))
		if stem == "" {
			stem = "column" + strconv.Itoa(i+1)
		}
		for n, name := 2, stem; names[i] == ""; n, name = n+1, stem+"_"+strconv.Itoa(n) {
			if !taken[name] {
				names[i], taken[name] = name, true
			}
		}
	}
	return names
}

func (r *reader) settle() error {
	first := r.inputs[0].name()
	for _, declared := range r.options.Declared {
		if !slices.ContainsFunc(r.columns, func(c *column) bool { return c.Name == strings.ToLower(declared.Name) }) {
			return &Error{File: first, Column: declared.Name, Problem: "it is listed in columns, but the source has only " + r.someNames()}
		}
	}
	width := len(r.columns)
	for width > 1 && r.columns[width-1].isPadding() {
		width--
	}
	if width == 0 {
		return &Error{File: first, Problem: "it is empty"}
	}
	commas := slices.ContainsFunc(r.columns, (*column).hasDecimalCommas)
	for _, c := range r.columns[:width] {
		note, err := c.settle(commas)
		if err != nil {
			return err
		}
		if note != "" {
			r.note(note)
		}
	}
	r.width = width
	return nil
}

func (r *reader) someNames() string {
	const most = 20
	var names []string
	for _, c := range r.columns[:min(most, len(r.columns))] {
		names = append(names, value.Quote(c.Name))
	}
	if len(r.columns) > most {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

func (r *reader) rows(ctx context.Context) value.Stream {
	return func(sink value.Sink) error {
		row := make(value.Row, r.width)
		return r.pass(ctx, func(at place, cells []cell) (err error) {
			if len(cells) < len(r.columns) {
				clear(row)
			}
			for i, c := range cells {
				switch column := r.fields[i]; {
				case column.isRoutine(c):
					row[column.position] = value.String(c.text)
				case column.position < r.width:
					if row[column.position], err = column.convert(c); err != nil {
						return &Error{File: at.file, Line: at.line, Column: column.Name, Problem: err.Error()}
					}
				}
			}
			return sink(row)
		})
	}
}
