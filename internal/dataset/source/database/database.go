// Package database reads a table from one of the owner's databases, with every value exactly as the database holds it.
//
// It may import dataset/seal, dataset/source, provider and the packages under sql.
package database

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Table is a table or a view to read.
type Table struct {
	Name tree.TableName
	// VisibleRowsOnly accepts that a row-level policy may hide rows.
	VisibleRowsOnly bool
}

// column is how to read one column.
type column struct {
	name string
	// cast, if set, is the type that the database converts it to. as, if set, replaces the type that the driver reports.
	cast string
	as   value.Type
	// read, if set, is the SQL expression to select, with %s for the column's name.
	read string
	// isSingle marks a 32-bit float.
	isSingle bool
	// meaning is added to the type that the driver reports.
	meaning value.Meaning
	// collation is set for text that has one.
	collation collationRef
	// caveat, if set, is a note for the user. It completes the sentence "column x ...".
	caveat string
}

// catalogs has a function that lists a table's columns, for each engine with types that need special handling.
var catalogs = map[dialect.Name]func(context.Context, provider.Provider, tree.TableName) ([]column, error){
	dialect.PostgreSQL: postgreSQLColumns, dialect.MySQL: mySQLColumns, dialect.MariaDB: mySQLColumns, dialect.Trino: trinoColumns,
}

// opaque is a column of a type whose meaning Spotcheck does not know. It is read as the database's text for it.
func opaque(typeName string) column {
	return column{
		as:     value.Type{Kind: value.Text, Meaning: value.Meaning{Class: value.Other, Name: typeName}},
		caveat: "is " + typeName + " at the source: here it can only be selected, grouped and cast to text",
	}
}

func enumOf(typeName, labels string) column {
	return column{as: value.Type{Kind: value.Text, Meaning: value.Meaning{Class: value.Enum, Name: typeName, Labels: labels}}}
}

func ofClass(c value.Class) column { return column{as: value.OfClass(c)} }

var single = column{meaning: value.Meaning{Class: value.Real}, isSingle: true}

// Input returns the table at p as a source. at names the database in messages.
func (t Table) Input(p provider.Provider, at string) source.Input {
	return source.Typed(t.Name.String()+" at "+at, func(ctx context.Context, o source.Options, note func(string), to value.Receiver) error {
		return t.Read(ctx, p, o, note, to)
	})
}

// Read reads the table from p. Apart from p, its parameters are those of a source.Query.
func (t Table) Read(ctx context.Context, p provider.Provider, o source.Options, note func(string), receive value.Receiver) error {
	sql, columns, err := t.selection(ctx, p, o)
	if err != nil {
		return err
	}
	noteCaveats(columns, note)
	limit := ""
	if o.MostRows > 0 {
		limit = " LIMIT " + strconv.Itoa(o.MostRows)
	}
	if t.VisibleRowsOnly {
		return p.Query(ctx, string(provider.SourceRead)+sql+limit, retyping(columns, receive))
	}
	err = p.Query(ctx, string(provider.WholeSourceRead)+sql+limit, retyping(columns, receive))
	if provider.Denied(err) && p.Query(ctx, sql+" LIMIT 0", ignoreResult) == nil {
		return &source.Error{Problem: "a row-level policy may hide rows from this login: use one that bypasses it, " +
			"or set visibleRowsOnly to publish only the rows that this one sees"}
	}
	return err
}

