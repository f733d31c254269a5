package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Read makes one pass over the inputs, to infer the columns of the table that they form together.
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
	// headers counts the headers so far.
	headers int
	// width is how many of the columns are in the table, which leaves out padding. It is 0 until the types are inferred.
	width     int
	notes     []string
	selection selection
	// firstFile is the first input that had a header.
	firstFile string
	// parts describes the inputs, as of the last complete pass. resumed is set if the inputs are only part of the source.
	parts   []Part
	resumed bool
}

func (r *reader) note(note string) {
	const most = 64
	if r.width == 0 && len(r.notes) < most && !slices.Contains(r.notes, note) {
		r.notes = append(r.notes, note)
	}
}

func (r *reader) pass(ctx context.Context, visit func(place, []cell) error) error {
	parts := make([]Part, len(r.inputs))
	for i, input := range r.inputs {
		name, part := input.name(), &parts[i]
		*part = PartOf(input)
		var text *tracker
		if r.options.Followed {
			text = newTracker(Text{})
		}
		err := input.scan(ctx, r.options, visitor{
			text:        text,
			note:        func(note string) { r.note(name + ": " + note) },
			header:      func(h header) error { return r.matchHeader(h, name) },
			noteOfTable: r.note,
			record: func(line int, cells []cell) error {
				if line%4096 == 0 && ctx.Err() != nil {
					return ctx.Err()
				}
				part.Rows++
				return visit(place{name, line}, r.selection.keep(cells))
			},
		})
		text.describe(part)
		if errors.Is(err, errEmpty) {
			continue
		}
		if fault, ok := errors.AsType[*Error](err); ok && fault.File == "" {
			fault.File = name
		}
		if err != nil {
			return err
		}
	}
	r.parts = parts
	return nil
}

func (r *reader) observe(at place, cells []cell) error {
	for i, c := range cells {
		if column := r.fields[i]; !column.isFast(c) {
			column.observe(c, at)
		}
	}
	return nil
}

// table infers the columns' types from what has been observed, and returns the table.
func (r *reader) table(ctx context.Context) (*Table, error) {
	learned := r.learned()
	if err := r.inferColumns(); err != nil {
		return nil, err
	}
	table := &Table{Rows: r.rows(ctx), Notes: r.notes, Learned: learned, Parts: func() []Part { return r.parts }}
	if _, ok := r.inputs[0].(*file); ok {
		table.Files = len(r.inputs)
	}
	for _, c := range r.columns[:r.width] {
		table.Columns = append(table.Columns, c.Column)
	}
	return table, nil
}

// matchHeader matches a header's fields to columns by name, and adds columns for new ones.
func (r *reader) matchHeader(h header, file string) error {
	fields, err := r.selection.apply(h, r.options)
	if err != nil {
		return err
	}
	r.firstFile = cmp.Or(r.firstFile, file)
	names, known := make([]string, len(fields)), len(r.columns)
	for i, field := range fields {
		names[i] = field.Name
	}
	r.fields = r.fields[:0]
	r.headers++
	for _, field := range fields {
		name, c := field.Name, r.columnFor(field.Name, names)
		switch lower := strings.ToLower(name); {
		case lower == tree.IDColumn || lower == tree.MACColumn:
			return &Error{Column: name, Problem: "Spotcheck adds a column of that name, so rename or exclude this one"}
		case strings.ContainsRune(name, 0):
			return &Error{Column: name, Problem: "a name cannot hold a NUL byte: if the file is in UTF-16, set encoding to UTF-16LE or UTF-16BE"}
		case c != nil && slices.Contains(r.fields, c):
			return &Error{Column: name, Problem: "it was taken for another column whose name differs only in case, but here are both: rename one"}
		case c != nil:
		case r.width > 0:
			return &Error{Column: name, Problem: "the file changed while it was being read"}
		case file != r.firstFile && !h.sparse:
			return &Error{Column: name, Problem: r.firstFile + " has no such column: exclude it, or add it there"}
		case len(r.columns) == MaxColumns:
			return &Error{Problem: fmt.Sprintf("a table may have %d columns: exclude some", MaxColumns)}
		default:
			c = newColumn(len(r.columns), field, names, h, r.options)
			r.columns = append(r.columns, c)
		}
		c.beginHeader(field.Column, h)
		if r.width == 0 {
			c.beginFile(field.Type)
		}
		r.fields = append(r.fields, c)
	}
	if !h.sparse && len(r.fields) < known {
		lacking := r.columns[slices.IndexFunc(r.columns, func(c *column) bool { return !slices.Contains(r.fields, c) })]
		return &Error{Problem: "it lacks columns that " + r.firstFile + " has, such as " + value.Quote(lacking.Name)}
	}
	return nil
}

// columnFor returns a field's column, or nil if the field is new. An exact match wins. Otherwise a single column that differs
// only in case matches, unless the header also has that column.
func (r *reader) columnFor(name string, header []string) *column {
	if at := slices.IndexFunc(r.columns, func(c *column) bool { return slices.Contains(c.spelt, name) }); at >= 0 {
		return r.columns[at]
	}
	alike := r.columnsLike(name)
	if len(alike) != 1 || slices.ContainsFunc(alike[0].spelt, func(other string) bool { return slices.Contains(header, other) }) {
		return nil
	}
	alike[0].spelt = append(alike[0].spelt, name)
	return alike[0]
}

// columnsLike returns the columns that have a name, in any case.
func (r *reader) columnsLike(name string) (alike []*column) {
	for _, c := range r.columns {
		if strings.EqualFold(c.Name, name) {
			alike = append(alike, c)
		}
	}
	return alike
}

func (r *reader) inferColumns() error {
	first := r.inputs[0].name()
	if r.firstFile == "" {
		return &Error{File: first, Problem: errEmpty.Error()}
	}
	if err := r.selection.requireAllUsed(first, r.options); err != nil && !r.resumed {
		return err
	}
	var names []string
	for _, c := range r.columns {
		if len(r.columnsLike(c.Name)) > 1 {
			c.Name = c.spelt[0]
		}
		if c.Name != strings.ToLower(c.Name) {
			r.note("column " + value.Quote(c.Name) + " differs from another only in case, so queries must write it in double quotes")
		}
		names = append(names, c.Name)
	}
	for _, declared := range r.options.Declared {
		if len(r.columnsLike(declared.Name)) == 0 {
			return &Error{File: first, Column: declared.Name, Problem: "it is listed in columns, but the source has only " + SomeNames(names)}
		}
	}
	width := len(r.columns)
	for width > 1 && r.columns[width-1].isPadding() {
		width--
	}
	if width == 0 {
		return &Error{File: first, Problem: "it has no columns"}
	}
	var all separators
	for _, c := range r.columns {
		if c.seen(word, code) == nil {
			all.Point, all.Comma = all.Point || c.separators.Point, all.Comma || c.separators.Comma
		}
	}
	for _, c := range r.columns[:width] {
		note, err := c.inferType(all)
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

func (r *reader) rows(ctx context.Context) value.Stream {
	return func(sink value.Sink) error {
		row := make(value.Row, r.width)
		return r.pass(ctx, func(at place, cells []cell) (err error) {
			if len(cells) < len(r.columns) {
				clear(row)
			}
			for i, c := range cells {
				switch column := r.fields[i]; {
				case column.isFast(c):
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