// selection returns the statement that reads the table, and its columns. It selects NULL for those that the options leave out.
func (t Table) selection(ctx context.Context, p provider.Provider, o source.Options) (sql string, columns []column, err error) {
	d, err := p.Dialect(ctx)
	if err == nil {
		columns, err = t.columns(ctx, p, d, o)
	}
	if err != nil {
		return "", nil, err
	}
	selected := make([]string, len(columns))
	for i, excluded := range o.Excluded(fieldsOf(columns)) {
		switch c := columns[i]; {
		case excluded:
			selected[i], columns[i] = "NULL", column{name: c.name}
		case c.read != "":
			selected[i] = fmt.Sprintf(c.read, d.Quote(c.name))
		case c.cast != "":
			selected[i] = "CAST(" + d.Quote(c.name) + " AS " + c.cast + ")"
		default:
			selected[i] = d.Quote(c.name)
		}
	}
	return "SELECT " + strings.Join(selected, ", ") + " FROM " + d.Table(t.Name), columns, nil
}

func fieldsOf(columns []column) []value.Column {
	fields := make([]value.Column, len(columns))
	for i, c := range columns {
		fields[i].Name = c.name
	}
	return fields
}

// ColumnNames lists the table's columns, by the names that options use.
func (t Table) ColumnNames(ctx context.Context, p provider.Provider, o source.Options) ([]string, error) {
	_, columns, err := t.selection(ctx, p, o)
	return source.ColumnNames(fieldsOf(columns)), err
}

func ignoreResult([]value.Column) (value.Sink, error) { return value.Discard, nil }

func (t Table) columns(ctx context.Context, p provider.Provider, d dialect.Name, o source.Options) (columns []column, err error) {
	if catalog, ok := catalogs[d]; ok {
		if columns, err = catalog(ctx, p, t.Name); err != nil {
			return nil, err
		}
	}
	if len(columns) > 0 && o.LeavesOut() {
		return columns, nil
	}
	// This fails if the table is missing, or has a column that the login may not read. The catalog may omit such a column.
	described, err := provider.Describe(ctx, p, d, t.Name)
	if len(columns) > 0 {
		return columns, err
	}
	for _, c := range described {
		var plain column
		if c.Type.Kind == value.Opaque {
			plain = opaque(cmp.Or(c.Declared, "another type"))
		}
		plain.name = c.Name
		columns = append(columns, plain)
	}
	return columns, err
}

// noteCaveats makes one note of all the columns that share a caveat.
func noteCaveats(columns []column, note func(string)) {
	var caveats []string
	names := map[string][]string{}
	for _, c := range columns {
		if c.caveat != "" && names[c.caveat] == nil {
			caveats = append(caveats, c.caveat)
		}
		names[c.caveat] = append(names[c.caveat], c.name)
	}
	for _, caveat := range caveats {
		subject := "column "
		if len(names[caveat]) > 1 {
			subject = "each of the columns "
		}
		note(subject + source.SomeNames(names[caveat]) + " " + caveat)
	}
}

func retyping(columns []column, receive value.Receiver) value.Receiver {
	return func(described []value.Column) (value.Sink, error) {
		if len(described) != len(columns) {
			return nil, &value.MalformedError{Problem: "the result does not have the table's columns"}
		}
		described = slices.Clone(described)
		for i, c := range columns {
			described[i].Name = c.name
			if c.as.Kind != "" {
				described[i].Type = c.as
			} else if c.meaning.Class != value.Scaled || described[i].Type.Precision == 0 {
				described[i].Type.Meaning = c.meaning
			}
			described[i].Type.Collation = c.collation.id
		}
		sink, err := receive(described)
		return func(row value.Row) error {
			for i, c := range columns {
				if c.isSingle && row[i].Valid {
					row[i].Text = singleText(row[i].Text)
				}
			}
			return sink(row)
		}, err
	}
}

// singleText writes a 32-bit float as it was most likely entered: a whole number in full, and otherwise the shortest text
// that reads back as the same float. So 0.1 stays 0.1, and the order is kept.
func singleText(text string) string {
	f, err := strconv.ParseFloat(text, 32)
	switch {
	case err != nil:
		return text
	case f == math.Trunc(f) && math.Abs(f) <= 1<<53:
		return value.Double(f).Text
	default:
		return strconv.FormatFloat(f, 'g', -1, 32)
	}
}
